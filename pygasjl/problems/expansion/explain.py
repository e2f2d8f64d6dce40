"""Why no plan carries the nomination."""

from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.model.circuit.build import circuit_of
from pygasjl.network.reading import Instance
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.problems.expansion.model import arc_by_arc
from pygasjl.problems.expansion.tables import expansion_point
from pygasjl.solving.explain.cause import Explanation
from pygasjl.solving.explain.limits import Held, gas_limits, with_gas_limits
from pygasjl.solving.explain.shortfall import curtailment
from pygasjl.solving.steps import Outcome, Point, VerifiedSearch, Work


def _program(instance: Instance, held: Held) -> Program:
    return arc_by_arc(with_gas_limits(instance, held), cuts=False)[1]


def _cure(instance: Instance, work: Work) -> Outcome:
    """Any candidate may be built, for nothing."""
    curtailable = instance.with_curtailment()
    model, program = arc_by_arc(curtailable, cuts=False)
    cost = np.zeros(program.size)
    cost[model.steady.injection] = circuit_of(curtailable).injections.cost

    def interpret(x: Floats) -> Point:
        point = expansion_point(curtailable, model.steady.point(x), model.plan(x))
        return replace(point, objective=float(point.tables["demands"].columns["curtailed"].sum()))

    search = VerifiedSearch(work, interpret)
    certify(replace(program, cost=cost), search)
    return search.outcome()


WHY_NOT = Explanation(gas_limits, _program, _cure, curtailment)
