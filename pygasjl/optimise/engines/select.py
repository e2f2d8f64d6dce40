"""An engine by name."""

import os
from collections.abc import Mapping

from pygasjl.errors import InputError, unknown
from pygasjl.optimise.engines.base import Engine

ENGINES = ("embedded", "julia")


def engine_name(name: str | None) -> str:
    chosen = name or os.environ.get("PYGASJL_ENGINE") or "embedded"
    if chosen not in ENGINES:
        raise unknown("engine" if name else "engine in PYGASJL_ENGINE", chosen, ENGINES)
    return chosen


def make_engine(name: str, solver: str | None, options: Mapping[str, object]) -> Engine:
    """Loads only that engine's solvers. Making the first Julia engine starts Julia."""
    if name == "julia":
        from pygasjl.optimise.engines.julia.engine import JuliaEngine

        return JuliaEngine(solver, options)
    if solver is not None:
        raise InputError(
            f"the {name} engine chooses between HiGHS and SCIP itself; "
            "a solver is named only for the julia engine"
        )
    from pygasjl.optimise.engines.embedded import EmbeddedEngine

    return EmbeddedEngine(options)
