"""The gas side of a schedule against the exact quasi-dynamic equations, in SI units."""

from collections.abc import Iterator

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.network.gas import GRAVITY
from pygasjl.network.network import Network
from pygasjl.network.operation import spread
from pygasjl.verification.schedule import Schedule, summed
from pygasjl.verification.steady import OperatingPoint, steady_checks
from pygasjl.verification.stores import fuel_by_law, operating_costs, store_checks, switching_checks
from pygasjl.verification.verdict import Check, aligned, outside

_ONLY_IN_STEADY_FLOW = ("supply limit", "demand limit", "balance", "pressure drop")


def gas_checks(schedule: Schedule) -> Iterator[Check]:
    yield from _each_period(schedule)
    yield from _terminals(schedule)
    yield from _pipes(schedule)
    yield from _linepack(schedule)
    yield from _stations(schedule)
    yield _balance(schedule)
    if len(schedule.joint.storage.stores):
        columns = (schedule("stores", name) for name in ("level", "injection", "withdrawal"))
        yield from store_checks(schedule.joint, *columns)
    if len(schedule.joint.storage.compressors) or len(schedule.joint.storage.valves):
        yield from switching_checks(schedule.joint, schedule("arcs", "state", text=True))


def gas_cost(schedule: Schedule) -> float:
    joint = schedule.joint
    supplies, demands = joint.gas.nomination.supplies, joint.gas.nomination.demands
    supplied = schedule("supplies", "flow")
    rate = (
        supplies.cost @ supplied
        + spread(joint.operation.supplies, "cost_quadratic", supplies.id) @ supplied**2
        - demands.value @ schedule("demands", "flow")
        + (joint.operation.unserved_cost or 0.0) * schedule("demands", "unserved").sum(axis=0)
    )
    fuel = schedule("arcs", "fuel")[joint.arcs_of(joint.storage.compressors)]
    state, withdrawal = schedule("arcs", "state", text=True), schedule("stores", "withdrawal")
    others = operating_costs(joint, state, fuel, withdrawal)
    return float(joint.hours * rate.sum()) + sum(others.values())


def drop_errors(schedule: Schedule) -> Floats:
    """By arc and period: the fall in pressure, less the one that the flow calls for."""
    network = schedule.joint.network
    arcs, flow = network.arcs, schedule("arcs", "flow")
    pressure, density = schedule("nodes", "pressure"), _density_per_pascal(network)
    darcy = (1.138 - 2 * np.log10(arcs.roughness / arcs.diameter)) ** -2.0
    darcy = np.where(np.isnan(arcs.friction), darcy, arcs.friction)
    is_pipe, height = arcs.of_kind("pipe"), network.nodes.height
    drag = np.where(is_pipe, darcy * arcs.length / arcs.diameter, arcs.drag)
    w = np.where(drag > 0, drag / density / (np.pi * arcs.diameter**2 / 4) ** 2, 0.0)
    half_s = is_pipe * GRAVITY * density * (height[network.head] - height[network.tail])
    w *= np.exp(half_s) * np.sinc(1j * half_s / np.pi).real  # (e^S - 1) / S
    start, end = pressure[network.tail], np.exp(half_s)[:, None] * pressure[network.head]
    errors = start - end - w[:, None] * flow * np.abs(flow) / np.maximum(start + end, 100.0)
    return np.where(arcs.of_kind("pipe", "resistor", "short_pipe")[:, None], errors, np.nan)


def _mean_pressure(a: Floats, b: Floats) -> Floats:
    return 2 * (a * a + a * b + b * b) / (3 * (a + b) + 1e-30)


def _density_per_pascal(network: Network) -> Floats:
    typical, (b1, b2) = network.typical_pressure, network.gas.coefficients
    mean = _mean_pressure(typical[network.tail], typical[network.head])
    return (b1 + b2 * mean) / network.gas.sound_speed_squared


def _each_period(schedule: Schedule) -> Iterator[Check]:
    """Limits, switches and decisions hold in each period as they do in steady flow."""
    columns = (
        schedule("nodes", "pressure"),
        schedule("arcs", "flow"),
        schedule("arcs", "state", text=True),
        schedule("supplies", "flow"),
        schedule("demands", "flow"),
    )
    periods = schedule.joint.horizon.periods
    found: dict[tuple[str, float, str], dict[str, Floats]] = {}
    for period in range(periods):
        point = OperatingPoint(*(column[:, period] for column in columns))
        for what, ids, errors, tolerance, unit in steady_checks(schedule.joint.gas, point):
            if what not in _ONLY_IN_STEADY_FLOW:
                rows = found.setdefault((what, tolerance, unit), {})
                for name, error in zip(ids[errors != 0], errors[errors != 0], strict=True):
                    row = rows.setdefault(name, np.zeros(periods))
                    row[period] = np.maximum(row[period], error)
    for (what, tolerance, unit), rows in found.items():
        names = np.array(list(rows), dtype=object)
        yield Check(what, names, np.array(list(rows.values())), tolerance, unit)


def _terminals(schedule: Schedule) -> Iterator[Check]:
    joint, unserved = schedule.joint, schedule("demands", "unserved")
    supplies, demands = joint.network.supplies, joint.network.demands
    for what, table, flow, (low, high) in (
        ("supply limit", supplies, schedule("supplies", "flow"), joint.supply_range),
        ("demand limit", demands, schedule("demands", "flow") + unserved, joint.demand_range),
        ("unserved gas", demands, unserved, (0 * unserved.T, joint.sheddable_gas)),
    ):
        yield Check(what, table.id, outside(flow, low.T, high.T), schedule.tolerances.flow, "kg/s")


def _pipes(schedule: Schedule) -> Iterator[Check]:
    arcs = schedule.joint.network.arcs
    rows = arcs.of_kind("pipe", "resistor", "short_pipe")
    yield Check(
        "pressure drop",
        arcs.id[rows],
        np.abs(drop_errors(schedule))[rows],
        schedule.tolerances.pressure,
        "Pa",
    )
    ends = np.array([schedule("arcs", "inflow"), schedule("arcs", "outflow")])
    error = np.abs(ends.mean(axis=0) - schedule("arcs", "flow"))
    yield Check("mean flow", arcs.id, error, schedule.tolerances.flow, "kg/s")
    beyond = outside(ends, arcs.flow_min[:, None], arcs.flow_max[:, None]).max(axis=0)
    yield Check("flow limit", arcs.id, beyond, schedule.tolerances.flow, "kg/s")


def _linepack(schedule: Schedule) -> Iterator[Check]:
    joint, network = schedule.joint, schedule.joint.network
    arcs, given, step = network.arcs, joint.operation.pipes, joint.horizon.step
    holds = arcs.of_kind("pipe") & (arcs.length > 0)
    packed = schedule("arcs", "inflow") - schedule("arcs", "outflow")
    yield Check(
        "linepack balance",
        arcs.id[~holds],
        np.abs(packed[~holds]),
        schedule.tolerances.flow,
        "kg/s",
    )
    if not holds.any():
        return
    ids, mass = arcs.id[holds], schedule("arcs", "linepack")[holds]
    per_pascal = (arcs.length * arcs.diameter**2 * np.pi / 4 * _density_per_pascal(network))[holds]
    pressure = schedule("nodes", "pressure")
    mean = _mean_pressure(pressure[network.tail[holds]], pressure[network.head[holds]])
    yield Check(
        "linepack",
        ids,
        np.abs(mass / per_pascal[:, None] - mean),
        schedule.tolerances.pressure,
        "Pa",
    )

    first = aligned(schedule.tables, "arcs", "initial_linepack", arcs.id)[holds]
    first = first.reshape(len(ids), -1)[:, 0]
    kept = (1 - spread(given, "loss", ids))[:, None] ** joint.hours
    gained = mass - kept * np.column_stack([first, mass[:, :-1]])
    yield Check(
        "linepack balance",
        ids,
        np.abs(gained / step - packed[holds]),
        schedule.tolerances.flow,
        "kg/s",
    )
    stated = np.fmax(
        spread(given, "initial_linepack", ids), per_pascal * spread(given, "initial_pressure", ids)
    )
    cyclic, surplus = np.isnan(stated), (mass[:, -1] - first) / step
    error = np.abs(np.where(cyclic, surplus, (first - stated) / step))
    yield Check("initial linepack", ids, error, schedule.tolerances.flow, "kg/s")
    end = joint.operation.end
    error = outside(surplus, -np.inf if end == "free" else 0.0, 0.0 if end == "equal" else np.inf)
    yield Check("final linepack", ids, error, schedule.tolerances.flow, "kg/s")


def _stations(schedule: Schedule) -> Iterator[Check]:
    joint = schedule.joint
    arcs, given = joint.network.arcs, joint.operation.stations
    flow, state = schedule("arcs", "flow"), schedule("arcs", "state", text=True)
    worked = np.where((arcs.reverse == "mirrored")[:, None], np.abs(flow), flow.clip(min=0))
    share = spread(given, "fuel_share", arcs.id)[:, None]
    due, rows = share * worked * (state == "active"), joint.arcs_of(joint.storage.compressors)
    due[rows] += (share[rows] == 0) * fuel_by_law(joint, schedule("nodes", "pressure"), flow, state)
    yield Check(
        "station fuel",
        arcs.id,
        np.abs(schedule("arcs", "fuel") - due),
        schedule.tolerances.flow,
        "kg/s",
    )
    shut = ~spread(given, "may_close", arcs.id)[:, None] & (state == "closed")
    yield Check("staying open", arcs.id, np.where(shut, np.inf, 0.0), 1.0, "")
    barred = ~spread(given, "forward_bypass", arcs.id)[:, None] & (state == "bypass")
    yield Check(
        "forward flow in a bypass",
        arcs.id,
        barred * flow.clip(min=0),
        schedule.tolerances.flow,
        "kg/s",
    )


def _balance(schedule: Schedule) -> Check:
    joint, network = schedule.joint, schedule.joint.network
    count, named = len(network.nodes), joint.fuel_node
    fuel, backward = schedule("arcs", "fuel"), schedule("arcs", "flow") < 0
    surplus = (
        summed(schedule("supplies", "flow"), network.supply_node, count)
        - summed(schedule("demands", "flow"), network.demand_node, count)
        + summed(schedule("arcs", "outflow"), network.head, count)
        - summed(schedule("arcs", "inflow"), network.tail, count)
        + summed(schedule("stores", "withdrawal"), joint.store_node, count)
        - summed(schedule("stores", "injection"), joint.store_node, count)
        - summed(fuel * ~backward, np.where(named >= 0, named, network.tail), count)
        - summed(fuel * backward, np.where(named >= 0, named, network.head), count)
        - summed(schedule("generators", "fuel"), joint.grid.fuel_sources(network)[0], count)
    )
    ids = np.append(network.nodes.id, "the whole network")
    return Check(
        "balance", ids, np.abs([*surplus, surplus.sum(axis=0)]), schedule.tolerances.flow, "kg/s"
    )
