"""Cold and warm times of the Julia engine, beside the embedded one, as CPU (wall) seconds.

    python benchmarks/julia_times.py [--compile]

Cold is the whole command in a new process. Warm is a repeated call in this one, with the case read.
`--compile` also times the first start after an installation, in an empty depot.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from yardstick import gaslib

import pygasjl

RUNS = [
    ("GasLib-11", None, "lr"),
    ("GasLib-582", "nomination_cold_5", "lr"),
    ("GasLib-582", "nomination_cold_5", "certified"),
    ("GasLib-4197", "nomination_mild_0006", "lr"),
]


def timed(work: Callable[[], Any]) -> tuple[str, Any]:
    cpu, wall = sum(os.times()[:4]), time.perf_counter()
    answer = work()
    return f"{sum(os.times()[:4]) - cpu:.2f} ({time.perf_counter() - wall:.2f})", answer


def cold(engine: str, **environment: str) -> str:
    command = [sys.executable, "-m", "pygasjl", "solve", str(gaslib("GasLib-11"))]
    command += ["--preset", "lanl", "--method", "lr", "--engine", engine]
    run = partial(subprocess.run, check=True, capture_output=True, env=os.environ | environment)
    return timed(partial(run, command))[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compile", action="store_true")
    if parser.parse_args().compile:
        with TemporaryDirectory() as depot:
            others = os.environ.get("JULIA_DEPOT_PATH", f"{Path.home() / '.julia'}{os.pathsep}")
            print("first start:", cold("julia", JULIA_DEPOT_PATH=depot + os.pathsep + others))
    for method in ("lr", "certified"):
        warming = pygasjl.solve(gaslib("GasLib-11"), preset="lanl", method=method, engine="julia")
    print(warming.versions)
    print(f"cold, GasLib-11, lr: julia {cold('julia')}, embedded {cold('embedded')}", flush=True)
    for network, nomination, method in RUNS:
        case, figures = pygasjl.read(gaslib(network)), []
        options = {"preset": "lanl", "method": method}
        if method == "lr":
            builds = [
                timed(partial(pygasjl.jump_model, case, nomination, **options))[0] for _ in range(3)
            ]
            figures.append(f"marshal and build {', '.join(builds)}")
        for engine in ("julia", "embedded"):
            seconds, result = timed(
                partial(pygasjl.solve, case, nomination, engine=engine, **options)
            )
            figures.append(f"{engine} {seconds}, bound {result.bound:.5f}")
        print(f"warm, {network}, {method}: {'; '.join(figures)}", flush=True)


if __name__ == "__main__":
    main()
