"""The public data, and the independent checker and baseline that lie beside it."""

import csv
import os
import subprocess
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

import pygasjl

DATA = Path(os.environ.get("PYGASJL_DATA", Path(__file__).parents[2] / "shared" / "data"))
SCRIPTS = DATA.parent / "yardstick"

warnings.simplefilter("ignore", pygasjl.InputWarning)


def gaslib(network: str) -> Path:
    path = DATA / "gaslib" / f"{network}.zip"
    if not path.exists():
        sys.exit(f"{path} is missing; set PYGASJL_DATA to the folder of public data")
    return path


def reference() -> list[dict[str, str]]:
    with (DATA / "reference.csv").open(newline="") as stream:
        return list(csv.DictReader(stream))


def published(table: str) -> list[str]:
    """The nominations in one of the paper's lists."""
    with (DATA / "published" / f"{table}.csv").open(newline="") as stream:
        return [row[0] for row in csv.reader(stream) if row[0] != "case"]


def _run(script: str, *arguments: object) -> str:
    command = [sys.executable, "-B", str(SCRIPTS / script), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.stderr:
        sys.exit(f"{script} failed:\n{done.stderr}")
    return done.stdout


def check(case: Path, results: Iterable[Path], checker: str = "check.py") -> str:
    """How many of these result files the checker accepts, and the faults of the rest."""
    paths = list(results)
    lines = _run(checker, case, *paths).splitlines() if paths else []
    faults = [line for line in lines if not line.endswith(" holds")]
    return "\n".join([f"the checker accepts {len(lines) - len(faults)} of {len(paths)}", *faults])


def baseline(case: Path, nomination: str, method: str, limit: float) -> tuple[str, float]:
    """Its status and cost, and the CPU seconds inside its solver."""
    *outcome, _, seconds = _run("baseline.py", case, nomination, method, limit).split()[2:]
    return " ".join(outcome), float(seconds)
