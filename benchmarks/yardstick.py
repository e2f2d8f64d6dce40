"""The public data, and the independent checker and baseline, if they lie beside it.

Without those, pygasjl's own `verify` and `minlp` stand in, and the output says so.
"""

import csv
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Iterable
from pathlib import Path

import pygasjl

DATA = Path(os.environ.get("PYGASJL_DATA", Path(__file__).parents[2] / "shared" / "data"))
SCRIPTS = DATA.parent / "yardstick"

warnings.simplefilter("ignore", pygasjl.InputWarning)


def gaslib(network: str) -> Path:
    for path in (DATA / "gaslib" / f"{network}.zip", DATA / "gaslib" / network):
        if path.exists():
            return path
    sys.exit(f"{path} is missing, also as a zip; docs/data.md says where to get it")


def reference() -> list[dict[str, str]]:
    """Known statuses and optima. The table is not public."""
    if not (path := DATA / "reference.csv").exists():
        sys.exit(f"{path} is missing; take a sample of nominations instead")
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def published(table: str) -> list[str]:
    """The nominations in one of the paper's lists."""
    if not (DATA / "published" / f"{table}.csv").exists():
        sys.exit(f"published/{table}.csv is missing; docs/data.md says where to get it")
    with (DATA / "published" / f"{table}.csv").open(newline="") as stream:
        return [row[0] for row in csv.reader(stream) if row[0] != "case"]


def _run(script: str, *arguments: object) -> str:
    command = [sys.executable, "-B", str(SCRIPTS / script), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if "Traceback" in done.stderr or (done.stderr and not done.stdout):  # SCIP also warns there
        sys.exit(f"{script} failed:\n{done.stderr}")
    return done.stdout


def check(case: Path, results: Iterable[Path], checker: str = "check.py") -> str:
    """How many of these result files the checker accepts, and the faults of the rest."""
    paths = list(results)
    if not (SCRIPTS / checker).exists():
        loaded = pygasjl.read(case)
        held = sum(bool(pygasjl.verify(loaded, path)) for path in paths)
        return f"no independent checker; pygasjl's own verify accepts {held} of {len(paths)}"
    lines = _run(checker, case, *paths).splitlines() if paths else []
    faults = [line for line in lines if not line.endswith(" holds")]
    return "\n".join([f"the checker accepts {len(lines) - len(faults)} of {len(paths)}", *faults])


def baseline(case: Path, nomination: str, method: str, limit: float) -> tuple[str, float]:
    """Its status and cost, and the CPU seconds inside its solver."""
    if not (SCRIPTS / "baseline.py").exists():
        loaded, start = pygasjl.read(case), time.process_time()
        own = pygasjl.solve(loaded, nomination, preset="lanl", method=method, time_limit=limit)
        return f"(pygasjl's own {method}) {own.status} {own.objective}", time.process_time() - start
    *outcome, _, seconds = _run("baseline.py", case, nomination, method, limit).split()[2:]
    return " ".join(outcome), float(seconds)
