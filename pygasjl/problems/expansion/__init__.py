"""Expansion planning (Borraz-Sánchez, Bent, Backhaus, Hijazi and Van Hentenryck).

The paper: `model` is its Model 2, with the `cuts`, and `methods` relaxes or approximates it.
The default: `corridors` bundles parallel pipes, `layouts` states the choice among their ways of
being built, `relaxation` bounds that by each `branch_hull`, and `search` puts each plan on `trial`.
"""

from typing import Any

from pygasjl.problems.expansion.options import ExpansionOptions
from pygasjl.solving.problem import Problem


def _steps() -> Any:
    from pygasjl.problems.expansion.methods import STEPS

    return STEPS


EXPANSION = Problem(
    name="expansion",
    command="expand",
    purpose="Find the cheapest new pipes and compressors that carry a nomination.",
    options=ExpansionOptions,
    methods={
        "certified": "a verified plan with its bound",
        "misoc": "the cone bound",
        "hull": "the bound of each pipe's convex hull",
        "pla": "a piecewise linear approximation",
        "minlp": "a global solver",
    },
    steps=_steps,
)
