"""A scenario: a nomination that is told by where it departs from another."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from pygasjl.errors import InputError
from pygasjl.network.case import Case, Loaded
from pygasjl.network.edit import Rows, overruled, with_rows
from pygasjl.network.network import Network
from pygasjl.network.nomination import EVERY, Nomination
from pygasjl.network.outage import elements_named
from pygasjl.network.power import PowerGrid

TABLES = ("nodes", "supplies", "demands")
GRID_TABLES = ("generators", "loads", "lines")


def varied(base: Nomination, network: Network, name: str, changes: Mapping[str, Any]) -> Nomination:
    """`changes` are as a result file holds them: in SI units, and infinity as text."""
    scales = [float(changes.get(f"{side}_scale", 1)) for side in ("supply", "demand", "load")]
    if not all(0 <= scale < float("inf") for scale in scales):
        raise InputError("a scale must be a finite number, not negative")
    absent = elements_named(network, changes.get("out_of_service")).union(base.out_of_service)
    nomination = replace(
        base.scaled(*scales[:2]),
        grid={name: rows for name in GRID_TABLES if (rows := _rows(changes, name))}
        | ({"load_scale": scales[2]} if scales[2] != 1 else {}),
        name=name,
        out_of_service=tuple(sorted(absent)),
        ambient={EVERY: float(changes["ambient"])} if "ambient" in changes else base.ambient,
    )
    return overruled(nomination, network, {table: _rows(changes, table) for table in TABLES})


def _rows(changes: Mapping[str, Any], table: str) -> Rows:
    return {
        element: {column: float(value) for column, value in values.items()}
        for element, values in changes.get(table, {}).items()
    }


def varied_grid(grid: PowerGrid, changes: Mapping[str, Any], network: Network) -> PowerGrid:
    if not changes:
        return grid
    loads = replace(grid.loads, power=changes.get("load_scale", 1) * grid.loads.power)
    grid = replace(grid, loads=loads)
    tables = {name: with_rows(getattr(grid, name), changes.get(name, {})) for name in GRID_TABLES}
    return replace(grid, **tables).validated(network)


def with_scenario(case: Case, name: str, record: Any) -> Case:
    """With, as its only nomination, the scenario of which a batch's result keeps this record."""
    try:
        base = case.nomination(record["base"] if len(case.loaders) > 1 else None)
        loaders = {name: Loaded(varied(base, case.network, name, record["changes"]))}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"its scenario cannot be applied to the case: {error}") from None
    again = case.read_again and partial(_in_edition, case, name, record)
    return replace(case, loaders=loaders, read_again=again)


def _in_edition(case: Case, name: str, record: Any, edition: int) -> Case:
    return with_scenario(case.in_edition(edition), name, record)
