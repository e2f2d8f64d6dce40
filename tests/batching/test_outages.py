"""N-1: the rows against closed forms and plain solves, their files, and their page."""

import json
import re
import shutil
from dataclasses import replace
from math import sqrt

import numpy as np
import pandas as pd
import pytest
from joint_cases import EXAMPLES, small, written
from networks import arc, case, demand, node, pipe, random_case, supply, weymouth

import pygasjl
from pygasjl.batching.outage import solve_outage
from pygasjl.batching.plan import Variation, plan
from pygasjl.io.batch_rows import Row
from pygasjl.io.batch_summary import read_batch
from pygasjl.model.circuit.build import circuit_of
from pygasjl.network.reading import Reading, steady_instance
from pygasjl.problems.capacity import CAPACITY
from pygasjl.problems.steady import STEADY
from pygasjl.problems.table import PROBLEMS
from pygasjl.solving.result import Result


def twins():
    """Either twin alone is too little; `spur` is the only way to c, and `idle` leads nowhere."""
    return case(
        nodes=[node(name) for name in "abcd"],
        pipes=[
            pipe("wide", "a", "b"),
            pipe("thin", "a", "b", diameter=400),
            pipe("idle", "b", "d"),
        ],
        short_pipes=[arc("spur", "b", "c")],
        supplies=[supply("a", 500, 2)],
        demands=[demand("b", 140), demand("c", 20)],
    )


def alone(diameter):
    return sqrt((70e5**2 - 30e5**2) / weymouth(50, diameter))


def outages(network, tmp_path, which="all", nomination=None, **options):
    """By outage, what a solver process answers; without starting one."""
    memory, entries = {}, plan(STEADY, network, tmp_path, nomination, options, Variation(which))
    jobs = ((folder.job(task), folder.case) for folder, task in entries)
    return {job.outage: solve_outage(job, job.case(bare), memory) for job, bare in jobs}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outages")
    return folder, pygasjl.batch(twins(), folder, outages="all", workers=1, progress=False)


def test_each_element_gets_a_row_with_its_least_shortfall(study):
    rows = study[1].set_index("outage")
    short = {"wide": 160 - alone(400), "thin": 160 - alone(500), "spur": 20, "in_a": 160}
    carried = dict.fromkeys(("idle", "out_b", "out_c"), 0)
    assert rows["shortfall"].to_dict() == pytest.approx(short | carried, rel=2e-4)
    for name, least in short.items():
        assert least * 0.9995 <= rows.loc[name, "shortfall_bound"] <= least
    assert set(rows.index[rows["status"] == "infeasible"]) == set(short)
    assert rows.loc["spur", ["kind", "exits"]].tolist() == ["short_pipe", "out_c: 20"]
    assert rows.loc["out_c", "worse_by"] == pytest.approx(-40)
    assert "still holds" in rows.loc["idle", "message"]
    summary = pd.read_csv(study[0] / "summary.csv").set_index("outage")
    assert summary["shortfall"].to_dict() == pytest.approx(rows["shortfall"].to_dict())


def test_every_point_verifies_against_the_whole_case(study):
    folder, rows = study
    for status, file, short in rows[["status", "file", "shortfall"]].itertuples(index=False):
        path = folder / ("shortfall" if status == "infeasible" else "") / file
        verdict = pygasjl.verify(twins(), path)
        assert (verdict.holds, verdict.changed) == (True, ())
        assert status == "optimal" or pygasjl.read_result(path).objective == short


def test_it_resumes_and_keeps_to_its_options(study, tmp_path, cli):
    folder = shutil.copytree(study[0], tmp_path / "out")
    (folder / "case+no+thin.json").unlink()
    assert read_batch(folder)[1] == 1
    before = {path: path.stat().st_mtime_ns for path in folder.glob("*.json")}
    pygasjl.convert(twins(), path := tmp_path / "case.yaml")
    code, shown, _ = cli("batch", path, "-o", folder, "--outages", "pipes", "--workers", 1)
    assert (code, shown.index("wide") < shown.index("thin")) == (0, True)
    assert before == {path: path.stat().st_mtime_ns for path in before}
    assert (len(read_batch(folder)[0]), read_batch(folder)[1]) == (7, 0)
    with pytest.raises(pygasjl.InputError, match="other options"):
        pygasjl.batch(twins(), folder, outages="pipes", out_of_service="idle")


def test_the_page_ranks_them_and_marks_them_on_the_map(study, tmp_path):
    folder, rows = study
    for arguments in ((folder,), (twins(), rows)):
        text = pygasjl.report(*arguments, output=tmp_path / "page.html").read_text()
        data = json.loads(re.search(r'id="data">(.*?)</script>', text)[1])
        worst = data["findings"][0]
        assert [row[1] for row in worst["rows"]] == ["in_a", "wide", "thin", "spur"]
        drawing = dict(data["figures"])["map"]
        assert [[a["x"], a["y"]] for a in drawing["layout"]["annotations"]] == worst["spots"]
        assert len(drawing["data"][-1]["hovertext"]) == 4
    assert "Worst outages" in pygasjl.report(rows, output=tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("which", "names"),
    [("pipe", ["wide", "thin", "idle"]), (["supplies", "*[dl]e"], ["wide", "idle", "in_a"])],
)
def test_outages_are_chosen_by_kind_and_by_glob(which, names, tmp_path):
    assert [
        t.outage for _, t in plan(STEADY, twins(), tmp_path, None, {}, Variation(which))
    ] == names


@pytest.mark.parametrize(("which", "message"), [("valves", "has no valves"), ("wider", "'wide'")])
def test_a_choice_of_nothing_is_refused(which, message, tmp_path):
    with pytest.raises(pygasjl.InputError, match=f"outages: .*{message}"):
        pygasjl.batch(twins(), tmp_path, outages=which)
    assert not list(tmp_path.iterdir())


def test_an_idle_pipe_can_cost_money(tmp_path):
    """It carries nothing, but holds b at c's pressure. The old point holds; its bound does not."""
    tied = case(
        nodes=[node("a"), node("b"), node("c", low=65)],
        pipes=[pipe("main", "a", "b"), pipe("idle", "b", "c")],
        supplies=[supply("a", 500, 1), supply("b", 500, 3)],
        demands=[demand("b", 100)],
    )
    result = outages(tied, tmp_path, "idle")["idle"].result
    assert (result.status, result.objective) == ("optimal", pytest.approx(100))
    assert result.details["outage"]["intact_objective"] > 150


def test_a_nomination_that_fails_anyway_says_so(tmp_path):
    result = outages(twins(), tmp_path, "idle", demand_scale=2)["idle"].result
    assert "infeasible with that in service too" in result.message
    least = 320 - alone(400) - alone(500)
    assert result.details["curtailment"]["total"] == pytest.approx(least, rel=2e-4)


@pytest.mark.parametrize("seed", [1, 4, 5])
def test_starting_from_the_whole_network_changes_no_answer(seed, tmp_path):
    network = random_case(seed, 6)
    for name, (result, cure) in outages(network, tmp_path).items():
        plain = pygasjl.solve(network.edit(out_of_service=name), curtail=cure is not None)
        found = cure or result
        assert found.status == plain.status
        if plain.objective is not None:
            assert found.objective == pytest.approx(plain.objective, rel=3e-4, abs=1e-3)
            assert found.bound <= plain.objective + 1e-3


@pytest.mark.parametrize("seed", range(8))
def test_the_merit_order_bound_is_that_of_one_node(seed):
    rng, network = np.random.default_rng(seed), random_case(seed, 6)
    supplies = network.table("supplies").assign(node="n0", cost=rng.uniform(-2, 5, 3))
    demands = network.table("demands").assign(node="n0", value=rng.uniform(0, 4, 2))
    demands["flow_max"] += rng.uniform(0, 80, 2)
    one = network.edit(supplies=supplies, demands=demands)
    bound = circuit_of(steady_instance(one, None, Reading())).merit_order_bound()
    arcless = case(
        nodes=[node("n0")], supplies=supplies.reset_index(), demands=demands.reset_index()
    )
    assert bound == pytest.approx(pygasjl.solve(arcless, gap=1e-8).objective, abs=1e-5)


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_the_shortfall_of_one_exit_is_what_bisection_finds(seed, tmp_path):
    whole = random_case(seed, 6)
    at, other = whole.table("demands").index
    network = whole.edit(demands={at: {"flow": 120}}, out_of_service=other)
    solved = outages(network, tmp_path, "arcs")
    name, (result, cure) = max(solved.items(), key=lambda item: item[1].cure is not None)

    def carries(flow):
        changed = network.edit(demands={at: {"flow_min": flow, "flow_max": 120}})
        return pygasjl.solve(changed, out_of_service=name, gap=0.9).status == "optimal"

    low, high = 0.0, 120.0
    if not carries(low):
        assert (cure.status, "no curtailment helps" in result.message) == ("infeasible", True)
        return
    while high - low > 0.02:
        middle = (low + high) / 2
        low, high = (middle, high) if carries(middle) else (low, middle)
    assert (cure.objective if cure else 0) == pytest.approx(120 - low, abs=0.04)


def test_another_problem_tells_how_much_worse_each_outage_is(tmp_path):
    options = {"at": "out_c", "demand_scale": 0.1}
    entries = plan(CAPACITY, twins(), tmp_path, None, options, Variation(["thin", "demands"]))
    jobs = [folder.job(task) for folder, task in entries]
    assert [job.outage for job in jobs] == ["thin", "out_b"]
    about = solve_outage(jobs[0], twins(), {}).result.details["outage"]
    assert about["worse_by"] == pytest.approx(alone(400), rel=1e-3)


@pytest.mark.parametrize("name", ["expansion", "storage", "linepack", "dispatch"])
def test_every_problem_has_a_verdict_and_a_shortfall_for_an_outage(name, tmp_path):
    options = {"stress": 0.1, "gap": 0.1} | ({} if name == "expansion" else {"periods": 1})
    entries = plan(PROBLEMS[name], twins(), tmp_path, None, options, Variation(["thin", "spur"]))
    rows = []
    for folder, task in entries:
        result = solve_outage(job := folder.job(task), twins(), {}).result
        rows.append(
            Row.of(replace(result, details=result.details | {"batch": job.stamp()}), "", "")
        )
    assert [(row.status == "infeasible", row.shortfall) for row in rows] == [
        (False, 0),
        (True, pytest.approx(0.1 * 20)),
    ]


def test_machines_keep_running_or_are_out_with_their_station(tmp_path):
    station = pygasjl.read(EXAMPLES / "station.yaml")
    name = station.table("compressors").index[0]
    ends = station.table("compressors").loc[name]
    grown = station.edit(
        nodes={"stub": {"pressure_max": "100 bar"}},
        valves={"idle": {"from": ends["to"], "to": "stub"}},
    )
    solved = outages(grown, tmp_path, ["idle", name], "winter")
    assert solved["idle"].result.status == "optimal"
    assert len(solved["idle"].result.table("machines"))
    assert pygasjl.verify(grown, Result(**vars(solved[name].cure)))


@pytest.mark.parametrize("problem", ["storage", "dispatch"])
def test_an_outage_over_time_gives_the_mean_shortfall(problem, tmp_path):
    """Without the spur, the port is cut off, and the town has only the 50 kg/s of the well."""
    document = small(power=None, operation=None, storage={"stores": []})
    document["supplies"][0]["flow_max"] = 50
    document["horizon"]["profiles"]["day"] = [1.0, 1.0, 1.3]
    document["pipes"][0]["length"] = 1
    document["storage"]["every_compressor"] = {"fuel_factor": 0}
    options = {"problem": problem, "outages": "spur", "workers": 1, "progress": False}
    row = pygasjl.batch(written(tmp_path, document), tmp_path / "out", **options).iloc[-1]
    assert (row["status"], row["exits"].split(":")[0]) == ("infeasible", "town")
    assert row["shortfall"] == pytest.approx((20 + 20 + 41) / 3, rel=0.02)
    assert 0.9 * row["shortfall"] < row["shortfall_bound"] <= row["shortfall"] + 1e-6
