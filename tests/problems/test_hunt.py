"""The short hunt for false verdicts."""

import json

import numpy as np
import pytest
from hunt.planted import plant
from hunt.trials import TRIALS, configurations_trial, machines_trial, write

import pygasjl

SEEDS = {
    "steady": {"planted": 160, "unchanged": 60, "enumerated": 10},
    "expansion": {"planted": 30, "unchanged": 15, "enumerated": 6},
    "storage": {"planted": 20, "unchanged": 12, "enumerated": 4},
    "dispatch": {"planted": 20, "unchanged": 12, "enumerated": 4},
}


@pytest.mark.parametrize("kind", TRIALS)
@pytest.mark.parametrize("problem", SEEDS)
def test_no_verdict_is_false(problem, kind):
    trials = {seed: TRIALS[kind](problem, seed) for seed in range(SEEDS[problem][kind])}
    assert {seed: trial.fault for seed, trial in trials.items() if trial.fault} == {}
    settled = [trial.status in ("optimal", "infeasible") for trial in trials.values()]
    assert np.mean(settled) >= (0.99 if problem == "steady" else 0.5)


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        ("steady", "lr"),
        ("steady", "hull"),
        ("expansion", "misoc"),
        ("storage", "hull"),
        ("dispatch", "polyhedral"),
    ],
)
def test_no_published_relaxation_cuts_off_a_planted_point(problem, method):
    assert [TRIALS["planted"](problem, seed, method=method).fault for seed in range(12)] == [
        ""
    ] * 12


@pytest.mark.parametrize(
    ("problem", "count"), [("steady", 20), ("expansion", 8), ("storage", 6), ("dispatch", 6)]
)
def test_no_verdict_is_false_with_machines(problem, count):
    trials = [machines_trial(problem, seed) for seed in range(count)]
    assert [trial.fault for trial in trials] == [""] * count
    assert np.mean([trial.status in ("optimal", "feasible") for trial in trials]) >= 0.5


@pytest.mark.parametrize(
    ("problem", "count"), [("steady", 20), ("expansion", 8), ("storage", 6), ("dispatch", 4)]
)
def test_no_verdict_is_false_with_a_negative_b2(problem, count, monkeypatch):
    monkeypatch.setattr("hunt.network.DENSITY_LAWS", [(1.0, -9e-9), (0.9997, -5.8e-9)])
    trials = [TRIALS["planted"](problem, seed) for seed in range(count)]
    trials += [machines_trial(problem, seed) for seed in range(count // 4)]
    assert [trial.fault for trial in trials] == [""] * len(trials)
    assert np.mean([trial.status in ("optimal", "feasible") for trial in trials]) >= 0.8


@pytest.mark.parametrize("seed", range(4))
def test_the_least_fuel_is_that_of_the_best_configuration(seed):
    assert configurations_trial(seed).fault == ""


@pytest.mark.parametrize("seed", range(20))
def test_the_planted_point_is_one(seed, tmp_path):
    document, cost, _, drawing = plant("steady", seed)
    entering = drawing.injections()[:, 0]
    result = {"format": "pygasjl-result", "version": 1, "problem": "steady", "nomination": "hunt"}
    result |= {"status": "feasible", "objective": cost}
    result["nodes"] = {f"n{k}": {"pressure": p[0]} for k, p in enumerate(drawing.pressure)}
    result["arcs"] = {a.row["id"]: {"flow": a.flow[0], "state": a.state[0]} for a in drawing.arcs}
    for table, sign in (("supplies", 1), ("demands", -1)):
        flows = {row["id"]: sign * entering[int(row["node"][1:])] for row in document[table]}
        result[table] = {name: {"flow": max(flow, 0.0)} for name, flow in flows.items()}
    (tmp_path / "result.json").write_text(json.dumps(result))
    verdict = pygasjl.verify(write(document, tmp_path / "case.yaml"), tmp_path / "result.json")
    assert verdict
    assert all(residual.error < 1e-5 * residual.tolerance for residual in verdict.worst)


@pytest.mark.parametrize(
    ("problem", "threshold"),
    [
        ("storage", "pygasjl.problems.storage.decomposition._HARD_PART"),
        ("dispatch", "pygasjl.solving.joint.exact._MANY_MODES"),
    ],
)
def test_the_ways_for_large_networks_lose_no_planted_point(problem, threshold, monkeypatch):
    monkeypatch.setattr(threshold, -1)
    trials = [TRIALS["planted"](problem, seed) for seed in range(20, 28)]
    assert [trial.fault for trial in trials if trial.fault] == []
    assert sum(trial.status == "optimal" for trial in trials) >= 4
