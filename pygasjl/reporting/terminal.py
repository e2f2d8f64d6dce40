"""The parts of a printed result that all problems share."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from rich import box
from rich.console import Console
from rich.table import Table

from pygasjl.results.answer import Answer, meaning, measured, raw_table
from pygasjl.results.units import Shown, own_unit, shown

_ROWS = 12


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


def objective_unit(result: Answer) -> tuple[str, Shown]:
    measure, unit = measured(result)
    return measure, own_unit(result, unit) or Shown(unit)


def show_headline(result: Answer) -> None:
    out = console()
    out.print(f"{result.nomination}: {result.status} ({meaning(result)})")
    measure, unit = objective_unit(result)
    figures = [
        f"{name} {size(value):{style}}"
        for name, value, style, size in (
            (f"{measure}, {unit.name}:" if unit.name else measure, result.objective, ".8g", unit),
            ("bound", result.bound, ".8g", unit),
            ("gap", result.gap, ".4%", float),
        )
        if value is not None
    ]
    out.print("  " + "   ".join([*figures, f"{result.seconds:.2f} s"]))
    if result.message:
        out.print(f"  {result.message}")


def show_extent(result: Answer) -> None:
    """Of a steady point."""
    nodes, unit = raw_table(result, "nodes"), shown(result, "Pa")
    pressure, withdrawn = nodes.columns["pressure"], raw_table(result, "demands").columns["flow"]
    low, high = (
        f"{unit.text(pressure[k])} ({nodes.ids[k]})" for k in (pressure.argmin(), pressure.argmax())
    )
    total = shown(result, "kg/s").text(withdrawn.sum(), 5)
    console().print(f"  {total} withdrawn; pressures from {low} to {high}")


def show_residuals(result: Answer) -> None:
    drop, balance = (result.residuals.get(key) or 0.0 for key in ("pressure drop", "balance"))
    console().print(f"\nLargest errors: {drop:.2g} Pa in a pipe, {balance:.2g} kg/s in a balance")


def spells(periods: Iterable[int]) -> str:
    """Rising numbers in short, such as `0-3, 7`."""
    runs = [[t for _, t in run] for _, run in groupby(enumerate(periods), lambda p: p[1] - p[0])]
    return ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else str(r[0]) for r in runs) or "none"
