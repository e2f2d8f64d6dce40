"""The record of a reading: which files it opened, what it left out, and what it warned of.

A reader uses each part of its input, knows it to be harmless, or passes it to `leave_out`. The
case keeps the record and hands it on to every result.
"""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from pygasjl.errors import PLACES, InputWarning

#: Raised whenever a release corrects what a file means. A result records it; 1 if it does not.
EDITION = 2


@dataclass
class Notes:
    edition: int = EDITION
    files: set[Path] = field(default_factory=set)
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    units: Counter[tuple[str, str]] = field(default_factory=Counter)  # by quantity and unit

    @property
    def usual_units(self) -> dict[str, str]:
        """By quantity, the unit that most numbers were in."""
        return dict(pair for pair, _ in reversed(self.units.most_common()))


_OPEN: ContextVar[tuple[Notes, ...]] = ContextVar("notes", default=())


@contextmanager
def noting(edition: int = EDITION, quiet: bool = False) -> Iterator[Notes]:
    """Records what happens inside, as does any record that is open around it.

    Warnings wait for the end, so that an error stands alone.
    """
    notes = Notes(edition)
    token = _OPEN.set((*_OPEN.get(), notes))
    try:
        yield notes
    finally:
        _OPEN.reset(token)
    if not quiet:
        for message in notes.warnings:
            _announce(message)


def is_first_edition() -> bool:
    """Whether files are to be read as the first release did, to check what it solved."""
    return any(notes.edition == 1 for notes in _OPEN.get())


def note_file(path: Path) -> None:
    for notes in _OPEN.get():
        notes.files.add(path.absolute())


def note_unit(quantity: str, unit: str) -> None:
    for notes in _OPEN.get():
        notes.units[quantity, unit] += 1


def warn(message: str) -> None:
    _announce(": ".join((*PLACES.get(), message)))


def _announce(message: str) -> None:
    if not (records := _OPEN.get()):
        warnings.warn(message, InputWarning, stacklevel=2)
    elif message not in records[-1].warnings:
        records[-1].warnings.append(message)


def leave_out(kind: str, names: Iterable[str], why: str = "") -> None:
    """Parts of the input, all of one `kind`, that could have changed the answer."""
    if not (listed := list(dict.fromkeys(names))):
        return
    for notes in _OPEN.get():
        notes.left_out += [f"{kind} {name}".strip() for name in listed]
    subject = f"{kind}{'s' * (len(listed) > 1)} " if kind else ""
    warn(f"{subject}not modelled: {some(listed, 12)}{f' ({why})' if why else ''}")


def some(names: Iterable[str], most: int = 3) -> str:
    listed = list(names)
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more
