"""The local solver, and what is concluded from an interior-point method's duals."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Verdict
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.local.interior import descend
from pygasjl.optimise.local.presolve import presolve
from pygasjl.optimise.program.bivariate import MeanPressure, Product
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.derivatives import Derivatives
from pygasjl.optimise.program.laws import SignedSquare, Square
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.optimise.ranges.by_duals import local_cutoff, narrowed_by_duals

ENGINE = EmbeddedEngine()


def planted(seed):
    """A linear program with a known point, and with all that presolve looks for."""
    random = np.random.default_rng(seed)
    x = random.uniform(-3, 3, 14)
    weights = random.uniform(-2, 2, (12, 14)).round(1) * (random.random((12, 14)) < 0.25)
    weights[0], weights[1], weights[2] = 0, 0, -2 * weights[3]
    weights[0, 0], weights[1, 1:3] = 2, (1, -3)
    room = random.choice([0, 0, 0.5, 2], (2, 12))
    rows = Rows(sparse.csr_array(weights), weights @ x - room[0], weights @ x + room[1])
    below, above = random.choice([0, 1, 2, 5], (2, 14))
    return Program(x - below, x + above, random.uniform(-5, 5, 14), np.zeros(14, bool), rows), x


@pytest.mark.parametrize("seed", range(30))
def test_presolve_and_both_interior_point_methods_keep_the_optimum(seed):
    program, _ = planted(seed)
    best = ENGINE.session().solve(program, Clock()).bound
    small = presolve(program, None, Clock())
    x = small.restore(ENGINE.session().solve(small.program, Clock()).x)
    assert program.row_error(x) < 1e-6
    assert program.objective(x) == pytest.approx(best, abs=1e-5)
    local = descend(program, program.lower, ENGINE, Clock())
    assert local.error < 1e-6
    assert local.objective == pytest.approx(best, abs=1e-3)
    assert best - 1e-3 <= ENGINE.large_session().solve(program, Clock()).bound <= best + 1e-8


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("noise", [0, 0.01, 1])
def test_no_duals_lose_a_point_at_the_cutoff(seed, noise):
    (program, x), random = planted(seed), np.random.default_rng(seed)
    solution = ENGINE.session().solve(program, Clock())
    duals = solution.duals + noise * random.normal(size=len(program.rows))
    for point in (x, solution.x, 0.99 * solution.x + 0.01 * x):
        cutoff = program.objective(point)
        narrow = narrowed_by_duals(program, duals, cutoff)
        assert np.maximum(narrow.lower - point, point - narrow.upper).max() < 1e-9
        assert narrow.row_error(point) < 1e-9
        rows, columns = random.random(12) < 0.5, random.random(14) < 0.5
        row = local_cutoff(program, duals, cutoff, rows, columns)
        assert row.matrix @ point <= row.upper + 1e-9


def test_duals_narrow_what_is_dear():
    builder = Builder()
    x = builder.variables("x", 0.0, 10.0, [1.0, 5.0])
    builder.rows("need", 1, [(1, x[:1]), (1, x[1:])], np.inf)
    narrow = narrowed_by_duals(builder.build(), np.ones(1), cutoff=3.0)
    assert (narrow.upper[1], narrow.rows.upper[0]) == pytest.approx((0.5, 3.0))


def test_the_large_session_proves_infeasibility_by_a_ray():
    program, x = planted(0)
    total = Rows(
        sparse.csr_array(np.ones((2, 14))), np.array([x.sum(), -9e9]), x.sum() + np.array([9e9, -1])
    )
    assert (
        ENGINE.large_session().solve(program.with_rows(total), Clock()).verdict
        is Verdict.INFEASIBLE
    )


def curved():
    builder = Builder()
    x = builder.variables("x", [1.0, 1.0, -2.0], 4.0, [1.0, 0.5, 0.1])
    y = builder.variables("y", np.full(4, -50.0), [50, 50, 50, 9], [0.0, 1.0, 0.0, 2.0])
    builder.law("drop", SignedSquare.of(y[:1], x[2:], scale=0.3))
    builder.law("product", Product.of(y[1:2], y[:1], x[:1]))
    builder.law("mean", MeanPressure.of(y[2:3], x[:1], x[1:2]))
    builder.law("square", Square.of(y[3:], x[1:2]))
    builder.rows("tie", 3, [(1, y[2:3]), (2, y[:1]), (-1, x[1:2])], 8)
    return builder.build()


def test_derivatives_match_finite_differences():
    smooth = Derivatives(curved())
    z, count = np.array([2.0, 1.5, -0.7, 0.4]), len(smooth.row_lower)
    multipliers = np.arange(1.0, count + 1)

    def jacobian(z):
        return sparse.coo_array((smooth.jacobian(z), smooth.jacobian_entries), (count, 4)).toarray()

    def differences(function):
        return np.array([function(z + h) - function(z - h) for h in 1e-6 * np.eye(4)]).T / 2e-6

    assert smooth.gradient(z) == pytest.approx(differences(smooth.objective), abs=1e-7)
    assert jacobian(z) == pytest.approx(differences(smooth.constraints), abs=1e-7)
    upper = sparse.coo_array((smooth.hessian(z, multipliers, 0.5), smooth.hessian_entries), (4, 4))
    bends = differences(lambda z: 0.5 * smooth.gradient(z) + multipliers @ jacobian(z))
    assert upper.toarray() == pytest.approx(np.triu(bends), abs=1e-7)


def test_a_cone_is_followed_like_a_law():
    builder = Builder()
    x = builder.variables("x", -9.0, 9.0, [-3.0, -4.0])
    radius = builder.variables("radius", [2.0], 2.0)
    builder.cones([x[:1], x[1:]], radius, radius)
    found = descend(builder.build(), np.zeros(3), ENGINE, Clock())
    assert found.x[x] == pytest.approx([1.2, 1.6], abs=1e-4)


def test_a_local_solver_proves_nothing():
    program = curved()
    hopeless = replace(
        program, rows=replace(program.rows, lower=np.array([40.0]), upper=np.array([50.0]))
    )
    solution = ENGINE.descend(hopeless, program.lower, Clock(), {})
    assert (solution.verdict, solution.bound) == (Verdict.STOPPED, -np.inf)
