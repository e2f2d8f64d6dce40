"""A batch's progress: a bar on a terminal, and a line now and then in a log."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from time import monotonic
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from pygasjl.results.answer import STATUSES

_LOG_SECONDS = 30.0


def counts_text(statuses: Iterable[str] | Counter[str]) -> str:
    counts = Counter(statuses)
    return ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])


class Meter:
    def __init__(self, done: Iterable[str], to_do: int, is_shown: bool) -> None:
        """`done` has the statuses from earlier runs, which say nothing of this one's speed."""
        self._counts = Counter(done)
        self._before = self._counts.total()
        self._total = self._before + to_do
        self._start = self._logged = monotonic()
        self._console = Console(stderr=True, markup=False, highlight=False, quiet=not is_shown)
        self._is_live = self._console.is_terminal or self._console.is_jupyter
        self._bar = Progress(
            BarColumn(20),
            TextColumn("{task.description}", markup=False),
            console=self._console,
            auto_refresh=False,
            transient=True,
            disable=not (is_shown and self._is_live),
        )
        self._task = self._bar.add_task("starting", total=self._total, completed=self._before)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def count(self, status: str) -> None:
        self._counts[status] += 1

    def show(self, workers: int) -> None:
        done, now = self._counts.total(), monotonic()
        parts = [f"{done}/{self._total}", counts_text(self._counts)]
        if done > self._before:
            left = (now - self._start) / (done - self._before) * (self._total - done)
            parts.append(f"{timedelta(seconds=round(left))} left")
        parts.append(f"workers: {workers}" if workers else "waiting for workers")
        text = "  ".join(filter(None, parts))
        self._bar.update(self._task, completed=done, description=text, refresh=True)
        if not self._is_live and now - self._logged >= _LOG_SECONDS:
            self._logged = now
            self._console.print(text, soft_wrap=True)
