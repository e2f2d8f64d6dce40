"""A schedule against the exact physics: each period's flow and fuel, store levels, and switching.

Like the steady checks, this works from the case's own columns in SI units.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Names
from pygasjl.errors import InputError
from pygasjl.network.horizon import HOUR
from pygasjl.network.storage_study import Study
from pygasjl.results.table import Tables
from pygasjl.verification.steady import (
    OperatingPoint,
    potential_of,
    steady_checks,
)
from pygasjl.verification.stores import fuel_by_law, operating_costs, store_checks, switching_checks
from pygasjl.verification.verdict import Assessment, Check, aligned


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
        costs = operating_costs(study, self.state, self.fuel, self.withdrawal)
        if study.objective == "g3":
            return {"fuel": costs["fuel"]}
        traded = sum(self.point(t).cost(instance) for t, instance in enumerate(study.periods))
        return costs | {"supplies": traded * study.step / HOUR}


def assess_storage(study: Study, tables: Tables) -> Assessment:
    schedule = Schedule.of(study, tables)
    return list(_checks(study, schedule)), sum(schedule.costs(study).values())


def _checks(study: Study, schedule: Schedule) -> Iterator[Check]:
    network, storage = study.network, study.storage
    arcs = study.arcs_of(storage.compressors)
    turned = schedule.flow[arcs] < 0
    inlet = np.where(turned, network.head[arcs, None], network.tail[arcs, None])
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
    burnt = fuel_by_law(study, schedule.pressure, schedule.flow, schedule.state)
    error = np.abs(schedule.fuel - burnt)
    yield Check("fuel", storage.compressors.id, error, study.tolerances.fuel, "kg/s")
    yield from store_checks(study, schedule.level, schedule.injection, schedule.withdrawal)
    yield from switching_checks(study, schedule.state)


def _side_by_side(periods: list[Iterable[Check]]) -> Iterator[Check]:
    """Which elements a check covers can depend on their states, and so on the period."""
    for same in zip(*periods, strict=True):
        ids, row = np.unique(np.concatenate([check.ids for check in same]), return_inverse=True)
        period = np.repeat(np.arange(len(same)), [len(check.ids) for check in same])
        errors = np.zeros((len(ids), len(same)))
        errors[row, period] = np.concatenate([check.errors for check in same])
        yield same[0]._replace(ids=ids, errors=errors)
