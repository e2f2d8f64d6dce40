"""A problem's options as the flags of a command."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

from typer import Option

from pygasjl.solving.options import Flag


def parameter(name: str, flag: Flag, python_type: Any) -> inspect.Parameter:
    spelling = flag.spelling or f"--{name.replace('_', '-')}"
    option = Option(
        f"{spelling}/--no-{spelling[2:]}" if flag.default is True else spelling,
        metavar=flag.metavar or "|".join(flag.choices) or None,
        help=flag.text,
    )
    annotation: Any = Annotated[flag.typed or python_type, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=flag.default, annotation=annotation
    )


def with_flags(command: Any, flags: Iterable[inspect.Parameter]) -> Callable[..., None]:
    """Puts them in place of the command's `**given`, where Typer looks for them."""
    *own, _ = inspect.signature(command).parameters.values()
    command.__signature__ = inspect.Signature([*own, *flags])
    command.__annotations__ = {
        p.name: p.annotation for p in command.__signature__.parameters.values()
    }
    return command  # type: ignore[no-any-return]


def parsed(flags: Mapping[str, Flag], given: Mapping[str, Any]) -> dict[str, Any]:
    """As the Python functions take them."""
    return {
        name: parse(value) if (parse := flags[name].parse) and value is not None else value
        for name, value in given.items()
    }
