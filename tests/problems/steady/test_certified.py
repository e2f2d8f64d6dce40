"""On small random networks, each step of the certified solve keeps the optimum."""

from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from networks import arc, case, demand, node, pipe, random_case, supply, weymouth

import pygasjl
from pygasjl.clock import Clock
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.physics import Potential
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.model.elements.pressure_cuts import add_pressure_cuts
from pygasjl.model.reduction.reduce import Reducer
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.reading import Reading, steady_instance
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.proof import certify
from pygasjl.optimise.proof.splitting import halves
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.ranges.tighten import tighten, with_cutoff
from pygasjl.problems.steady import STEADY
from pygasjl.solving.run import prepared, run

SEEDS = [*range(1, 25), 96, 157, 202]  # on the last three, SCIP's defaults give a false optimum


@cache
def solved(seed, method="certified", **options):
    return pygasjl.solve(random_case(seed, 8 + seed % 5), method=method, **options)


def circuit(network):
    return circuit_of(steady_instance(network, None, Reading()))


def test_the_seeds_cover_both_verdicts():
    statuses = [solved(seed).status for seed in SEEDS]
    assert statuses.count("optimal") >= 10
    assert statuses.count("infeasible") >= 5


@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_a_global_solver_on_the_unreduced_network(seed):
    ours, theirs = solved(seed), solved(seed, "minlp")
    assert ours.status == theirs.status
    if ours.objective is not None:
        assert ours.objective == pytest.approx(theirs.objective, rel=2e-4)
        assert ours.bound <= theirs.objective * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_relaxations_lie_below_the_optimum_and_in_order(seed):
    def value(result):
        return np.inf if result.status == "infeasible" else result.bound

    optimum = (solved(seed).objective or np.inf) * (1 + 1e-6)
    hull, union = solved(seed, "lr"), solved(seed, "lr", envelope="milp")
    assert hull.status in ("relaxed", "infeasible")
    assert value(hull) <= value(union) * (1 + 1e-6)
    assert value(union) <= optimum
    assert value(solved(seed, "misoc")) <= optimum


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_tightening_keeps_an_optimal_point(seed):
    builder, engine = Builder(), EmbeddedEngine()
    add_steady_flow(builder, with_finite_flows(circuit(random_case(seed, 8 + seed % 5))))
    program = builder.build()
    x = engine.solve(program, Clock(), Effort()).x
    assert (x is None) == (solved(seed).status == "infeasible")
    if x is not None:
        tight = with_cutoff(propagate(program), program.objective(x) + 1e-3)
        for _ in range(2):
            tight = tighten(tight, np.arange(program.size), engine.session(), Clock())
        assert (tight.lower - 1e-4 <= x).all()
        assert (x <= tight.upper + 1e-4).all()
        assert (tight.upper - tight.lower).sum() < (program.upper - program.lower).sum()


def test_reduction_leaves_one_pipe_of_a_branched_and_doubled_line():
    line = case(
        nodes=[node(name) for name in "abcdefg"],
        pipes=[pipe("1", "a", "b"), pipe("2", "c", "b"), pipe("3", "b", "c"), pipe("4", "e", "f")],
        short_pipes=[arc("5", "c", "d"), arc("6", "d", "e")],
        control_valves=[arc("7", "f", "g")],
        supplies=[supply("a", 100, cost=1), supply("d", 100, cost=2)],
        demands=[demand("g", 30)],
    )
    reduced = Reducer().reduce(circuit(line)).circuit
    assert (reduced.node_count, len(reduced.edges), len(reduced.modes)) == (2, 1, 0)
    assert pygasjl.solve(line).arcs["flow"].abs().tolist() == pytest.approx(
        [30, 15, 15, 30, 30, 30, 30]
    )


def test_a_merged_short_pipe_keeps_its_limit_when_a_compressor_drives_a_loop():
    def loop(limit):
        return case(
            nodes=[node("a", 40, 40), node("b", 60, 60), node("c")],
            compressors=[arc("k", "a", "b")],
            pipes=[pipe("p", "b", "c")],
            short_pipes=[arc("s", "c", "a", flow_min=-limit, flow_max=limit)],
            supplies=[supply("a", 1)],
            demands=[demand("b", 1)],
        )

    driven = ((60e5**2 - 40e5**2) / weymouth()) ** 0.5
    assert pygasjl.solve(loop(driven + 1)).arcs.loc["s", "flow"] == pytest.approx(driven)
    assert pygasjl.solve(loop(driven - 1)).status == "infeasible"


def test_a_control_valve_whose_states_leave_a_gap_is_not_folded():
    def behind_valve(pressure):
        return case(
            nodes=[node("s", 30, 70), node("a", 30, 70), node("b", 40, 41), node("t", *pressure)],
            short_pipes=[arc("1", "s", "a"), arc("2", "t", "s", flow_min=0)],
            control_valves=[arc("v", "a", "b", differential_min=10)],
            supplies=[supply("s", 20), supply("t", 20)],
            demands=[demand("b", 10)],
        )

    assert pygasjl.solve(behind_valve((45, 46))).status == "infeasible"
    assert pygasjl.solve(behind_valve((45, 51))).arcs.loc["v", "state"] == "active"
    assert pygasjl.solve(behind_valve((40, 46))).arcs.loc["v", "state"] == "bypass"


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_answers_do_not_depend_on_what_was_solved_before(seed):
    network, memory = random_case(seed, 8 + seed % 5), {}
    for scale in (0.3, 1.6, 0.8, 1.0):
        options = prepared(STEADY, network, STEADY.checked({"demand_scale": scale}))
        result = run(STEADY, network, None, options, memory)
    assert result.status == solved(seed).status
    assert (result.objective or 0) == pytest.approx(solved(seed).objective or 0, rel=1e-4)


def test_branching_closes_a_gap_that_tightening_alone_leaves(monkeypatch):
    splits = []
    monkeypatch.setattr(certify, "halves", lambda *a: splits.append(1) or halves(*a))
    result = pygasjl.solve(random_case(1189, 11), demand_scale=0.3)
    assert (result.status, result.objective) == ("optimal", pytest.approx(81.13543, rel=1e-4))
    assert len(splits) > 1


def test_a_flow_that_must_be_exactly_zero_is_recovered():
    result = pygasjl.solve(random_case(1093, 11), demand_scale=0.6)
    assert (result.status, result.objective) == ("optimal", pytest.approx(203.18, rel=2e-4))


@given(
    ratio=st.floats(0.5, 2),
    shift=st.floats(-1, 1),
    cube=st.sampled_from([0, 0.01, -0.002, -0.015, -0.03]),
    pressures=st.lists(st.floats(0, 9), min_size=3, max_size=3),
)
def test_pressure_cuts_keep_every_pair_that_meets_the_condition(ratio, shift, cube, pressures):
    curve, builder = Potential(0.5, cube), Builder()
    low, other, high = sorted(pressures)
    assume(ratio * other + shift >= 0)
    ends = builder.variables("potential", [0, curve(low)], [curve(20.0), curve(high)])
    on, weights = builder.binaries("on", 1), np.array([[1.0], [-ratio]])
    add_pressure_cuts(builder, curve, on, ends[:, None], weights, np.array([shift]))
    rows = builder.build().rows
    assert (
        rows.matrix @ [curve(ratio * other + shift), curve(other), 1] <= rows.upper + 1e-9
    ).all()


@pytest.mark.parametrize("shift", [0.0, 1.0])
@pytest.mark.parametrize("ratio", [0.6, 1.2, 2.0])
def test_no_pressure_cut_takes_the_potential_for_a_cubic_beyond_its_turn(ratio, shift):
    curve, builder, others = Potential(0.5, -0.03), Builder(), np.linspace(0, 9, 200)
    ends = builder.variables("potential", [0, 0], [curve(20.0), curve(9.0)])
    on, weights = builder.binaries("on", 1), np.array([[1.0], [-ratio]])
    add_pressure_cuts(builder, curve, on, ends[:, None], weights, np.array([shift]))
    rows = builder.build().rows
    points = np.array([curve(ratio * others + shift), curve(others), np.ones(len(others))])
    assert (rows.matrix @ points <= rows.upper[:, None] + 1e-9).all()
