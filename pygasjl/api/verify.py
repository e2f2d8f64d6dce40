"""`verify` and `read_result`."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path

from pygasjl.analysis.steady_checks import OperatingPoint, objective_check, steady_checks
from pygasjl.analysis.verification import Check, Verification, judge
from pygasjl.api.cases import CaseLike, as_case
from pygasjl.api.solve import steady_instance
from pygasjl.errors import InputError, located, unknown
from pygasjl.io import result_file
from pygasjl.network.case import Case
from pygasjl.network.reading import Reading
from pygasjl.results.result import Result
from pygasjl.results.table import ResultTable

#: By problem, the module whose `result_checks` poses it again and checks a result.
_CHECKERS = {
    "steady": __name__,
    "expansion": "pygasjl.api.expand",
    "storage": "pygasjl.api.storage",
    "linepack": "pygasjl.api.linepack",
    "dispatch": "pygasjl.api.dispatch",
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
        if not answer._tables:
            raise InputError(f"it has no point to verify (its status is {answer.status})")
        checker = import_module(_CHECKERS[answer.problem])
        return judge(checker.result_checks(loaded, answer, answer._tables))


def result_checks(case: Case, result: Result, tables: Mapping[str, ResultTable]) -> Iterator[Check]:
    instance = steady_instance(case, result.nomination, Reading.from_options(result.options))
    point = OperatingPoint.of(instance, tables)
    yield from steady_checks(instance, point)
    yield objective_check(result.objective, point.cost(instance))
