"""Bound tightening by linear programming: how far does the relaxation let a variable go?"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pygasjl.arrays import Floats, Indices
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.optimise.engines.base import LinearSession, Verdict
from pygasjl.optimise.program.gates import Gates
from pygasjl.optimise.program.laws import Law
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.optimise.ranges.compact import strengthened
from pygasjl.optimise.ranges.propagate import Propagator
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.rounding import MARGIN, up

_TOO_NARROW = 1e-4
_SOLVES_PER_RELAXATION = 12


def with_cutoff(program: Program, cutoff: float) -> Program:
    """Only the points that cost at most `cutoff`."""
    scale = np.abs(program.cost).max(initial=0)
    if math.isinf(cutoff) or not scale:
        return program
    limit = np.array([up(cutoff - program.offset, abs(cutoff)) / scale])
    row = Rows(sparse.csr_array(program.cost[None] / scale), np.array([-np.inf]), limit)
    return program.with_rows(row)


def tighten(program: Program, targets: Indices, session: LinearSession, clock: Clock) -> Program:
    """One round over `targets`, in their order. Raises `Infeasible` on proof.

    The relaxation is renewed as the bounds move, so that later targets gain from earlier ones.
    """
    propagator, bounds = Propagator(program), np.array([program.lower, program.upper])
    reached = np.zeros(bounds.shape, dtype=bool)  # a bound that some solution sits at will not move
    relaxed, solves = program, _SOLVES_PER_RELAXATION
    laws = _without_optional_laws(program)
    for target in _one_of_each_chain(program, targets):
        if solves >= _SOLVES_PER_RELAXATION:
            bounds = np.array(propagator.tighten(bounds[0], bounds[1], rounds=30))
            narrowed = replace(program.within(*bounds.copy()), laws=laws)
            relaxed = outer(replace(narrowed, rows=strengthened(narrowed), offset=0.0), 3, True)
            solves = 0
        for side, sign in enumerate((1.0, -1.0)):
            width = bounds[1] - bounds[0]
            if reached[side, target] or width[target] < _TOO_NARROW:
                continue
            cost: Floats = np.zeros(program.size)
            cost[target], solves = sign, solves + 1
            solution = session.solve(replace(relaxed, cost=cost), clock)
            if solution.verdict is Verdict.INFEASIBLE:
                raise Infeasible("the linear relaxation on tightened ranges")
            if solution.x is not None:
                reached |= np.abs(solution.x - bounds) <= np.where(
                    program.binary, MARGIN, 0.02 * width
                )
                bounds[side, target] = sign * max(sign * bounds[side, target], solution.bound)
        if clock.expired:
            break
    return program.within(*propagator.tighten(*bounds))


def _without_optional_laws(program: Program) -> dict[str, Law]:
    """While a binary may still move all of several inputs, their planes only slow the solver."""
    gate, laws = Gates(program).shutting()[0], {}
    for name, law in program.laws.items():
        if len(useful := np.flatnonzero((gate[law.x] < 0).any(axis=0) | (len(law.x) == 1))):
            laws[name] = law.take(useful)
    return laws


def _one_of_each_chain(program: Program, targets: Indices) -> Indices:
    """Variables tied by two-term equations move together, and propagation passes the news on."""
    rows, matrix = program.rows, program.rows.matrix
    starts = matrix.indptr[:-1][(np.diff(matrix.indptr) == 2) & rows.is_equation]
    ends = matrix.indices[starts], matrix.indices[starts + 1]
    graph = sparse.csr_array((np.ones(len(starts)), ends), (program.size, program.size))
    chain = connected_components(graph, directed=False)[1]
    return targets[np.sort(np.unique(chain[targets], return_index=True)[1])]
