"""The setting of switches for a given state, against a trial of every setting."""

from itertools import product

import numpy as np
import pytest

from pygasjl.clock import Clock
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.local.refit import Refit
from pygasjl.optimise.program.builder import Builder

BINARIES, ROWS = 8, 10


def switches(random):
    """Two choices of one, an odd cycle of exclusions, and soft rows within and across them."""
    builder = Builder()
    binary = builder.binaries("binary", BINARIES)
    state = builder.variables("state", np.full(ROWS, -1.0), 1.0)
    builder.add(builder.equal("one", [], np.ones(2))[[0, 0, 0, 1, 1]], (1, binary[:5]))
    builder.rows("cycle", -np.inf, [(1, binary[5:]), (1, np.roll(binary[5:], 1))], 1)
    soft = builder.rows("soft", -0.2, [(1, state)], 0.2)
    for row in soft:
        members = binary[[[0, 1, 2], [0, 2], [3, 4], [5], [6, 7], [1, 4, 5]][random.integers(6)]]
        builder.add(row, (random.normal(size=len(members)), members))
    breach = builder.variables("breach", np.zeros((2, ROWS)), np.inf)
    builder.add(soft, (np.array([[1], [-1]]), breach))
    return builder.build(), binary, state, breach, soft


@pytest.mark.parametrize("seed", range(30))
def test_the_setting_is_the_cheapest_of_all(seed):
    random = np.random.default_rng(seed)
    program, binary, state, breach, soft = switches(random)
    x, cost = np.zeros(program.size), np.zeros(program.size)
    x[state] = random.uniform(-1, 1, ROWS)
    cost[binary], cost[breach] = random.normal(-1, 1, BINARIES), random.uniform(0, 2, (2, ROWS))
    is_own = ~np.isin(np.arange(program.size), state)

    def cost_of(setting):
        point = x.copy()
        point[binary] = setting
        value = (program.rows.matrix @ point)[soft]
        point[breach] = np.array([-0.2 - value, value - 0.2]).clip(min=0)
        return cost @ point if program.row_error(point) < 1e-9 else np.inf

    held = program.within(*np.where(is_own, [program.lower, program.upper], x))
    best = Refit(program, is_own, breach.ravel(), EmbeddedEngine()).best(held, x, cost, Clock())
    assert program.row_error(best) < 1e-6
    assert cost @ best == pytest.approx(
        min(map(cost_of, product((0, 1), repeat=BINARIES))), abs=1e-5
    )
