"""`pygasjl verify`."""

import typer

import pygasjl
from pygasjl.cli import arguments as a

EXIT_DOES_NOT_HOLD = 1


def verify(case: a.CasePath, result: a.ResultPath) -> None:
    """Check a result against the exact physics. Exit 1 if it does not hold."""
    from pygasjl.verification.verdict import changes_text, options_text

    verdict = pygasjl.verify(case, result)
    if verdict.changed:
        typer.echo(f"{changes_text(verdict.changed)}, so the result's status and bound are void")
    typer.echo(
        "the point holds" if verdict else f"the point does not hold: {verdict.faults} faults"
    )
    posed = f"with {options_text(verdict.options)}" if verdict.options else "as it is written"
    allowed = " and ".join(f"{verdict.tolerances[unit]:g} {unit}" for unit in ("Pa", "kg/s"))
    typer.echo(f"  checked against the case {posed}, to {allowed}")
    for residual in verdict.worst[:3] if verdict else verdict.worst[: verdict.faults]:
        typer.echo(f"  {residual}")
    raise typer.Exit(0 if verdict else EXIT_DOES_NOT_HOLD)
