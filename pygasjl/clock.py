"""One deadline for a whole solve, which Ctrl-C brings forward to now."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class OutOfTime(Exception):  # noqa: N818 (the end of a solve, not a fault)
    pass


class Clock:
    def __init__(self, seconds: float | None = None) -> None:
        self._start = time.perf_counter()
        self._deadline = self._start + (math.inf if seconds is None else seconds)
        self._stop = threading.Event()

    def share(self, seconds: float) -> "Clock":
        """A clock for one step: it ends after `seconds`, or with this one."""
        step = Clock(min(seconds, self.remaining))
        step._stop = self._stop
        return step

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.perf_counter())

    @property
    def expired(self) -> bool:
        return self.remaining <= 0.0

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    def check(self) -> None:
        """For work that has nothing to show until it is done, such as building a model."""
        if self.expired:
            raise OutOfTime

    def interrupt(self) -> None:
        self._stop.set()

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let the first Ctrl-C expire the clock; a second one raises as usual."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def on_signal(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        signal.signal(signal.SIGINT, on_signal)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
