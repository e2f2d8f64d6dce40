"""Prices, bottlenecks, causes and curtailment."""

import itertools
import math

import pytest
from networks import arc, case, demand, node, pipe, supply, weymouth
from sample_files import ROOT

import pygasjl
from pygasjl.solving.explain import refuter

BELGIUM = ROOT / "examples" / "belgium.yaml"
PLANNING = ROOT / "tests" / "cases" / "planning"
CAPACITY = math.sqrt((70e5**2 - 30e5**2) / weymouth())


def meshed(extra=None, source_max=55, ratio_max=1.15, outlet_max=70, valve_max=20):
    """Cheap gas at `a` is held back by pressure; dearer gas enters at `c` and `e`."""
    taken = {"a": 0, "b": 0, "c": 90, "d": 70, "e": 0, "m": 10}
    if extra:
        taken[extra[0]] += extra[1]
    return case(
        gas={"eos": "cnga"},
        nodes=[
            node("a", high=source_max),
            node("b"),
            node("c", 35),
            node("d", 40),
            node("e"),
            node("m"),
        ],
        compressors=[arc("k", "a", "b", ratio_max=ratio_max, outlet_max=outlet_max, loss_in=0.5)],
        pipes=[
            pipe("1", "b", "m", 30),
            pipe("2", "m", "c", 40),
            pipe("3", "b", "d", 90),
            pipe("4", "d", "c", 40),
        ],
        valves=[arc("v", "e", "d", flow_max=valve_max)],
        supplies=[supply("a", 500, cost=1), supply("c", 500, cost=4), supply("e", 500, cost=2)],
        demands=[demand(name, flow) for name, flow in taken.items()],
    )


def cost(given):
    return pygasjl.solve(given, gap=1e-7).objective


@pytest.mark.parametrize("name", "abcdem")
def test_prices_match_finite_differences(name):
    result = pygasjl.solve(meshed(), explain=True, gap=1e-7)
    slope = (cost(meshed((name, 0.05))) - cost(meshed((name, -0.05)))) / 0.1
    assert result.nodes.loc[name, "price"] == pytest.approx(slope, rel=2e-3)


@pytest.mark.parametrize(
    ("element", "limit", "argument", "value", "scale"),
    [
        ("a", "pressure_max", "source_max", 55, 1e5),
        ("k", "outlet_max", "outlet_max", 60, 1e5),
        ("v", "flow_max", "valve_max", 20, 1),
    ],
)
def test_bottlenecks_match_finite_differences(element, limit, argument, value, scale):
    found = pygasjl.solve(meshed(**{argument: value}), explain=True, gap=1e-7).details[
        "bottlenecks"
    ]
    (row,) = (b for b in found if (b["element"], b["limit"]) == (element, limit))
    saving = (
        cost(meshed(**{argument: value - 0.02})) - cost(meshed(**{argument: value + 0.02}))
    ) / 0.04
    assert row["value"] == pytest.approx(value * scale)
    assert row["marginal_cost"] * scale == pytest.approx(saving, rel=5e-3)
    savings = [b["saving_at_one_percent"] for b in found]
    assert savings == sorted(savings, reverse=True)


def line(taken, **more):
    return case(
        nodes=[node("a"), node("b"), node("c", low=20), node("island")],
        pipes=[pipe("p", "a", "b", **more)],
        control_valves=[arc("v", "b", "c")],
        supplies=[supply("a", 1000, cost=2)],
        demands=[demand("b", taken), demand("c", 0)],
    )


@pytest.mark.parametrize("preset", [None, "lanl"])
def test_the_price_is_that_of_one_unit_more_and_absent_where_none_can_arrive(preset):
    price = pygasjl.solve(line(10), explain=True, preset=preset).nodes["price"]
    assert price[["a", "b", "c"]].tolist() == pytest.approx([1 if preset else 2] * 3, rel=1e-4)
    assert math.isnan(price["island"])


def conflict(result):
    return {(limit["element"], limit["limit"]) for limit in result.details["cause"]}


def test_the_cause_is_the_two_pressure_limits_and_the_cure_is_the_excess():
    result = pygasjl.solve(line(CAPACITY + 5), explain=True)
    assert result.status == "infeasible"
    assert conflict(result) == {("a", "pressure_max"), ("b", "pressure_min")}
    assert result.details["curtailment"]["exits"] == {"out_b": pytest.approx(5, abs=1e-3)}


def test_the_cause_can_be_a_flow_limit_or_the_supply():
    assert conflict(pygasjl.solve(line(20, flow_max=15), explain=True)) == {("p", "flow_max")}
    short = pygasjl.solve(line(20), supply_scale=0.01, explain=True)
    assert conflict(short) == {("in_a", "flow_max")}


def test_the_cause_can_be_a_valve_that_a_decision_keeps_closed():
    shut = case(
        nodes=[node("a"), node("b")],
        valves=[arc("v", "a", "b")],
        decision_groups=[{"group": "works", "decision": "d", "arc": "v", "state": "closed"}],
        supplies=[supply("a", 10)],
        demands=[demand("b", 5)],
    )
    assert conflict(pygasjl.solve(shut, explain=True)) == {("works", "decisions")}


def causes(result):
    found = {}
    for limit in result.details["cause"]:
        found.setdefault(limit["conflict"], set()).add((limit["element"], limit["limit"]))
    return list(found.values())


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("explain-blames-wrong-element", "pipe p pressure_min 69.5 bar"),
        ("explain-says-no-way", "pipe p diameter 100 mm"),
    ],
)
def test_a_pipe_is_named_for_its_own_fault(cli, name, row):
    code, out, _ = cli("solve", PLANNING / name / "case.yaml", "--explain")
    assert (code, row in " ".join(out.split())) == (3, True)
    assert "node b" not in out
    assert "no way" not in out


def test_an_island_blames_no_limit():
    given = case(
        nodes=[node("a"), node("b"), node("c"), node("d")],
        pipes=[pipe("p", "a", "b"), pipe("q", "c", "d")],
        supplies=[supply("a", 10)],
        demands=[demand("d", 1)],
    )
    assert pygasjl.solve(given, explain=True).details["cause"] == []


def test_a_bottleneck_names_the_pipe_whose_rating_binds():
    given = case(
        nodes=[node("a"), node("b")],
        pipes=[pipe("p", "a", "b", pressure_max=60)],
        supplies=[supply("a", 500), supply("b", 500, cost=2)],
        demands=[demand("b", 200)],
    )
    result = pygasjl.solve(given, explain=True)
    found = {(row["element"], row["limit"]) for row in result.details["bottlenecks"]}
    assert found == {("p", "pressure_max"), ("b", "pressure_min")}
    assert result.nodes.loc["a", ["pressure_max", "max_set_by"]].tolist() == [60e5, "p"]


def test_two_causes_are_told_as_two(cli):
    supplies, pressures = causes(pygasjl.solve(BELGIUM, demand_scale=1.06, explain=True))
    assert ({limit for _, limit in supplies}, len(supplies)) == ({"flow_max"}, 6)
    assert pressures == {("Pétange", "pressure_min"), ("Wanze outlet", "pressure_max")}
    path = PLANNING / "trade-units" / "case.yaml"
    short, *others = causes(pygasjl.solve(path, demand_scale=2.5, explain=True))
    assert short == {("LNG", "flow_max"), ("Import", "flow_max")}
    assert ("city", "pressure_min") in others[0]
    assert "2 causes" in cli("solve", BELGIUM, "--demand-scale", "1.06", "--explain")[1]


def test_curtail_gives_a_point_that_verifies_only_as_a_curtailed_one(tmp_path):
    given = line(CAPACITY + 5)
    result = pygasjl.solve(given, curtail=True)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5, abs=1e-3))
    assert result.demands.loc["out_b"].tolist() == pytest.approx([CAPACITY, 5], abs=1e-3)
    result.save(tmp_path / "r.json")
    assert pygasjl.verify(given, tmp_path / "r.json")
    text = (tmp_path / "r.json").read_text()
    (tmp_path / "r.json").write_text(text.replace('"curtail": true', '"curtail": false'))
    assert not pygasjl.verify(given, tmp_path / "r.json")
    assert pygasjl.solve(line(10), curtail=True).objective == 0


def test_an_exit_that_injects_is_curtailed_towards_zero():
    result = pygasjl.solve(line(-7), curtail=True)
    assert result.demands.loc["out_b"].tolist() == pytest.approx([0, 7], abs=1e-6)


def test_the_command_line_prints_the_explanations(cli):
    code, out, _ = cli("solve", BELGIUM, "--explain")
    assert (code, "Bottlenecks" in out, "2.5" in out) == (0, True, True)
    code, out, _ = cli("solve", BELGIUM, "--explain", "--demand-scale", "1.2")
    assert (code, "cannot all hold" in out, "--curtail" in out) == (3, True, True)
    assert "--explain" in cli("solve", BELGIUM, "--demand-scale", "1.2")[1]


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
def test_gaslib_134_is_short_of_supply_before_its_one_way_compressor(data):
    result = pygasjl.solve(
        data / "gaslib" / "GasLib-134.zip", "2012-11-11", preset="lanl", explain=True
    )
    assert conflict(result) == {("cs", "flow_min"), ("node_1", "flow_max"), ("node_20", "flow_max")}
    assert result.details["curtailment"]["total"] == pytest.approx(0.3698, abs=1e-4)


@pytest.mark.parametrize("suspects", [(1, 4), (0,)])
def test_suspects_from_the_duals_give_a_true_conflict(suspects, monkeypatch, tmp_path):
    """Only the far end's floor and the source's ceiling conflict; the other limits have room."""
    names = "abcdefgh"
    nodes = [node("a", 30, 60), *(node(name, 5, 90) for name in names[1:-1]), node("h", 55, 90)]
    pipes = [pipe(a + b, a, b) for a, b in itertools.pairwise(names)]
    line = case(nodes=nodes, pipes=pipes, supplies=[supply("a", 99, 1)], demands=[demand("h", 20)])
    monkeypatch.setattr(refuter, "_MANY_LIMITS", 0)
    monkeypatch.setattr(refuter, "_SUSPECTS", suspects)
    monkeypatch.setattr(refuter.Refuter, "refute_at_once", lambda *_: False)
    result = pygasjl.solve(line, explain=True)
    named = [(row["element"], row["limit"]) for row in result.details["cause"]]
    whole = [("*", "pressure_min"), ("*", "pressure_max")] * (suspects == (0,))
    assert sorted(named) == sorted([("h", "pressure_min"), ("a", "pressure_max"), *whole])
    assert "Limits in conflict" in pygasjl.report(line, result, tmp_path / "a.html").read_text()
