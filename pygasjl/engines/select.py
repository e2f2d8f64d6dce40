"""An engine by name."""

import os
from collections.abc import Mapping

from pygasjl.engines.base import Engine
from pygasjl.engines.embedded import EmbeddedEngine
from pygasjl.errors import InputError, unknown

ENGINES = ("embedded",)


def engine_name(name: str | None) -> str:
    chosen = name or os.environ.get("PYGASJL_ENGINE") or "embedded"
    if chosen not in ENGINES:
        raise unknown("engine" if name else "engine in PYGASJL_ENGINE", chosen, ENGINES)
    return chosen


def make_engine(name: str, solver: str | None, options: Mapping[str, object]) -> Engine:
    if solver is not None:
        raise InputError(f"the {name} engine chooses between HiGHS and SCIP itself")
    return EmbeddedEngine(options)
