"""The page of a batch."""

import pandas as pd

from pygasjl.reporting.figures.batch_charts import batch_figures, run_names
from pygasjl.reporting.page.document import Listing, Page
from pygasjl.results.answer import STATUSES


def batch_page(rows: pd.DataFrame, missing: int = 0) -> Page:
    """`missing` nominations were asked for, but have no result."""
    share = f"{len(rows)} of {len(rows) + missing}"
    what = "nominations" if (rows["outage"] == "").all() else "rows"
    unfinished = f"The batch is unfinished: {share} {what} have a result."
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
    named = rows.assign(run=run_names(rows))[rows["outage"] == ""][columns]
    still_open = named[named["status"].isin(["unknown", "error"])]
    return Page(
        ", ".join(rows["case"].unique()[:4]) or "Batch",
        {status: f"{counts[status]} {status}" for status in STATUSES if status in counts},
        [f"{unfinished} Run it again to resume."] if missing else [],
        facts,
        batch_figures(rows),
        tables=[
            Listing(title, columns, part.itertuples(index=False))
            for title, part in (("Not settled", still_open), ("Nominations", named))
            if len(part)
        ],
    )
