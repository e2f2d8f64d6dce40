"""Joint dispatch, in the shape of Tables II to VII of Mhanna, Saedi and Mancarella.

    python benchmarks/dispatch.py algorithms     # slp and smilp, warm and cold
    python benchmarks/dispatch.py relaxations    # polyhedral and micp
    python benchmarks/dispatch.py against-minlp --cases gaslib40-ieee24 --cpu-limit 1800
    python benchmarks/dispatch.py scaling --cases dispatch

Output is Markdown. Times are CPU seconds, with wall seconds in brackets.
"""

import argparse
import tempfile

from joint_runs import case_files, figure, heading, row, run

CASES = ("dispatch", "three-bus", "gaslib11-case5", "belgian-ieee14", "gaslib40-ieee24")
AS_GOOD = 1e-4


def scip_limits(cpu_limit):
    """On SCIP's CPU clock, so that a busy machine does not shorten the run."""
    return {"timing/clocktype": 1, "limits/time": cpu_limit}


def algorithms(files, arguments):
    names = ("Case", "Method", "Start", "Phase I cost", "Cost", "Gap", "Residual", "Iterations")
    heading(*names, "To the point", "In all", "MB")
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


def against_minlp(files, arguments):
    """SCIP is stopped at its first point that is as good as that of slp."""
    heading("Case", "slp cost", "To the point", "minlp cost", "minlp gap", "To the point", "Ratio")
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
    heading("Case", "Periods", "Status", "Gap", "Iterations", "To the point", "In all", "MB")
    for name, path in files.items():
        for periods in arguments.periods:
            options = {"gap": arguments.gap, "time_limit": arguments.time_limit}
            done = run("dispatch", path, periods=periods, **options)
            result = done.result
            row(
                *(name, periods, result.status, figure(result.gap, ".3%")),
                *(len(result.details.get("history", [])), figure(done.cpu_to_point, ".1f")),
                *(done.effort, f"{done.megabytes:.0f}"),
            )


if __name__ == "__main__":
    tables = {
        f.__name__.replace("_", "-"): f for f in (algorithms, relaxations, against_minlp, scaling)
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument(
        "--variants", nargs="+", default=["slp-warm", "slp-cold", "smilp-warm", "smilp-cold"]
    )
    parser.add_argument("--periods", nargs="+", type=int, default=[24, 240])
    parser.add_argument("--gap", type=float, default=2e-3)
    parser.add_argument("--time-limit", type=float, help="wall seconds for slp and smilp")
    parser.add_argument("--cpu-limit", type=float, default=60.0, help="for SCIP")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        known = case_files(folder)
        tables[chosen.table]({name: known[name] for name in chosen.cases if name in known}, chosen)
