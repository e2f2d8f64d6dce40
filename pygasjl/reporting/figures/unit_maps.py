"""The map of each running compressor unit, with its point on it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pygasjl.network.machines import (
    Piston,
    Turbo,
    density,
    fit,
    head,
)
from pygasjl.network.network import Network
from pygasjl.reporting.figures.style import Trace, axis, figure, plain
from pygasjl.results.answer import Answer

_SHOWN = ("flow", "suction", "head", "speed")
_SPEED_LINES, _POINTS = 6, 160


def unit_maps(result: Answer, network: Network) -> Iterator[tuple[str, Any]]:
    table = result._tables.get("machines")
    if table is None or any(
        name not in table.columns or table.columns[name].dtype != float for name in _SHOWN
    ):
        return
    units = {f"{station.id}/{u.id}": u for station in network.machines for u in station.units}
    for row, name in enumerate(table.ids):
        flow, suction, rise, speed = (table.columns[column][row] for column in _SHOWN)
        if isinstance(unit := units.get(name), Turbo):
            traces = _turbo(unit)
        elif isinstance(unit, Piston):
            traces = [_piston(unit, head(network.gas, suction, unit.ratio_max) / 1e3)]
        else:
            continue
        point = {"x": [flow / density(network.gas, suction)], "y": [rise / 1e3], "mode": "markers"}
        marker = {"size": 11, "color": "#e8710a", "line": {"width": 1.5, "color": "white"}}
        traces.append({**point, "marker": marker, "name": plain(f"running at {speed:.0f} /min")})
        axes = {"xaxis": axis("volume flow at suction [m3/s]"), "yaxis": axis("head [kJ/kg]")}
        scatters = [{"type": "scatter", **trace} for trace in traces]
        yield f"machines.{name}", figure(f"Map of {name}", scatters, showlegend=True, **axes)


def _line(name: str, x: Any, y: Any, colour: str, **more: Any) -> Trace:
    return {"x": x, "y": y, "name": name, "mode": "lines", "line": {"color": colour}, **more}


def _piston(unit: Piston, most_head: float) -> Trace:
    low, high = (unit.volume * speed / 60 for speed in (unit.speed_min, unit.speed_max))
    x, y = [low, high, high, low, low], [0, 0, most_head, most_head, 0]
    return _line("speed and ratio limits", x, y, "#667080")


def _turbo(unit: Turbo) -> list[Trace]:
    speeds, ends = (
        np.linspace(unit.speed_min, unit.speed_max, _SPEED_LINES)[:, None],
        unit.volume_flows(),
    )
    flow = np.linspace(0.97 * ends.min(), 1.03 * ends.max(), _POINTS)
    rise = fit(unit.head, flow, speeds)
    inside = (rise <= fit(unit.surge, 0.0, flow)) & (rise >= fit(unit.choke, 0.0, flow).clip(min=0))
    if not inside.any():
        return []
    lines = np.where(inside, rise, np.nan)
    low, high = 0.8 * np.nanmin(lines), 1.1 * np.nanmax(lines)
    traces = [
        _line(f"{speed:.0f} /min", flow, rise, "#9aa5b4", showlegend=k in (0, len(lines) - 1))
        for k, (speed, rise) in enumerate(zip(speeds[:, 0], lines, strict=True))
    ]
    for name, limit, colour in (("surge", unit.surge, "#c62828"), ("choke", unit.choke, "#1f6fb2")):
        rise = fit(limit, 0.0, flow)
        traces.append(
            _line(name, flow, np.where((low <= rise) & (rise <= high), rise, np.nan), colour)
        )
    return traces
