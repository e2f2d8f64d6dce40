"""Who goes without at the point of least shortfall, for the result and for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pygasjl.network.reading import Instance
from pygasjl.reporting.terminal import console, show_table, spells
from pygasjl.results.answer import Answer
from pygasjl.results.units import handy
from pygasjl.solving.steps import Outcome

_TOTALS = {"kg": ("t", 1e3), "J": ("MWh", 3.6e9)}


def curtailment(instance: Instance, cure: Outcome) -> dict[str, Any]:
    assert cure.point is not None
    demands, least = cure.point.tables["demands"], instance.tolerances.flow / 10
    short = demands.columns["curtailed"]
    exits = {demands.ids[k]: float(short[k]) for k in np.argsort(-short) if short[k] > least}
    total = float(short.sum())
    return {"curtailment": {"total": total, "bound": max(cure.bound, 0.0), "exits": exits}}


def shortfall(
    cure: Outcome, step: float, least: Mapping[str, float], unit: str, size: float
) -> dict[str, Any]:
    """Over time. `least` is by unit what counts, and the cure's cost is `size` of the `unit`."""
    assert cure.point is not None
    rows = []
    for name, carrier, rate in (("demands", "gas", "kg/s"), ("loads", "power", "W")):
        if (table := cure.point.tables.get(name)) is None:
            continue
        short = table.columns["curtailed" if "curtailed" in table.columns else "unserved"]
        for k in np.argsort(-short.sum(axis=1), kind="stable") if len(short) else ():
            if len(periods := np.flatnonzero(short[k] > least[rate])):
                found = {"element": table.ids[k], "carrier": carrier, "periods": periods.tolist()}
                sizes = {"value": float(short[k].max()), "total": float(step * short[k].sum())}
                rows.append(found | sizes | {"unit": rate})
    bound = size * min(max(cure.bound, 0.0), cure.point.objective)
    total = {"total": size * cure.point.objective, "bound": bound, "unit": unit}
    return {"shortfall": rows, "least_shortfall": total}


def show_why_not(result: Answer) -> None:
    out, details = console(), result.details
    if not result.options.get("explain"):
        out.print("  --explain names the limits in conflict and the smallest curtailment")
    if details.get("cause") == []:
        what = "gas or power" if result.problem in ("dispatch", "linepack") else "gas"
        out.print(f"  no limit is to blame: some {what} has no way to where it must go")
    rows = [described(limit) for limit in details.get("cause", ())]
    show_table("Limits that cannot all hold", ("element", "limit", "at"), rows, text_columns=2)
    cure = details.get("curtailment")
    if (cure and not cure["exits"]) or details.get("shortfall") == []:
        out.print("  no exit need give way if the entries may depart from their nomination")
    elif cure:
        show_curtailed(cure["exits"])
        out.print(
            f"  a verified point exists with {cure['total']:.4g} kg/s curtailed, and none with "
            f"less than {cure['bound']:.4g}"
            + "; --curtail gives that point"
            * ("curtail" in result.options)
        )
    elif "shortfall" in details:
        _show_shortfall(details["shortfall"], details["least_shortfall"])


def _show_shortfall(rows: Sequence[Mapping[str, Any]], least: Mapping[str, Any]) -> None:
    def amount(value: float, unit: str) -> str:
        name, size = _TOTALS.get(unit) or handy(unit)
        return f"{value / size:.4g} {name}"

    cells = [
        (
            *(row["element"], row["carrier"], spells(row["periods"])),
            amount(row["value"], row["unit"]),
            amount(row["total"], "J" if row["carrier"] == "power" else "kg"),
        )
        for row in rows
    ]
    header = ("element", "of", "in periods", "at most", "in all")
    show_table("Shortfall", header, cells, text_columns=3)
    total, bound = (amount(least[key], least["unit"]) for key in ("total", "bound"))
    console().print(f"  a verified schedule exists that is {total} short, and none under {bound}")


def show_curtailed(exits: Mapping[str, float]) -> None:
    ranked = sorted(exits.items(), key=lambda item: -item[1])
    show_table(
        "Curtailed", ("exit", "kg/s"), [(name, f"{q:.4f}") for name, q in ranked if q >= 5e-5]
    )


def described(limit: Mapping[str, Any]) -> tuple[str, str, str]:
    unit, size = handy(limit["unit"])
    value = "" if limit["value"] is None else f"{limit['value'] / size:.6g} {unit}"
    return limit["element"], limit["limit"], value
