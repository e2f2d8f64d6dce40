"""`batch`."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack, overload

from pygasjl.api.signatures import spelt_out
from pygasjl.io.detect import CaseLike
from pygasjl.problems.steady import STEADY
from pygasjl.problems.steady.options import SteadyOptions
from pygasjl.problems.table import problem_named
from pygasjl.solving.problem import BATCH_SECONDS

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client
    from distributed.deploy.cluster import Cluster


class _Cluster(TypedDict, total=False):
    workers: int | None
    scheduler: "str | Client | Cluster | None"
    shard: str | tuple[int, int] | None
    progress: bool


class _SteadyBatch(_Cluster, SteadyOptions): ...


_Folder: TypeAlias = str | PathLike[str]
_Names: TypeAlias = Iterable[str] | None


@overload
def batch(
    case: CaseLike, output: _Folder, nominations: _Names = None, **options: Unpack[_SteadyBatch]
) -> "pd.DataFrame": ...
@overload
def batch(
    case: CaseLike, output: _Folder, nominations: _Names = None, *, problem: str, **options: Any
) -> "pd.DataFrame": ...
@spelt_out(STEADY)
def batch(
    case: CaseLike,
    output: str | PathLike[str],
    nominations: Iterable[str] | None = None,
    *,
    problem: str = STEADY.name,
    workers: int | None = None,
    scheduler: "str | Client | Cluster | None" = None,
    shard: str | tuple[int, int] | None = None,
    progress: bool = True,
    time_limit: float | None = BATCH_SECONDS,
    **options: Any,
) -> "pd.DataFrame":
    """Solve many nominations, and return a row for each. Calling it again resumes.

    It takes the options of the problem's own function. Those listed below are `solve`'s.

    Args:
        case: a case, a path to read, or a study file.
        output: the folder that gets `<nomination>.json` as each solve ends, and `summary.csv`.
        nominations: names or globs; by default all.
        problem: "steady", "expansion", "storage", "linepack" or "dispatch".
        workers: how many solves run at once on this machine; by default one for each core.
        scheduler: an existing Dask cluster instead: its address, the cluster or a `Client`.
        shard: "I/N" or `(I, N)` solves every Nth nomination, starting with the Ith.
        progress: whether to show progress on standard error.
        time_limit: for each nomination; None for no limit.

    Raises:
        InputError: the case or an option cannot be used, or `output` holds results for other
            options or data. A fault in one nomination only gives its row the status "error".
    """
    from pygasjl.batching.batch import run_batch  # Dask is slow to import

    given = {**options, "time_limit": time_limit}
    cluster = workers, scheduler, shard, progress
    return run_batch(problem_named(problem), case, Path(output), nominations, given, *cluster)
