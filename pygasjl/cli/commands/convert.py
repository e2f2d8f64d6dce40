"""`pygasjl convert`."""

from pathlib import Path
from typing import Annotated

import typer

import pygasjl
from pygasjl.cli import options as o


def convert(
    case: o.CasePath,
    output: Annotated[Path, typer.Argument(metavar="OUT.yaml", help="The file to write.")],
    nomination: o.Nominations = None,
) -> None:
    """Write a case in the native YAML format."""
    pygasjl.convert(case, output, nominations=nomination)
    typer.echo(f"wrote {output}")
