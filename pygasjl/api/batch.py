"""`batch`."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack, overload

from pygasjl.api.signatures import spelt_out
from pygasjl.errors import InputError, located
from pygasjl.io.detect import CaseLike
from pygasjl.problems.steady import STEADY
from pygasjl.problems.steady.options import SteadyOptions
from pygasjl.problems.table import problem_named
from pygasjl.solving.problem import BATCH_SECONDS, Problem

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client
    from distributed.deploy.cluster import Cluster


class _Cluster(TypedDict, total=False):
    workers: int | None
    scheduler: "str | Client | Cluster | None"
    shard: str | tuple[int, int] | None
    progress: bool
    outages: str | Iterable[str] | None
    scenarios: str | PathLike[str] | None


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
    problem: str | None = None,
    outages: str | Iterable[str] | None = None,
    scenarios: str | PathLike[str] | None = None,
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
        problem: "steady", "capacity", "expansion", "storage", "linepack" or "dispatch". By
            default the study's, or else "steady".
        outages: take each of these out of service in turn: "all", a kind such as "pipes", ids or
            globs. Where a nomination cannot then be carried, its row has the least `shortfall`.
        scenarios: a CSV file or a workbook, each row of which varies the one nomination.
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
    from pygasjl.batching.plan import Variation

    given = {**options, "time_limit": time_limit}
    cluster = workers, scheduler, shard, progress
    chosen, variation = batch_problem(case, problem), Variation(outages, scenarios)
    return run_batch(chosen, case, Path(output), nominations, given, variation, *cluster)


def batch_problem(case: CaseLike, given: str | None) -> Problem:
    from pygasjl.batching.study import problem_of

    of_study = problem_of(Path(case)) if isinstance(case, str | PathLike) else None
    with located(str(case)):
        named = None if of_study is None else problem_named(of_study)
    if named and given and problem_named(given) is not named:
        raise InputError(f"{case}: the study is of the {named.name} problem, not of {given}")
    return named or problem_named(given or STEADY.name)
