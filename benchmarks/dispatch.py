"""Joint dispatch, in the shape of Tables II to VII of Mhanna, Saedi and Mancarella.

    python benchmarks/dispatch.py algorithms     # nlp, slp and smilp, warm and cold
    python benchmarks/dispatch.py relaxations    # polyhedral and micp
    python benchmarks/dispatch.py against-nlp    # the paper's first phase, and Ipopt in its place
    python benchmarks/dispatch.py against-minlp --cases gaslib40-ieee24 --cpu-limit 1800
    python benchmarks/dispatch.py against-release --checkout ../release
    python benchmarks/dispatch.py scaling --cases dispatch --gap 0.003
    python benchmarks/dispatch.py gaslib-582

Output is Markdown. Times are CPU seconds, with wall seconds in brackets.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from joint_runs import case_files, figure, heading, row, run, with_unequal_days
from yardstick import DATA, gaslib

import pygasjl

CASES = ("dispatch", "three-bus", "gaslib11-case5", "belgian-ieee14", "gaslib40-ieee24")
AS_GOOD = 1e-4
_TIMED = """
import sys, time, warnings, pygasjl
warnings.simplefilter("ignore")
case, dispatch = pygasjl.read(sys.argv[1]), pygasjl.dispatch
start = time.process_time()
result = dispatch(case, gap=float(sys.argv[2]))
print(time.process_time() - start, result.gap)
"""


_FIRST = ("relaxed", "continuous")  # the phases with free binaries


def scip_limits(cpu_limit):
    """On SCIP's CPU clock, so that a busy machine does not shorten the run."""
    return {"timing/clocktype": 1, "limits/time": cpu_limit}


def algorithms(files, arguments):
    names = ("Case", "Method", "Start", "Phase I cost", "Cost", "Gap", "Residual", "Iterations")
    heading(*names, "To the point", "In all", "MB", "Checker")
    for name, path in files.items():
        for method, start in (variant.split("-") for variant in arguments.variants):
            options = {"gap": arguments.gap, "time_limit": arguments.time_limit}
            done = run("dispatch", path, method=method, start=start, **options)
            result, history = done.result, done.result.details.get("history", [])
            relaxed = [h for h in history if h["phase"] in ("relaxed", "continuous")]
            row(
                *(name, method, start, figure(relaxed[-1]["cost"] if relaxed else None, ",.0f")),
                *(figure(result.objective, ",.0f"), figure(result.gap, ".3%")),
                *(figure(history[-1]["residual"] if history else None, ".0e"), len(history)),
                *(figure(done.cpu_to_point, ".1f"), done.effort, f"{done.megabytes:.0f}"),
                done.checker,
            )


def relaxations(files, arguments):
    heading("Case", "Method", "Bound", "Largest error in a pipe, bar", "Seconds")
    for name, path in files.items():
        for method in ("polyhedral", "micp"):
            limits = scip_limits(arguments.cpu_limit) if method == "micp" else {}
            done = run("dispatch", path, method=method, solver_options=limits)
            error = done.result.residuals.get("pressure drop")
            bars = figure(error and error / 1e5, ".1f")
            row(name, method, figure(done.result.bound, ",.0f"), bars, done.effort)


def against_nlp(files, arguments):
    """Both start cold, with the binaries relaxed."""
    heading("Case", "Ipopt's cost", "Seconds", "slp's cost", "Seconds", "Difference")
    for name, path in files.items():
        runs = [run("dispatch", path, method=m, start="cold", gap=0.5) for m in ("nlp", "slp")]
        costs = [
            [h["cost"] for h in done.result.details["history"] if h["phase"] in _FIRST][-1]
            for done in runs
        ]
        cells = (
            f"{cost:,.0f} | {done.relaxed:.1f}" for cost, done in zip(costs, runs, strict=True)
        )
        row(name, *cells, f"{costs[1] / costs[0] - 1:.4%}")


def against_release(files, arguments):
    """Each checkout's default method, by turns. Imports made during the solve count."""

    def timed(checkout, path):
        command = [sys.executable, "-P", "-c", _TIMED, path, str(arguments.gap)]
        environment = {**os.environ, "PYTHONPATH": str(checkout)}
        return map(float, subprocess.check_output(command, env=environment).split())

    heading("Case", "Seconds", "Gap", "Seconds there", "Gap there", "Ratio")
    ratios = []
    for name, path in files.items():
        ours, gap = timed(Path(__file__).parents[1], path)
        theirs, other_gap = timed(arguments.checkout, path)
        ratios.append(theirs / ours)
        row(
            name,
            f"{ours:.2f}",
            f"{gap:.3%}",
            f"{theirs:.1f}",
            f"{other_gap:.3%}",
            f"{ratios[-1]:.1f}",
        )
    print(f"geometric mean: {geometric_mean(ratios):.1f}")


def gaslib_582(_, arguments):
    """Gas alone, with fixed entries, so that linepack must cover the whole swing of the day."""
    path, shape = gaslib("GasLib-582"), DATA / "power" / "gas-demand-24h.csv"
    heading("Nomination", "Status", "To the point", "In all", "MB")
    for name in random.Random(0).sample(pygasjl.read(path).nominations, 5):
        limit = arguments.time_limit or 300
        done = run("dispatch", path, nomination=name, profile=shape, time_limit=limit)
        seconds = figure(done.cpu_to_point, ".1f")
        row(name, done.result.status, seconds, done.effort, f"{done.megabytes:.0f}")


def against_minlp(files, arguments):
    """SCIP is stopped at its first point that is as good as that of the default method."""
    heading("Case", "Cost", "To the point", "minlp cost", "minlp gap", "To the point", "Ratio")
    for name, path in files.items():
        ours = run("dispatch", path, gap=arguments.gap)
        enough = ours.result.objective + AS_GOOD * abs(ours.result.objective)
        limits = scip_limits(arguments.cpu_limit) | {"limits/primal": enough}
        exact = run("dispatch", path, method="minlp", solver_options=limits)
        reached = exact.result.objective is not None and exact.result.objective <= enough
        seconds = exact.cpu_to_good(enough) if reached else exact.cpu
        row(
            *(name, f"{ours.result.objective:,.0f}", f"{ours.cpu_to_point:.1f}"),
            *(figure(exact.result.objective, ",.0f"), figure(exact.result.gap, ".3%")),
            f"{'' if reached else '> '}{seconds:.1f}",
            f"{'' if reached else '> '}{seconds / ours.cpu_to_point:.1f}",
        )


def scaling(files, arguments):
    heading("Case", "Periods", "Status", "Gap", "To the point", "In all", "MB", "Checker")
    for name, path in files.items():
        for periods in arguments.periods:
            options = {"gap": arguments.gap, "time_limit": arguments.time_limit}
            with tempfile.TemporaryDirectory() as folder:
                longer = with_unequal_days(path, periods, folder) if periods > 24 else path
                done = run("dispatch", longer, **options)
            result = done.result
            row(
                *(name, periods, result.status, figure(result.gap, ".3%")),
                *(figure(done.cpu_to_point, ".1f"), done.effort, f"{done.megabytes:.0f}"),
                done.checker,
            )


if __name__ == "__main__":
    comparisons = (against_nlp, against_minlp, against_release)
    studies = (algorithms, relaxations, *comparisons, scaling, gaslib_582)
    tables = {study.__name__.replace("_", "-"): study for study in studies}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument(
        "--variants",
        nargs="+",
        default=["nlp-warm", "slp-warm", "slp-cold", "smilp-warm", "smilp-cold"],
    )
    parser.add_argument("--checkout", type=Path, help="of another release")
    parser.add_argument("--periods", nargs="+", type=int, default=[24, 240])
    parser.add_argument("--gap", type=float, default=2e-3)
    parser.add_argument("--time-limit", type=float, help="wall seconds for all but SCIP")
    parser.add_argument("--cpu-limit", type=float, default=60.0, help="for SCIP")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        known = case_files(folder)
        tables[chosen.table]({name: known[name] for name in chosen.cases if name in known}, chosen)
