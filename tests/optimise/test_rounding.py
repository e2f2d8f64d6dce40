"""Each step that narrows or bounds, given numbers that are meant to make it lose a known point."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pygasjl.errors import Infeasible
from pygasjl.model.circuit.circuit import Edges
from pygasjl.model.circuit.forest import forest_of
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.duality import dual_bound, refutes
from pygasjl.optimise.ranges.compact import compact, strengthened
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.rounding import conflicts, down, up

SIZES = st.sampled_from([1e-13, 1e-9, 1e-3, 1.0, 1e3, 1e10, 1e17, 1e30])


def stated_three_times():
    builder = Builder()
    x = builder.variables("x", np.zeros(2), 10, cost=[1, 0])
    builder.equal("sum", [(1, x[:1]), (1, x[1:])], np.full(3, 1.1))
    return builder.build()


@given(st.integers(-20, 20), st.integers(-20, 20), SIZES)
def test_no_duals_give_a_bound_above_the_optimum(first, second, size):
    program, duals = stated_three_times(), size * np.array([first, second, -first - second], float)
    assert dual_bound(program, duals, program.cost)[0] <= 0
    assert not refutes(program, duals)


@pytest.mark.parametrize("dual", [np.nan, np.inf, -np.inf, 1e308])
def test_duals_that_are_no_numbers_prove_nothing(dual):
    program = stated_three_times()
    assert dual_bound(program, np.full(3, dual), program.cost)[0] <= 0


def test_an_unbounded_variable_is_not_taken_at_the_solvers_word():
    builder = Builder()
    x = builder.variables("x", [-np.inf, 0], [np.inf, np.inf], cost=[1, 0])
    builder.rows("floor", 0, [(1, x[:1]), (1e-8, x[1:])], np.inf)
    program = builder.build()
    assert dual_bound(program, np.ones(1), program.cost)[0] == -np.inf


@given(st.floats(-1e30, 1e30))
def test_rounding_is_outward(value):
    assert down(value) <= value <= up(value)
    assert not conflicts(value + 9e-7, value)
    assert conflicts(value + 1e-11 * abs(value) + 2e-6, value)


@pytest.mark.parametrize("weight", [1e-17, 1e-13, 1e-9, 5e-7])
def test_a_term_that_is_all_but_zero_fixes_no_binary(weight):
    builder = Builder()
    flow, is_open = builder.variables("flow", [weight], weight), builder.binaries("open", 1)
    builder.rows("only_if_open", -np.inf, [(1, flow), (-weight, is_open)], 0)
    assert propagate(builder.build()).lower[is_open] == 0


def test_a_real_conflict_still_fixes_a_binary_or_proves_infeasibility():
    def program(most):
        builder = Builder()
        flow, is_open = builder.variables("flow", [1e-4], 1), builder.binaries("open", 1)
        builder.rows("only_if_open", -np.inf, [(1, flow), (-most, is_open)], 0)
        return builder.build()

    assert propagate(program(1)).lower[1] == 1
    with pytest.raises(Infeasible):
        propagate(program(5e-5))


@given(st.integers(0, 10_000))
def test_propagating_strengthening_and_compacting_keep_a_planted_point(seed):
    rng, builder = np.random.default_rng(seed), Builder()
    point = np.append(rng.integers(-300, 300, 6) / 10, rng.integers(0, 2, 3))
    room = rng.choice([0, 0, 1e-12, 1, 1e10, 1e20, np.inf], (2, 6))
    x = np.append(
        builder.variables("x", point[:6] - room[0], point[:6] + room[1]), builder.binaries("z", 3)
    )
    weights = rng.choice([0, 0, 0, 1e-13, 0.1, 0.7, 1, 3e3], (5, 9)) * rng.choice([-1, 1], (5, 9))
    sides = [
        float(sum(Fraction(w) * Fraction(v) for w, v in zip(row, point, strict=True)))
        for row in weights
    ]
    slack = rng.choice([0, 0, 2, np.inf], (2, 5))
    builder.add(builder.rows("r", sides - slack[0], [], sides + slack[1])[:, None], (weights, x))

    tight = propagate(builder.build())
    small = compact(tight)
    assert ((tight.lower <= point) & (point <= tight.upper)).all()
    for rows, at in (
        (strengthened(tight), point),
        (tight.without_negligible_terms().rows, point),
        (small.program.rows, point[small.columns]),
    ):
        assert (
            np.maximum(rows.lower - rows.matrix @ at, rows.matrix @ at - rows.upper) < 1e-10
        ).all()


@given(st.permutations([1e30, 1e17, 0.3, 8.3, -11.9]))
def test_a_large_term_does_not_swallow_those_of_other_subtrees(loads):
    tails, ones = np.zeros(5, dtype=np.intp), np.ones(5)
    star = Edges(tails, np.arange(1, 6), -ones, ones, ones, ones, ones < 0)
    below, _ = forest_of(6, star, ones > 0).sums(np.array([0, *(min(v, 1e17) for v in loads)]))
    assert below[1:] == pytest.approx(np.minimum(loads, 1e17), rel=1e-13)
