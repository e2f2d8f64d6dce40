"""Conic and nonconvex programs, on SCIP."""

import math
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Solution, Verdict
from pygasjl.optimise.program.program import Program

_LIMITS = ("timelimit", "nodelimit", "totalnodelimit", "primallimit", "userinterrupt", "memlimit")


def version() -> str:
    return str(pyscipopt.Model().version())


def has_option(name: str, value: object) -> bool:
    try:
        pyscipopt.Model().setParam(name, value)
    except (KeyError, ValueError, TypeError, LookupError):
        return False
    return True


def solve_minlp(
    program: Program, clock: Clock, effort: Effort, options: Mapping[str, object]
) -> Solution:
    model, x = _model(program)
    settings: dict[str, object] = {
        # With x|x| these inequalities cut off true optima, on networks of a dozen nodes.
        "propagating/obbt/createbilinineqs": False,
        "nlpi/ipopt/optfile": str(Path(__file__).with_name("ipopt.opt")),
        "limits/gap": effort.gap,
        "limits/time": min(clock.remaining, 1e20),
        "limits/totalnodes": -1 if effort.nodes is None else effort.nodes,
    }
    model.setParams({**settings, **options})
    if math.isfinite(effort.cutoff):
        model.setObjlimit(effort.cutoff)
    if effort.start is not None:
        known = np.flatnonzero(~np.isnan(effort.start))
        start = model.createSol() if len(known) == program.size else model.createPartialSol()
        for column in known:
            model.setSolVal(start, x[column], effort.start[column])
        model.addSol(start)
    try:
        model.optimize()
    except Exception as error:  # PySCIPOpt raises nothing more specific
        return Solution(Verdict.STOPPED, message=f"SCIP failed: {error}")
    status = model.getStatus()
    if status == "userinterrupt":  # SCIP takes Ctrl-C for itself while it runs
        clock.interrupt()
    if status == "infeasible":
        return Solution(Verdict.INFEASIBLE, bound=effort.cutoff, word="SCIP")
    point = np.array([model.getVal(variable) for variable in x]) if model.getNSols() else None
    solved = status in ("optimal", "gaplimit")
    bound = model.getDualbound() if solved or status in _LIMITS else -math.inf
    return Solution(
        Verdict.SOLVED if solved else Verdict.STOPPED,
        point,
        bound if abs(bound) < 1e19 else -math.inf,
        message=f"SCIP: {status}",
        word="SCIP",
    )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _model(program: Program) -> tuple[Any, list[Any]]:
    model: Any = pyscipopt.Model()
    model.hideOutput()
    columns = (program.lower, program.upper, program.cost, program.binary)
    x = [
        model.addVar(lb=_finite(low), ub=_finite(high), obj=cost, vtype="B" if binary else "C")
        for low, high, cost, binary in zip(*(column.tolist() for column in columns), strict=True)
    ]
    model.addObjoffset(program.offset)
    rows = program.rows
    weights, variables = rows.matrix.data.tolist(), rows.matrix.indices.tolist()
    spans = pairwise(rows.matrix.indptr.tolist())
    for (start, end), low, high in zip(spans, *(s.tolist() for s in rows.sides()), strict=True):
        if math.isfinite(low) or math.isfinite(high):
            total = pyscipopt.quicksum(weights[k] * x[variables[k]] for k in range(start, end))
            model.addCons(pyscipopt.ExprCons(total, _finite(low), _finite(high)))
    for law in program.laws.values():
        for row, (output, *inputs) in enumerate(np.vstack([law.y, law.x]).T.tolist()):
            model.addCons(x[output] - law.formula(row, *(x[i] for i in inputs)) == 0)
    for cones in program.cones:
        for u, v, *squared in np.vstack([cones.u, cones.v, cones.x]).T.tolist():
            model.addCons(pyscipopt.quicksum(x[i] * x[i] for i in squared) <= x[u] * x[v])
    return model, x
