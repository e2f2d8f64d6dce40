"""What is changed in a case: in its network, and so in each of its nominations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pygasjl.errors import InputError, located
from pygasjl.network.case import Case
from pygasjl.network.elements import Demands, Supplies
from pygasjl.network.gas import Gas
from pygasjl.network.horizon import Horizon
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.network.operation import Operation
from pygasjl.network.outage import Element, SomeTable, network_without, rows_among
from pygasjl.network.power import PowerGrid
from pygasjl.network.storage import Compressors, Storage, Switching, compressor_rows, valve_rows
from pygasjl.network.table import NO_LIMIT, Table
from pygasjl.notes import warn

#: By id and column, in SI units.
Rows: TypeAlias = Mapping[str, Mapping[str, Any]]
#: By table, with those of all kinds of arc as `arcs`.
Changes: TypeAlias = Mapping[str, Rows]

_OF_NETWORK = ("nodes", "arcs", "supplies", "demands")
OF_GRID = ("buses", "lines", "dc_lines", "generators", "loads")


def rows_of(table: Table) -> dict[str, dict[str, Any]]:
    columns = {name: values.tolist() for name, values in table.columns().items()}
    return {name: {c: v[k] for c, v in columns.items()} for k, name in enumerate(table.id)}


def with_rows(table: SomeTable, changes: Rows) -> SomeTable:
    """Validated. An id that it lacks is a new row, at the end."""
    if not changes:
        return table
    rows = rows_of(table)
    for name, values in changes.items():
        rows[name] = {**rows.get(name, {"id": name}), **values}
    return table.from_rows(list(rows.values()))


def overruled(nomination: Nomination, network: Network, changes: Changes) -> Nomination:
    """With these values in place of its own."""
    limits, set_points = dict(nomination.node_limits), nomination.pressure_set.copy()
    for name, values in changes.get("nodes", {}).items():
        row, nodes = network.nodes.index(name), network.nodes
        low, high = limits.get(name, (nodes.pressure_min[row], nodes.pressure_max[row]))
        wanted = (
            float(values.get("pressure_min", low)),
            min(float(values.get("pressure_max", high)), NO_LIMIT),
        )
        if wanted[0] > wanted[1]:
            raise InputError(f"{nodes.label(row)}: lower pressure limit above upper")
        if wanted != (low, high):
            limits[name] = wanted
    for name, values in changes.get("arcs", {}).items():
        if "pressure_set" in values and name in network.arcs.position:
            set_points[network.arcs.index(name)] = np.nan

    def changed(table: SomeTable, name: str) -> SomeTable:
        return with_rows(
            table, {k: v for k, v in changes.get(name, {}).items() if k in table.position}
        )

    return replace(
        nomination,
        supplies=changed(nomination.supplies, "supplies"),
        demands=changed(nomination.demands, "demands"),
        node_limits=limits,
        pressure_set=set_points,
    ).validated(network)


def edited(case: Case, for_gas: Callable[[Gas], Changes]) -> Case:
    """A volume or an energy weighs differently in a nomination that has a gas of its own."""
    changes = for_gas(case.network.gas)
    tables = {n: with_rows(getattr(case.network, n), changes.get(n, {})) for n in _OF_NETWORK}
    return _on(replace(case.network, **tables).validated(), case, changes, for_gas)


def without(case: Case, absent: frozenset[Element]) -> Case:
    if shut := fuel_demands(case, absent):
        case = edited(case, partial(_shut, shut))
    absent -= {Element("demands", name) for name in shut}
    return _on(network_without(case.network, absent), case, {}, None) if absent else case


def fuel_demands(case: Case, absent: frozenset[Element]) -> list[str]:
    """Those of them that a generator refers to. They stay, with no flow."""
    grid = case.section(PowerGrid) or PowerGrid.empty()
    return sorted(
        e.id for e in absent if e.table == "demands" and e.id in grid.generators.gas_demand
    )


def _shut(demands: list[str], _: Gas) -> Changes:
    return {"demands": {name: {"flow_min": 0.0, "flow_max": 0.0} for name in demands}}


def _on(
    network: Network, case: Case, changes: Changes, for_gas: Callable[[Gas], Changes] | None
) -> Case:
    loaders = {
        name: _Edited(load, case.network, network, for_gas) for name, load in case.loaders.items()
    }
    sections = {}
    for key, section in case.sections.items():
        with located(key):
            sections[key] = _section(section, network, changes)
            if isinstance(grid := sections[key], PowerGrid):
                horizon = case.section(Horizon) or Horizon(1)
                horizon.factors([*grid.loads.profile, *grid.generators.profile])
    # Read again, the file would give the case as it was before.
    return replace(case, network=network, loaders=loaders, sections=sections, read_again=None)


@dataclass(frozen=True, eq=False)
class _Edited:
    """The loader of a nomination that was written for the network `before`."""

    load: Callable[[], Nomination]
    before: Network
    network: Network
    for_gas: Callable[[Gas], Changes] | None

    def __call__(self) -> Nomination:
        nomination = self.load()
        with located(f"nomination {nomination.name!r}"):
            changes = self.for_gas(nomination.gas or self.network.gas) if self.for_gas else {}
            return overruled(nomination.moved(self.before, self.network), self.network, changes)


class NewGas(NamedTuple):
    """With the factors on flows in kg/s, and on prices per kg."""

    gas: Gas
    flow: float
    price: float

    def terminals(self, owner: Network | Nomination) -> tuple[Supplies, Demands]:
        supplies, demands = owner.supplies.scaled(self.flow), owner.demands.scaled(self.flow)
        return (
            replace(supplies, cost=self.price * supplies.cost),
            replace(demands, value=self.price * demands.value),
        )


def with_new_gas(case: Case, change: Callable[[Gas], NewGas]) -> Case:
    network = case.network
    new, arcs = change(network.gas), network.arcs
    if (new.flow, new.price) != (1, 1) and case.sections.keys() - {"horizon"}:
        warn("gas: stores, linepack and the generators' fuel keep their figures in kg")
    arcs = replace(arcs, flow_min=new.flow * arcs.flow_min, flow_max=new.flow * arcs.flow_max)
    supplies, demands = new.terminals(network)
    return replace(
        case,
        network=replace(network, gas=new.gas, arcs=arcs, supplies=supplies, demands=demands),
        loaders={name: _Regassed(load, network.gas, change) for name, load in case.loaders.items()},
        read_again=None,
    )


@dataclass(frozen=True, eq=False)
class _Regassed:
    """The loader of a nomination, which may have a gas of its own in place of the `usual` one."""

    load: Callable[[], Nomination]
    usual: Gas
    change: Callable[[Gas], NewGas]

    def __call__(self) -> Nomination:
        nomination = self.load()
        new = self.change(nomination.gas or self.usual)
        supplies, demands = new.terminals(nomination)
        gas = nomination.gas and new.gas
        return replace(nomination, supplies=supplies, demands=demands, gas=gas)


def _section(section: object, network: Network, changes: Changes) -> object:
    if isinstance(section, PowerGrid):
        tables = {n: with_rows(getattr(section, n), changes.get(n, {})) for n in OF_GRID}
        return replace(section, **tables).validated(network)
    if isinstance(section, Storage):
        return _storage(section, network, changes)
    if isinstance(section, Operation):
        return replace(
            section,
            pipes=rows_among(section.pipes, network.arcs.position),
            stations=rows_among(section.stations, network.arcs.position),
            supplies=rows_among(section.supplies, network.supplies.position),
        )
    assert isinstance(section, Horizon)
    return replace(
        section,
        demands={k: v for k, v in section.demands.items() if k in network.demands.position},
        supplies={k: v for k, v in section.supplies.items() if k in network.supplies.position},
    )


def _storage(storage: Storage, network: Network, changes: Changes) -> Storage:
    """Its compressors repeat some of the arcs' columns, which must follow an edit."""
    stores, arcs = with_rows(storage.stores, changes.get("stores", {})), changes.get("arcs", {})
    network.nodes.resolve(stores.node, stores.label)
    compressors, valves = rows_of(storage.compressors), rows_of(storage.valves)
    stations = [
        row | compressors.get(name, {}) | {k: v for k, v in row.items() if k in arcs.get(name, ())}
        for name, row in compressor_rows(network).items()
    ]
    switches = [valves.get(name, row) for name, row in valve_rows(network).items()]
    return replace(
        storage,
        stores=stores,
        compressors=Compressors.from_rows(stations),
        valves=Switching.from_rows(switches),
    )
