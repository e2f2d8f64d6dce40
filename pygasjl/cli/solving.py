"""The command of each problem: its flags, its result file, its summary and its exit code."""

import logging
import os
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from pygasjl.cli import arguments as a
from pygasjl.cli.flags import parameter, parsed, with_flags
from pygasjl.errors import InputError
from pygasjl.solving.problem import Problem

if TYPE_CHECKING:
    from pygasjl.network.case import Case
    from pygasjl.results.answer import Answer

EXIT_CODES = {"infeasible": 3, "unknown": 4}
EXIT_INTERRUPTED = 130


def command_of(problem: Problem) -> Callable[..., None]:
    def command(
        case: a.CasePath,
        nomination: a.Nomination = None,
        output: a.Output = None,
        verbose: a.Verbose = False,
        **given: Any,
    ) -> None:
        if verbose:
            logging.basicConfig(format="%(message)s")
            logging.getLogger("pygasjl").setLevel(logging.INFO)
        options = parsed(problem.flags, given)
        raise typer.Exit(_solve(problem, case, nomination, options, output, verbose))

    flags = (parameter(name, flag, problem.types[name]) for name, flag in problem.flags.items())
    return with_flags(command, flags)


def _solve(
    problem: Problem,
    path: Path,
    nomination: str | None,
    given: dict[str, Any],
    output: Path | None,
    verbose: bool,
) -> int:
    from pygasjl.io.detect import as_case
    from pygasjl.io.files import refuse_inputs
    from pygasjl.reporting.progress import showing_progress
    from pygasjl.reporting.terminal import show_headline
    from pygasjl.solving.result import Interrupted
    from pygasjl.solving.run import solve

    case, steps = as_case(path), problem.steps()
    if output is not None:
        refuse_inputs([output], case.files)
        _check_writable(output)
    try:
        with nullcontext() if verbose else showing_progress():
            result = solve(problem, case, nomination, given, output)
        code = EXIT_CODES.get(result.status, 0)
    except Interrupted as interruption:
        result, code = interruption.result, EXIT_INTERRUPTED
    if output is not None:
        result.save(output)
    show_headline(result)
    if result.objective is not None or result.details.get("is_curtailed"):
        steps.summary(_in_service(case, result), result)
    elif result.status == "infeasible" and steps.why_not:
        steps.why_not(result)
    return code


def _in_service(case: "Case", result: "Answer") -> "Case":
    """With the elements that the result has rows for."""
    from pygasjl.network.edit import without
    from pygasjl.network.outage import Element

    listed = result.details.get("out_of_service", ())
    return without(case, frozenset(Element(each["table"], each["element"]) for each in listed))


def _check_writable(output: Path) -> None:
    """Before the solve, so that a long one is not lost to a typo."""
    folder = next(parent for parent in output.absolute().parents if parent.exists())
    if output.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{output}: cannot be written as a file")
    if output.suffix.lower() != ".json":
        raise InputError(
            f"{output}: a result is JSON, so the name must end in .json; "
            "'report --csv' writes its tables"
        )
