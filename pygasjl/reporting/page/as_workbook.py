"""What a page says, as an Excel workbook: its top, and then a sheet for each of its tables."""

from contextlib import suppress
from pathlib import Path

from pygasjl.errors import InputError
from pygasjl.io.files import File
from pygasjl.io.workbook import sheet_names
from pygasjl.io.workbook_export import Sheet, write_workbook
from pygasjl.reporting.page.document import Page

_FIRST = "pygasjl report"


def write_page(page: Page, path: Path) -> None:
    if path.exists() and not _is_report(path):
        raise InputError(f"{path} is no report, and would be overwritten; choose another name")
    top: list[tuple[object, ...]] = [(page.title, *page.badges.values())]
    top += [*((remark,) for remark in page.remarks if remark), *page.facts.items()]
    sheets: dict[str, Sheet] = {}
    for listing in (*page.findings, *page.tables):
        name, is_cut, _ = listing.title.partition(" (")
        top += [(listing.title,)] * bool(is_cut)
        sheets[name + " (2)" * (name in sheets)] = [listing.header, *listing.rows]
    write_workbook(path, {_FIRST: top, **sheets})


def _is_report(path: Path) -> bool:
    with suppress(InputError):
        return sheet_names(File(path))[:1] == [_FIRST]
    return False
