"""Inputs on which `optimal` or `infeasible` has been false, and others of their kinds."""

import json
import random
import shutil
from dataclasses import replace

import highspy
import numpy as np
import pytest
import yaml
from joint_cases import EXAMPLES, read, small
from networks import arc, case, demand, node, pipe, supply, weymouth
from sample_files import ROOT
from scipy import sparse

import pygasjl
from pygasjl.clock import Clock
from pygasjl.optimise.engines import highs
from pygasjl.optimise.engines.base import Effort, Solution, Verdict
from pygasjl.optimise.engines.embedded import EmbeddedEngine
from pygasjl.optimise.engines.options import harmless
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Rows
from pygasjl.optimise.proof.confirm import confirmed

CASES = ROOT / "tests" / "cases" / "verdicts"


def document(name):
    return yaml.safe_load((CASES / name).read_text())


@pytest.mark.parametrize("method", ["certified", "minlp", "lr"])
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("rounding-opens-valve/dear", 60),
        ("rounding-opens-valve/zones", 0),
        ("huge-limit/control", 128.8),
        ("huge-limit/dear", 128.8),
        ("huge-limit/refused", 128.8),
        ("huge-limit/ring-1e10", 101),
        ("huge-limit/ring-1e11", 154.5),
        ("huge-limit/ring-1e12", 101),
        ("huge-limit/valve", 200),
    ],
)
def test_the_optimum_is_the_true_one(name, cost, method):
    result = pygasjl.solve(CASES / f"{name}.yaml", method=method)
    assert result.status == ("relaxed" if method == "lr" else "optimal")
    assert (result.objective, result.bound) == pytest.approx((cost, cost), rel=1e-4)


def test_an_island_at_70_bar_costs_a_street_station_no_precision():
    result = pygasjl.solve(CASES / "loose-drag" / "street.yaml")
    assert result.objective == pytest.approx(0.10791644, rel=1e-5)


@pytest.mark.parametrize("name", ["rounding-opens-valve/zones", "huge-limit/ring-1e10"])
def test_expansion_finds_nothing_to_build_either(name):
    result = pygasjl.expand(CASES / f"{name}.yaml")
    assert (result.status, result.objective) == ("optimal", 0)


def test_two_balanced_rings_are_feasible_at_any_one_decimal_loads(tmp_path):
    rings, rng = document("rounding-opens-valve/zones.yaml"), random.Random(1)
    for _ in range(60):
        tenths = [rng.randint(50, 300) for _ in range(4)]
        for row, load in zip(rings["demands"], tenths, strict=True):
            row["flow"] = load / 10
        for row, loads in zip(rings["supplies"], (tenths[:2], tenths[2:]), strict=True):
            row["flow"] = sum(loads) / 10
        result = pygasjl.solve(read(tmp_path, rings))
        assert (result.status, result.arcs.loc["border", "state"]) == ("optimal", "closed"), tenths
        assert not result.message  # it needed no margin


def limited_line(pressure_min=30.0, **more):
    return case(
        nodes=[node("a", 60, 60), node("b", pressure_min, 60)],
        pipes=[pipe("p", "a", "b")],
        supplies=[supply("a", 100)],
        demands=[demand("b", 50)],
        **more,
    )


@pytest.mark.parametrize(
    ("pascals", "status"), [(0, "optimal"), (0.01, "optimal"), (0.9, "optimal"), (5, "infeasible")]
)
def test_a_conflict_within_the_margin_is_no_proof(pascals, status):
    reached = (60e5**2 - weymouth() * 50**2) ** 0.5
    line = limited_line((reached + pascals) / 1e5)
    result = pygasjl.solve(line)
    assert result.status == status
    assert status == "infeasible" or pygasjl.verify(line, result)


@pytest.mark.parametrize("huge", [1e10, 1e20, 1e30])
def test_huge_limits_of_every_kind_give_the_answer_of_none(huge):
    def network(limit):
        return case(
            nodes=[node("a", 0, 50), node("b", 0, limit or 1000), node("c", 60, 70)],
            compressors=[arc("k", "a", "b", ratio_max=limit, outlet_max=limit, flow_max=limit)],
            pipes=[pipe("p", "b", "c", pressure_max=limit, flow_min=limit and -limit)],
            supplies=[supply("a", limit or np.inf), supply("c", 1e3, cost=9)],
            demands=[demand("c", 200), {"id": "vent", "node": "a", "flow_max": limit or 1}],
        )

    result = pygasjl.solve(network(huge))
    assert (result.status, result.objective) == ("optimal", pytest.approx(200))
    assert pygasjl.solve(network(None)).objective == pytest.approx(200)
    assert "no pressure above 1000 bar was considered" in result.message


def test_an_endless_trade_that_pays_is_refused():
    market = case(
        nodes=[node("a"), node("b")],
        valves=[arc("v", "a", "b")],
        supplies=[supply("a", 1e20)],
        demands=[{"id": "d", "node": "b", "flow_max": 1e20, "value": 2}],
    )
    with pytest.raises(pygasjl.InputError, match="without limit"):
        pygasjl.solve(market)


def test_a_candidates_least_flow_may_drive_gas_round_a_loop():
    loop = case(
        nodes=[node("a"), node("b")],
        short_pipes=[
            arc("back", "b", "a", flow_min=0),
            arc("new", "a", "b", flow_min=100, build_cost=3),
        ],
        supplies=[supply("a", 10)],
        demands=[demand("b", 10)],
    )
    result = pygasjl.expand(loop)
    assert (result.status, result.objective) == ("optimal", 3)


def test_an_unlimited_supply_covers_any_share_of_fuel(tmp_path):
    names = ["n0", "n1", "n2", "n3"]
    chain = small(power=None, horizon={"periods": 1}, pipes=None)
    chain["nodes"] = [node(name, 20 + 10 * k, 20 + 10 * k) for k, name in enumerate(names)]
    chain["compressors"] = [arc(f"k{k}", names[k], names[k + 1]) for k in range(3)]
    chain["supplies"], chain["demands"] = [supply("n0", 1e20)], [demand("n3", 100)]
    chain["operation"] = {"stations": {"fuel_share": 0.5}}
    result = pygasjl.dispatch(read(tmp_path, chain))
    assert (result.status, result.objective) == ("optimal", pytest.approx(100 * 1.5**3))


def test_tiny_costs_are_minimised_like_any_other(tmp_path):
    scaled = document("solver-options/case52.yaml")
    for row in (*scaled["supplies"], *scaled["demands"]):
        row |= {key: 1e-12 * row[key] for key in ("cost", "value") if key in row}
    result = pygasjl.solve(read(tmp_path, scaled))
    assert (result.status, 1e12 * result.objective) == (
        "optimal",
        pytest.approx(-2365.15, rel=1e-4),
    )


@pytest.mark.parametrize(("name", "cost"), [("case52", -2365.15), ("case93", -1720.787)])
@pytest.mark.parametrize(
    "option",
    [{"solve_relaxation": True}, {"objective_bound": -1e5}, {"mip_feasibility_tolerance": 0.4}],
)
def test_an_option_that_would_void_a_proof_does_not_reach_it(name, cost, option):
    with pytest.warns(pygasjl.InputWarning, match="could void a proof"):
        result = pygasjl.solve(CASES / "solver-options" / f"{name}.yaml", solver_options=option)
    assert result.bound is None or result.bound <= cost + 1e-5 * abs(cost)
    if "solve_relaxation" in option:
        assert (result.status, result.objective) == ("optimal", pytest.approx(cost, rel=1e-4))


def test_options_that_only_steer_or_stop_reach_every_solve():
    steering = ["threads", "mip_max_nodes", "limits/time", "Threads", "MIPFocus", "random_seed"]
    steering += ["CPXPARAM_MIP_Tolerances_MIPGap", "heuristics/rins/freq", "presolve", "NonConvex"]
    voiding = ["IntFeasTol", "Cutoff", "limits/objectivestop", "numerics/feastol", "infinite_bound"]
    voiding += ["CPXPARAM_MIP_Tolerances_Integrality", "BestObjStop", "small_matrix_value"]
    with pytest.warns(pygasjl.InputWarning):
        assert list(harmless(dict.fromkeys(steering + voiding))) == steering


def knapsack():
    builder = Builder()
    x = builder.binaries("x", 3, [-5, -4, -3])
    builder.add(builder.rows("weight", -np.inf, [], 4), ([3, 2, 2], x))
    return builder.build()


def test_presolve_is_off_in_a_confirmation_whatever_the_user_says(monkeypatch):
    seen, run = [], highspy.Highs.run
    monkeypatch.setattr(
        highspy.Highs, "run", lambda h: seen.append(h.getOptionValue("presolve")[1]) or run(h)
    )
    EmbeddedEngine({"presolve": "on"}).solve(knapsack(), Clock(), Effort(presolve=False))
    assert seen == ["off"]


def test_a_relaxations_figure_is_no_bound_of_a_search():
    solution = highs.solve_milp(knapsack(), Clock(), Effort(), {"solve_relaxation": True})
    assert solution.bound <= -7


def test_a_model_that_highs_refuses_is_not_solved():
    program = knapsack()
    twice = sparse.csr_array(([1.0, 1.0], [0, 0], [0, 2]), shape=(1, 3))
    program = replace(program, rows=Rows(twice, program.rows.lower, program.rows.upper))
    engine = EmbeddedEngine()
    for solution in (
        engine.solve(program, Clock(), Effort()),
        engine.session().solve(program, Clock()),
    ):
        assert (solution.verdict, solution.bound) == (Verdict.STOPPED, -np.inf)
        assert solution.message == "HiGHS refused the model"


def test_a_bound_with_no_time_to_confirm_it_stays_the_solvers_word():
    first = Solution(Verdict.STOPPED, bound=5.0, word="HiGHS")
    second = Solution(Verdict.SOLVED, bound=4.0, word="HiGHS")
    late, in_time = (confirmed(first, lambda _: second, Clock(s), Effort()) for s in (0, None))
    assert [(s.bound, s.word) for s in (late, in_time)] == [(5.0, "HiGHS"), (4.0, "")]


@pytest.mark.parametrize("scale", [1, 1.8])
def test_minlp_says_that_it_takes_scips_word(cli, tmp_path, scale):
    path, output = CASES / "stale-report" / "case.yaml", tmp_path / "r.json"
    _, out, _ = cli("solve", path, "--method", "minlp", "--demand-scale", scale, "-o", output)
    page = pygasjl.report(path, output, tmp_path / "r.html").read_text()
    assert "on SCIP's word alone" in out
    assert "proved" not in out + page[: page.index("</header>")]
    assert pygasjl.read_result(output).details["on_word_of"] == "SCIP"
    assert "on_word_of" not in pygasjl.solve(path, demand_scale=scale).details


def test_a_street_is_held_to_tolerances_of_its_own_size(cli, tmp_path):
    folder = CASES / "tiny-network"
    assert pygasjl.solve(folder / "street.yaml").status == "infeasible"
    assert pygasjl.solve(folder / "chain.yaml").status == "infeasible"
    code, out, _ = cli("verify", folder / "chain.yaml", folder / "flat.json")
    assert (code, "to 0.1 Pa and 1e-07 kg/s" in out) == (1, True)

    result = pygasjl.solve(folder / "chain.yaml", demand_scale=0.5)
    pressure = result.nodes["pressure"]
    assert pressure["n0"] - pressure["n10"] == pytest.approx(829 / 4, rel=0.01)
    assert result.details["tolerances"]["Pa"] == 0.1


def test_a_transmission_network_keeps_the_widest_tolerances():
    tolerances = pygasjl.solve(EXAMPLES / "belgium.yaml").details["tolerances"]
    assert tolerances == {"Pa": 100, "kg/s": 1e-3, "W": 1e3, "kg": 1}


def test_verify_names_the_options_under_which_it_checked(cli):
    folder = CASES / "verify-options"
    code, out, _ = cli("verify", folder / "short.yaml", folder / "half.json")
    assert (code, "with demand_scale=0.5" in out) == (0, True)
    assert pygasjl.verify(folder / "short.yaml", folder / "half.json").options == {
        "demand_scale": 0.5
    }


@pytest.mark.parametrize(("other", "scale"), [("looser", 1), ("wider", 1.8)])
def test_a_changed_case_is_told_and_no_claim_is_repeated(cli, tmp_path, other, scale):
    folder, output = CASES / "stale-report", tmp_path / "r.json"
    cli("solve", folder / "case.yaml", "--demand-scale", scale, "--explain", "-o", output)
    page = pygasjl.report(folder / other / "case.yaml", output, tmp_path / "r.html").read_text()
    header = page[page.index("<header>") : page.index("</header>")]
    assert "the case has changed" in header
    assert not any(
        claim in header for claim in ("optimal", "proved", "infeasible", "exists", "bound")
    )
    _, out, error = cli("verify", folder / other / "case.yaml", output)
    assert "the case has changed" in out + error
    assert "infeasible" not in out + error


def test_a_result_follows_its_data_and_not_its_file(tmp_path):
    original = CASES / "stale-report" / "case.yaml"
    pygasjl.solve(original).save(output := tmp_path / "r.json")
    renamed = shutil.copy(original, tmp_path / "renamed.yaml")
    pygasjl.convert(original, converted := tmp_path / "converted.yaml")
    shuffled = document("stale-report/case.yaml")
    shuffled["nodes"] = [row | {"x": 1, "y": 2} for row in reversed(shuffled["nodes"])]
    shuffled["pipes"].reverse()
    for same in (renamed, converted, read(tmp_path, shuffled)):
        verdict = pygasjl.verify(same, output)
        assert (verdict.holds, verdict.changed) == (True, ())
    assert "proved cheapest" in pygasjl.report(renamed, output, tmp_path / "r.html").read_text()

    shuffled["supplies"][0]["flow_max"] = 101
    assert pygasjl.verify(read(tmp_path, shuffled), output).changed == ("nomination",)
    stored = json.loads(output.read_text())
    del stored["details"]["digest"]
    output.write_text(json.dumps(stored))
    assert pygasjl.verify(read(tmp_path, shuffled), output).changed == ()


def test_a_changed_section_is_told(tmp_path):
    result = pygasjl.dispatch(read(tmp_path, small()), gap=0.05)
    other = small()
    other["power"]["generators"][0]["power_max"] = 401
    assert pygasjl.verify(read(tmp_path, other), result).changed == ("power",)
