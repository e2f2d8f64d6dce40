"""A storage schedule in a screenful."""

from typing import Any

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.terminal import console, show_table, spells
from pygasjl.results.answer import Answer, raw_table


def show_storage(_: Case, result: Answer) -> None:
    out, step = console(), result.details["step"]
    arcs, stores, compressors = (raw_table(result, n) for n in ("arcs", "stores", "compressors"))
    costs = ", ".join(f"{name} {cost:.6g}" for name, cost in result.details["costs"].items())
    out.print(f"  {arcs.periods} periods of {step / 3600:g} h; {costs}")
    if result.details["default_parameters"]:
        out.print("  the case has no storage section, so stores and costs are the defaults")

    def tonnes(flows: Any) -> str:
        return f"{flows.sum() * step / 1e3:.2f}"

    level, injection, withdrawal = (stores.columns[c] for c in ("level", "injection", "withdrawal"))
    rows = [
        (name, f"{kept.min() / 1e3:.2f}", f"{kept.max() / 1e3:.2f}", tonnes(put), tonnes(drawn))
        for name, kept, put, drawn in zip(stores.ids, level, injection, withdrawal, strict=True)
    ]
    show_table("Stores", ("id", "lowest, t", "highest, t", "injected, t", "withdrawn, t"), rows)
    state = dict(zip(arcs.ids, arcs.columns["state"], strict=True))
    fuel, started = compressors.columns["fuel"], compressors.columns["started"]
    runs = [
        (name, spells(np.flatnonzero(state[name] == "active")), str(starts.sum()), tonnes(burnt))
        for name, starts, burnt in zip(compressors.ids, started, fuel, strict=True)
    ]
    show_table("Compressors", ("id", "runs in periods", "starts", "fuel, t"), runs, text_columns=2)
