"""Headless Chromium, driven over its debugging pipe, so that no port is opened."""

import base64
import json
import os
import shutil
import subprocess
import threading
import time

_FLAGS = [
    *("--headless", "--remote-debugging-pipe", "--no-first-run", "--window-size=1280,900"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--disable-extensions", "--host-resolver-rules=MAP * ~NOTFOUND"),
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
]
_PATIENCE = 240


def find_chromium():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


class Browser:
    def __init__(self, profile):
        flags = [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 0</dev/null 1>&2', "sh", find_chromium(), *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._calls, self._unread, self._session, self._events = 0, b"", {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        self._process.stdin.flush()
        watchdog = threading.Timer(_PATIENCE, self._process.kill)
        watchdog.start()
        try:
            while (message := self._receive()).get("id") != self._calls:
                self._events.append(message)
        finally:
            watchdog.cancel()
        assert "error" not in message, message
        return message["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            chunk = self._process.stdout.read1(1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def value(self, expression):
        reply = self.call(
            "Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def wait_for(self, expression):
        deadline = time.monotonic() + _PATIENCE
        while not self.value(expression):
            assert not self.problems()
            assert time.monotonic() < deadline, expression
            time.sleep(0.05)

    def open(self, path):
        """Returns once every figure is drawn."""
        self._events, self._address = [], path.resolve().as_uri()
        self.call("Page.navigate", url=self._address)
        self.wait_for(f"location.href == {self._address!r} && document.body?.dataset.drawn")

    def problems(self):
        """Errors on the console, and requests for anything but the page itself."""
        found = []
        for event in self._events:
            method, params = event.get("method"), event.get("params", {})
            level = params.get("entry", {}).get("level") or params.get("type")
            if method == "Network.requestWillBeSent":
                address = params["request"]["url"]
                if address != self._address and not address.startswith(("data:", "blob:")):
                    found.append(address)
            elif method == "Runtime.exceptionThrown" or level == "error":
                found.append(params)
        return found

    def screenshot(self, path, **params):
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot", **params)["data"]))

    def close(self):
        self._process.stdin.close()  # which ends Chromium
        try:
            self._process.wait(30)
        finally:
            self._process.kill()
            self._process.stdout.close()
