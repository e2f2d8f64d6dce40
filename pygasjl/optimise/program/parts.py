"""Programs side by side as the parts of one, and a part taken out again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats, Indices, renumbering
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
        program, mine = self.program, self.owner == number
        columns, position = np.flatnonzero(mine), renumbering(mine)
        rows = program.rows.take(np.flatnonzero(self.row_owner == number))
        laws = {name: law.take(mine[law.y]) for name, law in program.laws.items()}
        part = Program(
            program.lower[columns],
            program.upper[columns],
            program.cost[columns],
            program.binary[columns],
            replace(rows, matrix=rows.matrix[:, columns]),
            laws={name: law.renumbered(position) for name, law in laws.items() if len(law)},
        )
        return part, columns
