"""One deadline for a whole solve, which Ctrl-C brings forward to now."""

import copy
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
        self._stop, self._reserve = threading.Event(), 0.0

    def share(self, seconds: float) -> "Clock":
        """A clock for one step: it ends after `seconds`, or with this one."""
        step = Clock(min(seconds, self.remaining))
        step._stop = self._stop
        return step

    def holding_back(self, share: float) -> "Clock":
        """As this one, but it ends sooner by `share` of what is left, unless it is released."""
        held = copy.copy(self)
        held._reserve = share * self.remaining if self.remaining < math.inf else 0.0
        held._deadline -= held._reserve
        return held

    def release(self) -> None:
        self._deadline, self._reserve = self._deadline + self._reserve, 0.0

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
