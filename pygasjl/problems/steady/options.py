"""The options of `solve`."""

from typing import Annotated

from pygasjl.solving.options import Controls, Flag, Loads, Preset, Prices, SolverChoice


class SteadyModel(Preset, Prices, Loads, total=False):
    curtail: Annotated[
        bool,
        Flag(False, "Seek the least shortfall at the exits instead of the least cost.", poses=True),
    ]
    envelope: Annotated[
        str,
        Flag(
            "lp",
            "The hull of the envelope's triangles, or their union.",
            choices=("lp", "milp"),
            methods=("lr",),
        ),
    ]


class SteadyOptions(SteadyModel, Controls, total=False):
    objective: Annotated[
        str,
        Flag(
            "cost",
            "The cost of the supplies, or the compressors' fuel in W.",
            choices=("cost", "fuel"),
            poses=True,
        ),
    ]
    ambient: Annotated[
        float | None,
        Flag(
            None, "The air at every drive. Default: the nomination's, or 15.", "CELSIUS", poses=True
        ),
    ]
    explain: Annotated[
        bool,
        Flag(
            False,
            "Add prices and bottlenecks; if infeasible, the cause and the smallest curtailment.",
        ),
    ]


class JumpOptions(SteadyModel, SolverChoice, total=False):
    """Those of `jump_model`."""
