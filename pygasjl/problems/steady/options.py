"""`pygasjl solve`."""

from functools import partial
from typing import Annotated, Any

from typer import Option

import pygasjl
from pygasjl.cli import options as o
from pygasjl.cli.solving import finish

Method = Annotated[
    str,
    Option(
        metavar="certified|lr|misoc|hull|minlp",
        help="A verified point with its bound; a bound only (lr, misoc, hull); or a global solver.",
    ),
]
Envelope = Annotated[str, Option(metavar="lp|milp", help="For lr: the form of the envelopes.")]
Curtail = Annotated[
    bool,
    Option("--curtail", help="Seek the least shortfall at the exits instead of the least cost."),
]
Explain = Annotated[
    bool,
    Option(
        "--explain",
        help="Add prices and bottlenecks; if infeasible, the cause and the smallest curtailment.",
    ),
]


def solve(
    case: o.CasePath,
    nomination: o.Nomination = None,
    preset: o.Preset = None,
    eos: o.Eos = None,
    supply_costs: o.SupplyCosts = None,
    headroom: o.Headroom = None,
    supply_scale: o.SupplyScale = 1.0,
    demand_scale: o.DemandScale = 1.0,
    curtail: Curtail = False,
    explain: Explain = False,
    method: Method = "certified",
    envelope: Envelope = "lp",
    engine: o.Engine = None,
    solver: o.Solver = None,
    solver_option: o.SolverOptions = None,
    time_limit: o.TimeLimit = None,
    gap: o.Gap = 1e-4,
    output: o.Output = None,
    verbose: o.Verbose = False,
) -> None:
    """Find the cheapest steady flow, or prove that there is none."""
    from pygasjl.problems.steady.summary import show_steady, show_why_not

    loaded = pygasjl.read(case)
    arguments: dict[str, Any] = {
        "preset": preset,
        "eos": eos,
        "supply_costs": supply_costs,
        "headroom": headroom,
        "supply_scale": supply_scale,
        "demand_scale": demand_scale,
        "curtail": curtail,
        "explain": explain,
        "method": method,
        "envelope": envelope,
        "engine": engine,
        "solver": solver,
        "solver_options": o.solver_options(solver_option),
        "time_limit": time_limit,
        "gap": gap,
    }
    work = partial(pygasjl.solve, loaded, nomination, **arguments)
    finish(work, partial(show_steady, loaded), output, verbose, show_why_not)
