"""Tables 2 to 6 and Figure 3 of the steady paper, from runs here, beside its published runs.

    python benchmarks/paper_tables.py GasLib-582 --sample 20 -o tables

Both sides of a table cover the same nominations. The solves are batches, so running it again
resumes. The folder gets tables.md, disagreements.csv and, for GasLib-4197, figure3.html.
Without the published runs, the tables have only one side.
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from yardstick import DATA, gaslib

import pygasjl

NETWORKS = ("GasLib-134", "GasLib-582", "GasLib-4197")
LABELS = {"minlp": "MINLP", "misoc": "MISOC", "lr": "linear", "certified": "certified"}
RELAXATIONS = ("misoc", "lr")
OUTCOMES = ("optimal", "infeasible", "time limit", "error")
STATISTICS = {"min": "minimum", "max": "maximum", "mean": "mean", "std": "std. dev."}
CONVERGED = "$|left out"  # a relaxation's message otherwise begins with why its solver stopped
PAPER_TIME_LIMIT = 1000.0
GAP_TOLERANCE = 2e-4  # each side's optimum is only known to 1e-4

# Each side is a frame by nomination with columns (method, "outcome" | "seconds" | "gap").
Sides = dict[str, pd.DataFrame]


def published(network: str) -> pd.DataFrame | None:
    outcome_of_file = {
        "success": "optimal",
        "minlp-infeasible": "infeasible",
        "relaxation-infeasible": "infeasible",
        "time-limit": "time limit",
        "scip-error": "error",
    }
    parts = []
    for kind, outcome in outcome_of_file.items():
        path = DATA / "published" / f"{network}-{kind}.csv"
        if path.exists():
            part = pd.read_csv(path, names=["case"] if kind == "scip-error" else None)
            part = part.rename(columns={"minlp_solve_time": "minlp_time"})
            relaxed = "infeasible" if kind == "relaxation-infeasible" else "optimal"
            parts.append(part.assign(minlp=outcome, relaxed=relaxed))
    if not parts:
        return None
    rows = pd.concat(parts).set_index("case").sort_index()
    columns = {("minlp", "outcome"): rows["minlp"], ("minlp", "seconds"): rows["minlp_time"]}
    for method, prefix in (("misoc", "misoc"), ("lr", "lp")):
        seconds = rows[f"{prefix}_time"]
        timed_out = (seconds >= PAPER_TIME_LIMIT) & rows[f"{prefix}_gap"].isna()
        columns[method, "outcome"] = rows["relaxed"].mask(timed_out, "time limit")
        columns[method, "seconds"] = seconds
        columns[method, "gap"] = rows[f"{prefix}_gap"]
    return pd.DataFrame(columns)


def measured(runs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """As in the paper, a gap is that of the optimum over a relaxation's bound."""
    columns = {}
    for method, rows in runs.items():
        has_converged = (rows["status"] == "relaxed") & rows["message"].str.match(CONVERGED)
        outcome = rows["status"].where(rows["status"].isin(OUTCOMES), "time limit")
        columns[method, "outcome"] = outcome.mask(has_converged, "optimal")
        for name in ("seconds", "cpu_seconds", "objective", "bound"):
            columns[method, name] = rows[name]
    optima = {
        method: rows["objective"].where(rows["status"] == "optimal")
        for method, rows in runs.items()
    }
    optimum = pd.DataFrame(optima).min(axis=1)
    for method in set(runs) & set(RELAXATIONS):
        bound = runs[method]["bound"].where(columns[method, "outcome"] == "optimal")
        columns[method, "gap"] = ((optimum - bound) / bound).clip(lower=0)
    return pd.DataFrame(columns)


def methods_of(side: pd.DataFrame) -> list[str]:
    return [method for method in LABELS if (method, "outcome") in side]


def solved(side: pd.DataFrame, *methods: str) -> pd.DataFrame:
    """The feasible nominations on which those of `methods` that were run reached an optimum."""
    methods = (*methods, "minlp" if "minlp" in methods_of(side) else "certified")
    outcomes = side[[(method, "outcome") for method in methods if method in methods_of(side)]]
    return side[(outcomes == "optimal").all(axis=1)]


def statistics(values: pd.Series) -> pd.Series:
    return values.agg(list(STATISTICS)).rename(STATISTICS)


def times_and_gaps(sides: Sides) -> pd.DataFrame:
    """Tables 2 and 4, with a row for each of their columns."""
    rows = {}
    for figure, label, factor in (
        ("seconds", "time (s)", 1),
        ("cpu_seconds", "CPU time (s)", 1),
        ("gap", "gap (%)", 100),
    ):
        for method in LABELS:
            for name, side in sides.items():
                if (method, figure) in side:
                    values = factor * solved(side, method)[method, figure]
                    rows[label, LABELS[method], name, values.count()] = statistics(values)
    return pd.DataFrame(rows).T.rename_axis(["figure", "formulation", "runs", "instances"])


def counts(sides: Sides) -> pd.DataFrame:
    """Tables 3 and 5."""
    rows = {
        (LABELS[method], name, len(side)): side[method, "outcome"].value_counts()
        for method in LABELS
        for name, side in sides.items()
        if method in methods_of(side)
    }
    table = pd.DataFrame(rows).T.reindex(columns=list(OUTCOMES)).fillna(0).astype(int)
    return table.rename_axis(["formulation", "runs", "instances"])


def gaps_by_misoc(sides: Sides) -> pd.DataFrame:
    """Table 6."""
    rows = {}
    for method, outcome in (("lr", "optimal"), ("misoc", "optimal"), ("lr", "time limit")):
        for name, side in sides.items():
            if {method, "misoc"} <= set(methods_of(side)):
                values = 100 * side[side["misoc", "outcome"] == outcome][method, "gap"]
                rows[LABELS[method], outcome, name, values.count()] = statistics(values)
    return pd.DataFrame(rows).T.rename_axis(["gap (%) of", "where MISOC", "runs", "instances"])


def box_plot(sides: Sides) -> go.Figure:
    """Figure 3: the nominations that all three formulations solved."""
    figure = go.Figure(layout={"boxmode": "group", "yaxis": {"type": "log", "title": "seconds"}})
    for name, side in sides.items():
        rows, methods = solved(side, *RELAXATIONS), methods_of(side)
        figure.add_box(
            name=f"{name} ({len(rows)} instances)",
            x=np.repeat([LABELS[method] for method in methods], len(rows)),
            y=np.concatenate([rows[method, "seconds"] for method in methods]),
        )
    return figure


def disagreements(paper: pd.DataFrame, here: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    """Nomination, method, kind, what was published, and what was found here."""
    exact = [method for method in methods_of(here) if method not in RELAXATIONS]
    for name, ours in here.iterrows():
        theirs = paper.loc[name]
        points = [ours[m, "objective"] for m in exact if pd.notna(ours[m, "objective"])]
        for method in methods_of(here):
            then = theirs[method if method in RELAXATIONS else "minlp", "outcome"]
            now = ours[method, "outcome"]
            if then == "infeasible" and method in exact and pd.notna(ours[method, "objective"]):
                yield name, method, "contradiction", then, "a verified point"
            elif then != now:
                yield name, method, _kind(method, then, now, theirs["minlp", "outcome"]), then, now
            bound = np.inf if now == "infeasible" else ours[method, "bound"]
            if points and bound > min(points) + GAP_TOLERANCE * abs(min(points)):
                found = f"bound {bound:.8g} above a verified point at {min(points):.8g}"
                yield name, method, "contradiction between methods here", "", found
            if method in RELAXATIONS:
                gaps = theirs[method, "gap"], ours[method, "gap"]
                if abs(gaps[0] - gaps[1]) > GAP_TOLERANCE:
                    kind = "smaller gap here" if gaps[1] < gaps[0] else "larger gap here"
                    yield name, method, kind, *(f"{gap:.4%}" for gap in gaps)


def _kind(method: str, then: str, now: str, paper_minlp: str) -> str:
    if now not in ("optimal", "infeasible"):
        return "open here" if then in ("optimal", "infeasible") else "open in both"
    if then not in ("optimal", "infeasible"):
        return "settled here"
    if method in RELAXATIONS and now == "optimal":
        return "weaker relaxation here"
    if method in RELAXATIONS and paper_minlp != "optimal":
        return "stronger relaxation here"
    return "contradiction"


def markdown(title: str, table: pd.DataFrame) -> str:
    def line(cells: object) -> str:
        texts = (f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells)
        return "| " + " | ".join("" if text == "nan" else text for text in texts) + " |"

    rows = map(line, table.itertuples(index=False))
    return "\n".join([f"## {title}\n", line(table), line(["---"] * table.shape[1]), *rows, ""])


def tables(network: str, sides: Sides) -> Iterator[tuple[str, pd.DataFrame]]:
    if network == "GasLib-134":
        yield "Counts", counts(sides)
        yield "Table 2", times_and_gaps(sides)
    elif network == "GasLib-582":
        yield "Table 3", counts(sides)
        yield "Table 4", times_and_gaps(sides)
    else:
        yield "Table 5", counts(sides)
        yield "Figure 3", times_and_gaps(sides)
        yield "Table 6", gaps_by_misoc(sides)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("networks", nargs="+", choices=NETWORKS)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("-n", "--nomination", action="append", metavar="GLOB")
    parser.add_argument("--sample", type=int, help="this many nominations of each, at random")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--methods", nargs="+", choices=list(LABELS), default=list(LABELS))
    parser.add_argument("--time-limit", type=float, default=PAPER_TIME_LIMIT)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--scheduler")
    parser.add_argument("--engine")
    parser.add_argument("--solver")
    return parser.parse_args()


def compare(network: str, given: argparse.Namespace) -> Sides:
    case, paper = pygasjl.read(gaslib(network)), published(network)
    names = [n for n in case.matching(given.nomination) if paper is None or n in paper.index]
    if given.sample is not None and given.sample < len(names):
        names = sorted(random.Random(given.seed).sample(names, given.sample))
    options = {
        key: getattr(given, key)
        for key in ("time_limit", "workers", "scheduler", "engine", "solver")
    }
    runs = {
        method: pygasjl.batch(
            case, given.output / network / method, names, preset="lanl", method=method, **options
        ).set_index("nomination")
        for method in given.methods
    }
    for method, rows in runs.items():
        print(f"{network}, {method}: at most {rows['seconds'].max():.1f} s", flush=True)
    return ({} if paper is None else {"published": paper.loc[names]}) | {"here": measured(runs)}


def main() -> None:
    given, sections, found = arguments(), [], []
    for network in given.networks:
        sides = compare(network, given)
        share = f"{len(sides['here'])} nominations"
        for title, table in tables(network, sides):
            sections.append(markdown(f"{title}: {network}, {share}", table.reset_index()))
        if network == "GasLib-4197":
            box_plot(sides).write_html(given.output / "figure3.html")
        if "published" in sides:
            found += [(network, *row) for row in disagreements(sides["published"], sides["here"])]
    columns = ["network", "nomination", "method", "kind", "published", "here"]
    listed = pd.DataFrame(found, columns=columns)
    listed.to_csv(given.output / "disagreements.csv", index=False)
    kinds = listed.groupby(columns[:1] + columns[2:4]).size().reset_index(name="nominations")
    sections.append(markdown("Disagreements", kinds))
    text = "\n".join([f"Time limit here: {given.time_limit:g} s.\n", *sections])
    (given.output / "tables.md").write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    try:
        main()
    except pygasjl.InputError as error:
        raise SystemExit(f"error: {error}") from None
