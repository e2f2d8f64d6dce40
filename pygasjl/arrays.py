"""Array type names, and a base for records whose fields are parallel arrays."""

from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Names: TypeAlias = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Columns:
    """Every field is an array with one entry per row, along its last axis."""

    @classmethod
    @cache
    def _names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))

    def __len__(self) -> int:
        return int(getattr(self, self._names()[0]).shape[-1])

    def columns(self) -> dict[str, NDArray[Any]]:
        return {name: getattr(self, name) for name in self._names()}

    def take(self, rows: Mask | Indices) -> Self:
        return type(self)(**{name: column[..., rows] for name, column in self.columns().items()})

    def joined(self, *others: Self) -> Self:
        merged = {
            name: np.concatenate([column, *(getattr(other, name) for other in others)], axis=-1)
            for name, column in self.columns().items()
        }
        return replace(self, **merged)


def dot(first: Floats, second: Floats) -> float:
    """Unlike `@` it wakes no BLAS threads, which go on to spin long after the sum is done."""
    return float((first * second).sum())


def times(first: Floats, second: Floats) -> Floats:
    """The same for two matrices."""
    return np.asarray(np.einsum("ij,jk", first, np.ascontiguousarray(second)))


def renumbering(kept: Mask) -> Indices:
    """The new position of each kept entry, and -1 for the others."""
    return np.where(kept, np.cumsum(kept) - 1, -1)
