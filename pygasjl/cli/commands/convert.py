"""`pygasjl convert`."""

from pathlib import Path
from typing import Annotated

import typer

import pygasjl
from pygasjl.cli import arguments as a


def convert(
    case: a.CasePath,
    output: Annotated[Path, typer.Argument(metavar="OUT.yaml", help="The file to write.")],
    nomination: a.Nominations = None,
) -> None:
    """Write a case in the native YAML format."""
    pygasjl.convert(case, output, nominations=nomination)
    typer.echo(f"wrote {output}")
