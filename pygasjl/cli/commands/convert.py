"""`pygasjl convert`."""

from pathlib import Path
from typing import Annotated

import typer

import pygasjl
from pygasjl.cli import arguments as a


def convert(
    case: a.CasePath,
    output: Annotated[Path, typer.Argument(metavar="OUT", help="The .yaml or .xlsx to write.")],
    nomination: a.Nominations = None,
) -> None:
    """Write a case in the native format, as YAML or as an Excel workbook."""
    pygasjl.convert(case, output, nominations=nomination)
    typer.echo(f"wrote {output}")
