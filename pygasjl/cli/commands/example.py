"""`pygasjl example`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import pygasjl


def example(
    name: Annotated[
        str | None, Argument(metavar="NAME", help="Without one, the examples are listed.")
    ] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="Where to write it.")
    ] = Path(),
) -> None:
    """Write out an example case, to solve and to edit."""
    from pygasjl.api.examples import examples

    typer.echo("\n".join(examples()) if name is None else f"wrote {pygasjl.example(name, output)}")
