"""A steady result in a screenful, with its explanation."""

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.terminal import console, show_table
from pygasjl.results.answer import Answer, measured, raw_table
from pygasjl.results.units import handy
from pygasjl.solving.explain.shortfall import described, show_curtailed


def show_steady(case: Case, result: Answer) -> None:
    network = case.network
    nodes, arcs, supplies = (raw_table(result, name) for name in ("nodes", "arcs", "supplies"))
    bar, delivered = nodes.columns["pressure"] / 1e5, supplies.columns["flow"]
    low, high = int(bar.argmin()), int(bar.argmax())
    out = console()
    out.print(
        f"  {raw_table(result, 'demands').columns['flow'].sum():.2f} kg/s withdrawn; "
        f"pressures from {bar[low]:.2f} bar ({nodes.ids[low]}) "
        f"to {bar[high]:.2f} bar ({nodes.ids[high]})"
    )
    drop, balance = (result.residuals.get(key) or 0.0 for key in ("pressure drop", "balance"))
    out.print(f"  largest errors: {drop:.2g} Pa in a pipe, {balance:.2g} kg/s in a balance")
    is_free = result.objective == 0 and measured(result)[0] == "cost" and delivered.any()
    if is_free and not _has_prices(case, result):
        out.print("  no supply has a cost, so this only shows that the gas can be transported")
    rows = [
        (supplies.ids[k], f"{delivered[k]:.2f}", f"{bar[network.supply_node[k]]:.2f}")
        for k in np.argsort(-delivered, kind="stable")
        if abs(delivered[k]) >= 0.005
    ]
    show_table("Supplies", ("id", "kg/s", "bar"), rows)
    flow, state = arcs.columns["flow"], arcs.columns["state"]
    stations = []
    for k in np.argsort(-np.abs(flow), kind="stable"):
        arc = network.arcs.position[arcs.ids[k]]
        if network.arcs.kind[arc] in ("compressor", "control_valve") and state[k]:
            ends = (f"{bar[end[arc]]:.2f}" for end in (network.tail, network.head))
            stations.append(
                (
                    arcs.ids[k],
                    network.arcs.kind[arc].replace("_", " "),
                    state[k],
                    f"{flow[k]:.2f}",
                    *ends,
                )
            )
    show_table(
        "Stations",
        ("id", "kind", "state", "kg/s", "from, bar", "to, bar"),
        stations,
        text_columns=3,
    )
    if "power" in arcs.columns:
        _show_power(case, result)
    demands = raw_table(result, "demands")
    if "curtailed" in demands.columns:
        show_curtailed(dict(zip(demands.ids, demands.columns["curtailed"], strict=True)))
    if "price" in nodes.columns:
        _show_prices(result)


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
    nodes = raw_table(result, "nodes")
    price = nodes.columns["price"]
    rows = [(nodes.ids[k], f"{price[k]:.4g}") for k in np.argsort(-price) if not np.isnan(price[k])]
    show_table("Cost of one more kg/s, dearest first", ("node", "price"), rows)
    if (cut_off := np.isnan(price).sum()) > 0:
        console().print(f"  no more gas can reach {cut_off} nodes with the switches as they are")
    limits = []
    for limit in result.details["bottlenecks"]:
        unit, size = handy(limit["unit"])
        saving = f"{limit['marginal_cost'] * size:.4g} per {unit}"
        limits.append((*described(limit), saving, f"{limit['saving_at_one_percent']:.4g}"))
    header = ("element", "limit", "at", "saving if eased", "if eased by 1%")
    show_table("Bottlenecks", header, limits, text_columns=2)


def _has_prices(case: Case, result: Answer) -> bool:
    if (costs := result.options.get("supply_costs")) is not None:
        return any(costs.values())
    own = case.nomination(result.nomination).supplies.cost
    return bool(result.options.get("preset") or own.any())
