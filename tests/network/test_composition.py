"""Hydrogen and blends."""

import math
import random

import numpy as np
import pyaga8
import pytest
from networks import case, demand, node, pipe, supply
from sample_files import ROOT
from scipy.integrate import solve_ivp

import pygasjl
from pygasjl.model.circuit.physics import Potential
from pygasjl.network.gas import Gas

HYDROGEN = ROOT / "tests" / "cases" / "planning" / "hydrogen-default-eos" / "case.yaml"


def line(gas, low=30, high=80, flow=10):
    return case(
        gas,
        nodes=[node("a", high, high), node("b", low, high)],
        pipes=[pipe("p", "a", "b", 100, 600)],
        supplies=[supply("a", 200)],
        demands=[demand("b", flow)],
    )


def gerg(component, pascal):
    """The state at 15 Celsius, straight from the library."""
    mixture, state = pyaga8.Composition(), pyaga8.Gerg2008()
    setattr(mixture, component, 1.0)
    state.set_composition(mixture)
    state.temperature, state.pressure = 288.15, pascal / 1e3
    state.calc_density(0)
    state.calc_properties()
    return state


@pytest.mark.parametrize(
    ("composition", "z", "grams", "density", "megajoules"),
    [
        ({"methane": 1}, 0.8713, 16.043, 0.7175, 39.83),
        ({"CH4": "80 %", "H2": "20%"}, 0.9312, 13.237, 0.5913, 34.38),
        ({"hydrogen": 1}, 1.0426, 2.016, 0.0899, 12.745),
    ],
)
def test_a_composition_gives_the_gas(composition, z, grams, density, megajoules):
    gas = pygasjl.info(line({"composition": composition}))["gas"]
    assert 1 / (gas["b1"] + 7e6 * gas["b2"]) == pytest.approx(z, rel=1e-3)
    found = [1e3 * gas["molar_mass"], gas["norm_density"], gas["calorific_value"] / 1e6]
    assert found == pytest.approx([grams, density, megajoules], rel=5e-4)


@pytest.mark.parametrize(
    ("gas", "cause"),
    [
        ({"composition": {"methane": 80, "hydrogen": 20}}, "add up to 100"),
        ({"composition": {"metane": 1}}, "did you mean 'methane'"),
        ({"composition": {"methane": 0.5, "CH4": 0.5}}, "given twice"),
        ({"composition": {"methane": 1.5, "hydrogen": -0.5}}, "not negative"),
        ({"composition": {"hydrogen": 1}, "molar_mass": 0.017}, "give one of the two"),
        ({"composition": {"hydrogen": 1}, "b1": 1, "b2": 0}, "not both"),
        ({"composition": {"carbon dioxide": 1}}, "condense|finds no gas"),
        ({"eos": "gerg"}, "needs a composition"),
        ({"b1": 1, "b2": -1e-7}, "b2 must be"),
    ],
)
@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
def test_what_is_no_gas_is_refused(gas, cause):
    with pytest.raises(pygasjl.InputError, match=cause):
        pygasjl.solve(line(gas))


def test_hydrogen_by_its_molar_mass_alone_is_warned_of():
    with pytest.warns(pygasjl.InputWarning, match="CNGA fit is for natural gas"):
        assert pygasjl.solve(HYDROGEN).details["warnings"]


@pytest.mark.parametrize("gas", ["composition: {hydrogen: 1}", "b1: 0.99971, b2: -5.79e-9, {}"])
@pytest.mark.parametrize("method", ["certified", "minlp"])
def test_the_hydrogen_pipe_is_too_small(tmp_path, gas, method):
    mass, path = "molar_mass: 2.016 g/mol", tmp_path / "case.yaml"
    text = HYDROGEN.read_text().replace(mass, gas.replace("{}", mass))
    path.write_text(text)
    assert pygasjl.solve(path, method=method).status == "infeasible"

    def fall(_, p):
        state = gerg("hydrogen", p[0])
        return [-0.01 / 0.6 * (39.5 / (math.pi * 0.09)) ** 2 / (2 * state.d * state.mm)]

    path.write_text(text.replace("pressure_min: 32", "pressure_min: 28"))
    integrated = solve_ivp(fall, (0, 1e5), [7e6], rtol=1e-9).y[0, -1]
    result = pygasjl.solve(path, method=method)
    assert 7e6 - result.nodes.pressure["b"] == pytest.approx(7e6 - integrated, rel=5e-4)
    assert pygasjl.verify(path, result)


def test_a_composition_survives_conversion(tmp_path):
    blend = line({"composition": {"methane": 0.7, "ethane": 0.1003, "hydrogen": 0.2}})
    pygasjl.convert(blend, tmp_path / "blend.yaml")
    assert pygasjl.read(tmp_path / "blend.yaml").network.gas == blend.network.gas


def test_a_nomination_may_have_its_own_composition(tmp_path):
    text = HYDROGEN.read_text().replace("molar_mass: 2.016 g/mol", "composition: {methane: 1}")
    text += "nominations: {now: {}, then: {gas: {composition: {hydrogen: 1}}}}"
    (tmp_path / "case.yaml").write_text(text)
    pygasjl.convert(tmp_path / "case.yaml", tmp_path / "copy.yaml")
    now, then = (pygasjl.solve(tmp_path / "copy.yaml", name) for name in ("now", "then"))
    assert now.details["gas"]["b2"] > 0 > then.details["gas"]["b2"]
    assert then.demands.flow["b"] == pytest.approx(39.5 * 0.0899 / 0.7175, rel=1e-3)


def test_no_pressure_is_considered_where_the_law_ends():
    hydrogen = {"composition": {"hydrogen": 1}}
    tables = {"pipes": [pipe("p", "a", "b")], "supplies": [supply("a", 9)]}
    unlimited = case(hydrogen, nodes=[node("a", 0, 1e15), node("b")], **tables)
    assert "no pressure above 28" in pygasjl.solve(unlimited).message
    with pytest.raises(pygasjl.InputError, match="holds up to"):
        pygasjl.solve(line({"b1": 1, "b2": -6e-9}, 320, 340))


def test_a_loose_fit_is_warned_of():
    with pytest.warns(pygasjl.InputWarning, match="off GERG-2008"):
        pygasjl.solve(line({"composition": {"methane": 1}}, 1, 250))


@pytest.mark.parametrize("cube", [-1e-9, -0.002, -0.003])
def test_the_potential_rises_and_has_its_roots_at_any_pressure(cube):
    curve, pressures = Potential(0.5, cube), np.geomspace(1e-4, 1e5, 200)
    assert (np.diff(curve(pressures)) > 0).all()
    assert curve(math.inf) == math.inf
    assert curve.pressures(curve(pressures)) == pytest.approx(pressures, rel=1e-13)
    assert [curve.pressure(curve(p)) for p in pressures] == pytest.approx(pressures, rel=1e-13)
    assert Gas(b1=1, b2=3e-6 * cube).pressure_ceiling == pytest.approx(1e6 * curve.turn / 3)


def meshed(component, scale):
    """30 nodes and 37 pipes, fed at one pressure."""
    rng = random.Random(0)
    ends = [(rng.randrange(max(0, k - 4), k), k) for k in range(1, 30)]
    ends += [sorted(rng.sample(range(30), 2)) for _ in range(8)]
    pipes = [
        {"id": f"p{k}", "from": a, "to": b, "length": rng.uniform(10, 40), "roughness": 0.05}
        | {"diameter": rng.choice([500, 600, 700])}
        for k, (a, b) in enumerate(ends)
    ]
    demands = [demand(k, scale * rng.uniform(1, 4)) for k in range(1, 30)]
    nodes = [node(0, 70, 70), *(node(k) for k in range(1, 30))]
    gas = {"composition": {component: 1}}
    return case(gas, nodes=nodes, pipes=pipes, demands=demands, supplies=[supply(0, 900)])


@pytest.mark.parametrize(("component", "scale"), [("methane", 7), ("hydrogen", 2.2)])
def test_pressures_agree_with_pandapipes(component, scale):
    pp = pytest.importorskip("pandapipes")
    from pandapipes.properties import fluids

    ours = meshed(component, scale)
    bars = np.linspace(1, 80, 80)
    compressibility = fluids.FluidPropertyInterExtra(
        bars, [gerg(component, 1e5 * p).z for p in bars]
    )
    net = pp.create_empty_network(fluid=component)
    net.fluid.add_property("compressibility", compressibility, overwrite=True)
    # It scales a density at norm conditions by 1 / Z, and adds a laminar term to the rough law.
    ideal = gerg(component, 1e5).mm / 1e3 * 101325 / (8.314472 * 273.15)
    net.fluid.add_property("density", fluids.FluidPropertyConstant(ideal), overwrite=True)
    net.fluid.add_property("viscosity", fluids.FluidPropertyConstant(1e-9), overwrite=True)
    network = ours.network
    arcs = network.arcs
    pp.create_junctions(net, 30, pn_bar=65, tfluid_k=288.15)
    pp.create_ext_grid(net, 0, p_bar=70 - 1.01325, t_k=288.15)
    pp.create_sinks(net, network.demand_node, network.demands.flow_max)
    pp.create_pipes_from_parameters(
        net, network.tail, network.head, arcs.length / 1e3, 1e3 * arcs.diameter, k_mm=0.05
    )
    pp.pipeflow(net, friction_model="nikuradse", iter=200, tol_p=1e-8, use_numba=False)
    theirs = 70 - 1.01325 - net.res_junction.p_bar.to_numpy()
    drops = 70 - pygasjl.solve(ours).nodes.pressure.to_numpy() / 1e5
    assert drops.max() > 10
    assert drops[1:] == pytest.approx(theirs[1:], rel=0.005)
