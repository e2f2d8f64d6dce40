"""One function for each problem, and `jump_model`."""

from typing import Any, Unpack

from pygasjl.api.signatures import spelt_out
from pygasjl.io.detect import CaseLike, as_case
from pygasjl.problems.capacity import CAPACITY
from pygasjl.problems.capacity.options import CapacityOptions
from pygasjl.problems.dispatch import DISPATCH
from pygasjl.problems.dispatch.options import DispatchOptions
from pygasjl.problems.expansion import EXPANSION
from pygasjl.problems.expansion.options import ExpansionOptions
from pygasjl.problems.linepack import LINEPACK
from pygasjl.problems.linepack.options import LinepackOptions
from pygasjl.problems.steady import STEADY
from pygasjl.problems.steady.options import JumpOptions, SteadyOptions
from pygasjl.problems.storage import STORAGE
from pygasjl.problems.storage.options import StorageOptions
from pygasjl.solving import run
from pygasjl.solving.result import Result


@spelt_out(STEADY)
def solve(
    case: CaseLike, nomination: str | None = None, **options: Unpack[SteadyOptions]
) -> Result:
    """Find the cheapest supplies and settings that carry a nomination, or prove that none do.

    Args:
        case: a case from `read` or `from_frames`, or a path to read.
        nomination: its name; needed if the case has several.

    Raises:
        InputError: the case or an option cannot be used.
        Interrupted: on Ctrl-C; it carries the result so far.
    """
    return run.solve(STEADY, case, nomination, options)


@spelt_out(CAPACITY)
def capacity(
    case: CaseLike, nomination: str | None = None, **options: Unpack[CapacityOptions]
) -> Result:
    """Find the most that can flow `at` one demand or supply, beside the rest. Used as `solve`.

    The objective is that flow in kg/s, and no point has more than the bound. The limits that stop
    it are in `result.details["bottlenecks"]`.
    """
    return run.solve(CAPACITY, case, nomination, options)


@spelt_out(EXPANSION)
def expand(
    case: CaseLike, nomination: str | None = None, **options: Unpack[ExpansionOptions]
) -> Result:
    """Find the cheapest candidates to build so that a nomination can be carried. Used as `solve`.

    The plan is in `result.table("candidates")`. Only construction counts in the objective.
    """
    return run.solve(EXPANSION, case, nomination, options)


@spelt_out(STORAGE)
def storage(
    case: CaseLike, nomination: str | None = None, **options: Unpack[StorageOptions]
) -> Result:
    """Schedule compressors, valves and stores at least cost. Used as `solve`.

    A case without a `storage` section gets the default stores and costs. The result's tables,
    among them `stores` and `compressors`, are indexed by id and period.
    """
    return run.solve(STORAGE, case, nomination, options)


@spelt_out(LINEPACK)
def linepack(
    case: CaseLike, nomination: str | None = None, **options: Unpack[LinepackOptions]
) -> Result:
    """Schedule gas, linepack and generating units on piecewise linear pipes. Used as `solve`.

    The gap is the MILP's own, which says nothing of the error of the approximation.
    """
    return run.solve(LINEPACK, case, nomination, options)


@spelt_out(DISPATCH)
def dispatch(
    case: CaseLike, nomination: str | None = None, **options: Unpack[DispatchOptions]
) -> Result:
    """Find the cheapest schedule of gas and power under the exact equations. Used as `solve`.

    The case need not have a power grid.
    """
    return run.solve(DISPATCH, case, nomination, options)


@spelt_out(STEADY, only=JumpOptions.__optional_keys__)
def jump_model(
    case: CaseLike,
    nomination: str | None = None,
    *,
    method: str = "minlp",
    **options: Unpack[JumpOptions],
) -> Any:
    """Build the steady problem in JuMP, with a solver attached, and return it unsolved.

    `method` is "lr", "misoc" or "minlp". This starts Julia, where `PyGasJL` is then loaded: its
    `pressure`, `flow`, `supply`, `demand` and `in_state` give expressions by the case's ids, and
    `operating_point` reads a solution.

    Raises:
        InputError: the case or an option cannot be used, or Julia cannot start.
    """
    from pygasjl.problems.steady.julia_models import unsolved_model

    checked, loaded = (
        STEADY.checked({**options, "method": method, "engine": "julia"}),
        as_case(case),
    )
    prepared = run.prepared(STEADY, loaded, checked)
    return unsolved_model(STEADY.steps().pose(loaded, nomination, prepared), prepared)
