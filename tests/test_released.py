"""What has been released keeps working. The files under stored/ are never written again."""

import inspect
import json
import shutil
from pathlib import Path

import pytest
import typer

import pygasjl
from pygasjl.cli.main import app

STORED = Path(__file__).parent / "stored" / "1"


def surface():
    """The parameters of every public function, and the flags of every command."""
    found = {}
    for name in pygasjl.__all__:
        value = getattr(pygasjl, name)
        if inspect.isfunction(value):
            found[name] = list(inspect.signature(value).parameters)
        else:
            found[name] = []
    for name, command in typer.main.get_command(app).commands.items():
        found[f"pygasjl {name}"] = [flag for option in command.params for flag in option.opts]
    return found


@pytest.mark.parametrize("folder", ["1", "3"])
def test_no_public_name_parameter_or_flag_has_gone(folder):
    now, path = surface(), STORED.parent / folder / "surface.json"
    for name, parameters in json.loads(path.read_text()).items():
        assert set(parameters) <= set(now[name]), name


@pytest.mark.parametrize("name", ["network", "expansion", "storage", "dispatch"])
def test_a_stored_result_opens_whole_and_verifies_against_its_stored_case(name, tmp_path):
    path = STORED / f"{name}.json"
    result = pygasjl.read_result(path)
    assert pygasjl.verify(STORED / f"{name}.yaml", result)
    result.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())


def test_a_stored_batch_resumes_without_solving_again(tmp_path):
    folder = shutil.copytree(STORED / "batch", tmp_path / "batch")
    rows = pygasjl.batch(STORED / "network.yaml", folder, progress=False)
    assert rows["objective"].tolist() == pytest.approx([201.994625])
    assert (folder / "case.json").read_bytes() == (STORED / "batch" / "case.json").read_bytes()


@pytest.mark.parametrize("name", ["network", "expansion", "storage", "dispatch"])
def test_a_stored_digest_still_matches_its_case(name):
    result = pygasjl.read_result(STORED.parent / "2" / f"{name}.json")
    verdict = pygasjl.verify(STORED / f"{name}.yaml", result)
    assert result.details["digest"]
    assert (verdict.holds, verdict.changed) == (True, ())


def test_results_from_before_the_machines_go_on_without_them(tmp_path):
    case, folder = STORED.parents[1] / "cases" / "stations" / "weak.m", tmp_path / "batch"
    verdict = pygasjl.verify(case, STORED / "weak" / "weak.json")
    assert (verdict.holds, verdict.options) == (True, {"machines": False})
    shutil.copytree(STORED / "weak", folder)
    with pytest.warns(pygasjl.InputWarning, match="goes on without them"):
        rows = pygasjl.batch(case, folder, progress=False)
    assert rows["status"].tolist() == ["optimal"]
    assert (folder / "weak.json").read_bytes() == (STORED / "weak" / "weak.json").read_bytes()


PLANNING = STORED.parent / "3"


@pytest.mark.parametrize(
    ("case", "name"),
    [("network.xlsx", "capacity"), ("station.yaml", "station"), ("blend.yaml", "blend")],
)
def test_a_stored_planning_result_opens_whole_and_verifies(case, name, tmp_path):
    result = pygasjl.read_result(path := PLANNING / f"{name}.json")
    verdict = pygasjl.verify(PLANNING / case, result)
    assert (verdict.holds, verdict.changed) == (True, ())
    result.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())


def test_a_stored_batch_of_scenarios_and_outages_resumes_and_verifies(tmp_path):
    folder, case = (
        shutil.copytree(PLANNING / "batch", tmp_path / "batch"),
        PLANNING / "network.xlsx",
    )
    before = {path: path.read_bytes() for path in folder.rglob("*+no+*.json")}
    options = {"scenarios": PLANNING / "scenarios.csv", "outages": "pipes", "progress": False}
    rows = pygasjl.batch(case, folder, **options)
    assert {path: path.read_bytes() for path in folder.rglob("*+no+*.json")} == before
    assert rows["shortfall"].max() > 0
    for path in (folder / "shortfall").glob("*.json"):
        assert pygasjl.verify(case, path)


def test_a_stored_curtailed_point_opens_whole_and_verifies(tmp_path):
    result = pygasjl.read_result(path := STORED.parent / "4" / "curtailed.json")
    verdict = pygasjl.verify(path.with_name("line.yaml"), result)
    assert (result.status, verdict.holds, verdict.changed) == ("unknown", True, ())
    result.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())


def test_a_stored_batch_of_grid_scenarios_resumes_and_verifies(tmp_path):
    stored, case = STORED.parent / "4", STORED / "dispatch.yaml"
    folder = shutil.copytree(stored / "batch", tmp_path / "batch")
    options = {"scenarios": stored / "scenarios.csv", "periods": 2, "progress": False}
    assert len(pygasjl.batch(case, folder, problem="dispatch", **options)) == 1
    assert (folder / "calm.json").read_bytes() == (stored / "batch" / "calm.json").read_bytes()
    verdict = pygasjl.verify(case, folder / "calm.json")
    assert (verdict.holds, verdict.changed) == (True, ())
