"""Stores, the exact fuel law and station drag in `dispatch` and `linepack`."""

import json
import math

import numpy as np
import pytest
from joint_cases import EXAMPLES, read, series, small

import pygasjl

STORE = {"id": "cave", "node": "town", "level_max": "400 t", "level_start": "100 t"}
STORE |= {"injection_max": 20, "withdrawal_max": 20, "injection_efficiency": 0.98}
POLISHED = {"dispatch": {}, "linepack": {"polish": True}}
both = pytest.mark.parametrize("problem", POLISHED)


def verified(problem, case, **options):
    result = getattr(pygasjl, problem)(case, **POLISHED[problem], **{"gap": 0.05} | options)
    assert pygasjl.verify(case, result)
    return result


@both
def test_a_store_fills_before_the_peak(tmp_path, problem):
    plain = verified(problem, read(tmp_path, small()))
    storage = {"stores": [STORE], "every_compressor": {"fuel_cost": 0}}
    result = verified(problem, read(tmp_path, small(storage=storage)))
    put, taken, level = (
        series(result, "stores", "cave", name) for name in ("injection", "withdrawal", "level")
    )
    assert put[0] > 5
    assert taken[2] > 5
    assert level == pytest.approx(1e5 + 3600 * np.cumsum(0.98 * put - taken), abs=1)
    assert result.objective < plain.objective - 1000
    flow = series(result, "arcs", "boost", "flow")
    assert series(result, "arcs", "boost", "fuel") == pytest.approx(0.01 * flow)


@both
def test_fuel_follows_its_law_and_drag_lowers_the_suction(tmp_path, problem):
    law = {"fuel_factor": 0.04, "exponent": 0.25, "fuel_cost": 0.1, "startup_cost": 30}
    document = small(storage={"every_compressor": law}, operation=None)
    document["compressors"][0] |= {"drag_in": 40, "diameter_in": 400, "ratio_max": 1.3}
    result = verified(problem, read(tmp_path, document))
    well, outlet = (series(result, "nodes", node, "pressure") for node in ("well", "a"))
    flow, fuel = (series(result, "arcs", "boost", name) for name in ("flow", "fuel"))
    suction = np.sqrt(well**2 - 40 * 350**2 * (flow / (math.pi * 0.04)) ** 2)
    assert (well - suction > 1e5).all()
    assert (outlet / suction).max() == pytest.approx(1.3, abs=1e-4)
    assert fuel == pytest.approx(0.04 * flow * ((outlet / suction) ** 0.25 - 1), abs=1e-4)
    exact = pygasjl.dispatch(read(tmp_path, document), method="minlp", gap=0.02, time_limit=20)
    assert result.bound <= exact.objective
    assert result.objective == pytest.approx(exact.objective, rel=2e-3)


def test_the_milp_says_that_it_estimates(tmp_path):
    result = pygasjl.linepack(read(tmp_path, small(storage={}, operation=None)), gap=0.05)
    assert result.status == "approximate"
    assert "in proportion to flow" in result.message
    assert (series(result, "arcs", "boost", "fuel") > 0).any()


def test_minimum_times_hold(tmp_path):
    document = small(power=None, operation=None)
    document["horizon"]["profiles"]["day"] = [0.6, 0.2, 0.2, 0.2]
    document["supplies"][0]["cost"] = 1
    document["pipes"][0] |= {"length": 0.02, "diameter": 200, "friction": 1}
    document["pipes"][1]["length"], costs = 0.02, []
    for hours in (1, 4):
        document["storage"] = {"every_compressor": {"ratio_min": 1.25, "min_up": f"{hours} h"}}
        result = verified("dispatch", read(tmp_path, document), gap=1e-3)
        active = series(result, "arcs", "boost", "state") == "active"
        assert active[active.argmax() :].all() == (hours == 4)
        costs.append(result.objective)
    assert costs[0] < costs[1]


def test_verify_reads_the_stores(tmp_path):
    case = read(tmp_path, small(storage={"stores": [STORE]}))
    verified("dispatch", case).save(path := tmp_path / "result.json")
    document = json.loads(path.read_text())
    document["stores"]["cave"]["level"][1] += 50
    path.write_text(json.dumps(document))
    assert "store balance" in str(pygasjl.verify(case, path).worst[0])


def test_the_storage_example_can_be_dispatched():
    case = pygasjl.read(EXAMPLES / "storage.yaml")
    assert verified("dispatch", case, periods=6, gap=0.3).table("stores").shape[0]
