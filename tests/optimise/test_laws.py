"""Every law's ranges and planes contain its graph."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pygasjl.optimise.program.biquadratic import Biquadratic
from pygasjl.optimise.program.bivariate import MeanPressure, Product
from pygasjl.optimise.program.laws import Cubic, Power, SignedSquare, Square

Y, X = np.zeros(1, dtype=int), np.ones(1, dtype=int)
LAWS = [  # each with the least input of its domain
    (SignedSquare.of(Y, X, scale=0.3), -9),
    (Cubic.of(Y, X, square=0.5, cube=0.01), 0),
    (Cubic.of(Y, X, square=0.5, cube=-0.03), 0),  # which turns at 5.6
    (Square.of(Y, X), -9),
    (Power.of(Y, X, exponent=0.25), 0.1),
    (Product.of(Y, X, X), -9),
    (MeanPressure.of(Y, X, X), 0),
]
each_law = pytest.mark.parametrize(("law", "least"), LAWS, ids=[type(w).__name__ for w, _ in LAWS])


def box_and_points(data, law, least):
    values = st.lists(st.floats(least, 9).map(lambda v: round(v, 4)), min_size=4, max_size=4)
    lower, x, at, upper = np.sort([data.draw(values) for _ in law.x]).T[:, :, None]
    return (lower, upper, x, at) if data.draw(st.booleans()) else (lower, upper, at, x)


@each_law
@given(data=st.data())
def test_planes_lie_on_their_side_of_the_graph(law, least, data):
    lower, upper, x, at = box_and_points(data, law, least)
    assert law.below(lower, upper, at).at(x) <= law.value(x) + 1e-9
    assert law.above(lower, upper, at).at(x) >= law.value(x) - 1e-9


@each_law
@given(data=st.data())
def test_planes_are_exact_at_the_corners(law, least, data):
    lower, upper, _, _ = box_and_points(data, law, least)
    for corner in (lower, upper):
        for side in (law.below, law.above):
            assert side(lower, upper, corner).at(corner) == pytest.approx(
                law.value(corner), abs=1e-8
            )


@each_law
@given(data=st.data())
def test_ranges_keep_every_point_of_the_graph(law, least, data):
    lower, upper, x, _ = box_and_points(data, law, least)
    y = law.value(x)
    low, high = law.output_range(lower, upper)
    assert low - 1e-9 <= y <= high + 1e-9
    low, high = law.input_range(lower, upper, y - 1e-9, y + 1e-9)
    assert (low - 1e-9 <= x).all()
    assert (x <= high + 1e-9).all()


@given(data=st.data())
def test_a_biquadratic_keeps_its_graph_within_its_planes_and_ranges(data):
    weights = data.draw(st.lists(st.floats(-2, 2), min_size=9, max_size=9))
    law = Biquadratic(Y, np.array([X, X]), np.reshape(weights, (3, 3, 1)))
    lower, upper, x, at = box_and_points(data, law, -9)
    y = law.value(x)
    assert law.formula(0, *x[:, 0]) == pytest.approx(y[0], abs=1e-8)
    assert law.below(lower, upper, at).at(x) - 1e-9 <= y <= law.above(lower, upper, at).at(x) + 1e-9
    low, high = law.output_range(lower, upper)
    assert low <= y <= high
    low, high = law.input_range(lower, upper, y - 1e-9, y + 1e-9)
    assert ((low - 1e-9 <= x) & (x <= high + 1e-9)).all()
    for axis, step in enumerate(1e-4 * np.eye(2)[:, :, None]):
        slope = (law.value(x + step) - law.value(x - step)) / 2e-4
        assert law.gradient(x)[axis] == pytest.approx(slope, abs=1e-6)
        bend = (law.gradient(x + step) - law.gradient(x - step)) / 2e-4
        assert law.hessian(x)[axis] == pytest.approx(bend, abs=1e-6)


@each_law
def test_gradient_and_formula_agree_with_the_value(law, least):
    x = np.array([[2.5], [4.0]])[: len(law.x)]
    assert law.formula(0, *x[:, 0]) == pytest.approx(law.value(x)[0])
    for axis, step in enumerate(1e-6 * np.eye(len(x))[:, :, None]):
        slope = (law.value(x + step) - law.value(x - step)) / 2e-6
        assert law.gradient(x)[axis] == pytest.approx(slope)
        bend = (law.gradient(x + step) - law.gradient(x - step)) / 2e-6
        assert law.hessian(x)[axis] == pytest.approx(bend, abs=1e-8)
