"""Programs side by side as the parts of one, and a part taken out again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.optimise.program.laws import Law
from pygasjl.optimise.program.program import Program, Rows

SHARED = -1


def side_by_side(programs: Sequence[Program]) -> tuple[Program, Indices]:
    """One program of independent parts, and where the variables of each begin. No cones."""
    starts = np.cumsum([0, *(program.size for program in programs)])[:-1]
    laws: dict[str, list[Law]] = {}
    for program, start in zip(programs, starts, strict=True):
        for name, law in program.laws.items():
            laws.setdefault(name, []).append(replace(law, y=law.y + start, x=law.x + start))
    rows = Rows(
        sparse.csr_array(sparse.block_diag([program.rows.matrix for program in programs])),
        np.concatenate([program.rows.lower for program in programs]),
        np.concatenate([program.rows.upper for program in programs]),
    )
    whole = Program(
        np.concatenate([program.lower for program in programs]),
        np.concatenate([program.upper for program in programs]),
        np.concatenate([program.cost for program in programs]),
        np.concatenate([program.binary for program in programs]),
        rows,
        offset=sum(program.offset for program in programs),
        laws={name: first.joined(*rest) for name, (first, *rest) in laws.items()},
    )
    return whole, starts


@dataclass(frozen=True, eq=False)
class Partition:
    """Each variable belongs to one part or is `SHARED`. A law lies within one part."""

    program: Program
    owner: Indices  # by variable

    @cached_property
    def row_owner(self) -> Indices:
        """`SHARED` for the rows that link the parts."""
        rows = self.program.rows
        owners = self.owner[rows.matrix.indices]
        some = np.full(len(rows), SHARED)
        some[rows.entry_row] = owners
        return np.where(rows.total(owners != some[rows.entry_row]) > 0, SHARED, some)

    def window(self, first: int, end: int, point: Floats, loose: bool) -> Program:
        """The parts from `first` up to `end`, in the whole's variables; the others stay at `point`.

        If `loose`, the rows that link to the binaries of later parts are left out.
        """
        program, owner = self.program, self.owner
        inside = (owner >= first) & (owner < end)
        free = inside | (owner == SHARED)
        undecided = program.open_binaries & (owner >= end) & loose
        links = (self.row_owner == SHARED) & (
            program.rows.total(undecided[program.rows.matrix.indices]) == 0
        )
        return replace(
            program.within(
                np.where(free, program.lower, point), np.where(free, program.upper, point)
            ),
            binary=program.binary & free,
            rows=program.rows.take(links | ((self.row_owner >= first) & (self.row_owner < end))),
            laws={name: law.take(inside[law.y]) for name, law in program.laws.items()},
        )

    def part(self, number: int) -> tuple[Program, Indices]:
        """Without the linking rows; and where its variables stand in the whole."""
        mine, rows = self.owner == number, self.program.rows.take(self.row_owner == number)
        return replace(self.program, rows=rows).over(mine), np.flatnonzero(mine)

    def surroundings(self, number: int) -> tuple[Mask, Mask]:
        """The rows that a part appears in, and its variables together with all of theirs."""
        rows, columns = self.program.rows, self.owner == number
        touched = rows.total(columns[rows.matrix.indices]) > 0
        columns[rows.matrix.indices[touched[rows.entry_row]]] = True
        return touched, columns


def without_fixed(program: Program) -> tuple[Program, Mask]:
    """And which variables stay. A row that has none left is dropped unchecked."""
    rows, kept = program.rows, program.lower < program.upper
    for law in program.laws.values():
        kept[law.x] = kept[law.y] = True
    values = np.where(kept, 0.0, program.lower)
    moved = rows.matrix @ values
    rows = Rows(rows.matrix, rows.lower - moved, rows.upper - moved)
    rows = rows.take(rows.total(kept[rows.matrix.indices]) > 0)
    return replace(replace(program, rows=rows).over(kept), offset=0.0), kept


def spread_owner(program: Program, known: Indices) -> Indices:
    """A variable of no known part, marked `SHARED`, joins the last part that it has a row with."""
    rows, owner = program.rows, known.copy()
    while (unknown := owner == SHARED).any():
        last = np.full(len(rows), SHARED)
        np.maximum.at(last, rows.entry_row, owner[rows.matrix.indices])
        found = unknown[rows.matrix.indices] & (last[rows.entry_row] != SHARED)
        np.maximum.at(owner, rows.matrix.indices[found], last[rows.entry_row[found]])
        for law in program.laws.values():
            owner[law.x] = owner[law.y] = np.maximum(owner[law.x].max(axis=0), owner[law.y])
        if (unknown == (owner == SHARED)).all():
            break
    return owner.clip(min=0)
