"""Joint dispatch of gas and power (Mhanna, Saedi and Mancarella).

`linepack --polish` needs the same model and iteration, so they lie below: in `model/joint`,
`solving/joint/exact` and `optimise/local/steering`. `methods` chooses among them.
"""

from typing import Any

from pygasjl.problems.dispatch.options import DispatchOptions
from pygasjl.solving.problem import Problem


def _steps() -> Any:
    from pygasjl.problems.dispatch.methods import STEPS

    return STEPS


DISPATCH = Problem(
    name="dispatch",
    command="dispatch",
    purpose="Dispatch gas and power together under the exact equations, with prices.",
    options=DispatchOptions,
    methods={
        "nlp": "a verified schedule by an interior-point method",
        "slp": "the same, by linear programs",
        "smilp": "the same, with MILPs for the settings",
        "polyhedral": "the linear bound",
        "micp": "the cone bound",
        "minlp": "a global solver",
    },
    steps=_steps,
    defaults={"gap": 2e-3},
    sections=("horizon", "power", "operation", "storage"),
)
