"""A result in a screenful."""

from collections.abc import Sequence

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from pygasjl.network.case import Case
from pygasjl.results.result import Result, raw_table

_ROWS = 12
_MEANING = {
    "optimal": "verified against the exact physics, and proved cheapest within the gap",
    "feasible": "verified against the exact physics, but a cheaper point may exist",
    "relaxed": "a lower bound only; the point need not be physical",
    "approximate": "solved on an approximation of the physics; see the residuals",
    "infeasible": "no operating point exists",
    "unknown": "neither a point nor a proof that there is none",
}


def console() -> Console:
    return Console(markup=False, highlight=False, emoji=False, soft_wrap=True)


def show_table(
    title: str, header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1
) -> None:
    """The first rows; those after `text_columns` columns are figures."""
    if not rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for number, name in enumerate(header):
        table.add_column(
            name, justify="left" if number < text_columns else "right", overflow="fold"
        )
    for row in rows[:_ROWS]:
        table.add_row(*row)
    out = console()
    out.print(f"\n{title}" + (f" ({_ROWS} of {len(rows)})" if len(rows) > _ROWS else ""))
    out.print(table, soft_wrap=False)


def show_headline(result: Result) -> None:
    out = console()
    out.print(f"{result.nomination}: {result.status} ({_MEANING[result.status]})")
    figures = [
        f"{name} {value:{style}}"
        for name, value, style in (
            ("cost", result.objective, ".8g"),
            ("bound", result.bound, ".8g"),
            ("gap", result.gap, ".4%"),
        )
        if value is not None
    ]
    out.print("  " + "   ".join([*figures, f"{result.seconds:.2f} s"]))
    if result.message:
        out.print(f"  {result.message}")


def show_steady(case: Case, result: Result) -> None:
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
    if result.objective == 0 and not result.options.get("preset") and delivered.any():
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
