"""The values of one kind of element in a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pygasjl.arrays import Names

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ResultTable:
    """Columns have one entry per id, or shape (ids, periods). NaN and None mean "no value"."""

    ids: Names
    columns: Mapping[str, NDArray[Any]]

    def with_columns(self, **columns: NDArray[Any]) -> "ResultTable":
        return ResultTable(self.ids, {**self.columns, **columns})

    @property
    def periods(self) -> int | None:
        return next((c.shape[1] for c in self.columns.values() if c.ndim == 2), None)

    def frame(self) -> "pd.DataFrame":
        """Indexed by id, or by id and period."""
        import pandas as pd  # slow to import, and a solve does not need it

        periods = self.periods
        if periods is None:
            return pd.DataFrame(dict(self.columns), index=pd.Index(self.ids, name="id"))
        index = pd.MultiIndex.from_product([list(self.ids), range(periods)], names=["id", "period"])
        columns = {
            name: values.ravel() if values.ndim == 2 else np.repeat(values, periods)
            for name, values in self.columns.items()
        }
        return pd.DataFrame(columns, index=index)


Tables: TypeAlias = Mapping[str, ResultTable]
