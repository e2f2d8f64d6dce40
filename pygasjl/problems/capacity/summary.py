"""A capacity in a screenful."""

from pygasjl.network.case import Case
from pygasjl.network.table import NO_LIMIT
from pygasjl.reporting.decisions import show_briefs, what_runs
from pygasjl.reporting.terminal import console, show_residuals, show_table
from pygasjl.results.answer import Answer
from pygasjl.results.units import shown
from pygasjl.solving.explain.shortfall import described


def show_capacity(case: Case, result: Answer) -> None:
    assert result.objective is not None
    at, flow = result.details["at"], shown(result, "kg/s")
    text = f"  {at['element']} can {'take' if at['table'] == 'demands' else 'feed'} "
    text += flow.text(result.objective, 6)
    if at["flow_max"] < NO_LIMIT:
        more = result.objective - at["flow_max"]
        own = "is nominated" if at["flow_min"] == at["flow_max"] else "its own flow_max"
        text += f", which is {flow.text(abs(more), 6)} {'less' if more < 0 else 'more'} than {own}"
    console().print(text)
    limits = result.details.get("bottlenecks")
    rows = [
        (*described(result, limit), flow.figure(limit["gain_at_one_percent"]))
        for limit in limits or ()
    ]
    header = ("element", "limit", "at", f"gain if eased by 1%, {flow.name}")
    show_table("Limits that stop it", header, rows, text_columns=2)
    if limits == []:
        console().print("  easing a single limit gains nothing while the switches stay as they are")
    show_briefs(what_runs(result))
    show_residuals(result)
