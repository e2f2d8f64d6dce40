"""Tries one engine's solvers, for `doctor`. Run as a module, it takes `ENGINE FILE`."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from pygasjl.clock import Clock
from pygasjl.errors import InputError
from pygasjl.optimise.engines.base import Effort, Engine
from pygasjl.optimise.engines.julia.engine import DEFAULT_SOLVERS, JuliaEngine, describe
from pygasjl.optimise.engines.julia.installation import JuliaUnavailableError, working_installation
from pygasjl.optimise.engines.julia.runtime import runtime
from pygasjl.optimise.engines.select import make_engine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Square

_SECONDS = 120
_LOCAL, _LARGE = "local NLP", "large LP"
_EMBEDDED = {"HiGHS": "LP, MILP", "SCIP": "MISOCP, MINLP", "Ipopt": _LOCAL, "PIQP": _LARGE}
_REINSTALL = "pip install --force-reinstall highspy pyscipopt casadi piqp"


def _fault(engine: Engine, classes: str) -> str | None:
    """A licence shows only once a solver is run. The least `x` here is 2."""
    builder = Builder()
    x, y = builder.variables("x", [0.0], 9.0, cost=1.0), builder.variables("y", [4.0], 9.0)
    if "MILP" in classes:  # or HiGHS might stand in
        builder.binaries("idle", 1)
    if "NLP" in classes:
        builder.law("square", Square.of(y, x))
    else:
        builder.equal("double", [(2, x), (-1, y)])
    program, clock = builder.build(), Clock(_SECONDS)
    if classes == _LOCAL:
        solution = engine.descend(program, program.upper, clock, {})
    elif classes == _LARGE:
        solution = engine.large_session().solve(program, clock)
    else:
        solution = engine.solve(program, clock, Effort())
    if solution.x is not None and np.isclose(solution.x[x], 2.0, atol=1e-4).all():
        return None
    return f"it did not solve a small program ({solution.message or 'wrong answer'})"


def _solver(problem: str | None, version: str | None = None, classes: str = "") -> dict[str, Any]:
    listed = classes.split(", ") if classes else []
    return {"usable": problem is None, "version": version, "classes": listed, "problem": problem}


def _embedded() -> dict[str, Any]:
    solvers = {}
    for name, classes in _EMBEDDED.items():
        try:
            engine = make_engine("embedded", None, {})
            fault = _fault(engine, classes)
            solvers[name] = _solver(fault, engine.versions().get(name), classes)
        except ImportError as error:
            solvers[name] = _solver(str(error))
    is_whole = all(solver["usable"] for solver in solvers.values())
    return {
        "usable": solvers["HiGHS"]["usable"],
        "solvers": solvers,
        "remedy": None if is_whole else _REINSTALL,
    }


def _julia() -> dict[str, Any]:
    try:
        executable, project = working_installation(may_download=False)
        facts = describe(runtime(may_download=False))
    except JuliaUnavailableError as error:
        return {"usable": False, "problem": error.cause, "remedy": error.remedy}
    solvers = {name: _solver("it is not installed") for name in DEFAULT_SOLVERS}
    for package in facts["packages"]:
        try:
            engine = JuliaEngine(package, {})
            _, version, classes = engine.solvers[0]
            solvers[package] = _solver(_fault(engine, classes), version, classes)
        except InputError as error:
            solvers[package] = _solver(str(error))
    usable = any(solver["usable"] for solver in solvers.values())
    add = f"""{executable} --project={project} -e 'import Pkg; Pkg.add("NAME")'"""
    if "juliapkg" in sys.modules:  # it would undo what it has not been told of
        add = "python -m juliapkg add NAME"
    return {
        "usable": usable,
        "versions": {name: facts[name][0] for name in ("Julia", "JuMP")},
        "solvers": solvers,
        "problem": None if usable else "it has no working solver",
        "remedy": f"add a solver, such as Gurobi or CPLEX, by: {add}",
    }


if __name__ == "__main__":
    _findings = {"embedded": _embedded, "julia": _julia}[sys.argv[1]]()
    _blank: dict[str, Any] = {"usable": False, "versions": {}, "solvers": {}, "problem": None}
    Path(sys.argv[2]).write_text(json.dumps(_blank | _findings))
