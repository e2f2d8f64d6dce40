"""Stores and compressor fuel over many periods (Okumuşoğlu and Kocuk).

`model` ties together one `period` after another. `methods` has the paper's relaxations, which take
the `compressor_hull`. The default is the `decomposition` by periods, with its `part_cuts`.
"""

from typing import Any

from pygasjl.problems.storage.options import StorageOptions
from pygasjl.solving.problem import Problem


def _steps() -> Any:
    from pygasjl.problems.storage.methods import STEPS

    return STEPS


STORAGE = Problem(
    name="storage",
    command="storage",
    purpose="Schedule compressors, valves and stores over many periods at least cost.",
    options=StorageOptions,
    methods={
        "certified": "a verified schedule with its bound",
        "hull": "one recovery from each pipe's convex hull",
        "misoc": "the same from its cone",
        "polyhedral": "the same from four planes",
        "minlp": "a global solver",
    },
    steps=_steps,
    defaults={"time_limit": 100.0},
    sections=("horizon", "storage"),
)
