"""Proofs that some limits cannot hold together, and the search for few such limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, groupby
from typing import NamedTuple

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible, InputError
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.proof.minimal_conflict import minimal_conflict
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import QuietSearch

_SECONDS_PER_TEST = 10.0
_SEARCHABLE = 3000  # variables; beyond these, and without suspects, a test ends at the relaxation
_MANY_LIMITS = 10_000  # too many to be halved with a search at each step
_SUSPECTS = (1, 4, 16)
_SECONDS_IN_A_HURRY, _BRIEF = 70.0, 5.0


class Limit(NamedTuple):
    column: int
    row: int | None  # None: all of them


@dataclass
class Refuter:
    """`stated` may raise `Infeasible`. `suspicion` is by column and row."""

    stated: Callable[[list[Limit]], Program]
    engine: Engine
    clock: Clock
    suspicion: Callable[[], list[Floats]] | None
    patience: float = _SECONDS_PER_TEST
    has_hurried: bool = False

    def refute(self, held: list[Limit], thorough: bool = True) -> bool:
        if self.clock.expired:
            return False
        try:
            program = self.stated(held)
        except Infeasible:
            return True
        except InputError:  # so much is lifted that flows have no bound
            return False
        if not thorough:
            return False
        share = self.clock.share(self.patience)
        if program.size > _SEARCHABLE and self.suspicion is None:
            return self.engine.large_session().solve(outer(program, 2), share).bound == math.inf
        search = QuietSearch(self.engine, share, 0.0, accept=lambda _: True)
        certify(program, search)
        return search.bound == math.inf

    def refute_at_once(self, held: list[Limit]) -> bool:
        return self.refute(held, thorough=False)

    def conflict(self, suspects: list[Limit], kept: list[Limit]) -> list[Limit]:
        """Among `suspects`, which together with those `kept` are known to be refuted."""
        if self.refute_at_once(kept + suspects):  # far cheaper, and it leaves few for the full test
            suspects = minimal_conflict(suspects, lambda held: self.refute_at_once(kept + held))
        elif len(suspects) > _MANY_LIMITS and self.suspicion is not None:
            self.has_hurried = True
            hurried = replace(self, clock=self.clock.share(_SECONDS_IN_A_HURRY), patience=_BRIEF)
            return hurried._by_suspicion(suspects, kept, self.suspicion())
        return minimal_conflict(suspects, lambda held: self.refute(kept + held))

    def _by_suspicion(
        self, suspects: list[Limit], kept: list[Limit], scores: list[Floats]
    ) -> list[Limit]:
        """Of each kind the few most suspect if they are enough, and else all as one."""
        ranked = sorted(suspects, key=lambda x: (x.column, -scores[x.column][x.row]))
        kinds = {column: list(own) for column, own in groupby(ranked, lambda x: x.column)}
        foremost = {column: own[0] for column, own in kinds.items()}

        def is_cut(column: int, count: int) -> bool:
            fewer = kinds[column][:count]
            held = chain.from_iterable((kinds | {column: fewer}).values())
            if is_enough := self.refute([*kept, *held]):
                kinds[column] = fewer
            return is_enough

        for column in [column for column, own in kinds.items() if len(own) > _SUSPECTS[-1]]:
            if not any(is_cut(column, count) for count in _SUSPECTS):
                kinds[column] = [Limit(column, None)]
        for column in list(kinds)[::-1]:  # the preferred kinds are the likeliest to stay
            is_cut(column, 0)
        items = list(chain.from_iterable(kinds.values()))
        needed = minimal_conflict(items, lambda held: self.refute(kept + held))
        return [x for each in needed for x in [foremost[each.column]] * (each.row is None) + [each]]
