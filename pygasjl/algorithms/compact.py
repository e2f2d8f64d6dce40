"""Leave out what the bounds have settled, and shrink the big-M values to fit them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats, Indices, Mask, renumbering
from pygasjl.program.laws import Curve, Law
from pygasjl.program.program import Program, Rows

_FIXED = 1e-9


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
    free = upper - lower > _FIXED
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
    template = np.where(free, 0.0, (np.where(free, 0, lower) + np.where(free, 0, upper)) / 2)
    constant = np.where(kept, 0.0, template)
    shift, position = rows.matrix @ constant, renumbering(kept)
    rows = Rows(rows.matrix[:, kept], rows.lower - shift, rows.upper - shift)
    smaller = Program(
        lower[kept],
        upper[kept],
        program.cost[kept],
        program.binary[kept],
        rows=rows.take(np.diff(rows.matrix.indptr) > 0),
        offset=program.objective(constant),
        laws={name: law.renumbered(position) for name, law in laws.items()},
    )
    return Compacted(smaller, np.flatnonzero(kept), template, idle)


def _is_invertible(curve: Curve, lower: Floats) -> Mask:
    start = lower[curve.x]
    return np.abs(curve.inverse(curve.value(start)) - start[0, :]) < 1e-6


def strengthened(program: Program) -> Rows:
    """The rows with redundant sides removed and no binary weighing more than it has to."""
    rows = program.rows
    least, most = rows.activity(program.lower, program.upper)
    lower = np.where(
        (least >= rows.lower - _FIXED) & (rows.lower < rows.upper), -np.inf, rows.lower
    )
    upper = np.where((most <= rows.upper + _FIXED) & (rows.lower < rows.upper), np.inf, rows.upper)
    with np.errstate(invalid="ignore"):
        excess = np.where(
            np.isinf(lower), most - upper, np.where(np.isinf(upper), lower - least, np.inf)
        )
    excess = np.where(np.isfinite(excess) & (excess > 0), excess, np.inf)[rows.entry_row]
    weight = rows.matrix.data
    cut = np.where(
        program.open_binaries[rows.matrix.indices], weight - weight.clip(-excess, excess), 0
    )
    matrix = sparse.csr_array(
        (weight - cut, rows.matrix.indices, rows.matrix.indptr), rows.matrix.shape
    )
    return replace(
        rows,
        matrix=matrix,
        lower=lower - rows.total(cut.clip(max=0)),
        upper=upper - rows.total(cut.clip(min=0)),
    )
