"""A storage schedule in a screenful."""

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.decisions import show_briefs, what_is_tight
from pygasjl.reporting.terminal import console, show_residuals, show_table, spells
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import shown


def show_storage(_: Case, result: Answer) -> None:
    out, step = console(), result.details["step"]
    arcs, stores, compressors = (raw_table(result, n) for n in ("arcs", "stores", "compressors"))
    costs = ", ".join(f"{name} {cost:.6g}" for name, cost in result.details["costs"].items())
    out.print(f"  {arcs.periods} periods of {step / 3600:g} h; {costs}")
    if result.details["default_parameters"]:
        out.print("  the case has no storage section, so stores and costs are the defaults")

    mass = shown(result, "kg")
    state = dict(zip(arcs.ids, arcs.columns["state"], strict=True))
    fuel, started = compressors.columns["fuel"], compressors.columns["started"]
    runs = [
        (name, spells(np.flatnonzero(state[name] == "active")), str(starts.sum()), mass.figure(kg))
        for name, starts, kg in zip(compressors.ids, started, step * fuel.sum(axis=1), strict=True)
    ]
    header = ("id", "runs in periods", "starts", f"fuel, {mass.name}")
    show_table("Compressors", header, runs, text_columns=2)
    level, injection, withdrawal = (stores.columns[c] for c in ("level", "injection", "withdrawal"))
    rows = [
        (name, *map(mass.figure, (kept.min(), kept.max(), step * put.sum(), step * drawn.sum())))
        for name, kept, put, drawn in zip(stores.ids, level, injection, withdrawal, strict=True)
    ]
    figures = (f"{name}, {mass.name}" for name in ("lowest", "highest", "injected", "withdrawn"))
    show_table("Stores", ("id", *figures), rows)
    show_briefs(what_is_tight(result))
    show_residuals(result)
