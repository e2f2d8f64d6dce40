"""What a notebook shows of a case or a result: plain HTML that needs no script."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from pygasjl.reporting.decisions import Brief, to_build, what_is_tight, what_runs
from pygasjl.reporting.terminal import objective_unit
from pygasjl.results.answer import Answer, meaning

_MOST_ROWS = 5


def _row(cells: Sequence[object], tag: str, text_columns: int) -> str:
    sides = ("left" if k < text_columns else "right" for k in range(len(cells)))
    parts = (
        f'<{tag} style="text-align:{side}">{escape(str(cell))}</{tag}>'
        for side, cell in zip(sides, cells, strict=True)
    )
    return f"<tr>{''.join(parts)}</tr>"


def _brief(brief: Brief) -> str:
    share = f" ({_MOST_ROWS} of {len(brief.rows)})" if len(brief.rows) > _MOST_ROWS else ""
    rows = [_row(brief.header, "th", brief.text_columns)]
    rows += [_row(cells, "td", brief.text_columns) for cells in brief.rows[:_MOST_ROWS]]
    return f"<p><b>{escape(brief.title)}</b>{share}</p><table>{''.join(rows)}</table>"


def card(
    title: str, facts: Mapping[str, str], remarks: Iterable[str], briefs: Iterable[Brief] = ()
) -> str:
    rows = "".join(_row(pair, "td", 2) for pair in facts.items())
    below = [f"<p>{escape(remark)}</p>" for remark in remarks if remark]
    below += [_brief(brief) for brief in briefs if brief.rows]
    return f"<div><p><b>{escape(title)}</b></p><table>{rows}</table>{''.join(below)}</div>"


def result_card(result: Answer) -> str:
    measure, unit = objective_unit(result)
    facts = {"status": f"{result.status} ({meaning(result)})"}
    for name, value in ((measure, result.objective), ("bound", result.bound)):
        if value is not None:
            facts[name] = unit.text(value, 8)
    if result.gap is not None:
        facts["gap"] = f"{result.gap:.4%}"
    facts["time"] = f"{result.seconds:.3g} s"
    if result._tables:
        facts["tables"] = ", ".join(result.table_names)
    briefs = (*to_build(result), *what_runs(result), *what_is_tight(result))
    title = f"{result.problem.capitalize()}: {result.nomination}"
    return card(title, facts, [result.message], briefs)
