"""One row of an N-1 study: the solve without an element, and the least shortfall if that fails."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pygasjl.batching.job import Job
from pygasjl.network.case import Case, Loaded
from pygasjl.network.outage import element_named
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.table import Tables
from pygasjl.solving.options import Options
from pygasjl.solving.problem import Problem
from pygasjl.solving.run import run
from pygasjl.solving.steps import Outage

_NO_POINT = ("infeasible", "unknown")


class Solved(NamedTuple):
    result: Answer
    cure: Answer | None  # the solve for the least shortfall


def solve_outage(job: Job, case: Case, memory: dict[str, Any]) -> Solved:
    """The whole network is solved once in each process, and every outage starts from its point."""
    problem, key = job.settings.problem, (job.stamp()["nomination"], job.name, job.settings.options)
    if memory.get("intact", [None])[0] != key:
        loaded = replace(case, loaders={job.name: Loaded(case.nomination(job.name))})
        plain = {**job.settings.options, "explain": False}
        memory["intact"] = key, loaded, _with_cure(problem, loaded, plain, None)
    _, loaded, intact = memory["intact"]
    start = (intact.cure or intact.result)._tables
    result, cure = _with_cure(problem, loaded, job.options, start)
    element = element_named(case.network, job.outage)
    about: dict[str, Any] = {"kind": element.kind_in(case.network)}
    about |= {"intact_status": intact.result.status, "intact_objective": intact.result.objective}
    if result.objective is not None and intact.result.objective is not None:
        about["worse_by"] = problem.sign * (result.objective - intact.result.objective)
    if lost := _lost_over_time(result):
        about["lost"] = lost
    else:
        about["is_carried"] = result.status in ("optimal", "feasible")
    details, remarks = {**result.details, "outage": about}, [result.message]
    if least := (result if job.options["curtail"] else cure):
        about["shortfall_status"] = least.status
        if least.objective is not None:
            details["curtailment"] = _curtailment(least)
        else:
            hopeless = least.status == "infeasible"
            remarks.append("no curtailment " + ("helps" if hopeless else "was found in time"))
    if intact.result.status == "infeasible":
        remarks.append("it is infeasible with that in service too")
    seconds = result.seconds + (cure.seconds if cure else 0.0)
    message = "; ".join(filter(None, remarks))
    return Solved(replace(result, details=details, message=message, seconds=seconds), cure)


def _with_cure(problem: Problem, case: Case, options: Options, start: Tables | None) -> Solved:
    outage = Outage(start, wants_cure="curtail" not in problem.flags)
    result = run(problem, case, None, options, outage=outage)
    if result.status not in _NO_POINT or "curtail" not in problem.flags or options["curtail"]:
        return Solved(result, None)
    usual = {name: problem.flags[name].default for name in ("method", "objective", "envelope")}
    curtailing = {**options, **usual, "curtail": True, "explain": False}
    return Solved(result, run(problem, case, None, curtailing, outage=outage))


def _lost_over_time(result: Answer) -> dict[str, Any]:
    """As a curtailment, in the mean over the horizon: what must be shed, or is shed at a price."""
    details, demands = result.details, raw_table(result, "demands")
    if least := details.get("least_shortfall"):
        seconds, rows = least["seconds"], details["shortfall"]
        exits = {row["element"]: row["total"] / seconds for row in rows if row["carrier"] == "gas"}
        bound = least["bound"] / seconds if least["unit"] == "kg" else None
    elif "unserved" in demands.columns:
        shed, noise = demands.columns["unserved"].mean(axis=1), details["tolerances"]["kg/s"]
        exits = {demands.ids[k]: float(shed[k]) for k in np.argsort(-shed) if shed[k] > noise}
        bound = None
    else:
        return {}
    return {"total": float(sum(exits.values())), "bound": bound, "exits": exits}


def _curtailment(cure: Answer) -> dict[str, Any]:
    """As `explain` gives it."""
    demands, least = raw_table(cure, "demands"), cure.details["tolerances"]["kg/s"]
    short = demands.columns.get("curtailed", np.zeros(0))
    exits = {demands.ids[k]: float(short[k]) for k in np.argsort(-short) if short[k] > least}
    total = cure.objective or 0.0
    total *= total > least / 1000  # less is a solver's noise
    return {"total": total, "bound": float(np.clip(cure.bound or 0, 0, total)), "exits": exits}
