"""Optimise gas transmission networks, with proof. Whatever is not exported here is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pygasjl.api.cases import convert as convert
    from pygasjl.api.cases import from_frames as from_frames
    from pygasjl.api.cases import info as info
    from pygasjl.api.cases import read as read
    from pygasjl.api.doctor import doctor as doctor
    from pygasjl.api.example import example as example
    from pygasjl.api.jump import jump_model as jump_model
    from pygasjl.api.report import report as report
    from pygasjl.api.verify import read_result as read_result
    from pygasjl.api.verify import verify as verify
    from pygasjl.batching.batch import batch as batch
    from pygasjl.errors import InputError as InputError
    from pygasjl.errors import InputWarning as InputWarning
    from pygasjl.network.case import Case as Case
    from pygasjl.problems.dispatch.methods import dispatch as dispatch
    from pygasjl.problems.expansion.methods import expand as expand
    from pygasjl.problems.linepack.methods import linepack as linepack
    from pygasjl.problems.steady.methods import solve as solve
    from pygasjl.problems.storage.methods import storage as storage
    from pygasjl.results.answer import Interrupted as Interrupted
    from pygasjl.results.answer import Result as Result
    from pygasjl.verification.verdict import Verification as Verification

__version__ = "0.1.0"

# Imported on first use, so that the command line starts without NumPy or a solver.
_HOMES = {
    "Case": "network.case",
    "InputError": "errors",
    "InputWarning": "errors",
    "Interrupted": "results.answer",
    "Result": "results.answer",
    "Verification": "verification.verdict",
    "batch": "batching.batch",
    "convert": "api.cases",
    "dispatch": "problems.dispatch.methods",
    "doctor": "api.doctor",
    "example": "api.example",
    "expand": "problems.expansion.methods",
    "from_frames": "api.cases",
    "info": "api.cases",
    "jump_model": "api.jump",
    "linepack": "problems.linepack.methods",
    "read": "api.cases",
    "read_result": "api.verify",
    "report": "api.report",
    "solve": "problems.steady.methods",
    "storage": "problems.storage.methods",
    "verify": "api.verify",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pygasjl' has no attribute {name!r}")
    return getattr(import_module(f"pygasjl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
