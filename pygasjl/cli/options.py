"""Arguments and options that several commands take."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pygasjl.errors import InputError

CasePath = Annotated[Path, Argument(metavar="CASE", help="A case: a file, a folder or a zip.")]
ResultPath = Annotated[Path, Argument(metavar="RESULT", help="A result file.")]
Nomination = Annotated[
    str | None, Option("--nomination", "-n", metavar="NAME", help="Needed if the case has several.")
]
Nominations = Annotated[
    list[str] | None,
    Option(
        "--nomination", "-n", metavar="GLOB", help="Only the nominations that match; repeatable."
    ),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="RESULT.json", help="Write the result.")
]
Preset = Annotated[
    str | None,
    Option(metavar="lanl", help="Pose the problem as GasSteadyOpt.jl's published runs did."),
]
Eos = Annotated[
    str | None, Option(metavar="cnga|ideal", help="Replace the case's equation of state.")
]
SupplyCosts = Annotated[
    Path | None,
    Option(metavar="FILE", help="Cost per kg/s by supply: CSV (id, cost), JSON or YAML."),
]
Headroom = Annotated[
    float | None,
    Option(metavar="H", help="Let each supply deliver from 0 to 1 + H times its nomination."),
]
SupplyScale = Annotated[float, Option(metavar="X", help="Multiply the supplies' flow limits.")]
DemandScale = Annotated[float, Option(metavar="X", help="Multiply the demands' flow limits.")]
Engine = Annotated[
    str | None, Option(metavar="embedded|julia", help="Default: PYGASJL_ENGINE, or else embedded.")
]
Solver = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="For the Julia engine: JuMP solvers by preference. Default: HiGHS,SCIP.",
    ),
]
SolverOptions = Annotated[
    list[str] | None,
    Option("--solver-option", metavar="KEY=VALUE", help="Passed to the solver; repeatable."),
]
TimeLimit = Annotated[
    float | None,
    Option(metavar="S", help="Seconds for the whole solve; then the best so far is given."),
]
Gap = Annotated[float, Option(metavar="G", help="The relative gap that counts as optimal.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Show each new point and bound.")]


def solver_options(pairs: list[str] | None) -> dict[str, object]:
    options: dict[str, object] = {}
    for pair in pairs or ():
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--solver-option takes KEY=VALUE, not {pair!r}")
        try:
            options[key] = json.loads(text)
        except ValueError:
            options[key] = text
    return options
