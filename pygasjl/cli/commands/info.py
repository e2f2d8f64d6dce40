"""`pygasjl info`."""

import json
from typing import Annotated

import typer

import pygasjl
from pygasjl.cli import arguments as a


def info(
    case: a.CasePath,
    as_json: Annotated[
        bool, typer.Option("--json", help="As JSON, with every nomination.")
    ] = False,
) -> None:
    """Show what a case holds, and what of it is not modelled."""
    facts = pygasjl.info(case)
    if as_json:
        typer.echo(json.dumps(facts, indent=1))
        return
    gas, names, units = facts["gas"], facts["nominations"], facts["machines"].values()
    lines = {
        "nodes": facts["nodes"],
        **{f"{kind}s": count for kind, count in facts["arcs"].items()},
        **{f"candidate {kind}s": count for kind, count in facts["candidates"].items()},
        "pipe length": f"{facts['pipe_length'] / 1e3:.1f} km",
        **{key: facts[key] for key in ("supplies", "demands", "decision_groups")},
        "machines": f"{sum(units)} in {len(units)} stations" if units else "",
        "gas": f"{gas['temperature']:.2f} K, {gas['molar_mass'] * 1e3:.3f} g/mol, {gas['eos']}",
        "nominations": f"{len(names)}: {', '.join(names[:3])}" + ", ..." * (len(names) > 3),
        "sections": ", ".join(facts["sections"]),
        "not modelled": "; ".join(facts["not_modelled"]),
    }
    typer.echo(facts["name"])
    for key, value in lines.items():
        if value != "":
            typer.echo(f"  {key.replace('_', ' '):<22} {value}")
