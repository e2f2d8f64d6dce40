"""A schedule against the exact physics: each period's flow and fuel, store levels, and switching.

Like the steady checks, this works from the case's own columns in SI units.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.errors import InputError
from pygasjl.network.horizon import HOUR
from pygasjl.network.storage import Switching
from pygasjl.network.storage_study import Study
from pygasjl.results.table import Tables
from pygasjl.verification.steady import (
    OperatingPoint,
    machine_pressures,
    potential_of,
    steady_checks,
)
from pygasjl.verification.verdict import Assessment, Check, aligned, outside


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each array has a row for each element, in the case's order, and a column for each period."""

    pressure: Floats
    flow: Floats
    state: Names
    supply: Floats
    demand: Floats
    fuel: Floats
    level: Floats  # at the end of the period
    injection: Floats
    withdrawal: Floats

    @classmethod
    def of(cls, study: Study, tables: Tables) -> "Schedule":
        network, storage, periods = study.network, study.storage, len(study.periods)

        def column(table: str, name: str, ids: Names) -> np.ndarray:
            values = aligned(tables, table, name, ids, text=name == "state")
            if len(ids) and values.shape != (len(ids), periods):
                raise InputError(
                    f"the result's {table} table must have a {name} for each of {periods} periods"
                )
            return values.reshape(len(ids), periods)

        return cls(
            column("nodes", "pressure", network.nodes.id),
            column("arcs", "flow", network.arcs.id),
            column("arcs", "state", network.arcs.id),
            column("supplies", "flow", network.supplies.id),
            column("demands", "flow", network.demands.id),
            column("compressors", "fuel", storage.compressors.id),
            column("stores", "level", storage.stores.id),
            column("stores", "injection", storage.stores.id),
            column("stores", "withdrawal", storage.stores.id),
        )

    def point(self, period: int) -> OperatingPoint:
        return OperatingPoint(
            self.pressure[:, period],
            self.flow[:, period],
            self.state[:, period],
            self.supply[:, period],
            self.demand[:, period],
        )

    def running(self, study: Study) -> Mask:
        running: Mask = self.state[study.arcs_of(study.storage.compressors)] == "active"
        return running

    def costs(self, study: Study) -> dict[str, float]:
        """The terms of the study's objective."""
        storage, compressors = study.storage, study.storage.compressors
        if study.objective == "g2":
            network, arcs = study.network, study.arcs_of(compressors)
            squared = 2e-12 * potential_of(network.gas, self.pressure)
            lift = squared[network.head[arcs]] - squared[network.tail[arcs]]
            return {
                "lift": storage.lift_weight * float(np.abs(lift).sum()),
                "change": storage.change_weight * float(np.abs(np.diff(lift)).sum()),
            }
        fuel = {"fuel": study.step * float(compressors.fuel_cost @ self.fuel.sum(axis=1))}
        if study.objective == "g3":
            return fuel
        starts = (_changes(compressors, self.running(study)) > 0).sum(axis=1)
        withdrawn = study.step * self.withdrawal.sum(axis=1)
        traded = sum(self.point(t).cost(instance) for t, instance in enumerate(study.periods))
        return fuel | {
            "startups": float(compressors.startup_cost @ starts),
            "withdrawals": float(storage.stores.withdrawal_cost @ withdrawn),
            "supplies": traded * study.step / HOUR,
        }


def assess_storage(study: Study, tables: Tables) -> Assessment:
    schedule = Schedule.of(study, tables)
    return list(_checks(study, schedule)), sum(schedule.costs(study).values())


def _checks(study: Study, schedule: Schedule) -> Iterator[Check]:
    network, storage = study.network, study.storage
    arcs, running = study.arcs_of(storage.compressors), schedule.running(study)
    turned = schedule.flow[arcs] < 0
    inlet = np.where(turned, network.head[arcs, None], network.tail[arcs, None])
    outlet = np.where(turned, network.tail[arcs, None], network.head[arcs, None])
    period = np.arange(len(study.periods))
    taken = np.zeros(schedule.pressure.shape)
    np.add.at(taken, (inlet, period), schedule.fuel)
    np.add.at(taken, study.store_node, schedule.injection - schedule.withdrawal)
    yield from _side_by_side(
        [
            steady_checks(instance, schedule.point(t), taken[:, t])
            for t, instance in enumerate(study.periods)
        ]
    )
    ends = schedule.pressure[inlet, period], schedule.pressure[outlet, period]
    burnt = np.where(running, _fuel(study, *ends, np.abs(schedule.flow[arcs])), 0.0)
    error = np.abs(schedule.fuel - burnt)
    yield Check("fuel", storage.compressors.id, error, study.tolerances.fuel, "kg/s")
    yield from _store_checks(study, schedule)
    yield from _switching_checks(study, storage.compressors, running)
    opened = schedule.state[study.arcs_of(storage.valves)] != "closed"
    yield from _switching_checks(study, storage.valves, opened)


def _side_by_side(periods: list[Iterable[Check]]) -> Iterator[Check]:
    """Which elements a check covers can depend on their states, and so on the period."""
    for same in zip(*periods, strict=True):
        ids, row = np.unique(np.concatenate([check.ids for check in same]), return_inverse=True)
        period = np.repeat(np.arange(len(same)), [len(check.ids) for check in same])
        errors = np.zeros((len(ids), len(same)))
        errors[row, period] = np.concatenate([check.errors for check in same])
        yield same[0]._replace(ids=ids, errors=errors)


def _fuel(study: Study, inlet: Floats, outlet: Floats, flow: Floats) -> Floats:
    compressors, gas = study.storage.compressors, study.network.gas
    arcs = study.network.arcs.take(study.arcs_of(compressors))
    inlet, outlet, flow = inlet.T, outlet.T, flow.T
    suction, discharge = machine_pressures(arcs, gas, inlet, outlet, flow)
    suction = suction.clip(min=1.0)
    ratio = discharge / suction
    burnt: Floats = (
        compressors.fuel_factors(study.network) * flow * (ratio**compressors.exponent - 1)
    )
    return burnt.T


def _store_checks(study: Study, schedule: Schedule) -> Iterator[Check]:
    stores, level = study.storage.stores, schedule.level.T
    injection, withdrawal = schedule.injection.T, schedule.withdrawal.T
    gained = stores.injection_efficiency * injection - withdrawal / stores.withdrawal_efficiency
    # Against the start and not the period before, so that small errors cannot add up.
    accounted = stores.level_start + study.step * gained.cumsum(axis=0)
    for what, errors, tolerance, unit in (
        (
            "injection limit",
            outside(injection, 0, stores.injection_max),
            study.tolerances.flow,
            "kg/s",
        ),
        (
            "withdrawal limit",
            outside(withdrawal, 0, stores.withdrawal_max),
            study.tolerances.flow,
            "kg/s",
        ),
        (
            "level limit",
            outside(level, stores.level_min, stores.level_max),
            study.tolerances.mass,
            "kg",
        ),
        ("store balance", np.abs(level - accounted), study.tolerances.mass, "kg"),
        ("final level", np.abs(level[-1] - stores.final_level), study.tolerances.mass, "kg"),
    ):
        yield Check(what, stores.id, errors.T, tolerance, unit)


def _changes(table: Switching, on: Mask) -> Floats:
    """1 where an element starts, and -1 where it stops."""
    return np.diff(on.astype(float), prepend=table.initially_on[:, None])


def _switching_checks(study: Study, table: Switching, on: Mask) -> Iterator[Check]:
    """The initial state has lasted long enough, and the horizon's end may cut a spell short."""
    changes = _changes(table, on)
    for what, least, ending in (("time on", table.min_up, -1), ("time off", table.min_down, 1)):
        short = np.zeros(on.shape)
        for row, series in enumerate(changes):
            at = np.flatnonzero(series)
            missing = (least[row] - study.step * np.diff(at)).clip(min=0)
            short[row, at[1:]] = np.where(series[at[1:]] == ending, missing, 0.0)
        yield Check(f"minimum {what}", table.id, short, 1e-6 * study.step, "s")
