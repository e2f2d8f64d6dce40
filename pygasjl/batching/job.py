"""What a batch asks of a solver process, in a form that needs none of the client's files."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import Field, dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from pygasjl.errors import located
from pygasjl.io.files import File
from pygasjl.io.gaslib.scenario import ScenarioLoader
from pygasjl.network.case import Case, Loaded
from pygasjl.network.gas import Gas
from pygasjl.network.nomination import Nomination
from pygasjl.results.answer import Answer
from pygasjl.solving.options import Options
from pygasjl.solving.problem import Problem
from pygasjl.version import __version__

#: In a reply, it parts the result file's text from that of an outage's point of least shortfall.
NEXT_FILE = "\0"


@dataclass(frozen=True)
class Settings:
    problem: Problem
    options: Options  # checked and prepared

    def options_without(self, outage: str) -> Options:
        if not outage:
            return self.options
        absent = sorted({*(self.options["out_of_service"] or ()), outage})
        return {**self.options, "out_of_service": absent}


@dataclass(frozen=True)
class Unparsed:
    """A scenario file, with what it needs beside the network."""

    file: File
    sources: tuple[Gas, ...]


@dataclass(frozen=True)
class Job:
    """One nomination. The network travels apart from it, once to each worker."""

    network: str  # its digest, with that of the sections that the problem reads
    name: str
    settings: Settings
    data: Unparsed | Nomination | None  # None if it could not be read
    outage: str = ""
    scenario: Mapping[str, Any] | None = None  # from a table beside the case, for `verify`

    @property
    def options(self) -> Options:
        return self.settings.options_without(self.outage)

    def stamp(self) -> dict[str, str]:
        """Kept in the result, so that a later run can tell whether the data are the same."""
        data: object = self.data
        if isinstance(data, Unparsed):
            data = (data.file.read(), data.sources) if data.sources else data.file.read()
        outage = {"outage": self.outage} if self.outage else {}
        return {"network": self.network, "nomination": digest(data), **outage}

    def case(self, bare: Case) -> Case:
        """The case `bare`, which has no nominations, with this one."""
        if isinstance(self.data, Unparsed):
            loader = ScenarioLoader(self.data.file, self.name, bare.network, self.data.sources)
            return replace(bare, loaders={self.name: loader})
        assert self.data is not None
        return replace(bare, loaders={self.name: Loaded(self.data)})

    def failure(self, message: str, seconds: float = 0.0) -> Answer:
        return Answer(
            *(self.settings.problem.name, self.name, "error", None, None, None, seconds, message),
            options=dict(self.options),
            versions={"pygasjl": __version__},
            details={"batch": self.stamp()},
        )


def portable(case: Case, name: str) -> Unparsed | Nomination:
    """A scenario file goes unparsed, so that the client does not hold up a large cluster."""
    loader = case.loaders[name]
    if isinstance(loader, ScenarioLoader):
        with located(str(loader.file)):
            return Unparsed(loader.file.in_memory(), loader.sources)
    return loader()


def digest(value: object) -> str:
    """Equal for equal data, in any process; a pickle is not.

    Released batch folders hold these, and a scenario must get one unparsed, so they cannot be the
    digests of `network/digest.py`.
    """
    hashed = hashlib.sha256()
    for piece in _pieces(value):
        hashed.update(b"%d:" % len(piece) + piece)
    return hashed.hexdigest()[:32]


def _counts(field: Field[Any], value: Any) -> bool:
    if not field.metadata.get("later"):
        return True
    column = field.metadata.get("column")
    return bool((value != column.default).any() if column else value)


def _pieces(value: object) -> Iterator[bytes]:
    if is_dataclass(value):
        given = ((field, getattr(value, field.name)) for field in fields(value))
        yield from _pieces(tuple(part for field, part in given if _counts(field, part)))
    elif isinstance(value, Mapping):
        yield from _pieces(tuple(value.items()))
    elif isinstance(value, tuple):
        yield b"%d" % len(value)
        for item in value:
            yield from _pieces(item)
    elif isinstance(value, np.ndarray):
        yield ascii(value.tolist()).encode()
    else:
        yield value if isinstance(value, bytes) else ascii(value).encode()
