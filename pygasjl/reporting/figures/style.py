"""What all figures share."""

import html
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import plotly.graph_objects as go

Trace: TypeAlias = dict[str, Any]

#: By default Plotly offers a button that uploads the figure, and networks are often confidential.
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}
STATUS_COLOURS = {
    "optimal": "#1b7f4d",
    "feasible": "#1f6fb2",
    "relaxed": "#7a5cb0",
    "approximate": "#a66a00",
    "infeasible": "#c62828",
    "unknown": "#667080",
    "error": "#1c2430",
}


class Figures(dict[str, Any]):
    """Plotly figures by name. A notebook shows them all."""

    def show(self) -> None:
        for figure in self.values():
            figure.show(config=CONFIG)

    def _ipython_display_(self) -> None:
        self.show()


def plain(text: object) -> str:
    """Plotly reads tags and `%{...}` in its labels, but an id is only text."""
    return html.escape(str(text), quote=False).replace("%", "&#37;")


def figure(title: str, traces: Iterable[Mapping[str, Any]], **layout: Any) -> Any:
    usual = {
        "title": {"text": plain(title), "x": 0.01, "font": {"size": 15}},
        "template": "none",
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1c2430"},
        "margin": {"l": 60, "r": 20, "t": 45, "b": 52},
        "height": 330,
    }
    return go.Figure(list(traces), usual | layout)


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": plain(title)}, "automargin": True, "zeroline": False, **more}
