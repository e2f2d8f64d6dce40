"""One small network in every format, to edit and read again."""

import shutil
from dataclasses import replace
from pathlib import Path

import pygasjl
from pygasjl.batching.job import digest

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "tests" / "samples"
READING = ROOT / "tests" / "cases" / "reading"
FILES = sorted(p.relative_to(SAMPLES).as_posix() for p in SAMPLES.glob("*/*"))


def copied(name, folder):
    """The path of the sample file `name` in a copy of all samples. Its folder is a case."""
    shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
    return folder / name


def edited(name, folder, old, new):
    path = copied(name, folder)
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return path


def meaning(case):
    """Equal for cases that hold the same to the last bit, in whatever order they list arcs."""
    case = case if isinstance(case, pygasjl.Case) else pygasjl.read(case)
    order = case.network.arcs.id.argsort()
    nominations = tuple(
        replace(n, pipe_pressure_max=n.pipe_pressure_max[order], pressure_set=n.pressure_set[order])
        for n in map(case.nomination, case.nominations)
    )
    network = replace(case.network, arcs=case.network.arcs.take(order))
    return digest((network, nominations, case.sections))


def reading_case(name, folder, *edits):
    """A copy of one of the reading cases. Each edit is a file's name, its old and its new text."""
    root = shutil.copytree(READING / name, folder / name, dirs_exist_ok=True)
    for file, old, new in edits:
        text = (root / file).read_text(encoding="utf-8")
        assert old in text
        (root / file).write_text(text.replace(old, new, 1), encoding="utf-8")
    return root
