"""Posing a case over time, and all other steps but the solve itself."""

import math
from collections.abc import Callable

from pygasjl.errors import located
from pygasjl.network.case import Case
from pygasjl.network.horizon import Timing
from pygasjl.network.joint import JointInstance
from pygasjl.network.reading import Reading
from pygasjl.reporting.terminal import console
from pygasjl.results.answer import Answer
from pygasjl.solving.explain.shortfall import show_why_not
from pygasjl.solving.joint.explain import WHY_NOT
from pygasjl.solving.joint.summary import show_schedule
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Outcome, Steps, Work
from pygasjl.verification.joint import assess_joint

_LOSSLESS = ", which lossless leaves out"


def joint_steps(
    solve: Callable[[JointInstance, Work], Outcome],
    prepare: Callable[[Options], Options] | None = None,
) -> Steps[JointInstance]:
    return Steps(_pose, solve, assess_joint, show_schedule, _with_step, _show_why_not, prepare)


def _pose(case: Case, nomination: str | None, options: Options) -> JointInstance:
    with located("options"):
        reading, timing = Reading.from_options(options), Timing.from_options(options)
    return JointInstance.of(case, nomination, reading, timing, bool(options.get("lossless")))


def _with_step(joint: JointInstance, outcome: Outcome, work: Work) -> Outcome:
    if work.options.get("lossless") and len(joint.grid.lines):
        outcome = outcome.noting("the lines' losses, taps and phase shifts are left out")
    elif outcome.bound == math.inf and joint.grid.lines.resistance.any():
        outcome = outcome.noting("the lines have losses" + _LOSSLESS * ("lossless" in work.options))
    return WHY_NOT(joint, outcome.noting(step=joint.horizon.step), work)


def _show_why_not(result: Answer) -> None:
    show_why_not(result)
    console().print("  with an unserved_cost, demands and loads may go unserved at that price")
