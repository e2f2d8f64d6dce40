"""`pygasjl expand`."""

from functools import partial
from typing import Annotated, Any

from typer import Option

import pygasjl
from pygasjl.cli import options as o
from pygasjl.cli.solving import finish

LoopAll = Annotated[bool, Option("--loop-all", help="Offer a parallel copy of every pipe.")]
LoopCost = Annotated[
    tuple[float, float] | None,
    Option(
        metavar="A B",
        help="A copy costs L (A + B D^2.5), for L in km and D in mm. Default: 11.2155 1.04081e-6.",
    ),
]
Stress = Annotated[
    float, Option(metavar="X", help="Multiply all supplies and demands: 1.25 is 25% more gas.")
]
Method = Annotated[
    str,
    Option(
        metavar="certified|misoc|hull|pla|minlp",
        help="A verified plan with its bound; a bound only (misoc, hull); "
        "a piecewise linear approximation; or a global solver.",
    ),
]
Cuts = Annotated[bool, Option(help="The integer cuts on flow directions.")]
Segments = Annotated[
    int | None, Option(metavar="N", help="For pla: the chords on each curve. Default: 60.")
]


def expand(
    case: o.CasePath,
    nomination: o.Nomination = None,
    loop_all: LoopAll = False,
    loop_cost: LoopCost = None,
    stress: Stress = 1.0,
    preset: o.Preset = None,
    eos: o.Eos = None,
    headroom: o.Headroom = None,
    method: Method = "certified",
    cuts: Cuts = True,
    segments: Segments = None,
    engine: o.Engine = None,
    solver: o.Solver = None,
    solver_option: o.SolverOptions = None,
    time_limit: o.TimeLimit = None,
    gap: o.Gap = 1e-4,
    output: o.Output = None,
    verbose: o.Verbose = False,
) -> None:
    """Find the cheapest new pipes and compressors that carry a nomination."""
    from pygasjl.problems.expansion.summary import show_expansion

    arguments: dict[str, Any] = {
        "loop_all": loop_all,
        "loop_cost": loop_cost,
        "stress": stress,
        "preset": preset,
        "eos": eos,
        "headroom": headroom,
        "method": method,
        "cuts": cuts,
        "segments": segments,
        "engine": engine,
        "solver": solver,
        "solver_options": o.solver_options(solver_option),
        "time_limit": time_limit,
        "gap": gap,
    }
    work = partial(pygasjl.expand, pygasjl.read(case), nomination, **arguments)
    finish(work, show_expansion, output, verbose)
