"""An expansion plan in a screenful."""

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.terminal import console, show_table
from pygasjl.results.answer import Answer, raw_table


def show_expansion(_: Case, result: Answer) -> None:
    nodes, arcs, offered = (raw_table(result, name) for name in ("nodes", "arcs", "candidates"))
    column, out = offered.columns, console()
    built = np.flatnonzero(column["built"])
    if len(offered.ids):
        out.print(f"  build {len(built) or 'none'} of the {len(offered.ids)} candidates")
    else:
        out.print("  the case has no candidates (see --loop-all), and needs none")
    withdrawn = raw_table(result, "demands").columns["flow"].sum()
    bar = nodes.columns["pressure"] / 1e5
    out.print(f"  {withdrawn:.2f} kg/s withdrawn at {bar.min():.2f} to {bar.max():.2f} bar")
    error = result.residuals.get("pressure drop") or 0.0
    out.print(f"  the pipes miss the exact physics by at most {error:.3g} Pa")
    if (converted := result.details.get("conversion")) and converted["cost"] is not None:
        out.print(
            f"  under the exact physics this plan has a verified point, at {converted['cost']:.6g}"
        )
    elif converted:
        verdict = "cannot be operated" if converted["proved_impossible"] else "found no point"
        out.print(f"  under the exact physics this plan {verdict}")
    flow = dict(zip(arcs.ids, arcs.columns["flow"], strict=True))
    rows = [
        (
            offered.ids[k],
            column["kind"][k].replace("_", " "),
            column["from"][k],
            column["to"][k],
            _figure(column["length"][k] / 1e3),
            _figure(column["diameter"][k] * 1e3),
            f"{flow[offered.ids[k]]:.2f}",
            f"{column['cost'][k]:.6g}",
        )
        for k in built[np.argsort(-column["cost"][built], kind="stable")]
    ]
    header = ("id", "kind", "from", "to", "km", "mm", "kg/s", "cost")
    show_table("To build, dearest first", header, rows, text_columns=4)


def _figure(value: float) -> str:
    return "" if np.isnan(value) else f"{value:.4g}"
