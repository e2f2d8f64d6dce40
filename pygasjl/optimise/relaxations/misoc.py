"""The mixed-integer second-order cone relaxation of `y = scale x|x|`.

A binary gives the direction, and in that direction the drop is at least `scale x^2`.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Indices
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import SignedSquare, Square
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.relaxations.polyhedral import polyhedral


def misoc(
    program: Program,
    forward: Mapping[str, Indices] | None = None,
    present: Mapping[str, Indices] | None = None,
) -> Program:
    """Cones for the signed squares; the other curves get their polyhedral envelopes.

    By law, `forward` has direction binaries that the program already holds, and `present` has
    binaries without which `x` is 0. The latter give perspective cones.
    """
    builder, squares = _by_direction(program, forward or {})
    for name, (root, size) in squares.items():
        on = (present or {}).get(name)
        builder.cones([root], size, builder.variables(f"{name}_one", 1, 1) if on is None else on)
    return polyhedral(builder.build())


def directed(program: Program, forward: Mapping[str, Indices]) -> Program:
    """The exact program that `misoc` relaxes: directions, and plain squares for signed ones."""
    builder, squares = _by_direction(program, forward)
    for name, (root, size) in squares.items():
        builder.law(name, Square.of(size, root))
    return builder.build()


def _by_direction(
    program: Program, forward: Mapping[str, Indices]
) -> tuple[Builder, dict[str, tuple[Indices, Indices]]]:
    """Without the signed squares; for each, variables such that `root^2 = size` restores it."""
    signed = {name: law for name, law in program.laws.items() if isinstance(law, SignedSquare)}
    others = {name: law for name, law in program.laws.items() if name not in signed}
    builder = Builder(replace(program, laws=others))
    return builder, {n: _add_sizes(builder, n, law, forward.get(n)) for n, law in signed.items()}


def _add_sizes(
    builder: Builder, name: str, law: SignedSquare, forward: Indices | None
) -> tuple[Indices, Indices]:
    x, y = law.x[0], law.y
    reach = law.scale * np.maximum(-builder.lower[x], builder.upper[x]) ** 2
    if forward is None:
        forward = builder.binaries(f"{name}_forward", len(law))
    backward = builder.binaries(f"{name}_backward", len(law))
    size = builder.variables(f"{name}_size", 0.0, reach)
    builder.equal(f"{name}_direction", [(1, forward), (1, backward)], 1)
    for sign, word, chosen in ((1, "forward", forward), (-1, "backward", backward)):
        # The paper omits the first row, without which the binary is not tied to the flow.
        builder.implies(f"{name}_{word}_flow", chosen, 0, [(sign, x)], np.inf)
        builder.rows(f"{name}_{word}_size", 0, [(1, size), (-sign, y)], np.inf)
        builder.implies(f"{name}_{word}_drop", chosen, -np.inf, [(1, size), (-sign, y)], 0)
    # Scaled so that a solver's tolerance applies to the drop itself.
    root = builder.variables(f"{name}_root", -np.sqrt(reach), np.sqrt(reach))
    builder.equal(f"{name}_root", [(1, root), (-np.sqrt(law.scale), x)])
    return root, size
