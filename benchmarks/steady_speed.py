"""`certified` against the plain baseline, in CPU seconds, one nomination at a time.

    python benchmarks/steady_speed.py GasLib-582 minlp [--sample N | -n NAME]
    python benchmarks/steady_speed.py GasLib-4197 lr --sample 10

By default it takes the network's rows of the reference table. Ours is timed from the loaded
network to the verified point, with no setting remembered from other nominations. The baseline is
timed only inside its solver. The two take turns, so that both meet the same noise.
"""

import argparse
import random
import resource
import time
from statistics import geometric_mean

from yardstick import baseline, gaslib, reference

import pygasjl

_TURN = 10  # nominations; a solve that follows a pause runs on a cold core


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network")
    parser.add_argument("method", choices=("minlp", "lr"))
    parser.add_argument("-n", "--nomination", action="append")
    parser.add_argument("--sample", type=int, help="this many of all the network's nominations")
    parser.add_argument("--limit", type=float, default=1000, help="the baseline's time limit")
    arguments = parser.parse_args()
    path = gaslib(arguments.network)
    case = pygasjl.read(path)
    if arguments.sample:
        names = random.Random(1).sample(case.nominations, arguments.sample)
    else:
        names = arguments.nomination or [
            r["nomination"] for r in reference() if r["network"] == arguments.network
        ]
    pygasjl.solve(case, names[-1], preset="lanl")  # pays for the imports, which neither side counts
    ours, theirs = [], []
    for first in range(0, len(names), _TURN):
        turn, results = names[first : first + _TURN], []
        for name in turn:
            start = time.process_time()
            results.append(pygasjl.solve(case, name, preset="lanl"))
            ours.append(time.process_time() - start)
        for name, result, own in zip(turn, results, ours[first:], strict=True):
            outcome, seconds = baseline(path, name, arguments.method, arguments.limit)
            theirs.append(max(seconds, 0.001))
            print(
                f"{name}: {result.status} {result.objective} in {own:.3f} s; "
                f"baseline {outcome} in {seconds:.3f} s",
                flush=True,
            )
    mean, other = geometric_mean(ours), geometric_mean(theirs)
    print(
        f"geometric means of {len(names)}: {mean:.3f} s and {other:.3f} s, "
        f"{other / mean:.1f} times faster"
    )
    print(f"faster on {sum(a < b for a, b in zip(ours, theirs, strict=True))} of {len(names)}")
    print(f"our peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


if __name__ == "__main__":
    main()
