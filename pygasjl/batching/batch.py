"""One problem for many nominations."""

import pickle
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from dask.system import CPU_COUNT

from pygasjl.batching.claim import claimed
from pygasjl.batching.cluster import Dispatcher, Order, connected
from pygasjl.batching.folder import Folder
from pygasjl.batching.job import Job
from pygasjl.batching.plan import Entry, Variation, plan, shard_slice
from pygasjl.batching.progress import Meter
from pygasjl.errors import InputError
from pygasjl.io.batch_plan import Task
from pygasjl.io.batch_rows import Row, columns_of
from pygasjl.io.csv_export import write_csv
from pygasjl.io.detect import CaseLike
from pygasjl.io.files import refuse_inputs
from pygasjl.io.result_file import result_text
from pygasjl.solving.options import Options
from pygasjl.solving.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

_SUMMARY_SECONDS = 10.0
_FIGURES = ("objective", "bound", "gap", "seconds", "cpu_seconds", "peak_bytes")
_OF_OUTAGES = ("shortfall", "shortfall_bound", "worse_by")


def run_batch(
    problem: Problem,
    case: CaseLike,
    root: Path,
    nominations: Iterable[str] | None,
    given: Options,
    variation: Variation,
    workers: int | None,
    scheduler: object,
    shard: str | tuple[int, int] | None,
    progress: bool,
) -> "pd.DataFrame":
    if workers is not None and scheduler is not None:
        raise InputError("give either a number of workers or a scheduler, not both")
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1; got {workers}")
    share, entries = shard_slice(shard), plan(problem, case, root, nominations, given, variation)
    summary = _Summary(root / "summary.csv", list(dict.fromkeys(folder for folder, _ in entries)))
    mine = entries[share]
    with ExitStack() as claims:
        for folder in summary.folders:
            tasks = [task for f, task in entries if f is folder]
            outages = {task.outage for task in tasks if task.outage}
            claims.enter_context(claimed(folder, {task.nomination for task in tasks}, outages))
        summary.write()
        if to_do := [(folder, task) for folder, task in mine if not folder.is_done(task)]:
            done = [folder.rows[task].status for folder, task in mine if folder.is_done(task)]
            try:
                with Meter(done, len(to_do), progress) as meter:
                    _run(to_do, scheduler, min(workers or CPU_COUNT, len(to_do)), meter, summary)
            finally:
                summary.write()

    import pandas as pd  # slow to import, so not before the workers have their jobs

    rows = [folder.rows[task] for folder, task in mine]
    frame = pd.DataFrame(rows, columns=list(Row._fields))
    return frame.astype(dict.fromkeys((*_FIGURES, *_OF_OUTAGES), float))[list(columns_of(rows))]


class _Summary:
    """`summary.csv` lists every result in the folders, whichever run or shard wrote it."""

    def __init__(self, path: Path, folders: Sequence[Folder]) -> None:
        self._path, self.folders, self._written = path, folders, 0.0
        refuse_inputs([path], {file for folder in folders for file in folder.case.files})
        with suppress(OSError), path.open("rb") as stream:
            if (start := stream.read(200)) and b"nomination" not in start.replace(b"\0", b""):
                raise InputError(
                    f"{path} is not a batch's, and would be overwritten; choose another folder"
                )

    def write(self) -> None:
        self._refresh()
        self._write()
        while self._refresh():  # another shard ended meanwhile, and its summary was just replaced
            self._write()

    def write_now_and_then(self) -> None:
        if time.monotonic() - self._written >= _SUMMARY_SECONDS:
            self._write()

    def _refresh(self) -> bool:
        return sum(folder.refresh() for folder in self.folders) > 0

    def _write(self) -> None:
        rows = [folder.rows[task] for folder in self.folders for task in sorted(folder.rows)]
        header = columns_of(rows)
        write_csv(self._path, header, (row[: len(header)] for row in rows))
        self._written = time.monotonic()


def _run(
    to_do: Sequence[Entry], scheduler: object, workers: int, meter: Meter, summary: _Summary
) -> None:
    def save(folder: Folder, task: Task, text: str) -> None:
        meter.count(folder.save(task, text).status)

    def orders() -> Iterator[Order]:
        for folder, task in to_do:
            job = folder.job(task)
            if isinstance(job, Job):
                yield job, partial(save, folder, task)
            else:
                save(folder, task, result_text(job))

    def tick(threads: int) -> None:
        meter.show(threads)
        summary.write_now_and_then()

    cases = {folder.network: folder.case for folder in summary.folders}
    bare = {
        key: pickle.dumps(replace(case, loaders={}, files=frozenset(), read_again=None))
        for key, case in cases.items()
    }
    with connected(scheduler, workers) as client:
        Dispatcher(client, orders(), len(to_do)).run(bare, tick)
