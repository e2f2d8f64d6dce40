"""What every problem over time makes of a case's `storage` section."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.network.elements import Supplies
from pygasjl.network.network import Network
from pygasjl.network.reading import Instance
from pygasjl.network.storage import LEAST_SUCTION, Compressors, Storage, Stores, Switching
from pygasjl.network.tolerances import Tolerances

HEADROOM = 0.05  # where every supply is fixed, since fuel has to come from somewhere


class WithStorage(ABC):
    storage: Storage

    @property
    @abstractmethod
    def network(self) -> Network: ...

    @property
    @abstractmethod
    def tolerances(self) -> Tolerances: ...

    @property
    @abstractmethod
    def timeline(self) -> tuple[int, float]:
        """The number of periods, and the seconds in each."""

    @cached_property
    def store_node(self) -> Indices:
        stores = self.storage.stores
        return self.network.nodes.resolve(stores.node, stores.label)

    def arcs_of(self, table: Switching) -> Indices:
        return self.network.arcs.resolve(table.id, table.label)

    def periods_in(self, seconds: Floats) -> Indices:
        """Rounded up, and at least one."""
        count, step = self.timeline
        return np.ceil(seconds / step - 1e-9).clip(1, count).astype(np.intp)


def headroom_for(storage: Storage, given: float | None, supplies: Supplies) -> float | None:
    headroom = storage.headroom if given is None else given
    are_fixed = (supplies.flow_min == supplies.flow_max).all()
    return HEADROOM if headroom is None and are_fixed else headroom


def store_flow(stores: Stores, step: float) -> float:
    """The most that all stores move together."""
    rates = np.maximum(stores.injection_max, stores.withdrawal_max)
    return float(np.minimum(rates, (stores.level_max - stores.level_min) / step).sum())


def with_compressors(instance: Instance, compressors: Compressors) -> Network:
    network = instance.network
    arcs, rows = network.arcs, network.arcs.resolve(compressors.id, compressors.label)
    given = {n: getattr(compressors, n) for n in ("ratio_min", "ratio_max", "bypass", "reverse")}
    given["inlet_min"] = np.maximum(arcs.inlet_min, arcs.loss_in + LEAST_SUCTION)[rows]
    given["ratio_max"] = compressors.ratio_max.clip(
        max=2 * instance.pressure_ceiling / LEAST_SUCTION
    )
    columns = {name: getattr(arcs, name).copy() for name in given}
    for name, values in given.items():
        columns[name][rows] = values
    return replace(network, arcs=replace(arcs, **columns))
