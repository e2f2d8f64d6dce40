"""Why no schedule of the stores and compressors exists."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pygasjl.network.horizon import HOUR
from pygasjl.network.storage_study import Study
from pygasjl.optimise.program.program import Program
from pygasjl.problems.storage.model import build_storage
from pygasjl.solving.explain import limits
from pygasjl.solving.explain.cause import Explanation
from pygasjl.solving.explain.shortfall import shortfall
from pygasjl.solving.steps import Outcome, Work

_GAP = 1e-2


def explanation(solve: Callable[[Study, Work], Outcome]) -> Explanation[Study]:
    def cure(study: Study, work: Work) -> Outcome:
        options = {**work.options, "method": "certified", "gap": max(work.gap, _GAP)}
        return solve(_with_curtailment(study), replace(work, options=options))

    return Explanation(_limits, _program, cure, _describe)


def _limits(study: Study) -> list[limits.Limits]:
    """A supply's is given as it is in the first period."""
    return limits.gas_limits(study.gas) + limits.storage_limits(study)


def _program(study: Study, held: limits.Held) -> Program:
    storage, network = limits.with_storage_limits(
        study, limits.with_gas_limits(study.gas, held), held
    )
    free = study.with_each_period(
        lambda gas: replace(limits.with_gas_limits(gas, held), network=network)
    )
    keep = np.zeros(len(network.arcs), dtype=bool)
    return build_storage(replace(free, storage=storage), keep).program


def _with_curtailment(study: Study) -> Study:
    stores, compressors = study.storage.stores, study.storage.compressors
    free = np.zeros(len(compressors))
    storage = replace(
        study.storage,
        stores=replace(stores, withdrawal_cost=np.zeros(len(stores))),
        compressors=replace(compressors, fuel_cost=free, startup_cost=free),
    )
    curtailable = study.with_each_period(lambda instance: instance.with_curtailment())
    return replace(curtailable, storage=storage, objective="g1")


def _describe(study: Study, cure: Outcome) -> dict[str, Any]:
    return shortfall(cure, study.step, {"kg/s": study.tolerances.flow}, "kg", HOUR)
