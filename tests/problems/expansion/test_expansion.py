import itertools
import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from expansion_cases import assembled, cheapest_by_trial, random_tables
from hypothesis import given
from hypothesis import strategies as st
from networks import arc, case, demand, node, pipe, supply, weymouth
from sample_files import ROOT

import pygasjl
from pygasjl.optimise.program.builder import Builder
from pygasjl.problems.expansion.branch_hull import Branches, Marks, add_pieces, add_supports

EXAMPLE = ROOT / "examples" / "expansion.yaml"
CAPACITY = math.sqrt((70e5**2 - 30e5**2) / weymouth())  # of `pipe` between two `node`s
EXACT = ("certified", "minlp")


def line(load, *candidates, **tables):
    """One pipe from a to b, and a demand of `load` times what it can carry."""
    return case(
        nodes=[node("a"), node("b")],
        pipes=[pipe("old", "a", "b"), *candidates],
        supplies=[supply("a", 1000)],
        demands=[demand("b", load * CAPACITY)],
        **tables,
    )


def plan(result):
    table = result.table("candidates")
    return set(table.index[table.built])


@pytest.mark.parametrize("seed", [*range(8), 14, 16, 18, 22, 25, 26, 29, 30, 36, 40, 41, 44])
def test_the_optimum_is_that_of_trying_every_plan(seed):
    tables, arcs, offered = random_tables(seed)
    best, whole = cheapest_by_trial(tables, arcs, offered), assembled(tables, arcs + offered)
    for cuts in (True, False):
        for method in EXACT:
            result = pygasjl.expand(whole, method=method, cuts=cuts)
            expected = ("infeasible", None) if best == math.inf else ("optimal", best)
            assert (result.status, result.objective) == expected
            assert best == math.inf or pygasjl.verify(whole, result)
    for method in ("misoc", "hull") if best < math.inf else ():
        assert pygasjl.expand(whole, method=method).bound <= best + 1e-5


@pytest.mark.parametrize("method", [*EXACT, "misoc", "hull", "pla"])
@pytest.mark.parametrize(("load", "built"), [(0.99, set()), (1.01, {"new"}), (1.98, {"new"})])
def test_a_loop_is_built_just_when_it_is_needed(method, load, built):
    result = pygasjl.expand(line(load, pipe("new", "b", "a", build_cost=7)), method=method)
    status = {"misoc": "relaxed", "hull": "relaxed", "pla": "approximate"}.get(method, "optimal")
    assert (result.status, plan(result), result.objective) == (status, built, 7 * len(built))
    if method in EXACT:
        assert result.arcs.flow["new"] == pytest.approx(-len(built) * load * CAPACITY / 2, abs=0.01)


def test_at_most_one_of_a_choice_is_built():
    sizes = [pipe(f"d{d}", "a", "b", diameter=d, build_cost=d**3 / 1e6) for d in (300, 400, 500)]
    assert plan(pygasjl.expand(line(1.8, *sizes))) == {"d300", "d400"}
    sizes = [size | {"choice": "size"} for size in sizes]
    assert plan(pygasjl.expand(line(1.8, *sizes))) == {"d500"}
    assert pygasjl.expand(line(2.1, *sizes)).status == "infeasible"


def test_more_parallel_candidates_than_one_corridor_takes():
    copies = [pipe(f"n{k}", "a", "b", build_cost=10 + k) for k in range(8)]
    assert plan(pygasjl.expand(line(7.5, *copies))) == {f"n{k}" for k in range(7)}


def test_a_candidate_limits_the_pressure_only_once_built():
    weak = pipe("weak", "a", "b", build_cost=1, pressure_max=45)
    assert plan(pygasjl.expand(line(0.99, weak))) == set()
    assert plan(pygasjl.expand(line(1.5, weak, pipe("strong", "a", "b", build_cost=9)))) == {
        "strong"
    }


@pytest.mark.parametrize(("reverse", "cost"), [("mirrored", 5), ("blocked", None)])
def test_a_new_compressor_works_backwards_only_if_it_is_two_way(reverse, cost):
    uphill = case(
        nodes=[node("low", 30, 40), node("high", 50, 70)],
        compressors=[arc("c", "high", "low", ratio_max=1.5, reverse=reverse, build_cost=5)],
        supplies=[supply("low", 50)],
        demands=[demand("high", 20)],
    )
    assert pygasjl.expand(uphill).objective == cost


def test_the_search_goes_on_when_the_plan_of_the_cones_cannot_be_operated():
    tables, arcs, offered = random_tables(85)
    best, whole = cheapest_by_trial(tables, arcs, offered), assembled(tables, arcs + offered)
    assert pygasjl.expand(whole, method="misoc").bound < best - 1
    assert pygasjl.expand(whole).objective == best


def test_the_approximation_claims_no_bound_and_reports_its_error():
    looped = line(1.5, pipe("new", "a", "b", build_cost=7))
    coarse, fine = (pygasjl.expand(looped, method="pla", segments=n) for n in (3, 40))
    assert (coarse.status, coarse.bound) == ("approximate", None)
    assert coarse.residuals["pressure drop"] > 10 * fine.residuals["pressure drop"]
    assert not pygasjl.verify(looped, coarse)
    assert pygasjl.expand(line(1.5), method="pla").status == "unknown"


def test_loops_and_stress_are_recorded_for_verification(tmp_path):
    single = line(0.9)
    assert pygasjl.expand(single).objective == 0
    assert pygasjl.expand(single, stress=1.5).status == "infeasible"
    result = pygasjl.expand(single, stress=1.5, loop_all=True)
    assert plan(result) == {"loop_old"}
    assert result.objective == pytest.approx(50 * (11.2155 + 1.04081e-6 * 500**2.5))
    result = pygasjl.expand(single, stress=1.5, loop_all=True, loop_cost=(2, 0))
    assert result.objective == 100
    result.save(tmp_path / "plan.json")
    assert pygasjl.verify(single, tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("table", "element", "change", "check"),
    [
        ("candidates", "loop 400", {"built": False}, "flow while not built"),
        ("candidates", "loop 700", {"built": True}, "one of a choice"),
        ("candidates", "link", {"built": True}, "cost"),
        ("arcs", "loop 400", {"flow": 1.0}, "pressure drop"),
    ],
)
def test_verification_finds_an_altered_plan(tmp_path, table, element, change, check):
    path = tmp_path / "plan.json"
    pygasjl.expand(EXAMPLE, stress=1.3).save(path)
    document = json.loads(path.read_text())
    document[table][element] |= change
    path.write_text(json.dumps(document))
    verdict = pygasjl.verify(EXAMPLE, path)
    assert not verdict
    assert verdict.largest[check] > 1


@pytest.mark.parametrize("method", [*EXACT, "misoc", "pla"])
def test_no_time_gives_no_claim(method):
    result = pygasjl.expand(EXAMPLE, method=method, time_limit=0)
    assert (result.status, result.objective) == ("unknown", None)


def test_a_gap_of_zero_ends():
    result = pygasjl.expand(EXAMPLE, stress=1.3, gap=0)
    assert (result.status, result.objective, result.gap) == ("optimal", 128, 0)


@pytest.mark.parametrize(
    ("flags", "code", "text"),
    [
        ((), 0, "build 1 of the 5 candidates"),
        (("--loop-all", "--loop-cost", 0.1, 0, "--no-cuts"), 0, "loop_"),
        (("--stress", 3), 3, "infeasible"),
        (("--stress", -1), 2, "stress is a factor"),
        (("--segments", 5), 2, "method 'pla'"),
        (("--method", "pla", "--segments", 0), 2, "at least 1"),
        (("--loop-cost", 1, 0), 2, "no loops are offered"),
        (("--loop-all", "--loop-cost", -1, 0), 2, "not negative"),
        (("--method", "misocp"), 2, "did you mean 'misoc'"),
    ],
)
def test_the_command(cli, flags, code, text):
    exit_code, out, err = cli("expand", EXAMPLE, *flags)
    assert exit_code == code
    assert text in out + err


@given(st.floats(-9, 9), st.floats(0, 9), st.floats(0, 1), st.floats(-5, 5), st.integers(0, 1))
def test_every_point_of_a_branch_satisfies_the_hull(low, width, share, split, branch):
    builder, scale, point = Builder(), np.array([2.0, 0.3]), low + share * width
    x, y = builder.variables("xy", np.full((2, 1), -1e3), 1e3)
    chosen, beyond = builder.binaries("branch", 2), builder.binaries("right", 1)
    ends = np.tile([[low], [low + width]], (2, 2))
    branches = Branches(np.zeros(2, dtype=int), chosen, scale, *ends)
    pieces = add_pieces(builder, branches, Marks(np.array([0]), np.array([split])), beyond)
    add_supports(builder, x, y, pieces, np.array([0.05]), Marks(np.array([0]), np.array([-3.0])))
    program = builder.build()
    values = np.zeros(program.size)
    values[x], values[y] = point, scale[branch] * point * abs(point)
    holds = (pieces.scale == scale[branch]) & (pieces.x_min <= point) & (point <= pieces.x_max)
    piece = np.flatnonzero(holds)[0]
    values[[chosen[branch], pieces.chosen[piece]]] = 1
    values[beyond] = low > split or point > split
    activity = program.rows.matrix @ values
    assert (program.rows.lower - 1e-9 <= activity).all()
    assert (activity <= program.rows.upper + 1e-9).all()


@pytest.mark.parametrize(
    ("name", "stress", "cost"),
    [
        ("A1", 1, 144.45),
        ("A2", 1, 1687.46),
        ("A3", 0.993, 1780.61),  # the paper's loads; the file's are higher
        ("gaslib-40-E-5", 1, 11.92),
        ("gaslib-40-E-50", 1, 156.06),
        ("gaslib-40-E-100", 1, 551.64),
        ("gaslib-40-E-125", 1, None),
        ("gaslib-135-F-5", 1, 0),
        ("gaslib-135-F-150", 1, None),
        ("gaslib-582-G-25", 1, 0),
    ],
)
def test_published_optima(data, name, stress, cost):
    result = pygasjl.expand(data / "matgas" / f"{name}.m", stress=stress)
    assert result.status == ("infeasible" if cost is None else "optimal")
    assert result.objective == pytest.approx(cost, abs=0.01)


def test_any_gaslib_network_can_be_looped(data):
    network = pygasjl.read(data / "gaslib" / "GasLib-11.zip")
    assert pygasjl.solve(network, supply_scale=2, demand_scale=2).status == "infeasible"
    result = pygasjl.expand(network, loop_all=True, stress=2)
    assert result.status == "optimal"
    assert result.objective > 0
    assert pygasjl.verify(network, result)


def test_the_search_takes_the_same_steps_on_a_machine_of_any_speed(monkeypatch, caplog):
    def steps():
        caplog.clear()
        with caplog.at_level("INFO", "pygasjl"):
            assert pygasjl.expand(EXAMPLE).status == "optimal"
        return [record.args[1:] for record in caplog.records]

    usual, ticks = steps(), itertools.count(step=1000)
    monkeypatch.setattr("pygasjl.clock.time", SimpleNamespace(perf_counter=lambda: next(ticks)))
    assert len(usual) > 2
    assert steps() == usual
