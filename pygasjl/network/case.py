"""A network with its nominations, as read from a file."""

import fnmatch
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from pygasjl.errors import InputError, unknown
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination

Section = TypeVar("Section")

#: Raised whenever a release corrects what a file means. A result records it; 1 if it does not.
EDITION = 2


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """What `read` and `from_frames` return. Its public attributes are `name` and `nominations`."""

    name: str
    network: Network
    loaders: Mapping[str, Callable[[], Nomination]]  # picklable; parse on demand
    source: str  # the file, for messages
    not_modelled: tuple[str, ...] = ()
    sections: Mapping[str, object] = field(default_factory=dict)  # data of the other problems
    edition: int = EDITION  # an earlier one only to check what was solved then

    def __repr__(self) -> str:
        nodes, arcs = len(self.network.nodes), len(self.network.arcs)
        return f"<Case {self.name!r}: {nodes} nodes, {arcs} arcs, {len(self.loaders)} nominations>"

    @property
    def nominations(self) -> list[str]:
        """The names that `solve` accepts."""
        return list(self.loaders)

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
