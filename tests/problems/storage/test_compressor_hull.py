"""The compressor's hull and its second-order cover, against the true set; and cones as cuts."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Verdict
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.compression import PERCENT, Compression, add_compression
from pygasjl.optimise.proof.cones_by_cuts import solve_by_cuts
from pygasjl.problems.storage.compressor_hull import (
    compressor_hull,
    power_cones,
    second_order_cones,
)

seeds = st.integers(0, 10**6)


def random_station(rng):
    """A two-way station in (two ends, two flows, two works, two switches), and its true points.

    The points fill the box, with the corners of the ratio's limits among them.
    """
    limits = np.sort(rng.uniform(3, 8, (2, 2)))
    most, exponent = rng.uniform(0.5, 2, 2), rng.choice([0.114, 0.228])
    ratios, losses = (rng.uniform(1, 1.2), rng.uniform(1.3, 2.5)), rng.choice([0, 0.1], 2)
    builder = Builder()
    ends = builder.variables("ends", *limits.T)
    flow, work = builder.variables("flow", 0, most), builder.variables("work", [0, 0], 1e3)
    on = builder.binaries("on", 2)
    builder.rows("one_way", 0, [(1, on[0]), (1, on[1])], 1)
    constants = (np.full(2, c) for c in (*losses, 0.1, np.inf, *ratios, exponent))
    law = Compression(np.zeros(2, dtype=int), on, ends, ends[::-1], flow, work, *constants)
    add_compression(builder, law)

    points = [[a, b, 0, 0, 0, 0, 0, 0] for a in limits[0] for b in limits[1]]
    for way in (0, 1):
        suction, discharge = limits[way] - losses[0], limits[1 - way] + losses[1]
        a = np.concatenate([np.linspace(*suction, 300), np.divide.outer(discharge, ratios).ravel()])
        b = np.concatenate([np.linspace(*discharge, 300), np.outer(suction, ratios).ravel()])
        a, b = (grid.ravel() for grid in np.meshgrid(a, b))
        true = np.all(
            [
                (low - 1e-12 <= value) & (value <= high + 1e-12)
                for value, (low, high) in ((a, suction), (b, discharge), (b / a, ratios))
            ],
            axis=0,
        )
        a, b = a[true], b[true]
        for f in (0, rng.uniform(0, most[way]), most[way]):
            block = np.zeros((len(a), 8))
            block[:, way], block[:, 1 - way] = a + losses[0], b - losses[1]
            block[:, 2 + way], block[:, 6 + way] = f, 1
            block[:, 4 + way] = PERCENT * f * ((b / a) ** exponent - 1)
            points.append(block)
    return builder.build(), law, np.vstack(points)


def by_cuts(program):
    return solve_by_cuts(program, EmbeddedEngine(), Clock(), 1e-7)


@pytest.mark.parametrize("cone", [power_cones, second_order_cones])
@settings(max_examples=12)
@given(seed=seeds)
def test_true_points_lie_inside(cone, seed):
    rng = np.random.default_rng(seed)
    program, law, points = random_station(rng)
    relaxed = compressor_hull(program, law, cone)
    # The point that goes furthest in some direction is the hardest to contain.
    for point in (rng.choice(points), points[(points @ rng.normal(size=8)).argmax()]):
        lower, upper = relaxed.lower.copy(), relaxed.upper.copy()
        lower[:8], upper[:8] = point - 1e-7, point + 1e-7
        assert by_cuts(relaxed.within(lower, upper).continuous()).verdict is Verdict.SOLVED


@settings(max_examples=20)
@given(seed=seeds)
def test_the_power_cones_give_the_hull_and_the_others_a_cover(seed):
    rng = np.random.default_rng(seed)
    program, law, points = random_station(rng)
    cost = rng.normal(size=8) * [1, 1, 1, 1, 0.2, 0.2, 1, 1]
    program = replace(program, cost=np.append(cost, np.zeros(program.size - 8)))
    exact, cover = (
        by_cuts(compressor_hull(program, law, cone).continuous()).bound
        for cone in (power_cones, second_order_cones)
    )
    assert exact == pytest.approx((points @ cost).min(), abs=2e-3)
    assert cover <= exact + 2e-3


@pytest.mark.parametrize(
    ("cone", "rising", "exponent"),
    [
        (second_order_cones, True, 1 / 8),
        (second_order_cones, False, -1 / 9),
        (power_cones, True, 0.114),
        (power_cones, False, -0.114),
    ],
)
def test_the_exponents_are_the_papers(cone, rising, exponent):
    builder, at = Builder(), 2.0 if rising else 0.5
    lift = builder.variables("lift", [0.0], 2.0, -np.sign(exponent))
    x, weight = builder.variables("fixed", [[at], [1.0]], [[at], [1.0]])
    cone(builder, "curve", 0.114, rising, lift, x, weight)
    assert abs(by_cuts(builder.build()).bound) == pytest.approx(at**exponent, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_cuts_agree_with_a_conic_solver(seed):
    rng, builder = np.random.default_rng(seed), Builder()
    x = builder.variables("x", np.full((2, 3), -3.0), 3.0, rng.normal(size=(2, 3)))
    u, chosen = builder.variables("u", np.zeros(3), 9.0, 0.4), builder.binaries("chosen", 3, 0.1)
    builder.add(builder.rows("at_most_two", 0, [], 2), (1, chosen))
    builder.cones(list(x), u, chosen)
    direct = EmbeddedEngine().solve(builder.build(), Clock(), Effort())
    assert by_cuts(builder.build()).bound == pytest.approx(direct.bound, abs=5e-3)
