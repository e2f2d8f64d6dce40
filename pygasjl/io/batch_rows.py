"""The rows of a batch's summary, and the result files that they stand for."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from pygasjl.errors import InputError
from pygasjl.io.batch_plan import STATE, Task, read_plan
from pygasjl.io.result_file import read_head
from pygasjl.results.answer import Answer

_FOLDERS = ("", "*/*/")  # of a batch, and of a study


class Row(NamedTuple):
    """A line of the summary."""

    nomination: str
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    cpu_seconds: float | None
    peak_bytes: int | None
    message: str
    case: str
    method: str
    supply_scale: float
    demand_scale: float
    file: str
    outage: str = ""
    kind: str = ""
    shortfall: float | None = None
    shortfall_bound: float | None = None
    shortfall_status: str = ""
    exits: str = ""
    worse_by: float | None = None

    @classmethod
    def of(cls, result: Answer, case: str, file: str) -> "Row":
        usage, options = result.details["batch"], result.options
        return cls(
            *(result.nomination, result.status, result.objective, result.bound, result.gap),
            *(result.seconds, usage.get("cpu_seconds"), usage.get("peak_bytes"), result.message),
            *(case, options.get("method", "")),
            *(float(options.get("supply_scale", 1)), float(options.get("demand_scale", 1))),
            file,
            **(_of_outage(result) if usage.get("outage") else {}),
        )


def _of_outage(result: Answer) -> dict[str, Any]:
    about, cure = (result.details.get(key) or {} for key in ("outage", "curtailment"))
    row = {"outage": result.details["batch"]["outage"], "kind": about.get("kind", "")}
    if cure := cure or about.get("lost"):
        exits = "; ".join(f"{name}: {short:.6g}" for name, short in cure["exits"].items())
        row |= {"shortfall": cure["total"], "shortfall_bound": cure["bound"], "exits": exits}
    elif about.get("is_carried"):
        row |= {"shortfall": 0.0, "shortfall_bound": 0.0}
    return row | {key: about[key] for key in ("shortfall_status", "worse_by") if key in about}


def columns_of(rows: Iterable[Row]) -> Sequence[str]:
    """Those of outages only if there are any."""
    has_outages = any(row.outage for row in rows)
    return Row._fields if has_outages else Row._fields[: Row._fields.index("outage")]


def is_batch_folder(root: Path) -> bool:
    return (root / "summary.csv").is_file() or any(_planned_folders(root))


def _planned_folders(root: Path) -> Iterator[Path]:
    return (state.parent for below in _FOLDERS for state in sorted(root.glob(below + STATE)))


def rows_in(root: Path) -> Iterator[Row]:
    """From the files themselves, since a run that was killed leaves its summary behind them."""
    cases = {folder: plan.case for folder in _planned_folders(root) if (plan := read_plan(folder))}
    for path in (path for below in _FOLDERS for path in sorted(root.glob(f"{below}*.json"))):
        with suppress(InputError):
            if isinstance((result := read_head(path)).details.get("batch"), dict):
                yield Row.of(result, cases.get(path.parent, ""), path.relative_to(root).as_posix())


def missing_from(root: Path, rows: list[Row]) -> int:
    """How many rows were asked for and have no result."""
    found = {((root / row.file).parent, Task(row.nomination, row.outage)) for row in rows}
    plans = ((folder, read_plan(folder)) for folder in _planned_folders(root))
    asked = ((folder, task) for folder, plan in plans if plan for task in plan.tasks)
    return sum(entry not in found for entry in asked)
