"""Relaxations of `a^2 - b^2 = q|q|` in the pressures themselves, where linepack needs them.

For `q >= 0` the points lie on the cone `a = hypot(b, q)`, and for `q <= 0` on its mirror image.
"""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices
from pygasjl.optimise.program.bivariate import MeanPressure
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.laws import Square
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.optimise.relaxations.outer import outer

INF = np.inf


@dataclass(frozen=True, eq=False)
class PipeCones(Columns):
    """`a`, `b` and `q` are the variables `tail`, `head` and `flow`, the last two scaled."""

    tail: Indices
    head: Indices
    flow: Indices
    head_scale: Floats
    flow_scale: Floats

    def cuts(self, program: Program, x: Floats, least_violation: float = 1e-6) -> list[Rows]:
        """Planes `a >= b cos t + q sin t` and their mirror images that `x` violates.

        Such a plane touches one cone. It is kept clear of the part of the other that the bounds
        allow by a least angle `t`.
        """
        variables = np.array([self.tail, self.head, self.flow])
        scales = np.array([np.ones(len(self)), self.head_scale, self.flow_scale])
        blocks = []
        for order, sign in (([0, 1, 2], 1), ([1, 0, 2], -1)):
            columns, scale = variables[order], scales[order] * [[1], [1], [sign]]
            ends = scale * program.lower[columns], scale * program.upper[columns]
            (a_min, b_min, q_min), b_max = np.minimum(*ends), np.maximum(*ends)[1]
            by_pressure = np.sqrt((1 - (a_min / (b_max + 1e-12)) ** 2).clip(min=0))
            sine = np.minimum((-q_min).clip(min=0) / (b_min + 1e-12), by_pressure)
            least = np.arccos(np.sqrt((1 - sine**2) / (1 + sine**2))) - np.arctan(sine)
            a, b, q = scale * x[columns]
            angle = np.maximum(np.arctan2(q, b), least)
            cut = b * np.cos(angle) + q * np.sin(angle) - a > least_violation
            weights = (scale * [np.ones(len(self)), -np.cos(angle), -np.sin(angle)])[:, cut].T
            if cut.any():
                blocks.append(Rows.of(program.size, 0, weights, columns[:, cut].T, INF))
        return blocks


def micp(program: Program, pipes: PipeCones) -> Program:
    """The mixed-integer convex relaxation: a direction for each pipe, and a cone for each law.

    The envelopes of the laws stay as well, since they bound the side that the cones leave open.
    """
    builder = Builder(outer(program))
    one = builder.variables("one", 1.0, 1.0)
    _add_directed_cones(builder, pipes)
    for name, law in program.laws.items():
        if isinstance(law, Square):
            builder.cones([law.x[0]], law.y, one)
        elif isinstance(law, MeanPressure):
            # With s = x0 + x1 and d = x0 - x1, the mean is s / 2 + d^2 / (6 s).
            a, b = law.x
            difference = _defined(builder, f"{name}_difference", [(1, a), (-1, b)])
            total = _defined(builder, f"{name}_total", [(1, a), (1, b)])
            excess = _defined(builder, f"{name}_excess", [(6, law.y), (-3, total)], 0.0)
            builder.cones([difference], total, excess)
    return builder.build()


def _defined(builder: Builder, name: str, terms: list[Term], floor: float = -INF) -> Indices:
    least, most = builder.activity(terms)
    variable = builder.variables(name, least.clip(min=floor), most.clip(min=floor))
    builder.equal(name, [*terms, (-1, variable)])
    return variable


def _add_directed_cones(builder: Builder, pipes: PipeCones) -> None:
    """`q^2 <= |a - b| (a + b)`, where a binary gives the sign of both `q` and `a - b`."""
    fall: list[Term] = [(1, pipes.tail), (-pipes.head_scale, pipes.head)]
    size = builder.variables("fall_size", 0.0, np.abs(builder.activity(fall)).max(axis=0))
    ways = builder.binaries("direction", (2, len(pipes)))
    builder.equal("one_direction", [(1, ways[0]), (1, ways[1])], 1)
    for sign, word, chosen in ((1, "forward", ways[0]), (-1, "backward", ways[1])):
        excess: list[Term] = [(1, size), *((np.multiply(-sign, w), v) for w, v in fall)]
        builder.implies(f"{word}_flow", chosen, 0, [(sign, pipes.flow)], INF)
        builder.rows(f"{word}_size", 0, excess, INF)
        builder.implies(f"{word}_fall", chosen, -INF, excess, 0)
    total = _defined(builder, "pressure_total", [(1, pipes.tail), (pipes.head_scale, pipes.head)])
    builder.cones([_defined(builder, "scaled_flow", [(pipes.flow_scale, pipes.flow)])], size, total)
