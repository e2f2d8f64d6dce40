"""A fingerprint of the data that a result answers, by which a changed case is told.

It is stored in result files, so it must come out the same in every later release. Hence it passes
over what does not change the question: names, coordinates, the order of rows, digits beyond the
tenth, and columns that hold only their default, as one added later will.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from pygasjl.arrays import Indices
from pygasjl.network.case import Case
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.network.table import Table

_PASSED_OVER = ("x", "y")
_BITS = 34


def case_digest(
    case: Case, nomination: Nomination, sections: Iterable[str], machines: bool
) -> dict[str, str]:
    """By part: the network, the nomination, and the maps and `sections` that the case has."""
    used = case.network if machines else case.network.without_machines
    network, maps, (nodes, arcs) = _of_network(used)
    limits: dict[str, Any] = {
        "pressure_min": nomination.pressure_min[nodes],
        "pressure_max": nomination.pressure_max[nodes],
        "pipe_pressure_max": nomination.pipe_pressure_max[arcs],
        "pressure_set": nomination.pressure_set[arcs],
    }
    replaced: dict[str, Any] = {"gas": nomination.gas, "node_limits": nomination.node_limits}
    replaced |= {"out_of_service": nomination.out_of_service, "grid": nomination.grid}
    limits |= {name: value for name, value in replaced.items() if value}
    return {
        "network": network,
        "nomination": _digest((nomination.supplies, nomination.demands, limits)),
        **({"machines": _digest((maps, nomination.ambient))} if used.machines else {}),
        **{name: _digest(case.sections[name]) for name in sections if name in case.sections},
    }


@lru_cache(maxsize=8)
def _of_network(network: Network) -> tuple[str, str, tuple[Indices, Indices]]:
    """Its supplies and demands are left to the nomination."""
    groups = {
        group.id: {d.id: {s.arc: s for s in d.settings} for d in group.decisions}
        for group in network.groups
    }
    digest = _digest((network.nodes, network.arcs, network.gas, groups))
    maps = {
        station.id: tuple(
            {part.id: part for part in parts}
            for parts in (station.units, station.drives, station.configurations)
        )
        for station in network.machines
    }
    return digest, _digest(maps), (_order(network.nodes), _order(network.arcs))


def _order(table: Table) -> Indices:
    return np.argsort(table.id.astype(str))


def _digest(value: object) -> str:
    hashed = hashlib.sha256()
    for piece in _pieces(value):
        hashed.update(b"%d:" % len(piece) + piece)
    return hashed.hexdigest()[:16]


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, Table):
        order, schema = _order(value), value.schema()
        value = {
            name: column[order]
            for name, column in value.columns().items()
            if name not in _PASSED_OVER and not _is_default(column, schema[name].default)
        }
    elif is_dataclass(value):
        given = ((field, getattr(value, field.name)) for field in fields(value))
        value = {f.name: v for f, v in given if _is_given(f, v)}

    if isinstance(value, Mapping):
        yield from _pieces(tuple(sorted(value.items(), key=lambda item: item[0])))
    elif isinstance(value, tuple):
        yield b"%d" % len(value)
        for item in value:
            yield from _pieces(item)
    elif isinstance(value, str) or np.asarray(value).dtype == object:
        yield "\0".join(map(str, np.atleast_1d(value))).encode(errors="surrogatepass")
    else:
        mantissa, exponent = np.frexp(np.asarray(value, dtype=float))
        rounded = np.ldexp(np.round(mantissa * 2.0**_BITS), exponent - _BITS) + 0.0
        yield np.where(np.isnan(rounded), np.nan, rounded).astype("<f8").tobytes()


def _is_given(field: Field[Any], value: Any) -> bool:
    if field.default is MISSING:
        return bool(value) if field.metadata.get("later") else True
    return bool(value != field.default)


def _is_default(column: Any, default: Any) -> bool:
    return bool(np.all(np.isnan(column) if default != default else column == default))
