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
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.compact import compact, strengthened
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.ranges.tighten import with_cutoff
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import QuietSearch, Search

_RUNNING = 0.02  # what it counts to have a compressor active at all, as shaft power
_SHORT_STEPS = 0.02
_FEW = 60  # binaries; among more, the relaxation's best setting is costly and seldom works
_CHANGES, _NODES, _GAP = 2, 20, 0.02


def with_least_fuel(program: Program, model: SteadyFlow, running: float = 0.0) -> Program:
    """The fuel in place of the cost. The variables keep their positions."""
    builder = Builder(replace(program, cost=np.zeros(program.size), offset=0.0))
    compressors = model.mode[model.circuit.modes.efficiency > 0]
    builder.add_cost(*add_fuel(builder, model), (running, compressors))
    return builder.build()


def sensible(
    program: Program, model: SteadyFlow, found: Search, accept: Callable[[Floats], bool]
) -> None:
    """Offers `accept` ever thriftier points of `program` that cost no more than the one `found`."""
    assert found.x is not None
    compressors = model.mode[model.circuit.modes.efficiency > 0]
    if not (found.x[compressors] > 0.5).any():
        return
    thrifty = with_least_fuel(with_cutoff(program, found.objective), model, _RUNNING)
    try:
        compacted = compact(propagate(thrifty))
    except Infeasible:  # the point lies within the tolerances, but outside the model
        return
    search = QuietSearch(found.engine, found.clock, 1e-3, accept)
    search.begin(thrifty)
    finder, small = PointFinder(compacted, search), compacted.program
    start = np.append(found.x, thrifty.lower[program.size :])[compacted.columns]
    attempt = finder.descend(start, "the same setting")
    if attempt is not None and not attempt.is_exact:  # its long steps have led it astray
        finder.descend(start, "the same setting", _SHORT_STEPS)
    if small.open_binaries.sum() <= _FEW and _from_relaxation(finder, small, search):
        return
    if finder.closest is not None:
        list(islice(finder.better_settings(finder.closest), _CHANGES))
    switchable = np.flatnonzero(np.isin(compacted.columns, compressors) & small.open_binaries)
    for binary in switchable:
        if (x := finder.best) is not None and x[binary] > 0.5:
            upper = small.upper.copy()
            upper[switchable], upper[binary] = x[switchable].round(), 0
            with suppress(Infeasible):
                fewer = propagate(replace(small, upper=upper, cost=0 * small.cost, offset=0.0))
                _from_relaxation(finder, fewer, search)


def _from_relaxation(finder: PointFinder, box: Program, search: Search) -> bool:
    """Tries the setting that the relaxation finds thriftiest; whether there is none better."""
    relaxed = outer(replace(box, rows=strengthened(box)))
    effort = Effort(_GAP, _NODES, cutoff=search.cutoff, lean=True)
    proposal = search.engine.solve(relaxed, search.clock, effort)
    if proposal.x is not None:
        finder.descend(proposal.x, "the relaxation")
    return proposal.bound >= (1 - _GAP) * search.objective
