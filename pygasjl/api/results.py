"""`read_result`, `verify` and `report`."""

from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from pygasjl.errors import InputError, located, unknown
from pygasjl.io import result_file
from pygasjl.io.batch_rows import is_batch_folder
from pygasjl.io.detect import CaseLike, as_case
from pygasjl.io.files import write_atomically
from pygasjl.network.case import Case
from pygasjl.network.digest import case_digest
from pygasjl.network.scenario import with_scenario
from pygasjl.notes import EDITION, noting
from pygasjl.problems.table import problem_named
from pygasjl.results.units import Shown
from pygasjl.solving.result import Result
from pygasjl.verification.verdict import Verification, changes_text, judge, objective_check

if TYPE_CHECKING:
    import pandas as pd

    from pygasjl.reporting.page.document import Page

_ResultLike: TypeAlias = Result | str | PathLike[str]


def read_result(path: str | PathLike[str]) -> Result:
    """Open a file written by `Result.save` or by `-o`."""
    return Result(**vars(result_file.read_result(Path(path))))


def verify(case: CaseLike, result: _ResultLike) -> Verification:
    """Check a result's point against the exact physics, under the options recorded in it."""
    loaded, (answer, source) = as_case(case), _opened(result)
    with located(source):
        loaded = _with_its_scenario(loaded, answer)
        then = _as_posed(loaded, answer)
        return _dated(_verified(then, *_matched(then, answer)), loaded, then, answer)


def report(
    case: "CaseLike | pd.DataFrame",
    result: "_ResultLike | pd.DataFrame | None" = None,
    output: str | PathLike[str] = "report.html",
) -> Path:
    """Write one HTML page that works offline, and return its path.

    Args:
        case: the case or its path. For a batch, which needs none: its folder or its DataFrame.
            The DataFrame of outages needs the case for its map.
        result: a result or its file, or a batch as above.
        output: the page to write; or a workbook of its tables, if the name ends in .xlsx.
    """
    path = Path(output)
    if path.suffix.lower() == ".xlsx":
        from pygasjl.reporting.page.as_workbook import write_page

        write_page(_page(case, result), path)
    elif path.suffix.lower() in (".html", ".htm"):
        write_atomically(path, [_page(case, result).html()])
    else:
        raise InputError(f"{path}: a report's name must end in .html or .xlsx")
    return path


def _opened(result: _ResultLike) -> tuple[Result, str]:
    """With what to call it in a message."""
    return (result, "result") if isinstance(result, Result) else (read_result(result), str(result))


def _with_its_scenario(case: Case, result: Result) -> Case:
    record = result.details.get("scenario")
    return case if record is None else with_scenario(case, result.nomination, record)


def _as_posed(case: Case, result: Result) -> Case:
    """As the release that wrote the result read it."""
    edition = result.details.get("edition", 1)
    if edition not in range(1, EDITION + 1):
        raise InputError(f"edition {edition!r:.60} is not known to this release of pygasjl")
    return case.in_edition(edition)


def _dated(verdict: Verification, now: Case, then: Case, result: Result) -> Verification:
    """Names the edition among the options, if the case means something else today."""
    name = result.nomination if result.nomination in then.loaders else None
    sections = problem_named(result.problem).sections
    if now is then or now.read_again is None:
        return verdict
    with noting(quiet=True):
        digests = [case_digest(c, c.nomination(name), sections, False) for c in (now, then)]
    if digests[0] == digests[1]:
        return verdict
    return replace(verdict, options={**verdict.options, "edition": then.edition})


def _matched(case: Case, result: Result) -> tuple[Result, tuple[str, ...]]:
    """The result under the name that its nomination has in `case`, and the parts that differ.

    A lone nomination is named after its file, which may have been renamed.
    """
    then, sections = result.details.get("digest"), problem_named(result.problem).sections
    if not isinstance(then, dict):
        return result, ()
    if result.nomination not in case.loaders and len(case.loaders) == 1:
        result = replace(result, nomination=case.nominations[0])
    machines = bool(result.options.get("machines"))
    now = case_digest(case, case.nomination(result.nomination), sections, machines)
    return result, tuple(part for part in now | then if now.get(part) != then.get(part))


def _verified(case: Case, result: Result, changed: tuple[str, ...]) -> Verification:
    if not result._tables:
        why = f", and {changes_text(changed)}" if changed else f" (its status is {result.status})"
        raise InputError(f"it has no point to verify{why}")
    problem = problem_named(result.problem)
    with located("options"):
        steps, options = problem.steps(), problem.as_stored(result.options)
    if result.details.get("is_curtailed"):
        options = {**options, "curtail": True, "objective": "cost"}
        result = replace(result, objective=result.details.get("curtailment", {}).get("total"))
    with located(changes_text(changed)) if changed else nullcontext():
        posed = steps.pose(case, result.nomination, options)
        checks, cost = steps.assess(posed, result._tables)
        verdict = judge([*checks, objective_check(result.objective, problem.sign * cost)])
    flags, tolerances = problem.flags.items(), posed.gas.tolerances.by_unit()
    posing = {name: options[name] for name, f in flags if f.poses and options[name] != f.default}
    if options.get("preset") or not case.network.has_machines:
        posing.pop("machines", None)
    return replace(verdict, changed=changed, options=posing, tolerances=tolerances)


def _page(case: "CaseLike | pd.DataFrame", result: "_ResultLike | pd.DataFrame | None") -> "Page":
    import pandas as pd  # slow to import, as is Plotly

    from pygasjl.reporting.page.contents import result_page

    subject = case if result is None else result
    of_batch = None if result is None or isinstance(case, pd.DataFrame) else case
    if isinstance(subject, pd.DataFrame):
        return _batch_page(subject, of_batch)
    if not isinstance(subject, Result | Case) and _is_batch(Path(subject)):
        return _batch_page(Path(subject), of_batch)
    if result is None or isinstance(result, pd.DataFrame) or isinstance(case, pd.DataFrame):
        raise InputError("a report needs a case and a result, or the folder of a batch")

    loaded, (answer, source) = as_case(case), _opened(result)
    with located(source):
        loaded = _with_its_scenario(loaded, answer)
        then = _as_posed(loaded, answer)
        answer, changed = _matched(then, answer)
        if answer.nomination not in then.loaders:
            raise unknown("nomination", answer.nomination, then.loaders)
        if not answer._tables:
            return result_page(then, answer, None, changed)
        verdict = _dated(_verified(then, answer, changed), loaded, then, answer)
        return result_page(then, answer, verdict, changed)


def _batch_page(batch: "Path | pd.DataFrame", case: CaseLike | None) -> "Page":
    from pygasjl.io.batch_summary import checked_summary, flow_unit, network_of, read_batch
    from pygasjl.reporting.page.batch import batch_page
    from pygasjl.reporting.page.outages import with_outages

    rows, missing = read_batch(batch) if isinstance(batch, Path) else (checked_summary(batch), 0)
    page = batch_page(rows, missing)
    if (rows["outage"] == "").all():
        return page
    network, flow = None, Shown("kg/s")
    if isinstance(batch, Path):
        root = batch if batch.is_dir() else batch.parent
        network, flow = network_of(root, rows), flow_unit(root, rows)
    if network is None and case is not None:
        network = as_case(case).network
    return with_outages(page, rows, network, flow)


def _is_batch(path: Path) -> bool:
    return path.suffix.lower() == ".csv" or is_batch_folder(path)
