"""A folder of result files for one case and one set of options: all the state that a batch has."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from pathlib import Path

from pygasjl.batching.job import NEXT_FILE, Job, Settings, digest, portable
from pygasjl.errors import InputError
from pygasjl.io.batch_plan import NETWORK, Task
from pygasjl.io.batch_rows import Row
from pygasjl.io.file_names import file_names
from pygasjl.io.files import write_atomically
from pygasjl.io.native.write import write_case
from pygasjl.io.result_file import FORMAT, read_head, result_text
from pygasjl.io.scenarios import ScenarioRow
from pygasjl.network.case import Case
from pygasjl.network.outage import elements_matching
from pygasjl.notes import EDITION
from pygasjl.results.answer import Answer

_SHORTFALL = "shortfall"  # the folder with the points of least shortfall


class Folder:
    def __init__(
        self,
        root: Path,
        below: str,
        label: str,
        case: Case,
        settings: Settings,
        base: str | None = None,
    ) -> None:
        """`base` is the nomination that those of `case` vary, if they come from a table."""
        sections = {k: v for k, v in case.sections.items() if k in settings.problem.sections}
        self.path, self.case, self.settings = (
            root / below,
            replace(case, sections=sections),
            settings,
        )
        used = case.network if settings.options.get("machines") else case.network.without_machines
        self.network = digest((used, sections) if sections else used)
        self.rows: dict[Task, Row] = {}
        self._root, self.label = root, label
        self._base, self._data = base, lru_cache(maxsize=1)(partial(portable, self.case))
        self._files = {name: f"{stem}.json" for name, stem in file_names(case.loaders).items()}
        self._names = {file: name for name, file in self._files.items()}
        self._seen: dict[str, int] = {}  # when each file was written
        self._options = json.loads(result_text(self._job(Task("")).failure("")))["options"]

    @property
    def identity(self) -> tuple[object, ...]:
        """What all runs that write here must have in common."""
        return self.settings.problem.name, self._options, self.network, self.case.edition

    def _job(self, task: Task) -> Job:
        return Job(self.network, task.nomination, self.settings, None, task.outage)

    def job(self, task: Task) -> Job | Answer:
        """The job, or the failure to read its nomination."""
        try:
            job = replace(self._job(task), data=self._data(task.nomination))
        except InputError as error:
            return self._job(task).failure(f"bad input: {error}")
        if self._base is not None and isinstance(row := self.case.loaders[job.name], ScenarioRow):
            return replace(job, scenario={"base": self._base, "changes": row.changes()})
        return job

    def is_done(self, task: Task) -> bool:
        return task in self.rows and self.rows[task].status != "error"

    def _file(self, task: Task) -> str:
        if not task.outage:
            return self._files[task.nomination]
        stem = self._files[task.nomination].removesuffix(".json")
        return f"{stem}+no+{self._outage_stems[task.outage].replace('+', '%2B')}.json"

    @cached_property
    def _outage_stems(self) -> dict[str, str]:
        network = self.case.network
        return file_names([e.name_in(network) for e in elements_matching(network, "all")])

    def save(self, task: Task, reply: str) -> Row:
        """The row's own file comes last, so that whatever it refers to is there."""
        path = self.path / self._file(task)
        text, _, shortfall = reply.partition(NEXT_FILE)
        if shortfall:
            write_atomically(self.path / _SHORTFALL / path.name, [shortfall])
        write_atomically(path, [text])
        self._note(path, read_head(path))
        return self.rows[task]

    def save_network(self) -> None:
        network = self.case.network.without_machines
        bare = replace(self.case, network=network, sections={}, not_modelled=())
        write_case(bare, [], self.path / NETWORK)

    def refresh(self) -> bool:
        """Take in the files of earlier runs and other shards; whether there were any."""
        changed = False
        for path in self.path.glob("*.json"):
            if path.is_file() and self._seen.get(path.name) != path.stat().st_mtime_ns:
                changed = True
                self._take_in(path)
        return changed

    def _take_in(self, path: Path) -> None:
        self._seen[path.name] = path.stat().st_mtime_ns
        try:
            result = read_head(path)
        except InputError:
            if path.name in self._names and not _is_cut_short(path):
                raise self._refusal(path, "is not a result file") from None
            return
        if "batch" not in result.details and path.name not in self._names:
            return
        conflict = self._conflict(path, result)
        if conflict and result.status != "error":  # an error holds nothing, so it is replaced
            raise self._refusal(path, conflict)
        if not conflict:
            self._note(path, result)

    def _conflict(self, path: Path, result: Answer) -> str:
        stamp = result.details.get("batch")
        if not isinstance(stamp, dict):
            return "was not written by a batch"
        if result.problem != self.settings.problem.name:
            return f"is a result of the {result.problem} problem"
        stored = self.settings.problem.as_stored(result.options)
        task = _task_of(result)
        absent = self.settings.options_without(task.outage)["out_of_service"]
        for key, value in (self._options | {"out_of_service": absent}).items():
            if (then := stored.get(key)) != value:
                return f"was solved with other options ({key} {then!r:.60}, now {value!r:.60})"
        if stamp.get("network") != self.network:
            return "is a result for another network"
        if task.outage and task.outage not in self._outage_stems:
            return f"is for the outage of {task.outage!r}, which the network lacks"
        if result.nomination in self.case.loaders:
            if self._file(task) != path.name:
                return f"holds nomination {result.nomination!r}"
            job = self.job(task)
            now = job.stamp() if isinstance(job, Job) else job.details["batch"]
            if stamp.get("nomination") != now["nomination"]:
                return f"was solved for other data of nomination {result.nomination!r}"
        return ""

    def _refusal(self, path: Path, cause: str) -> InputError:
        return InputError(f"{path} {cause}; choose another output folder, or remove what is there")

    def _note(self, path: Path, result: Answer) -> None:
        self._seen[path.name] = path.stat().st_mtime_ns
        file = path.relative_to(self._root).as_posix()
        self.rows[_task_of(result)] = Row.of(result, self.label, file)


def _task_of(result: Answer) -> Task:
    return Task(result.nomination, str(result.details["batch"].get("outage", "")))


def as_begun(folder: Path, settings: Settings) -> tuple[Settings, int]:
    """A folder from before an option or an edition existed goes on as it was posed."""
    problem = settings.problem
    later = {name: flag.before for name, flag in problem.flags.items() if flag.before is not None}
    differing = {name: v for name, v in later.items() if settings.options[name] != v}
    edition = EDITION
    for path in folder.glob("*.json"):
        with suppress(InputError):
            result = read_head(path)
            if "batch" not in result.details or result.status == "error":
                continue
            edition = EDITION if result.details.get("edition") == EDITION else 1
            if lacking := {name: v for name, v in differing.items() if name not in result.options}:
                return replace(settings, options={**settings.options, **lacking}), edition
            if all(result.options[name] != v for name, v in differing.items()):
                break  # it was begun with them, so the other files need not be read
    return settings, edition


def _is_cut_short(path: Path) -> bool:
    """Whether it is the start of a result file, as a full disk or a broken copy leaves one."""
    opening = f'{{\n"format": "{FORMAT}"'.encode()
    with suppress(OSError):
        content = path.read_bytes()
        if opening.startswith(content[: len(opening)]):
            try:
                json.loads(content)
            except ValueError:
                return True
    return False
