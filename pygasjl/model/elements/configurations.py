"""Stations with maps: a binary for each configuration, which connects units to the station's ends.

A configuration has its own pressures and flows, all 0 unless it is chosen. That gives the convex
hull of the choice.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.circuit import Circuit, Running
from pygasjl.model.circuit.equipment import equipment
from pygasjl.model.circuit.unit_cover import COORDINATES, FLOW, LEEWAY
from pygasjl.model.circuit.unit_range import UnitRange
from pygasjl.model.elements.pipes import add_pressures
from pygasjl.model.elements.pressure_cuts import add_pressure_cuts
from pygasjl.model.elements.ratings import SPARE
from pygasjl.model.elements.switches import Switches
from pygasjl.model.elements.units import Units, add_units
from pygasjl.optimise.program.builder import Builder, Term

INF = np.inf


@dataclass(frozen=True, eq=False)
class Configurations:
    circuit: Circuit
    mode: Indices  # by configuration, as are the next two
    name: list[str]
    chosen: Indices
    units: Units
    slots: Indices  # pairs of a configuration and one of its units

    def running(self, x: Floats) -> tuple[Running, ...]:
        scale, found = self.circuit.scale, []
        for c, k in self.slots[x[self.chosen[self.slots[:, 0]]] > 0.5]:
            unit, at = self.units.ranges[k].unit, self.units.variable
            found.append(
                Running(
                    self._station(c),
                    self.name[c],
                    unit.id,
                    scale.flow * x[at["flow"][k]],
                    scale.pressure * x[at["suction"][k]],
                    scale.pressure * x[at["discharge"][k]],
                    np.clip(unit.speed_max * x[at["speed"][k]], unit.speed_min, unit.speed_max),
                )
            )
        return tuple(found)

    def fill_in(self, x: Floats, running: tuple[Running, ...], is_active: Floats) -> None:
        """Sets the binaries and the units' main values as in `running`; `is_active` is by mode."""
        scale, at = self.circuit.scale, self.units.variable
        given = {(each.station, each.configuration, each.unit): each for each in running}
        x[self.chosen] = x[self.units.on] = 0
        for name, variables in at.items():
            x[variables] = self.units.ghost[name]
        for c, k in self.slots:
            unit = self.units.ranges[k].unit
            was = given.get((self._station(c), self.name[c], unit.id))
            if was and is_active[self.mode[c]]:
                x[self.chosen[c]] = x[self.units.on[k]] = 1
                x[[variables[k] for variables in at.values()]] = np.nan
                x[at["flow"][k]] = was.flow / scale.flow
                x[at["speed"][k]] = was.speed / unit.speed_max
                x[at["suction"][k]] = was.suction / scale.pressure
                x[at["discharge"][k]] = was.discharge / scale.pressure

    def _station(self, configuration: int) -> str:
        number = int(self.circuit.modes.station[self.mode[configuration]])
        return self.circuit.stations[number].id


class _Wiring(NamedTuple):
    """A slot is a unit in a stage. A level lies before a stage, or after the last."""

    ranges: list[UnitRange]  # by unit
    station: list[int]
    layout: Indices  # by slot, as are the next two
    unit: Indices
    before: Indices  # its level
    level_layout: Indices

    @classmethod
    def of(cls, layouts: list[tuple[int, list[list[UnitRange]]]]) -> "_Wiring":
        place: dict[tuple[int, UnitRange], int] = {}
        slots, levels = [], list[int]()
        for layout, (station, stages) in enumerate(layouts):
            for level, stage in enumerate(stages, len(levels)):
                slots += [
                    (layout, place.setdefault((station, u), len(place)), level) for u in stage
                ]
            levels += [layout] * (len(stages) + 1)
        own, unit, before = np.array(slots).T
        ranges, stations = [found for _, found in place], [station for station, _ in place]
        return cls(ranges, stations, own, unit, before, np.array(levels))

    def limits(self, axis: int) -> Floats:
        """By slot, the least and most of one of the `COORDINATES`."""
        return np.array([each.box[:, axis] for each in self.ranges])[self.unit].T


def add_configurations(
    builder: Builder, circuit: Circuit, switches: Switches, flow: Indices
) -> Configurations | None:
    """The circuit has been through `with_machine_limits`. None if no mode has maps."""
    modes = circuit.modes
    rows = np.flatnonzero(modes.station >= 0)
    every = [(s, *each) for s, row in enumerate(rows) for each in equipment(circuit, int(row))]
    on = switches.chosen[rows]
    one = builder.equal("one_configuration", [(-1, on)])
    if not every:
        return None
    owner, chosen = np.array([s for s, _, _ in every]), builder.binaries("layout", len(every))
    builder.add(one[owner], (1, chosen))
    wiring = _Wiring.of([(station, stages) for station, _, stages in every])
    units = add_units(builder, wiring.ranges)
    builder.add(builder.equal("unit_on", [(-1, units.on)])[wiring.unit], (1, chosen[wiring.layout]))

    carried = _add_shares(builder, wiring, units, chosen)
    _link_flows(builder, circuit, switches.chosen, flow, rows, owner, carried)
    outer = np.array([switches.inlet, switches.outlet])[:, rows]
    shift = np.array([-modes.loss_in, modes.loss_out])[:, rows]
    potentials, pressures = _add_behind_losses(builder, circuit, on, outer, shift)
    for name, ends in (("inlet", potentials), ("suction", pressures)):
        outermost = _add_levels(builder, wiring, units, chosen, name)
        for side, limit in ((1, builder.lower[ends]), (-1, builder.upper[ends])):
            terms: list[Term] = [(side, ends), (side * limit, on)]
            link = builder.rows(f"{name}_link_{side}", side * limit, terms, INF)
            builder.add(link[:, owner], (-side, outermost))

    most = modes.power_max[rows] * (1 + LEEWAY) / circuit.scale.shaft_power
    builder.add(builder.rows("station_power", -INF, [], most)[wiring.station], (1, units.drawn))
    names = [configuration.id for _, configuration, _ in every]
    slots = np.array([wiring.layout, wiring.unit]).T
    return Configurations(circuit, rows[owner], names, chosen, units, slots)


def _add_shares(builder: Builder, wiring: _Wiring, units: Units, chosen: Indices) -> Indices:
    """Returns each configuration's flow, which every one of its stages splits among its units."""
    low, high = wiring.limits(FLOW)
    share = _add_parts(builder, "share", chosen[wiring.layout], low, high)
    builder.add(units.tie(builder, "flow")[wiring.unit], (1, share))
    carried = builder.variables("layout_flow", 0.0, np.bincount(wiring.layout, high))
    levels, stage = np.unique(wiring.before, return_inverse=True)
    stages = builder.equal("stage", [(-1, carried[wiring.level_layout[levels]])])
    builder.add(stages[stage], (1, share))
    return carried


def _add_levels(
    builder: Builder, wiring: _Wiring, units: Units, chosen: Indices, name: str
) -> Indices:
    """For the coordinate `name` before a unit, and the next one after it.

    Returns the first and the last level of each configuration.
    """
    axis, layout = COORDINATES.index(name), wiring.level_layout
    least, most = np.zeros(len(layout)), np.full(len(layout), INF)
    for side in (0, 1):
        low, high = wiring.limits(axis + side)
        np.maximum.at(least, wiring.before + side, low)
        np.minimum.at(most, wiring.before + side, high)
    level = _add_parts(builder, f"{name}_level", chosen[layout], least, most)
    for side in (0, 1):
        tied = units.tie(builder, COORDINATES[axis + side])
        builder.add(tied[wiring.unit], (1, level[wiring.before + side]))
    first = np.searchsorted(layout, np.arange(len(chosen)))
    return level[np.array([first, np.append(first[1:], len(layout)) - 1])]


def _add_parts(builder: Builder, name: str, on: Indices, least: Floats, most: Floats) -> Indices:
    part = builder.variables(name, 0.0, most)
    builder.rows(f"{name}_min", 0, [(1, part), (-least, on)], INF)
    builder.rows(f"{name}_max", -INF, [(1, part), (-most, on)], 0)
    return part


def _add_behind_losses(
    builder: Builder, circuit: Circuit, on: Indices, outer: Indices, shift: Floats
) -> tuple[Indices, Indices]:
    """The potentials and the pressures that are `shift` higher than at `outer`, while `on`."""
    has, inner, curve = shift != 0, outer.copy(), circuit.potential
    on, shift = np.broadcast_to(on, has.shape)[has], shift[has]
    low, high = (
        curve((curve.pressures(end[outer[has]]) + shift).clip(min=0))
        for end in (builder.lower, builder.upper)
    )
    inner[has] = builder.variables("behind_loss", (1 - SPARE) * low, (1 + SPARE) * high)
    ends = np.array([inner, outer])
    pressure = add_pressures(builder, "station_pressure", curve, ends)
    builder.implies("loss", on, shift, [(1, pressure[0][has]), (-1, pressure[1][has])], shift)
    for side in (1, -1):
        weights = side * np.outer([1.0, -1.0], np.ones(len(on)))
        add_pressure_cuts(
            builder, curve, on, ends[:, has], weights, side * shift, f"loss_cut_{side}"
        )
    return inner, pressure[0]


def _link_flows(
    builder: Builder,
    circuit: Circuit,
    chosen: Indices,
    flow: Indices,
    rows: Indices,
    owner: Indices,
    carried: Indices,
) -> None:
    """An arc's flow is its configurations', or else within the range of another mode."""
    modes = circuit.modes
    sign = modes.sign[rows]
    is_other = (modes.edge[rows, None] == modes.edge) & (rows[:, None] != np.arange(len(modes)))
    station, other = np.nonzero(is_other)
    for name, side, limit in (("min", 1, modes.flow_min), ("max", -1, modes.flow_max)):
        link = builder.rows(f"layout_flow_{name}", 0, [(side, flow[modes.edge[rows]])], INF)
        builder.add(link[owner], (-side * sign[owner], carried))
        builder.add(link[station], (-side * limit[other], chosen[other]))
