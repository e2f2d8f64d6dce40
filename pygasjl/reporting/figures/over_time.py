"""The charts of quantities by period."""

from typing import Any

import numpy as np

from pygasjl.arrays import Floats, Names
from pygasjl.reporting.figures.style import Trace, axis, figure, plain

_MOST_LINES = 10


def _time_axis(hours: float | None) -> dict[str, Any]:
    return axis("start of period [h]" if hours else "period")


def stack(
    title: str, label: str, ids: Names, values: Floats, hours: float | None, unserved: Floats | None
) -> Any:
    """The largest at the bottom, and on top what is `unserved`."""
    sizes = np.abs(values).sum(axis=1)
    rows = np.argsort(-sizes, kind="stable")[: (sizes > 1e-6 * sizes.sum()).sum()]
    named, others = np.split(rows, [_MOST_LINES - (len(rows) > _MOST_LINES)])
    width = hours or 1
    bar = {"type": "bar", "x": np.arange(values.shape[1]) * width, "offset": 0, "width": width}
    traces: list[Trace] = [{**bar, "name": plain(ids[row]), "y": values[row]} for row in named]
    if len(others):
        rest = {"name": f"{len(others)} others", "y": values[others].sum(axis=0)}
        traces.append({**bar, **rest, "marker": {"color": "#cfd6de"}})
    if unserved is not None and unserved.sum() > 1e-6 * sizes.sum():
        hatched = {"color": "#1c2430", "pattern": {"shape": "/"}}
        traces.append({**bar, "name": "unserved", "y": unserved, "marker": hatched})
    layout = {"barmode": "relative", "bargap": 0, "showlegend": True, "hovermode": "x"}
    return figure(title, traces, xaxis=_time_axis(hours), yaxis=axis(label), **layout)


def lines(title: str, label: str, ids: Names, values: Floats, hours: float | None) -> Any:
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
        xaxis=_time_axis(hours),
        yaxis=axis(label),
        showlegend=True,
        legend={"traceorder": "normal"},
        hovermode="x",
    )
