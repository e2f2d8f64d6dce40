"""`report`, and what `Result.plot` draws."""

from os import PathLike
from pathlib import Path

import pandas as pd

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.api.verify import matched, read_result, verify
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.batch_summary import checked_summary, read_summary
from pygasjl.io.files import write_atomically
from pygasjl.network.case import Case
from pygasjl.reporting.figures.charts import result_figures
from pygasjl.reporting.figures.scene import Scene
from pygasjl.reporting.figures.style import Figures
from pygasjl.reporting.page.contents import batch_page, result_page, without_claims
from pygasjl.reporting.page.document import Page
from pygasjl.results.answer import Result

_Source = Result | pd.DataFrame | str | PathLike[str]


def report(
    case: CaseLike | pd.DataFrame,
    result: _Source | None = None,
    output: str | PathLike[str] = "report.html",
) -> Path:
    """Write one HTML page that works offline, and return its path.

    Args:
        case: the case or its path. For a batch, which needs none: its folder or its DataFrame.
        result: a result or its file, or a batch as above.
        output: the page to write.
    """
    path = Path(output)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page, so the name must end in .html")
    write_atomically(path, [_page(case, result).html()])
    return path


def _page(case: CaseLike | pd.DataFrame, result: _Source | None) -> Page:
    subject = case if result is None else result
    if isinstance(subject, pd.DataFrame):
        return _batch_page(checked_summary(subject))
    if not isinstance(subject, Result | Case) and _is_batch(Path(subject)):
        return _batch_page(read_summary(Path(subject)))
    if result is None or isinstance(result, pd.DataFrame) or isinstance(case, pd.DataFrame):
        raise InputError("a report needs a case and a result, or the folder of a batch")
    loaded = as_case(case)
    answer = result if isinstance(result, Result) else read_result(result)
    verdict = verify(loaded, result) if answer._tables else None
    with located("result" if isinstance(result, Result) else str(result)):
        answer, changed = matched(loaded, answer)
        if answer.problem == "steady" and answer.nomination not in loaded.loaders:
            raise unknown("nomination", answer.nomination, loaded.loaders)
        if changed:
            answer = without_claims(answer)
        return result_page(loaded.name, answer, Scene(loaded.network, answer), verdict, changed)


def _is_batch(path: Path) -> bool:
    return path.suffix.lower() == ".csv" or (path / "summary.csv").is_file()


def _batch_page(rows: pd.DataFrame) -> Page:
    return batch_page(", ".join(rows["case"].unique()[:4]) or "Batch", rows)


def figures(result: Result, case: CaseLike | None) -> Figures:
    network = result._network if case is None else as_case(case).network
    drawn = result_figures(result, None if network is None else Scene(network, result))
    if not drawn:
        raise InputError("there is nothing to draw without the network; give the case to plot()")
    return drawn
