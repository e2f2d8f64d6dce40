"""A case's tables as DataFrames, with the names and columns of the native format."""

from typing import TYPE_CHECKING

import numpy as np

from pygasjl.errors import unknown
from pygasjl.io.native.schema import ARC_TABLES, KEY_OF_COLUMN
from pygasjl.network.case import Case
from pygasjl.network.edit import OF_GRID
from pygasjl.network.elements import ARC_COLUMNS
from pygasjl.network.horizon import Horizon
from pygasjl.network.network import Network
from pygasjl.network.power import PowerGrid
from pygasjl.network.storage import Storage
from pygasjl.network.table import NO_LIMIT, Table

if TYPE_CHECKING:
    import pandas as pd


def editable_tables(case: Case, nomination: str | None = None) -> dict[str, Table]:
    network = case.network
    supplies, demands = network.supplies, network.demands
    if nomination is not None:
        chosen = case.nomination(nomination)
        network, supplies, demands = chosen.network_of(network), chosen.supplies, chosen.demands
    arcs, storage, grid = network.arcs, case.section(Storage), case.section(PowerGrid)
    return {
        "nodes": network.nodes,
        **{key: arcs.take(arcs.of_kind(kind)) for key, kind in ARC_TABLES.items()},
        "supplies": supplies,
        "demands": demands,
        **({"stores": storage.stores} if storage else {}),
        **{name: getattr(grid, name) for name in (OF_GRID if grid else ())},
    }


def case_table(case: Case, name: str, nomination: str | None) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and a solve does not need it

    if nomination is None and len(case.loaders) == 1:
        nomination = case.nominations[0]
    tables, horizon = editable_tables(case, nomination), case.section(Horizon)
    tables["arcs"] = case.network.arcs
    if name == "decision_groups":
        return _decisions(case.network)
    if name == "profiles" and horizon:
        return pd.DataFrame(dict(horizon.profiles), pd.RangeIndex(horizon.periods, name="period"))
    if name not in tables:
        raise unknown("table", name, [*tables, "decision_groups", *["profiles"] * bool(horizon)])
    table = tables[name]
    names = ARC_COLUMNS[ARC_TABLES[name]] if name in ARC_TABLES else table.schema()
    columns = {column: getattr(table, column).copy() for column in names if column != "id"}
    for column in table.finite_limits:
        values = columns[column]
        columns[column] = np.where(abs(values) == NO_LIMIT, np.copysign(np.inf, values), values)
    frame = pd.DataFrame(columns, index=pd.Index(table.id.copy(), name="id"))
    return frame.rename(columns=KEY_OF_COLUMN)


def _decisions(network: Network) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        (group.id, decision.id, setting.arc, setting.state, setting.direction)
        for group in network.groups
        for decision in group.decisions
        for setting in decision.settings
    ]
    return pd.DataFrame(rows, columns=["group", "decision", "arc", "state", "direction"])
