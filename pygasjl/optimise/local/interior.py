"""A local optimum of any program by an interior-point method, and the prices there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Engine, Verdict
from pygasjl.optimise.local.presolve import presolve
from pygasjl.optimise.program.bivariate import Product
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Square
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import MARGIN

CLOSE = 1e-2  # an error from which a point is worth finishing
ROUGH = 1e-3
_NUDGE, _FEW_ITERATIONS = 1e-5, 30
_LEAST_BARRIER = 1e-10
_PATIENCE = 100_000  # iterations without a gain, times variables

# Ipopt's options. Optimality is tested loosely, since `x|x|` has no second derivative at 0.
_ALWAYS = {
    "mu_strategy": "adaptive",
    "fast_step_computation": "yes",
    "bound_relax_factor": 1e-9,
    "tol": 1e-2,
    # Each of these only saves time.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 6,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
}
_ROUGH = {"tol": 0.1, "constr_viol_tol": ROUGH, "compl_inf_tol": 1e-3, "mu_oracle": "probing"}
# The laws' negative curvature keeps some part of a large program moving long after the gain is in.
_STALLED = {
    "acceptable_obj_change_tol": 2e-5,
    "acceptable_constr_viol_tol": CLOSE,
    "acceptable_compl_inf_tol": 1e-3,
    "acceptable_tol": 1.0,
}
_NEAR = {
    "mu_oracle": "probing",
    "mu_init": 1e-5,
    "bound_mult_init_method": "mu-based",
    **dict.fromkeys(("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac"), 1e-5),
    "max_iter": 60,
}


@dataclass(frozen=True, eq=False)
class Descent:
    x: Floats
    objective: float
    error: float  # the most by which a row or a law is missed
    converged: bool
    duals: Floats  # by row; NaN where presolve has taken the row out


def descend(
    program: Program, start: Floats, engine: Engine, clock: Clock, tolerance: float = MARGIN
) -> Descent | None:
    """Binaries that are not fixed count as continuous. None if there is not even a last iterate.

    With a `tolerance` of `ROUGH` the descent only shows the way.
    """
    smooth = _with_cones_as_laws(program)
    idle = float(np.clip(_PATIENCE / max(program.size, 1), 2, 20))
    patience = {"acceptable_iter": int(idle), "max_iter": int(min(80 + 10 * idle, 200))}
    exact, is_rough = {"constr_viol_tol": tolerance / 2}, tolerance >= ROUGH
    options, unit = _STALLED | patience | (_ROUGH if is_rough else exact), program.typical_cost
    found = _run(smooth, start[: program.size], engine, clock, options, unit)
    if found is not None and not is_rough and tolerance < found.error <= CLOSE:
        anchored = _anchored(smooth, found.x, unit)
        found = _run(anchored, found.x, engine, clock, exact | _NEAR, unit) or found
    if found is None:
        return None
    x, duals = found.x[: program.size], found.duals[: len(program.rows)]
    return replace(found, x=x, objective=program.objective(x), duals=duals)


def nearby_point(program: Program, start: Floats, engine: Engine, clock: Clock) -> Floats | None:
    """One that all but obeys the rows and laws, if a few iterations without the cost find it."""
    free = _with_cones_as_laws(replace(program, cost=0 * program.cost))
    found = _run(free, start, engine, clock, _ROUGH | {"max_iter": _FEW_ITERATIONS}, 1.0)
    return None if found is None or found.error > CLOSE else found.x[: program.size]


def prices(
    program: Program, x: Floats, demands: Indices, engine: Engine, clock: Clock
) -> Floats | None:
    """The duals of the `demands` rows at the local optimum `x`, by row, with its binaries held.

    At a kink they are not unique. So the rows are raised a little, which selects the price of one
    unit more; it is NaN where no more can be had.
    """
    rows, nudge = program.rows, np.zeros(len(program.rows))
    nudge[demands], barrier = _NUDGE, _last_barrier(program)
    raised = replace(rows, lower=rows.lower + nudge, upper=rows.upper + nudge)
    builder = Builder(replace(program, rows=raised).with_binaries_of(x))
    price = max(10 * float(np.abs(program.cost).max(initial=0)), 1e3 * program.typical_cost)
    builder.add(demands, (1, builder.variables("shortage", np.zeros(demands.shape), np.inf, price)))
    # The less exact `x` is, the more it takes to keep the solver there.
    anchored = _anchored(builder.build(), x, 1e4 * barrier * program.typical_cost)
    options = _NEAR | _ending_at(max(barrier / 100, _LEAST_BARRIER))
    options |= {"constr_viol_tol": _NUDGE, "acceptable_iter": 0}
    found = _run(anchored, x, engine, clock, options, program.typical_cost, demands)
    if found is None or not found.converged:
        return None
    return np.where(found.duals > price / 2, np.nan, found.duals)


def _last_barrier(program: Program) -> float:
    """The cost exceeds the local optimum by about this share."""
    return float(np.clip((1e-7 * program.size) ** 2, _LEAST_BARRIER, 1e-5))


def _ending_at(barrier: float) -> dict[str, object]:
    return {"mu_min": barrier, "compl_inf_tol": 10 * barrier}


def _run(
    program: Program,
    start: Floats,
    engine: Engine,
    clock: Clock,
    options: Mapping[str, object],
    unit: float,
    held: Indices | None = None,
) -> Descent | None:
    if (small := presolve(program, held, clock)) is None:
        return None
    inner = small.program
    x = np.append(start, np.zeros(program.size))[small.columns].clip(inner.lower, inner.upper)
    options = {**_ALWAYS, **_ending_at(_last_barrier(program)), **options}
    solution = engine.descend(replace(inner, cost=inner.cost / unit, offset=0.0), x, clock, options)
    if solution.x is None:
        return None
    x, duals = small.restore(solution.x), np.full(len(program.rows), np.nan)
    if solution.duals is not None:
        duals[small.rows] = unit * solution.duals
    error = max(program.law_error(x), program.row_error(x))
    converged = solution.verdict is Verdict.SOLVED
    return Descent(x, program.objective(x), error, converged, duals)


def _anchored(program: Program, x: Floats, price: float) -> Program:
    """With a price on moving the laws' inputs from `x`, which makes it convex around there."""
    builder, inputs = Builder(program), np.flatnonzero(program.is_law_input)
    squares = builder.variables("anchor", np.zeros(len(inputs)), np.inf, price)
    builder.law("anchor", Square.of(squares, inputs))
    builder.add_cost((-2 * price * x[inputs], inputs))
    return builder.build()


def _with_cones_as_laws(program: Program) -> Program:
    builder = Builder(replace(program, cones=()))
    for number, cones in enumerate(program.cones):
        name = f"cone_{number}"
        squares = builder.variables(f"{name}_squares", np.zeros(cones.x.shape), np.inf)
        product = builder.variables(f"{name}_product", np.zeros(len(cones)), np.inf)
        builder.law(f"{name}_squares", Square.of(squares, cones.x))
        builder.law(f"{name}_product", Product.of(product, cones.u, cones.v))
        builder.rows(name, 0, [(1, product), *((-1, square) for square in squares)], np.inf)
    return builder.build() if program.cones else program
