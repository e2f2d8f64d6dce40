"""Points that the stations can run, the choice among them, and the least fuel."""

import json

import numpy as np
import pytest
import yaml
from joint_cases import read, small
from networks import arc, case, demand, node, pipe, supply
from sample_files import ROOT

import pygasjl

EXAMPLE, WEAK = ROOT / "examples" / "station.yaml", ROOT / "tests/cases/stations/weak.m"
SHARE = 0.296 / 1.296


def lift(ratio):
    """The head of the tests' ideal gas, in J/kg."""
    return 350.0**2 * (ratio**SHARE - 1) / SHARE


def boosted(**ratings):
    """Cheap gas must be lifted from 40 to 56 bar; dear gas need not be."""
    return case(
        nodes=[node("low", 40, 40), node("high", 56, 56)],
        compressors=[arc("c", "low", "high", ratio_max=2, **ratings)],
        supplies=[supply("low", 100), supply("high", 100, cost=3)],
        demands=[demand("high", 40)],
    )


def test_with_a_negative_b2_the_highest_suction_takes_the_most_head():
    """Only the short pipes hold the station at the top of its ranges."""
    given = case(
        {"sound_speed": 350, "b1": 1, "b2": -9e-9},
        nodes=[node("a", 60, 60), node("low", 20, 60), node("high", 20, 90), node("b", 84, 84)],
        short_pipes=[arc("in", "a", "low"), arc("out", "high", "b")],
        compressors=[arc("c", "low", "high", ratio_max=1.4, efficiency=0.8)],
        supplies=[supply("a", 100)],
        demands=[demand("b", 40)],
    )
    result = pygasjl.solve(given, objective="fuel", method="minlp")
    assert result.objective == pytest.approx(40 * lift(1.4) / (1 - 0.054) / 0.8, rel=1e-4)


@pytest.fixture(scope="module")
def winter():
    return pygasjl.solve(EXAMPLE, "winter", explain=True)


@pytest.mark.parametrize("method", ["certified", "minlp", "lr", "misoc", "hull"])
def test_a_matgas_power_limit_holds(method):
    assert pygasjl.solve(WEAK, method=method).status == "infeasible"
    assert pygasjl.solve(WEAK, method=method, machines=False).status in ("optimal", "relaxed")


@pytest.mark.parametrize(
    ("ratings", "flow"),
    [
        ({"power_max": 1e6}, 1e6 / lift(1.4)),
        ({"power_max": 1e6, "efficiency": 0.8}, 0.8e6 / lift(1.4)),
        ({"power_max": 1e30}, 40),
        ({"power_max": 0}, 0),
        ({"volume_flow_max": 0.5}, 0.5 * 40e5 / 350**2),
        ({"volume_flow_min": 2.0}, 0),
    ],
)
def test_ratings_match_closed_forms(ratings, flow):
    result = pygasjl.solve(boosted(**ratings))
    assert result.status == "optimal"
    assert result.arcs.flow["c"] == pytest.approx(flow, abs=1e-3)


def test_a_power_limit_is_a_bottleneck_and_a_cause():
    limits = pygasjl.solve(boosted(power_max=1e6), explain=True).details["bottlenecks"]
    (power,) = [limit for limit in limits if limit["limit"] == "power_max"]
    assert power["marginal_cost"] == pytest.approx(2 / lift(1.4), rel=1e-3)
    cause = pygasjl.solve(WEAK, explain=True).details["cause"]
    assert ("compressor_1", "power_max") in [(limit["element"], limit["limit"]) for limit in cause]


def test_a_point_beyond_a_rating_does_not_verify():
    result = pygasjl.solve(boosted())
    for ratings in ({"power_max": 1.7e6}, {"volume_flow_max": 1.2}, {"volume_flow_min": 1.25}):
        assert not pygasjl.verify(boosted(**ratings), result)
    assert pygasjl.verify(boosted(power_max=1.72e6, volume_flow_max=1.23), result)


def test_expansion_builds_what_the_power_limit_calls_for():
    tables = {"nodes": [node("low", 40, 40), node("high", 56, 56)]}
    tables |= {"supplies": [supply("low", 100)], "demands": [demand("high", 40)]}
    offers = [("weak", 0.5e6, 1), ("strong", 1e6, 2), ("huge", 5e6, 9)]
    tables["compressors"] = [
        arc("old", "low", "high", power_max=1e6),
        *(arc(name, "low", "high", power_max=most, build_cost=cost) for name, most, cost in offers),
    ]
    result = pygasjl.expand(case(**tables))
    assert (result.status, result.objective) == ("optimal", 2)
    assert pygasjl.expand(case(**tables), machines=False).objective == 0
    assert pygasjl.expand(case(**tables), method="misoc").bound <= 2 + 1e-6


@pytest.mark.parametrize("problem", ["storage", "linepack", "dispatch"])
def test_a_power_limit_holds_over_time(problem, tmp_path):
    document, options = small(), {"gap": 0.01, "time_limit": 10}
    document["compressors"][0]["power_max"] = "0.6 MW"
    if problem == "storage":
        document = {k: v for k, v in document.items() if k not in ("power", "operation")}
        document["storage"] = {"every_compressor": {"fuel_cost": 0.01}}

    def most_power(result):
        pressure, flow = result.nodes.pressure, result.arcs.flow["boost"]
        return (flow * lift(pressure["a"] / pressure["well"])).max()

    solve, limited = getattr(pygasjl, problem), read(tmp_path, document)
    assert 0.1e6 < most_power(solve(limited, **options)) <= 0.6e6 * (1 + 1e-4)
    assert most_power(solve(limited, machines=False, **options)) > 0.7e6


def test_a_problem_without_maps_says_so(cli):
    code, out, _ = cli("expand", EXAMPLE, "-n", "winter")
    assert (code, "maps are left out" in out) == (0, True)
    assert pygasjl.expand(EXAMPLE, "winter").details["maps_left_out"]
    assert "maps_left_out" not in pygasjl.expand(EXAMPLE, "winter", machines=False).details


def test_the_machines_change_a_verdict_and_are_named_as_its_cause():
    result = pygasjl.solve(EXAMPLE, "cold snap", explain=True)
    assert result.status == "infeasible"
    assert ("hill", "machines") in [(c["element"], c["limit"]) for c in result.details["cause"]]
    assert pygasjl.solve(EXAMPLE, "cold snap", machines=False).status == "optimal"
    assert "machines" not in pygasjl.solve(EXAMPLE, "winter", preset="lanl").table_names


def test_the_running_units_obey_their_maps(winter):
    units, gas = winter.table("machines"), pygasjl.info(EXAMPLE)["gas"]
    assert (winter.arcs.configuration["hill"], list(units.index)) == (
        "side by side",
        ["hill/first", "hill/second"],
    )
    volume = units.flow * 8.314 * gas["temperature"] / gas["molar_mass"]
    volume /= (gas["b1"] + gas["b2"] * units.suction) * units.suction
    assert list(units["head"]) == pytest.approx(
        list(6e-4 * units.speed**2 - [1200, 1600] * volume**2)
    )
    assert units.fuel["hill/first"] == pytest.approx(2.5e6 + 2.5 * units.power["hill/first"])
    assert winter.arcs.power["hill"] == pytest.approx(units.power.sum())


@pytest.mark.parametrize(
    "column",
    [
        "flow",
        "suction",
        "discharge",
        "speed",
        "head",
        "efficiency",
        "power",
        "fuel",
        "gone",
        "layout",
    ],
)
def test_an_edited_unit_does_not_verify(winter, tmp_path, column):
    winter.save(path := tmp_path / "result.json")
    assert pygasjl.verify(EXAMPLE, path)
    document = json.loads(path.read_text())
    if column == "gone":
        del document["machines"]["hill/second"]
    elif column == "layout":
        document["arcs"]["hill"]["configuration"] = "in line"
    else:
        document["machines"]["hill/first"][column] *= 1.01
    path.write_text(json.dumps(document))
    assert not pygasjl.verify(EXAMPLE, path)


@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ("[0, 0, 14]", "[0, 0, 1.5]", "surge line"),
        ("choke: [0, 0, 1.2]", "choke: [0, 0, 6]", "choke line"),
        ("[1000, 0.8, 0,", "[0, 0.1, 0,", "drive"),
        ("speed_min: 5000", "speed_min: 9900", "speed"),
    ],
)
def test_a_weaker_machine_fails_its_own_check(winter, tmp_path, old, new, check):
    (tmp_path / "case.yaml").write_text(EXAMPLE.read_text().replace(old, new))
    verdict = pygasjl.verify(tmp_path / "case.yaml", winter)
    assert (verdict.changed, {r.check for r in verdict.worst if r.error > r.tolerance}) == (
        ("machines",),
        {check},
    )


def test_hot_air_weakens_a_drive(tmp_path):
    document = yaml.safe_load(EXAMPLE.read_text())
    document["machines"]["hill"]["drives"][0]["power_limit"][3] = -150
    weakened = read(tmp_path, document)
    statuses = [pygasjl.solve(weakened, "winter", ambient=air).status for air in (None, 50)]
    assert statuses == ["optimal", "infeasible"]


@pytest.mark.parametrize("nomination", ["summer", "autumn"])
def test_no_station_is_active_without_need(nomination):
    for machines in (True, False):
        assert pygasjl.solve(EXAMPLE, nomination, machines=machines).arcs.state["hill"] == "bypass"


def test_a_result_in_which_no_unit_runs_is_read_back(cli, tmp_path):
    path = tmp_path / "summer.json"
    assert cli("solve", EXAMPLE, "-n", "summer", "--explain", "-o", path)[0] == 0
    assert json.loads(path.read_text())["machines"] == {}
    assert cli("verify", EXAMPLE, path)[0] == 0
    assert (
        cli("report", EXAMPLE, path, "-o", tmp_path / "r.html", "--csv", tmp_path / "csv")[0] == 0
    )


def test_the_point_of_least_cost_has_the_least_fuel(winter):
    least = pygasjl.solve(EXAMPLE, "winter", objective="fuel")
    assert (least.status, bool(pygasjl.verify(EXAMPLE, least))) == ("optimal", True)
    assert least.bound <= winter.table("machines").fuel.sum() <= least.objective * (1 + 1e-3)
    assert pygasjl.solve(EXAMPLE, "winter", objective="fuel", method="lr").bound <= least.objective


def test_without_drives_the_least_power_is_sought():
    tables = {"nodes": [node("a", 30, 40), node("b", 56, 70)], "supplies": [supply("a", 100)]}
    tables |= {"compressors": [arc("c", "a", "b", efficiency=0.8)], "demands": [demand("b", 40)]}
    least = 40 * lift(1.4) / 0.8
    assert pygasjl.solve(case(**tables), objective="fuel").objective == pytest.approx(
        least, rel=1e-4
    )
    assert pygasjl.solve(case(**tables)).arcs.power["c"] == pytest.approx(least, rel=1e-4)


def test_no_gas_goes_in_circles():
    ring = [arc(f"v{k}", f"n{k}", f"n{(k + 1) % 3}", flow_min=-500, flow_max=500) for k in range(3)]
    result = pygasjl.solve(
        case(
            nodes=[node("well", 40, 40), *(node(f"n{k}", 50, 70) for k in range(3))],
            compressors=[arc("c", "well", "n0")],
            pipes=[pipe("p", "n0", "n1")],
            control_valves=[arc("back", "n2", "well")],
            valves=ring,
            supplies=[supply("well", 100)],
            demands=[demand("n2", 10)],
        )
    )
    assert np.abs(result.arcs.flow).max() == pytest.approx(10, abs=1e-3)


@pytest.mark.parametrize("options", [{"curtail": True}, {"preset": "lanl"}])
def test_fuel_goes_with_no_other_objective(options):
    with pytest.raises(pygasjl.InputError, match="sets the objective itself"):
        pygasjl.solve(EXAMPLE, "winter", objective="fuel", **options)


def test_the_summary_and_the_report_show_the_units(winter, cli):
    assert "side by side" in cli("solve", EXAMPLE, "-n", "winter")[1]
    point = winter.plot()["machines.hill/first"].data[-1]
    assert point.y[0] == pytest.approx(winter.table("machines")["head"]["hill/first"] / 1e3)
