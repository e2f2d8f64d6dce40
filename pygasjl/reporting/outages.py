"""The rows of an N-1 study, ranked."""

import re
from typing import TYPE_CHECKING

from pygasjl.notes import some
from pygasjl.reporting.terminal import show_table
from pygasjl.results.units import Shown

if TYPE_CHECKING:
    import pandas as pd


def is_open(rows: "pd.DataFrame") -> "pd.Series[bool]":
    """The rows without a verdict, and the outages whose least shortfall is not proved."""
    no_verdict = rows["status"].isin(["unknown", "error"])
    if "shortfall_status" not in rows:
        return no_verdict
    return no_verdict | rows["shortfall_status"].isin(["feasible", "unknown"])


def ranked(rows: "pd.DataFrame") -> "pd.DataFrame":
    """The worst first: those without any point, then by shortfall, and then by the objective."""
    outages = rows[rows["outage"] != ""]
    failed = outages["status"].isin(["infeasible", "unknown", "error"])
    unmeasured = failed.map({True: float("inf"), False: 0.0})
    keys = outages.assign(short=outages["shortfall"].fillna(unmeasured), failed=failed)
    order = keys.sort_values(["short", "failed", "worse_by"], ascending=False, kind="stable")
    return outages.loc[order.index]


def show_worst(rows: "pd.DataFrame", flow: Shown) -> None:
    worst = ranked(rows).query("status == 'infeasible' or shortfall > 0")
    cells = [
        (nomination, outage, some((name for name, _ in exits_of(exits)), 2), flow.figure(short, 5))
        for nomination, outage, exits, short in worst[
            ["nomination", "outage", "exits", "shortfall"]
        ].itertuples(index=False)
    ]
    show_table("Worst outages", ("nomination", "outage", "exits", f"short, {flow.name}"), cells, 3)


def exits_of(text: str) -> list[tuple[str, float]]:
    """From a row's `exits`, with what each loses in kg/s."""
    pairs = re.findall(r"(.+?): (\d+(?:\.\d+)?(?:e[-+]\d+)?)(?:; |\Z)", text)
    return [(name, float(short)) for name, short in pairs]
