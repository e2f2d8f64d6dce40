"""How the steady solve scales: with workers, with the size of the network, and on meshes.

python benchmarks/steady_scaling.py workers [--count N]
python benchmarks/steady_scaling.py size [--copies N]
python benchmarks/steady_scaling.py gaslib-2607 [--machines]
python benchmarks/steady_scaling.py meshed [--count N] [--first SEED]
"""

import argparse
import random
import resource
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean

import numpy as np
from yardstick import gaslib, published

import pygasjl
from pygasjl.network.case import Case, Loaded
from pygasjl.network.decisions import DecisionGroup
from pygasjl.network.elements import Arcs
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.network.table import Table

sys.path.append(str(Path(__file__).parents[1] / "tests"))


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


def ring_of_copies(case: Case, names: list[str]) -> Case:
    """Copies of a network under these nominations, joined at their largest entry."""
    network, loads, copies = case.network, [case.nomination(name) for name in names], len(names)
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


def _timed(label: object, case: Case, *nomination: str, **options: object) -> tuple[str, float]:
    start = time.process_time()
    result = pygasjl.solve(case, *nomination, **options)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    holds = result.objective is not None and bool(pygasjl.verify(case, result))
    print(
        f"{label}: {result.status}, gap {result.gap}, verified {holds}; {result.seconds:.1f} s, "
        f"{seconds:.1f} CPU s, peak so far {peak:.0f} MB; {result.message}",
        flush=True,
    )
    return result.status, seconds


def size(copies: int, limit: float) -> None:
    """Each copy alone is read afresh, so that it does the same work on its network as the ring."""
    case = pygasjl.read(gaslib("GasLib-4197"))
    solvable = sorted(set(published("GasLib-4197-success")) & set(case.nominations))
    names = random.Random(1).sample(solvable, copies)
    alone = [_timed(n, pygasjl.read(gaslib("GasLib-4197")), n, preset="lanl")[1] for n in names]
    ring = _timed("ring", ring_of_copies(case, names), preset="lanl", time_limit=limit)[1]
    print(f"the ring takes {ring / mean(alone):.1f} times as long as the mean copy")


def gaslib_2607(machines: bool, limit: float) -> None:
    case = pygasjl.read(gaslib("GasLib-2607"))
    for stress in (0.5, 0.75, 1.0):
        _timed(stress, case, stress=stress, machines=machines, time_limit=limit)


def meshes(first: int, count: int) -> None:
    """From 300 to 3,000 nodes in equal steps. A gap of 10% ends the search soon after a point."""
    from hunt.meshed import meshed
    from hunt.trials import write

    found = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed, nodes in enumerate(np.linspace(300, 3000, count).astype(int), first):
            case = pygasjl.read(write(meshed(seed, nodes)[0], Path(folder, "mesh.yaml")))
            status = _timed(f"{nodes} nodes", case, gap=0.1, time_limit=60)[0]
            found += status in ("optimal", "feasible")
    print(f"{found} of {count} have a verified point")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("workers", "size", "gaslib-2607", "meshed"))
    parser.add_argument("--count", type=int)
    parser.add_argument("--first", type=int, default=100)
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--machines", action="store_true")
    parser.add_argument("--time-limit", type=float, default=300)
    arguments = parser.parse_args()
    if arguments.what == "workers":
        workers(arguments.count or 300)
    elif arguments.what == "size":
        size(arguments.copies, arguments.time_limit)
    elif arguments.what == "meshed":
        meshes(arguments.first, arguments.count or 30)
    else:
        gaslib_2607(arguments.machines, arguments.time_limit)
