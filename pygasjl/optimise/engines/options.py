"""Which of a user's solver options may reach a search whose claims cannot be checked.

The answer to a linear program is checked by duality, so it may be found under any option. A
mixed-integer search gets only those that steer or stop it, and none that changes what it solves or
how exactly. The names of HiGHS, SCIP, Gurobi and CPLEX are alike enough for one pair of patterns.
"""

import re
import warnings
from collections.abc import Mapping

from pygasjl.errors import InputWarning

_STEERS_OR_STOPS = re.compile(
    r"thread|parallel|concurren|seed|random|log|output|display|verbos|report|write_|timing|memory"
    r"|limit|_max_|seconds|gap|focus|emphasis|strategy|method|pricing|crossover|restart|symmetry"
    r"|heuristic|branch|nodesel|nodefile|pscost|cuts|separat|presolv|preprocess|propagating/"
    r"|^solver$|_solver$|^nonconvex$",
    re.IGNORECASE,
)
_CHANGES_THE_QUESTION = re.compile(
    r"toler(?!ances_(abs)?mipgap)|tol$|eps|cutoff|objective|obj(stop|limit|dif)|numerics/|infinit"
    r"|relaxation|createbilinineqs",
    re.IGNORECASE,
)


def harmless(options: Mapping[str, object]) -> dict[str, object]:
    """Warns of the others."""
    kept = {
        name: value
        for name, value in options.items()
        if _STEERS_OR_STOPS.search(name) and not _CHANGES_THE_QUESTION.search(name)
    }
    if withheld := [name for name in options if name not in kept]:
        warnings.warn(
            f"solver option {', '.join(withheld)} could void a proof, so it is used only for "
            "linear programs, whose answers are checked",
            InputWarning,
            stacklevel=2,
        )
    return kept
