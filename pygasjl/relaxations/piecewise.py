"""A relaxation that is refined where it matters: chosen equations get a union of boxes."""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices
from pygasjl.program.builder import Builder
from pygasjl.program.laws import Law
from pygasjl.program.program import Program
from pygasjl.relaxations.outer import outer


@dataclass(frozen=True, eq=False)
class Pieces(Columns):
    """Boxes that together cover the inputs of some equations of one law."""

    equation: Indices
    lower: Floats  # a row per input
    upper: Floats

    @classmethod
    def none(cls, law: Law) -> "Pieces":
        return cls(np.zeros(0, dtype=np.intp), *np.zeros((2, len(law.x), 0)))

    def inside(self, law: Law, program: Program) -> "Pieces":
        """Cut to the program's bounds, without equations that are left with a single piece."""
        inputs = law.x[:, self.equation]
        lower = np.maximum(self.lower, program.lower[inputs])
        upper = np.minimum(self.upper, program.upper[inputs])
        is_point = program.lower[inputs] == program.upper[inputs]
        kept = Pieces(self.equation, lower, upper).take(((lower < upper) | is_point).all(axis=0))
        return kept.take(np.bincount(kept.equation)[kept.equation] > 1)


def piecewise(program: Program, pieces: dict[str, Pieces], planes_per_side: int = 4) -> Program:
    """The outer approximation, and for each split equation the hull of its pieces' own."""
    builder = Builder(outer(program, planes_per_side))
    for name, boxes in pieces.items():
        law = program.laws[name]
        _add_pieces(builder, name, law, boxes.inside(law, program), planes_per_side)
    return replace(builder.build(), laws={})


def _add_pieces(
    builder: Builder, name: str, law: Law, pieces: Pieces, planes_per_side: int
) -> None:
    split, owner = np.unique(pieces.equation, return_inverse=True)
    each, lower, upper = law.take(pieces.equation), pieces.lower, pieces.upper
    least, most = each.output_range(lower, upper)
    chosen = builder.binaries(f"{name}_piece", len(pieces))
    x = builder.variables(f"{name}_piece_x", lower.clip(max=0), upper.clip(min=0))
    y = builder.variables(f"{name}_piece_y", least.clip(max=0), most.clip(min=0))
    builder.add(builder.equal(f"{name}_one_piece", [], np.ones(len(split)))[owner], (1, chosen))
    builder.add(builder.equal(f"{name}_pieces_x", [(-1, law.x[:, split])])[:, owner], (1, x))
    builder.add(builder.equal(f"{name}_pieces_y", [(-1, law.y[split])])[owner], (1, y))
    builder.rows(f"{name}_piece_from", 0, [(1, x), (-lower, chosen)], np.inf)
    builder.rows(f"{name}_piece_to", -np.inf, [(1, x), (-upper, chosen)], 0)
    for above, sign in ((False, 1), (True, -1)):
        last = np.full(lower.shape, np.inf)
        for number, share in enumerate(np.linspace(0, 1, planes_per_side)):
            at = each.spread(lower, upper, np.asarray(share), above)
            slope, intercept = (each.above if above else each.below)(lower, upper, at)
            new, last = (slope != last).any(axis=0), slope
            terms = [(-sign * row[new], inputs[new]) for row, inputs in zip(slope, x, strict=True)]
            terms += [(np.asarray(sign), y[new]), (-sign * intercept[new], chosen[new])]
            builder.rows(f"{name}_piece_plane_{sign}_{number}", 0, terms, np.inf)
