"""`pygasjl verify`."""

import typer

import pygasjl
from pygasjl.cli import options as o

EXIT_DOES_NOT_HOLD = 1


def verify(case: o.CasePath, result: o.ResultPath) -> None:
    """Check a result against the exact physics. Exit 1 if it does not hold."""
    verdict = pygasjl.verify(case, result)
    typer.echo(
        "the point holds" if verdict else f"the point does not hold: {verdict.faults} faults"
    )
    for residual in verdict.worst[:3] if verdict else verdict.worst[: verdict.faults]:
        typer.echo(f"  {residual}")
    raise typer.Exit(0 if verdict else EXIT_DOES_NOT_HOLD)
