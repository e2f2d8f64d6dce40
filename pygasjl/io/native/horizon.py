"""The `horizon` section: periods, profiles, and the gas demands and supplies that follow them."""

from collections.abc import Iterator, Mapping
from typing import Any

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.profiles import Series, column_of, read_columns
from pygasjl.io.records import read_value
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_mapping, as_text
from pygasjl.network.horizon import HOUR, Horizon
from pygasjl.network.network import Network
from pygasjl.network.table import NUMBER, Table

_KEYS = ("periods", "step", "profiles", "demands", "supplies")


def read_section(
    given: Any, network: Network, earlier: Mapping[str, object], units: Units, file: File
) -> Horizon:
    section = as_mapping(given, "it", _KEYS)
    with located("step"):
        step = HOUR if section.get("step") is None else read_value(section["step"], "time", units)
    Horizon(1, step)
    series: dict[str, Series] = {}
    for name, values in _series(section.get("profiles"), file):
        if series.setdefault(name, values) is not values:
            raise InputError(f"profile {name!r} is given twice")
    periods = Horizon(_periods(section.get("periods"), series, step), step).periods
    profiles = {}
    for name, values in series.items():
        with located(f"profile {name!r}"):
            profiles[name] = values.averaged(periods, step)
    return Horizon(
        periods,
        step,
        profiles,
        _followers(section.get("demands"), "demands", network.demands),
        _followers(section.get("supplies"), "supplies", network.supplies),
    )


def _periods(given: Any, series: Mapping[str, Series], step: float) -> int:
    if given is None and series:
        return min(values.periods(step) for values in series.values())
    with located("periods"):
        number = read_value(as_text(given, "their number"), NUMBER, Units())
        if not number.is_integer():
            raise InputError(f"{given} is not a whole number")
    return int(number)


def _series(given: Any, file: File) -> Iterator[tuple[str, Series]]:
    """From CSV files, a profile for each column; or from a mapping of names to their sources."""
    if isinstance(given, str | list):
        for name in [given] if isinstance(given, str) else given:
            source = file.sibling(as_text(name, "a file of profiles"))
            yield from read_columns(source, as_factors=True).items()
        return
    for name, source in as_mapping(given, "profiles").items():
        with located(f"profile {name!r}"):
            values = Series.of(source) if isinstance(source, list) else _column(name, source, file)
        yield name, values


def _column(name: str, source: Any, file: File) -> Series:
    source = {"file": source} if isinstance(source, str) else source
    reference = as_mapping(source, "it", ("file", "column"))
    columns = read_columns(
        file.sibling(as_text(reference.get("file"), "its file")), as_factors=True
    )
    if "column" not in reference and len(columns) == 1:
        return next(iter(columns.values()))
    return column_of(columns, as_text(reference.get("column", name), "its column"))


def _followers(given: Any, key: str, table: Table) -> dict[str, str]:
    """One profile for the whole table, or one for each element that is named."""
    if isinstance(given, str):
        return dict.fromkeys(table.id, given)
    follows = as_mapping(given, key)
    with located(key):
        return {
            table.id[table.index(name)]: as_text(profile, f"the profile of {name!r}")
            for name, profile in follows.items()
        }


def write_section(section: Horizon) -> dict[str, Any]:
    written = {
        "periods": section.periods,
        "step": section.step,
        "profiles": {name: values.tolist() for name, values in section.profiles.items()},
        "demands": dict(section.demands),
        "supplies": dict(section.supplies),
    }
    return {key: value for key, value in written.items() if value}
