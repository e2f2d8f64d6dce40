"""A problem is known by its record alone, and its options are stated once."""

import inspect
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest
import typer
from joint_cases import EXAMPLES, small, written
from networks import case, demand, node, pipe, supply, weymouth
from sixth_problem import PEAK
from typer.testing import CliRunner

import pygasjl
from pygasjl.cli.solving import command_of
from pygasjl.problems.table import PROBLEMS
from pygasjl.solving.run import solve


def line():
    return case(
        nodes=[node("a"), node("b")],
        pipes=[pipe("p", "a", "b")],
        supplies=[supply("a", 200)],
        demands=[demand("b", 50)],
    )


def peak(flow):
    return pytest.approx((30e5**2 + weymouth() * flow**2) ** 0.5, rel=2e-4)


def test_a_sixth_problem_is_solved_saved_verified_reported_and_batched(tmp_path, monkeypatch):
    monkeypatch.setitem(PROBLEMS, PEAK.name, PEAK)
    result = solve(PEAK, line(), None, {"demand_scale": 1.2, "note": "mine"})
    assert (result.problem, result.status, result.objective) == ("peak", "optimal", peak(60))
    assert solve(PEAK, line(), None, {"demand_scale": 3}).status == "infeasible"

    result.save(path := tmp_path / "result.json")
    assert pygasjl.read_result(path).options["note"] == "mine"
    assert pygasjl.verify(line(), path).options == {"demand_scale": 1.2}
    assert pygasjl.verify(line(), path)
    assert not pygasjl.verify(line(), replace(result, objective=30e5))
    assert "Peak: verified" in pygasjl.report(line(), path, tmp_path / "page.html").read_text()

    rows = pygasjl.batch(line(), tmp_path / "batch", problem="peak", progress=False, note="mine")
    assert (rows["status"].tolist(), rows["objective"].tolist()) == (["optimal"], [peak(50)])
    assert pygasjl.verify(line(), tmp_path / "batch" / rows["file"][0])


def test_a_sixth_problem_gets_its_command(tmp_path):
    pygasjl.convert(line(), path := tmp_path / "line.yaml")
    (app := typer.Typer()).command()(command_of(PEAK))
    ended = CliRunner().invoke(app, [str(path), "--note", "mine", "--stress", "0"])
    assert (ended.exit_code, "needs 30.0 bar" in ended.output) == (0, True)


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_help_and_signature_show_every_option(problem, cli):
    function, shown = getattr(pygasjl, problem.command), cli(problem.command, "--help")[1]
    parameters = inspect.signature(function).parameters
    for name, flag in problem.flags.items():
        assert parameters[name].default == flag.default
        assert f"{name}: " in function.__doc__
        assert (flag.spelling or f"--{name.replace('_', '-')}") in shown
    assert pickle.loads(pickle.dumps(function)) is function
    with pytest.raises(TypeError, match="unexpected keyword argument 'gapp'"):
        function(line(), gapp=1)


def test_help_imports_nothing_heavy():
    code = "import sys, pygasjl.cli.main; print({'numpy', 'pandas', 'dask'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("name", ["solve", "expand", "storage", "dispatch"])
def test_stress_is_both_scales_for_every_problem(name):
    path = EXAMPLES / {"expand": "expansion.yaml"}.get(name, "storage.yaml")
    loaded, more = line() if name == "dispatch" else pygasjl.read(path), {}
    if name in ("storage", "dispatch"):
        more = {"periods": 2, "gap": 0.01}
    function = getattr(pygasjl, name)
    stressed = function(loaded, stress=1.1, **more)
    scaled = function(loaded, supply_scale=1.1, demand_scale=1.1, **more)
    assert stressed.demands["flow"].tolist() == pytest.approx(scaled.demands["flow"].tolist())
    assert pygasjl.verify(loaded, stressed).options == pygasjl.verify(loaded, scaled).options
    with pytest.raises(pygasjl.InputError, match="stress or demand_scale, not both"):
        function(loaded, stress=1.1, demand_scale=1.2)


def test_repeat_and_periods_serve_every_problem_over_time(tmp_path):
    path = written(tmp_path, small(power=None, operation=None))
    for function in (pygasjl.storage, pygasjl.linepack, pygasjl.dispatch):
        for options, periods in (({"repeat": 2}, 6), ({"periods": 2}, 2)):
            result = function(path, gap=0.2, **options)
            assert len(result.demands) == periods
        with pytest.raises(pygasjl.InputError, match="periods or repeat, not both"):
            function(path, periods=2, repeat=2)


def test_storage_takes_supply_costs():
    free, priced = (pygasjl.storage(line(), periods=2, supply_costs={"in_a": c}) for c in (0, 3))
    assert priced.objective - free.objective == pytest.approx(3 * 50 * 2)
    assert pygasjl.verify(line(), priced)


def test_a_batch_of_another_problem_verifies_resumes_and_keeps_to_its_data(tmp_path, cli):
    path, folder = written(tmp_path, small()), tmp_path / "out"
    command = ("batch", path, "-o", folder, "--problem", "dispatch", "--gap", 0.05, "--workers", 1)
    assert cli(*command, "--start", "cold")[0] == 0
    verdict, first = (
        pygasjl.verify(path, folder / "small.json"),
        (folder / "small.json").read_bytes(),
    )
    assert (verdict.holds, verdict.changed) == (True, ())
    assert (cli(*command, "--start", "cold")[0], (folder / "small.json").read_bytes()) == (0, first)
    assert "curtail is not an option of the dispatch problem" in cli(*command, "--curtail")[2]
    assert "is a result of the dispatch problem" in cli("batch", path, "-o", folder)[2]
    written(tmp_path, small(horizon={"profiles": {"day": [1, 1]}, "demands": "day"}))
    assert "for another network" in cli(*command, "--start", "cold")[2]


def test_a_study_reads_the_options_of_its_problem(tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text(
        f"format: pygasjl-study\nversion: 1\ncases: ['{EXAMPLES / 'expansion.yaml'}']\n"
        "methods: [certified, pla]\n"
        "options: {loop_all: yes, loop_cost: [1, 1e-6], segments: 4, cuts: no}\n"
    )
    rows = pygasjl.batch(study, tmp_path / "out", problem="expansion", workers=1, progress=False)
    options = [pygasjl.read_result(tmp_path / "out" / file).options for file in rows["file"]]
    found = [(o["loop_cost"], o["segments"], o["cuts"]) for o in options]
    assert found == [([1, 1e-6], None, False), ([1, 1e-6], 4, False)]
