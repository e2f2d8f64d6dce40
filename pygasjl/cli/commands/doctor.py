"""`pygasjl doctor`."""

import json
from typing import Annotated

import typer

import pygasjl


def doctor(as_json: Annotated[bool, typer.Option("--json", help="As JSON.")] = False) -> None:
    """Show which engines and solvers can be used, and what to do about the rest."""
    findings = pygasjl.doctor()
    default = findings["default"]
    if as_json:
        typer.echo(json.dumps(findings, indent=1))
    else:
        for name, engine in findings["engines"].items():
            versions = "".join(f", {part} {number}" for part, number in engine["versions"].items())
            state = "usable" if engine["usable"] else "not usable"
            typer.echo(f"{name}{' (default)' * (name == default)}: {state}{versions}")
            for solver, facts in engine["solvers"].items():
                says = facts["problem"] or f"{facts['version']}, for {', '.join(facts['classes'])}"
                typer.echo(f"  {solver:<10} {says}")
            for advice in filter(None, (engine["problem"], engine["remedy"])):
                typer.echo(f"  {advice}")
    if not findings["engines"][default]["usable"]:
        raise pygasjl.InputError(f"the default engine, {default}, cannot be used")
