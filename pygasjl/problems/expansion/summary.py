"""An expansion plan in a screenful."""

import numpy as np

from pygasjl.network.case import Case
from pygasjl.reporting.decisions import show_briefs, to_build, what_is_tight, what_runs
from pygasjl.reporting.terminal import console, show_extent, show_residuals
from pygasjl.results.answer import Answer, raw_table


def show_expansion(_: Case, result: Answer) -> None:
    offered, out = raw_table(result, "candidates"), console()
    if len(offered.ids):
        built = np.count_nonzero(offered.columns["built"])
        out.print(f"  build {built or 'none'} of the {len(offered.ids)} candidates")
    else:
        out.print("  the case has no candidates (see --loop-all), and needs none")
    if (converted := result.details.get("conversion")) and converted["cost"] is not None:
        out.print(
            f"  under the exact physics this plan has a verified point, at {converted['cost']:.6g}"
        )
    elif converted:
        verdict = "cannot be operated" if converted["proved_impossible"] else "found no point"
        out.print(f"  under the exact physics this plan {verdict}")
    show_extent(result)
    show_briefs([*to_build(result), *what_runs(result), *what_is_tight(result)])
    show_residuals(result)
