"""A worker's solver lives in a process of its own.

So a crash or a hang costs one row and never the worker, a solver that holds Python's lock cannot
silence the worker's heartbeat, and Julia gets the main thread that it needs.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from pygasjl.batching.job import Job
from pygasjl.errors import InputError
from pygasjl.io.result_file import result_text

_START_SECONDS = 1800.0  # Julia may have to install and compile its packages
_ONE_THREAD = dict.fromkeys(
    (
        *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
        *("JULIA_NUM_THREADS", "PYTHON_JULIACALL_THREADS"),
    ),
    "1",
)


class _SilenceError(Exception):
    """The process gave no reply."""


class SolverProcess:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pygasjl.batching.serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self._network = ""

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def solve(self, job: Job, case: bytes, patience: float | None) -> str | InputError:
        """The result file's text, or why no job with these settings can be solved."""
        start = time.perf_counter()
        request = job, case if job.network != self._network else None
        self._network = job.network
        try:
            refusal: InputError | None = self._reply(_START_SECONDS, request)
            return refusal or str(self._reply(patience))
        except _SilenceError as silence:
            return result_text(job.failure(str(silence), time.perf_counter() - start))

    def _reply(self, patience: float | None, request: object = None) -> Any:
        process, start = self._process, time.perf_counter()
        assert process.stdin
        assert process.stdout
        watchdog = threading.Timer(min(patience or 1e9, threading.TIMEOUT_MAX), process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            if request is not None:
                process.stdin.write(pickle.dumps(request))
                process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)  # for its own exit code
            self.close()
            if patience and time.perf_counter() - start >= patience:
                raise _SilenceError(f"hung: the solver was ended after {patience:g} s") from None
            raise _SilenceError(f"crashed: {_cause(process.returncode)}") from None
        finally:
            watchdog.cancel()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert stream
                stream.close()


def _cause(code: int) -> str:
    if code >= 0:
        return f"the solver's process exited with code {code}"
    return f"the solver's process got signal {-code} ({signal.strsignal(-code)})"
