"""Schedules: against closed forms, against the global solver, and under tampering."""

import itertools
import json
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from networks import IDEAL, UNITS, arc, demand, node, pipe, random_case, supply, weymouth
from sample_files import ROOT

import pygasjl
from pygasjl.network.horizon import Timing
from pygasjl.network.reading import Reading
from pygasjl.network.storage_study import study_of
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.problems.storage.model import build_storage

EXAMPLE = ROOT / "examples" / "storage.yaml"
HEAD = {
    "format": "pygasjl-case",
    "version": 1,
    "units": UNITS | {"flow": "kg/s", "time": "h", "speed": "m/s"},
}
FUEL = {"fuel_factor": 0.05, "fuel_cost": 0.5}


def written(folder, document):
    path = folder / "case.yaml"
    path.write_text(yaml.safe_dump(document))
    return path


def line(flows, backwards=False, machine=None, **storage):
    """A source of at most 50 bar, a compressor, and a pipe to a town that needs 45 bar."""
    ends = ("b", "a") if backwards else ("a", "b")
    return HEAD | {
        "gas": IDEAL,
        "nodes": [node("a", 30, 50), node("b", 30, 80), node("c", 45, 80)],
        "pipes": [pipe("p", "b", "c")],
        "compressors": [arc("k", *ends, ratio_min=1.05, reverse="mirrored")],
        "supplies": [supply("a", 200, cost=0)],
        "demands": [demand("c", 1)],
        "horizon": {"profiles": {"day": flows}, "demands": "day"},
        "storage": {"every_compressor": FUEL | (machine or {}), **storage},
    }


def store(**changes):
    sizes = {"level_max": "500 t", "level_start": "200 t", "injection_max": 50}
    return {"id": "s", "node": "c", **sizes, "withdrawal_max": 50, **changes}


def needed_ratio(flow):
    return math.sqrt(45e5**2 + weymouth() * flow**2) / 50e5


def fuel(flow):
    return 0.05 * flow * (max(needed_ratio(flow), 1.05) ** 0.228 - 1)


@pytest.mark.parametrize("backwards", [False, True])
def test_fuel_follows_the_power_law_and_is_drawn_at_the_inlet(tmp_path, backwards):
    result = pygasjl.storage(written(tmp_path, line([20, 70, 90], backwards)))
    burnt = np.array([0, fuel(70), fuel(90)])
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0.5 * 3600 * burnt.sum(), rel=1e-4)
    assert list(result.arcs.loc["k", "state"]) == ["bypass", "active", "active"]
    table = result.table("compressors").loc["k"]
    assert table["fuel"].to_numpy() == pytest.approx(burnt, rel=1e-4)
    assert table["ratio"][2] == pytest.approx(needed_ratio(90), rel=1e-4)
    assert list(table["started"]) == [False, True, False]
    assert result.supplies["flow"].to_numpy() == pytest.approx(
        np.add(burnt, [20, 70, 90]), abs=1e-3
    )


@pytest.mark.parametrize(
    ("up", "down", "startup", "initially_on"),
    [(1, 1, 0, False), (3, 1, 0, False), (1, 3, 0, False), (1, 1, 30, False), (2, 2, 50, True)],
)
def test_switching_matches_enumeration(tmp_path, up, down, startup, initially_on):
    flows = [20, 70, 20, 25, 70, 20, 20]

    def cost(on):
        spells = [(state, len(list(run))) for state, run in itertools.groupby([initially_on, *on])]
        if any(length < (up if state else down) for state, length in spells[1:-1]) or any(
            needed_ratio(flow) > 1 and not state for flow, state in zip(flows, on, strict=True)
        ):
            return math.inf
        burnt = sum(map(fuel, itertools.compress(flows, on)))
        return 1800 * burnt + startup * sum(state for state, _ in spells[1:])

    machine = {"min_up": up, "min_down": down, "startup_cost": startup}
    document = line(flows, machine=machine | {"initially_on": initially_on})
    result = pygasjl.storage(written(tmp_path, document))
    best = min(map(cost, itertools.product([False, True], repeat=len(flows))))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))


def test_a_store_covers_what_the_supply_cannot_and_pays_for_its_losses(tmp_path):
    lossy = store(injection_efficiency=0.8, withdrawal_efficiency=0.9, withdrawal_cost=0.01)
    document = line([5, 39], stores=[lossy | {"level_end": "210 t"}])
    document["supplies"] = [supply("a", 30, cost=2)]
    result = pygasjl.storage(written(tmp_path, document))
    injected = (9 / 0.9 + 10 / 3.6) / 0.8
    table = result.table("stores").loc["s"]
    assert table["injection"].to_numpy() == pytest.approx([injected, 0], abs=1e-4)
    assert table["withdrawal"].to_numpy() == pytest.approx([0, 9], abs=1e-4)
    assert table["level"].to_numpy() == pytest.approx([246e3, 210e3])
    assert result.objective == pytest.approx(0.01 * 9 * 3600 + 2 * (5 + injected + 30))


@pytest.mark.parametrize("method", ["certified", "hull", "misoc", "polyhedral", "minlp"])
def test_a_store_that_is_too_small_is_proved_so(tmp_path, method):
    document = line([5, 39], stores=[store(level_max="220 t")])
    document["supplies"] = [supply("a", 30)]
    assert pygasjl.storage(written(tmp_path, document), method=method).status == "infeasible"


def test_g2_weighs_lifts_and_their_changes(tmp_path):
    document = line([70, 90], lift_weight=1, change_weight=3)
    result = pygasjl.storage(written(tmp_path, document), objective="g2")
    # Changes cost more than lifts, so the first period takes the second's lift.
    lift = 25 * (needed_ratio(90) ** 2 - 1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 * lift, rel=1e-4))


def test_a_valve_keeps_its_minimum_times(tmp_path):
    """The valve must be open for the spur to be served, and shut while the main runs high."""
    document = line([90, 5, 90], machine={"bypass": False})
    document["nodes"].append(node("d", 30, 50))
    document["valves"] = [arc("v", "b", "d")]
    document["demands"].append(demand("d", 1))
    document["horizon"]["profiles"]["spur"] = [0, 1, 0]
    document["horizon"]["demands"] = {"out_c": "day", "out_d": "spur"}
    result = pygasjl.storage(written(tmp_path, document))
    assert list(result.arcs.loc["v", "state"]) == ["closed", "open", "closed"]
    document["storage"]["valves"] = [{"id": "v", "min_up": 2}]
    path = written(tmp_path, document)
    assert pygasjl.verify(path, result).worst[0].check == "minimum time on"
    assert pygasjl.storage(path).status == "infeasible"


@pytest.mark.parametrize(
    ("method", "cones"),
    [("hull", "power"), *((m, "second-order") for m in ("hull", "misoc", "polyhedral", "minlp"))],
)
def test_every_method_brackets_the_optimum(tmp_path, method, cones):
    path = written(tmp_path, line([20, 70, 90]))
    result = pygasjl.storage(path, method=method, cones=cones)
    best = 1800 * (fuel(70) + fuel(90))
    assert pygasjl.verify(path, result)
    assert 0.5 * best < result.bound <= best * (1 + 1e-5)
    assert result.objective == pytest.approx(best, rel=1e-3)


def random_study(folder, seed, periods=3):
    rng = random.Random(seed)
    pygasjl.convert(random_case(seed, 6), folder / "network.yaml")
    stores = [store(node=f"n{rng.randrange(6)}", injection_max=10, withdrawal_cost=1e-3)]
    machine = {"ratio_min": rng.choice([1, 1.05]), "startup_cost": 20, "min_up": 2}
    day = [rng.uniform(0.4, 1.3) for _ in range(periods)]
    sections = {
        "horizon": {"profiles": {"day": day}, "demands": "day"},
        "storage": {"stores": stores, "every_compressor": machine, "every_valve": {"min_down": 2}},
    }
    return written(folder, HEAD | {"network": "network.yaml"} | sections)


@pytest.mark.parametrize("seed", [0, 3, 4, 5, 6, 7, 9, 12])
def test_random_networks_agree_with_the_global_solver(tmp_path, seed):
    path = random_study(tmp_path, seed)
    ours, theirs = (pygasjl.storage(path, method=m, gap=1e-3) for m in ("certified", "minlp"))
    assert ours.status == theirs.status
    if ours.status != "infeasible":
        assert ours.objective == pytest.approx(theirs.objective, rel=2e-3)
        assert ours.bound <= theirs.objective * (1 + 1e-5) + 1e-6


@pytest.fixture(scope="module")
def example():
    return pygasjl.storage(EXAMPLE, gap=1e-3)


def test_the_example_needs_its_store_and_its_compressor(example, tmp_path):
    assert example.status == "optimal"
    assert example.arcs.index.names == ["id", "period"]
    assert len(example.table("stores")) == 24
    assert sum(example.details["costs"].values()) == pytest.approx(example.objective)
    assert set(example.arcs.loc["booster", "state"]) == {"active", "bypass"}
    without_store, without_machine = (yaml.safe_load(EXAMPLE.read_text()) for _ in range(2))
    del without_store["storage"]["stores"], without_machine["storage"]["compressors"]
    without_machine["compressors"][0] |= {"ratio_min": 1, "ratio_max": 1}
    for document in (without_store, without_machine):
        assert pygasjl.storage(written(tmp_path, document)).status == "infeasible"


@pytest.mark.parametrize(
    ("table", "element", "column", "period", "change", "check"),
    [
        ("compressors", "booster", "fuel", 18, 1e-4, "fuel"),
        ("compressors", "booster", "fuel", 2, 1e-4, "fuel"),
        ("stores", "cavern", "level", 5, 10, "store balance"),
        ("stores", "cavern", "level", 23, 10, "final level"),
        ("stores", "cavern", "level", 5, 1e6, "level limit"),
        ("stores", "cavern", "injection", 3, 20, "injection limit"),
        ("stores", "cavern", "withdrawal", 3, 30, "withdrawal limit"),
        ("stores", "cavern", "withdrawal", 3, 0.01, "balance"),
        ("nodes", "town", "pressure", 7, 500, "pressure drop"),
        ("arcs", "booster", "state", 1, "active", "minimum time on"),
        ("arcs", "booster", "state", 18, "bypass", "minimum time off"),
    ],
)
def test_verify_finds_tampering(example, tmp_path, table, element, column, period, change, check):
    path = tmp_path / "result.json"
    example.save(path)
    assert pygasjl.verify(EXAMPLE, path)
    document = json.loads(path.read_text())
    values = document[table][element][column]
    values[period] = change if isinstance(change, str) else values[period] + change
    path.write_text(json.dumps(document))
    verdict = pygasjl.verify(EXAMPLE, path)
    assert not verdict
    assert verdict.largest[check] > 5e-5


def test_verify_refuses_a_schedule_of_another_length(example, tmp_path):
    document = yaml.safe_load(EXAMPLE.read_text())
    document["horizon"]["profiles"]["day"].pop()
    with pytest.raises(pygasjl.InputError, match="for each of 23 periods"):
        pygasjl.verify(written(tmp_path, document), example)


@pytest.mark.parametrize("option", ["stress", "profile", "repeat"])
def test_verify_refuses_damaged_options(example, option):
    with pytest.raises(pygasjl.InputError, match=f"options: {option} must be"):
        pygasjl.verify(EXAMPLE, replace(example, options={**example.options, option: "x"}))


def test_the_section_survives_conversion(example, tmp_path):
    first, second = tmp_path / "first.yaml", tmp_path / "second.yaml"
    pygasjl.convert(EXAMPLE, first)
    pygasjl.convert(first, second)
    assert first.read_text() == second.read_text()
    assert pygasjl.verify(first, example)
    assert yaml.safe_load(first.read_text())["storage"]["compressors"][0]["min_down"] == 7200


def test_a_long_horizon_gets_its_first_schedule_a_window_at_a_time(tmp_path, caplog):
    machine = {"startup_cost": 1e4, "min_down": 2}
    path = written(tmp_path, line([20, 70, 25, 20], machine=machine, stores=[store(node="a")]))
    with caplog.at_level("INFO", "pygasjl"):
        result = pygasjl.storage(path, repeat=10, gap=1e-3)
    burnt = 10 * sum(map(fuel, [20, 70, 25, 20])) - sum(map(fuel, [20, 25, 20]))
    assert "point from a rolling horizon" in caplog.text
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(1e4 + 1800 * burnt, rel=1e-3),
    )


def test_the_model_grows_linearly():
    case = pygasjl.read(EXAMPLE)
    programs = [
        build_storage(study_of(case, None, "g1", Reading(), Timing(repeat=n))).program
        for n in (1, 2, 10)
    ]
    for size in (lambda p: p.size, lambda p: p.rows.matrix.nnz):
        one, two, ten = map(size, programs)
        assert ten - one == 9 * (two - one)
    assert np.isfinite(propagate(programs[0]).upper).all()


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"stores": [store(node="z")]}, "store 's': unknown node 'z'"),
        ({"stores": [store(level_start="600 t")]}, "store 's': level_start (600000 kg) is outside"),
        ({"stores": [store(level_end="-1 t")]}, "store 's': level_end (-1000 kg) is outside"),
        ({"stores": [store(level_max=500)]}, "'s': level_max: 500 has no unit"),
        ({"stores": [store(injection_max=-1)]}, "store 's': injection_max must be"),
        ({"stores": [store(injection_efficiency=99)]}, "injection_efficiency must be above 0"),
        ({"stores": [store(), store()]}, "store 's': duplicate id"),
        ({"stores": [{"id": "s", "node": "c"}]}, "store 's': level_max is missing"),
        ({"compressors": [{"id": "p"}]}, "unknown compressor 'p'"),
        ({"compressors": [{"id": "k"}, {"id": "k"}]}, "'k': duplicate id"),
        ({"compressors": [{"min_up": 2}]}, "compressors: entry 1: id is missing"),
        ({"compressors": [{"id": "k", "exponent": 1.3}]}, "compressor 'k': exponent is"),
        ({"compressors": [{"id": "k", "ratio_min": 0.9}]}, "ratio_min must be at least 1"),
        ({"compressors": [{"id": "k", "reverse": "unchanged"}]}, "blocked or mirrored"),
        ({"valves": [{"id": "k"}]}, "unknown valve 'k'"),
        ({"every_valve": {"startup_cost": 1}}, "every_valve: unknown key 'startup_cost'"),
        ({"change_weight": -1}, "change_weight must be"),
        ({"store": []}, "did you mean 'stores'"),
    ],
)
def test_a_bad_section_is_refused_by_name(tmp_path, cli, section, message):
    code, _, errors = cli("storage", written(tmp_path, line([20, 70], **section)))
    assert code == 2
    assert "case.yaml: storage: " in errors
    assert message in errors


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--profile", "short.csv"], "short.csv: it has 3 values for 24 periods"),
        (["--objective", "g4"], "unknown objective 'g4'"),
        (["--stress", "-1"], "stress must be"),
        (["--repeat", "0"], "repeat must be"),
        (["--cones", "power"], "cones are a choice of methods"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, monkeypatch, cli, flags, message):
    monkeypatch.chdir(tmp_path)
    Path("short.csv").write_text("demand\n1\n2\n3\n")
    code, _, errors = cli("storage", EXAMPLE, *flags)
    assert code == 2
    assert message in errors


def test_a_case_without_periods_asks_for_a_profile(tmp_path):
    document = line([1])
    del document["horizon"]
    with pytest.raises(pygasjl.InputError, match=r"case\.yaml: .*--profile"):
        pygasjl.storage(written(tmp_path, document))


def test_no_time_gives_no_claim():
    assert pygasjl.storage(EXAMPLE, time_limit=0).status == "unknown"


def test_gaslib_runs_directly_and_its_result_verifies(data, tmp_path, cli):
    network, result = data / "gaslib" / "GasLib-24.zip", tmp_path / "result.json"
    profile = data / "power" / "gas-demand-24h.csv"
    code, out, _ = cli("storage", network, "--profile", profile, "--stress", 1.5, "-o", result)
    assert code == 0
    assert all(word in out for word in ("optimal", "the defaults", "store_entry01", "0-23"))
    assert cli("verify", network, result)[0] == 0


@pytest.mark.parametrize(("network", "nomination"), [("24", None), ("134", "2016-02-10")])
def test_the_hull_copes_with_pipes_that_carry_next_to_nothing(data, network, nomination):
    case, options = pygasjl.read(data / "gaslib" / f"GasLib-{network}.zip"), {"stress": 0.5}
    ours, relaxed = (
        pygasjl.storage(case, nomination, profile=[0.85, 1, 1.15], method=method, **options)
        for method in ("certified", "hull")
    )
    assert relaxed.bound == pytest.approx(ours.objective, rel=1e-3)


def test_prices_are_what_one_more_kilogram_costs(tmp_path):
    def solved(flows, **options):
        document = line(flows, stores=[store(withdrawal_efficiency=0.9, withdrawal_max=5)])
        document["supplies"] = [supply("a", 200, cost=2)]
        return pygasjl.storage(written(tmp_path, document), gap=1e-7, **options)

    flows = np.array([20.0, 90.0])
    result = solved(flows.tolist(), explain=True)
    more = [solved((flows + step).tolist()).objective for step in 0.01 * np.eye(2)]
    expected = (np.array(more) - result.objective) / 0.01 / 3600
    assert expected[1] > 2 * expected[0]  # the compressor runs
    assert result.nodes.loc["c", "price_per_kg"].to_numpy() == pytest.approx(expected, rel=2e-3)
    assert "price" not in solved(flows.tolist()).nodes
