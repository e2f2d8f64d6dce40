"""A network with its nominations, as read from a file."""

import fnmatch
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from pygasjl.errors import InputError, unknown
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.notes import EDITION, Notes

Section = TypeVar("Section")

#: What the models never take from a format. `info` and results list it, but nothing warns of it.
HEAT = "heat exchange, and differences in gas quality within the network"
SLACK_NODES = "slack nodes"
_KNOWN_LIMITS = (
    *(HEAT, SLACK_NODES),
    # As the first release wrote them into converted files.
    "heat exchange and gas quality (one gas at the sources' mean temperature)",
    "compressor power and fuel",
)


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """Users get it as an `api.case.Case`."""

    name: str
    network: Network
    loaders: Mapping[str, Callable[[], Nomination]]  # picklable; parse on demand
    source: str  # the file, for messages
    not_modelled: tuple[str, ...] = ()
    sections: Mapping[str, object] = field(default_factory=dict)  # data of the other problems
    edition: int = EDITION  # an earlier one only to check what was solved then
    warnings: tuple[str, ...] = ()
    files: frozenset[Path] = frozenset()  # that it was read from, or will be
    read_again: Callable[[int], "Case"] | None = None  # in another edition
    units: Mapping[str, str] = field(default_factory=dict)  # its own, by quantity, to answer in

    def __repr__(self) -> str:
        nodes, arcs = len(self.network.nodes), len(self.network.arcs)
        return f"<Case {self.name!r}: {nodes} nodes, {arcs} arcs, {len(self.loaders)} nominations>"

    @property
    def nominations(self) -> list[str]:
        """The names that `solve` accepts."""
        return list(self.loaders)

    @property
    def left_out(self) -> list[str]:
        """What is not modelled, and could change a verdict."""
        return [note for note in self.not_modelled if note not in _KNOWN_LIMITS]

    def with_notes(self, notes: Notes) -> "Case":
        return replace(
            self,
            not_modelled=tuple(dict.fromkeys((*self.not_modelled, *notes.left_out))),
            warnings=tuple(dict.fromkeys((*self.warnings, *notes.warnings))),
            files=self.files | notes.files,
            units={**notes.usual_units, **self.units},
        )

    def in_edition(self, edition: int) -> "Case":
        if edition == self.edition:
            return self
        return self.read_again(edition) if self.read_again else replace(self, edition=edition)

    def nomination(self, name: str | None = None) -> Nomination:
        if not self.loaders:
            raise InputError(f"{self.source}: the case has no nomination (no .scn file was found)")
        if name is None:
            name = next(iter(self.loaders))
            if len(self.loaders) > 1:
                raise InputError(
                    f"{self.source}: it has {len(self.loaders)} nominations; "
                    f"choose one, such as -n {name}"
                )
        if name not in self.loaders:
            raise InputError(f"{self.source}: {unknown('nomination', name, self.loaders)}")
        return self.loaders[name]()

    def matching(self, patterns: Iterable[str] | None) -> list[str]:
        """The nominations with these names or globs, in the case's order; all if there are none."""
        chosen: set[str] = set()
        for pattern in [patterns] if isinstance(patterns, str) else patterns or ():
            found = [pattern] if pattern in self.loaders else fnmatch.filter(self.loaders, pattern)
            if not found:
                raise InputError(f"{self.source}: {unknown('nomination', pattern, self.loaders)}")
            chosen.update(found)
        return [name for name in self.loaders if not chosen or name in chosen]

    def section(self, kind: type[Section]) -> Section | None:
        return next((s for s in self.sections.values() if isinstance(s, kind)), None)


@dataclass(frozen=True)
class Loaded:
    """The loader of a nomination that is already in memory."""

    nomination: Nomination

    def __call__(self) -> Nomination:
        return self.nomination
