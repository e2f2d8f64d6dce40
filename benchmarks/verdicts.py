"""The long hunt for false verdicts, on the generated cases of tests/hunt.

    python benchmarks/verdicts.py steady --count 20000 [--first SEED] [--workers N]

It uses only the public interface, so with PYTHONPATH set to another checkout it tries that one.
Exits with 1 if a verdict is false or a solve fails.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from hunt.planted import PROBLEMS
from hunt.trials import TRIALS, Trial, configurations_trial, machines_trial

MIX = ["planted"] * 14 + ["unchanged"] * 5 + ["enumerated"]


def trial(
    problem: str, machines: bool, options: dict[str, str], seed: int
) -> tuple[str, int, Trial]:
    kind = "machines" if machines else MIX[seed % len(MIX)]
    try:
        if machines and problem == "steady" and seed % 10 == 0:
            return "configurations", seed, configurations_trial(seed)
        if machines:
            return kind, seed, machines_trial(problem, seed, **options)
        return kind, seed, TRIALS[kind](problem, seed, **options)
    except Exception as error:
        return kind, seed, Trial("error", repr(error))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--method", help="default: the problem's own")
    parser.add_argument("--machines", action="store_true", help="with maps and ratings")
    arguments = parser.parse_args()

    options = {"method": arguments.method} if arguments.method else {}
    seeds = range(arguments.first, arguments.first + arguments.count)
    statuses, faults, start = Counter[str](), 0, time.perf_counter()
    with ProcessPoolExecutor(arguments.workers) as pool:
        work = partial(trial, arguments.problem, arguments.machines, options)
        for kind, seed, (status, fault) in pool.map(work, seeds, chunksize=10):
            statuses[status] += 1
            faults += bool(fault)
            if (
                fault
                or status == "unknown"
                or (status, arguments.problem) == ("feasible", "steady")
            ):
                print(f"{kind} {seed}: {f'FAULT {fault}' if fault else status}", flush=True)
    settled = (statuses["optimal"] + statuses["infeasible"]) / len(seeds)
    print(f"{arguments.problem}: {faults} faults in {len(seeds)} cases; {settled:.2%} settled")
    print(f"{dict(statuses)} in {time.perf_counter() - start:.0f} s")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
