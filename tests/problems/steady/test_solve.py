"""Statuses, options, limits and the command line."""

import json
import math
import os
import signal

import numpy as np
import pytest
from networks import case, demand, node, pipe, random_case, supply
from sample_files import ROOT

import pygasjl
from pygasjl.clock import Clock
from pygasjl.optimise.engines import highs
from pygasjl.optimise.engines.base import Solution, Verdict, checked_refutation
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.search import Search

BELGIUM = ROOT / "examples" / "belgium.yaml"
KG_PER_S = 0.755e6 / 86400  # in one Mm3/d
BELGIAN_MERIT_ORDER = KG_PER_S * (
    22.01 * 1.7 + 1.2 * 1.8 + 0.96 * 1.9 + 11.594 * 2.3 + 8.4 * 2.4 + 2.134 * 2.5
)


def market(first=30.0, second=20.0, taken=50.0):
    return case(
        nodes=[node("a"), node("b"), node("c")],
        pipes=[pipe("p", "a", "c"), pipe("q", "b", "c")],
        supplies=[
            {"id": "A", "node": "a", "flow": first},
            {"id": "B", "node": "b", "flow": second},
        ],
        demands=[demand("c", taken)],
    )


def test_the_example_costs_its_merit_order_and_the_file_verifies(cli, tmp_path):
    code, out, _ = cli("solve", BELGIUM, "-o", tmp_path / "r.json")
    stored = json.loads((tmp_path / "r.json").read_text())
    assert (code, stored["format"], stored["version"], stored["status"]) == (
        0,
        "pygasjl-result",
        1,
        "optimal",
    )
    assert stored["objective"] == pytest.approx(BELGIAN_MERIT_ORDER)
    assert stored["supplies"]["Voeren"]["flow"] == pytest.approx(22.01 * KG_PER_S)
    assert stored["arcs"]["Wanze station"]["state"] == "active"
    assert "state" not in stored["arcs"]["P1"]
    assert "Wanze station" in out
    assert cli("verify", BELGIUM, tmp_path / "r.json")[0] == 0


@pytest.mark.parametrize(
    ("flags", "code", "status"),
    [
        (["--method", "lr"], 0, "relaxed"),
        (["--method", "misoc"], 0, "relaxed"),
        (["--method", "minlp"], 0, "optimal"),
        (["--demand-scale", "1.2"], 3, "infeasible"),
        (["--demand-scale", "1.2", "--method", "lr"], 3, "infeasible"),
        *(
            (["--time-limit", "0", "--method", m], 4, "unknown")
            for m in ("certified", "lr", "misoc", "minlp")
        ),
    ],
)
def test_statuses_have_their_exit_codes(cli, tmp_path, flags, code, status):
    assert cli("solve", BELGIUM, "-o", tmp_path / "r.json", *flags)[0] == code
    result = pygasjl.read_result(tmp_path / "r.json")
    assert result.status == status
    assert result.bound == (None if code else pytest.approx(BELGIAN_MERIT_ORDER, rel=1e-4))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--method", "certifed"], "did you mean 'certified'"),
        (["--preset", "lanl", "--headroom", "0.1"], "sets the headroom"),
        (["--eos", "real"], "equation of state"),
        (["--gap", "2"], "fraction"),
        (["--time-limit", "nan"], "time limit"),
        (["--headroom", "-1"], "headroom"),
        (["--envelope", "milp"], "'lr'"),
        (["--solver-option", "nonsense=1"], "nonsense"),
        (["-n", "belgum"], "did you mean 'belgium'"),
        (["-o", "."], "cannot be written"),
    ],
)
def test_bad_options_get_one_message_and_exit_2(cli, flags, words):
    code, _, err = cli("solve", BELGIUM, *flags)
    assert code == 2
    assert words in err
    assert len(err.splitlines()) == 1


def test_without_costs_the_question_is_only_whether_it_can_be_transported():
    result = pygasjl.solve(market())
    assert (result.status, result.objective, result.gap) == ("optimal", 0, 0)
    assert result.supplies["flow"].tolist() == pytest.approx([30, 20])


def test_headroom_and_supply_costs_make_a_market(tmp_path):
    (tmp_path / "costs.csv").write_text("id,cost\nA,3\nB,1\n")
    result = pygasjl.solve(market(), supply_costs=tmp_path / "costs.csv", headroom=0.5)
    assert result.supplies["flow"].tolist() == pytest.approx([20, 30])
    assert result.objective == pytest.approx(90)
    assert pygasjl.verify(market(), result)
    with pytest.raises(pygasjl.InputError, match="'B': it can deliver gas but has no finite cost"):
        pygasjl.solve(market(), supply_costs={"A": 3})


def test_the_preset_prices_the_largest_entry_at_1_and_the_smallest_at_5():
    assert pygasjl.solve(market(), preset="lanl").objective == pytest.approx(31.5 + 5 * 18.5)
    assert pygasjl.solve(market(25, 25), preset="lanl").objective == pytest.approx(50)


def test_an_imbalance_is_named_unless_it_is_only_rounding():
    assert pygasjl.solve(market(taken=50.0005)).status == "optimal"
    result = pygasjl.solve(market(taken=50.5))
    assert result.status == "infeasible"
    assert "0.5 kg/s more" in result.message


@pytest.mark.parametrize("method", ["certified", "lr", "misoc", "minlp"])
def test_islands_zero_demand_and_a_lone_node_are_ordinary(method):
    def islands(stranded):
        return case(
            nodes=[node(name) for name in "abcde"],
            pipes=[pipe("p", "a", "b"), pipe("q", "c", "d")],
            supplies=[supply("a", 50, cost=2), supply("c", 50, cost=1)],
            demands=[demand("b", 10), demand("d", 0), demand("e", stranded)],
        )

    assert pygasjl.solve(islands(0), method=method).objective == pytest.approx(20)
    assert pygasjl.solve(islands(1), method=method).status == "infeasible"
    assert pygasjl.solve(case(nodes=[node("a")]), method=method).objective == 0


def test_a_solver_that_fails_gives_unknown(monkeypatch):
    failure = Solution(Verdict.STOPPED, message="HiGHS: Solve error")
    monkeypatch.setattr(highs.HighsSession, "solve", lambda *_: failure)
    monkeypatch.setattr(highs, "solve_milp", lambda *_: failure)
    result = pygasjl.solve(BELGIUM)
    assert (result.status, result.objective, result.message) == ("unknown", None, failure.message)


def test_a_claim_of_infeasibility_needs_a_ray_that_proves_it():
    def two_rows(least):
        builder = Builder()
        x = builder.variables("x", [0, 0], 1)
        builder.rows("sum", least, [(1, x[:1]), (1, x[1:])], math.inf)
        return builder.build()

    assert checked_refutation(two_rows(3), np.ones(1)).verdict is Verdict.INFEASIBLE
    assert checked_refutation(two_rows(1), np.ones(1)).verdict is Verdict.STOPPED
    assert checked_refutation(two_rows(3), None).verdict is Verdict.STOPPED


def test_a_verified_point_overrules_a_bound():
    search = Search(None, Clock(), 1e-4, accept=lambda x: x == "holds")
    search.prove(90, "one solver")
    search.prove(110, "another")
    assert not search.offer("fails", 95, "")
    assert search.offer("holds", 100, "")
    assert (search.bound, search.is_settled) == (90, False)


def test_ctrl_c_ends_with_the_best_point_and_bound_so_far(monkeypatch, cli, tmp_path):
    offer = Search.offer

    def offer_then_interrupt(self, *arguments):
        if accepted := offer(self, *arguments):
            os.kill(os.getpid(), signal.SIGINT)
        return accepted

    monkeypatch.setattr(Search, "offer", offer_then_interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        pygasjl.convert(random_case(27, 10), tmp_path / "case.yaml")
        assert cli("solve", tmp_path / "case.yaml", "-o", tmp_path / "r.json")[0] == 130
        with pytest.raises(KeyboardInterrupt) as stop:
            pygasjl.solve(tmp_path / "case.yaml")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    for result in (stop.value.result, pygasjl.read_result(tmp_path / "r.json")):
        assert (result.status, result.message) == ("feasible", "interrupted")
        assert result.bound < result.objective
        assert pygasjl.verify(tmp_path / "case.yaml", result)
