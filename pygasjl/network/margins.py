"""Limits eased by a margin, under which a proof of infeasibility has to hold as well."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.network.table import Table
from pygasjl.network.tolerances import Tolerances

#: Of each tolerance. It is far above rounding, and a point found with it still verifies.
SHARE = 0.01

AnyTable = TypeVar("AnyTable", bound=Table)


def eased(limit: Floats, by: float) -> Floats:
    """A limit of zero stays: it is exact, and tells a direction or an idle element."""
    return np.where(limit == 0, 0.0, np.where(limit * (limit + by) < 0, 0.0, limit + by))


def widened(table: AnyTable, tolerances: Tolerances) -> AnyTable:
    """With every limit on a pressure, a flow, a power or a mass moved outward."""
    sizes = {
        **dict.fromkeys(("pressure", "pressure_difference"), tolerances.pressure),
        **{name: getattr(tolerances, name) for name in ("flow", "power", "mass")},
    }
    limits: dict[str, Any] = {
        name: eased(
            getattr(table, name), SHARE * sizes[spec.quantity] * (-1 if "_min" in name else 1)
        )
        for name, spec in table.schema().items()
        if name.endswith(("_min", "_max", "limit")) and spec.quantity in sizes
    }
    return replace(table, **limits)
