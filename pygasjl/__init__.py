"""Optimise gas transmission networks, with proof. Whatever is not exported here is private."""
# ruff: noqa: F403, F405

from typing import TYPE_CHECKING

from pygasjl.version import __version__ as __version__

__all__ = [
    "Case",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Result",
    "Verification",
    "batch",
    "capacity",
    "convert",
    "dispatch",
    "doctor",
    "example",
    "expand",
    "from_frames",
    "info",
    "jump_model",
    "linepack",
    "read",
    "read_result",
    "report",
    "solve",
    "storage",
    "verify",
]

if TYPE_CHECKING:
    from pygasjl.api import *
else:
    # Imported on first use, so that the command line starts without NumPy or a solver.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'pygasjl' has no attribute {name!r}")
        from pygasjl import api

        return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
