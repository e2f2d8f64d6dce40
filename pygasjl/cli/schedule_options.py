"""Options of the commands that schedule gas and power over time."""

from typing import Annotated

from typer import Option

Profile = Annotated[
    str | None,
    Option(
        metavar="FILE[:COLUMN]", help="The shape of every gas demand and load, from a CSV file."
    ),
]
Periods = Annotated[
    int | None, Option(metavar="N", help="Cut the horizon short, or repeat its profiles.")
]
