"""Every relaxation of a curve contains the curve, and the finer forms hug it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Cubic, SignedSquare
from pygasjl.optimise.relaxations.misoc import misoc
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.relaxations.polyhedral import add_union, base_partition, polyhedral, triangles


def curve(low, high, law=SignedSquare, **parameters):
    builder = Builder()
    x, y = builder.variables("x", [low], high), builder.variables("y", [-100], 100)
    builder.law("g", law.of(y, x, **(parameters or {"scale": 0.5})))
    return builder.build()


def range_of_y(relaxed, x):
    lower, upper = relaxed.lower.copy(), relaxed.upper.copy()
    lower[0] = upper[0] = x
    ends = []
    for sign in (1.0, -1.0):
        program = replace(relaxed.within(lower, upper), cost=sign * np.eye(relaxed.size)[1])
        ends.append(EmbeddedEngine().solve(program, Clock(), Effort()).x[1])
    return ends


RELAXATIONS = {
    "lp": polyhedral,
    "milp": lambda program: polyhedral(program, envelope=add_union),
    "outer": outer,
    "misoc": misoc,
}
ends_and_point = st.lists(st.integers(-60, 60), min_size=3, max_size=3).map(
    lambda v: np.sort(v) / 10
)


@pytest.mark.parametrize("name", RELAXATIONS)
@settings(max_examples=25)
@given(values=ends_and_point, potential=st.booleans())
def test_the_curve_lies_inside(name, values, potential):
    low, x, high = values + 6 * potential
    program = curve(low, high, Cubic, square=0.5, cube=0.01) if potential else curve(low, high)
    exact = 0.5 * x**2 + 0.01 * x**3 if potential else 0.5 * x * abs(x)
    least, most = range_of_y(RELAXATIONS[name](program), x)
    assert least - 1e-5 <= exact <= most + 1e-5


def test_the_papers_partition_has_nine_pieces_a_side_only_for_two_way_flow():
    law = SignedSquare.of(np.arange(2), np.arange(2), scale=1.0)
    two_way, one_way = base_partition(law, np.array([-9.0, 1.0]), np.array([18.0, 4.0]), 9).T
    assert two_way.tolist() == pytest.approx([*range(-9, 0), *range(0, 19, 2)])
    assert np.unique(one_way).tolist() == [1, 4]


def test_the_tangents_of_a_square_meet_half_way():
    _, apexes = triangles(curve(0, 4).laws["g"], np.array([[-2.0], [0.0], [4.0]]))
    assert apexes[:, :, 0].tolist() == [[-1, 2], [0, 0]]


def test_the_milp_form_is_exact_at_partition_points_and_the_lp_form_is_not():
    program, partition = curve(-4, 4), {"g": np.linspace([-4], [4], 5)}
    assert range_of_y(polyhedral(program, partition, add_union), 2) == pytest.approx([2, 2])
    least, most = range_of_y(polyhedral(program, partition), 2)
    assert most - least > 1


def test_misoc_ties_the_sign_of_the_drop_to_the_flow():
    assert range_of_y(misoc(curve(-4, 4)), -2) == pytest.approx([-8, -2], abs=1e-4)
