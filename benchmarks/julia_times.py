"""Cold and warm times of the Julia engine, beside the embedded one, as CPU (wall) seconds.

    python benchmarks/julia_times.py

Cold is the whole command in a new process. Warm is a repeated call in this one, with the case read.
Right after an installation, the first command also compiles the Julia core.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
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


def cold(engine: str) -> str:
    command = [sys.executable, "-m", "pygasjl", "solve", str(gaslib("GasLib-11"))]
    command += ["--preset", "lanl", "--method", "lr", "--engine", engine]
    return timed(partial(subprocess.run, command, check=True, capture_output=True))[0]


def main() -> None:
    print("first command:", cold("julia"), flush=True)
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
