"""The steady problem that one plan leaves: operate it, or find what holds it back."""

import numpy as np

from pygasjl.arrays import Floats, Mask
from pygasjl.model.circuit.modes import State
from pygasjl.model.steady_flow import SteadyFlow, add_steady_flow
from pygasjl.optimise.local.recovery import Attempt, Recovery
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.search import QuietSearch, Search
from pygasjl.problems.expansion.layouts import LayoutModel

_STRAINED = 0.01  # of the largest strain
_SWITCHES = 2


def operate(model: LayoutModel, bounds: Program, x: Floats, search: Search, boxes: int) -> Search:
    """Offers `search` the plan of `x` if it can be operated. Returns the trial's own search."""
    steady, program = _pose(model, bounds, x)

    def accept(y: Floats) -> bool:
        operated = model.with_operation(x[: bounds.size], steady.point(y))
        return search.offer(operated, model.cost(operated), "operating a plan")

    trial = QuietSearch(search.engine, search.clock, search.gap, accept, boxes_left=boxes)
    certify(program, trial)
    return trial


def closest_operation(
    model: LayoutModel, bounds: Program, x: Floats, search: Search
) -> tuple[Floats, Mask]:
    """`x` with the flows that miss the laws least, and the edges that hold them back."""
    steady, program = _pose(model, bounds, x)
    recovery, start = Recovery(program, search.engine), np.zeros(program.size)
    start[steady.flow] = flow = x[model.steady.flow]
    start[steady.decision] = x[model.steady.decision]
    modes = steady.circuit.modes
    misfit = np.abs(flow[modes.edge].clip(modes.flow_min, modes.flow_max) - flow[modes.edge])
    order = np.lexsort((modes.state != State.CLOSED, misfit.round(6), modes.edge))
    start[steady.mode[order]] = np.diff(modes.edge[order], prepend=-1) > 0
    best = recovery.descend(start, search.clock)
    for _ in range(_SWITCHES):
        y = recovery.switch(start if best is None else best.x, search.clock)
        attempt = None if y is None else recovery.descend(y, search.clock)
        if attempt is None or (best is not None and not attempt.beats(best)):
            break
        best = attempt
    if best is None:
        return x, np.ones(len(flow), dtype=bool)
    return model.with_operation(x, steady.point(best.x)), _strained(steady, best)


def _strained(steady: SteadyFlow, attempt: Attempt) -> Mask:
    strain = attempt.strain[steady.flow]
    least = _STRAINED * strain[~steady.circuit.edges.switched].max(initial=0)
    np.maximum.at(strain, steady.circuit.modes.edge, attempt.strain[steady.mode])
    strained: Mask = strain >= least
    return strained


def _pose(model: LayoutModel, bounds: Program, x: Floats) -> tuple[SteadyFlow, Program]:
    builder = Builder()
    return add_steady_flow(builder, model.circuit_as_built(bounds, x)), builder.build()
