"""What the page of a result says."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pygasjl.network.case import Case
from pygasjl.reporting.decisions import Brief, to_build, what_is_tight, what_runs
from pygasjl.reporting.figures.charts import folded, result_figures
from pygasjl.reporting.figures.findings import curtailment, listed
from pygasjl.reporting.figures.scene import Scene
from pygasjl.reporting.page.document import Listing, Page
from pygasjl.reporting.terminal import objective_unit
from pygasjl.results.answer import Answer, meaning, raw_table
from pygasjl.results.units import heading, shown, shown_column
from pygasjl.verification.verdict import Verification, changes_text, options_text

_MOST_ROWS = 50_000
_TITLES = {"cause": "Limits in conflict", "bottlenecks": "Bottlenecks", "history": "Progress"}


def _without_claims(result: Answer) -> Answer:
    """Its point may still hold on a changed case, but its bound and its explanation are void."""
    kept = {
        key: result.details[key] for key in ("step", "tolerances", "units") if key in result.details
    }
    return replace(result, status="unknown", bound=None, gap=None, message="", details=kept)


def result_page(
    case: Case, result: Answer, verdict: Verification | None, changed: Sequence[str]
) -> Page:
    """`verdict` is from checking the point again, so that an edited file cannot pass for proved."""
    result = _without_claims(result) if changed else result
    name, scene = case.name, Scene(case.network, result)
    measure, own = objective_unit(result)
    objective, bound = (None if v is None else own(v) for v in (result.objective, result.bound))
    in_unit = f" {own.name}".rstrip()
    facts = {
        label: f"{value:{style}}{unit}"
        for label, value, style, unit in (
            (measure, objective, ".8g", in_unit),
            ("bound", bound, ".8g", in_unit),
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
        header = ("exit", shown(result, "kg/s").name)
        findings.append(Listing("Curtailment", header, list(short.items()), spots))
    findings += [details.pop(key) for key in ("shortfall", "bottlenecks") if key in details]
    briefs = (*to_build(result), *what_runs(result), *what_is_tight(result))
    findings += [_brief(brief, scene) for brief in briefs if brief.rows]
    tables = [*details.values(), *_tables(result, scene)]
    tables.append(Listing("About this solve", ("name", "value"), list(_about(result))))
    if verdict is not None:
        facts["exact physics"] = "holds" if verdict else f"{verdict.faults} faults"
        tables.append(_residuals(verdict))
        if not verdict and result.status in ("optimal", "feasible"):
            badges = {"error": "does not hold"}
            remarks = [f"The result says {result.status}, but its point fails on this case."]
            findings = [tables.pop()]
    title = name if result.nomination in ("", name) else f"{name}: {result.nomination}"
    figures = result_figures(result, scene)
    return Page(title, badges, remarks, facts, figures, findings, tables, folded(result, figures))


def _brief(brief: Brief, scene: Scene) -> Listing:
    """Its figures become numbers again, so that they sort."""
    split = brief.text_columns
    rows = [[*row[:split], *(float(v) if v else None for v in row[split:])] for row in brief.rows]
    spots = [scene.spots[brief.table].get(row[0]) for row in brief.rows]
    return Listing(brief.title, brief.header, rows, spots, wide=False)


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
            unit = shown_column(result, name, column)
            header.append(heading(column, unit.name))
            if frame[column].dtype == float:
                frame[column] = unit(frame[column]).round(9) + 0.0
        rows = list(frame.reset_index(allow_duplicates=True).itertuples(index=False))
        on_map = scene.spots.get(name, {})
        if rows:
            yield Listing(title, header, rows, [on_map.get(row[0]) for row in rows])


def _about(result: Answer) -> Iterator[tuple[str, object]]:
    for key, value in (*result.options.items(), *result.versions.items()):
        if value is not None and value != {}:
            yield key, value
    for key, value in result.details.items():
        if key not in (*_TITLES, "batch", "units") and not listed(result, key):
            parts = value.items() if isinstance(value, Mapping) else [("", value)]
            yield from ((f"{key} {part}".strip(), v) for part, v in parts if part != "exits")
