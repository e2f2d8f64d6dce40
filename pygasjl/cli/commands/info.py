"""`pygasjl info`."""

import json
from typing import Annotated, Any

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
    lines = {
        **(_gas_lines(facts) if "gas" in facts else {}),
        **(_power_lines(facts["power"]) if "power" in facts else {}),
        "not modelled": "; ".join(facts["not_modelled"]),
    }
    typer.echo(facts["name"])
    for key, value in lines.items():
        if value != "":
            typer.echo(f"  {key.replace('_', ' '):<22} {value}")


def _gas_lines(facts: dict[str, Any]) -> dict[str, object]:
    horizon = facts.get("horizon")
    gas, names, units = facts["gas"], facts["nominations"], facts["machines"].values()
    return {
        "nodes": facts["nodes"],
        **{f"{kind}s": count for kind, count in facts["arcs"].items()},
        **{f"candidate {kind}s": count for kind, count in facts["candidates"].items()},
        "pipe length": f"{facts['pipe_length'] / 1e3:.1f} km",
        **{key: facts[key] for key in ("supplies", "demands", "decision_groups")},
        "machines": f"{sum(units)} in {len(units)} stations" if units else "",
        "gas": f"{gas['temperature']:.2f} K, {gas['molar_mass'] * 1e3:.3f} g/mol, {gas['eos']}",
        "nominations": f"{len(names)}: {', '.join(names[:3])}" + ", ..." * (len(names) > 3),
        "sections": ", ".join(facts["sections"]),
        "periods": f"{horizon['periods']} of {horizon['step'] / 3600:g} h" if horizon else "",
    }


def _power_lines(power: dict[str, Any]) -> dict[str, object]:
    capacity = power["capacity"]
    return {
        **{key: power[key] for key in ("buses", "lines")},
        "DC lines": power["dc_lines"] or "",
        "generators": power["generators"],
        "gas-fired generators": power["gas_fired"] or "",
        "capacity": "no limit" if capacity is None else f"{capacity / 1e6:g} MW",
        "load": f"{power['load'] / 1e6:g} MW",
    }
