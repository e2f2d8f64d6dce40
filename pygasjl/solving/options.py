"""Each option is stated once, here or by its problem: its type, its default and its help.

The functions' signatures, the commands' flags and a study's keys all follow from that. The command
line reads this to build its help, so nothing here may import NumPy.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypedDict

from pygasjl.errors import InputError

#: By name, a value for every option of a problem, as a result records them.
Options: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Flag:
    default: Any
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()  # the only ones that it applies to
    poses: bool = False  # it alters the case's data, so `verify` names it
    needs_terminal: bool = False  # it names a supply or a demand, which cannot then be an outage
    before: Any = None  # what releases without this option did, unless that is the default
    # Where the command line differs from Python: the flag, its type, and the way from that type.
    spelling: str | None = None
    typed: Any = None
    parse: Callable[[Any], Any] | None = None

    @property
    def text(self) -> str:
        return f"For {', '.join(self.methods)} only. {self.help}" if self.methods else self.help


def _solver_options(pairs: list[str]) -> dict[str, object]:
    options: dict[str, object] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--solver-option takes KEY=VALUE, not {pair!r}")
        try:
            options[key] = json.loads(text)
        except ValueError:
            options[key] = text
    return options


class SolverChoice(TypedDict, total=False):
    solver: Annotated[
        str | None,
        Flag(
            None, "For the Julia engine: JuMP solvers by preference. Default: HiGHS,SCIP.", "NAME"
        ),
    ]
    solver_options: Annotated[
        Mapping[str, object] | None,
        Flag(
            None,
            "Passed to the solver.",
            "KEY=VALUE",
            spelling="--solver-option",
            typed=list[str] | None,
            parse=_solver_options,
        ),
    ]


class Controls(SolverChoice, total=False):
    """How to solve, as opposed to what. A problem's record gives the methods."""

    method: Annotated[str, Flag(None, "")]
    engine: Annotated[
        str | None, Flag(None, "Default: PYGASJL_ENGINE, or else embedded.", "embedded|julia")
    ]
    time_limit: Annotated[
        float | None, Flag(None, "Seconds for the whole solve; then the best so far is given.", "S")
    ]
    gap: Annotated[float, Flag(1e-4, "The relative gap that counts as optimal.", "G")]


class Loads(TypedDict, total=False):
    eos: Annotated[
        Literal["cnga", "ideal"] | None,
        Flag(
            None,
            "Replace the case's equation of state.",
            "cnga|ideal",
            poses=True,
            typed=str | None,
        ),
    ]
    headroom: Annotated[
        float | None,
        Flag(
            None, "Let each supply deliver from 0 to 1 + H times its nomination.", "H", poses=True
        ),
    ]
    supply_scale: Annotated[
        float, Flag(1.0, "Multiply the supplies' flow limits.", "X", poses=True)
    ]
    demand_scale: Annotated[float, Flag(1.0, "Multiply the demands' flow limits.", "X", poses=True)]
    stress: Annotated[float, Flag(1.0, "Both of those scales at once: 1.25 is 25% more gas.", "X")]
    machines: Annotated[
        bool,
        Flag(True, "Hold compressors to what their machines can do.", poses=True, before=False),
    ]
    out_of_service: Annotated[
        Sequence[str] | None,
        Flag(
            None,
            "An arc, supply or demand that is absent; repeatable.",
            "ID",
            poses=True,
            typed=list[str] | None,
        ),
    ]


class Preset(TypedDict, total=False):
    preset: Annotated[
        str | None,
        Flag(None, "Pose the problem as GasSteadyOpt.jl's published runs did.", "lanl", poses=True),
    ]


class Prices(TypedDict, total=False):
    supply_costs: Annotated[
        Mapping[str, float] | str | PathLike[str] | None,
        Flag(
            None,
            "Cost per kg/s by supply: CSV (id, cost), JSON or YAML.",
            "FILE",
            poses=True,
            typed=Path | None,
        ),
    ]


class Explain(TypedDict, total=False):
    explain: Annotated[
        bool, Flag(False, "If infeasible: the limits in conflict, and the least shortfall.")
    ]


class OverTime(Explain, Prices, Loads, total=False):
    profile: Annotated[
        str | PathLike[str] | Sequence[float] | None,
        Flag(
            None,
            "The shape of every gas demand and load, scaled to a mean of 1.",
            "FILE[:COLUMN]",
            poses=True,
            typed=str | None,
        ),
    ]
    periods: Annotated[
        int | None, Flag(None, "Cut the horizon short, or repeat its profiles.", "N", poses=True)
    ]
    repeat: Annotated[int, Flag(1, "Periods, as N times the whole horizon.", "N", poses=True)]
