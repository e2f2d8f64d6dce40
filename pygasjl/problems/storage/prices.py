"""The marginal cost of gas at every node and in every period of a schedule."""

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.model.circuit.build import point_of
from pygasjl.model.circuit.physics import Scale
from pygasjl.network.storage_study import Study
from pygasjl.optimise.local.recovery import Recovery
from pygasjl.optimise.local.sensitivity import sensitivity
from pygasjl.optimise.local.settings import logical_part, nearest_consistent
from pygasjl.problems.storage.model import build_storage
from pygasjl.results.table import ResultTable, Tables
from pygasjl.solving.steps import Work


def prices_per_kg(study: Study, tables: Tables, work: Work) -> Floats | None:
    """By node and period, with every switch held. None if the schedule cannot be restated."""
    model = build_storage(study, clock=work.clock, is_loose=True)
    program, rows, first = model.program, [], 0
    x, is_mode = np.clip(0.0, program.lower, program.upper), np.zeros(program.size, dtype=bool)
    for number, (period, start) in enumerate(zip(model.periods, model.starts, strict=True)):
        steady, own = period.steady, x[start:]
        at = point_of(period.instance, {n: _in_period(t, number) for n, t in tables.items()})
        edges, modes, law = steady.circuit.edges, steady.circuit.modes, period.machines.law
        fall = at.potential[edges.tail] - at.potential[edges.head]
        own[steady.potential], own[steady.flow] = at.potential, at.flow
        own[steady.mode] = modes.fitting(at.state, at.flow, fall)
        own[law.flow] = own[law.on] * np.abs(own[law.unit])
        is_mode[start + steady.mode] = True
        rows.append(first + steady.balance)
        first += len(period.program.rows)
    held = program.within(*(np.where(is_mode, x, end) for end in (program.lower, program.upper)))
    setting = nearest_consistent(logical_part(held), x, work.engine, work.clock)
    if setting is None:
        return None
    held = program.with_binaries_of(setting)
    attempt = Recovery(held, work.engine).descend(np.where(held.binary, setting, x), work.clock)
    if attempt is None or not attempt.is_exact:
        return None
    balance = np.array(rows).T
    found = sensitivity(held, attempt.x, balance, work.engine, work.clock)
    return None if found is None else found.rows[balance] / Scale.of(study.gas).flow / study.step


def _in_period(table: ResultTable, period: int) -> ResultTable:
    return ResultTable(table.ids, {name: v[:, period] for name, v in table.columns.items()})
