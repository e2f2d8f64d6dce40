"""The map: pressure, flow and its direction, station states, new builds and conflicts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.network.elements import SWITCHES
from pygasjl.reporting.figures.findings import curtailment, listed
from pygasjl.reporting.figures.layout import label_sides
from pygasjl.reporting.figures.scene import ARC_TABLES, Scene
from pygasjl.reporting.figures.style import Trace, figure, plain
from pygasjl.results.units import heading, shown, shown_column

_WEBGL_FROM = 1000  # nodes; SVG is sharper, but slow to move with more
_NAMED_UP_TO = 30  # nodes
_MOST_FRAMES, _MOST_DRAWN = 96, 60_000  # elements in all frames, which bounds the page's size
_WIDTHS = (1.2, 2.2, 3.4, 5.0)
_PIPE, _IDLE, _OUT = "#6d8299", "#cfd6de", "#1c2430"
_SYMBOLS = {"compressor": "diamond", "control_valve": "square", "valve": "hourglass"}
_STATE_COLOURS = {"active": "#ef7d00", "bypass": "#ffffff", "open": "#ffffff", "closed": "#1c2430"}
_NODE_SCALES = {"pressure": "Viridis", "price": "Plasma"}


def network_map(scene: Scene) -> Any:
    """With a slider over the periods, where there are several."""
    drawn = len(scene.place) + len(scene.arc_ids)
    count = max(1, min(scene.periods, _MOST_FRAMES, _MOST_DRAWN // drawn))
    periods = np.linspace(0, scene.periods - 1, count).round().astype(int).tolist()
    painter = _Painter(scene, periods)
    frames = [list(painter.traces(period)) for period in periods]
    used = [k for k in range(len(frames[0])) if any(len(frame[k]["x"]) for frame in frames)]
    frames = [[frame[k] for k in used] for frame in frames]
    shades = [k for k, trace in enumerate(frames[0]) if trace["name"] in _NODE_SCALES]
    first = [trace | {"visible": k not in shades[1:]} for k, trace in enumerate(frames[0])]
    wide, tall = np.ptp(scene.place, axis=0)
    drawing = figure(
        "Network",
        first,
        height=int(np.clip(250 + 1000 * tall / max(wide, 1e-9), 420, 720)),
        margin={"l": 10, "r": 10, "t": 45, "b": 10},
        xaxis={"visible": False},
        yaxis={"visible": False, "scaleanchor": "x"},
        dragmode="pan",
        hovermode="closest",
        showlegend=True,
        legend={"orientation": "h", "y": 0, "yanchor": "top"},
        updatemenus=[_shade_buttons(first, shades)] if len(shades) > 1 else [],
        sliders=[_slider(periods)] if count > 1 else [],
    )
    if count > 1:
        drawing.frames = [{"name": str(p), "data": f} for p, f in zip(periods, frames, strict=True)]
    return drawing


def _shade_buttons(traces: list[Trace], shades: list[int]) -> dict[str, Any]:
    buttons = [
        {
            "label": traces[chosen]["name"],
            "method": "restyle",
            "args": [{"visible": [k == chosen for k in shades]}, shades],
        }
        for chosen in shades
    ]
    corner = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "top"}
    return {"type": "buttons", "direction": "right", "buttons": buttons, **corner}


def _slider(periods: list[int]) -> dict[str, Any]:
    at_once = {"mode": "immediate", "frame": {"duration": 0}, "transition": {"duration": 0}}
    steps = [{"label": str(p), "method": "animate", "args": [[str(p)], at_once]} for p in periods]
    return {"steps": steps, "currentvalue": {"prefix": "period "}, "pad": {"t": 55, "b": 10}}


class _Painter:
    """Gives the same list of traces for every period, on scales that hold for all of them."""

    def __init__(self, scene: Scene, periods: list[int]) -> None:
        self.scene, self.nodes = scene, scene.network.nodes.id
        self.flow_unit = shown(scene.result, "kg/s").name
        self.kind = "scattergl" if len(self.nodes) >= _WEBGL_FROM else "scatter"
        self.size = float(np.interp(np.log10(len(self.nodes)), [1.3, 2.7, 3.6], [12, 6, 4]))
        self.largest_flow = max(
            scene.least_flow, *(abs(self._flow(p)).max(initial=0) for p in periods)
        )
        is_named = len(self.nodes) <= _NAMED_UP_TO
        self.sides = label_sides(scene.place, scene.start, scene.end) if is_named else []
        self.ranges = {}
        for column in _NODE_SCALES:
            values = np.array([scene.numbers("nodes", column, self.nodes, p) for p in periods])
            if len(known := values[np.isfinite(values)]):
                self.ranges[column] = known.min(), max(known.max(), known.min() + 1e-3)

    def _flow(self, period: int) -> Floats:
        return np.nan_to_num(self.scene.numbers("arcs", "flow", self.scene.arc_ids, period))

    def traces(self, period: int) -> Iterator[Trace]:
        scene = self.scene
        is_built = scene.numbers("candidates", "built", scene.arc_ids, period) > 0.5
        exists = ~scene.is_candidate | is_built
        labels = scene.labels(ARC_TABLES, scene.arc_ids, period)
        yield self._lines("candidate", ~exists, "#9aa7b5", 1.2, dash="dash")
        yield self._lines("built", is_built, "#3ecf7a", 11)
        absent = listed(scene.result, "out_of_service")
        is_out = np.isin(
            scene.arc_ids, [str(e.get("element")) for e in absent if e.get("table") == "arcs"]
        )
        exists &= ~is_out
        yield self._lines("absent", is_out, _OUT, 1.5, dash="dot") | {"showlegend": False}
        yield from self._arcs(period, exists, labels)
        yield self._supplying(period)
        yield from self._nodes(period)
        yield from self._stations(period, exists, labels)
        short = [
            {"element": name, "table": "demands", "value": flow, "unit": self.flow_unit}
            for name, flow in curtailment(scene.result).items()
        ]
        yield self._flagged("curtailed", short, "#c026d3", 9)
        yield self._flagged("out of service", absent, _OUT, 9)
        yield self._flagged("bottleneck", listed(scene.result, "bottlenecks")[:10], "#ef7d00", 17)
        yield self._flagged("conflict", listed(scene.result, "cause"), "#d50000", 17)

    def _lines(self, name: str, rows: Mask, colour: str, width: float, **more: Any) -> Trace:
        corners = [self.scene.start[rows], self.scene.middle[rows], self.scene.end[rows]]
        return self._paths(name, corners, color=colour, width=width, **more)

    def _paths(self, name: str, corners: list[Floats], **line: Any) -> Trace:
        x, y = np.stack([*corners, np.full_like(corners[0], np.nan)], axis=1).reshape(-1, 2).T
        kind = {"type": self.kind, "mode": "lines", "hoverinfo": "skip"}
        return {**kind, "name": name, "x": x, "y": y, "line": line}

    def _markers(self, name: str, places: Floats, labels: Names, **marker: Any) -> Trace:
        x, y = places.reshape(-1, 2).T
        kind = {"type": self.kind, "mode": "markers", "hoverinfo": "text"}
        return {**kind, "name": name, "x": x, "y": y, "hovertext": list(labels), "marker": marker}

    def _arcs(self, period: int, exists: Mask, labels: Names) -> Iterator[Trace]:
        scene, flow = self.scene, self._flow(period)
        share, flows = abs(flow) / self.largest_flow, abs(flow) > scene.least_flow
        idle = ("no flow", _IDLE) if self.ranges else ("arc", _PIPE)
        yield self._lines(idle[0], exists & ~flows, idle[1], 1.2)
        band = np.minimum(np.sqrt(share) * len(_WIDTHS), len(_WIDTHS) - 1).astype(int)
        for number, width in enumerate(_WIDTHS):
            top = self.largest_flow * ((number + 1) / len(_WIDTHS)) ** 2
            name = f"up to {float(f'{top:.3g}'):g} {plain(self.flow_unit)}"
            yield self._lines(name, flows & (band == number), _PIPE, width)
        is_switch = np.isin(scene.kind, SWITCHES) & exists
        yield self._arrows(np.sign(flow) * flows, is_switch)
        unseen = self._markers("arcs", scene.middle[~is_switch], labels[~is_switch], opacity=0)
        yield unseen | {"showlegend": False}

    def _arrows(self, sign: Floats, is_switch: Mask) -> Trace:
        """Drawn as lines, so that they grow with the zoom and never hide a short arc."""
        scene = self.scene
        along = (scene.end - scene.start) * sign[:, None]
        length = np.linalg.norm(along, axis=1, keepdims=True)
        rows = length[:, 0] > 0
        centre = (scene.middle + 0.3 * along * is_switch[:, None])[rows]  # past a switch's symbol
        reach = 0.008 * np.ptp(scene.place, axis=0).max()
        ahead = along[rows] * np.minimum(0.12, reach / length[rows])
        aside = ahead[:, ::-1] * [1, -1]
        corners = [centre - ahead + aside, centre + ahead, centre - ahead - aside]
        return self._paths("direction", corners, color="#33445a", width=1.5) | {"showlegend": False}

    def _nodes(self, period: int) -> Iterator[Trace]:
        scene = self.scene
        labels = scene.labels(("nodes",), self.nodes, period)
        shades: dict[str, dict[str, Any]] = {
            column: {
                "color": scene.numbers("nodes", column, self.nodes, period),
                "colorscale": _NODE_SCALES[column],
                "cmin": low,
                "cmax": high,
                "colorbar": {
                    "title": {
                        "text": heading(column, shown_column(scene.result, "nodes", column).name)
                    }
                    | {"side": "right"},
                    "thickness": 12,
                    "len": 0.7,
                    "outlinewidth": 0,
                },
            }
            for column, (low, high) in self.ranges.items()
        }
        for name, shade in (shades or {"nodes": {"color": _PIPE}}).items():
            trace = self._markers(name, scene.place, labels, size=self.size, **shade)
            if self.sides:
                trace |= {"mode": "markers+text", "text": [plain(n) for n in self.nodes]}
                trace |= {"textposition": self.sides, "textfont": {"size": 10}}
            yield trace | {"showlegend": False}

    def _supplying(self, period: int) -> Trace:
        scene, network = self.scene, self.scene.network
        rows = scene.numbers("supplies", "flow", network.supplies.id, period) > scene.least_flow
        labels = scene.labels(("supplies",), network.supplies.id[rows], period)
        places = scene.place[network.supply_node[rows]]
        return self._ring("supplying", places, labels, "#1f6fb2", self.size + 8)

    def _ring(self, name: str, places: Floats, labels: Names, colour: str, size: float) -> Trace:
        outline = {"color": colour, "width": 2.5}
        return self._markers(name, places, labels, size=size, color="rgba(0,0,0,0)", line=outline)

    def _stations(self, period: int, exists: Mask, labels: Names) -> Iterator[Trace]:
        scene = self.scene
        state = scene.column("arcs", "state", scene.arc_ids, period)
        state[~np.isin(state, list(_STATE_COLOURS))] = ""
        for kind, symbol in _SYMBOLS.items():
            for word, colour in {**_STATE_COLOURS, "": _IDLE}.items():
                rows = exists & (scene.kind == kind) & (state == word)
                yield self._markers(
                    f"{kind.replace('_', ' ')} {word}".strip(),
                    scene.middle[rows],
                    labels[rows],
                    symbol=symbol,
                    size=self.size + (4 if kind == "compressor" else 1),
                    color=colour,
                    line={"color": "#1c2430", "width": 1},
                )

    def _flagged(self, name: str, findings: list[dict[str, Any]], colour: str, grow: int) -> Trace:
        places, labels = [], []
        for finding in findings:
            if spot := self.scene.spot_of(finding):
                parts = (finding.get(key) for key in ("limit", "value", "unit"))
                what = " ".join(
                    f"{p:.6g}" if isinstance(p, float) else plain(p) for p in parts if p is not None
                )
                places.append(spot)
                labels.append(
                    f"<b>{plain(finding['element'])}</b><br>{name}: {what}".removesuffix(": ")
                )
        return self._ring(
            name, np.array(places), np.array(labels, dtype=object), colour, self.size + grow
        )
