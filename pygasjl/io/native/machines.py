"""The `machines` of a native case, read and written."""

from dataclasses import MISSING, fields
from typing import Any, TypeVar

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.records import read_value
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_list, as_mapping, as_text
from pygasjl.network.machines import Configuration, Drive, Piston, Station, Turbo, Unit
from pygasjl.network.table import FLAG, NUMBER, TEXT

_Part = TypeVar("_Part", bound=Unit | Drive)
_FIT = "fit"
_UNIT_KINDS: dict[str, type[Unit]] = {"turbo": Turbo, "piston": Piston}
_SHARED = {"id": TEXT, "drive": TEXT, "speed_min": NUMBER, "speed_max": NUMBER}
_QUANTITIES: dict[type, dict[str, str]] = {
    Turbo: _SHARED | dict.fromkeys(("head", "efficiency", "surge", "choke"), _FIT),
    Piston: _SHARED
    | {"volume": "volume", "efficiency": NUMBER, "ratio_max": NUMBER, "torque_max": "torque"},
    Drive: {"id": TEXT, "kind": TEXT, "energy_rate": _FIT, "power_limit": _FIT}
    | {"power_min": "power", "power_max": "power", "implicit": FLAG},
}


def read_machines(given: Any, units: Units) -> tuple[Station, ...]:
    with located("machines"):
        return tuple(_station(*entry, units) for entry in as_mapping(given, "it").items())


def _station(name: str, given: Any, units: Units) -> Station:
    with located(f"station {name!r}"):
        parts = as_mapping(given, "it", ("units", "drives", "configurations"))
        layouts = as_mapping(parts.get("configurations"), "configurations")
        return Station(
            name,
            tuple(_unit(unit, units) for unit in as_list(parts.get("units"), "units")),
            tuple(_part(Drive, d, "drive", units) for d in as_list(parts.get("drives"), "drives")),
            tuple(_configuration(*entry) for entry in layouts.items()),
        )


def _unit(given: Any, units: Units) -> Unit:
    record = dict(as_mapping(given, "a unit"))
    kind = as_text(record.pop("kind", "turbo"), "a unit's kind")
    if kind not in _UNIT_KINDS:
        raise unknown("kind of unit", kind, _UNIT_KINDS)
    return _part(_UNIT_KINDS[kind], record, "unit", units)


def _part(kind: type[_Part], given: Any, what: str, units: Units) -> _Part:
    name = as_text(as_mapping(given, f"a {what}").get("id"), f"a {what}'s id")
    with located(f"{what} {name!r}"):
        values, quantities = {}, _QUANTITIES[kind]
        for key, value in as_mapping(given, "it", quantities).items():
            with located(key):
                if quantities[key] == _FIT:
                    values[key] = tuple(read_value(v, NUMBER, units) for v in as_list(value, "it"))
                elif value is not None:
                    values[key] = read_value(value, quantities[key], units)
        for field in fields(kind):
            if field.default is MISSING and field.name not in values:
                raise InputError(f"{field.name} is missing")
        return kind(**values)  # type: ignore[arg-type]


def _configuration(name: str, given: Any) -> Configuration:
    with located(f"configuration {name!r}"):
        stages = as_list(given, "it")
        if not all(isinstance(stage, list) for stage in stages):
            raise InputError("write [[a, b]] for units in parallel, and [[a], [b]] for a series")
        return Configuration(name, tuple(tuple(as_text(u, "a unit") for u in s) for s in stages))


def write_machines(stations: tuple[Station, ...]) -> dict[str, Any]:
    return {
        station.id: {
            "units": [{"kind": type(u).__name__.lower()} | _record(u) for u in station.units],
            "drives": [_record(drive) for drive in station.drives],
            "configurations": {c.id: list(map(list, c.stages)) for c in station.configurations},
        }
        for station in stations
    }


def _record(part: Unit | Drive) -> dict[str, Any]:
    given = ((field, getattr(part, field.name)) for field in fields(part))
    return {f.name: list(v) if isinstance(v, tuple) else v for f, v in given if v != f.default}
