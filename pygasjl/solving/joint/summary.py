"""A schedule of gas and power in a screenful."""

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.decisions import show_briefs, what_is_tight, what_runs
from pygasjl.reporting.terminal import console, show_residuals, show_table
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import DIFFERENCE, Shown, shown

_TOTAL_OF = {"kg/s": "kg", "W": "J"}


def show_schedule(_: Case, result: Answer) -> None:
    out, step = console(), result.details["step"]
    unit, mass = shown(result, "Pa"), shown(result, "kg")
    pressure = raw_table(result, "nodes").columns["pressure"]
    held = np.nansum(raw_table(result, "arcs").columns.get("linepack", 0 * pressure), axis=0)
    out.print(
        f"  {pressure.shape[1]} periods of {step / 3600:g} h; pressures from "
        f"{unit.figure(pressure.min())} to {unit.text(pressure.max())}; "
        f"linepack from {mass.figure(held.min())} to {mass.text(held.max())}"
    )
    for note in result.details.get("notes", ()):
        if note not in result.message:
            out.print(f"  {note}")
    if result.objective == 0:
        out.print("  nothing has a cost, so this only shows that the demands can be met")
    for table, what, rate in (("demands", "gas", "kg/s"), ("loads", "power", "W")):
        if table in result.table_names:
            unserved = raw_table(result, table).columns["unserved"]
            if unserved.max(initial=0) > result.details["tolerances"][rate]:
                total = shown(result, _TOTAL_OF[rate]).text(unserved.sum() * step)
                out.print(f"  unserved {what}: {total}")
    _show_prices(result)
    _show_totals(result, "Generators", "generators", "power", "W")
    _show_totals(result, "Supplies", "supplies", "flow", "kg/s")
    _show_totals(result, "Withdrawn from stores", "stores", "withdrawal", "kg/s")
    show_briefs([*what_runs(result), *what_is_tight(result)])
    _show_accuracy(result)


def _show_prices(result: Answer) -> None:
    for table, column, what, unit in (
        ("nodes", "price", "gas", shown(result, "per kg")),
        ("buses", "price_per_mwh", "power", Shown("per MWh")),
    ):
        if table in result.table_names and column in raw_table(result, table).columns:
            prices = unit(raw_table(result, table).columns[column])
            if (known := ~np.isnan(prices)).any():
                console().print(
                    f"  prices of {what}, {unit.name}: "
                    f"{prices[known].min():.4g} to {prices[known].max():.4g}"
                    + ("" if known.all() else "; none where no more can arrive")
                )


def _show_accuracy(result: Answer) -> None:
    out, details = console(), result.details
    if "milp_gap" not in details:
        show_residuals(result)
        return
    gap, unit = details["milp_gap"], shown(result, DIFFERENCE)
    out.print(
        f"\nThe gap of the {result.options['method']} MILP: "
        + ("unknown" if gap is None else f"{gap:.4%}")
    )
    out.print(
        "  against the exact flow equation, a pipe's fall in pressure is off by up to "
        f"{unit.text(details['drop_error'], 3)} "
        f"(limit {unit.figure(details['drop_error_limit'], 3)})"
    )


def _show_totals(result: Answer, title: str, name: str, column: str, measure: str) -> None:
    if name not in result.table_names:
        return
    table, step = raw_table(result, name), result.details["step"]
    rate, total = shown(result, measure), shown(result, _TOTAL_OF[measure])
    values = table.columns[column]
    values = np.where(np.abs(values) > result.details["tolerances"][measure], values, 0.0)
    rows = [
        (table.ids[k], *map(rate.figure, (row.min(), row.max())), total.figure(step * row.sum()))
        for k in np.argsort(-values.sum(axis=1), kind="stable")
        for row in [values[k]]
    ]
    header = ("id", f"least, {rate.name}", f"most, {rate.name}", f"total, {total.name}")
    show_table(title, header, rows)
