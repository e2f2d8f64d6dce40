"""The relaxations of the joint problems contain the points of their laws."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.polyline import Polyline
from pygasjl.optimise.relaxations.pipe_cone import PipeCones

COUNT = 200


@given(seed=st.integers(0, 10**6), floor=st.sampled_from([0.0, 3.0]))
def test_cuts_keep_every_point_of_the_pipe_equation(seed, floor):
    rng = np.random.default_rng(seed)
    head_scale, flow_scale = rng.uniform(0.9, 1.1, COUNT), rng.uniform(0.05, 2, COUNT)
    tail, head = rng.uniform(floor, 8, (2, COUNT))
    fall = tail**2 - (head_scale * head) ** 2
    point = np.array([tail, head, np.copysign(np.sqrt(np.abs(fall)), fall) / flow_scale])
    below, above = rng.exponential(2, (2, 3, COUNT)) * rng.integers(0, 2, (2, 3, COUNT))
    lower, upper = np.maximum(point - below, [[floor], [floor], [-np.inf]]), point + above
    builder = Builder()
    pipes = PipeCones(*builder.variables("x", lower, upper), head_scale, flow_scale)
    elsewhere = rng.uniform(lower, upper).ravel()
    blocks = pipes.cuts(builder.build(), elsewhere)
    assert blocks
    for rows in blocks:
        assert (rows.matrix @ point.ravel() >= rows.lower - 1e-7).all()
        assert (rows.matrix @ elsewhere < rows.lower).all()


@given(values=st.lists(st.floats(-3, 4), min_size=3, max_size=3))
def test_a_polyline_lies_between_its_planes(values):
    knots, heights = np.array([[-3, -1, 0, 4.0]]).T, np.array([[-9, -1, 0, 2.0]]).T
    line = Polyline.through(np.array([0]), np.array([1]), knots, heights)
    lower, x, upper = np.sort(values)[:, None, None]
    y = line.value(x)
    assert y == pytest.approx(np.interp(x[0], knots[:, 0], heights[:, 0]), abs=1e-12)
    assert line.formula(0, x.item()) == pytest.approx(y.item(), abs=1e-12)
    assert line.inverse(y) == pytest.approx(x[0], abs=1e-12)
    assert line.below(lower, upper, x).at(x) - 1e-6 <= y <= line.above(lower, upper, x).at(x) + 1e-6
