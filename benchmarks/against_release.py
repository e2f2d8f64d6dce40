"""This checkout against another one, in CPU seconds, by turns so that both meet the same noise.

    git worktree add ../release COMMIT
    python benchmarks/against_release.py ../release GasLib-582 --sample 200

Each nomination is solved afresh with `--preset lanl`, timed from the loaded network to the result.
"""

import argparse
import os
import random
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

from yardstick import gaslib

import pygasjl

_SERVE = """
import sys, time, warnings, pygasjl
warnings.simplefilter("ignore")
case = pygasjl.read(sys.argv[1])
for line in sys.stdin:
    start = time.process_time()
    result = pygasjl.solve(case, line.strip(), preset="lanl")
    print(time.process_time() - start, result.status, flush=True)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("network")
    parser.add_argument("--sample", type=int, default=100)
    arguments = parser.parse_args()

    path = gaslib(arguments.network).resolve()
    names = random.Random(1).sample(pygasjl.read(path).nominations, arguments.sample)
    solvers = [
        subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE, path],
            env={**os.environ, "PYTHONPATH": str(checkout)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for checkout in (Path(__file__).parents[1], arguments.other)
    ]

    def ask(solver: subprocess.Popen[str], name: str) -> tuple[float, str]:
        print(name, file=solver.stdin, flush=True)
        seconds, status = solver.stdout.readline().split()
        return float(seconds), status

    ours, theirs = [], []
    for name in [names[0], *names]:  # the first solve also pays for the imports
        (mine, status), (other, other_status) = (ask(solver, name) for solver in solvers)
        ours.append(mine)
        theirs.append(other)
        if status != other_status:
            print(f"{name}: {status}, but {other_status} there")
    for what, mean in (("geometric mean", geometric_mean), ("total", sum)):
        here, there = mean(ours[1:]), mean(theirs[1:])
        print(f"{what}: {here:.3f} s here, {there:.3f} s there; ratio {here / there:.2f}")


if __name__ == "__main__":
    main()
