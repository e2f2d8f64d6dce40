"""The storage problem on GasLib, in the shape of Tables 3 to 9 of Okumusoglu and Kocuk.

    python benchmarks/storage.py tables --networks 11 24 --methods certified hull
    python benchmarks/storage.py large --time-limit 120
    python benchmarks/storage.py against-minlp
    python benchmarks/storage.py scaling

Every run is a process of its own, so that its peak memory is known. Output is Markdown.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import pygasjl
from pygasjl.io.profiles import read_shape
from pygasjl.network.horizon import Timing
from pygasjl.network.reading import Reading
from pygasjl.network.storage_study import OBJECTIVES, study_of
from pygasjl.problems.storage import STORAGE
from pygasjl.problems.storage.model import build_storage

DATA = Path(os.environ.get("PYGASJL_DATA", Path(__file__).parents[2] / "shared" / "data"))
PROFILE = DATA / "power" / "gas-demand-24h.csv"
NETWORKS = {
    "11": ("GasLib-11", None),
    "24": ("GasLib-24", None),
    "40": ("GasLib-40", None),
    "134-warm": ("GasLib-134", "2015-08-23"),
    "134-mild": ("GasLib-134", "2015-05-24"),
    "134-cold": ("GasLib-134", "2016-02-10"),
}
_DRAWN = ("freezing_829", "mild_2502", "cold_2122", "cool_4140", "warm_626")  # by seed 0
LARGE = {"135": ("GasLib-135", None)} | {n: ("GasLib-582", f"nomination_{n}") for n in _DRAWN}


class Run(NamedTuple):
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    wall: float
    cpu: float
    megabytes: float

    @property
    def verdict(self) -> str:
        return self.status if self.gap is None else f"{100 * self.gap:.3f}"


def load(network: str) -> tuple[pygasjl.Case, str | None]:
    name, nomination = (NETWORKS | LARGE)[network]
    return pygasjl.read(DATA / "gaslib" / f"{name}.zip"), nomination


def solved(network: str, cpu_limit: float | None, options: dict[str, Any]) -> Run:
    """A `cpu_limit` goes to SCIP's own clock, so that a busy machine does not shorten it."""
    case, nomination = load(network)
    if cpu_limit is not None:
        limits = {"timing/clocktype": 1, "limits/time": cpu_limit}
        options = {**options, "time_limit": None, "solver_options": limits}
    start = time.process_time()
    result = pygasjl.storage(case, nomination, profile=PROFILE, **options)
    cpu = time.process_time() - start
    if result.objective is not None and not pygasjl.verify(case, result):
        raise RuntimeError(f"{network} {options}: the schedule does not verify")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    figures = (result.objective, result.bound, result.gap)
    return Run(result.status, *figures, result.seconds, cpu, megabytes)


def measured(network: str, cpu_limit: float | None = None, **options: Any) -> Run:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(solved, network, cpu_limit, options).result()


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    texts = ("-" if c is None else f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def tables(given: argparse.Namespace) -> None:
    figures = ("bound", "cost", "gap, %", "wall, s", "CPU, s", "MB")
    for network in given.networks or NETWORKS:
        print(f"\nGasLib-{network}")
        header("stress", "method", *(f"{g} {name}" for g in given.objectives for name in figures))
        for stress, method in product(given.stress, given.methods):
            cells: list[object] = []
            for objective in given.objectives:
                options = {"objective": objective, "stress": stress, "method": method}
                run = measured(network, time_limit=given.time_limit, **options)
                cells += [run.bound, run.objective, run.verdict, run.wall, run.cpu]
                cells.append(round(run.megabytes))
            row(stress, method, *cells)


def large(given: argparse.Namespace) -> None:
    header("network", "stress", "bound", "cost", "gap, %", "wall, s", "CPU, s", "MB")
    for network, stress in product(given.networks or LARGE, (0.5, 1.0)):
        run = measured(network, stress=stress, time_limit=given.time_limit, gap=0.01)
        figures = (run.bound, run.objective, run.verdict, run.wall, run.cpu)
        row(network, stress, *figures, round(run.megabytes))


def against_minlp(given: argparse.Namespace) -> None:
    """The global solver gets ten times the CPU seconds that the default method took."""
    header("network", "objective", "stress", "gap, %", "CPU, s", "minlp gap, %", "minlp CPU, s")
    for network, objective, stress in product(
        given.networks or ("11", "24"), given.objectives, given.stress
    ):
        options = {"objective": objective, "stress": stress}
        ours = measured(network, time_limit=given.time_limit, **options)
        theirs = measured(network, 10 * ours.cpu, method="minlp", **options)
        row(network, objective, stress, ours.verdict, ours.cpu, theirs.verdict, theirs.cpu)


def building(network: str, stress: float, periods: int) -> tuple[int, float]:
    """Variables and CPU seconds. A slow drift makes every period differ, so that none is reused."""
    case, nomination = load(network)
    profile = np.resize(read_shape(PROFILE), periods) * np.linspace(0.99, 1.01, periods)
    start = time.process_time()
    study = study_of(
        case,
        nomination,
        "g1",
        Reading(supply_scale=stress, demand_scale=stress),
        Timing(list(profile)),
    )
    model = build_storage(study, np.zeros(len(study.network.arcs), dtype=bool))
    return model.program.size, time.process_time() - start


def scaling(given: argparse.Namespace) -> None:
    figures = ("variables", "building, CPU s", "gap, %", "wall, s", "CPU, s", "MB")
    header("network", "stress", "periods", *figures)
    networks = given.networks or ("11", "24", "40", "134-cold")
    for network, stress, days in product(networks, given.stress, (1, 10)):
        run = measured(network, stress=stress, repeat=days, time_limit=given.time_limit)
        built = building(network, stress, 24 * days)
        row(
            network, stress, 24 * days, *built, run.verdict, run.wall, run.cpu, round(run.megabytes)
        )


def main() -> None:
    studies = {"tables": tables, "large": large, "against-minlp": against_minlp, "scaling": scaling}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=studies)
    parser.add_argument("--networks", nargs="+", choices=NETWORKS | LARGE)
    parser.add_argument("--stress", nargs="+", type=float, default=(0.1, 0.5, 1.0, 1.5))
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=("g1", "g3"))
    parser.add_argument("--methods", nargs="+", choices=STORAGE.methods, default=("certified",))
    parser.add_argument("--time-limit", type=float, default=100.0, help="seconds for each run")
    given = parser.parse_args()
    if not PROFILE.exists():
        sys.exit(f"skipped: the public data is not at {DATA}; set PYGASJL_DATA")
    studies[given.study](given)


if __name__ == "__main__":
    main()
