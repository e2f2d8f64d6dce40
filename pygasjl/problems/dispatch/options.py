"""The options of `dispatch`."""

from typing import Annotated

from pygasjl.solving.options import Controls, Flag, OverTime


class DispatchOptions(OverTime, Controls, total=False):
    start: Annotated[
        str,
        Flag(
            "warm",
            "From the polyhedral relaxation, or not.",
            choices=("warm", "cold"),
            methods=("nlp", "slp", "smilp"),
        ),
    ]
    lossless: Annotated[
        bool, Flag(False, "Plain DC power flow: no line losses, taps or phase shifts.", poses=True)
    ]
