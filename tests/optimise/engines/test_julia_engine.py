"""The Julia engine against the embedded one, on a real Julia."""

import gc
import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from joint_cases import EXAMPLES, read, small
from networks import IDEAL, arc, case, demand, node, pipe, random_case, supply
from real_julia import installation_or_skip
from sample_files import ROOT

import pygasjl
from pygasjl.clock import Clock
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.reading import Reading, steady_instance
from pygasjl.optimise.engines.base import Effort, Verdict
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.engines.julia.engine import describe
from pygasjl.optimise.engines.julia.marshal import program_packet
from pygasjl.optimise.engines.julia.runtime import runtime
from pygasjl.optimise.engines.select import make_engine
from pygasjl.optimise.program.biquadratic import Biquadratic
from pygasjl.optimise.program.bivariate import MeanPressure, Product
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Cubic, Power, SignedSquare, Square
from pygasjl.optimise.relaxations.misoc import misoc
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.relaxations.polyhedral import polyhedral

METHODS = ("lr", "misoc", "minlp", "certified")


@pytest.fixture(scope="module", autouse=True)
def julia():
    installation_or_skip()
    return make_engine("julia", None, {})


def agreed(loaded, *arguments, solve=pygasjl.solve, solver=None, **options):
    """The Julia engine's result, once it is known to match the embedded one's."""
    ours = solve(loaded, *arguments, engine="embedded", **options)
    theirs = solve(loaded, *arguments, engine="julia", solver=solver, **options)
    assert "Julia" in theirs.versions
    assert theirs.status == ours.status != "unknown", (ours.message, theirs.message)
    # A relaxation is solved to the end; any other search stops within the gap.
    within = 1e-6 if ours.status == "relaxed" else 1e-4
    for found, expected in ((theirs.bound, ours.bound), (theirs.objective, ours.objective)):
        assert found == (None if expected is None else pytest.approx(expected, within, 1e-5))
    if theirs.status == "optimal":
        assert pygasjl.verify(loaded, theirs)
    return theirs


STATION = {"bypass": False, "ratio_max": 1.3}
ELEMENTS = {
    "pipe": ("pipes", {"length": 30, "diameter": 500, "roughness": 0.05}),
    "rated pipe": ("pipes", {"length": 9, "diameter": 500, "friction": 0.01, "pressure_max": 58}),
    "short pipe": ("short_pipes", {"flow_max": 30}),
    "resistor": ("resistors", {"drag": 300, "diameter": 400}),
    "loss resistor": ("loss_resistors", {"pressure_loss": 4}),
    "valve": ("valves", {"differential_max": 8}),
    "control valve": ("control_valves", {"differential_min": 3, "bypass": False, "loss_out": 1}),
    "set point": ("control_valves", {"pressure_set": 50}),
    "compressor": ("compressors", {"ratio_max": 1.2}),
    "station limits": ("compressors", {"inlet_min": 55, "outlet_max": 62, **STATION}),
    "station losses": ("compressors", {"loss_in": 2, "loss_out": 3, **STATION}),
    "station drag": ("compressors", {"drag_out": 200, "diameter_out": 400, **STATION}),
    "mirrored": ("compressors", {"reverse": "mirrored", "drag_in": 90, "diameter_in": 400}),
    "unchanged": ("compressors", {"reverse": "unchanged", **STATION}),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("element", ELEMENTS)
def test_each_element_along_and_against_the_flow(element, method):
    """Cheap gas reaches the town only through the element, between two congested pipes."""
    table, sizes = ELEMENTS[element]
    for ends, gas, height in (("bc", {"eos": "cnga"}, 0), ("cb", IDEAL, 250)):
        tables = {"pipes": [pipe("first", "a", "b"), pipe("last", "c", "d")]}
        tables.setdefault(table, []).append(arc("element", *ends, **sizes))
        loaded = case(
            gas,
            nodes=[node("a"), node("b"), node("c", height=height), node("d", 40)],
            supplies=[supply("a", math.inf), supply("d", 150, cost=2)],
            demands=[demand("d", 150)],
            **tables,
        )
        assert 150 < agreed(loaded, method=method).bound <= 300 + 1e-5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(12))
def test_random_networks(seed, method):
    agreed(random_case(seed, 6), method=method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("element", ["control valve", "station losses", "station drag"])
def test_hydrogen(element, method):
    """Its b2 is negative, and one node has no limit."""
    table, sizes = ELEMENTS[element]
    loaded = case(
        {"composition": {"hydrogen": 1}},
        nodes=[node("a"), node("b"), node("c", high=math.inf, height=250), node("d", 40)],
        pipes=[pipe("first", "a", "b"), pipe("last", "c", "d")],
        supplies=[supply("a", math.inf), supply("d", 50, cost=2)],
        demands=[demand("d", 50)],
        **{table: [arc("element", "b", "c", **sizes)]},
    )
    assert 50 < agreed(loaded, method=method).bound < 100


@pytest.mark.parametrize("options", [{"method": "lr", "envelope": "milp"}, {"method": "hull"}])
@pytest.mark.parametrize("seed", range(3))
def test_the_other_relaxations(seed, options):
    agreed(random_case(seed, 6), **options)


@pytest.mark.parametrize("method", METHODS)
def test_curtailment(method):
    shortfalls = [
        agreed(random_case(seed, 6), demand_scale=6, curtail=True, method=method).objective
        for seed in range(1, 4)
    ]
    assert max(shortfalls) > 1


def test_prices_and_causes():
    priced = [
        pygasjl.solve(random_case(2, 6), explain=True, engine=engine).nodes.price.to_numpy(float)
        for engine in ("embedded", "julia")
    ]
    assert priced[1] == pytest.approx(priced[0], rel=1e-3, nan_ok=True)
    assert agreed(random_case(0, 6), explain=True).details["cause"]


def test_scip_keeps_the_optimum_that_its_defaults_cut_off():
    loaded = random_case(157, 10)
    best = pygasjl.solve(loaded, engine="embedded").objective
    assert pygasjl.solve(loaded, engine="julia", method="minlp").bound <= best * (1 + 1e-6)


@pytest.mark.parametrize(
    ("network", "nomination", "methods"),
    [
        ("GasLib-11", None, METHODS),
        ("GasLib-24", None, METHODS),
        ("GasLib-40", None, METHODS),
        ("GasLib-134", "2011-11-01", METHODS),
        ("GasLib-134", "2011-11-27", METHODS),
        ("GasLib-582", "nomination_cold_5", ("lr", "certified")),
        ("GasLib-582", "nomination_freezing_1190", ("lr", "minlp", "certified")),
    ],
)
def test_gaslib(data, network, nomination, methods):
    loaded = pygasjl.read(data / "gaslib" / f"{network}.zip")
    rows = [line.split(",") for line in (data / "reference.csv").read_text().splitlines()]
    bound, status = next(row[2:4] for row in rows if row[:2] == [network, nomination or network])
    for method in methods:
        result = agreed(loaded, nomination, preset="lanl", method=method)
        if method == "lr":
            assert result.bound == pytest.approx(float(bound), rel=1e-6)
        elif method != "misoc":
            assert result.status == status


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
@pytest.mark.parametrize("network", ["GasLib-24", "GasLib-Integration"])
def test_gaslib_as_its_files_state_it(data, network):
    loaded = pygasjl.read(data / "gaslib" / f"{network}.zip")
    costs = {name: 1.0 + k for k, name in enumerate(loaded.network.supplies.id)}
    for method in METHODS:
        agreed(loaded, supply_costs=costs, headroom=0.5, method=method, machines=False)


@pytest.mark.parametrize("method", ["certified", "misoc", "minlp"])
def test_expansion(method):
    result = agreed(EXAMPLES / "expansion.yaml", solve=pygasjl.expand, method=method)
    assert result.objective > 0


@pytest.mark.parametrize("method", ["certified", "minlp"])
def test_storage(tmp_path, method):
    document = yaml.safe_load((EXAMPLES / "storage.yaml").read_text())
    document["horizon"]["profiles"]["day"] = [0.7, 1.1, 1.4]
    assert agreed(read(tmp_path, document), solve=pygasjl.storage, method=method).objective > 0


@pytest.mark.parametrize("method", ["z", "inc"])
def test_linepack(tmp_path, method):
    result = agreed(read(tmp_path, small()), solve=pygasjl.linepack, method=method, gap=1e-5)
    assert result.status == "approximate"


@pytest.mark.parametrize("method", ["slp", "micp", "minlp"])
def test_dispatch(tmp_path, method):
    gap = 1e-7 if method == "micp" else 1e-4  # this relaxation is solved only to the gap
    result = agreed(read(tmp_path, small()), solve=pygasjl.dispatch, method=method, gap=gap)
    assert result.objective > 0


def steady_program(seed):
    instance, builder = steady_instance(random_case(seed, 6), None, Reading()), Builder()
    add_steady_flow(builder, with_finite_flows(circuit_of(instance)))
    return builder.build()


@pytest.mark.parametrize(
    ("law", "inputs", "parameters"),
    [
        (SignedSquare, [-2.0], {"scale": 0.5}),
        (Cubic, [2.0], {"square": 0.5, "cube": 0.01}),
        (Square, [-2.0], {}),
        (Power, [2.0], {"exponent": 0.3}),
        (Product, [2.0, -3.0], {}),
        (MeanPressure, [2.0, 3.0], {}),
    ],
)
def test_a_program_keeps_each_law(julia, law, inputs, parameters):
    builder, held = Builder(), np.outer(inputs, [1.0, 1.5])
    x, y = builder.variables("x", held - 1, held + 1), builder.variables("y", [-99] * 2, 99, 1)
    builder.equal("held", [(1, x)], held)
    builder.law("law", stated := law.of(y, *x, **parameters))
    solution = julia.solve(builder.build(), Clock(), Effort())
    assert solution.verdict is Verdict.SOLVED
    assert solution.x[y] == pytest.approx(stated.value(held), abs=1e-5)


@pytest.mark.parametrize(("method", "relax"), [("lr", polyhedral), ("misoc", misoc)])
def test_the_loader_relaxes_a_program_as_python_does(julia, method, relax):
    program = steady_program(2)
    in_julia, _ = julia.search(
        "program", {**program_packet(program), "method": method}, Clock(), Effort()
    )
    bound = make_engine("embedded", None, {}).solve(relax(program), Clock(), Effort()).bound
    assert math.isfinite(bound)
    assert in_julia.bound == pytest.approx(bound, rel=1e-5)
    assert julia.solve(relax(program), Clock(), Effort()).bound == pytest.approx(bound, rel=1e-5)


def test_a_session_follows_every_kind_of_change(julia):
    program, rng = steady_program(2), np.random.default_rng(0)
    ours, theirs, verdicts = make_engine("embedded", None, {}).session(), julia.session(), set()
    for step in range(40):
        cut = rng.random((2, program.size)) ** 12 * 0.6 * ~program.binary
        width = program.upper - program.lower
        box = program.within(program.lower + cut[0] * width, program.upper - cut[1] * width)
        linear = outer(box, 4 + (step % 10 == 9), fixed_layout=step % 7 > 0)
        linear = replace(linear, cost=rng.normal(size=program.size)) if step % 2 else linear
        expected, found = ours.solve(linear, Clock()), theirs.solve(linear, Clock())
        assert found.verdict is expected.verdict
        assert found.bound == pytest.approx(expected.bound, rel=1e-6)
        verdicts.add(found.verdict)
    assert verdicts == {Verdict.SOLVED, Verdict.INFEASIBLE}


def test_a_large_linear_program_is_solved_and_then_edited(julia):
    builder, session = Builder(), julia.session()
    x = builder.variables("x", np.zeros(10_003), 1.0, cost=1.0)
    builder.rows("cover", 1, [(1, x[1:]), (1, x[:-1])], np.inf)
    program = builder.build()
    assert session.solve(program, Clock()).bound == pytest.approx(5001)
    doubled = replace(program, cost=2 * program.cost)
    assert session.solve(doubled, Clock()).bound == pytest.approx(10_002)


def knapsack():
    rng, builder = np.random.default_rng(1), Builder()
    chosen = builder.binaries("chosen", 40, cost=-rng.uniform(50, 60, 40))
    rows = builder.rows("room", -np.inf, [], np.full(6, 900.0))
    builder.add(rows[:, None], (rng.uniform(10, 90, (6, 40)), chosen))
    return builder.build()


@pytest.mark.parametrize("solver", ["HiGHS", "SCIP"])
def test_effort_is_honoured(solver):
    engine, program = make_engine("julia", solver, {}), knapsack()
    rough = engine.solve(program, Clock(), Effort(gap=0.05, lean=True))
    cost = program.objective(rough.x)
    assert rough.verdict is Verdict.SOLVED
    assert 1.06 * cost <= rough.bound < cost - 1e-3
    started = engine.solve(program, Clock(), Effort(nodes=1, start=rough.x, lean=True))
    assert started.verdict is Verdict.STOPPED
    assert -math.inf < started.bound < program.objective(started.x) <= cost + 1e-6
    beyond = engine.solve(program, Clock(), Effort(cutoff=2 * cost))
    assert beyond.bound == 2 * cost
    assert engine.solve(program, Clock(0), Effort()).verdict is Verdict.STOPPED


def test_a_named_solver_takes_what_it_can():
    loaded = random_case(2, 6)
    for method in METHODS:
        used = agreed(loaded, method=method, solver="scip").versions
        assert "SCIP" in used
        assert ("HiGHS" in used) == (method in ("minlp", "certified"))  # these need duals
    with pytest.raises(pygasjl.InputError, match=r"HiGHS cannot solve a MINLP.*HiGHS,SCIP"):
        pygasjl.solve(loaded, engine="julia", solver="HiGHS", method="minlp")
    with pytest.raises(pygasjl.InputError, match="unknown JuMP solver 'Nonesuch'"):
        pygasjl.solve(loaded, engine="julia", solver="Nonesuch")


def test_options_reach_their_solvers():
    engine = make_engine("julia", None, {"mip_max_nodes": 1, "limits/gap": 0, "presolve": "off"})
    assert engine.solve(knapsack(), Clock(), Effort(lean=True)).verdict is Verdict.STOPPED
    with pytest.raises(pygasjl.InputError, match="gapp=1 is not one that HiGHS or SCIP accepts"):
        make_engine("julia", None, {"gapp": 1})


def test_a_failure_in_julia_proves_nothing(julia):
    program = knapsack()
    solution = julia.solve(replace(program, cost=program.cost * np.nan), Clock(), Effort())
    assert (solution.verdict, solution.bound) == (Verdict.STOPPED, -math.inf)
    assert "failed" in solution.message


def test_julia_lets_go_of_what_python_has_dropped(julia):
    from juliacall import Main

    session = julia.session()
    session.solve(knapsack(), Clock())
    is_kept = f"haskey(PyGasJL.SESSIONS, {session._key})"
    assert Main.seval(is_kept)
    del session
    gc.collect()
    julia.ask("describe", {})
    assert not Main.seval(is_kept)


def test_the_jump_model_can_be_extended():
    from juliacall import Main

    def town(least):
        return case(
            nodes=[node("a"), node("b", least)],
            pipes=[pipe("main", "a", "b")],
            supplies=[supply("a", 200), supply("b", 200, cost=2)],
            demands=[demand("b", 150)],
        )

    Main.model = pygasjl.jump_model(town(30))
    cost, flow = Main.seval("""
        using JuMP, PyGasJL
        @constraint(model, pressure(model, "b") >= 60e5)
        optimize!(model)
        objective_value(model), operating_point(model).flow["main"]
    """)
    expected = pygasjl.solve(town(60), engine="embedded")
    assert cost == pytest.approx(expected.objective, rel=1e-4)
    assert flow == pytest.approx(expected.arcs.flow["main"], rel=1e-3)
    with pytest.raises(pygasjl.InputError, match="HiGHS cannot solve"):
        pygasjl.jump_model(town(30), solver="HiGHS")


def test_ipopts_huge_duals_prove_nothing_false(data):
    if "Ipopt" not in describe(runtime())["packages"]:
        pytest.skip("Ipopt.jl is not installed")
    result = pygasjl.solve(
        data / "gaslib" / "GasLib-582.zip",
        "nomination_cold_5",
        preset="lanl",
        engine="julia",
        solver="Ipopt,HiGHS",
        time_limit=300,
    )
    assert "Ipopt" in result.versions
    assert (result.status, result.objective) == ("optimal", pytest.approx(3099.27, rel=1e-4))


@pytest.mark.parametrize("method", ["certified", "lr", "minlp"])
@pytest.mark.parametrize(
    "name",
    ["huge-limit/dear", "huge-limit/valve", "rounding-opens-valve/dear", "tiny-network/street"],
)
def test_the_cases_of_false_verdicts_agree(name, method):
    agreed(pygasjl.read(ROOT / "tests" / "cases" / "verdicts" / f"{name}.yaml"), method=method)


def test_a_local_solve_goes_to_ipopt_jl_with_every_law(julia):
    builder, weights = Builder(), np.arange(18.0).reshape(3, 3, 2) / 50
    x = builder.variables("x", [[1.0, 0.5], [-1.0, 2.0]], 3.0, [[0.1], [30.0]])
    y = builder.variables("y", np.full((2, 2), -99.0), 99.0, 1.0)
    builder.law("fit", Biquadratic(y[0], x, weights))
    builder.law("drop", SignedSquare.of(y[1], x[1], scale=0.5))
    row = builder.rows("sum", 4.5, [(1, x[0]), (1, x[1])], np.inf)
    program = builder.build()
    ours, theirs = (
        e.descend(program, program.upper, Clock(), {}) for e in (EmbeddedEngine(), julia)
    )
    assert theirs.verdict is Verdict.SOLVED
    assert "CasADi" not in julia.versions()["Ipopt"]
    assert theirs.x == pytest.approx(ours.x, abs=1e-5)
    assert theirs.duals[row] == pytest.approx(ours.duals[row], abs=1e-5)


def test_dispatch_agrees_in_cost_and_prices(tmp_path):
    case = read(tmp_path, small())
    ours, theirs = (pygasjl.dispatch(case, engine=engine) for engine in ("embedded", "julia"))
    assert (theirs.status, theirs.objective) == ("optimal", pytest.approx(ours.objective, rel=1e-5))
    assert list(theirs.nodes.price) == pytest.approx(list(ours.nodes.price), rel=1e-3)


def test_an_option_that_would_void_a_proof_does_not_reach_it():
    path = ROOT / "tests" / "cases" / "verdicts" / "solver-options" / "case52.yaml"
    with pytest.warns(pygasjl.InputWarning, match="could void a proof"):
        result = pygasjl.solve(path, engine="julia", solver_options={"solve_relaxation": True})
    assert (result.status, result.objective) == ("optimal", pytest.approx(-2365.15, rel=1e-4))


def test_machines_give_the_same_answers_and_native_models_refuse_them():
    example = EXAMPLES / "station.yaml"
    for nomination in ("winter", "cold snap"):
        julia, embedded = (
            pygasjl.solve(example, nomination, objective="fuel", engine=engine)
            for engine in ("julia", "embedded")
        )
        assert julia.status == embedded.status
        assert (julia.objective or 0) == pytest.approx(embedded.objective or 0, rel=2e-4)
    with pytest.raises(pygasjl.InputError, match="method minlp cannot take compressor maps"):
        pygasjl.solve(example, "winter", method="minlp", engine="julia")
    with pytest.raises(pygasjl.InputError, match="jump_model cannot take"):
        pygasjl.jump_model(example, "winter")
