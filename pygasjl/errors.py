"""What the package raises and warns about."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

#: What is being read, from the outside in.
PLACES: ContextVar[tuple[str, ...]] = ContextVar("places", default=())


class InputError(ValueError):
    """A file, a table or an option cannot be used. The message names it and the cause."""


class InputWarning(UserWarning):
    """Part of the input does not take part in the model, or is unlikely to be what was meant."""


class Infeasible(Exception):  # noqa: N818 (a verdict, not a fault)
    """Bound reasoning has shown that no point exists. Never leaves the package."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` (a file, an element) before any input error or warning from inside."""
    token = PLACES.set((*PLACES.get(), place))
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    finally:
        PLACES.reset(token)


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with near matches."""
    options = list(known)
    by_folded = {option.casefold(): option for option in options}
    close = [by_folded[c] for c in get_close_matches(str(name).casefold(), by_folded, n=3)]
    if close:
        hint = "did you mean " + " or ".join(map(repr, close)) + "?"
    elif options:
        hint = "known: " + ", ".join(options[:12]) + (", ..." if len(options) > 12 else "")
    else:
        hint = "there is none to choose from"
    return InputError(f"unknown {what} {name!r}; {hint}")
