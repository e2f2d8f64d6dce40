"""`verify` and `read_result`."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.errors import InputError, located, unknown
from pygasjl.io import result_file
from pygasjl.network.case import Case
from pygasjl.network.digest import case_digest
from pygasjl.network.reading import Instance, Reading
from pygasjl.problems.steady.methods import steady_instance
from pygasjl.results.answer import Result
from pygasjl.results.table import ResultTable
from pygasjl.solving.run import SECTIONS
from pygasjl.verification.steady import OperatingPoint, objective_check, steady_checks
from pygasjl.verification.verdict import Check, Verification, changes_text, judge

#: By problem, the module whose `result_checks` poses it again and checks a result.
_CHECKERS = {
    "steady": __name__,
    "expansion": "pygasjl.problems.expansion.methods",
    "storage": "pygasjl.problems.storage.methods",
    "linepack": "pygasjl.problems.linepack.methods",
    "dispatch": "pygasjl.problems.dispatch.methods",
}


#: The options that alter a case's data, each with the value that does not.
_POSING = {
    **Reading().options(),
    "loop_cost": None,
    "profile": None,
    "periods": None,
    "stress": 1.0,
    "repeat": 1,
    "objective": "g1",
}


def read_result(path: str | PathLike[str]) -> Result:
    """Open a file written by `Result.save` or by `-o`."""
    return result_file.read_result(Path(path))


def verify(case: CaseLike, result: Result | str | PathLike[str]) -> Verification:
    """Check a result's point against the exact physics, under the options recorded in it."""
    loaded = as_case(case)
    answer = result if isinstance(result, Result) else read_result(result)
    with located("result" if isinstance(result, Result) else str(result)):
        if answer.problem not in _CHECKERS:
            raise unknown("problem", answer.problem, _CHECKERS)
        answer, changed = matched(loaded, answer)
        if not answer._tables:
            status = "" if changed else f" (its status is {answer.status})"
            stale = f", and {changes_text(changed)}" if changed else ""
            raise InputError(f"it has no point to verify{status}{stale}")
        checker = import_module(_CHECKERS[answer.problem])
        with located(changes_text(changed)) if changed else nullcontext():
            posed, checks = checker.result_checks(loaded, answer, answer._tables)
            verdict = judge(checks)
    options = {
        name: answer.options[name]
        for name, neutral in _POSING.items()
        if answer.options.get(name, neutral) != neutral
    }
    return replace(
        verdict, changed=changed, options=options, tolerances=posed.gas.tolerances.by_unit()
    )


def matched(case: Case, result: Result) -> tuple[Result, tuple[str, ...]]:
    """The result under the name that its nomination has in `case`, and the parts that differ.

    A lone nomination is named after its file, which may have been renamed.
    """
    then = result.details.get("digest")
    if not isinstance(then, dict):
        return result, ()
    if result.nomination not in case.loaders and len(case.loaders) == 1:
        result = replace(result, nomination=case.nominations[0])
    now = case_digest(case, case.nomination(result.nomination), SECTIONS.get(result.problem, ()))
    return result, tuple(part for part in now | then if now.get(part) != then.get(part))


def result_checks(
    case: Case, result: Result, tables: Mapping[str, ResultTable]
) -> tuple[Instance, list[Check]]:
    instance = steady_instance(case, result.nomination, Reading.from_options(result.options))
    point = OperatingPoint.of(instance, tables)
    checks = list(steady_checks(instance, point))
    return instance, [*checks, objective_check(result.objective, point.cost(instance))]
