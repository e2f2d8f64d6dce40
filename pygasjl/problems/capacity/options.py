"""The options of `capacity`."""

from typing import Annotated

from pygasjl.solving.options import Controls, Explain, Flag, Loads


class CapacityOptions(Explain, Loads, Controls, total=False):
    at: Annotated[
        str | None,
        Flag(None, "The demand or supply. Required.", "ID", poses=True, needs_terminal=True),
    ]
    counterpart: Annotated[
        str | None,
        Flag(
            None,
            "A supply (or demand) that balances it without limit. Needed if none is free.",
            "ID",
            poses=True,
            needs_terminal=True,
        ),
    ]
