"""A schedule of gas and power in a screenful."""

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.terminal import console, show_table
from pygasjl.results.answer import Answer, raw_table


def show_schedule(_: Case, result: Answer) -> None:
    out, step = console(), result.details["step"]
    bar = raw_table(result, "nodes").columns["pressure"] / 1e5
    tonnes = np.nansum(raw_table(result, "arcs").columns.get("linepack", 0 * bar), axis=0) / 1e3
    out.print(
        f"  {bar.shape[1]} periods of {step / 3600:g} h; pressures from {bar.min():.2f} to "
        f"{bar.max():.2f} bar; linepack from {tonnes.min():.0f} to {tonnes.max():.0f} t"
    )
    _show_accuracy(result)
    for note in result.details.get("notes", ()):
        if note not in result.message:
            out.print(f"  {note}")
    if result.objective == 0:
        out.print("  nothing has a cost, so this only shows that the demands can be met")
    for table, what, size, unit in (("demands", "gas", 1e3, "t"), ("loads", "power", 3.6e9, "MWh")):
        if table in result.table_names:
            unserved = np.sum(raw_table(result, table).columns["unserved"]) * step / size
            if unserved >= 0.005:
                out.print(f"  unserved {what}: {unserved:.2f} {unit}")
    for table, column, what in (
        ("nodes", "price", "gas, per kg"),
        ("buses", "price_per_mwh", "power, per MWh"),
    ):
        if table in result.table_names and column in raw_table(result, table).columns:
            prices = raw_table(result, table).columns[column]
            if (known := ~np.isnan(prices)).any():
                out.print(
                    f"  prices of {what}: {prices[known].min():.4g} to {prices[known].max():.4g}"
                    + ("" if known.all() else "; none where no more can arrive")
                )
    _show_totals(result, "supplies", "flow", 1.0, "kg/s", step / 1e3, "t")
    if "stores" in result.table_names:
        _show_totals(result, "stores", "withdrawal", 1.0, "kg/s", step / 1e3, "t")
    if "generators" in result.table_names:
        _show_totals(result, "generators", "power", 1e-6, "MW", step / 3.6e9, "MWh")


def _show_accuracy(result: Answer) -> None:
    out, details = console(), result.details
    if "milp_gap" in details:
        gap = "unknown" if details["milp_gap"] is None else f"{details['milp_gap']:.4%}"
        out.print(f"  gap of the {result.options['method']} MILP: {gap}")
        out.print(
            f"  against the exact flow equation, a pipe's fall in pressure is off by up to "
            f"{details['drop_error'] / 1e5:.3g} bar (limit {details['drop_error_limit'] / 1e5:.3g})"
        )
        return
    drop, balance = (result.residuals.get(key) or 0.0 for key in ("pressure drop", "balance"))
    steps = f"{len(details['history'])} iterations; " if "history" in details else ""
    out.print(f"  {steps}largest errors: {drop:.2g} Pa in a pipe, {balance:.2g} kg/s in a balance")


def _show_totals(
    result: Answer, name: str, column: str, scale: float, unit: str, to_total: float, total: str
) -> None:
    table = raw_table(result, name)
    values = table.columns[column]
    rows = [
        (table.ids[k], *(f"{abs(v) if abs(v) < 0.05 else v:.1f}" for v in figures))
        for k in np.argsort(-values.sum(axis=1), kind="stable")
        for figures in [
            (scale * values[k].min(), scale * values[k].max(), to_total * values[k].sum())
        ]
    ]
    title = "Withdrawn from stores" if name == "stores" else name.capitalize()
    show_table(title, ("id", f"least, {unit}", f"most, {unit}", f"total, {total}"), rows)
