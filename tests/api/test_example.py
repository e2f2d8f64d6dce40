import subprocess
import sys

import pytest
from sample_files import SAMPLES, meaning

import pygasjl
from pygasjl.api import examples as shipped
from pygasjl.batching.study import is_study, read_study
from pygasjl.problems.steady import STEADY


@pytest.mark.parametrize("name", shipped.examples())
def test_an_example_is_written_with_all_that_it_needs(tmp_path, name):
    path = pygasjl.example(name, tmp_path)
    if is_study(path):
        assert all(part.path.is_file() for part in read_study(path, STEADY))
    else:
        assert meaning(path) == meaning(shipped.examples()[name])


def test_files_in_other_folders_come_along(tmp_path, monkeypatch):
    monkeypatch.setattr(shipped, "_ROOT", SAMPLES)
    assert meaning(pygasjl.example("day", tmp_path)) == meaning(SAMPLES / "profile")


def test_the_command_lists_writes_and_never_replaces_an_edit(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "belgium" in cli("example")[1].split()
    assert (
        cli("example", "belgium")[:2]
        == cli("example", "belgium")[:2]
        == (0, "wrote belgium.yaml\n")
    )
    (tmp_path / "belgium.yaml").write_text("mine")
    assert cli("example", "belgium")[0] == 2
    assert (tmp_path / "belgium.yaml").read_text() == "mine"
    assert "did you mean 'belgium'" in cli("example", "belgum")[2]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pygasjl", "--help"]
    run = subprocess.run(
        command, capture_output=True, text=True, check=True, cwd=SAMPLES.parents[1]
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {
        "numpy",
        "pandas",
        "scipy",
        "yaml",
        "lxml",
        "dask",
        "plotly",
        "juliacall",
    }
