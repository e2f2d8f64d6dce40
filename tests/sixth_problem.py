"""A whole problem in one file: the least pressure at which the supplies can serve the demands."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from pygasjl.model.circuit.build import circuit_of, tables_of
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.reading import Reading, steady_instance
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Cubic
from pygasjl.optimise.proof.certify import certify
from pygasjl.solving.options import Controls, Flag, Loads
from pygasjl.solving.problem import Problem
from pygasjl.solving.steps import Point, Steps, VerifiedSearch
from pygasjl.verification.steady import assess_steady


class PeakOptions(Loads, Controls, total=False):
    note: Annotated[str, Flag("", "Kept in the result.", "TEXT")]


def pose(case, nomination, options):
    return steady_instance(case, nomination, Reading.from_options(options))


def assess(instance, tables):
    return assess_steady(instance, tables)[0], float(tables["nodes"].columns["pressure"].max())


def solve(instance, work):
    circuit, builder = with_finite_flows(circuit_of(instance)), Builder()
    free = replace(circuit.injections, cost=0 * circuit.injections.cost)
    model = add_steady_flow(builder, replace(circuit, injections=free, fixed_cost=0.0))
    curve, highest = circuit.potential, circuit.potential_max.max(keepdims=True)
    top = builder.variables("top", 0, highest)
    peak = builder.variables("peak", 0, curve.pressures(highest), cost=circuit.scale.pressure)
    builder.law("peak", Cubic.of(top, peak, square=curve.square, cube=curve.cube))
    builder.rows("below_top", 0, [(1, top), (-1, model.potential)], np.inf)
    search = VerifiedSearch(
        work, lambda x: Point.of(assess, instance, tables_of(instance, model.point(x)))
    )
    certify(builder.build(), search)
    return search.outcome()


def summary(case, result):
    print(f"  {case.name} needs {result.objective / 1e5:.1f} bar")


def steps():
    return Steps(pose, solve, assess, summary)


PEAK = Problem(
    "peak", "peak", "Find the least peak pressure.", PeakOptions, {"certified": "a proof"}, steps
)
