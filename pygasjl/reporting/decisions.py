"""What to build, what runs and what is tight: the lists that lead a summary and a page."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.network.elements import STATIONS
from pygasjl.reporting.terminal import show_table, spells
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import DIAMETER, DIFFERENCE, Shown, shown

_CLOSEST = 5
_PLAIN = Shown("")


class Brief(NamedTuple):
    """Its first column holds ids of `table`, and those after `text_columns` hold figures."""

    title: str
    table: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1


def show_briefs(briefs: Iterable[Brief]) -> None:
    for brief in briefs:
        show_table(brief.title, brief.header, brief.rows, brief.text_columns)


def to_build(result: Answer) -> Iterator[Brief]:
    if not _has(result, "candidates", "built", "kind", "from", "to", "length", "diameter", "cost"):
        return
    offered, arcs = raw_table(result, "candidates"), raw_table(result, "arcs")
    column, flows = offered.columns, dict(zip(arcs.ids, arcs.columns["flow"], strict=True))
    length, diameter, flow = (shown(result, measure) for measure in ("m", DIAMETER, "kg/s"))
    rows = [
        (
            *(offered.ids[k], _kind(column["kind"][k]), column["from"][k], column["to"][k]),
            *(length.figure(column["length"][k]), diameter.figure(column["diameter"][k])),
            *(flow.figure(flows.get(offered.ids[k], np.nan)), f"{column['cost'][k]:.6g}"),
        )
        for k in np.argsort(-column["cost"], kind="stable")
        if column["built"][k]
    ]
    header = ("id", "kind", "from", "to", length.name, diameter.name, flow.name, "cost")
    yield Brief("To build, dearest first", "arcs", header, rows, 4)


def what_runs(result: Answer) -> Iterator[Brief]:
    if not _has(result, "arcs", "kind", "from", "to", "ratio", "state"):
        return
    arcs, nodes = raw_table(result, "arcs"), raw_table(result, "nodes")
    column, flow, pressure = arcs.columns, shown(result, "kg/s"), shown(result, "Pa")
    active = _by_period(column["state"]) == "active"
    largest = np.abs(_by_period(column["flow"])).max(axis=1)
    stations = np.flatnonzero(np.isin(column["kind"], STATIONS))
    ranked = stations[np.lexsort((-largest[stations], ~active.any(axis=1)[stations]))]
    if arcs.periods is not None:
        ratio = np.fmax.reduce(_by_period(column["ratio"]), axis=1)
        rows: list[Sequence[str]] = [
            (
                *(arcs.ids[k], _kind(column["kind"][k]), spells(np.flatnonzero(active[k]))),
                *(flow.figure(largest[k]), _PLAIN.figure(ratio[k])),
            )
            for k in ranked
        ]
        header = ("id", "kind", "runs in periods", f"most, {flow.name}", "highest ratio")
        yield Brief("Stations", "arcs", header, rows, 3)
        return
    at = dict(zip(nodes.ids, nodes.columns["pressure"], strict=True))
    rows = [
        (
            *(arcs.ids[k], _kind(column["kind"][k]), column["state"][k] or ""),
            flow.figure(column["flow"][k]),
            *(pressure.figure(at.get(column[end][k], np.nan)) for end in ("from", "to")),
            _PLAIN.figure(column["ratio"][k]),
        )
        for k in ranked
    ]
    ends = (f"{end}, {pressure.name}" for end in ("from", "to"))
    yield Brief("Stations", "arcs", ("id", "kind", "state", flow.name, *ends, "ratio"), rows, 3)


def what_is_tight(result: Answer) -> Iterator[Brief]:
    if _has(result, "nodes", "pressure_min", "pressure_max", "margin"):
        yield _closest(result)
    if _has(result, "arcs", "from", "to", "velocity", "pressure_drop"):
        yield _fastest(result)


def _closest(result: Answer) -> Brief:
    """A node whose pressure is fixed is left out."""
    nodes, pressure, gap = (
        raw_table(result, "nodes"),
        shown(result, "Pa"),
        shown(result, DIFFERENCE),
    )
    column, rows = nodes.columns, []
    is_fixed = column["pressure_min"] == column["pressure_max"]
    margin = np.where(is_fixed[:, None], np.nan, _by_period(column["margin"]))
    for k, period in _least(margin):
        at = _by_period(column["pressure"])[k, period]
        side = "max" if column["pressure_max"][k] - at <= margin[k, period] else "min"
        owner = column[f"{side}_set_by"][k] if f"{side}_set_by" in column else None
        rows.append(
            (
                *(nodes.ids[k], f"pressure_{side}" + (f" of {owner}" if owner else "")),
                *(pressure.figure(column[f"pressure_{side}"][k]), pressure.figure(at)),
                gap.figure(round(margin[k, period])),  # to the pascal
                *([str(period)] if nodes.periods else []),
            )
        )
    header = ["node", "limit", f"at, {pressure.name}", f"has, {pressure.name}"]
    header += [f"margin, {gap.name}", *(["period"] if nodes.periods else [])]
    return Brief("Closest to a pressure limit", "nodes", header, rows, 2)


def _fastest(result: Answer) -> Brief:
    arcs, gap = raw_table(result, "arcs"), shown(result, DIFFERENCE)
    column = arcs.columns
    velocity, drop = _by_period(column["velocity"]), _by_period(column["pressure_drop"])
    rows = [
        (
            *(arcs.ids[k], column["from"][k], column["to"][k]),
            *(f"{velocity[k, period]:.1f}", gap.figure(drop[k, period])),
            *([str(period)] if arcs.periods else []),
        )
        for k, period in _least(-velocity)
    ]
    header = ["pipe", "from", "to", "m/s", f"drop, {gap.name}", *["period"] * bool(arcs.periods)]
    return Brief("Fastest gas", "arcs", header, rows, 3)


def _least(values: Floats) -> list[tuple[int, int]]:
    """The few rows with the least values, each with the period of its least."""
    known = np.where(np.isnan(values), np.inf, values)
    ranked = np.argsort(known.min(axis=1), kind="stable")[:_CLOSEST].tolist()
    return [(k, int(known[k].argmin())) for k in ranked if np.isfinite(known[k].min())]


def _by_period(values: np.ndarray) -> np.ndarray:
    return values if values.ndim == 2 else values[:, None]


def _has(result: Answer, table: str, *columns: str) -> bool:
    """A result of an earlier release lacks some."""
    return table in result.table_names and raw_table(result, table).columns.keys() >= {*columns}


def _kind(name: object) -> str:
    return str(name).replace("_", " ")
