"""Gas stores over time."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.physics import Scale
from pygasjl.network.with_storage import WithStorage
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.results.table import ResultTable
from pygasjl.rounding import up


@dataclass(frozen=True, eq=False)
class StoreFlows:
    """By period and store."""

    data: WithStorage
    scale: Scale
    injection: Indices
    withdrawal: Indices
    level: Indices  # at the end of the period

    def table(self, x: Floats) -> ResultTable:
        flow, (_, step) = self.scale.flow, self.data.timeline
        columns = {
            "level": flow * step * x[self.level].T + 0.0,
            "injection": flow * x[self.injection].T + 0.0,
            "withdrawal": flow * x[self.withdrawal].T + 0.0,
        }
        return ResultTable(self.data.storage.stores.id, columns)


def add_stores(
    builder: Builder, data: WithStorage, scale: Scale, priced: bool = True
) -> StoreFlows:
    stores, (count, step) = data.storage.stores, data.timeline
    unit = scale.flow * step  # of mass: a period at unit flow
    nothing, price = np.zeros((count, len(stores))), stores.withdrawal_cost * unit * priced
    injection = builder.variables("injection", nothing, stores.injection_max / scale.flow)
    withdrawal = builder.variables("withdrawal", nothing, stores.withdrawal_max / scale.flow, price)
    low, high = (
        np.vstack([stores.level_start, nothing[1:] + limit, stores.final_level]) / unit
        for limit in (stores.level_min, stores.level_max)
    )
    level = builder.variables("level", low, high)
    gained: list[Term] = [
        (stores.injection_efficiency, injection),
        (-1 / stores.withdrawal_efficiency, withdrawal),
    ]
    builder.equal("store_level", [(1, level[:-1]), *gained, (-1, level[1:])])
    return StoreFlows(data, scale, injection, withdrawal, level[1:])


def store_rates(data: WithStorage) -> tuple[Floats, Floats]:
    """The most that each store can take in and give out in one period, net."""
    stores, (count, step) = data.storage.stores, data.timeline
    kept, seconds = stores.injection_efficiency * stores.withdrawal_efficiency, count * step
    emptied = stores.final_level + seconds * stores.withdrawal_max / stores.withdrawal_efficiency
    filled = stores.level_start + seconds * stores.injection_max
    swing = (np.min([stores.level_max, emptied, filled], axis=0) - stores.level_min) / step
    wasted = stores.withdrawal_max * (1 / kept - 1)  # by injecting and withdrawing at once
    taken = np.minimum(stores.injection_max, up(swing / stores.injection_efficiency + wasted))
    return taken, np.minimum(stores.withdrawal_max, up(swing))
