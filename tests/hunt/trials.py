"""One trial solves a generated case, and holds the answer against what is known of it."""

import copy
import itertools
import json
import math
import random
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pygasjl
from hunt import changes
from hunt.machines import equip
from hunt.planted import plant

GAP = 1e-4
_SOLVES = {
    "steady": ("solve", {"time_limit": 20}),
    "expansion": ("expand", {"time_limit": 10}),
    "storage": ("storage", {"time_limit": 3}),
    "dispatch": ("dispatch", {"time_limit": 1}),
}
_ROUNDING = 1e-7  # of the size of the cost's terms: the planted point is exact but for rounding
_MOST_SETTINGS = 27


class Trial(NamedTuple):
    status: str  # of the solve that is on trial
    fault: str  # empty unless a verdict is false


def write(document, path):
    Path(path).write_text(json.dumps(document, default=lambda value: np.asarray(value).tolist()))
    return path


def solved(problem, document, **options):
    name, limits = _SOLVES[problem]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", pygasjl.InputWarning)
        case = pygasjl.read(write(document, Path(folder, "case.yaml")))
        return getattr(pygasjl, name)(case, **{"gap": GAP, **limits, **options})


def _bound(result):
    if result.status == "infeasible":
        return math.inf
    return -math.inf if result.bound is None else result.bound


def _undercut(result, cost, slack, by):
    if cost is None or _bound(result) <= cost + slack:
        return ""
    return f"{result.status} with bound {_bound(result):.10g}, but {by} costs {cost:.10g}"


def _between_solves(planted):
    """A verified point may undercut the exact optimum by its tolerances, so the gap is allowed."""
    return GAP * planted.cost_size


def _limits_matter(planted):
    drawing = planted.drawing
    return bool(drawing.b2 and (drawing.climb or drawing.problem == "dispatch"))


def planted_trial(problem, seed, **options):
    planted = plant(problem, seed)
    result = solved(problem, planted.document, **options)
    slack = _ROUNDING * planted.cost_size
    return Trial(result.status, _undercut(result, planted.cost, slack, "the planted point"))


def _equipped(problem, seed, small=False):
    """The first case from `seed` on with a compressor at work, and the fuel of its point."""
    drawn = (plant(problem, f"{seed} {attempt}", small) for attempt in itertools.count())
    planted = next(p for p in drawn if any(arc.ends is not None for arc in p.drawing.arcs))
    return planted, equip(planted, seed)


def machines_trial(problem, seed, **options):
    """As `planted_trial`, with machines; every other steady one seeks the least fuel."""
    planted, fuel = _equipped(problem, seed)
    cost, slack = planted.cost, _ROUNDING * planted.cost_size
    if problem == "steady" and seed % 2:
        options, cost, slack = {"objective": "fuel", "gap": 0.02, **options}, fuel, _ROUNDING * fuel
    result = solved(problem, planted.document, **{"time_limit": 3, **options})
    return Trial(result.status, _undercut(result, cost, slack, "the planted point"))


def configurations_trial(seed):
    """The least fuel against that of each state and configuration of one station."""
    (planted, _), rng = _equipped("steady", seed, small=True), random.Random(seed)
    document, options = _strained(planted, rng), {"objective": "fuel", "gap": 1e-3, "time_limit": 5}
    name = next(arc.row["id"] for arc in planted.drawing.arcs if arc.ends is not None)
    station = document.get("machines", {}).get(name)
    variants = [(state, {}) for state in ("closed", "bypass", "active")[: 2 if station else 3]]
    for key, stages in station["configurations"].items() if station else ():
        alone = {name: station | {"configurations": {key: stages}}}
        variants.append(("active", {"machines": document["machines"] | alone}))
    may_bypass = next(row for row in document["compressors"] if row["id"] == name)["bypass"]
    result, tried = solved("steady", document, **options), []
    for state, changed in variants:
        group = {"id": "setting", "decisions": [{"id": "only", "settings": {name: state}}]}
        changed = changed | {"decision_groups": [*document["decision_groups"], group]}
        if state != "bypass" or may_bypass:
            tried.append(solved("steady", document | changed, **options))
    best = min((cost for cost in map(_exact_cost, tried) if cost is not None), default=None)
    cost, floor = _exact_cost(result), min(map(_bound, tried))
    slack = GAP * (cost or best or 0) + 1e-3
    if cost is not None and floor > cost + slack:
        return Trial(result.status, f"each setting needs {floor:.10g}, but a point {cost:.10g}")
    return Trial(result.status, _undercut(result, best, slack, "the best setting"))


def _strained(planted, rng):
    document = copy.deepcopy(planted.document)
    if rng.random() < 0.5:
        changes.strain(document, rng, None)
    if planted.drawing.problem == "steady" and rng.random() < 0.5:
        changes.back_up(document, rng, None)
    return document


def unchanged_trial(problem, seed, **options):
    planted, rng = plant(problem, seed), random.Random(seed)
    document = _strained(planted, rng)
    change = rng.choice([*changes.HARMLESS, *changes.EASING * 3])
    other = copy.deepcopy(document)
    change(other, rng, _limits_matter(planted))
    before, slack = solved(problem, document, **options), _between_solves(planted)
    try:
        after = solved(problem, other, **options)
    except pygasjl.InputError as refusal:
        if "without limit" not in str(refusal):
            raise
        return Trial("refused", "")
    fault = _undercut(after, _exact_cost(before), slack, "the case as it was")
    if change in changes.HARMLESS:
        fault = fault or _undercut(before, _exact_cost(after), slack, "the changed case")
    return Trial(after.status, fault and f"{change.__name__}: {fault}")


def _exact_cost(result):
    return result.objective if result.status in ("optimal", "feasible") else None


def _settings(document):
    """The case with each way of setting its first few switches, and whether those are all."""
    states, count = {}, 1
    for table in ("valves", "control_valves", "compressors"):
        for row in document.get(table, ()):
            own = (
                ["open"]
                if table == "valves"
                else ["active", "bypass"][: 1 + row.get("bypass", True)]
            )
            if "build_cost" not in row and (count := count * (1 + len(own))) <= _MOST_SETTINGS:
                states[row["id"]] = ["closed", *own]
    for chosen in itertools.product(*states.values()):
        decision = {"id": "only", "settings": dict(zip(states, chosen, strict=True))}
        group = [{"id": "setting", "decisions": [decision]}] * bool(states)
        yield document | {"decision_groups": document["decision_groups"] + group}, 0.0


def _plans(document):
    """The case as each plan would leave it, with that plan's cost."""
    offered = [row for row in changes.arcs_of(document) if "build_cost" in row]
    for chosen in itertools.product([False, True], repeat=len(offered)):
        built = list(itertools.compress(offered, chosen))
        choices = [row["choice"] for row in built if row.get("choice")]
        if len(set(choices)) == len(choices):
            tables = {
                table: [
                    row | {"build_cost": None, "choice": None}
                    for row in document.get(table, ())
                    if row not in offered or row in built
                ]
                for table in changes.ARC_TABLES
            }
            yield document | tables, sum(row["build_cost"] for row in built)


def enumerated_trial(problem, seed, **options):
    planted, rng = plant(problem, seed, small=True), random.Random(seed)
    document, slack = _strained(planted, rng), _between_solves(planted)
    result, tried = solved(problem, document, **options), []
    if problem == "expansion":
        for variant, cost in sorted(_plans(document), key=lambda plan: plan[1]):
            steady = solved("steady", variant, gap=0.99)
            tried.append(
                (
                    math.inf if steady.status == "infeasible" else cost,
                    _exact_cost(steady) is not None and cost,
                )
            )
            if tried[-1][1] is not False:
                break
        tried = [(bound, None if cost is False else cost) for bound, cost in tried]
    else:
        each = (solved(problem, variant) for variant, _ in _settings(document))
        tried = [(_bound(fixed), _exact_cost(fixed)) for fixed in each]
    best = min((cost for _, cost in tried if cost is not None), default=None)
    fault, cost = (
        _undercut(result, best, slack, "the best of all that were tried"),
        _exact_cost(result),
    )
    # A setting holds for the whole horizon, so only in one period do the settings cover all points.
    floor = min(bound for bound, _ in tried) if planted.drawing.periods == 1 else -math.inf
    if cost is not None and floor > cost + slack:
        fault = f"each of those tried costs at least {floor:.10g}, but a point costs {cost:.10g}"
    return Trial(result.status, fault)


TRIALS = {"planted": planted_trial, "unchanged": unchanged_trial, "enumerated": enumerated_trial}
