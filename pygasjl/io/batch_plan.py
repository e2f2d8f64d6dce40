"""What a batch was asked to solve in a folder, by which an unfinished one is told."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pygasjl.io.files import write_atomically

STATE = ".batch"  # the folder beside the results that holds this and the locks
NETWORK = f"{STATE}/network.yaml"  # for the map of the outages


class Task(NamedTuple):
    """What one row of a batch answers."""

    nomination: str
    outage: str = ""


class Plan(NamedTuple):
    key: str  # a digest of the settings
    case: str
    nominations: list[str]
    outages: Sequence[tuple[str, str]] = ()  # each with its nomination

    @property
    def tasks(self) -> set[Task]:
        return {*map(Task, self.nominations), *(Task(*pair) for pair in self.outages)}


def write_plan(folder: Path, plan: Plan) -> None:
    write_atomically(folder / STATE / "plan", [json.dumps(plan._asdict())])


def read_plan(folder: Path) -> Plan | None:
    """None for a folder of the first release, or a copy without its hidden files."""
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        given = json.loads((folder / STATE / "plan").read_bytes())
        outages = [(str(name), str(outage)) for name, outage in given.get("outages", ())]
        nominations = list(map(str, given["nominations"]))
        return Plan(str(given["key"]), str(given["case"]), nominations, outages)
    return None
