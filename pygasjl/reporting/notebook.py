"""What a notebook shows of a case or a result: plain HTML that needs no script."""

from collections.abc import Iterable, Mapping
from html import escape

from pygasjl.results.answer import Answer, meaning, measured


def card(title: str, facts: Mapping[str, str], remarks: Iterable[str] = ()) -> str:
    cell = 'style="text-align:left"'
    rows = (
        f"<tr><th {cell}>{escape(k)}</th><td {cell}>{escape(v)}</td></tr>" for k, v in facts.items()
    )
    lines = (f"<p>{escape(remark)}</p>" for remark in remarks if remark)
    return f"<div><b>{escape(title)}</b><table>{''.join(rows)}</table>{''.join(lines)}</div>"


def result_card(result: Answer) -> str:
    measure, unit = measured(result)
    facts = {"status": f"{result.status}: {meaning(result)}"}
    for name, value in ((measure, result.objective), ("bound", result.bound)):
        if value is not None:
            facts[name] = f"{value:.8g} {unit}".rstrip()
    if result.gap is not None:
        facts["gap"] = f"{result.gap:.4%}"
    facts["time"] = f"{result.seconds:.3g} s"
    if result._tables:
        facts["tables"] = ", ".join(f"{n} ({len(t.ids)})" for n, t in result._tables.items())
    return card(f"{result.problem.capitalize()}: {result.nomination}", facts, [result.message])
