"""A folder of result files for one case and one set of options: all the state that a batch has."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pygasjl.batching.job import Job, Settings, digest, portable
from pygasjl.errors import InputError
from pygasjl.io.batch_rows import Row
from pygasjl.io.file_names import file_names
from pygasjl.io.files import write_atomically
from pygasjl.io.result_file import FORMAT, read_head, result_text
from pygasjl.network.case import Case
from pygasjl.notes import EDITION
from pygasjl.results.answer import Answer


class Folder:
    def __init__(self, root: Path, below: str, label: str, case: Case, settings: Settings) -> None:
        sections = {k: v for k, v in case.sections.items() if k in settings.problem.sections}
        self.path, self.case, self.settings = (
            root / below,
            replace(case, sections=sections),
            settings,
        )
        used = case.network if settings.options.get("machines") else case.network.without_machines
        self.network = digest((used, sections) if sections else used)
        self.rows: dict[str, Row] = {}  # by nomination
        self._root, self.label = root, label
        self._files = {name: f"{stem}.json" for name, stem in file_names(case.loaders).items()}
        self._names = {file: name for name, file in self._files.items()}
        self._seen: dict[str, int] = {}  # when each file was written
        self._options = json.loads(result_text(self._job("").failure("")))["options"]

    @property
    def identity(self) -> tuple[object, ...]:
        """What all runs that write here must have in common."""
        return self.settings.problem.name, self._options, self.network, self.case.edition

    def _job(self, name: str) -> Job:
        return Job(self.network, name, self.settings, None)

    def job(self, name: str) -> Job | Answer:
        """The job for a nomination, or the failure to read it."""
        try:
            return Job(self.network, name, self.settings, portable(self.case, name))
        except InputError as error:
            return self._job(name).failure(f"bad input: {error}")

    def is_done(self, name: str) -> bool:
        return name in self.rows and self.rows[name].status != "error"

    def save(self, name: str, text: str) -> Row:
        path = self.path / self._files[name]
        write_atomically(path, [text])
        self._note(path, read_head(path))
        return self.rows[name]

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
        for key, value in self._options.items():
            if (then := stored.get(key)) != value:
                return f"was solved with other options ({key} {then!r:.60}, now {value!r:.60})"
        if stamp.get("network") != self.network:
            return "is a result for another network"
        if self._files.get(result.nomination, path.name) != path.name:
            return f"holds nomination {result.nomination!r}"
        if result.nomination in self.case.loaders:
            job = self.job(result.nomination)
            now = job.stamp() if isinstance(job, Job) else job.details["batch"]
            if stamp.get("nomination") != now["nomination"]:
                return f"was solved for other data of nomination {result.nomination!r}"
        return ""

    def _refusal(self, path: Path, cause: str) -> InputError:
        return InputError(f"{path} {cause}; choose another output folder, or remove what is there")

    def _note(self, path: Path, result: Answer) -> None:
        self._seen[path.name] = path.stat().st_mtime_ns
        file = path.relative_to(self._root).as_posix()
        self.rows[result.nomination] = Row.of(result, self.label, file)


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
