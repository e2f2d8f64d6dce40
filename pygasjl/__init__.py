"""Optimise gas transmission networks, with proof. Whatever is not exported here is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pygasjl.analysis.verification import Verification as Verification
    from pygasjl.api.cases import convert as convert
    from pygasjl.api.cases import from_frames as from_frames
    from pygasjl.api.cases import info as info
    from pygasjl.api.cases import read as read
    from pygasjl.api.dispatch import dispatch as dispatch
    from pygasjl.api.doctor import doctor as doctor
    from pygasjl.api.example import example as example
    from pygasjl.api.expand import expand as expand
    from pygasjl.api.jump import jump_model as jump_model
    from pygasjl.api.linepack import linepack as linepack
    from pygasjl.api.report import report as report
    from pygasjl.api.solve import solve as solve
    from pygasjl.api.storage import storage as storage
    from pygasjl.api.verify import read_result as read_result
    from pygasjl.api.verify import verify as verify
    from pygasjl.batching.batch import batch as batch
    from pygasjl.errors import InputError as InputError
    from pygasjl.errors import InputWarning as InputWarning
    from pygasjl.network.case import Case as Case
    from pygasjl.results.result import Interrupted as Interrupted
    from pygasjl.results.result import Result as Result

__version__ = "0.1.0"

# Imported on first use, so that the command line starts without NumPy or a solver.
_HOMES = {
    "Case": "network.case",
    "InputError": "errors",
    "InputWarning": "errors",
    "Interrupted": "results.result",
    "Result": "results.result",
    "Verification": "analysis.verification",
    "batch": "batching.batch",
    "convert": "api.cases",
    "dispatch": "api.dispatch",
    "doctor": "api.doctor",
    "example": "api.example",
    "expand": "api.expand",
    "from_frames": "api.cases",
    "info": "api.cases",
    "jump_model": "api.jump",
    "linepack": "api.linepack",
    "read": "api.cases",
    "read_result": "api.verify",
    "report": "api.report",
    "solve": "api.solve",
    "storage": "api.storage",
    "verify": "api.verify",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pygasjl' has no attribute {name!r}")
    return getattr(import_module(f"pygasjl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
