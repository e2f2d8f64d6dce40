"""The figures of an N-1 study. Its rows come ranked, with the shortfall in the unit to be shown."""

from typing import Any

import numpy as np
import pandas as pd

from pygasjl.reporting.figures.network_map import network_map
from pygasjl.reporting.figures.scene import Scene
from pygasjl.reporting.figures.style import Trace, axis, figure, plain
from pygasjl.reporting.outages import is_open
from pygasjl.results.units import heading

_MOST_BARS, _NUMBERED = 20, 10
_SHORT, _OTHER, _OPEN = "#c62828", "#ef7d00", "#7a5cb0"


def outage_map(scene: Scene, rows: pd.DataFrame, spots: list[Any], unit: str) -> Any:
    """Each element is marked for its worst row, by a circle whose area grows with the shortfall."""
    drawing = network_map(scene)
    drawing.update_traces(opacity=0.7)
    rows = rows.assign(spot=pd.Series(spots, rows.index, dtype=object))
    rows = rows[rows["spot"].notna()].drop_duplicates("outage")
    is_short, kind = rows["shortfall"] > 0, drawing.data[0].type
    size = 7 + 30 * np.sqrt(rows["shortfall"].fillna(0) / (rows["shortfall"].max() or 1))
    classes = {
        "gas is lost": (is_short, _SHORT),
        "infeasible otherwise": (~is_short & (rows["status"] == "infeasible"), _OTHER),
        "not settled": (is_open(rows), _OPEN),
    }
    for name, (chosen, colour) in classes.items():
        if len(part := rows[chosen]):
            marker = {"size": size[chosen].fillna(7).to_numpy(), "color": colour, "opacity": 0.6}
            marker["line"] = {"color": "white", "width": 1}
            drawing.add_trace(_marks(kind, name, part, unit) | {"marker": marker})
    worst = rows[is_short][["rank", "outage", "spot"]][:_NUMBERED]
    numbers = [
        {"x": spot[0], "y": spot[1], "text": f"{rank}. {plain(name)}", "font": {"size": 11}}
        | {"ax": 65 * np.cos(2.4 * rank), "ay": 45 * np.sin(2.4 * rank), "arrowwidth": 1}
        | {"bgcolor": "rgba(255,255,255,0.8)"}
        for rank, name, spot in worst.itertuples(index=False)
    ]
    return drawing.update_layout(title_text="Outages, the worst by rank", annotations=numbers)


def _marks(kind: str, name: str, rows: pd.DataFrame, unit: str) -> Trace:
    x, y = np.array(rows["spot"].tolist()).T
    labels = [
        f"<b>{rank}. {plain(outage)}</b><br>"
        + (f"{short:.5g} {plain(unit)} short" if short > 0 else status)
        for rank, outage, status, short in rows[
            ["rank", "outage", "status", "shortfall"]
        ].itertuples(index=False)
    ]
    style = {"type": kind, "mode": "markers", "hoverinfo": "text"}
    return {**style, "name": name, "x": x, "y": y, "hovertext": labels}


def ranking(title: str, label: str, unit: str, values: "pd.Series[float]") -> Any:
    """The largest first. `values` are by name."""
    values = values.sort_values(ascending=False, kind="stable")
    if len(values) > _MOST_BARS:
        title += f" (the {_MOST_BARS} largest of {len(values)})"
    top = values[:_MOST_BARS]
    bars = {"type": "bar", "orientation": "h", "marker": {"color": _SHORT}}
    return figure(
        title,
        [bars | {"y": [plain(name) for name in top.index], "x": top.to_numpy()}],
        height=max(200, 100 + 19 * len(top)),
        xaxis=axis(heading(label, unit)),
        yaxis=axis("", type="category", autorange="reversed", dtick=1, ticksuffix=" "),
    )
