"""One line on the terminal that says how a long solve is getting on."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

_PATIENCE = 1.0  # seconds before anything is shown


class _LatestEvent(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._start, self._event = time.perf_counter(), ""

    def emit(self, record: logging.LogRecord) -> None:
        self._event = "; at " + " ".join(record.getMessage().split())

    def __rich__(self) -> Text:
        line = f"solving for {time.perf_counter() - self._start:.0f} s{self._event}"
        return Text(line, no_wrap=True, overflow="ellipsis")


@contextmanager
def showing_progress() -> Iterator[None]:
    """On standard error, and only if that is a terminal. The line is wiped at the end."""
    if not (console := Console(stderr=True)).is_terminal:
        yield
        return
    log, latest = logging.getLogger("pygasjl"), _LatestEvent()
    live = Live(latest, console=console, transient=True, redirect_stdout=False)
    timer, level = threading.Timer(_PATIENCE, live.start, [True]), log.level
    log.addHandler(latest)
    log.setLevel(logging.INFO)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        live.stop()
        log.removeHandler(latest)
        log.setLevel(level)
