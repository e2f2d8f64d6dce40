"""What binaries must obey among themselves, such as decisions and minimum times."""

from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Engine
from pygasjl.optimise.program.parts import without_fixed
from pygasjl.optimise.program.program import Program


def logical_part(program: Program) -> Program:
    """The rows whose variables all lie between 0 and 1, with all other variables fixed."""
    rows = program.rows
    is_logical = np.isin(program.lower, (0, 1)) & np.isin(program.upper, (0, 1))
    anywhere = np.clip(0.0, program.lower, program.upper)
    return replace(
        program.within(
            *(np.where(is_logical, end, anywhere) for end in (program.lower, program.upper))
        ),
        rows=rows.take(rows.total(~is_logical[rows.matrix.indices]) == 0),
        laws={},
        cones=(),
    )


def nearest_consistent(
    logical: Program, setting: Floats, engine: Engine, clock: Clock
) -> Floats | None:
    """`setting` with as few binaries changed as the rows of `logical` allow."""
    cost = logical.binary * (1 - 2 * setting)
    small, columns = without_fixed(replace(logical, cost=cost))
    held = small.with_binaries_of(setting[columns])
    if engine.session().solve(held, clock).x is not None:
        return setting
    found = engine.solve(small, clock, Effort(1e-3, 100, lean=True)).x
    if found is None:
        return None
    repaired = setting.copy()
    repaired[columns] = found.round()
    return repaired
