"""The three relaxations of one pipe, against its true set."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Verdict
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import SignedSquare
from pygasjl.optimise.relaxations.misoc import misoc
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.relaxations.weymouth import hull

RELAXATIONS = {"hull": hull, "misoc": misoc, "polyhedral": lambda program: outer(program, 2)}
seeds = st.integers(0, 10**6)


def random_pipe(rng):
    """A program in (flow, tail, head, drop), and points along the rim of its true set."""
    while True:
        scale, gain = rng.uniform(0.2, 3), rng.choice([1.0, 1.05])
        flows = np.sort(rng.uniform(-3, 3, 2))
        tails, heads = np.sort(rng.uniform(4, 16, (2, 2)))
        kinks = np.subtract.outer(tails, gain * heads).ravel()
        flow = np.append(np.linspace(*flows, 4001), np.sign(kinks) * np.sqrt(abs(kinks) / scale))
        drop = scale * flow * abs(flow)
        low = np.maximum(tails[0], drop + gain * heads[0])
        high = np.minimum(tails[1], drop + gain * heads[1])
        true = (low <= high + 1e-12) & (flows[0] <= flow) & (flow <= flows[1])
        if true.sum() > 100:
            break
    builder = Builder()
    limits = np.array([flows, tails, heads, scale * flows * abs(flows)])
    f, tail, head, y = builder.variables("pipe", *limits.T)[:, None]
    builder.equal("pipe", [(1, tail), (-gain, head), (-1, y)])
    builder.law("drop", SignedSquare.of(y, f, scale=scale))
    rims = [np.array([flow, end, (end - drop) / gain, drop])[:, true] for end in (low, high)]
    return builder.build(), np.array(rims)


def solved(program):
    return EmbeddedEngine().solve(program, Clock(), Effort(gap=1e-7))


@pytest.mark.parametrize("name", RELAXATIONS)
@settings(max_examples=15)
@given(seed=seeds)
def test_true_points_lie_inside(name, seed):
    rng = np.random.default_rng(seed)
    program, rims = random_pipe(rng)
    share = rng.choice([0, 1, rng.random()])
    point = np.array([share, 1 - share]) @ rims[..., rng.integers(rims.shape[-1])]
    relaxed = RELAXATIONS[name](program)
    lower, upper = relaxed.lower.copy(), relaxed.upper.copy()
    lower[:4], upper[:4] = point - 1e-5, point + 1e-5
    assert solved(relaxed.within(lower, upper)).verdict is Verdict.SOLVED


@settings(max_examples=25)
@given(seed=seeds)
def test_the_continuous_hull_is_exact_and_so_no_weaker_than_the_others(seed):
    rng = np.random.default_rng(seed)
    program, rims = random_pipe(rng)
    cost = np.append(rng.normal(size=3) * [3, 1, 1], 0)
    program = replace(program, cost=cost)
    bound = {name: solved(relax(program).continuous()).bound for name, relax in RELAXATIONS.items()}
    assert bound["hull"] == pytest.approx((cost @ rims).min(), abs=2e-4)
    assert bound["hull"] >= max(bound["misoc"], bound["polyhedral"]) - 2e-4


def test_a_law_without_potentials_gets_the_hull_of_its_curve():
    builder = Builder()
    x, y = builder.variables("xy", [-1, -9], [3, 9], cost=[-2, 1])[:, None]
    builder.law("drop", SignedSquare.of(y, x, scale=1.0))
    assert solved(hull(builder.build()).continuous()).bound == pytest.approx(-1, abs=1e-5)


def test_a_flow_that_the_potentials_cannot_drive_is_infeasible():
    builder = Builder()
    f, tail, head, y = builder.variables("pipe", [2, 4, 4, 0], [3, 5, 5, 9])[:, None]
    builder.equal("pipe", [(1, tail), (-1, head), (-1, y)])
    builder.law("drop", SignedSquare.of(y, f, scale=1.0))
    assert solved(hull(builder.build())).verdict is Verdict.INFEASIBLE
