"""A steady result in a screenful, with its explanation."""

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.decisions import show_briefs, what_is_tight, what_runs
from pygasjl.reporting.terminal import console, show_extent, show_residuals, show_table
from pygasjl.results.answer import Answer, measured, raw_table
from pygasjl.results.units import DIFFERENCE, Shown, own_unit, shown, shown_limit
from pygasjl.solving.explain.shortfall import described, show_curtailed


def show_steady(case: Case, result: Answer) -> None:
    show_extent(result)
    supplies, demands = raw_table(result, "supplies"), raw_table(result, "demands")
    is_free = result.objective == 0 and measured(result)[0] == "cost"
    if is_free and supplies.columns["flow"].any() and not _has_prices(case, result):
        console().print(
            "  no supply has a cost, so this only shows that the gas can be transported"
        )
    if "curtailed" in demands.columns:
        show_curtailed(result, dict(zip(demands.ids, demands.columns["curtailed"], strict=True)))
    _show_supplies(case, result)
    show_briefs(what_runs(result))
    if "power" in raw_table(result, "arcs").columns:
        _show_power(case, result)
    show_briefs(what_is_tight(result))
    if "price" in raw_table(result, "nodes").columns:
        _show_prices(result)
    show_residuals(result)


def _show_supplies(case: Case, result: Answer) -> None:
    supplies, network = raw_table(result, "supplies"), case.network
    flow, pressure = shown(result, "kg/s"), shown(result, "Pa")
    at = raw_table(result, "nodes").columns["pressure"][network.supply_node]
    delivered, least = supplies.columns["flow"], result.details["tolerances"]["kg/s"]
    rows = [
        (name, flow.figure(delivered[k]), pressure.figure(at[network.supplies.index(name)]))
        for k in np.argsort(-delivered, kind="stable")
        if abs(delivered[k]) > least and (name := supplies.ids[k])
    ]
    show_table("Supplies", ("id", flow.name, pressure.name), rows)


def _show_power(case: Case, result: Answer) -> None:
    arcs, rows = raw_table(result, "arcs"), []
    burnt: dict[str, float] = {}
    if "machines" in result.table_names:
        units = raw_table(result, "machines")
        fuel = dict(zip(units.ids, units.columns["fuel"], strict=True))
        for station in case.network.machines:
            burnt[station.id] = sum(fuel.get(f"{station.id}/{u.id}", 0.0) for u in station.units)
    power, layouts = (
        arcs.columns["power"],
        arcs.columns.get("configuration", [None] * len(arcs.ids)),
    )
    for k in np.argsort(-power, kind="stable"):
        if arcs.columns["state"][k] == "active" and not np.isnan(power[k]):
            figures = (f"{watts / 1e6:.3f}" for watts in (power[k], burnt.get(arcs.ids[k], np.nan)))
            rows.append((arcs.ids[k], layouts[k] or "", *(f.replace("nan", "") for f in figures)))
    show_table(
        "Compressors", ("id", "configuration", "shaft, MW", "fuel, MW"), rows, text_columns=2
    )


def _show_prices(result: Answer) -> None:
    limits = []
    for limit in result.details["bottlenecks"]:
        unit = shown_limit(result, limit)
        step = shown(result, DIFFERENCE) if unit.offset else unit
        saving = f"{Shown('').figure(limit['marginal_cost'] * unit.size)} per {step.name}"
        limits.append((*described(result, limit), saving, f"{limit['saving_at_one_percent']:.4g}"))
    header = ("element", "limit", "at", "saving if eased", "if eased by 1%")
    show_table("Bottlenecks", header, limits, text_columns=2)
    nodes, unit = raw_table(result, "nodes"), shown(result, "per kg/s")
    price, columns = nodes.columns["price"], {unit.name: unit(nodes.columns["price"])}
    for name, label in (("price_per_kg", "per kg"), ("price_per_mwh", "per MWh")):
        if name in nodes.columns and own_unit(result, "per kg/s") is None:
            columns[label] = nodes.columns[name]
    rows = [
        (nodes.ids[k], *(f"{values[k]:.4g}" for values in columns.values()))
        for k in np.argsort(-price)
        if not np.isnan(price[k])
    ]
    show_table("Cost of more gas, dearest first", ("node", *columns), rows)
    if (cut_off := np.isnan(price).sum()) > 0:
        console().print(f"  no more gas can reach {cut_off} nodes with the switches as they are")


def _has_prices(case: Case, result: Answer) -> bool:
    if (costs := result.options.get("supply_costs")) is not None:
        return any(costs.values())
    own = case.nomination(result.nomination).supplies.cost
    return bool(result.options.get("preset") or own.any())
