"""The figures of a batch, from the rows of its summary."""

import numpy as np
import pandas as pd

from pygasjl.reporting.figures.style import STATUS_COLOURS, Figures, axis, figure, plain

_VARIED = ("case", "method", "supply_scale", "demand_scale")


def run_names(rows: pd.DataFrame) -> "pd.Series[str]":
    """For each row, what sets its part of a study apart from the others."""
    varied = [key for key in _VARIED if rows[key].nunique() > 1] or ["method"]
    names = [
        ", ".join(
            f"{key.removesuffix('_scale')} x{value:g}" if key.endswith("_scale") else str(value)
            for key, value in zip(varied, values, strict=True)
        )
        for values in rows[varied].itertuples(index=False)
    ]
    return pd.Series(names, index=rows.index, dtype=str)


def batch_figures(rows: pd.DataFrame) -> Figures:
    rows = rows.assign(run=run_names(rows).map(plain), seconds=rows["seconds"].clip(lower=1e-4))
    by_status = {s: part for s in STATUS_COLOURS if len(part := rows[rows["status"] == s])}
    seconds = axis("seconds", type="log", tickformat="~g")
    bars, dots = [], []
    for status, part in by_status.items():
        style = {"name": status, "marker": {"color": STATUS_COLOURS[status]}}
        counts = part.groupby("run", sort=False).size()
        bars.append(
            {"type": "bar", "orientation": "h", "y": list(counts.index), **style}
            | {"x": counts.tolist(), "text": counts.tolist()}
        )
        dots.append(
            {"type": "scattergl" if len(rows) > 3000 else "scatter", "mode": "markers", **style}
            | {"x": np.flatnonzero(rows["status"] == status) + 1, "y": part["seconds"].to_numpy()}
            | {"hovertext": list(part["nomination"].map(plain) + "<br>" + part["run"])}
        )
    answered = rows[~rows["status"].isin(["unknown", "error"])]
    curves = [
        {"type": "scatter", "mode": "lines", "name": run, "line": {"shape": "hv"}}
        | {"x": np.sort(part["seconds"].to_numpy()), "y": np.arange(1, len(part) + 1)}
        for run, part in answered.groupby("run", sort=False)
    ]
    return Figures(
        status=figure(
            "Status",
            bars,
            barmode="stack",
            xaxis=axis("nominations"),
            yaxis=axis("", type="category", autorange="reversed"),
            showlegend=True,
        ),
        answered=figure("Answered within a time", curves, xaxis=seconds, yaxis=axis("nominations")),
        seconds=figure(
            "Time of each solve", dots, xaxis=axis("row"), yaxis=seconds, showlegend=True
        ),
    )
