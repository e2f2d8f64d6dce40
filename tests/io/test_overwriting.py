"""No command writes over what it reads."""

import shutil

import pytest
from sample_files import ROOT, copied

import pygasjl
from pygasjl import InputError
from pygasjl.solving import run


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A case with its tables, costs, a profile and a result, and every sample."""
    shutil.copytree(ROOT / "tests/cases/writing/output-overwrites-input", tmp_path / "work")
    monkeypatch.chdir(copied("", tmp_path / "work"))
    pygasjl.solve("case.yaml").save("r.json")
    (tmp_path / "work" / "costs.json").write_text('{"LNG": 1}')
    return tmp_path / "work"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve case.yaml -o case.yaml", "is part of the input"),
        ("solve case.yaml -o nodes.csv", "is part of the input"),
        ("solve case.yaml -o lanl/../case.yaml", "is part of the input"),
        ("solve case.yaml --supply-costs costs.json -o costs.json", "is part of the input"),
        ("solve lanl -o lanl/nominations.json", "is part of the input"),
        ("solve gaslib -o gaslib/winter.scn", "is part of the input"),
        ("expand lanl -o lanl/params.json", "is part of the input"),
        ("dispatch linked -o linked/link.json", "is part of the input"),
        ("solve case.yaml -o r.csv", "must end in .json"),
        ("solve case.yaml -o r.xlsx", "must end in .json"),
        ("report case.yaml r.json --csv .", "is part of the input"),
        ("convert case.yaml case.yaml", "is part of the input"),
        ("convert profile/day.yaml native/line.yaml", "is part of the input"),
    ],
)
def test_it_is_refused_before_solving(folder, cli, monkeypatch, command, cause):
    monkeypatch.delattr(run, "run")
    before = contents(folder)
    code, _, error = cli(*command.split())
    assert (code, cause in error) == (2, True)
    assert contents(folder) == before


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_under_another_name_too(folder, cli, link):
    getattr(folder / "alias.json", link)(folder / "case.yaml")
    assert "is part of the input" in cli("solve", "case.yaml", "-o", "alias.json")[2]


def test_in_python_with_a_fresh_result_or_one_from_a_file(folder):
    before = contents(folder)
    for result in (pygasjl.solve("case.yaml"), pygasjl.read_result("r.json")):
        with pytest.raises(InputError, match="would be overwritten"):
            result.save("case.yaml")
        with pytest.raises(InputError, match="would be overwritten"):
            result.to_csv(".")
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("name", "text"), [("supplies.csv", "id,cost\nLNG,1\n"), ("demands.csv", "time,city\n0,1\n")]
)
def test_nor_over_the_file_of_an_option(folder, cli, name, text):
    (folder / "tables").mkdir()
    (folder / "tables" / name).write_text(text)
    assert "no table of a result" in cli("report", "case.yaml", "r.json", "--csv", "tables")[2]
    assert contents(folder / "tables") == {folder / "tables" / name: text.encode()}


def test_earlier_output_is_replaced(folder, cli):
    for problem in ("dispatch --periods 1", "solve"):
        assert cli(*problem.split(), "case.yaml", "-o", "r.json")[0] == 0
        assert cli("report", "case.yaml", "r.json", "--csv", "tables")[0] == 0
    assert (folder / "tables" / "nodes.csv").read_text().startswith("id,pressure [Pa],")


def test_a_batch_spares_a_summary_that_is_not_its_own(folder, cli):
    (folder / "summary.csv").write_text("month,sales\n1,2\n")
    before = contents(folder)
    assert "is not a batch's" in cli("batch", "case.yaml", "-o", ".")[2]
    assert contents(folder) == before
