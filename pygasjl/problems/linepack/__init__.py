"""Linepack with unit commitment, as one MILP (Klatzer, Wogrin, Tejada-Arango and Morales-España).

The `approximation` of `model/joint` gives each pipe the paper's `z_form`, or plain `segments`.
`head_start` builds a first schedule for the solver, and `methods` runs it all.
"""

from typing import Any

from pygasjl.problems.linepack.options import LinepackOptions
from pygasjl.solving.problem import Problem


def _steps() -> Any:
    from pygasjl.problems.linepack.methods import STEPS

    return STEPS


LINEPACK = Problem(
    name="linepack",
    command="linepack",
    purpose="Schedule gas, linepack and generating units as one MILP.",
    options=LinepackOptions,
    methods={
        "z": "a pipe's flow follows its fall in pressure alone",
        "inc": "segments for flows and squared pressures, filled in order",
        "sos2": "the same as convex combinations",
    },
    steps=_steps,
    defaults={"time_limit": 500.0, "gap": 1e-3},
    sections=("horizon", "power", "operation", "storage"),
)
