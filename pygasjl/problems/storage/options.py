"""The options of `storage`."""

from typing import Annotated

from pygasjl.solving.options import Controls, Flag, OverTime


class StorageOptions(OverTime, Controls, total=False):
    objective: Annotated[
        str,
        Flag(
            "g1",
            "Fuel, start-ups, withdrawals and supplies; pressure lifts; or fuel alone.",
            choices=("g1", "g2", "g3"),
            poses=True,
        ),
    ]
    explain: Annotated[
        bool, Flag(False, "Add prices; if infeasible, the cause and the least shortfall.")
    ]
    cones: Annotated[
        str,
        Flag(
            "second-order",
            "A cover of the compressors' set, or its hull.",
            choices=("second-order", "power"),
            methods=("hull", "misoc", "polyhedral"),
        ),
    ]
