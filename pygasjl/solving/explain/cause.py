"""Sets of a few limits that cannot all hold, and the step that adds them to an outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Generic

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.solving.explain.limits import Held, Limits, with_kinds
from pygasjl.solving.explain.refuter import Limit, Refuter
from pygasjl.solving.steps import Data, Outcome, Work

_MOST_CAUSES = 3


@dataclass(frozen=True)
class Explanation(Generic[Data]):
    """How a problem lists its limits, states itself with some of them, and finds its cure."""

    limits: Callable[[Data], list[Limits]]
    #: It may raise `Infeasible`.
    program: Callable[[Data, Held], Program]
    #: The solve for the least shortfall, and the details that tell of its point.
    cure: Callable[[Data, Work], Outcome]
    describe: Callable[[Data, Outcome], dict[str, Any]]
    #: By column and row, how likely each limit is to be in a conflict.
    suspicion: Callable[[Data, list[Limits], Engine, Clock], list[Floats]] | None = None
    cure_seconds: float = 120.0  # then its best verified point is given, with the bound

    def __call__(self, data: Data, outcome: Outcome, work: Work) -> Outcome:
        """The message says what could not be explained."""
        wants_cure = work.options["explain"] or (work.outage and work.outage.wants_cure)
        if outcome.bound < math.inf or not wants_cure:
            return outcome
        outcome = self.with_cause(data, outcome, work, work.clock.remaining / 2)
        brief = Work(work.options, work.engine, work.clock.share(self.cure_seconds))
        cure = brief.attempt(self.cure, data)
        if cure.point is not None:
            return outcome.noting(**self.describe(data, cure))
        hopeless = cure.bound == math.inf
        return outcome.noting("no curtailment " + ("helps" if hopeless else "was found in time"))

    def with_cause(self, data: Data, outcome: Outcome, work: Work, seconds: float) -> Outcome:
        """If there is one, and it is asked for."""
        if outcome.bound < math.inf or not work.options["explain"]:
            return outcome
        if (conflict := self.cause(data, work.engine, work.clock.share(seconds))) is None:
            return outcome.noting("no cause was found in time")
        return outcome.noting(cause=with_kinds(conflict, data.gas.network.arcs))

    def cause(self, data: Data, engine: Engine, clock: Clock) -> list[dict[str, Any]] | None:
        """Limits that are proved to conflict even with all others lifted; None if time ran out.

        If the rest is refuted too, its conflict follows, under the next number.
        """
        columns, groups = self.limits(data), data.gas.network.groups
        everything = [Limit(k, row) for k, column in enumerate(columns) for row in column.rows]

        def stated(held: Sequence[Limit]) -> Program:
            masks = [np.zeros(len(column.ids), dtype=bool) for column in columns]
            for column, row in held:
                masks[column][slice(None) if row is None else row] = True
            names = [(column.table, column.name) for column in columns]
            program = self.program(data, dict(zip(names, masks, strict=True)))
            return propagate(replace(program, cost=0 * program.cost, offset=0.0), clock)

        def is_layout(limit: Limit) -> bool:
            name = columns[limit.column].name
            return name == "diameter" or (
                name == "decisions" and len(groups[limit.row or 0].decisions) == 1
            )

        # The layout is blamed only if nothing else is.
        layout = [limit for limit in everything if is_layout(limit)]
        others = [limit for limit in everything if not is_layout(limit)]
        suspicion = self.suspicion and cache(partial(self.suspicion, data, columns, engine, clock))
        tests, found = Refuter(stated, engine, clock, suspicion), list[dict[str, Any]]()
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
            if tests.has_hurried:  # another would take as long again
                break
            layout, others = ([x for x in part if x not in conflict] for part in (layout, others))
        return found
