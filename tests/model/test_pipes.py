"""Pipes against closed forms and the differential equation."""

import math

import pytest
from networks import case, demand, node, pipe, supply, weymouth
from scipy.integrate import solve_ivp

import pygasjl


def carried(w, high=70e5, low=30e5):
    return math.sqrt((high**2 - low**2) / w)


def congested(*pipes):
    """Cheap gas at `a` must cross the pipes; dear gas at `b` makes up the rest."""
    return case(
        nodes=[node("a"), node("b")],
        pipes=list(pipes),
        supplies=[supply("a", 1000, cost=1), supply("b", 1000, cost=3)],
        demands=[demand("b", 500)],
    )


@pytest.mark.parametrize("method", ["certified", "minlp"])
@pytest.mark.parametrize(("ends", "sign"), [("ab", 1), ("ba", -1)])
def test_one_pipe_carries_what_its_pressure_limits_allow(method, ends, sign):
    result = pygasjl.solve(congested(pipe("p", *ends)), method=method, gap=1e-7)
    flow = carried(weymouth())
    assert result.status == "optimal"
    assert result.arcs.loc["p", "flow"] == pytest.approx(sign * flow)
    assert result.objective == pytest.approx(flow + 3 * (500 - flow))
    assert result.nodes["pressure"].tolist() == pytest.approx([70e5, 30e5])


def test_parallel_pipes_share_the_flow_by_their_resistance():
    result = pygasjl.solve(congested(pipe("p", "a", "b"), pipe("q", "b", "a", 80, 400)))
    assert result.arcs.loc["p", "flow"] == pytest.approx(carried(weymouth()))
    assert result.arcs.loc["q", "flow"] == pytest.approx(-carried(weymouth(80, 400)))


@pytest.mark.parametrize(("middle_min", "lowest"), [(30, 30), (60, 60)])
def test_pipes_in_series_add_up_and_the_node_between_keeps_its_limit(middle_min, lowest):
    result = pygasjl.solve(
        case(
            nodes=[node("a"), node("m", low=middle_min), node("b")],
            pipes=[pipe("p", "a", "m", 30), pipe("q", "b", "m", 70)],
            supplies=[supply("a", 1000, cost=1), supply("b", 1000, cost=3)],
            demands=[demand("b", 500)],
        )
    )
    expected = min(carried(weymouth(100)), carried(weymouth(30), low=lowest * 1e5))
    assert result.arcs["flow"].tolist() == pytest.approx([expected, -expected])


@pytest.mark.parametrize(("share", "status"), [(0.999, "optimal"), (1.001, "infeasible")])
@pytest.mark.parametrize("method", ["certified", "minlp"])
def test_the_verdict_turns_at_the_pipes_capacity(share, status, method):
    line = case(
        nodes=[node("a"), node("b")],
        pipes=[pipe("p", "a", "b")],
        supplies=[supply("a", 1000)],
        demands=[demand("b", share * carried(weymouth()))],
    )
    assert pygasjl.solve(line, method=method).status == status


def test_a_pipes_own_pressure_limit_holds_unless_the_preset_drops_it():
    rated = congested(pipe("p", "a", "b", pressure_max=60))
    assert pygasjl.solve(rated).arcs.loc["p", "flow"] == pytest.approx(carried(weymouth(), 60e5))
    assert pygasjl.solve(rated, preset="lanl").nodes.loc["a", "pressure"] <= 70e5 + 1


def test_friction_follows_from_roughness():
    rough = {**pipe("p", "a", "b"), "friction": None, "roughness": 0.05}
    friction = (2 * math.log10(500 / 0.05) + 1.138) ** -2
    flow = pygasjl.solve(congested(rough)).arcs.loc["p", "flow"]
    assert flow == pytest.approx(carried(weymouth() * friction / 0.01))


def integrated(inlet, flow, climb, b1, b2, a2, length=50e3, diameter=0.5):
    flux = flow / (math.pi * diameter**2 / 4)

    def slope(_, p):
        density = (b1 * p + b2 * p * p) / a2
        return -0.01 * flux**2 / (2 * diameter * density) - density * 9.80665 * climb / length

    return solve_ivp(slope, (0, length), [inlet], rtol=1e-11).y[0, -1]


@pytest.mark.parametrize(
    ("eos", "climb", "pascals"),
    [
        ("ideal", 0, 1),
        ("cnga", 0, 1),
        ("ideal", 500, 1),
        ("ideal", -500, 1),
        ("cnga", 500, 5e3),
        ("cnga", -500, 5e3),
    ],
)
@pytest.mark.parametrize("ends", ["ab", "ba"])
def test_outlet_pressure_matches_the_integrated_equation(eos, climb, pascals, ends):
    hill = case(
        gas={"temperature": 288.15},
        nodes=[node("a", 60, 60), node("b", height=climb)],
        pipes=[pipe("p", *ends)],
        supplies=[supply("a", 100)],
        demands=[demand("b", 40)],
    )
    gas = pygasjl.info(hill)["gas"]
    b1, b2 = (1, 0) if eos == "ideal" else (gas["b1"], gas["b2"])
    expected = integrated(60e5, 40, climb, b1, b2, 8.314 * 288.15 / gas["molar_mass"])
    found = pygasjl.solve(hill, eos=eos).nodes.loc["b", "pressure"]
    assert found == pytest.approx(expected, abs=pascals)


def test_cnga_compressibility_of_a_typical_gas():
    """Gravity 0.6 at 60 Fahrenheit: 1 / Z grows by 1.661e-4 for each psi."""
    gas = pygasjl.info(case(gas={"temperature": 288.706}, nodes=[node("a")]))["gas"]
    assert gas["b2"] * 6894.757 == pytest.approx(1.661e-4, rel=1e-3)
    assert gas["b1"] == pytest.approx(1 + 101350 * gas["b2"])
