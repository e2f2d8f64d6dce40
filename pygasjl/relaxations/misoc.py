"""The mixed-integer second-order cone relaxation of `y = scale x|x|`.

A binary gives the direction, and in that direction the drop is at least `scale x^2`.
"""

from dataclasses import replace

import numpy as np

from pygasjl.program.builder import Builder
from pygasjl.program.laws import SignedSquare
from pygasjl.program.program import Program
from pygasjl.relaxations.polyhedral import polyhedral


def misoc(program: Program) -> Program:
    """Cones for the signed squares; the other curves get their polyhedral envelopes."""
    signed = {name: law for name, law in program.laws.items() if isinstance(law, SignedSquare)}
    others = {name: law for name, law in program.laws.items() if name not in signed}
    builder = Builder(replace(program, laws=others))
    for name, law in signed.items():
        _add_cones(builder, name, law)
    return polyhedral(builder.build())


def _add_cones(builder: Builder, name: str, law: SignedSquare) -> None:
    x, y = law.x[0], law.y
    reach = law.scale * np.maximum(-builder.lower[x], builder.upper[x]) ** 2
    forward = builder.binaries(f"{name}_forward", len(law))
    backward = builder.binaries(f"{name}_backward", len(law))
    size = builder.variables(f"{name}_size", 0.0, reach)
    builder.equal(f"{name}_direction", [(1, forward), (1, backward)], 1)
    for sign, word, chosen in ((1, "forward", forward), (-1, "backward", backward)):
        # The paper omits the first row, without which the binary is not tied to the flow.
        builder.implies(f"{name}_{word}_flow", chosen, 0, [(sign, x)], np.inf)
        builder.rows(f"{name}_{word}_size", 0, [(1, size), (-sign, y)], np.inf)
        builder.implies(f"{name}_{word}_drop", chosen, -np.inf, [(1, size), (-sign, y)], 0)
    # Scaled so that the cone's tolerance applies to the drop itself.
    root = builder.variables(f"{name}_root", -np.sqrt(reach), np.sqrt(reach))
    builder.equal(f"{name}_root", [(1, root), (-np.sqrt(law.scale), x)])
    builder.cones([root], size, builder.variables(f"{name}_one", 1.0, 1.0))
