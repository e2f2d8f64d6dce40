"""The most that one exit can take, or one entry feed: the steady problem with another objective.

`posing` frees that flow and prices it, `limits` tells what stops it, and `steady` does the rest.
"""

from typing import Any

from pygasjl.problems.capacity.options import CapacityOptions
from pygasjl.solving.problem import Problem


def _steps() -> Any:
    from pygasjl.problems.capacity.methods import STEPS

    return STEPS


CAPACITY = Problem(
    name="capacity",
    command="capacity",
    purpose="Find the most that can be taken at one exit, or fed at one entry.",
    options=CapacityOptions,
    methods={"certified": "a verified point with its bound"},
    steps=_steps,
    maximises=True,
)
