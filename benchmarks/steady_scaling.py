"""How the steady solve scales: with workers, and with the size of the network.

python benchmarks/steady_scaling.py workers [--count N]
python benchmarks/steady_scaling.py size [--copies N]
"""

import argparse
import random
import resource
import tempfile
import time
from dataclasses import replace

import numpy as np
from yardstick import gaslib, published

import pygasjl
from pygasjl.network.case import Case, Loaded
from pygasjl.network.decisions import DecisionGroup
from pygasjl.network.elements import Arcs
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.network.table import Table


def workers(count: int) -> None:
    case = pygasjl.read(gaslib("GasLib-4197"))
    names, seconds = random.Random(1).sample(case.nominations, count), []
    for number in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            rows = pygasjl.batch(case, folder, names, preset="lanl", workers=number, progress=False)
            seconds.append(time.perf_counter() - start)
            print(f"{number} at once: {rows['cpu_seconds'].sum():.1f} CPU s in the solves")
    one, two = seconds
    print(f"{count} nominations: one worker {one:.1f} s, two {two:.1f} s, ratio {one / two:.2f}")


def _merged(tables: list[Table]) -> Table:
    """The tables in one, each with its number before its ids."""
    renamed = []
    for copy, table in enumerate(tables):
        names = [c for c in ("id", "node", "from_node", "to_node") if c in table.schema()]
        renamed.append(replace(table, **{c: f"{copy}/" + getattr(table, c) for c in names}))
    return renamed[0].joined(*renamed[1:])


def _renamed(group: DecisionGroup, copy: int) -> DecisionGroup:
    decisions = [
        replace(d, settings=tuple(replace(s, arc=f"{copy}/{s.arc}") for s in d.settings))
        for d in group.decisions
    ]
    return DecisionGroup(f"{copy}/{group.id}", tuple(decisions))


def ring_of_copies(copies: int) -> Case:
    """Copies of GasLib-4197 under different nominations, joined at their largest entry."""
    case = pygasjl.read(gaslib("GasLib-4197"))
    network = case.network
    solvable = sorted(set(published("GasLib-4197-success")) & set(case.nominations))
    loads = [case.nomination(name) for name in random.Random(1).sample(solvable, copies)]
    hub = network.supplies.node[np.argmax(sum(load.supplies.flow_max for load in loads))]
    line = {"kind": "pipe", "length": 1e5, "diameter": 0.6, "roughness": 1e-5}
    ring = [
        {
            "id": f"ring_{k}",
            "from_node": f"{k}/{hub}",
            "to_node": f"{(k + 1) % copies}/{hub}",
            **line,
        }
        for k in range(copies)
    ]
    large = Network(
        _merged([network.nodes] * copies),
        _merged([network.arcs] * copies).joined(Arcs.from_rows(ring)),
        _merged([load.supplies for load in loads]),
        _merged([load.demands for load in loads]),
        network.gas,
        tuple(_renamed(group, k) for k in range(copies) for group in network.groups),
    ).validated()
    return Case("ring", large, {"ring": Loaded(Nomination.of(large, "ring"))}, "ring")


def size(copies: int, limit: float) -> None:
    case = ring_of_copies(copies)
    start = time.process_time()
    result = pygasjl.solve(case, preset="lanl", time_limit=limit)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(
        case,
        result,
        f"{result.seconds:.1f} s, {time.process_time() - start:.1f} CPU s, {peak:.0f} MB",
        sep="\n",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("workers", "size"))
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=600)
    arguments = parser.parse_args()
    if arguments.what == "workers":
        workers(arguments.count)
    else:
        size(arguments.copies, arguments.time_limit)
