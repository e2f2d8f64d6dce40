"""What is done for large meshes: alternating steps, tighter ranges, and a curtailed point."""

from dataclasses import replace

import numpy as np
import pytest
from hunt.meshed import meshed
from hunt.trials import TRIALS, machines_trial, write
from networks import arc, case, demand, node, pipe, supply, weymouth
from sample_files import ROOT

import pygasjl
from pygasjl.clock import Clock
from pygasjl.model.circuit.build import circuit_of, point_of
from pygasjl.model.circuit.meshes import with_mesh_ranges
from pygasjl.model.circuit.ranges import with_flow_ranges, with_loose_flows
from pygasjl.network.reading import Reading, steady_instance
from pygasjl.optimise.proof import certify
from pygasjl.problems.steady import certified, methods, sensible
from pygasjl.solving.steps import Outcome

BELGIUM = ROOT / "examples" / "belgium.yaml"
CARRIED = ((70e5**2 - 30e5**2) / weymouth()) ** 0.5


def mesh(folder, seed, size):
    document, cost = meshed(seed, size)
    return pygasjl.read(write(document, folder / "mesh.yaml")), cost


def flow_ranges(network, narrow):
    circuit = narrow(with_loose_flows(circuit_of(steady_instance(network, None, Reading()))))
    return circuit.scale.flow * np.array([circuit.edges.flow_min, circuit.edges.flow_max]).T


@pytest.mark.parametrize("seed", [4, 5, 9])
def test_alternating_steps_alone_find_a_point_on_a_mesh(seed, tmp_path, monkeypatch):
    monkeypatch.delattr(certify._Certifier, "bound")
    monkeypatch.setattr(certify, "_LARGE", 0)
    network, cost = mesh(tmp_path, seed, 600)
    result = pygasjl.solve(network, gap=0.05)
    assert result.status == "optimal"
    assert result.bound <= cost * (1 + 1e-9)
    assert pygasjl.verify(network, result)


def test_a_mesh_runs_fewer_compressors_than_its_first_point(tmp_path, monkeypatch):
    def running(result):
        return ((result.arcs.kind == "compressor") & (result.arcs.state == "active")).sum()

    network, _ = mesh(tmp_path, 4, 600)
    chosen = pygasjl.solve(network)
    monkeypatch.setattr("pygasjl.problems.steady.stated.sensible", lambda *_: None)
    assert running(chosen) < running(pygasjl.solve(network))


def test_the_steps_for_large_networks_give_no_false_verdict_on_small_ones(monkeypatch):
    monkeypatch.setattr(certify, "_LARGE", 0)
    monkeypatch.setattr(certified, "_MANY_EDGES", 0)
    monkeypatch.setattr(sensible, "_FEW_EDGES", 0)
    trials = [TRIALS["planted"]("steady", seed) for seed in range(1000, 1060)]
    trials += [TRIALS["enumerated"]("steady", seed) for seed in range(1000, 1004)]
    trials += [machines_trial("steady", seed) for seed in range(4)]
    assert [trial.fault for trial in trials] == [""] * len(trials)


@pytest.mark.parametrize("seed", range(4))
def test_mesh_ranges_hold_the_flows_of_a_verified_point(seed, tmp_path):
    network, _ = mesh(tmp_path, seed, 120)
    instance = steady_instance(network, None, Reading())
    flow = point_of(instance, pygasjl.solve(network, gap=0.05)._tables).flow
    circuit = with_loose_flows(circuit_of(instance))
    # Ranges that only just hold the point leave the rule no room to be wrong unnoticed.
    room = np.random.default_rng(seed).choice([1e-3, 10.0], (2, len(flow)))
    edges = replace(circuit.edges, flow_min=flow - room[0], flow_max=flow + room[1])
    tight = with_mesh_ranges(replace(circuit, edges=edges)).edges
    assert (tight.flow_min <= flow + 1e-4).all()
    assert (tight.flow_max >= flow - 1e-4).all()


def test_a_way_round_of_known_direction_gives_a_pipe_its_own():
    network = case(
        nodes=[node(name) for name in "abc"],
        pipes=[
            pipe("1", "a", "b", flow_min=0),
            pipe("2", "b", "c", flow_min=0),
            pipe("3", "a", "c"),
        ],
        supplies=[supply("a", 100, 1), supply("c", 100, 2)],
        demands=[demand("a", 50), demand("c", 50)],
    )
    assert flow_ranges(network, with_flow_ranges)[2, 0] < -10
    assert flow_ranges(network, with_mesh_ranges)[2, 0] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(("machine", "is_capped"), [({}, True), ({"flow_min": 300}, False)])
def test_a_group_of_switches_passes_what_its_pipes_can_unless_one_needs_more(machine, is_capped):
    network = case(
        nodes=[node(name) for name in "abcd"],
        pipes=[pipe("in", "a", "b"), pipe("out", "c", "d")],
        compressors=[arc("k", "b", "c", **machine)],
        control_valves=[arc("back", "c", "b")],
        supplies=[supply("a", 100, 1)],
        demands=[demand("d", 50)],
    )
    row = network.network.arcs.index("k")
    assert flow_ranges(network, with_flow_ranges)[row, 1] > 300
    assert (flow_ranges(network, with_mesh_ranges)[row, 1] < 50.01) == is_capped
    assert pygasjl.solve(network).status == "optimal"


def test_a_clock_holds_back_its_reserve_until_it_is_released():
    held = Clock(1000).holding_back(0.25)
    assert held.remaining == pytest.approx(750, abs=20)
    assert Clock().holding_back(0.25).remaining == np.inf
    held.release()
    assert held.remaining == pytest.approx(1000, abs=20)


@pytest.fixture
def slow(monkeypatch):
    """The search for a point gets nowhere."""
    monkeypatch.setattr(methods, "certified_steady", lambda *_: Outcome())

    def line(flow):
        nodes, loads = [node("a"), node("b")], [demand("b", flow)]
        return case(
            nodes=nodes, pipes=[pipe("p", "a", "b")], supplies=[supply("a", 500, 1)], demands=loads
        )

    return line


def test_the_least_curtailment_may_settle_what_the_search_did_not(slow):
    assert pygasjl.solve(slow(20), time_limit=60).status == "feasible"
    result = pygasjl.solve(slow(400), time_limit=60)
    assert (result.status, result.objective) == ("infeasible", None)
    assert result.details["curtailment"]["total"] == pytest.approx(400 - CARRIED, rel=1e-3)


def test_infeasibility_that_the_curtailment_proved_has_its_cause(slow):
    cause = pygasjl.solve(slow(1.5 * CARRIED), time_limit=60, explain=True).details["cause"]
    limits = {(limit["element"], limit["limit"]) for limit in cause}
    assert limits == {("a", "pressure_max")}


def test_a_point_at_the_merit_order_needs_no_relaxation(monkeypatch):
    monkeypatch.delattr(certify, "outer")
    monkeypatch.setattr("pygasjl.optimise.local.scout._MANY_BINARIES", 0)
    result = pygasjl.solve(BELGIUM)
    assert (result.status, result.gap) == ("optimal", pytest.approx(0, abs=2e-8))
    assert pygasjl.verify(BELGIUM, result)


def test_without_a_point_or_a_proof_the_curtailed_point_is_given(slow, monkeypatch, tmp_path, cli):
    def unproved(*arguments):
        return replace(certified.certified_steady(*arguments), bound=0.0)

    monkeypatch.setattr("pygasjl.problems.steady.fallback.certified_steady", unproved)
    network = slow(400)
    pygasjl.convert(network, path := tmp_path / "case.yaml")
    code, out = cli("solve", path, "--time-limit", 60, "-o", tmp_path / "result.json")[:2]
    result = pygasjl.read_result(tmp_path / "result.json")
    assert (code, result.status, result.objective) == (4, "unknown", None)
    assert result.demands["curtailed"].sum() == pytest.approx(400 - CARRIED, rel=1e-3)
    assert "Curtailed" in out
    assert pygasjl.verify(path, result).options["curtail"]
    assert pygasjl.verify(path, result)
    assert "Curtailment" in pygasjl.report(path, result, tmp_path / "page.html").read_text()
