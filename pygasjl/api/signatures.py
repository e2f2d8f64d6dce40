"""Shows a function's `**options` one by one, in its signature and its docstring."""

import inspect
import textwrap
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from pygasjl.solving.problem import Problem

Function = TypeVar("Function", bound=Callable[..., Any])


def spelt_out(
    problem: Problem, only: Collection[str] | None = None
) -> Callable[[Function], Function]:
    """`only` selects some of the problem's options. Type checkers see them through `Unpack`."""

    def decorate(function: Any) -> Any:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        flags = {
            name: flag
            for name, flag in problem.flags.items()
            if name not in signature.parameters and (only is None or name in only)
        }
        options = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=flag.default,
                annotation=problem.types[name],
            )
            for name, flag in flags.items()
        ]
        function.__signature__ = signature.replace(parameters=[*own, *options])
        helps = (
            textwrap.fill(
                f"{name}: {flag.text}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8
            )
            for name, flag in flags.items()
        )
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Options:", *helps])
        return function

    return decorate
