"""How every solving command ends: result file, summary, exit code."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

import pygasjl

if TYPE_CHECKING:
    from pygasjl import Result

EXIT_CODES = {"infeasible": 3, "unknown": 4}
EXIT_INTERRUPTED = 130


def finish(
    solve: Callable[[], "Result"],
    show: Callable[["Result"], None],
    output: Path | None,
    verbose: bool,
    show_infeasible: Callable[["Result"], None] | None = None,
) -> NoReturn:
    """`show` prints what the problem has to say beyond the headline, if there is a point."""
    from pygasjl.reporting.terminal import show_headline

    if output is not None:
        _check_writable(output)
    if verbose:
        logging.basicConfig(format="%(message)s")
        logging.getLogger("pygasjl").setLevel(logging.INFO)
    try:
        result = solve()
        code = EXIT_CODES.get(result.status, 0)
    except pygasjl.Interrupted as interruption:
        result, code = interruption.result, EXIT_INTERRUPTED
    if output is not None:
        result.save(output)
    show_headline(result)
    if result.objective is not None:
        show(result)
    elif result.status == "infeasible" and show_infeasible:
        show_infeasible(result)
    raise typer.Exit(code)


def _check_writable(output: Path) -> None:
    """Before the solve, so that a long one is not lost to a typo."""
    folder = next(parent for parent in output.absolute().parents if parent.exists())
    if output.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise pygasjl.InputError(f"{output}: cannot be written as a file")
