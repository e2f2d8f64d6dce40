"""Known answers on the public networks."""

import csv
import subprocess
import sys
from functools import cache

import pytest

import pygasjl

pytestmark = pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")


@cache
def gaslib(data, name):
    return pygasjl.read(data / "gaslib" / f"{name}.zip")


def reference(data, network):
    with (data / "reference.csv").open(newline="") as stream:
        return [row for row in csv.DictReader(stream) if row["network"] == network]


@pytest.mark.parametrize(
    ("network", "stride"),
    [
        *((f"GasLib-{size}", 1) for size in (11, 24, 40, 135)),
        ("GasLib-134", 100),
        ("GasLib-582", 10),
        ("GasLib-4197", 16),
    ],
)
def test_reference_values_and_the_independent_checker(data, tmp_path, network, stride):
    rows = reference(data, network)
    for row in rows[::stride] + [row for row in rows if row["status"] == "infeasible"]:
        result = pygasjl.solve(gaslib(data, network), row["nomination"], preset="lanl")
        assert result.status == row["status"]
        if row["optimum"]:
            assert result.objective == pytest.approx(float(row["optimum"]), rel=2e-4)
            result.save(tmp_path / f"{row['nomination']}.json")
    checker = data.parent / "yardstick" / "check.py"
    if checker.exists():
        command = [
            sys.executable,
            "-B",
            checker,
            data / "gaslib" / f"{network}.zip",
            *tmp_path.iterdir(),
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("network", "nomination", "bound"),
    [
        ("GasLib-11", None, 180.55),
        ("GasLib-582", "nomination_cold_5", 3099.274),
        ("GasLib-582", "nomination_freezing_1190", 3168.58573),  # infeasible, which lr misses
    ],
)
def test_lr_gives_the_published_relaxations_bound(data, network, nomination, bound):
    result = pygasjl.solve(gaslib(data, network), nomination, preset="lanl", method="lr")
    assert (result.status, result.bound) == ("relaxed", pytest.approx(bound, rel=1e-6))


def test_a_congested_market_is_settled_far_above_the_papers_bound(data):
    options = {"preset": "lanl", "supply_scale": 5, "demand_scale": 1.5}
    case = gaslib(data, "GasLib-582")
    loose = pygasjl.solve(case, "nomination_cold_5", method="lr", **options)
    result = pygasjl.solve(case, "nomination_cold_5", **options)
    assert loose.bound == pytest.approx(2488.5, abs=0.1)
    assert result.status == "optimal"
    assert 3127.6 < result.objective < 3287.1


def test_an_infeasible_nomination_that_the_relaxations_miss_is_proved(data):
    result = pygasjl.solve(gaslib(data, "GasLib-4197"), "nomination_cold_0349", preset="lanl")
    assert result.status == "infeasible"


@pytest.mark.parametrize("size", [11, 24, 40, 135, 134, 582])
def test_as_the_files_say(data, size):
    case = gaslib(data, f"GasLib-{size}")
    result = pygasjl.solve(case, case.nominations[0], machines=False)
    assert (result.status, result.objective) == ("optimal", 0)
    assert pygasjl.verify(case, result)


@pytest.mark.parametrize(
    ("size", "nomination"), [(11, None), (24, None), (40, None), (582, "nomination_cold_1276")]
)
def test_with_the_machines(data, size, nomination):
    case = gaslib(data, f"GasLib-{size}")
    result = pygasjl.solve(case, nomination)
    assert (result.status, "machines" in result.table_names) == ("optimal", True)
    assert pygasjl.verify(case, result)


def test_gaslib_integration_has_one_of_every_element(data):
    result = pygasjl.solve(gaslib(data, "GasLib-Integration"))
    flow, bar = result.arcs["flow"], result.nodes["pressure"] / 1e5
    unit = 5000 / 3.6 * 0.785
    assert flow.drop("valve_1").tolist() == pytest.approx([unit] * 6)
    assert flow["valve_1"] == pytest.approx(2 * unit)
    assert result.arcs["state"][["valve_1", "controlValve_1"]].tolist() == ["open", "active"]
    assert bar["source_1"] == pytest.approx(bar["sink_2"])
    assert bar["source_2"] - bar["sink_5"] == pytest.approx(1)
    assert bar["source_4"] - bar["sink_7"] >= 2 - 1e-6
    assert bar.min() >= 1.01325 - 1e-6
