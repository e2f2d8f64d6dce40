"""What the pages of a result and of a batch say."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pygasjl.network.case import Case
from pygasjl.reporting.figures.batch_charts import batch_figures, run_names
from pygasjl.reporting.figures.charts import result_figures
from pygasjl.reporting.figures.findings import curtailment, listed
from pygasjl.reporting.figures.scene import Scene
from pygasjl.reporting.page.document import Listing, Page
from pygasjl.results.answer import STATUSES, Answer, meaning, measured, raw_table
from pygasjl.results.units import handy_unit, heading
from pygasjl.verification.verdict import Residual, Verification, changes_text, options_text

_MOST_ROWS = 50_000
_RESIDUALS_SHOWN = 3
_TITLES = {"cause": "Limits in conflict", "bottlenecks": "Bottlenecks", "history": "Progress"}


def _without_claims(result: Answer) -> Answer:
    """Its point may still hold on a changed case, but its bound and its explanation are void."""
    kept = {key: result.details[key] for key in ("step", "tolerances") if key in result.details}
    return replace(result, status="unknown", bound=None, gap=None, message="", details=kept)


def result_page(
    case: Case, result: Answer, verdict: Verification | None, changed: Sequence[str]
) -> Page:
    """`verdict` is from checking the point again, so that an edited file cannot pass for proved."""
    result = _without_claims(result) if changed else result
    name, scene = case.name, Scene(case.network, result)
    measure, unit_of_measure = measured(result)
    in_unit = f" {unit_of_measure}".rstrip()
    facts = {
        label: f"{value:{style}}{unit}"
        for label, value, style, unit in (
            (measure, result.objective, ".8g", in_unit),
            ("bound", result.bound, ".8g", in_unit),
            ("gap", result.gap, ".4%", ""),
            ("time", result.seconds, ".3g", " s"),
        )
        if value is not None
    }
    badges = {result.status: result.status}
    remarks = [f"{result.problem.capitalize()}: {meaning(result)}.", result.message]
    if changed:
        badges, remarks = (
            {"unknown": "out of date"},
            [f"Out of date: {changes_text(changed)}. Solve it again for a verdict."],
        )
    if verdict is not None and verdict.options:
        remarks.append(f"The case is taken with {options_text(verdict.options)}.")
    details = {key: _detail(result, key, scene) for key in result.details if listed(result, key)}
    findings = [details.pop("cause")] if "cause" in details else []
    if short := curtailment(result):
        spots = [scene.spots["demands"].get(name) for name in short]
        findings.append(Listing("Curtailment", ("exit", "kg/s"), list(short.items()), spots))
    tables = [*details.values(), *_tables(result, scene)]
    if verdict is not None:
        facts["exact physics"] = "holds" if verdict else f"{verdict.faults} faults"
        facts |= dict(list(_largest_residuals(verdict))[:_RESIDUALS_SHOWN])
        tables.append(_residuals(verdict))
        if not verdict and result.status in ("optimal", "feasible"):
            badges = {"error": "does not hold"}
            remarks = [f"The result says {result.status}, but its point fails on this case."]
            findings.append(tables.pop())
    tables.append(Listing("About this solve", ("name", "value"), list(_about(result, details))))
    title = name if result.nomination in ("", name) else f"{name}: {result.nomination}"
    return Page(title, badges, remarks, facts, result_figures(result, scene), findings, tables)


def _largest_residuals(verdict: Verification) -> Iterator[tuple[str, str]]:
    by_check: dict[str, Residual] = {}
    for residual in verdict.worst:
        by_check.setdefault(residual.check, residual)
    for check, residual in by_check.items():
        yield f"residual, {check}", f"{residual.error:.2g} {residual.unit}"
    if "balance" in verdict.largest and "balance" not in by_check:
        yield "residual, balance", f"{verdict.largest['balance']:.2g} kg/s"


def _residuals(verdict: Verification) -> Listing:
    rows = [(r.element, r.check, r.period, r.error, r.tolerance, r.unit) for r in verdict.worst]
    header = ("element", "check", "period", "error", "tolerance", "unit")
    return Listing("Largest residuals", header, rows)


def _detail(result: Answer, key: str, scene: Scene) -> Listing:
    rows = listed(result, key)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return Listing(
        _TITLES.get(key, key.replace("_", " ").capitalize()),
        [column.replace("_", " ").replace("marginal cost", "cost per unit") for column in columns],
        [[row.get(column) for column in columns] for row in rows],
        [scene.spot_of(row) for row in rows],
    )


def _tables(result: Answer, scene: Scene) -> Iterator[Listing]:
    for name in result.table_names:
        frame, title = raw_table(result, name).frame(), name.capitalize()
        if len(frame) > _MOST_ROWS:
            title += f" (the first {_MOST_ROWS} of {len(frame)} rows; --csv gives all)"
            frame = frame[:_MOST_ROWS]
        header = list(map(str, frame.index.names))
        for column in map(str, frame.columns):
            unit, size = handy_unit(result.problem, name, column)
            header.append(heading(column, unit))
            if frame[column].dtype == float:
                frame[column] = (frame[column] / size).round(9) + 0.0
        rows = list(frame.reset_index(allow_duplicates=True).itertuples(index=False))
        on_map = scene.spots.get(name, {})
        if rows:
            yield Listing(title, header, rows, [on_map.get(row[0]) for row in rows])


def _about(result: Answer, listed_apart: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    for key, value in (*result.options.items(), *result.versions.items()):
        if value is not None and value != {}:
            yield key, value
    for key, value in result.details.items():
        if key not in (*listed_apart, *_TITLES, "batch"):
            parts = value.items() if isinstance(value, Mapping) else [("", value)]
            yield from ((f"{key} {part}".strip(), v) for part, v in parts if part != "exits")


def batch_page(rows: pd.DataFrame, missing: int = 0) -> Page:
    """`missing` nominations were asked for, but have no result."""
    share = f"{len(rows)} of {len(rows) + missing}"
    unfinished = f"The batch is unfinished: {share} nominations have a result."
    counts = rows["status"].value_counts()
    seconds = rows["seconds"]
    facts = {
        "nominations": share if missing else str(len(rows)),
        "solving time": f"{seconds.sum():.4g} s",
        "median": f"{seconds.median():.3g} s",
        "slowest": f"{seconds.max():.3g} s",
    }
    if rows["gap"].notna().any():
        facts["largest gap"] = f"{rows['gap'].max():.4%}"
    columns = ["nomination", "run", "status", "objective", "bound", "gap", "seconds", "message"]
    shown = rows.assign(run=run_names(rows))[columns]
    still_open = shown[shown["status"].isin(["unknown", "error"])]
    return Page(
        ", ".join(rows["case"].unique()[:4]) or "Batch",
        {status: f"{counts[status]} {status}" for status in STATUSES if status in counts},
        [f"{unfinished} Run it again to resume."] if missing else [],
        facts,
        batch_figures(rows),
        tables=[
            Listing(title, columns, part.itertuples(index=False))
            for title, part in (("Not settled", still_open), ("Nominations", shown))
            if len(part)
        ],
    )
