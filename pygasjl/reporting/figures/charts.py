"""The figures of one result."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pygasjl.arrays import Floats, Names
from pygasjl.errors import InputError
from pygasjl.network.network import Network
from pygasjl.reporting.figures.findings import listed, period_hours
from pygasjl.reporting.figures.network_map import network_map
from pygasjl.reporting.figures.scene import Scene
from pygasjl.reporting.figures.style import Figures, Trace, axis, figure, plain
from pygasjl.reporting.figures.unit_maps import unit_maps
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import handy_unit, heading

_MOST_LINES, _MOST_BARS = 10, 25
#: Columns whose chart would say little more than another's.
_REPEATS = ("arcs.inflow", "arcs.outflow", "arcs.drop_error_limit", "buses.price")
_PROGRESS_KEYS = ("iteration", "round", "seconds")
_COST_KEYS = ("objective", "bound", "cost")


def figures_of(result: Answer, network: Network | None) -> Figures:
    drawn = result_figures(result, None if network is None else Scene(network, result))
    if not drawn:
        raise InputError("there is nothing to draw without the network; give the case to plot()")
    return drawn


def result_figures(result: Answer, scene: Scene | None) -> Figures:
    figures = Figures({"map": network_map(scene)} if scene else {})
    figures.update(unit_maps(result, scene.network.with_fitted_gas) if scene else ())
    hours = period_hours(result)
    for name in result.table_names:
        table = raw_table(result, name)
        for column, values in table.columns.items():
            if not values.size or values.dtype == object or f"{name}.{column}" in _REPEATS:
                continue
            unit, size = handy_unit(result.problem, name, column)
            title, label = f"{name.capitalize()}: {column}", heading(column, unit)
            numbers = values / size
            if not (abs(numbers) > 1e-9).any():
                continue
            if values.ndim == 2 and values.shape[1] > 1:
                figures[f"{name}.{column}"] = _over_time(title, label, table.ids, numbers, hours)
                if column == "linepack":
                    total = np.array(["all pipes"], dtype=object), np.nansum(numbers, axis=0)[None]
                    figures["linepack"] = _over_time("Linepack", label, *total, hours)
            elif (name, column) in (("supplies", "flow"), ("demands", "curtailed")):
                figures[f"{name}.{column}"] = _largest(title, label, table.ids, numbers.ravel())
    figures.update(_history(listed(result, "history")))
    return figures


def _over_time(title: str, label: str, ids: Names, values: Floats, hours: float | None) -> Any:
    """The elements that move most, over the band of all."""
    rows = np.flatnonzero((abs(values) > 1e-9).any(axis=1))
    low, high = np.fmin.reduce(values[rows], axis=1), np.fmax.reduce(values[rows], axis=1)
    chosen = np.sort(rows[np.lexsort((-abs(high), low - high))[:_MOST_LINES]])
    line = {"type": "scatter", "mode": "lines", "x": np.arange(values.shape[1]) * (hours or 1)}
    traces: list[Trace] = []
    if len(rows) > _MOST_LINES:
        title += f" (the {_MOST_LINES} of {len(ids)} that vary most)"
        edge = {**line, "line": {"width": 0}, "name": "range of all", "hoverinfo": "skip"}
        traces += [
            {**edge, "y": np.fmin.reduce(values), "showlegend": False},
            {**edge, "y": np.fmax.reduce(values), "fill": "tonexty", "fillcolor": "#e9edf2"},
        ]
    if np.isnan(values[chosen]).any():  # a value between two gaps would draw no line
        line |= {"mode": "lines+markers"}
    traces += [{**line, "name": plain(ids[row]), "y": values[row]} for row in chosen]
    return figure(
        title,
        traces,
        xaxis=axis("start of period [h]" if hours else "period"),
        yaxis=axis(label),
        showlegend=True,
        legend={"traceorder": "normal"},
        hovermode="x",
    )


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
