"""Steady optimal flow of a non-ideal gas (Hari, Sundar, Srinivasan and Bent).

`methods` has the paper's three models and `certified` the default; both state `model/steady_flow`.
`explain` draws on `prices` and `cause`. `julia_models` has those that the Julia core builds itself.
"""

from typing import Any

from pygasjl.problems.steady.options import SteadyOptions
from pygasjl.solving.problem import Problem


def _steps() -> Any:
    from pygasjl.problems.steady.methods import STEPS

    return STEPS


STEADY = Problem(
    name="steady",
    command="solve",
    purpose="Find the cheapest steady flow, or prove that there is none.",
    options=SteadyOptions,
    methods={
        "certified": "a verified point with its bound",
        "lr": "the polyhedral bound",
        "misoc": "the cone bound",
        "hull": "the bound of each pipe's convex hull",
        "minlp": "a global solver",
    },
    steps=_steps,
)
