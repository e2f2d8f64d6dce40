"""The figures of one result."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pygasjl.arrays import Floats, Names
from pygasjl.errors import InputError
from pygasjl.network.network import Network
from pygasjl.reporting.figures.findings import listed, period_hours
from pygasjl.reporting.figures.network_map import network_map
from pygasjl.reporting.figures.over_time import lines, stack
from pygasjl.reporting.figures.scene import Scene
from pygasjl.reporting.figures.style import Figures, axis, figure, plain
from pygasjl.reporting.figures.unit_maps import unit_maps
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import heading, shown_column

_MOST_BARS = 25
#: What a page over time shows at once.
_CHOSEN = (
    *("generation", "supply", "map", "linepack", "stores.level", "nodes.pressure"),
    *("nodes.price", "buses.price_per_mwh"),
)
#: Columns whose chart would say little more than another's.
_REPEATS = (
    "arcs.inflow",
    "arcs.outflow",
    "arcs.drop_error_limit",
    "buses.price",
    "nodes.price_per_kg",
)
_PROGRESS_KEYS = ("iteration", "round", "seconds")
_COST_KEYS = ("objective", "bound", "cost")


def figures_of(result: Answer, network: Network | None) -> Figures:
    drawn = result_figures(result, None if network is None else Scene(network, result))
    if not drawn:
        raise InputError("there is nothing to draw without the network; give the case to plot()")
    return drawn


def result_figures(result: Answer, scene: Scene | None) -> Figures:
    """In the order of the page."""
    hours = period_hours(result)
    figures = Figures(_stacks(result, hours))
    figures.update({"map": network_map(scene)} if scene else {})
    figures.update(unit_maps(result, scene.network.with_fitted_gas) if scene else ())
    charts = dict(_by_column(result, hours))
    figures.update((name, charts[name]) for name in sorted(charts, key=lambda n: n not in _CHOSEN))
    figures.update(_history(listed(result, "history")))
    return figures


def folded(result: Answer, figures: Figures) -> list[str]:
    """Those that a page over time keeps behind a click."""
    return [n for n in figures if n not in _CHOSEN] if raw_table(result, "nodes").periods else []


def _stacks(result: Answer, hours: float | None) -> Iterator[tuple[str, Any]]:
    for key, title, name, column, served in (
        ("generation", "Generation", "generators", "power", "loads"),
        ("supply", "Gas supply", "supplies", "flow", "demands"),
    ):
        table, short = result._tables.get(name), result._tables.get(served)
        if table and (table.periods or 1) > 1 and column in table.columns and len(table.ids):
            unit, missed = (
                shown_column(result, name, column),
                short and short.columns.get("unserved"),
            )
            unserved = unit(missed.sum(axis=0)) if isinstance(missed, np.ndarray) else None
            values = unit(table.columns[column])
            yield key, stack(title, heading(column, unit.name), table.ids, values, hours, unserved)


def _by_column(result: Answer, hours: float | None) -> Iterator[tuple[str, Any]]:
    for name in result.table_names:
        table = raw_table(result, name)
        for column, values in table.columns.items():
            if not values.size or values.dtype == object or (key := f"{name}.{column}") in _REPEATS:
                continue
            unit = shown_column(result, name, column)
            title = f"{name.capitalize()}: {column.replace('_', ' ')}"
            label, numbers = heading(column, unit.name), unit(values)
            if not (abs(numbers) > 1e-9).any():
                continue
            if values.ndim == 2 and values.shape[1] > 1:
                yield key, lines(title, label, table.ids, numbers, hours)
                if column == "linepack":
                    total = np.array(["all pipes"], dtype=object), np.nansum(numbers, axis=0)[None]
                    yield "linepack", lines("Linepack", label, *total, hours)
            elif key in ("supplies.flow", "demands.curtailed"):
                yield key, _largest(title, label, table.ids, numbers.ravel())


def _largest(title: str, label: str, ids: Names, values: Floats) -> Any:
    rows = np.argsort(-abs(values), kind="stable")[: (abs(values) > 1e-9).sum()]
    if len(rows) > _MOST_BARS:
        title, rows = f"{title} (the {_MOST_BARS} largest of {len(rows)})", rows[:_MOST_BARS]
    bars = {"type": "bar", "x": [plain(name) for name in ids[rows]], "y": values[rows]}
    xaxis = axis("", type="category", range=[-0.6, max(len(rows), 6) - 0.4])
    return figure(title, [bars], xaxis=xaxis, yaxis=axis(label))


def _history(steps: list[dict[str, Any]]) -> Iterator[tuple[str, Any]]:
    """Costs and bounds share a chart; any other figure gets its own."""
    if len(steps) < 2:
        return
    series = {
        key: np.array([s[key] if type(s.get(key)) in (int, float) else np.nan for s in steps])
        for key in dict.fromkeys(key for step in steps for key in step)
    }
    series = {key: values for key, values in series.items() if np.isfinite(values).any()}
    along = next((key for key in _PROGRESS_KEYS if key in series), "step")
    costs = [key for key in series if key in _COST_KEYS]
    others = [[key] for key in series if key not in (*_PROGRESS_KEYS, *_COST_KEYS)]
    for keys in filter(None, [costs, *others]):
        x = series.get(along, np.arange(1, len(steps) + 1))
        traces = [{"type": "scatter", "name": plain(k), "x": x, "y": series[k]} for k in keys]
        values = np.concatenate([series[key] for key in keys])
        is_wide = np.nanmin(values) > 0 and np.nanmax(values) > 1e3 * np.nanmin(values)
        yaxis = axis("", type="log" if is_wide else "linear", exponentformat="e")
        title = f"Progress: {' and '.join(keys)}"
        yield f"history.{keys[0]}", figure(title, traces, xaxis=axis(along), yaxis=yaxis)
