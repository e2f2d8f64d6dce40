"""A result over time, as arrays with a row per element and a column per period."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pygasjl.arrays import Floats, Indices
from pygasjl.errors import InputError
from pygasjl.network.joint import JointInstance
from pygasjl.network.table import Table
from pygasjl.network.tolerances import Tolerances
from pygasjl.results.table import Tables
from pygasjl.verification.verdict import aligned


@dataclass(frozen=True, eq=False)
class Schedule:
    joint: JointInstance
    tables: Tables

    @property
    def tolerances(self) -> Tolerances:
        return self.joint.tolerances

    def __call__(self, name: str, column: str, text: bool = False) -> NDArray[Any]:
        """In the order of the case's own table."""
        ids, periods = self._elements(name).id, self.joint.horizon.periods
        if not len(ids):
            return np.zeros((0, periods))
        values = aligned(self.tables, name, column, ids, text)
        if values.shape[1:] != (periods,):
            raise InputError(f"the result's {name} need a list of {periods} values for {column}")
        return values

    def _elements(self, name: str) -> Table:
        network = self.joint.network
        if name == "stores":
            return self.joint.storage.stores
        elements: Table = getattr(network if hasattr(network, name) else self.joint.grid, name)
        return elements


def summed(values: Floats, at: Indices, count: int) -> Floats:
    """The rows of `values` added up by their entry in `at`; -1 leaves a row out."""
    total = np.zeros((count, values.shape[1]))
    np.add.at(total, at[at >= 0], values[at >= 0])
    return total
