"""Stations with maps: a binary for each configuration, which connects units to the station's ends.

A configuration has its own pressures and flows, all 0 unless it is chosen. That gives the convex
hull of the choice.
"""

from dataclasses import dataclass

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
                    self.circuit.stations[self.circuit.modes.station[self.mode[c]]].id,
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
        scale, given = (
            self.circuit.scale,
            {(r.station, r.configuration, r.unit): r for r in running},
        )
        x[self.chosen] = x[self.units.on] = 0
        for name, variables in self.units.variable.items():
            x[variables] = self.units.ghost[name]
        for c, k in self.slots:
            station = self.circuit.stations[self.circuit.modes.station[self.mode[c]]]
            unit, at = self.units.ranges[k].unit, self.units.variable
            if (was := given.get((station.id, self.name[c], unit.id))) and is_active[self.mode[c]]:
                x[self.chosen[c]] = x[self.units.on[k]] = 1
                x[[variables[k] for variables in at.values()]] = np.nan
                x[at["flow"][k]], x[at["speed"][k]] = (
                    was.flow / scale.flow,
                    was.speed / unit.speed_max,
                )
                x[at["suction"][k]] = was.suction / scale.pressure
                x[at["discharge"][k]] = was.discharge / scale.pressure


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

    # A level lies before a stage or after the last. A slot is a unit in a stage.
    place: dict[tuple[int, UnitRange], int] = {}
    slots, level_owner = [], list[int]()
    for c, (s, _, stages) in enumerate(every):
        for number, stage in enumerate(stages):
            level = len(level_owner) + number
            slots += [(c, place.setdefault((s, each), len(place)), level) for each in stage]
        level_owner += [c] * (len(stages) + 1)
    (layout, unit, before), of_level = np.array(slots).T, np.array(level_owner)
    units = add_units(builder, [found for _, found in place])
    builder.add(builder.equal("unit_on", [(-1, units.on)])[unit], (1, chosen[layout]))

    low, high = np.array([each.box for each in units.ranges])[unit].transpose(1, 2, 0)
    share = _add_parts(builder, "share", chosen[layout], low[FLOW], high[FLOW])
    builder.add(units.tie(builder, "flow")[unit], (1, share))
    carried = builder.variables("layout_flow", 0.0, np.bincount(layout, high[FLOW]))
    stages_before, of_stage = np.unique(before, return_inverse=True)
    builder.add(
        builder.equal("stage", [(-1, carried[of_level[stages_before]])])[of_stage], (1, share)
    )

    first = np.searchsorted(of_level, np.arange(len(every)))
    last = np.append(first[1:], len(of_level)) - 1
    outer = np.array([switches.inlet, switches.outlet])[:, rows]
    shift = np.array([-modes.loss_in, modes.loss_out])[:, rows]
    for axis, ends in zip(
        (0, 2), _add_behind_losses(builder, circuit, on, outer, shift), strict=True
    ):
        name, (least, most) = (
            COORDINATES[axis],
            np.outer([0, 1], np.full(len(of_level), high.max())),
        )
        for side in (0, 1):
            np.maximum.at(least, before + side, low[axis + side])
            np.minimum.at(most, before + side, high[axis + side])
        level_at = _add_parts(builder, f"{name}_level", chosen[of_level], least, most)
        for side in (0, 1):
            builder.add(
                units.tie(builder, COORDINATES[axis + side])[unit], (1, level_at[before + side])
            )
        for side, limit in ((1, builder.lower[ends]), (-1, builder.upper[ends])):
            terms: list[Term] = [(side, ends), (side * limit, on)]
            link = builder.rows(f"{name}_link_{side}", side * limit, terms, INF)
            builder.add(link[:, owner], (-side, level_at[[first, last]]))
    _link_flows(builder, circuit, switches.chosen, flow, rows, owner, carried)
    limit = modes.power_max[rows] * (1 + LEEWAY) / circuit.scale.shaft_power
    total = builder.rows("station_power", -INF, [], limit)
    builder.add(total[[s for s, _ in place]], (1, units.drawn))
    names = [configuration.id for _, configuration, _ in every]
    return Configurations(circuit, rows[owner], names, chosen, units, np.array([layout, unit]).T)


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
    sign = np.where(modes.mirrored[rows], -1.0, 1.0)
    is_other = (modes.edge[rows, None] == modes.edge) & (rows[:, None] != np.arange(len(modes)))
    station, other = np.nonzero(is_other)
    for name, side, limit in (("min", 1, modes.flow_min), ("max", -1, modes.flow_max)):
        link = builder.rows(f"layout_flow_{name}", 0, [(side, flow[modes.edge[rows]])], INF)
        builder.add(link[owner], (-side * sign[owner], carried))
        builder.add(link[station], (-side * limit[other], chosen[other]))
