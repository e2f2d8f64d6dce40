"""Programs of parts: cuts from single parts must never cost the whole its optimum."""

import numpy as np
import pytest

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Square
from pygasjl.optimise.program.parts import Partition, side_by_side
from pygasjl.optimise.search import Search
from pygasjl.problems.storage.decomposition import certify_by_parts
from pygasjl.problems.storage.part_cuts import CutRound, kinds_of


def part(least_off, on_cost):
    """Costs `y - x` for `y = x^2`; `y` is at most 3, and at least `least_off` while off."""
    builder = Builder()
    x, y = builder.variables("xy", [0, 0], [2, 4], [-1, 1])[:, None]
    on = builder.binaries("on", 1, on_cost)
    builder.law("square", Square.of(y, x))
    builder.rows("off", least_off, [(1, y), (least_off, on)], np.inf)
    builder.rows("curb", -np.inf, [(1, y)], 3)
    return builder.build()


def tied(parts, total):
    """The `x` add up to `total`, and a part that is on keeps the next one on."""
    whole, starts = side_by_side(parts)
    builder = Builder(whole)
    builder.add(builder.equal("total", [], total), (1, starts))
    builder.rows("stays_on", 0, [(1, starts[1:] + 2), (-1, starts[:-1] + 2)], np.inf)
    return builder.build(), np.repeat(np.arange(len(parts)), 3)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("hard_part", [0, 60], ids=["assembled", "coordinated"])
def test_the_optimum_is_the_global_solvers(seed, hard_part, monkeypatch):
    monkeypatch.setattr("pygasjl.problems.storage.decomposition._HARD_PART", hard_part)
    rng, engine = np.random.default_rng(seed), EmbeddedEngine()
    parts = [part(rng.uniform(0.5, 2), rng.uniform(0.1, 1)) for _ in range(2)]
    program, owner = tied(parts * 2, rng.uniform(2, 5))
    search = Search(engine, Clock(), 1e-3, lambda x: program.law_error(x) < 1e-6)
    certify_by_parts(program, owner, search)
    best = program.objective(engine.solve(program, Clock(), Effort()).x)
    assert search.is_settled
    assert search.bound <= best + 1e-5
    assert search.objective == pytest.approx(best, rel=1e-3, abs=1e-5)


@pytest.mark.parametrize(("least_off", "relaxed_on"), [(1.0, 0.0), (1.0, 1.0), (3.5, 0.0)])
def test_cuts_hold_at_every_true_point_and_remove_the_relaxed_one(least_off, relaxed_on):
    # The relaxed point has the setting that is dearer, or impossible, for the part alone.
    program, owner = tied([part(least_off, 0.6 if relaxed_on else 0.1)] * 2, 2.0)
    (kind,) = kinds_of(Partition(program, owner))
    work = CutRound(EmbeddedEngine(), Clock(), program.size, 1e-4, np.inf)
    relaxed = np.array([1.0, 0.9, relaxed_on]) * [1, 1 - relaxed_on / 3, 1]
    work.examine(kind, kind.program.cost, relaxed, None)
    assert len(work.cuts) == 2  # one for every setting, and one for this
    assert work.removes(np.tile(relaxed, 2))
    for x in np.linspace(0, 3**0.5, 200):
        for on in (0, 1) if x * x >= least_off else (1,):
            assert not work.removes(np.tile([x, x * x, on], 2))
