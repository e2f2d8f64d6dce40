"""A steady operating point against the exact physics.

This is the second opinion on every answer, so it works from the network's own columns in SI units
and shares no code with the circuit or the models.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.errors import InputError
from pygasjl.network.decisions import Setting
from pygasjl.network.elements import Arcs
from pygasjl.network.gas import GRAVITY, Gas
from pygasjl.network.reading import Instance
from pygasjl.results.table import ResultTable, Tables
from pygasjl.verification.machines import Passage, map_checks, rating_checks
from pygasjl.verification.verdict import Assessment, Check, aligned, outside


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """In the order of the network's tables."""

    pressure: Floats
    flow: Floats
    state: Names
    supply: Floats
    demand: Floats

    @classmethod
    def of(cls, instance: Instance, tables: Tables) -> "OperatingPoint":
        network, demands = instance.network, instance.nomination.demands
        if "demands" not in tables and (demands.flow_min == demands.flow_max).all():
            tables = {**tables, "demands": ResultTable(demands.id, {"flow": demands.flow_max})}
        return cls(
            aligned(tables, "nodes", "pressure", network.nodes.id),
            aligned(tables, "arcs", "flow", network.arcs.id),
            aligned(tables, "arcs", "state", network.arcs.id, text=True),
            aligned(tables, "supplies", "flow", network.supplies.id),
            aligned(tables, "demands", "flow", network.demands.id),
        )

    def cost(self, instance: Instance) -> float:
        nomination = instance.nomination
        if instance.curtailable:
            demands = nomination.demands
            return float(outside(self.demand, demands.flow_min, demands.flow_max).sum())
        return float(
            nomination.supplies.cost @ self.supply - nomination.demands.value @ self.demand
        )


def assess_steady(instance: Instance, tables: Tables) -> Assessment:
    point = OperatingPoint.of(instance, tables)
    checks, fuel = list(steady_checks(instance, point)), 0.0
    if instance.least_fuel or instance.network.machines:
        of_units, fuel = map_checks(_passage(instance, point), tables)
        checks += of_units
    return checks, fuel if instance.least_fuel else point.cost(instance)


def station_power(instance: Instance, tables: Tables) -> Floats:
    """By arc, the shaft power of a compressor; NaN for any other kind."""
    network = instance.network
    power = _passage(instance, OperatingPoint.of(instance, tables)).power()
    for station in network.machines:
        units, names = tables["machines"], [f"{station.id}/{unit.id}" for unit in station.units]
        own = [name in names for name in units.ids]
        power[network.arcs.position[station.id]] = units.columns["power"][own].sum()
    return np.where(network.arcs.of_kind("compressor"), power, np.nan)


def _passage(instance: Instance, point: OperatingPoint) -> Passage:
    network, arcs = instance.network, instance.network.arcs
    turned = (arcs.reverse == "mirrored") & (point.flow < 0)
    ends = point.pressure[
        np.where(turned, [network.head, network.tail], [network.tail, network.head])
    ]
    flow = np.where(turned, -point.flow, point.flow)
    pressures = machine_pressures(arcs, network.gas, ends[0], ends[1], flow)
    return Passage(instance, point.state == "active", flow, *pressures)


def steady_checks(
    instance: Instance, point: OperatingPoint, taken: Floats | float = 0.0
) -> Iterator[Check]:
    """`taken` is further gas that leaves at each node, such as fuel."""
    if any(values.ndim != 1 for values in vars(point).values()):
        raise InputError("a steady result has one value for each element, not a list")
    yield from _limits(instance, point)
    yield from _balance(instance, point, taken)
    yield from _passive_arcs(instance, point)
    yield from switch_checks(instance, point)
    yield _decisions(instance, point)
    if instance.network.has_machines:
        yield from rating_checks(_passage(instance, point))


def _limits(instance: Instance, point: OperatingPoint) -> Iterator[Check]:
    network, nomination = instance.network, instance.nomination
    nodes, arcs = network.nodes, network.arcs
    low = np.maximum(nodes.pressure_min, nomination.pressure_min)
    high = np.minimum(nodes.pressure_max, nomination.pressure_max)
    yield Check(
        "pressure limit",
        nodes.id,
        outside(point.pressure, low, high),
        instance.tolerances.pressure,
        "Pa",
    )
    rating = np.minimum(arcs.pressure_max, nomination.pipe_pressure_max)
    beyond = outside(point.pressure[[network.tail, network.head]], arcs.pressure_min, rating)
    yield Check(
        "pipe pressure limit", arcs.id, beyond.max(axis=0), instance.tolerances.pressure, "Pa"
    )
    low, high = (
        arcs.flow_min.clip(min=-instance.flow_cap),
        arcs.flow_max.clip(max=instance.flow_cap),
    )
    yield Check(
        "flow limit", arcs.id, outside(point.flow, low, high), instance.tolerances.flow, "kg/s"
    )
    for what, table, flow in (
        ("supply limit", nomination.supplies, point.supply),
        ("demand limit", nomination.demands, point.demand),
    ):
        low, high = table.flow_min, table.flow_max
        if instance.curtailable:
            low, high = low.clip(max=0), high.clip(min=0)
        yield Check(what, table.id, outside(flow, low, high), instance.tolerances.flow, "kg/s")


def _balance(instance: Instance, point: OperatingPoint, taken: Floats | float) -> Iterator[Check]:
    network = instance.network
    surplus = np.zeros(len(network.nodes)) - taken
    np.add.at(surplus, network.supply_node, point.supply)
    np.add.at(surplus, network.demand_node, -point.demand)
    np.add.at(surplus, network.head, point.flow)
    np.add.at(surplus, network.tail, -point.flow)
    ids = np.append(network.nodes.id, "the whole network")
    yield Check(
        "balance", ids, np.abs(np.append(surplus, surplus.sum())), instance.tolerances.flow, "kg/s"
    )


def potential_of(gas: Gas, pressure: Floats) -> Floats:
    b1, b2 = gas.coefficients
    return b1 * pressure**2 / 2 + b2 * pressure**3 / 3


def _pressure(gas: Gas, potential: Floats) -> Floats:
    """A negative potential gives a negative pressure, so that the error keeps growing."""
    b1, b2 = gas.coefficients
    size = np.abs(potential)
    if b2 < 0:  # no pressure has a potential above its peak
        size = np.minimum(size, potential_of(gas, np.array(-b1 / (2 * b2))))
    pressure = np.sqrt(2 * size / b1)
    for _ in range(10):
        step = (potential_of(gas, pressure) - size) / (b1 * pressure + b2 * pressure**2 + 1e-30)
        pressure -= step
        if np.abs(step).max(initial=0) < 1e-4:  # Pa
            break
    signed: Floats = np.copysign(pressure, potential)
    return signed


def _friction_loss(gas: Gas, drag: Floats, diameter: Floats, flow: Floats) -> Floats:
    flux = flow / (np.pi * diameter**2 / 4)
    return np.where(drag > 0, gas.sound_speed_squared * drag * flux * np.abs(flux) / 2, 0.0)


def _passive_arcs(instance: Instance, point: OperatingPoint) -> Iterator[Check]:
    network = instance.network
    arcs, gas, flow = network.arcs, network.gas, point.flow
    start, end = point.pressure[network.tail], point.pressure[network.head]

    pipe = arcs.of_kind("pipe")
    darcy = 1 / (1.138 + 2 * np.log10(arcs.diameter / arcs.roughness)) ** 2
    darcy = np.where(np.isnan(arcs.friction), darcy, arcs.friction)
    loss = _friction_loss(
        gas, np.where(pipe, darcy * arcs.length / arcs.diameter, arcs.drag), arcs.diameter, flow
    )
    (b1, b2), q = gas.coefficients, network.reference_pressure
    climb = pipe * (network.nodes.height[network.head] - network.nodes.height[network.tail])
    s = (
        GRAVITY
        * climb
        * (b1 * q + b2 * q * q) ** 2
        / potential_of(gas, np.array(q))
        / gas.sound_speed_squared
    )
    loss *= np.where(s == 0, 1.0, np.expm1(s) / np.where(s == 0, 1.0, s))
    downstream = np.where(
        flow >= 0,
        _pressure(gas, (potential_of(gas, start) - loss) / np.exp(s)) - end,
        _pressure(gas, np.exp(s) * potential_of(gas, end) + loss) - start,
    )
    rows = arcs.of_kind("pipe", "resistor", "short_pipe")
    yield Check(
        "pressure drop", arcs.id[rows], np.abs(downstream[rows]), instance.tolerances.pressure, "Pa"
    )

    rows = arcs.of_kind("loss_resistor")
    direction = np.where(
        np.abs(flow) > instance.tolerances.flow, np.sign(flow), np.where(start >= end, 1, -1)
    )
    error = np.abs(start - end - direction * arcs.pressure_loss)
    yield Check("fixed loss", arcs.id[rows], error[rows], instance.tolerances.pressure, "Pa")


def switch_checks(instance: Instance, point: OperatingPoint) -> Iterator[Check]:
    """Valves and stations, each against its stated state."""
    network = instance.network
    arcs, state, flow = network.arcs, point.state, point.flow
    start, end = point.pressure[network.tail], point.pressure[network.head]
    valve, station = arcs.of_kind("valve"), arcs.of_kind("control_valve", "compressor")
    closed = (valve | station) & (state == "closed")
    bypassed, active = station & arcs.bypass & (state == "bypass"), station & (state == "active")
    through = bypassed | (valve & (state == "open"))
    nominated = instance.nomination.pressure_set
    set_point = np.where(np.isnan(nominated), arcs.pressure_set, nominated)

    def check(what: str, rows: Mask, errors: Floats, unit: str = "Pa") -> Check:
        return Check(
            what,
            arcs.id[rows],
            errors[rows],
            instance.tolerances.pressure if unit == "Pa" else instance.tolerances.flow,
            unit,
        )

    yield check("state", valve | station, np.where(closed | through | active, 0, np.inf))
    yield check("flow while closed", closed, np.abs(flow), "kg/s")
    held = arcs.differential_max
    yield check("pressure across a closed valve", closed & valve, outside(start - end, -held, held))
    yield check("equal pressure", through, np.abs(start - end))
    yield check("forward flow in a bypass", bypassed & ~arcs.forward_bypass, flow.clip(0), "kg/s")
    yield check("set point", bypassed & ~np.isnan(set_point), (end - set_point).clip(min=0))
    yield check(
        "reverse flow while active",
        active & (arcs.reverse == "blocked"),
        (-flow).clip(min=0),
        "kg/s",
    )

    forward = _active_errors(instance, start, end, flow, set_point)
    backward = _active_errors(instance, end, start, -flow, set_point)
    fits_better = np.max(list(backward.values()), axis=0) < np.max(list(forward.values()), axis=0)
    turned = (arcs.reverse == "mirrored") & np.where(
        np.abs(flow) > instance.tolerances.flow, flow < 0, fits_better
    )
    for what in forward:
        yield check(what, active, np.where(turned, backward[what], forward[what]))


def machine_pressures(
    arcs: Arcs, gas: Gas, inlet: Floats, outlet: Floats, flow: Floats
) -> tuple[Floats, Floats]:
    """Suction and discharge: the pressures of a station's nodes, behind its losses."""
    entering = potential_of(gas, inlet) - _friction_loss(gas, arcs.drag_in, arcs.diameter_in, flow)
    leaving = potential_of(gas, outlet) + _friction_loss(
        gas, arcs.drag_out, arcs.diameter_out, flow
    )
    return _pressure(gas, entering) - arcs.loss_in, _pressure(gas, leaving) + arcs.loss_out


def _active_errors(
    instance: Instance, inlet: Floats, outlet: Floats, flow: Floats, set_point: Floats
) -> dict[str, Floats]:
    arcs = instance.network.arcs
    suction, discharge = machine_pressures(arcs, instance.network.gas, inlet, outlet, flow)
    most = np.where(
        np.isinf(arcs.ratio_max), np.inf, np.nan_to_num(arcs.ratio_max, posinf=0) * suction
    )
    reduction = outside(suction - discharge, arcs.differential_min, arcs.differential_max)
    return {
        "inlet limit": np.maximum(outside(inlet, arcs.inlet_min, arcs.inlet_max), -suction),
        "outlet limit": outside(outlet, arcs.outlet_min, arcs.outlet_max),
        "ratio": outside(discharge, arcs.least_ratio * suction, most),
        "reduction": np.where(arcs.of_kind("control_valve"), reduction, 0.0),
        "set point": np.where(np.isnan(set_point), 0.0, np.abs(outlet - set_point)),
    }


def _decisions(instance: Instance, point: OperatingPoint) -> Check:
    network = instance.network

    def obeyed(setting: Setting) -> bool:
        arc = network.arcs.position[setting.arc]
        state, flow = point.state[arc], point.flow[arc]
        against = {"any": 0.0, "forward": -flow, "backward": flow}[setting.direction]
        in_state = state != "closed" if setting.state == "open" else state == setting.state
        return bool(in_state and against <= instance.tolerances.flow)

    followed = [
        any(all(map(obeyed, d.settings)) for d in group.decisions) for group in network.groups
    ]
    ids = np.array([group.id for group in network.groups], dtype=object)
    return Check("decision group", ids, np.where(followed, 0.0, np.inf), 1.0, "")
