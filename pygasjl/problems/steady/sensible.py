"""Among the points that cost no more than the one found, one that an operator would choose.

It is a local minimum of fuel, in which each active compressor has been tried without. Nothing here
is a claim: if a step fails, the point that was already verified stands.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import Infeasible
from pygasjl.model.energy import add_fuel
from pygasjl.model.steady_flow import SteadyFlow
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.local.finder import PointFinder
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.compact import compact, strengthened
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.ranges.tighten import with_cutoff
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import QuietSearch, Search

_RUNNING = 0.02  # what it counts to have a compressor active at all, as shaft power
_RUNNING_AS_LIFT = 0.5
_SHORT_STEPS = 0.02
_FEW = 60  # binaries; among more, the relaxation's best setting is costly and seldom works
_FEW_EDGES = 300  # beyond these, alternating steps take the place of MILPs
_FEW_AT_STATIONS = 200  # binaries, for a MILP all the same: those steps gain little with maps
_CHANGES, _NODES, _GAP = 2, 20, 0.02
_STEPS, _STEPS_WITHOUT_ONE = 60, 6
_TRIAL_WORK = 60_000  # compressors that are tried without, times variables


def with_least_fuel(program: Program, model: SteadyFlow, running: float = 0.0) -> Program:
    """The fuel in place of the cost. The variables keep their positions."""
    builder = Builder(replace(program, cost=np.zeros(program.size), offset=0.0))
    builder.add_cost(*add_fuel(builder, model), (running, model.compressing))
    return builder.build()


def _with_least_lift(program: Program, model: SteadyFlow) -> Program:
    """A linear stand-in for the fuel: the rise in potential across the active compressors."""
    builder = Builder(replace(program, cost=np.zeros(program.size), offset=0.0))
    on, works = model.compressing, model.circuit.modes.efficiency > 0
    rise: list[Term] = [(1, model.switches.outlet[works]), (-1, model.switches.inlet[works])]
    lift = builder.variables("lift", 0.0, builder.activity(rise)[1].clip(min=0), 1.0)
    builder.implies("lift", on, -np.inf, [*rise, (-1, lift)], 0)
    builder.add_cost((_RUNNING_AS_LIFT, on))
    return builder.build()


def sensible(
    program: Program, model: SteadyFlow, found: Search, accept: Callable[[Floats], bool]
) -> None:
    """Offers `accept` ever thriftier points of `program` that cost no more than the one `found`."""
    assert found.x is not None
    if not (found.x[model.compressing] > 0.5).any():
        return
    as_cheap = with_cutoff(program, found.objective)
    with suppress(Infeasible):  # the point may lie within the tolerances, but outside the model
        fuel = _Thrift(with_least_fuel(as_cheap, model, _RUNNING), model, found, accept)
        fuel.descend(found.x)
        finder, small = fuel.finder, fuel.small
        free, has_maps = small.open_binaries, model.configurations is not None
        if free.sum() <= _FEW:
            if _from_relaxation(finder, small, fuel.search):
                return
        elif has_maps:
            free &= finder.alternation.has_cost[: small.size]
        if fuel.is_small or (has_maps and free.sum() <= _FEW_AT_STATIONS):
            if finder.closest is not None:
                list(islice(finder.better_settings(finder.closest, free=free), _CHANGES))
            fuel.without_each_compressor()
            return
        lift = _Thrift(_with_least_lift(as_cheap, model), model, found, lambda _: True)
        lift.descend(found.x)
        settings = lift.finder.alternation.settings(found.clock, lift.finder.best)
        lift.finder.alternate(settings, _STEPS)
        lift.without_each_compressor()
        if lift.search.x is not None:
            fuel.descend(lift.search.x[: program.size])


class _Thrift:
    """A local search for the least cost of `program`, which extends the one of `found`."""

    def __init__(
        self, program: Program, model: SteadyFlow, found: Search, accept: Callable[[Floats], bool]
    ) -> None:
        compacted = compact(propagate(program))
        self.search = QuietSearch(found.engine, found.clock, 1e-3, accept)
        self.search.begin(program)
        self.finder = PointFinder(compacted, self.search, model.state)
        self.small, self._columns, self._lower = compacted.program, compacted.columns, program.lower
        self.is_small = len(model.flow) <= _FEW_EDGES
        is_compressor = np.isin(self._columns, model.compressing)
        self._switchable = np.flatnonzero(is_compressor & self.small.open_binaries)

    def descend(self, x: Floats) -> None:
        start = np.append(x, self._lower[len(x) :])[self._columns]
        attempt = self.finder.descend(start, "the same setting")
        if attempt is not None and not attempt.is_exact:  # its long steps have led it astray
            self.finder.descend(start, "the same setting", _SHORT_STEPS)

    def without_each_compressor(self) -> None:
        finder, small, clock = self.finder, self.small, self.search.clock
        suspects = self._switchable
        if not self.is_small and finder.best is not None:  # those that do least come first
            running = suspects[finder.best[suspects] > 0.5]
            order = np.argsort(finder.alternation.switch_costs(finder.best)[running], kind="stable")
            suspects = running[order][: _TRIAL_WORK // max(small.size, 1)]
        for binary in suspects:
            if (x := finder.best) is None or x[binary] < 0.5 or clock.expired:
                continue
            upper = small.upper.copy()
            upper[self._switchable], upper[binary] = x[self._switchable].round(), 0
            with suppress(Infeasible):
                fewer = propagate(replace(small, upper=upper, cost=0 * small.cost, offset=0.0))
                if self.is_small:
                    _from_relaxation(finder, fewer, self.search)
                else:
                    settings = finder.alternation.settings(clock, x, upper)
                    finder.alternate(settings, _STEPS_WITHOUT_ONE)


def _from_relaxation(finder: PointFinder, box: Program, search: Search) -> bool:
    """Tries the setting that the relaxation finds thriftiest; whether there is none better."""
    relaxed = outer(replace(box, rows=strengthened(box)))
    effort = Effort(_GAP, _NODES, cutoff=search.cutoff, lean=True)
    proposal = search.engine.solve(relaxed, search.clock, effort)
    if proposal.x is not None:
        finder.descend(proposal.x, "the relaxation")
    return proposal.bound >= (1 - _GAP) * search.objective
