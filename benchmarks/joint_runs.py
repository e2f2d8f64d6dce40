"""One solve of a joint case in a process of its own, so that its peak memory is known."""

import json
import logging
import multiprocessing
import resource
import runpy
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from yardstick import DATA, SCRIPTS

import pygasjl
from pygasjl.network.horizon import Horizon

EXAMPLES = Path(__file__).parents[1] / "examples"


class Run(NamedTuple):
    result: pygasjl.Result
    cpu: float
    points: list[tuple[float, float]]  # the CPU time and the cost of each new best point
    megabytes: float
    relaxed: float | None  # the CPU time at which the phase with free binaries ended
    checker: str  # what the independent one says

    @property
    def cpu_to_point(self):
        return self.points[-1][0] if self.points else None

    def cpu_to_good(self, enough):
        return next(cpu for cpu, cost in self.points if cost <= enough)

    @property
    def effort(self):
        return f"{self.cpu:.1f} ({self.result.seconds:.0f})"


def case_files(folder):
    """The examples, and the public systems if their data is there."""
    files = {path.stem: path for path in EXAMPLES.glob("*.yaml")}
    if (DATA / "power").is_dir():
        warnings.simplefilter("ignore", pygasjl.InputWarning)
        write_cases = runpy.run_path(str(EXAMPLES / "power_cases.py"))["write_cases"]
        files |= write_cases((DATA / "power").resolve(), Path(folder).resolve())
    return files


def _solve(problem, path, options):
    warnings.simplefilter("ignore", pygasjl.InputWarning)
    solve, case, points, relaxed = getattr(pygasjl, problem), pygasjl.read(path), [], [None]

    def note_points(record):
        if "point from" in record.getMessage():
            cost = float(record.getMessage().partition("cost")[2].split()[0])
            points.append((time.process_time() - start, cost))
        elif record.getMessage().endswith(("relaxed", "continuous")):
            relaxed.append(time.process_time() - start)

    logging.getLogger("pygasjl").setLevel(logging.INFO)
    logging.getLogger("pygasjl").addFilter(note_points)
    start = time.process_time()
    result = solve(case, **options)
    cpu = time.process_time() - start
    if result.status in ("optimal", "feasible") and not pygasjl.verify(case, result):
        raise RuntimeError(f"{path} {options}: the schedule does not verify")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1 << (20 if sys.platform == "darwin" else 10))
    return Run(result, cpu, points, megabytes, relaxed[-1], _second_opinion(case, result))


def _second_opinion(case, result):
    script = SCRIPTS / "schedule.py"
    if (
        not script.exists()
        or result.status not in ("optimal", "feasible")
        or len(case.nominations) > 1
    ):
        return "not asked"
    with tempfile.TemporaryDirectory() as folder:
        pygasjl.convert(case, whole := Path(folder) / "case.yaml")
        result.save(saved := Path(folder) / "result.json")
        faults = runpy.run_path(str(script))["faults"](whole, json.loads(saved.read_text()))
    return "; ".join(faults[:2]) or "accepted"


def run(problem, path, **options):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve, problem, path, options).result()


def heading(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def figure(value, style):
    return "none" if value is None else format(value, style)


def with_unequal_days(path, periods, folder):
    """Each profile is repeated, and scaled each day by a factor of its own from 0.85 to 1.1.

    No profile that stays below 1 is lifted above it, since it may be a share of a capacity.
    """
    document, random = yaml.safe_load(path.read_text()), np.random.default_rng(0)
    horizon = document["horizon"]
    for name, day in pygasjl.read(path).section(Horizon).profiles.items():
        factors = random.uniform(0.85, 1.1, (periods // len(day) + 1, 1))
        values = (factors * day).ravel()[:periods].clip(max=1 if max(day) <= 1 else None)
        horizon["profiles"][name] = values.tolist()
    horizon["periods"] = periods
    longer = Path(folder) / f"{path.stem}-{periods}.yaml"
    longer.write_text(yaml.safe_dump(document))
    return longer
