"""From a case or a study, and options, to the folders to fill and their nominations."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

from pygasjl.api.cases import CaseLike, as_case, read
from pygasjl.batching.folder import Folder
from pygasjl.batching.job import Settings
from pygasjl.batching.study import AXES, StudyCase, is_study, read_study
from pygasjl.errors import InputError, located
from pygasjl.io.file_names import file_names
from pygasjl.network.case import Case
from pygasjl.network.reading import Reading
from pygasjl.problems.steady.methods import METHODS, check_envelope, cost_table
from pygasjl.solving.run import Controls

Entry: TypeAlias = tuple[Folder, str]  # where a nomination's result goes, and its name


def plan(
    given: CaseLike,
    output: Path,
    patterns: Iterable[str] | None,
    options: Mapping[str, Any],
    defaults: Mapping[str, Any],
) -> list[Entry]:
    if isinstance(given, Case) or not is_study(Path(given)):
        check_envelope(options["envelope"], options["method"])
        settings, case = _settings(options), as_case(given)
        return _entries(Folder(output, "", case.name, case, settings), patterns)
    study = read_study(Path(given))
    folders = file_names([part.name for part in study])
    chosen = [patterns] if isinstance(patterns, str) else list(patterns or ())
    entries = []
    with located(str(given)):
        for part in study:
            if chosen and part.nominations:
                raise InputError("nominations are given both in the study and as an option")
            variants, case = list(_variants(part, options, defaults)), read(part.path)
            for settings in variants:
                below = f"{folders[part.name]}/{_variant_name(settings)}"
                folder = Folder(output, below, part.name, case, settings)
                entries += _entries(folder, chosen or part.nominations)
    return entries


def _entries(folder: Folder, patterns: Iterable[str] | None) -> list[Entry]:
    case = folder.case
    if not case.loaders:
        case.nomination()  # says that there is none
    with located("supply costs"):
        for name in folder.settings.reading.supply_costs or ():
            case.network.supplies.index(name)
    return [(folder, name) for name in case.matching(patterns)]


def _variants(
    part: StudyCase, options: Mapping[str, Any], defaults: Mapping[str, Any]
) -> Iterator[Settings]:
    for key, values in ({k: [v] for k, v in part.options.items()} | part.axes).items():
        if options[key] not in (defaults[key], None, {}) and [options[key]] != values:
            raise InputError(f"{AXES.get(key, key)} is given both in the study and as an option")
    for values in map(list, product(*part.axes.values())):
        yield _settings({**options, **part.options, **dict(zip(part.axes, values, strict=True))})


def _variant_name(settings: Settings) -> str:
    reading = settings.reading
    scales = {"supply": reading.supply_scale, "demand": reading.demand_scale}
    parts = [f"{side}{x!r}".removesuffix(".0") for side, x in scales.items() if x != 1]
    return "_".join([settings.controls.method, *parts])


def _settings(o: Mapping[str, Any]) -> Settings:
    check_envelope(o["envelope"], "lr")  # a study applies it to that method alone
    limit = None if o["time_limit"] == math.inf else o["time_limit"]
    controls = Controls.checked(
        o["method"], METHODS, o["engine"], o["solver"], o["solver_options"], limit, o["gap"]
    )
    reading = Reading(
        *(o["preset"], o["eos"], o["headroom"], cost_table(o["supply_costs"])),
        *(float(o["supply_scale"]), float(o["demand_scale"]), o["curtail"]),
    )
    envelope = o["envelope"] if controls.method == "lr" else "lp"
    return Settings(reading, controls, envelope, o["explain"])


def shard_slice(shard: str | tuple[int, int] | None) -> slice:
    """Every Nth entry. Shard 0 is shard N, so a job array may count from 0 or from 1."""
    text = "/".join(map(str, shard)) if isinstance(shard, tuple) else shard
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", "1/1" if text is None else str(text).strip())
    index, count = map(int, match.groups()) if match else (0, 0)
    if not count or index > count:
        raise InputError(f"a shard is I/N with I from 1 to N, such as 2/8; got {text!r}")
    return slice((index - 1) % count, None, count)
