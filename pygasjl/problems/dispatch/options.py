"""`pygasjl dispatch`."""

import sys
from functools import partial
from typing import Annotated, Any, cast

from typer import Option

import pygasjl
from pygasjl.cli import options as o
from pygasjl.cli.schedule_options import Periods, Profile
from pygasjl.cli.solving import finish

Method = Annotated[
    str,
    Option(
        "--method",
        metavar="METHOD",
        help="slp (LPs only) or smilp; polyhedral or micp (a bound only); or minlp.",
    ),
]
Start = Annotated[
    str, Option(metavar="warm|cold", help="For slp and smilp: from the relaxation, or not.")
]


def dispatch(
    case: o.CasePath,
    nomination: o.Nomination = None,
    method: Method = "slp",
    start: Start = "warm",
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
    time_limit: o.TimeLimit = None,
    gap: o.Gap = 1e-4,
    output: o.Output = None,
    verbose: o.Verbose = False,
) -> None:
    """Dispatch gas and power together under the exact equations, with prices."""
    from pygasjl.solving.joint.summary import show_schedule

    work = partial(
        pygasjl.dispatch,
        case,
        nomination,
        solver_options=o.solver_options(solver_option),
        method=method,
        start=start,
        profile=profile,
        periods=periods,
        eos=cast(Any, eos),  # checked there
        supply_costs=supply_costs,
        headroom=headroom,
        supply_scale=supply_scale,
        demand_scale=demand_scale,
        engine=engine,
        solver=solver,
        time_limit=time_limit,
        gap=gap,
    )
    finish(work, show_schedule, output, verbose or sys.stderr.isatty())
