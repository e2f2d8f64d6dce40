"""The options of `expand`."""

from typing import Annotated

from pygasjl.solving.options import Controls, Explain, Flag, Loads, Preset


class ExpansionOptions(Explain, Preset, Loads, Controls, total=False):
    loop_all: Annotated[bool, Flag(False, "Offer a parallel copy, loop_ID, of every pipe.")]
    loop_cost: Annotated[
        tuple[float, float] | None,
        Flag(
            None,
            "A copy costs L (A + B D^2.5), for L in km and D in mm. Default: 11.2155 1.04081e-6.",
            "A B",
            poses=True,
        ),
    ]
    cuts: Annotated[
        bool, Flag(True, "The integer cuts on flow directions. They never change the optimum.")
    ]
    segments: Annotated[
        int | None, Flag(None, "The chords on each curve. Default: 60.", "N", methods=("pla",))
    ]
