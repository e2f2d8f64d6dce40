"""Small cases over time that were once answered wrongly, slowly or without a cause."""

from pathlib import Path

import numpy as np
import pytest
from joint_cases import read, series, small

import pygasjl
from pygasjl.clock import Clock

CASES = Path(__file__).parents[1] / "cases" / "over-time"


def case(name):
    return CASES / name / "case.yaml"


def causes(result):
    assert result.status == "infeasible"
    return {(row["element"], row["limit"]) for row in result.details["cause"]}


@pytest.mark.parametrize("options", [{"polish": True}, {}], ids=["linepack", "dispatch"])
def test_a_compressor_that_pays_is_run(options):
    solve = pygasjl.linepack if options else pygasjl.dispatch
    result = solve(case("dispatch-bypasses-compressor"), periods=1, **options)
    assert result.objective == pytest.approx(2986.02, rel=1e-4)


@pytest.mark.parametrize("start", ["warm", "cold"])
def test_negative_prices_converge(start):
    result = pygasjl.dispatch(case("negative-price-no-schedule"), start=start)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-2013.56, abs=0.01))


def test_losses_are_named_and_can_be_left_out():
    assert "lossless" in pygasjl.dispatch(case("no-lossless-dc")).message
    assert pygasjl.dispatch(case("no-lossless-dc"), lossless=True).objective == pytest.approx(1000)


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
def test_there_is_no_price_where_nothing_arrives(cli):
    result = pygasjl.dispatch(path := case("zero-price-where-nothing-arrives"))
    assert np.isnan(series(result, "nodes", "cut", "price")).all()
    assert "prices of gas, per kg: 0.25 to 0.25" in cli("dispatch", path)[1]


@pytest.mark.parametrize("solve", [pygasjl.dispatch, pygasjl.linepack, pygasjl.storage])
def test_no_solver_is_started_once_time_is_up(solve, monkeypatch):
    """The clock runs out as the model is built, whatever the speed of the machine."""
    monkeypatch.setattr(Clock, "remaining", property(lambda _: 0.0))
    for name in ("outer", "strengthened"):
        monkeypatch.setattr(f"pygasjl.optimise.proof.polyhedral_bound.{name}", None)
    result = solve(case("time-limit"), periods=2000, time_limit=2)
    assert (result.status, result.message.split(";")[0]) == ("unknown", "time limit reached")


@pytest.mark.parametrize("problem", ["dispatch", "linepack"])
def test_a_line_that_is_too_weak_is_named(cli, problem):
    path = case("dispatch-infeasible-no-cause")
    assert "unserved_cost" in cli(problem, path)[1]
    result = getattr(pygasjl, problem)(path, explain=True)
    assert causes(result) == {("tie", "limit")}
    (short,) = result.details["shortfall"]
    assert (short["carrier"], short["periods"]) == ("power", [0, 1])
    assert short["value"] == pytest.approx(30e6, rel=1e-5)
    assert result.details["least_shortfall"]["bound"] == pytest.approx(60 * 3.6e9, rel=3e-3)
    shown = cli(problem, path, "--explain")[1]
    assert all(word in shown for word in ("tie", "50 MW", "0-1", "30 MW", "60 MWh"))


@pytest.mark.parametrize("problem", ["dispatch", "linepack", "storage"])
def test_gas_that_falls_short_is_named_with_its_period(tmp_path, problem):
    document = small(power=None, operation=None, pipes=None, compressors=None)
    document["nodes"] = document["nodes"][2:3]
    document["supplies"] = [{"id": "only", "node": "town", "flow_max": 90}]
    store = {"id": "cave", "node": "town", "level_max": "900 t", "level_start": "400 t"}
    document["storage"] = {"stores": [store | {"injection_max": 50, "withdrawal_max": 5}]}
    result = getattr(pygasjl, problem)(read(tmp_path, document), explain=True)
    assert causes(result) == {("only", "flow_max"), ("cave", "withdrawal_max")}
    (short,) = result.details["shortfall"]
    assert (short["element"], short["carrier"], short["periods"]) == ("town", "gas", [2])
    least = result.details["least_shortfall"]
    assert (least["unit"], least["total"]) == ("kg", pytest.approx(3600 * (105 - 95), rel=1e-4))
    assert 0.98 * least["total"] <= least["bound"] <= least["total"]


def test_expansion_names_what_no_candidate_can_cure(tmp_path, cli):
    pipe = {"from": "a", "to": "town", "length": 80, "diameter": 500, "friction": 0.01}
    document = small(**dict.fromkeys(("power", "operation", "horizon", "compressors")))
    document["nodes"] = document["nodes"][1:3]
    document["pipes"] = [{"id": "old", **pipe}, {"id": "new", "build_cost": 7, **pipe}]
    document["supplies"], document["demands"][0]["flow"] = [{"node": "a", "flow_max": 500}], 150
    result = pygasjl.expand(read(tmp_path, document), explain=True)
    assert causes(result) == {("a", "pressure_max"), ("town", "pressure_min")}
    each = np.pi * 0.25**2 * np.sqrt((65e5**2 - 40e5**2) * 0.5 / (0.01 * 80e3 * 350**2))
    assert result.details["curtailment"]["exits"] == {
        "town": pytest.approx(150 - 2 * each, rel=1e-4)
    }
    document["demands"][0]["flow"] = 100
    converted = pygasjl.expand(read(tmp_path, document), method="misoc").details["conversion"]
    assert (converted["cost"], converted["built"]) == (7, ["new"])
    assert (
        "has a verified point, at 7"
        in cli("expand", tmp_path / "case.yaml", "--method", "misoc")[1]
    )


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
def test_a_network_of_many_compressors_is_scheduled(data):
    path, shape = data / "gaslib" / "GasLib-135.zip", [0.8, 1.0, 1.15, 1.05]
    result = pygasjl.storage(path, profile=shape, stress=0.5, gap=0.05, time_limit=None)
    assert result.status == "optimal"
    assert pygasjl.verify(path, result)
