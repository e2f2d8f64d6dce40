"""Leave out what the bounds have settled, and shrink the big-M values to fit them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats, Indices, Mask, renumbering
from pygasjl.optimise.program.laws import Curve, Law
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.rounding import MARGIN, NARROW, STATED, down, error, up


@dataclass(frozen=True, eq=False)
class Compacted:
    """A program without its fixed variables, redundant rows and idle laws."""

    program: Program
    columns: Indices  # where its variables stand in the original
    _template: Floats
    _idle: list[Curve]

    def restore(self, x: Floats) -> Floats:
        point = self._template.copy()
        point[self.columns] = x[: len(self.columns)]
        for curve in self._idle:
            point[curve.x[0]] = curve.inverse(point[curve.y])
        return point


def compact(program: Program) -> Compacted:
    """The bounds must have been propagated, and the program must have no cones."""
    lower, upper = program.lower, program.upper
    rows = strengthened(program)
    rows = rows.take(np.isfinite(rows.lower) | np.isfinite(rows.upper))
    free = upper - lower > NARROW
    uses = np.bincount(rows.matrix.indices, minlength=program.size) + (program.cost != 0)
    for law in program.laws.values():
        uses += np.bincount(np.append(law.x, law.y), minlength=program.size)
    laws: dict[str, Law] = {}
    idle: list[Curve] = []
    kept = free.copy()
    for name, law in program.laws.items():
        live = np.asarray(free[law.x].any(axis=0))
        if isinstance(law, Curve):
            unused = live & _is_invertible(law, lower) & (uses[law.x[0]] == 1)
            idle.append(law.take(unused))
            kept[law.x[0, unused]] = False
            live &= ~unused
        if live.any():
            laws[name] = law.take(live)
            kept[law.y[live]] = kept[law.x[:, live]] = True
    low, high = np.where(free | kept, 0.0, [lower, upper])
    template = ((low + high) / 2).round(9).clip(low, high)  # which undoes the outward rounding
    # The rows allow for any value that a variable which is left out may have.
    least, most = rows.activity(low, high)
    size = rows.total(np.abs(rows.matrix.data * template[rows.matrix.indices]))
    rows = Rows(
        rows.matrix[:, kept], rows.lower - most - error(size), rows.upper - least + error(size)
    )
    position = renumbering(kept)
    smaller = Program(
        lower[kept],
        upper[kept],
        program.cost[kept],
        program.binary[kept],
        rows=rows.take(np.diff(rows.matrix.indptr) > 0),
        offset=program.objective(np.where(program.cost > 0, low, high)),
        laws={name: law.renumbered(position) for name, law in laws.items()},
    )
    return Compacted(smaller, np.flatnonzero(kept), template, idle)


def _is_invertible(curve: Curve, lower: Floats) -> Mask:
    start = lower[curve.x]
    return np.abs(curve.inverse(curve.value(start)) - start[0, :]) < MARGIN


def strengthened(program: Program) -> Rows:
    """The rows with redundant sides removed and no binary weighing more than it has to."""
    rows = program.rows
    least, most = rows.activity(program.lower, program.upper)
    lower = np.where((least >= rows.lower - NARROW) & ~rows.is_equation, -np.inf, rows.lower)
    upper = np.where((most <= rows.upper + NARROW) & ~rows.is_equation, np.inf, rows.upper)
    with np.errstate(invalid="ignore"):
        excess = np.where(
            np.isinf(lower), most - upper, np.where(np.isinf(upper), lower - least, np.inf)
        )
    weight, column = rows.matrix.data, rows.matrix.indices
    reach = np.maximum(-program.lower, program.upper)
    size = rows.total(np.abs(weight) * np.where(np.isinf(reach), 0.0, reach)[column]) + STATED
    excess = np.where(np.isfinite(excess) & (excess > 0), up(excess, size), np.inf)[rows.entry_row]
    cut = np.where(
        program.open_binaries[rows.matrix.indices], weight - weight.clip(-excess, excess), 0
    )
    matrix = sparse.csr_array(
        (weight - cut, rows.matrix.indices, rows.matrix.indptr), rows.matrix.shape
    )
    eased = np.where(rows.total(cut != 0) > 0, size, 0.0)
    lower, upper = lower - rows.total(cut.clip(max=0)), upper - rows.total(cut.clip(min=0))
    return Rows(matrix, down(lower, eased), up(upper, eased))
