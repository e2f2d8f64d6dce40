"""A few limits that cannot all hold, and the step that adds them to an outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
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
from pygasjl.solving.explain.limits import Held, Limits
from pygasjl.solving.steps import Data, Outcome, Work

_SECONDS_PER_TEST = 10.0
_CURE_SECONDS = 120.0  # then its best verified point is given, with the bound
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
        if not work.options["explain"] or outcome.bound < math.inf:
            return outcome
        clock = work.clock
        conflict = self.cause(data, work.engine, clock.share(clock.remaining / 2))
        if conflict is None:
            outcome = outcome.noting("no cause was found in time")
        else:
            outcome = outcome.noting(cause=conflict)
        cure = replace(work, clock=clock.share(_CURE_SECONDS), memory={}).attempt(self.cure, data)
        if cure.point is not None:
            return outcome.noting(**self.describe(data, cure))
        hopeless = cure.bound == math.inf
        return outcome.noting("no curtailment " + ("helps" if hopeless else "was found in time"))

    def cause(self, data: Data, engine: Engine, clock: Clock) -> list[dict[str, Any]] | None:
        """Limits that are proved to conflict even with all others lifted; None if time ran out."""
        columns, groups = self.limits(data), data.gas.network.groups
        everything = [_Limit(k, row) for k, column in enumerate(columns) for row in column.rows]

        def stated(held: Sequence[_Limit]) -> Program:
            masks = [np.zeros(len(column.ids), dtype=bool) for column in columns]
            for column, row in held:
                masks[column][row] = True
            names = [(column.table, column.name) for column in columns]
            program = self.program(data, dict(zip(names, masks, strict=True)))
            return propagate(replace(program, cost=0 * program.cost, offset=0.0), clock)

        # A group with one decision is part of the layout, and is blamed only if nothing else is.
        layout = [
            x
            for x in everything
            if columns[x.column].name == "decisions" and len(groups[x.row].decisions) == 1
        ]
        others = sorted(set(everything) - set(layout))
        conflict = _conflict(lambda held: stated(layout + held), others, engine, clock)
        if conflict == [] and layout:
            conflict = _conflict(stated, layout, engine, clock)
        return None if conflict is None else [columns[k].describe(row) for k, row in conflict]


def _conflict(
    stated: Callable[[list[_Limit]], Program], suspects: list[_Limit], engine: Engine, clock: Clock
) -> list[_Limit] | None:
    def is_refuted(thorough: bool, held: list[_Limit]) -> bool:
        if clock.expired:
            return False
        try:
            program = stated(held)
        except Infeasible:
            return True
        except InputError:  # so much is lifted that flows have no bound
            return False
        share = clock.share(_SECONDS_PER_TEST)
        if thorough and program.size > _SEARCHABLE:
            return engine.large_session().solve(outer(program, 2), share).bound == math.inf
        search = QuietSearch(engine, share, 0.0, accept=lambda _: True)
        if thorough:
            certify(program, search)
        return search.bound == math.inf

    if is_refuted(False, suspects):  # far cheaper, and it leaves few limits for the full test
        suspects = minimal_conflict(suspects, partial(is_refuted, False))
    conflict = minimal_conflict(suspects, partial(is_refuted, True))
    return None if clock.expired else conflict
