"""Who goes without at the point of least shortfall, for the result and for the terminal."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np

from pygasjl.network.nomination import EVERY
from pygasjl.network.reading import Instance
from pygasjl.reporting.terminal import console, show_table, spells
from pygasjl.results.answer import Answer
from pygasjl.results.units import shown, shown_limit
from pygasjl.solving.steps import Outcome

#: A node, an arc and a supply may share their id.
_ELEMENTS = {"nodes": "node", "supplies": "supply"}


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
    total["seconds"] = step * cure.point.tables["nodes"].columns["pressure"].shape[1]
    return {"shortfall": rows, "least_shortfall": total}


def show_why_not(result: Answer) -> None:
    out, details = console(), result.details
    if not result.options.get("explain"):
        out.print("  --explain names the limits in conflict and the smallest curtailment")
    if details.get("cause") == []:
        what = "gas or power" if result.problem in ("dispatch", "linepack") else "gas"
        out.print(f"  no limit is to blame: some {what} has no way to where it must go")
    _show_causes(result)
    cure = details.get("curtailment")
    if (cure and not cure["exits"]) or details.get("shortfall") == []:
        out.print("  no exit need give way if the entries may depart from their nomination")
    elif cure:
        show_curtailed(result, cure["exits"])
        flow = shown(result, "kg/s")
        hint = "; --curtail gives that point" if result.problem == "steady" else ""
        out.print(
            f"  a verified point exists with {flow.text(cure['total'])} curtailed, and none with "
            f"less than {flow.figure(cure['bound'])}{hint}"
        )
    elif "shortfall" in details:
        _show_shortfall(result)


def _show_causes(result: Answer) -> None:
    limits = result.details.get("cause", ())
    causes = [list(rows) for _, rows in groupby(limits, lambda limit: limit["conflict"])]
    if len(causes) > 1:
        console().print(f"  {len(causes)} causes were found, each of which is enough by itself")
    for number, cause in enumerate(causes, 1):
        title = "Limits that cannot all hold" + f": cause {number}" * (len(causes) > 1)
        rows = [described(result, limit) for limit in cause]
        show_table(title, ("element", "limit", "at"), rows, text_columns=2)


def _show_shortfall(result: Answer) -> None:
    rows, least = result.details["shortfall"], result.details["least_shortfall"]

    def amount(value: float, unit: str) -> str:
        return shown(result, unit).text(value)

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


def show_curtailed(result: Answer, exits: Mapping[str, float]) -> None:
    flow, least = shown(result, "kg/s"), result.details["tolerances"]["kg/s"] / 20
    ranked = sorted(exits.items(), key=lambda item: -item[1])
    rows = [(name, flow.figure(short, 6)) for name, short in ranked if short >= least]
    show_table("Curtailed", ("exit", flow.name), rows)


def described(result: Answer, limit: Mapping[str, Any]) -> tuple[str, str, str]:
    value = "" if limit["value"] is None else shown_limit(result, limit).text(limit["value"], 6)
    kind = limit.get("kind", _ELEMENTS.get(limit["table"], "")).replace("_", " ")
    if limit["element"] == EVERY and limit["value"] is None:
        return f"all other {limit['table']}", limit["limit"], value
    return f"{kind} {limit['element']}".lstrip(), limit["limit"], value
