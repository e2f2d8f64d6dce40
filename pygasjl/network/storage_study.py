"""The data of one storage problem, from a case and the options of a run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pygasjl.errors import InputError, located, unknown
from pygasjl.network.case import Case
from pygasjl.network.elements import Supplies
from pygasjl.network.horizon import HOUR, Horizon, Timing
from pygasjl.network.margins import widened
from pygasjl.network.network import Network
from pygasjl.network.outage import rows_among
from pygasjl.network.reading import Instance, Reading
from pygasjl.network.storage import (
    Compressors,
    Storage,
    Stores,
    Switching,
    compressor_rows,
    valve_rows,
)
from pygasjl.network.tolerances import Tolerances
from pygasjl.network.with_storage import WithStorage, headroom_for, store_flow, with_compressors

OBJECTIVES = ("g1", "g2", "g3")

# For a case without a storage section.
_LEAST_RATIO, _STARTUP_COST = 1.05, 1000.0
_HOLD = {"min_up": 2 * HOUR, "min_down": 2 * HOUR}
_STORE_HOURS, _STORE_RATE = 4.0, 0.2  # of the flow nominated at its entry
_STORE = {"injection_efficiency": 0.99, "withdrawal_efficiency": 0.99, "withdrawal_cost": 0.01}


@dataclass(frozen=True, eq=False)
class Study(WithStorage):
    periods: tuple[Instance, ...]  # periods with equal data are the same object
    step: float
    storage: Storage
    objective: str
    has_default_parameters: bool

    @property
    def network(self) -> Network:
        return self.periods[0].network

    @property
    def timeline(self) -> tuple[int, float]:
        return len(self.periods), self.step

    @property
    def gas(self) -> Instance:
        return self.periods[0]

    @property
    def tolerances(self) -> Tolerances:
        return self.periods[0].tolerances

    def widened(self) -> "Study":
        storage = replace(self.storage, stores=widened(self.storage.stores, self.tolerances))
        return replace(self.with_each_period(Instance.widened), storage=storage)

    def with_each_period(self, change: Callable[[Instance], Instance]) -> "Study":
        """They all get the network of the first."""
        changed = {instance: change(instance) for instance in dict.fromkeys(self.periods)}
        network = changed[self.periods[0]].network
        changed = {instance: replace(each, network=network) for instance, each in changed.items()}
        return replace(self, periods=tuple(map(changed.__getitem__, self.periods)))


def study_of(
    case: Case, nomination: str | None, objective: str, reading: Reading, timing: Timing
) -> Study:
    chosen, given, own = case.nomination(nomination), case.section(Storage), case.section(Horizon)
    with located(case.source):
        if objective not in OBJECTIVES:
            raise unknown("objective", objective, OBJECTIVES)
        if own is None and timing.profile is None and timing.periods is None:
            raise InputError(
                "the case has no horizon section, so give a demand profile (--profile)"
            )
        headroom = headroom_for(given or Storage.empty(), reading.headroom, chosen.supplies)
        base = (
            replace(reading, headroom=headroom).instance(case.network, chosen).without_candidates()
        )
        entries = rows_among(chosen.supplies, base.network.supplies.position)
        storage = given or default_storage(case.network, entries.scaled(reading.supply_scale))
        storage = storage.in_service(base.network)
        horizon = timing.horizon(own, chosen.demands)
        stored = store_flow(storage.stores, horizon.step)
        base = replace(
            base,
            network=with_compressors(base, storage.compressors),
            tolerances=Tolerances.of(base.network, horizon.peak(base.nomination), stored),
        )
    return Study(_periods(base, horizon), horizon.step, storage, objective, given is None)


def default_storage(network: Network, supplies: Supplies) -> Storage:
    """The paper's compressors, which compress either way or are shut, and a store at each entry."""
    stores = [
        {
            "id": f"store_{name}",
            "node": node,
            "level_max": _STORE_HOURS * HOUR * flow,
            "level_start": _STORE_HOURS * HOUR * flow / 2,
            **dict.fromkeys(("injection_max", "withdrawal_max"), _STORE_RATE * flow),
            **_STORE,
        }
        for name, node, flow in zip(supplies.id, supplies.node, supplies.flow_max, strict=True)
        if 0 < flow < math.inf
    ]
    compressors = [
        row
        | {"ratio_min": min(max(row["ratio_min"], _LEAST_RATIO), row["ratio_max"])}
        | {"bypass": False, "reverse": "mirrored", "startup_cost": _STARTUP_COST, **_HOLD}
        for row in compressor_rows(network).values()
    ]
    return Storage(
        Stores.from_rows(stores),
        Compressors.from_rows(compressors),
        Switching.from_rows([row | _HOLD for row in valve_rows(network).values()]),
    )


def _periods(base: Instance, horizon: Horizon) -> tuple[Instance, ...]:
    supplies, demands = base.nomination.supplies, base.nomination.demands
    distinct: dict[bytes, Instance] = {}
    periods = []
    for limits in zip(*horizon.supply_range(supplies), *horizon.demand_range(demands), strict=True):
        key = np.concatenate(limits).tobytes()
        if key not in distinct:
            nomination = replace(
                base.nomination,
                supplies=replace(supplies, flow_min=limits[0], flow_max=limits[1]),
                demands=replace(demands, flow_min=limits[2], flow_max=limits[3]),
            )
            distinct[key] = replace(base, nomination=nomination)
        periods.append(distinct[key])
    return tuple(periods)
