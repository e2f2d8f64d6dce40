"""From a case or a study, and options, to the folders to fill and their nominations."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

from pygasjl.batching.folder import Folder, as_begun
from pygasjl.batching.job import Settings
from pygasjl.batching.study import AXES, StudyCase, is_study, read_study
from pygasjl.errors import InputError, located
from pygasjl.io.batch_plan import Task
from pygasjl.io.detect import CaseLike, as_case
from pygasjl.io.file_names import file_names
from pygasjl.io.files import File
from pygasjl.io.scenarios import read_scenarios
from pygasjl.io.units import Units
from pygasjl.network.case import Case
from pygasjl.network.outage import Element, elements_matching, elements_named
from pygasjl.network.power import PowerGrid
from pygasjl.notes import Notes, noting, warn
from pygasjl.solving.options import Options
from pygasjl.solving.problem import BATCH_SECONDS, Problem
from pygasjl.solving.run import as_taken, prepared

Entry: TypeAlias = tuple[Folder, Task]  # with where its result goes


class Variation(NamedTuple):
    """What is solved in place of the nominations as they are."""

    outages: str | Iterable[str] | None = None
    scenarios: str | PathLike[str] | None = None


_AS_THEY_ARE = Variation()


def plan(
    problem: Problem,
    given: CaseLike,
    output: Path,
    patterns: Iterable[str] | None,
    options: Options,
    variation: Variation = _AS_THEY_ARE,
) -> list[Entry]:
    def entries_of(
        below: str, label: str, case: Case, wanted: Iterable[str] | None, variant: Options
    ) -> list[Entry]:
        settings, notes = _settings(problem, case, variant)
        if below:
            below += f"/{_variant_name(settings)}"
        begun, taken = _as_begun(output / below, case, settings, notes)
        base = None
        if variation.scenarios is not None:
            grid = taken.section(PowerGrid) if "power" in problem.sections else None
            base, taken = _with_scenarios(taken, wanted, File.named(variation.scenarios), grid)
            wanted = None
        return _entries(Folder(output, below, label, taken, begun, base), wanted, variation.outages)

    if isinstance(given, Case) or not is_study(Path(given)):
        case = as_case(given)
        return entries_of("", case.name, case, patterns, options)
    study = read_study(Path(given), problem)
    folders = file_names([part.name for part in study])
    chosen = [patterns] if isinstance(patterns, str) else list(patterns or ())
    entries = []
    with located(str(given)):
        for part in study:
            if chosen and part.nominations:
                raise InputError("nominations are given both in the study and as an option")
            variants, case = list(_variants(problem, part, options)), as_case(part.path)
            for variant in variants:
                wanted = chosen or part.nominations
                entries += entries_of(folders[part.name], part.name, case, wanted, variant)
    return entries


def _as_begun(folder: Path, case: Case, settings: Settings, notes: Notes) -> tuple[Settings, Case]:
    begun, edition = as_begun(folder, settings)
    if case.network.has_machines and begun.options != settings.options:
        warn(f"{folder} was begun without the machines, and goes on without them")
    if edition != case.edition:
        warn(f"{folder} goes on reading the case as the release that began it did")
    return begun, as_taken(settings.problem, case.in_edition(edition).with_notes(notes))


def _with_scenarios(
    case: Case, patterns: Iterable[str] | None, table: File, grid: PowerGrid | None
) -> tuple[str, Case]:
    """The name of the nomination that they vary, and the case with them as its nominations."""
    if len(chosen := case.matching(patterns)) > 1:
        raise InputError(f"scenarios vary one nomination; choose it, such as -n {chosen[0]}")
    base = case.nomination(next(iter(chosen), None))
    with noting() as notes:
        loaders = read_scenarios(table, base, case.network, Units(case.units), grid)
    return base.name, replace(case.with_notes(notes), loaders=loaders, units=case.units)


def _entries(folder: Folder, patterns: Iterable[str] | None, outages: object) -> list[Entry]:
    case, options, names = folder.case, folder.settings.options, [""]
    if not case.loaders:
        case.nomination()  # says that there is none
    with located("supply costs"):
        for name in options["supply_costs"] or ():
            case.network.supplies.index(name)
    spared = {*elements_named(case.network, options["out_of_service"])}
    needed = (
        options[k] for k, flag in folder.settings.problem.flags.items() if flag.needs_terminal
    )
    spared |= {Element(table, name) for name in needed for table in ("supplies", "demands")}
    if outages is not None:
        with located("outages"):
            elements = [e for e in elements_matching(case.network, outages) if e not in spared]
            if not (names := [element.name_in(case.network) for element in elements]):
                raise InputError("none is left to take out")
    return [(folder, Task(name, outage)) for name in case.matching(patterns) for outage in names]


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
