import json
import math

import numpy as np
import pytest
from joint_cases import EXAMPLES, public_cases, read, series, small, written

import pygasjl
from pygasjl.optimise.local.steering import Iteration

ROUGH = 0.05  # a gap that the first relaxation meets, so that no time goes to the bound


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    case = read(tmp_path_factory.mktemp("small"), small())
    return case, pygasjl.dispatch(case, gap=ROUGH)


def test_the_schedule_obeys_the_equations_as_written_here(solved):
    case, result = solved
    assert pygasjl.verify(case, result)
    start, end = (series(result, "nodes", node, "pressure") for node in ("a", "town"))
    pipe, area = result.arcs.loc["main"], math.pi * 0.25**2
    push = 0.01 * 80e3 * 350**2 / (0.5 * area**2) * pipe.flow * abs(pipe.flow)
    assert start**2 - end**2 == pytest.approx(push.to_numpy(), rel=1e-6)
    mass = area * 80e3 / 350**2 * 2 / 3 * (start**3 - end**3) / (start**2 - end**2)
    assert pipe.linepack.to_numpy() == pytest.approx(mass, rel=1e-6)
    packed = 3600 * (pipe.inflow - pipe.outflow).to_numpy()
    assert packed == pytest.approx(mass - np.roll(mass, 1), abs=1)
    assert packed[0] > 1e4  # the pipe fills before the peak
    turn = series(result, "buses", "west", "angle") - series(result, "buses", "east", "angle")
    assert series(result, "lines", "we", "loss") == pytest.approx(1e8 * turn**2 / 1.01, abs=1e3)


def test_all_methods_agree_and_the_relaxations_lie_below(tmp_path):
    case = read(tmp_path, small(horizon={"profiles": {"day": [0.7, 1.4]}, "demands": "day"}))
    best = pygasjl.dispatch(case, method="minlp")
    assert best.status == "optimal"
    for method in ("nlp", "slp", "smilp"):
        for start in ("warm", "cold"):
            result = pygasjl.dispatch(case, method=method, start=start, gap=ROUGH)
            assert pygasjl.verify(case, result)
            assert result.objective == pytest.approx(best.objective, rel=2e-4)
            assert result.bound <= best.objective
    linear, conic = (pygasjl.dispatch(case, method=m) for m in ("polyhedral", "micp"))
    assert linear.status == conic.status == "relaxed"
    assert 0.95 * best.objective < linear.bound <= conic.bound * (1 + 1e-4)
    assert conic.bound <= best.objective * (1 + 1e-6)


def test_spare_time_closes_the_gap(solved):
    case, rough = solved
    result = pygasjl.dispatch(case, time_limit=600, gap=2e-4)
    assert rough.gap > 2e-4
    assert result.status == "optimal"


@pytest.mark.parametrize("period", [0, 2])
@pytest.mark.parametrize("where", ["town", "port", "east", "south"])
def test_prices_match_finite_differences(tmp_path, solved, where, period):
    is_gas, costs = where in ("town", "port"), []
    for amount in (-0.25, 0.25):
        document = small()
        document["horizon"]["profiles"]["once"] = [float(t == period) for t in range(3)]
        if is_gas:
            document["demands"].append({"id": "more", "node": where, "flow": amount})
            document["horizon"]["demands"] = {"town": "day", "more": "once"}
        else:
            more = {"id": "more", "bus": where, "power": 4 * amount, "profile": "once"}
            document["power"]["loads"].append(more)
        costs.append(pygasjl.dispatch(read(tmp_path, document), gap=ROUGH).objective)
    price = series(solved[1], "nodes" if is_gas else "buses", where, "price")[period]
    assert price == pytest.approx(np.diff(costs)[0] / (3600 * (0.5 if is_gas else 2e6)), rel=5e-3)


def test_a_stall_falls_back_on_milps_and_says_so(solved, monkeypatch):
    case, steered = solved
    monkeypatch.setattr(Iteration, "_steer", lambda _: False)
    result = pygasjl.dispatch(case, method="slp", gap=ROUGH)
    assert "steering stalled" in result.message
    assert "milp" in [entry["phase"] for entry in result.details["history"]]
    assert "milp" not in [entry["phase"] for entry in steered.details["history"]]
    assert result.objective == pytest.approx(steered.objective, rel=1e-3)


def loop(demand):
    """Two pipes side by side, of which the wide one may carry little: it cannot be obeyed."""
    pipe = {"from": "a", "to": "b", "length": 1, "friction": 0.01}
    return small(
        nodes=[{"id": name, "pressure_min": 10, "pressure_max": 60} for name in "ab"],
        pipes=[
            {"id": "wide", "diameter": 500, "flow_min": -90, "flow_max": 30, **pipe},
            {"id": "narrow", "diameter": 400, **pipe},
        ],
        supplies=[{"node": "a", "flow_max": 500, "cost": 1}],
        demands=[{"node": "b", "flow": demand}],
        horizon={"periods": 1},
        **dict.fromkeys(("compressors", "operation", "power")),
    )


def test_failure_is_unknown_or_proved(tmp_path, monkeypatch):
    assert pygasjl.dispatch(read(tmp_path, loop(40))).status == "optimal"
    assert pygasjl.dispatch(read(tmp_path, loop(600))).status == "infeasible"
    monkeypatch.setattr("pygasjl.optimise.local.steering._ITERATIONS", 1)
    result = pygasjl.dispatch(read(tmp_path, loop(40)), method="slp", start="cold")
    assert (result.status, result.objective) == ("unknown", None)
    assert result.bound == pytest.approx(40)
    assert "in period 0: pressure drop off by" in result.message


def test_fixed_flows_may_differ_by_a_rounding_error(tmp_path):
    for supplied, status in ((40.0004, "optimal"), (40.004, "infeasible")):
        case = read(tmp_path, loop(40) | {"supplies": [{"node": "a", "flow": supplied}]})
        assert pygasjl.dispatch(case).status == status


def test_unserved_gas_and_power_are_priced(tmp_path):
    document = small(demands=[{"node": "town", "flow": 200}])
    document["power"]["loads"][0]["power"] = 500
    assert pygasjl.dispatch(read(tmp_path, document)).status == "infeasible"
    document["operation"]["unserved_cost"], document["power"]["unserved_cost"] = 9000, 800
    case = read(tmp_path, document)
    result = pygasjl.dispatch(case, gap=0.5)
    assert pygasjl.verify(case, result)
    assert series(result, "demands", "town", "unserved")[2] > 1
    assert series(result, "nodes", "town", "price")[2] == pytest.approx(9000 / 3600)
    assert series(result, "buses", "east", "price_per_mwh")[2] == pytest.approx(800)


@pytest.mark.parametrize("end", ["free", "at_least", "equal"])
def test_initial_linepack_losses_and_end_conditions(tmp_path, end):
    document = small(power=None)
    document["operation"] |= {"pipes": {"initial_pressure": 52, "loss": 0.01}, "end": end}
    case = read(tmp_path, document)
    result = pygasjl.dispatch(case, gap=ROUGH)
    assert pygasjl.verify(case, result)
    pipe = result.arcs.loc["main"]
    first, mass = math.pi * 0.25**2 * 80e3 * 52e5 / 350**2, pipe.linepack.to_numpy()
    lost = 0.01 * (first + mass[:-1].sum())
    assert 3600 * (pipe.inflow - pipe.outflow).sum() == pytest.approx(mass[-1] - first + lost)
    assert mass[-1] < 0.99 * first if end == "free" else mass[-1] == pytest.approx(first)


def test_every_kind_of_arc_on_a_real_gas_in_the_hills(tmp_path):
    document = small(gas={"temperature": "283 K"})
    document["nodes"][2]["height"] = "300 m"
    document["nodes"] += [{"id": n, "pressure_min": 20, "pressure_max": 65} for n in "vwxy"]
    document["nodes"].append({"id": "low", "pressure_min": 10, "pressure_max": 16})
    document["demands"].append({"node": "low", "flow": 5})
    boost = document["compressors"][0]
    boost |= {"from": "a", "to": "well", "reverse": "mirrored", "bypass": False}
    document |= {
        "valves": [{"id": "valve", "from": "port", "to": "v"}],
        "short_pipes": [{"id": "tie", "from": "v", "to": "w"}],
        "resistors": [{"id": "filter", "from": "w", "to": "x", "drag": 50, "diameter": 200}],
        "loss_resistors": [{"id": "meter", "from": "y", "to": "x", "pressure_loss": 1}],
        "control_valves": [{"id": "gate", "from": "y", "to": "low"}],
        "decision_groups": [{"id": "g", "decisions": [{"id": "d", "settings": {"valve": "open"}}]}],
    }
    case = read(tmp_path, document)
    result = pygasjl.dispatch(case, gap=ROUGH)
    assert pygasjl.verify(case, result)
    assert set(series(result, "arcs", "gate", "state")) == {"active"}
    flow = series(result, "arcs", "boost", "flow")
    assert series(result, "arcs", "boost", "fuel") == pytest.approx(-0.01 * flow)
    assert (flow < -10).all()


def test_losses_stay_exact_where_wasting_power_would_pay(tmp_path):
    document = small()
    document["power"]["generators"][0] |= {"cost": -30, "cost_quadratic": 0}
    case = read(tmp_path, document)
    result = pygasjl.dispatch(case, gap=0.5)
    assert pygasjl.verify(case, result)
    assert series(result, "buses", "west", "price_per_mwh")[0] < 0


def test_a_piecewise_linear_cost_sets_the_price(tmp_path):
    document = small()
    document["power"] = {
        "buses": [{"id": "one"}],
        "generators": [{"id": "g", "bus": "one", "power_max": 200}],
        "cost_points": [
            {"generator": "g", "power": power, "cost": cost}
            for power, cost in ((0, 50), (100, 1050), (200, 4050))
        ],
        "loads": [{"bus": "one", "power": 90, "profile": "day"}],
    }
    result = pygasjl.dispatch(read(tmp_path, document), gap=ROUGH)
    assert series(result, "buses", "one", "price_per_mwh") == pytest.approx([10, 10, 30])
    without = pygasjl.dispatch(read(tmp_path, small(power=None)), gap=ROUGH)
    assert result.objective - without.objective == pytest.approx(590 + 950 + 2100, abs=20)


@pytest.mark.parametrize(
    ("table", "element", "column", "change", "fault"),
    [
        ("nodes", "town", "pressure", 500, "pressure drop"),
        ("arcs", "main", "linepack", 100, "linepack"),
        ("arcs", "main", "inflow", 0.01, "linepack balance"),
        ("arcs", "boost", "fuel", 0.01, "station fuel"),
        ("supplies", "dear", "flow", 0.01, "balance"),
        ("buses", "east", "angle", 1e-4, "line flow"),
        ("lines", "we", "loss", 1e4, "line flow"),
        ("generators", "coal", "power", 1e4, "power balance"),
        ("generators", "coal", "power", 1e8, "ramp"),
        ("generators", "coal", "on", -1, "commitment"),
        ("generators", "turbine", "fuel", 0.01, "generator fuel"),
        ("loads", "load_east", "unserved", 1e4, "unserved power"),
    ],
)
def test_verify_finds_a_changed_value(tmp_path, solved, table, element, column, change, fault):
    case, result = solved
    result.save(path := tmp_path / "result.json")
    assert pygasjl.verify(case, path)
    document = json.loads(path.read_text())
    document[table][element][column][1] += change
    path.write_text(json.dumps(document))
    verdict = pygasjl.verify(case, path)
    assert not verdict
    assert (fault, 1) in [(r.check, r.period) for r in verdict.worst if r.error > r.tolerance]


def test_the_command_takes_a_shape_and_a_longer_horizon(tmp_path, cli):
    case, out = written(tmp_path, small()), tmp_path / "out.json"
    (tmp_path / "shape.csv").write_text("hour,demand\n1,8\n2,10\n3,12\n")
    shape = ("--profile", tmp_path / "shape.csv", "--periods", 4)
    code, shown, _ = cli("dispatch", case, *shape, "--gap", ROUGH, "-o", out)
    assert code == 0
    assert "prices of power, per MWh" in shown
    assert json.loads(out.read_text())["demands"]["town"]["flow"] == pytest.approx([56, 70, 84, 56])
    assert cli("verify", case, out)[0] == 0
    assert cli("dispatch", case, "--periods", 0)[0] == 2
    assert cli("dispatch", case, "--method", "micp", "--start", "cold")[0] == 2
    assert cli("dispatch", case, "--time-limit", 0)[0] == 4


def test_a_flow_of_the_example_reverses():
    result = pygasjl.dispatch(EXAMPLES / "dispatch.yaml", periods=12, gap=0.02)
    assert result.status == "optimal"
    flow = series(result, "arcs", "mid3-east3", "flow")
    assert flow[2] > 5 > -5 > flow[10]


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
@pytest.mark.parametrize("name", ["three-bus", "gaslib11-case5"])
def test_public_systems(data, tmp_path, name):
    case = pygasjl.read(public_cases(data, tmp_path)[name])
    result = pygasjl.dispatch(case, gap=0.02)
    assert result.status == "optimal"
    assert pygasjl.verify(case, result)
