"""The solve of a program whose parts are each so hard that no MILP of the whole can be solved.

The linking rows are priced, and each part is certified alone at those prices. Its bound is a cut in
the linear relaxation of the whole. Its point shows a setting, which is tried on the other parts. A
small MILP picks one of the known points for each part, and a local solve makes them fit together.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.local.interior import descend
from pygasjl.optimise.local.recovery import EXACT
from pygasjl.optimise.local.settings import logical_part
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.parts import SHARED, Partition
from pygasjl.optimise.program.program import Rows
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.ranges.compact import strengthened
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import QuietSearch, Search
from pygasjl.problems.storage.part_cuts import Kind, kinds_of
from pygasjl.rounding import down

_FIRST_SECONDS, _HELD_SECONDS = 6.0, 2.0  # for one part: free, and held at a setting
_ANY_GAP, _SETTINGS, _GROWTH = 0.5, 3, 4.0
_NOISE = 1e-4  # in a price, as a share of the largest cost


@dataclass(eq=False)
class _Part:
    kind: Kind
    cost: Floats  # with the prices of the linking rows
    points: dict[bytes, Floats | None] = field(default_factory=dict)  # by setting
    bound: float = -math.inf

    @property
    def best(self) -> Floats | None:
        known = [x for x in self.points.values() if x is not None]
        return min(known, key=lambda x: float(self.cost @ x), default=None)

    def remember(self, x: Floats) -> None:
        known = self.points.get(self.key(x))
        if known is None or self.cost @ x < self.cost @ known:
            self.points[self.key(x)] = x

    def key(self, x: Floats) -> bytes:
        return (x[self.kind.linked] > 0.5).tobytes()


class Assembly:
    """It raises `Infeasible` on a proof."""

    def __init__(self, partition: Partition, search: Search) -> None:
        self.partition, self.program, self.search = partition, partition.program, search
        self.parts = [_Part(kind, kind.program.cost) for kind in kinds_of(partition)]
        self.cuts: list[Rows] = []
        linking = self.program.rows.take(partition.row_owner == SHARED)
        self._links = replace(self.program, rows=linking, laws={})
        self._spread: set[bytes] = set()
        self._assembled: set[bytes] = set()

    def run(self) -> None:
        search, seconds = self.search, _FIRST_SECONDS
        self._price()
        for part in self.parts:
            if search.x is None and not search.is_over:
                self._certify(part, search.clock.share(seconds), _ANY_GAP)
                self._offer_setting(part)
        while not search.is_over:
            seconds *= _GROWTH
            is_done = self._sweep(min(seconds * len(self.parts), 0.6 * search.clock.remaining))
            self._bound()
            self._assemble()
            for part in self._most_promising()[:_SETTINGS]:
                self._offer_setting(part)
            if is_done:
                return

    def _price(self) -> None:
        """By the relaxation's duals. The parts are then ordered from the dearest down.

        A start-up serves many parts, so it is charged to the dearest, which most likely needs it.
        """
        search, program, links = self.search, self.program, self._links
        relaxed = outer(replace(program, rows=strengthened(program)), 2)
        solution = search.engine.large_session().solve(relaxed, search.clock)
        search.prove(solution.bound, "the linear relaxation")
        if solution.duals is None or (x := solution.x) is None:
            return
        self.parts.sort(key=lambda part: -float(part.cost @ x[part.kind.columns[0]]))
        duals = solution.duals[: len(program.rows)][self.partition.row_owner == SHARED]
        cost = program.cost - ~program.binary * (links.rows.matrix.T @ duals)
        top, logical = self.parts[0].kind, logical_part(links)
        lower, needed = logical.lower.copy(), top.columns[:, top.linked]
        lower[needed] = logical.upper[needed]
        all_on = search.engine.session().solve(replace(logical, lower=lower), search.clock)
        if all_on.reduced_costs is not None:
            cost[needed] = all_on.reduced_costs[needed].clip(min=0)
        cost[program.lower == program.upper] = 0.0
        cost[np.abs(cost) < _NOISE * np.abs(program.cost).max(initial=0)] = 0.0
        for part in self.parts:
            part.cost = cost[part.kind.columns].mean(axis=0)

    def _sweep(self, seconds: float) -> bool:
        """From the cheapest up, which leave their time to the others. Whether all had enough."""
        search, clock, is_done = self.search, self.search.clock.share(seconds), True
        scale = abs(search.bound if search.x is None else search.objective)
        allowed = search.gap * scale / sum(len(part.kind.columns) for part in self.parts) / 2
        for done, part in enumerate(self.parts[::-1]):
            left = sum(len(other.kind.columns) for other in self.parts[: len(self.parts) - done])
            share = clock.share(clock.remaining * len(part.kind.columns) / left)
            size = 0.0 if (best := part.best) is None else abs(float(part.cost @ best))
            self._certify(part, share, min(max(search.gap, allowed / (size or math.inf)), _ANY_GAP))
            is_done &= not share.expired
        return is_done

    def _certify(self, part: _Part, clock: Clock, gap: float) -> None:
        program = replace(part.kind.program, cost=part.cost)
        inner = QuietSearch(self.search.engine, clock, gap, lambda _: True)
        if (best := part.best) is not None:
            inner.offer(best, program.objective(best), "an earlier solve")
        certify(program, inner, [] if best is None else [best])
        part.bound = down(min(inner.strongest(checked_only=True).bound, inner.objective))
        if part.bound == math.inf:
            raise Infeasible("the search of one period alone")
        if inner.x is not None:
            part.remember(inner.x)
        self.cuts += part.kind.cuts(self.program.size, part.cost, part.bound)

    def _bound(self) -> None:
        """The linking rows and the cuts alone are a small program."""
        small = self._links.with_rows(*self.cuts)
        solution = self.search.engine.session().solve(small, self.search.clock)
        self.search.prove(solution.bound, "the periods' own bounds")

    def _most_promising(self) -> list[_Part]:
        """Those whose own setting saves most over the one that they have in the best point."""

        def saving(part: _Part) -> float:
            best, whole = part.best, self.search.x
            if best is None or part.key(best) in self._spread:
                return 0.0
            return (
                1.0
                if whole is None
                else float(((whole[part.kind.columns] - best) @ part.cost).sum())
            )

        return sorted((part for part in self.parts if saving(part) > 0), key=saving, reverse=True)

    def _offer_setting(self, source: _Part) -> None:
        if (best := source.best) is None or (key := source.key(best)) in self._spread:
            return
        self._spread.add(key)
        for part in self.parts:
            if key not in part.points and not self.search.is_over:
                part.points[key] = self._held_at(part, best[source.kind.linked].round())
        self._assemble()

    def _held_at(self, part: _Part, setting: Floats) -> Floats | None:
        program, linked = part.kind.program, part.kind.linked
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[linked], upper[linked] = (
            np.maximum(lower[linked], setting),
            np.minimum(upper[linked], setting),
        )
        clock = self.search.clock.share(_HELD_SECONDS)
        inner = QuietSearch(self.search.engine, clock, _ANY_GAP, lambda _: True)
        if (lower <= upper).all():
            certify(replace(program, lower=lower, upper=upper, cost=part.cost), inner)
        return inner.x

    def _assemble(self) -> None:
        search, program = self.search, self.program
        if (x := self._choice()) is None or (key := x[program.binary].tobytes()) in self._assembled:
            return
        self._assembled.add(key)
        found = descend(program.with_binaries_of(x), x, search.engine, search.clock, EXACT)
        if found is not None:
            search.offer(found.x, found.objective, "the periods' own points")
            for part in self.parts if found.error <= EXACT else ():
                part.remember(found.x[part.kind.columns[0]])

    def _choice(self) -> Floats | None:
        """A known point for each part, such that their settings may follow one another."""
        program, is_shared = self.program, self.partition.owner == SHARED
        logical = logical_part(replace(self._links, cost=np.where(is_shared, program.cost, 0.0)))
        builder, options = Builder(logical.continuous()), []
        for part in self.parts:
            points = np.array([x for x in part.points.values() if x is not None])
            if not len(points):
                return None
            columns, linked = part.kind.columns, part.kind.linked
            cost = points @ np.where(linked, part.kind.program.cost, part.cost)
            name = f"point_{columns[0, 0]}"
            taken = builder.binaries(name, (len(columns), len(points)), cost)
            builder.add(builder.equal(name, [], np.ones((len(columns), 1))), (1, taken))
            rows = builder.equal(f"{name}_setting", [(-1, columns[:, linked])])
            builder.add(rows[:, None], (points[:, linked].round(), taken[..., None]))
            options.append((columns, points, taken))
        chosen = self.search.engine.solve(builder.build(), self.search.clock, Effort(1e-4)).x
        if chosen is None:
            return None
        x = chosen[: program.size].copy()
        for columns, points, taken in options:
            x[columns] = points[chosen[taken].argmax(axis=1)]
        return x
