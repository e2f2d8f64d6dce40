"""A batch as a DataFrame, from its result files or else its `summary.csv`."""

import posixpath
from contextlib import suppress
from pathlib import Path

import pandas as pd

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.batch_plan import NETWORK
from pygasjl.io.batch_rows import missing_from, rows_in
from pygasjl.io.csv_export import original_text
from pygasjl.io.detect import read_file
from pygasjl.io.files import File
from pygasjl.io.records import read_rows
from pygasjl.io.result_file import read_head
from pygasjl.io.units import Units
from pygasjl.network.network import Network
from pygasjl.network.table import NUMBER, TEXT, Column
from pygasjl.notes import noting
from pygasjl.results.answer import STATUSES
from pygasjl.results.units import Shown, shown

_TEXT: tuple[str, ...] = ("nomination", "status", "message", "case", "method", "file")
_TEXT += ("outage", "kind", "shortfall_status", "exits")
_NUMBERS: tuple[str, ...] = ("objective", "bound", "gap", "seconds", "cpu_seconds", "peak_bytes")
_NUMBERS += ("shortfall", "shortfall_bound", "worse_by")
_SCHEMA = dict.fromkeys(_TEXT, Column(TEXT))
_SCHEMA |= dict.fromkeys((*_NUMBERS, "supply_scale", "demand_scale"), Column(NUMBER))


def read_batch(path: Path) -> tuple[pd.DataFrame, int]:
    """Its rows, and the number of results that it still lacks. `path` is a folder or a summary."""
    root, file = (path, path / "summary.csv") if path.is_dir() else (path.parent, path)
    found = list(rows_in(root)) if file.name == "summary.csv" else []
    if not found:
        if not file.exists() and path.is_dir():
            raise InputError(f"{path}: the batch has no results yet")
        return _read_summary(file), 0
    rows = checked_summary(pd.DataFrame(found))
    if (rows["case"] == "").any():  # without a plan, only the summary has the case's name
        with suppress(InputError):
            listed = _read_summary(file)
            names = dict(zip(map(posixpath.dirname, listed["file"]), listed["case"], strict=True))
            rows["case"] = [row.case or names.get(posixpath.dirname(row.file), "") for row in found]
    return rows, missing_from(root, found)


def flow_unit(root: Path, rows: pd.DataFrame) -> Shown:
    """The one in which its results are shown, if there is one case and so one gas."""
    answered = rows[rows["status"] != "error"]
    if answered["case"].nunique() == 1:
        with suppress(InputError):
            return shown(read_head(root / answered["file"].iloc[0]), "kg/s")
    return Shown("kg/s")


def network_of(root: Path, rows: pd.DataFrame) -> Network | None:
    """That of a batch of outages, if it has only one."""
    folder = root / posixpath.dirname(rows["file"].iloc[0])
    if rows["case"].nunique() > 1 or not (folder / NETWORK).is_file():
        return None
    with noting(quiet=True):  # whatever is doubtful in it was said when it was solved
        return read_file(File(folder / NETWORK)).network


def _read_summary(file: Path) -> pd.DataFrame:
    rows = pd.DataFrame(read_rows(file.name, "summary", _SCHEMA, Units(), File(file)))
    with located(str(file)):
        rows = checked_summary(rows)
    return rows.assign(**{name: rows[name].map(original_text) for name in _TEXT})


def checked_summary(rows: pd.DataFrame) -> pd.DataFrame:
    """With every column, each of its type."""
    if rows.empty:
        raise InputError("the batch has no results yet")
    for name in ("nomination", "status", "seconds"):
        if name not in rows or rows[name].isna().any():
            raise InputError(f"every row of a batch needs its {name}")
    for status in set(rows["status"]) - set(STATUSES):
        raise unknown("status", status, STATUSES)
    rows = rows.reindex(columns=list(_SCHEMA)).reset_index(drop=True)
    text = {name: rows[name].astype(object).fillna("").astype(str) for name in _TEXT}
    return rows.assign(**text).astype({name: float for name in _SCHEMA if name not in _TEXT})
