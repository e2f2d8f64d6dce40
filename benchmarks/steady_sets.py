"""Solve whole sets of steady nominations as a batch, and have the points checked independently.

python benchmarks/steady_sets.py SET [SET ...] [--workers N] [--seed S]
"""

import argparse
import random
import tempfile
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from lxml import etree
from yardstick import check, gaslib, published, reference

import pygasjl

CHECKED = 100  # points from each set, except the reference, of which all are checked


@dataclass
class Bench:
    folder: Path
    workers: int
    seed: int
    count: int | None = None  # in place of the size of a set with machines

    def solve(
        self,
        case: Path,
        names: list[str] | None,
        limit: float,
        preset: str | None = "lanl",
        checked: int = CHECKED,
        **options: Any,
    ) -> pd.DataFrame:
        output, start = Path(tempfile.mkdtemp(dir=self.folder)), time.perf_counter()
        rows = pygasjl.batch(
            case,
            output,
            names,
            preset=preset,
            time_limit=limit,
            workers=self.workers,
            progress=False,
            **options,
        )
        cpu = rows["cpu_seconds"]
        print(
            f"{case.name}: {rows['status'].value_counts().to_dict()} "
            f"in {time.perf_counter() - start:.1f} s; "
            f"CPU seconds each: median {cpu.median():.3f}, mean {cpu.mean():.3f}, "
            f"most {cpu.max():.2f}; "
            f"longest {rows['seconds'].max():.1f} s; peak {rows['peak_bytes'].max() / 1e6:.0f} MB"
        )
        rows = rows.set_index("nomination") if "nomination" in rows else rows
        for name, row in rows[~rows["status"].isin(["optimal", "infeasible"])].iterrows():
            print(f"  open: {name} {row['status']} gap {row['gap']}")
        points = sorted(rows.index[rows["status"].isin(["optimal", "feasible"])])
        if preset:
            sample = self.sample(points, checked)
            print(" ", check(case, [output / f"{name}.json" for name in sample]), flush=True)
        elif options.get("machines", True):
            files = [output / f"{name}.json" for name in points]
            print(" ", check(case, files, "stations.py"), flush=True)
        return rows

    def sample(self, names: list[str], count: int) -> list[str]:
        return random.Random(self.seed).sample(names, min(count, len(names)))


def reference_rows(bench: Bench) -> None:
    expected = pd.DataFrame(reference()).set_index("nomination")
    for network, wanted in expected.groupby("network"):
        rows = bench.solve(gaslib(str(network)), list(wanted.index), 60, checked=len(wanted)).loc[
            wanted.index
        ]
        error = (rows["objective"] / pd.to_numeric(wanted["optimum"]) - 1).abs()
        wrong = (rows["status"] != wanted["status"]) | (error > 2e-4)
        print(f"  {(~wrong).sum()} of {len(wanted)} as in the reference, within {error.max():.1e}")
        for name in wanted.index[wrong]:
            print(f"  differs: {name} {rows.loc[name, 'status']} {rows.loc[name, 'objective']}")


def _available(table: str) -> list[str]:
    shipped = set(pygasjl.read(gaslib("GasLib-4197")).nominations)
    return [name for name in published(f"GasLib-4197-{table}") if name in shipped]


def infeasible_4197(bench: Bench) -> None:
    rows = bench.solve(gaslib("GasLib-4197"), _available("minlp-infeasible"), 120)
    print(
        "  published as infeasible, but with a verified point:",
        *rows.index[rows["objective"].notna()],
    )


def congested(bench: Bench) -> None:
    """GasLib-582 with entries times 4 to 6 and exits times 1 to 1.5, written as files.

    Markets in which the paper's relaxation is already tight are no test, so they are passed over.
    """
    rng, folder = random.Random(bench.seed), bench.folder / "congested-582"
    folder.mkdir()
    case, kept = pygasjl.read(gaslib("GasLib-582")), 0
    with zipfile.ZipFile(gaslib("GasLib-582")) as archive:
        members = {Path(name).name: name for name in archive.namelist()}
        for name, member in members.items():
            if name.endswith((".net", ".cdf")):
                (folder / name).write_bytes(archive.read(member))
        for name in bench.sample(case.nominations, len(case.nominations)):
            factor = {"entry": rng.uniform(4, 6), "exit": rng.uniform(1, 1.5)}
            options = {
                "preset": "lanl",
                "supply_scale": factor["entry"],
                "demand_scale": factor["exit"],
            }
            loose = pygasjl.solve(case, name, method="lr", **options)
            rough = pygasjl.solve(case, name, gap=0.005, time_limit=10, **options)
            if loose.bound is None or (rough.objective or float("inf")) < 1.005 * loose.bound:
                continue
            tree = etree.fromstring(archive.read(members[f"{name}.scn"]))
            for flow in tree.iter("{*}flow"):
                flow.set(
                    "value", repr(float(flow.get("value")) * factor[flow.getparent().get("type")])
                )
            (folder / f"{name}.scn").write_bytes(etree.tostring(tree))
            if (kept := kept + 1) == 20:
                break
    bench.solve(folder, None, 60)


def as_the_files_say(bench: Bench) -> None:
    for size, count in ((11, 1), (24, 1), (40, 1), (135, 1), (134, 200), (582, 200), (4197, 40)):
        path = gaslib(f"GasLib-{size}")
        names = bench.sample(pygasjl.read(path).nominations, count)
        bench.solve(path, names, 60, preset=None, machines=False)


def with_machines(size: int, count: int, limit: float, bench: Bench) -> None:
    path = gaslib(f"GasLib-{size}")
    names = bench.sample(pygasjl.read(path).nominations, bench.count or count)
    status = bench.solve(path, names, limit, preset=None)["status"]
    refused = list(status.index[status == "infeasible"])
    if refused:  # a point with machines is one without them, so only these verdicts can change
        without = bench.solve(path, refused, limit, preset=None, machines=False)["status"]
        print(f"  the machines change {(without == 'optimal').sum()} verdicts")


def least_fuel(bench: Bench) -> None:
    path = gaslib("GasLib-582")
    names = bench.sample(pygasjl.read(path).nominations, bench.count or 50)
    rows = bench.solve(path, names, 60, preset=None, objective="fuel", gap=0.02)
    gaps = rows["gap"][rows["status"] != "infeasible"].astype(float).fillna(1.0)
    print(f"  median gap {gaps.median():.2%}, counting one without a point as 100%")


SETS: dict[str, Callable[[Bench], object]] = {
    "reference": reference_rows,
    "134": lambda bench: bench.solve(gaslib("GasLib-134"), None, 60),
    "582": lambda bench: bench.solve(gaslib("GasLib-582"), None, 60),
    "4197": lambda bench: bench.solve(gaslib("GasLib-4197"), None, 60),
    "4197-infeasible": infeasible_4197,
    "congested": congested,
    "default": as_the_files_say,
    **{f"machines-{size}": partial(with_machines, size, 1, 120) for size in (11, 24, 40, 135)},
    "machines-582": partial(with_machines, 582, 400, 30),
    "machines-4197": partial(with_machines, 4197, 60, 120),
    "fuel": least_fuel,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=SETS)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, help="a smaller sample, for the sets with machines")
    arguments = parser.parse_args()
    for chosen in arguments.sets:
        print(f"== {chosen}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            SETS[chosen](Bench(Path(scratch), arguments.workers, arguments.seed, arguments.count))
