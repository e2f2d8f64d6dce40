"""Starts Julia, on first use and once per process, and carries every request to it.

Julia may be called only from the thread that started it. That is the main thread if it asks first.
Otherwise, as in a threaded Dask worker, Julia gets a thread of its own that serves all others.
"""

import atexit
import os
import queue
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError
from pygasjl.optimise.engines.julia.installation import (
    OWN_JULIA,
    JuliaUnavailableError,
    core_folder,
    first_line,
    working_installation,
)
from pygasjl.optimise.engines.julia.packet import Packet, pack, unpack

Answer = TypeVar("Answer")
_LAST_SECONDS = 5.0

# On the load path the core finds its dependencies in the user's project, which stays untouched.
_LOAD_CORE = """
import JuMP
push!(LOAD_PATH, pygasjl_core_folder)
if !Base.isprecompiled(Base.identify_package("PyGasJL"))
    println(stderr, "Compiling pygasjl's Julia core, once for this installation (a few minutes)")
    mktemp() do path, log  # a failure would print a long stack trace
        try
            redirect_stderr(() -> Base.require(Main, :PyGasJL), log)
        catch
            complaints = filter(startswith("ERROR: "), readlines(path))
            isempty(complaints) ? rethrow() : error(chopprefix(first(complaints), "ERROR: "))
        end
    end
end
import PyGasJL
PyGasJL
"""


class _JuliaThread:
    def __init__(self) -> None:
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        threading.Thread(target=self._work, name="julia", daemon=True).start()

    def run(self, job: Callable[[], Answer]) -> Answer:
        future: Future[Answer] = Future()
        self._jobs.put((job, future))
        return future.result()

    def stop_collecting(self) -> None:
        """Julia is shut down by the main thread, where a collection would wait for this one."""
        future: Future[Any] = Future()
        self._jobs.put((lambda: sys.modules["juliacall"].Main.GC.enable(False), future))
        wait([future], _LAST_SECONDS)

    def _work(self) -> None:
        while True:
            job, future = self._jobs.get()
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)


class Runtime:
    def __init__(self) -> None:
        self._process = os.getpid()
        self._thread = None if _is_running() or _on_main_thread() else _JuliaThread()
        self._core: Any = None
        self._serve: Any = None
        self._failure: JuliaUnavailableError | None = None
        self._released: deque[int] = deque()

    def start(self) -> None:
        self._run(self._start)

    def _start(self) -> None:
        if self._core is None and self._failure is None:
            try:
                self._core = _load_core()
                self._serve = self._core.serve._jl_call_nogil
                if self._thread is not None:
                    atexit.register(self._thread.stop_collecting)
            except JuliaUnavailableError as failure:
                self._failure = failure  # Julia cannot be started twice
        if self._failure is not None:
            raise self._failure

    def ask(self, request: str, packet: Packet) -> dict[str, Any]:
        """The reply has a "failure" if Julia met an error that is not the user's."""
        header, body = pack({"request": request, "released": self._take_released(), **packet})

        def exchange() -> tuple[str, Floats]:
            words, numbers = self._serve(header, body)
            return words, np.array(numbers)

        reply = unpack(*self._run(exchange))
        if "refusal" in reply:
            raise InputError(reply["refusal"][0])
        return reply

    def steady_model(self, packet: Packet) -> Any:
        """The one Julia object that leaves this module."""
        if self._thread is not None:
            raise InputError("a JuMP model needs Julia to have been started by the main thread")
        model = self._run(lambda: self._core.hand_over(*pack(packet)))
        if isinstance(model, str):
            raise InputError(model)
        return model

    def release(self, key: int) -> None:
        """Safe in a finaliser on any thread: Julia hears of it with the next request."""
        self._released.append(key)

    def _take_released(self) -> Floats:
        keys = []
        try:
            while True:
                keys.append(self._released.popleft())
        except IndexError:
            return np.array(keys, dtype=float)

    def _run(self, job: Callable[[], Answer]) -> Answer:
        if os.getpid() != self._process:
            raise JuliaUnavailableError(
                "this process was forked from one that runs Julia",
                'start workers by "spawn", as in multiprocessing.get_context("spawn")',
            )
        if self._thread is not None:
            return self._thread.run(job)
        if not _on_main_thread():
            raise JuliaUnavailableError(
                "Julia was started by the main thread, and serves no other",
                "solve on the main thread, or in separate processes",
            )
        return job()


_runtime: Runtime | None = None
_starting = threading.Lock()


def runtime(may_download: bool = True) -> Runtime:
    """Raises `JuliaUnavailableError`, which names the remedy."""
    global _runtime
    with _starting:
        if _runtime is None:
            if not _is_running():
                working_installation(may_download)
            _runtime = Runtime()
    _runtime.start()
    return _runtime


def _is_running() -> bool:
    return sys.modules.get("juliacall") is not None


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _load_core() -> Any:
    folder = core_folder()
    try:
        from juliacall import Main
    except Exception as error:  # juliacall raises nothing more specific
        raise JuliaUnavailableError(f"juliacall failed ({first_line(error)})", OWN_JULIA) from None
    try:
        Main.pygasjl_core_folder = str(folder)
        return Main.seval(_LOAD_CORE)
    except Exception as error:
        raise JuliaUnavailableError(
            f"its core did not load ({first_line(error)})",
            "see that the first folder of JULIA_DEPOT_PATH (by default ~/.julia) is writable, and "
            f"that the Julia project has the versions that {folder / 'Project.toml'} asks for",
        ) from None
