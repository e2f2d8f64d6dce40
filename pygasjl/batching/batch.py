"""`batch`: the steady problem for many nominations."""

import pickle
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from dask.system import CPU_COUNT

from pygasjl.api.cases import CaseLike
from pygasjl.batching.cluster import Dispatcher, Order, connected
from pygasjl.batching.folder import Folder, Row
from pygasjl.batching.job import Job
from pygasjl.batching.plan import Entry, plan, shard_slice
from pygasjl.batching.progress import Meter
from pygasjl.errors import InputError
from pygasjl.io.csv_export import write_csv
from pygasjl.io.result_file import result_text
from pygasjl.solving.run import DEFAULT_GAP

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client
    from distributed.deploy.cluster import Cluster

_SUMMARY_SECONDS = 10.0
_FIGURES = ("objective", "bound", "gap", "seconds", "cpu_seconds", "peak_bytes")


def batch(
    case: CaseLike,
    output: str | PathLike[str],
    nominations: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: "str | Client | Cluster | None" = None,
    shard: str | tuple[int, int] | None = None,
    progress: bool = True,
    preset: str | None = None,
    eos: Literal["cnga", "ideal"] | None = None,
    supply_costs: Mapping[str, float] | str | PathLike[str] | None = None,
    headroom: float | None = None,
    supply_scale: float = 1.0,
    demand_scale: float = 1.0,
    curtail: bool = False,
    explain: bool = False,
    method: str = "certified",
    envelope: str = "lp",
    engine: str | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    time_limit: float | None = 3600.0,
    gap: float = DEFAULT_GAP,
) -> "pd.DataFrame":
    """Solve many nominations, and return a row for each. Calling it again resumes.

    The options from `preset` on are those of `solve`. The time limit is for each nomination, and
    has a default because it is what tells a hung solver from a slow one.

    Args:
        case: a case, a path to read, or a study file.
        output: the folder that gets `<nomination>.json` as each solve ends, and `summary.csv`.
        nominations: names or globs; by default all.
        workers: how many solves run at once on this machine; by default one for each core.
        scheduler: an existing Dask cluster instead: its address, the cluster or a `Client`.
        shard: "I/N" or `(I, N)` solves every Nth nomination, starting with the Ith.
        progress: whether to show progress on standard error.

    Raises:
        InputError: the case or an option cannot be used, or `output` holds results for other
            options or data. A fault in one nomination only gives its row the status "error".
    """
    options = {key: value for key, value in locals().items() if key in _SOLVE_DEFAULTS}
    if workers is not None and scheduler is not None:
        raise InputError("give either a number of workers or a scheduler, not both")
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1; got {workers}")
    root, share = Path(output), shard_slice(shard)
    entries = plan(case, root, nominations, options, _SOLVE_DEFAULTS)
    summary = _Summary(root / "summary.csv", list(dict.fromkeys(folder for folder, _ in entries)))
    summary.write()
    mine = entries[share]
    to_do = [(folder, name) for folder, name in mine if not folder.is_done(name)]
    if to_do:
        done = [folder.rows[name].status for folder, name in mine if folder.is_done(name)]
        try:
            with Meter(done, len(to_do), progress) as meter:
                _run(to_do, scheduler, min(workers or CPU_COUNT, len(to_do)), meter, summary)
        finally:
            summary.write()

    import pandas as pd  # slow to import, so not before the workers have their jobs

    frame = pd.DataFrame([folder.rows[name] for folder, name in mine], columns=list(Row._fields))
    return frame.astype(dict.fromkeys(_FIGURES, float))


_SOLVE_DEFAULTS = {
    key: value
    for key, value in (batch.__kwdefaults__ or {}).items()
    if key not in ("workers", "scheduler", "shard", "progress")
}


class _Summary:
    """`summary.csv` lists every result in the folders, whichever run or shard wrote it."""

    def __init__(self, path: Path, folders: Sequence[Folder]) -> None:
        self._path, self.folders, self._written = path, folders, 0.0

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
        rows = (folder.rows[name] for folder in self.folders for name in sorted(folder.rows))
        write_csv(self._path, Row._fields, rows)
        self._written = time.monotonic()


def _run(
    to_do: Sequence[Entry], scheduler: object, workers: int, meter: Meter, summary: _Summary
) -> None:
    def save(folder: Folder, name: str, text: str) -> None:
        meter.count(folder.save(name, text).status)

    def orders() -> Iterator[Order]:
        for folder, name in to_do:
            job = folder.job(name)
            if isinstance(job, Job):
                yield job, partial(save, folder, name)
            else:
                save(folder, name, result_text(job))

    def tick(threads: int) -> None:
        meter.show(threads)
        summary.write_now_and_then()

    cases = {folder.network: folder.case for folder in summary.folders}
    bare = {key: pickle.dumps(replace(c, loaders={}, sections={})) for key, c in cases.items()}
    with connected(scheduler, workers) as client:
        Dispatcher(client, orders(), len(to_do)).run(bare, tick)
