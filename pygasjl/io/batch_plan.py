"""What a batch was asked to solve in a folder, by which an unfinished one is told."""

import json
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pygasjl.io.files import write_atomically

STATE = ".batch"  # the folder beside the results that holds this and the locks


class Plan(NamedTuple):
    key: str  # a digest of the settings
    case: str
    nominations: list[str]


def write_plan(folder: Path, plan: Plan) -> None:
    write_atomically(folder / STATE / "plan", [json.dumps(plan._asdict())])


def read_plan(folder: Path) -> Plan | None:
    """None for a folder of the first release, or a copy without its hidden files."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        given = json.loads((folder / STATE / "plan").read_bytes())
        return Plan(str(given["key"]), str(given["case"]), list(map(str, given["nominations"])))
    return None
