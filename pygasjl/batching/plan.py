"""From a case or a study, and options, to the folders to fill and their nominations."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import TypeAlias

from pygasjl.batching.folder import Folder, as_begun
from pygasjl.batching.job import Settings
from pygasjl.batching.study import AXES, StudyCase, is_study, read_study
from pygasjl.errors import InputError, located
from pygasjl.io.detect import CaseLike, as_case
from pygasjl.io.file_names import file_names
from pygasjl.network.case import Case
from pygasjl.notes import Notes, noting, warn
from pygasjl.solving.options import Options
from pygasjl.solving.problem import BATCH_SECONDS, Problem
from pygasjl.solving.run import as_taken, prepared

Entry: TypeAlias = tuple[Folder, str]  # where a nomination's result goes, and its name


def plan(
    problem: Problem,
    given: CaseLike,
    output: Path,
    patterns: Iterable[str] | None,
    options: Options,
) -> list[Entry]:
    if isinstance(given, Case) or not is_study(Path(given)):
        case = as_case(given)
        folder = _folder(output, "", case.name, case, *_settings(problem, case, options))
        return _entries(folder, patterns)
    study = read_study(Path(given), problem)
    folders = file_names([part.name for part in study])
    chosen = [patterns] if isinstance(patterns, str) else list(patterns or ())
    entries = []
    with located(str(given)):
        for part in study:
            if chosen and part.nominations:
                raise InputError("nominations are given both in the study and as an option")
            variants, case = list(_variants(problem, part, options)), as_case(part.path)
            for settings, notes in (_settings(problem, case, variant) for variant in variants):
                below = f"{folders[part.name]}/{_variant_name(settings)}"
                folder = _folder(output, below, part.name, case, settings, notes)
                entries += _entries(folder, chosen or part.nominations)
    return entries


def _folder(
    output: Path, below: str, label: str, case: Case, settings: Settings, notes: Notes
) -> Folder:
    begun, edition = as_begun(output / below, settings)
    if case.network.has_machines and begun.options != settings.options:
        warn(f"{output / below} was begun without the machines, and goes on without them")
    if edition != case.edition:
        warn(f"{output / below} goes on reading the case as the release that began it did")
    taken = as_taken(settings.problem, case.in_edition(edition).with_notes(notes))
    return Folder(output, below, label, taken, begun)


def _entries(folder: Folder, patterns: Iterable[str] | None) -> list[Entry]:
    case = folder.case
    if not case.loaders:
        case.nomination()  # says that there is none
    with located("supply costs"):
        for name in folder.settings.options["supply_costs"] or ():
            case.network.supplies.index(name)
    return [(folder, name) for name in case.matching(patterns)]


def _variants(problem: Problem, part: StudyCase, options: Options) -> Iterator[Options]:
    unset = problem.completed({"time_limit": BATCH_SECONDS})
    for key, values in ({k: [v] for k, v in part.options.items()} | part.axes).items():
        if options.get(key) not in (unset[key], None, {}) and [options[key]] != values:
            raise InputError(f"{AXES.get(key, key)} is given both in the study and as an option")
    for values in map(list, product(*part.axes.values())):
        variant = problem.completed(
            {**options, **part.options, **dict(zip(part.axes, values, strict=True))}
        )
        # An option of some methods goes to those alone.
        yield {
            k: v
            for k, v in variant.items()
            if k not in problem.flags or problem.applies(k, variant)
        }


def _variant_name(settings: Settings) -> str:
    scales = {side: settings.options[f"{side}_scale"] for side in ("supply", "demand")}
    parts = [f"{side}{float(x)!r}".removesuffix(".0") for side, x in scales.items() if x != 1]
    return "_".join([settings.options["method"], *parts])


def _settings(problem: Problem, case: Case, given: Options) -> tuple[Settings, Notes]:
    """With the record of reading the files that the options name."""
    with noting() as notes:
        options = prepared(problem, case, problem.checked(given))
    if options["time_limit"] == math.inf:
        options["time_limit"] = None
    scales = {name: float(options[name]) for name in ("supply_scale", "demand_scale")}
    return Settings(problem, options | scales), notes


def shard_slice(shard: str | tuple[int, int] | None) -> slice:
    """Every Nth entry. Shard 0 is shard N, so a job array may count from 0 or from 1."""
    text = "/".join(map(str, shard)) if isinstance(shard, tuple) else shard
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", "1/1" if text is None else str(text).strip())
    index, count = map(int, match.groups()) if match else (0, 0)
    if not count or index > count:
        raise InputError(f"a shard is I/N with I from 1 to N, such as 2/8; got {text!r}")
    return slice((index - 1) % count, None, count)
