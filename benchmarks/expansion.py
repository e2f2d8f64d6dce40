"""Tables 9 and 12 to 15 of Borraz-Sanchez et al. (2016), beside time-limited runs here.

    python benchmarks/expansion.py 9 12 --methods certified misoc
    python benchmarks/expansion.py 12 13 --methods certified minlp --limit 60
    python benchmarks/expansion.py 13 14 --only F-75 G-100 --limit 600

Table 15 is run without the integer cuts. Our times are CPU seconds after reading, with wall seconds
in brackets; the limit is on wall seconds. The paper's are from CPLEX and SCIP on 12 cores.
"""

import argparse
import os
import time
from pathlib import Path
from statistics import geometric_mean

from belgian_design import design_case

import pygasjl

DATA = Path(os.environ.get("PYGASJL_DATA", Path(__file__).parents[2] / "shared" / "data"))
NETWORKS = {"E": "gaslib-40-", "F": "gaslib-135-", "G": "gaslib-582-"}

# A case, then the seconds and the value of MINLP, PLA and MISOCP; in Table 15, of MISOCP alone.
# "<" marks an upper bound and ">" a lower one; "inf" is infeasible and "?" unknown.
PUBLISHED = {
    9: """
        A 0.02 0 0.6 0 0.03 0
        A1 0.06 144 0.7 144 0.05 144
        A2 0.06 1687 1.4 187 0.1 1687
        A3 0.06 1780 1.9 280 0.06 1780
        B1 1.89 11181 1089 10353 0.3 11181
        B2 3.17 11181 1781 10361 0.6 11181
        B3 3.53 11181 1538 10352 0.6 11181
        B4 3.82 11181 1570 10352 0.3 11181""",
    12: """
        E 1.6 0 10.2 0 0.2 0
        E-5 6.3 11.92 23.5 0 0.7 11.92
        E-10 6.8 32.83 20.6 0 0.4 32.83
        E-25 5.6 41.08 30.9 32.8 0.6 41.08
        E-50 8.1 156.06 11.5 32.8 0.9 156.06
        E-75 12.0 333.01 21.8 121.1 0.7 333.00
        E-100 12.1 551.64 17.5 122.37 0.8 551.64
        E-125 2.2 inf 33.0 256.22 0.4 inf
        E-150 0.8 inf 27.6 inf 0.3 inf""",
    13: """
        F 0.85 0 136.3 0 1.3 0
        F-5 101.8 0 120.0 0 1.0 0
        F-10 36707.3 15.04 125.8 0 2.4 >0
        F-25 457.9 60.4 124.4 0 4.4 60.4
        F-50 86962.9 <182.7 166.7 60.4 7.6 95.3
        F-75 86933.9 ? 119.8 60.4 40.5 >451.5
        F-100 87334.2 ? 119.5 149.6 104.6 >1234.2
        F-125 6.8 inf 125.7 149.6 1.8 inf
        F-150 3.4 inf 206.7 486.0 1.1 inf
        F-200 0.4 inf 11.6 inf 0.4 inf""",
    14: """
        G 86400 ? 62012.9 6.87 2.7 0
        G-5 86400 ? 29655.1 2.78 4.4 0
        G-10 86400 ? 86400 4.65 21.1 0
        G-25 86400 ? 2153.2 8.65 40.9 0
        G-50 86400 ? 3670.2 inf 164.0 14.93
        G-75 86400 ? 0.21 inf 86402.1 <111.99
        G-100 86400 ? 5.31 inf 86401.6 <332.53
        G-125 86400 ? 5.31 inf 86402.4 <524.82
        G-150 86400 ? 5.29 inf 53321.3 590.84
        G-200 86400 ? 5.02 inf 16.7 inf
        G-300 4.4 inf 0.12 inf 0.9 inf""",
    15: """
        E 0.9 0
        E-5 1.8 11.92
        E-10 2.7 32.83
        E-25 3.2 41.08
        E-50 8.5 156.06
        E-75 6.7 333.01
        E-100 3.8 551.64
        E-125 1.8 inf
        E-150 1.0 inf
        F 3310.9 0
        F-5 83.5 0
        F-10 120.7 >0
        F-25 86419.5 <60.44
        F-50 17693.1 95.32
        F-75 86409.9 451.59
        F-100 86404.5 1234.23
        F-125 90.9 inf
        F-150 7.5 inf
        F-200 2.0 inf
        G 242.2 0
        G-5 14.2 0
        G-10 301.5 0
        G-25 86400.3 ?
        G-50 8271.05 14.93
        G-75 86404.4 <111.99
        G-100 87193.1 <332.32
        G-125 86401.8 <524.82
        G-150 86408.9 >245.80
        G-200 13318.6 inf
        G-300 3.0 inf""",
}


def load(name: str) -> pygasjl.Case | None:
    """None for A, which has no public file."""
    if name.startswith("B"):
        return design_case(int(name[1]))
    path = DATA / "matgas" / f"{NETWORKS.get(name[0], '')}{name}.m"
    return None if name == "A" else pygasjl.read(path)


def value(result: pygasjl.Result) -> str:
    if result.status in ("optimal", "approximate"):
        return f"{result.objective:.2f}"
    if result.status == "infeasible":
        return "inf"
    bound = "?" if result.bound is None else f">{result.bound:.2f}"
    return f"<{result.objective:.2f} {bound}" if result.status == "feasible" else bound


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", type=int, default=list(PUBLISHED))
    parser.add_argument("--methods", nargs="+", default=["certified", "minlp", "pla", "misoc"])
    parser.add_argument("--only", nargs="+", metavar="CASE")
    parser.add_argument("--limit", type=float, default=120, help="seconds for each run")
    arguments = parser.parse_args()
    if not set(arguments.tables) <= set(PUBLISHED):
        parser.error(f"the tables are {', '.join(map(str, PUBLISHED))}")
    ratios = []
    for table in arguments.tables:
        theirs = ["MISOCP"] if table == 15 else ["MINLP", "PLA", "MISOCP"]
        header = ["Case", *(f"paper's {name}" for name in theirs), *arguments.methods]
        print(f"\nTable {table}\n\n| {' | '.join(header)} |\n{'| --- ' * len(header)}|")
        for name, *figures in map(str.split, PUBLISHED[table].strip().splitlines()):
            if arguments.only and name not in arguments.only:
                continue
            cells = [f"{v} in {s} s" for s, v in zip(figures[::2], figures[1::2], strict=True)]
            case, seconds = load(name), {}
            for method in arguments.methods:
                if case is None:
                    cells.append("no file")
                    continue
                start = time.process_time()
                result = pygasjl.expand(
                    case, method=method, cuts=table != 15, time_limit=arguments.limit
                )
                seconds[method] = time.process_time() - start
                cells.append(f"{value(result)} in {seconds[method]:.2f} s ({result.seconds:.1f})")
            if seconds.keys() >= {"certified", "minlp"}:
                ratios.append(seconds["minlp"] / seconds["certified"])
            print(f"| {' | '.join([name, *cells])} |", flush=True)
    if ratios:
        mean = geometric_mean(ratios)
        print(f"\nminlp / certified, geometric mean of {len(ratios)} CPU times: {mean:.1f}")


if __name__ == "__main__":
    main()
