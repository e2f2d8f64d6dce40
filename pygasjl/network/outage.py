"""Elements out of service. They are absent: a pipe without flow would still tie its ends."""

import fnmatch
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from pygasjl.errors import InputError, located, unknown
from pygasjl.network.decisions import DecisionGroup
from pygasjl.network.elements import ARC_COLUMNS
from pygasjl.network.network import Network
from pygasjl.network.table import Table

#: By the word that may stand before an id, as in `supply:north`.
_TABLES = {"arc": "arcs", "supply": "supplies", "demand": "demands"}

SomeTable = TypeVar("SomeTable", bound=Table)


class Element(NamedTuple):
    table: str
    id: str

    def name_in(self, network: Network) -> str:
        """Its id, after its kind if another element has that too."""
        if _meant(network, self.id, _TABLES) == [self]:
            return self.id
        return f"{getattr(network, self.table).element}:{self.id}"

    def kind_in(self, network: Network) -> str:
        if self.table == "arcs":
            return str(network.arcs.kind[network.arcs.index(self.id)])
        return str(getattr(network, self.table).element)


def _meant(network: Network, name: str, words: Collection[str]) -> list[Element]:
    word, _, rest = name.partition(":")
    for readings in ([(w, name) for w in words], [(word, rest)] * (word in words)):
        found = [Element(_TABLES[w], text) for w, text in readings]
        if found := [e for e in found if e.id in getattr(network, e.table).position]:
            return found
    return []


def element_named(network: Network, name: str, words: Collection[str] = _TABLES) -> Element:
    """`words` are the kinds that it may be of."""
    found = _meant(network, name, words)
    if len(found) > 1:
        choices = " or ".join(repr(element.name_in(network)) for element in found)
        raise InputError(f"several elements have the id {name!r}; write {choices}")
    if not found:
        *first, last = words
        known = (each for word in words for each in getattr(network, _TABLES[word]).id)
        raise unknown(f"{', '.join(first)} or {last}" if first else last, name, known)
    return found[0]


def listed_names(given: object) -> list[str]:
    """One name or several, from Python."""
    names = [given] if isinstance(given, str | int) else () if given is None else given
    if not isinstance(names, Iterable) or isinstance(names, Mapping):
        raise InputError(f"expected an id or a list of ids, not {given!r:.60}")
    return list(dict.fromkeys(map(str, names)))


def elements_named(network: Network, names: object) -> frozenset[Element]:
    with located("out of service"):
        return frozenset(element_named(network, name) for name in listed_names(names))


def elements_matching(network: Network, patterns: object) -> list[Element]:
    """Each pattern is `all`, a table, a kind of arc, an id or a glob. Candidates do not count."""
    arcs = network.existing.arcs
    by_table = {
        table: [Element(table, name) for name in getattr(network.existing, table).id]
        for table in _TABLES.values()
    }
    every = [element for elements in by_table.values() for element in elements]
    groups = {"all": every, **by_table} | {word: by_table[t] for word, t in _TABLES.items()}
    for kind in ARC_COLUMNS:
        of_kind = [Element("arcs", name) for name in arcs.id[arcs.of_kind(kind)]]
        groups |= {kind: of_kind, f"{kind}s": of_kind}
    chosen: set[Element] = set()
    for pattern in listed_names(patterns):
        if pattern in groups:
            if not (found := groups[pattern]):
                raise InputError(f"the network has no {pattern.replace('_', ' ')}")
        else:
            found = _meant(network.existing, pattern, _TABLES)
            found = found or [e for e in every if fnmatch.fnmatchcase(e.id, pattern)]
        if not found:
            raise unknown("element or kind", pattern, [*groups, *(e.id for e in every)])
        chosen.update(found)
    return [element for element in every if element in chosen]


def rows_among(table: SomeTable, ids: Collection[str]) -> SomeTable:
    kept = np.array([name in ids for name in table.id], dtype=bool)
    return table if kept.all() else table.take(kept)


@lru_cache(maxsize=8)  # so that like nominations share all that is kept by network
def network_without(network: Network, elements: frozenset[Element]) -> Network:
    """A decision no longer asks anything of an absent arc, and still holds for the others."""
    arcs, supplies, demands = (
        rows_among(table, {*table.id} - {e.id for e in elements if e.table == name})
        for name, table in ((name, getattr(network, name)) for name in _TABLES.values())
    )
    groups = (_for_arcs(group, arcs.position) for group in network.groups)
    return replace(
        network,
        arcs=arcs,
        supplies=supplies,
        demands=demands,
        groups=tuple(group for group in groups if group.settings),
        machines=tuple(station for station in network.machines if station.id in arcs.position),
    )


def _for_arcs(group: DecisionGroup, arcs: Collection[str]) -> DecisionGroup:
    decisions = (
        replace(decision, settings=tuple(s for s in decision.settings if s.arc in arcs))
        for decision in group.decisions
    )
    return replace(group, decisions=tuple(decisions))
