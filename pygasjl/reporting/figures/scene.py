"""A result laid over its network: where each element is, and what the result says of it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pygasjl.arrays import Floats, Names
from pygasjl.errors import InputError
from pygasjl.network.network import Network
from pygasjl.network.tolerances import Tolerances
from pygasjl.reporting.figures.layout import bends, positions
from pygasjl.reporting.figures.style import plain
from pygasjl.results.answer import Answer
from pygasjl.results.table import ResultTable
from pygasjl.results.units import shown, shown_column

ARC_TABLES = ("arcs", "candidates", "compressors", "pipes")  # whose ids are those of arcs


class Scene:
    """Its arcs are the existing ones, and then the candidates that the result knows of."""

    def __init__(self, network: Network, result: Answer) -> None:
        self.network, self.result = network, result
        self._tables = result._tables
        self.place = positions(network)
        for name in self._tables["nodes"].ids if "nodes" in self._tables else ():
            if name not in network.nodes.position:
                raise InputError(f"the result has node {name!r}, which this case has not")
        arcs = {
            name: (kind, tail, head, False)
            for name, kind, tail, head in self._own_arcs(with_candidates=False)
        }
        arcs |= self._candidates()
        self.arc_ids = np.array(list(arcs), dtype=object)
        self.kind = np.array([arc[0] for arc in arcs.values()], dtype=object)
        self.start, self.end = (
            self.place[np.array([arc[side] for arc in arcs.values()], dtype=np.intp)]
            for side in (1, 2)
        )
        self.is_candidate = np.array([arc[3] for arc in arcs.values()], dtype=bool)
        self.middle = (self.start + self.end) / 2 + bends(self.start, self.end)

    def _own_arcs(self, with_candidates: bool) -> list[tuple[Any, ...]]:
        network = self.network
        rows = network.arcs.is_candidate == with_candidates
        columns = (network.arcs.id, network.arcs.kind, network.tail, network.head)
        return list(zip(*(column[rows] for column in columns), strict=True))

    def _candidates(self) -> dict[str, tuple[Any, ...]]:
        """A problem may make up candidates, so the result's table goes before the network's."""
        table = self._tables.get("candidates")
        if table is None or not {"kind", "from", "to"} <= table.columns.keys():
            own = self._own_arcs(with_candidates=True) if self.result.problem == "expansion" else []
            return {name: (*arc, True) for name, *arc in own}
        index, (kinds, tails, heads) = (
            self.network.nodes.index,
            (table.columns[key] for key in ("kind", "from", "to")),
        )
        return {
            name: (str(kind), index(str(tail)), index(str(head)), True)
            for name, kind, tail, head in zip(table.ids, kinds, tails, heads, strict=True)
        }

    @property
    def periods(self) -> int:
        return max((table.periods or 1 for table in self._tables.values()), default=1)

    def column(self, table: str, column: str, ids: Names, period: int) -> NDArray[Any]:
        """Objects, in the order of `ids`; None where the result has no value."""
        values = np.full(len(ids), None, dtype=object)
        if table in self._tables and column in self._tables[table].columns:
            found = self._tables[table]
            by_id = dict(zip(found.ids, _at(found, column, period).tolist(), strict=True))
            values[:] = [by_id.get(name) for name in ids]
        return values

    def numbers(self, table: str, column: str, ids: Names, period: int) -> Floats:
        """In the case's units; NaN where the result has no value."""
        values = self.column(table, column, ids, period)
        found: Floats = np.array(
            [v if isinstance(v, int | float) else np.nan for v in values], dtype=float
        )
        found[:] = shown_column(self.result, table, column)(found)
        return found

    def labels(self, tables: tuple[str, ...], ids: Names, period: int) -> Names:
        """For hovering: each element's id, and all that these tables say of it."""
        lines = [[f"<b>{plain(name)}</b>"] for name in ids]
        for table in tables:
            for column in self._tables[table].columns if table in self._tables else ():
                unit = shown_column(self.result, table, column)
                for line, value in zip(lines, self.column(table, column, ids, period), strict=True):
                    if value is not None and value == value:
                        text = unit.text(value, 6) if isinstance(value, float) else value
                        line.append(plain(f"{column} {text}"))
        return np.array(["<br>".join(line) for line in lines], dtype=object)

    def spot_of(self, finding: Mapping[str, Any]) -> list[float] | None:
        """Where the `element` of a finding is drawn; its `table` tells namesakes apart."""
        element = str(finding.get("element"))
        tables = [self.spots.get(str(finding.get("table")), {}), *self.spots.values()]
        return next((table[element] for table in tables if element in table), None)

    @property
    def least_flow(self) -> float:
        """In the case's unit. Less than this is within the tolerance of none."""
        recorded = self.result.details.get("tolerances")
        flow = recorded.get("kg/s") if isinstance(recorded, dict) else None
        return float(
            shown(self.result, "kg/s")(flow if isinstance(flow, float) else Tolerances.flow)
        )

    @cached_property
    def spots(self) -> dict[str, dict[str, list[float]]]:
        """By table and id, where an element is drawn."""
        network = self.network
        tables = {
            "nodes": (network.nodes.id, self.place),
            "arcs": (self.arc_ids, self.middle),
            "supplies": (network.supplies.id, self.place[network.supply_node]),
            "demands": (network.demands.id, self.place[network.demand_node]),
        }
        spots = {
            table: dict(zip(ids, places.tolist(), strict=True))
            for table, (ids, places) in tables.items()
        }
        groups = {g.id: spots["arcs"][s.arc] for g in network.groups for s in g.settings[:1]}
        return spots | dict.fromkeys(ARC_TABLES, spots["arcs"]) | {"decision_groups": groups}


def _at(table: ResultTable, column: str, period: int) -> NDArray[Any]:
    values = table.columns[column]
    return values[:, min(period, values.shape[1] - 1)] if values.ndim == 2 else values
