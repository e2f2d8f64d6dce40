"""What a `storage` section asks of any schedule: store levels, the fuel law, switching times."""

from collections.abc import Iterator

import numpy as np

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.network.storage import Switching
from pygasjl.network.with_storage import WithStorage
from pygasjl.verification.steady import machine_pressures
from pygasjl.verification.verdict import Check, outside


def fuel_by_law(data: WithStorage, pressure: Floats, flow: Floats, state: Names) -> Floats:
    """By compressor and period, from the tables of all nodes and arcs."""
    compressors, network = data.storage.compressors, data.network
    rows = data.arcs_of(compressors)
    ends = pressure[np.array([network.tail[rows], network.head[rows]])]
    (inlet, outlet), passed = np.where(flow[rows] < 0, ends[::-1], ends), np.abs(flow[rows]).T
    arcs = network.arcs.take(rows)
    suction, discharge = machine_pressures(arcs, network.gas, inlet.T, outlet.T, passed)
    ratio = discharge / suction.clip(min=1.0)
    burnt = compressors.fuel_factors(network) * passed * (ratio**compressors.exponent - 1)
    return np.where(state[rows] == "active", burnt.T, 0.0)


def store_checks(
    data: WithStorage, level: Floats, injection: Floats, withdrawal: Floats
) -> Iterator[Check]:
    stores, (_, step), allowed = data.storage.stores, data.timeline, data.tolerances
    level, injection, withdrawal = level.T, injection.T, withdrawal.T
    gained = stores.injection_efficiency * injection - withdrawal / stores.withdrawal_efficiency
    # Against the start and not the period before, so that small errors cannot add up.
    accounted = stores.level_start + step * gained.cumsum(axis=0)
    for what, errors in (
        ("injection limit", outside(injection, 0, stores.injection_max)),
        ("withdrawal limit", outside(withdrawal, 0, stores.withdrawal_max)),
    ):
        yield Check(what, stores.id, errors.T, allowed.flow, "kg/s")
    for what, errors in (
        ("level limit", outside(level, stores.level_min, stores.level_max)),
        ("store balance", np.abs(level - accounted)),
        ("final level", np.abs(level[-1] - stores.final_level)),
    ):
        yield Check(what, stores.id, errors.T, allowed.mass, "kg")


def operating_costs(
    data: WithStorage, state: Names, fuel: Floats, withdrawal: Floats
) -> dict[str, float]:
    """`fuel` is by compressor."""
    storage, compressors, (_, step) = data.storage, data.storage.compressors, data.timeline
    starts = _changes(compressors, state[data.arcs_of(compressors)] == "active") > 0
    return {
        "fuel": step * float(compressors.fuel_cost @ fuel.sum(axis=1)),
        "startups": float(compressors.startup_cost @ starts.sum(axis=1)),
        "withdrawals": step * float(storage.stores.withdrawal_cost @ withdrawal.sum(axis=1)),
    }


def switching_checks(data: WithStorage, state: Names) -> Iterator[Check]:
    compressors, valves, (_, step) = data.storage.compressors, data.storage.valves, data.timeline
    yield from _minimum_times(compressors, state[data.arcs_of(compressors)] == "active", step)
    yield from _minimum_times(valves, state[data.arcs_of(valves)] != "closed", step)


def _changes(table: Switching, on: Mask) -> Floats:
    """1 where an element starts, and -1 where it stops."""
    return np.diff(on.astype(float), prepend=table.initially_on[:, None])


def _minimum_times(table: Switching, on: Mask, step: float) -> Iterator[Check]:
    """The initial state has lasted long enough, and the horizon's end may cut a spell short."""
    changes = _changes(table, on)
    for what, least, ending in (("time on", table.min_up, -1), ("time off", table.min_down, 1)):
        short = np.zeros(on.shape)
        for row, series in enumerate(changes):
            at = np.flatnonzero(series)
            missing = (least[row] - step * np.diff(at)).clip(min=0)
            short[row, at[1:]] = np.where(series[at[1:]] == ending, missing, 0.0)
        yield Check(f"minimum {what}", table.id, short, 1e-6 * step, "s")
