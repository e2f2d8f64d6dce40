"""Sets of a few limits that cannot all hold, and the step that adds them to an outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple

import numpy as np

from pygasjl.clock import Clock
from pygasjl.errors import Infeasible, InputError
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.proof.minimal_conflict import minimal_conflict
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import QuietSearch
from pygasjl.solving.explain.limits import Held, Limits, with_kinds
from pygasjl.solving.steps import Data, Outcome, Work

_SECONDS_PER_TEST = 10.0
_CURE_SECONDS = 120.0  # then its best verified point is given, with the bound
_MOST_CAUSES = 3
_SEARCHABLE = 3000  # variables, beyond which a test ends at the linear relaxation


class _Limit(NamedTuple):
    column: int
    row: int


@dataclass(frozen=True)
class Explanation(Generic[Data]):
    """How a problem lists its limits, states itself with some of them, and finds its cure."""

    limits: Callable[[Data], list[Limits]]
    #: It may raise `Infeasible`.
    program: Callable[[Data, Held], Program]
    #: The solve for the least shortfall, and the details that tell of its point.
    cure: Callable[[Data, Work], Outcome]
    describe: Callable[[Data, Outcome], dict[str, Any]]

    def __call__(self, data: Data, outcome: Outcome, work: Work) -> Outcome:
        """The message says what could not be explained."""
        wants_cause, clock = work.options["explain"], work.clock
        if outcome.bound < math.inf or not (wants_cause or work.memory.get("wants_cure")):
            return outcome
        if wants_cause:
            conflict = self.cause(data, work.engine, clock.share(clock.remaining / 2))
            if conflict is None:
                outcome = outcome.noting("no cause was found in time")
            else:
                outcome = outcome.noting(cause=with_kinds(conflict, data.gas.network.arcs))
        cure = replace(work, clock=clock.share(_CURE_SECONDS), memory={}).attempt(self.cure, data)
        if cure.point is not None:
            return outcome.noting(**self.describe(data, cure))
        hopeless = cure.bound == math.inf
        return outcome.noting("no curtailment " + ("helps" if hopeless else "was found in time"))

    def cause(self, data: Data, engine: Engine, clock: Clock) -> list[dict[str, Any]] | None:
        """Limits that are proved to conflict even with all others lifted; None if time ran out.

        If the rest is refuted too, its conflict follows, under the next number.
        """
        columns, groups = self.limits(data), data.gas.network.groups
        everything = [_Limit(k, row) for k, column in enumerate(columns) for row in column.rows]

        def stated(held: Sequence[_Limit]) -> Program:
            masks = [np.zeros(len(column.ids), dtype=bool) for column in columns]
            for column, row in held:
                masks[column][row] = True
            names = [(column.table, column.name) for column in columns]
            program = self.program(data, dict(zip(names, masks, strict=True)))
            return propagate(replace(program, cost=0 * program.cost, offset=0.0), clock)

        def is_layout(limit: _Limit) -> bool:
            name = columns[limit.column].name
            return name == "diameter" or (
                name == "decisions" and len(groups[limit.row].decisions) == 1
            )

        # The layout is blamed only if nothing else is.
        layout = [limit for limit in everything if is_layout(limit)]
        others = [limit for limit in everything if not is_layout(limit)]
        tests, found = _Tests(stated, engine, clock), list[dict[str, Any]]()
        for number in range(1, _MOST_CAUSES + 1):
            if number > 1 and not tests.refute(layout + others):
                break
            # A plain shortage comes first, since the verdict's message names it.
            supplies = [limit for limit in others if columns[limit.column].table == "supplies"]
            is_short = tests.refute_at_once(layout + supplies)
            conflict = tests.conflict(supplies if is_short else others, layout)
            if conflict == [] and layout:
                conflict = tests.conflict(layout, [])
            if clock.expired or not conflict:
                return found or (None if clock.expired else [])
            found += [columns[k].describe(row) | {"conflict": number} for k, row in conflict]
            layout, others = ([x for x in part if x not in conflict] for part in (layout, others))
        return found


@dataclass(frozen=True)
class _Tests:
    """Proofs that some limits cannot hold together."""

    stated: Callable[[list[_Limit]], Program]
    engine: Engine
    clock: Clock

    def refute(self, held: list[_Limit], thorough: bool = True) -> bool:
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
        share = self.clock.share(_SECONDS_PER_TEST)
        if program.size > _SEARCHABLE:
            return self.engine.large_session().solve(outer(program, 2), share).bound == math.inf
        search = QuietSearch(self.engine, share, 0.0, accept=lambda _: True)
        certify(program, search)
        return search.bound == math.inf

    def refute_at_once(self, held: list[_Limit]) -> bool:
        return self.refute(held, thorough=False)

    def conflict(self, suspects: list[_Limit], kept: list[_Limit]) -> list[_Limit]:
        """Among `suspects`, which together with those `kept` are known to be refuted."""
        if self.refute_at_once(kept + suspects):  # far cheaper, and it leaves few for the full test
            suspects = minimal_conflict(suspects, lambda held: self.refute_at_once(kept + held))
        return minimal_conflict(suspects, lambda held: self.refute(kept + held))
