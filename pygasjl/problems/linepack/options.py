"""`pygasjl linepack`."""

import sys
from functools import partial
from typing import Annotated, Any, cast

from typer import Option

import pygasjl
from pygasjl.cli import options as o
from pygasjl.cli.schedule_options import Periods, Profile
from pygasjl.cli.solving import finish

_BAR = 1e5

Method = Annotated[str, Option(metavar="z|inc|sos2", help="How the pipes are linearised.")]
Segments = Annotated[int | None, Option(metavar="N", help="In each direction of flow. Default: 5.")]
Grid = Annotated[
    str | None,
    Option(metavar="BAR,BAR,...", help="The falls in pressure at which segments meet."),
]
Reference = Annotated[
    float | None,
    Option(metavar="BAR", help="The downstream pressure at which the grid is exact."),
]
Hull = Annotated[str, Option(metavar="lifted|facets", help="For z: more variables, or more rows.")]
Start = Annotated[
    str, Option(metavar="warm|cold", help="Build a first schedule, or leave all to the solver.")
]
Polish = Annotated[
    bool, Option("--polish", help="Keep the commitments, and make the schedule a verified one.")
]
Gap = Annotated[float, Option(metavar="G", help="The relative gap to which the MILP is solved.")]


def linepack(
    case: o.CasePath,
    nomination: o.Nomination = None,
    method: Method = "z",
    segments: Segments = None,
    grid: Grid = None,
    reference_pressure: Reference = None,
    hull: Hull = "lifted",
    start: Start = "warm",
    polish: Polish = False,
    profile: Profile = None,
    periods: Periods = None,
    eos: o.Eos = None,
    supply_costs: o.SupplyCosts = None,
    headroom: o.Headroom = None,
    supply_scale: o.SupplyScale = 1.0,
    demand_scale: o.DemandScale = 1.0,
    engine: o.Engine = None,
    solver: o.Solver = None,
    solver_option: o.SolverOptions = None,
    time_limit: o.TimeLimit = 500.0,
    gap: Gap = 1e-3,
    output: o.Output = None,
    verbose: o.Verbose = False,
) -> None:
    """Schedule gas, linepack and generating units as one MILP."""
    from pygasjl.solving.joint.summary import show_schedule

    work = partial(
        pygasjl.linepack,
        case,
        nomination,
        method=method,
        segments=segments,
        grid=None if grid is None else _pascals(grid),
        reference_pressure=None if reference_pressure is None else _BAR * reference_pressure,
        hull=hull,
        start=start,
        polish=polish,
        profile=profile,
        periods=periods,
        eos=cast(Any, eos),  # checked there
        supply_costs=supply_costs,
        headroom=headroom,
        supply_scale=supply_scale,
        demand_scale=demand_scale,
        engine=engine,
        solver=solver,
        solver_options=o.solver_options(solver_option),
        time_limit=time_limit,
        gap=gap,
    )
    finish(work, show_schedule, output, verbose or sys.stderr.isatty())


def _pascals(bars: str) -> list[float]:
    try:
        return [_BAR * float(text) for text in bars.split(",")]
    except ValueError:
        raise pygasjl.InputError(f"--grid takes numbers such as 1,3,9, not {bars!r}") from None
