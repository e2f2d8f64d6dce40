"""A table of scenarios: a row for each, and a column for each figure that varies."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.csv_table import INDEX, read_csv, split_header
from pygasjl.io.files import File
from pygasjl.io.records import MAX_ELEMENTS, read_value
from pygasjl.io.text import as_name
from pygasjl.io.units import Units
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.network.outage import element_named
from pygasjl.network.power import PowerGrid
from pygasjl.network.scenario import varied
from pygasjl.network.table import GAS_PRICE, NUMBER, TEXT
from pygasjl.notes import warn

_NAMES = ("scenario", "nomination", "name", "id")
_OF_ALL = {"out_of_service": TEXT, "ambient": "temperature"}
_OF_ALL |= dict.fromkeys(("supply_scale", "demand_scale", "load_scale"), NUMBER)
_OF_GRID = dict.fromkeys(("power_min", "power_max", "cost"), "generators")
_OF_GRID |= {"power": "loads", "limit": "lines"}
_NO_GRID = "it changes the power grid, which only a batch of dispatch or linepack with a grid can"
#: What may follow an id: its quantity, and the kinds of element that have it.
_OF_ONE = {
    **dict.fromkeys(("flow", "flow_min", "flow_max"), ("flow", ("supply", "demand"))),
    **dict.fromkeys(("pressure_min", "pressure_max"), ("pressure", ())),
    "cost": (GAS_PRICE, ("supply",)),
    "value": (GAS_PRICE, ("demand",)),
}


class _Column(NamedTuple):
    names: tuple[str, ...]  # of what it sets
    quantity: str
    unit: str | None
    table: str = ""
    element: str = ""


@dataclass(frozen=True, eq=False)
class ScenarioRow:
    """A loader, so that a fault in one row costs no other."""

    place: str
    name: str
    cells: Mapping[str, str]  # by header
    columns: Mapping[str, _Column]
    base: Nomination
    network: Network
    units: Units

    def __call__(self) -> Nomination:
        changes = self.changes()
        with located(self.place):
            return varied(self.base, self.network, self.name, changes)

    def changes(self) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        units = self.units.for_gas(self.base.gas or self.network.gas)
        for header, cell in self.cells.items():
            names, quantity, unit, table, element = self.columns[header]
            with located(f"{self.place}, {header}"):
                value = read_value(cell, quantity, units, unit)
            if quantity == TEXT:
                value = [name for name in map(str.strip, re.split("[,;]", value)) if name]
            elif math.isinf(value):
                value = str(value)
            owner = changes.setdefault(table, {}).setdefault(element, {}) if table else changes
            owner |= dict.fromkeys(names, value)
        return changes


def read_scenarios(
    file: File, base: Nomination, network: Network, units: Units, grid: PowerGrid | None = None
) -> dict[str, Callable[[], Nomination]]:
    """An empty cell leaves what `base` says. With a `grid`, that may be changed too."""
    with located(str(file)):
        expected = (*_NAMES, *_OF_ALL, *network.supplies.id, *network.demands.id)
        table = read_csv(file, expected, MAX_ELEMENTS, "scenarios")
        if not table.columns:
            raise InputError("it has no scenario")
        named = (header for header in table.columns if split_header(header)[0] in _NAMES)
        if (key := next(named, INDEX)) not in table.columns:
            raise InputError("it needs a column 'scenario', with a name for each row")
        columns = _columns([h for h in table.columns if h not in (key, INDEX)], network, grid)
        loaders: dict[str, Callable[[], Nomination]] = {}
        for number, cells in enumerate(table.records(), 1):
            if key not in cells:
                raise InputError(f"scenario number {number} has no name")
            if (name := as_name(str(cells[key]))) in loaders:
                raise InputError(f"scenario {name!r} stands twice")
            if name.casefold() in ("total", "sum"):
                warn(f"the row {name!r} is read as a scenario; remove it if it is none")
            own = {header: cell for header, cell in cells.items() if header in columns}
            place = f"{file}: scenario {name!r}"
            loaders[name] = ScenarioRow(place, name, own, columns, base, network, units)
        return loaders


def _columns(headers: list[str], network: Network, grid: PowerGrid | None) -> dict[str, _Column]:
    columns, setters = {}, dict[tuple[str, ...], str]()
    for header in headers:
        with located(f"column {header!r}"):
            column = columns[header] = _column(header, network, grid)
        for name in column.names:
            if (
                other := setters.setdefault((column.table, column.element, name), header)
            ) != header:
                raise InputError(f"columns {other!r} and {header!r} both set {name}")
    return columns


def _column(header: str, network: Network, grid: PowerGrid | None) -> _Column:
    """`ID` or `ID.column`, perhaps with a unit; or what holds for the whole scenario."""
    terminals = (network.supplies.position, network.demands.position)
    if any(header in ids for ids in terminals):
        text, unit = header, None
    else:
        plain, unit = split_header(header)
        if plain == "load_scale" and grid is None:
            raise InputError(_NO_GRID)
        if plain in _OF_ALL:
            return _Column((plain,), _OF_ALL[plain], unit)
        text = (
            re.sub(r"\s*[\[(]\s*" + re.escape(unit) + r"\s*[\])]\Z", "", header) if unit else header
        )
    name, dot, column = text.rpartition(".")
    if not dot or any(text in ids for ids in terminals):
        name, column = text, "flow"
    column = split_header(column)[0]
    if of_grid := _of_grid(name, column, unit, network, grid):
        return of_grid
    if column not in _OF_ONE:
        raise unknown("column", column, (*_OF_ONE, *_OF_GRID))
    quantity, kinds = _OF_ONE[column]
    names = ("flow_min", "flow_max") if column == "flow" else (column,)
    if not kinds:
        return _Column(names, quantity, unit, "nodes", network.nodes.id[network.nodes.index(name)])
    return _Column(names, quantity, unit, *element_named(network, name, kinds))


def _of_grid(
    name: str, column: str, unit: str | None, network: Network, grid: PowerGrid | None
) -> _Column | None:
    """A cost is a supply's, unless only a generator has that id or it says `generator:ID`."""
    if column not in _OF_GRID:
        return None
    table = getattr(grid or PowerGrid.empty(), _OF_GRID[column])
    bare = name.removeprefix(f"{table.element}:")
    if column in _OF_ONE and bare == name:
        if name in table.position and name in network.supplies.position:
            raise InputError(f"it may mean supply:{name} or generator:{name}; write which")
        if name not in table.position:
            return None
    if grid is None:
        raise InputError(_NO_GRID)
    quantity = table.schema()[column].quantity
    return _Column((column,), quantity, unit, _OF_GRID[column], table.id[table.index(bare)])
