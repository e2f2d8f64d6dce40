"""A minimal conflict among constraints, by halving (Junker's QuickXplain)."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Constraint = TypeVar("Constraint")


def minimal_conflict(
    constraints: Sequence[Constraint], is_refuted: Callable[[list[Constraint]], bool]
) -> list[Constraint]:
    """Constraints that cannot all hold, preferring earlier ones. All of them must be refuted.

    Nothing is dropped without a refutation of the rest. So a test that sometimes fails to find
    one costs minimality, never truth.
    """

    def needed(held: list[Constraint], changed: bool, open_: list[Constraint]) -> list[Constraint]:
        if changed and is_refuted(held):
            return []
        if len(open_) <= 1:
            return open_
        first, second = open_[: len(open_) // 2], open_[len(open_) // 2 :]
        of_second = needed(held + first, True, second)
        return needed(held + of_second, bool(of_second), first) + of_second

    return needed([], True, list(constraints))
