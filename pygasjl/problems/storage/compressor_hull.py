"""The convex hull of a compressor's set (Okumusoglu and Kocuk, Theorems 2 and 3).

Work is linear in flow and constant along rays of suction and discharge. So the extreme points have
the flow at a limit and one of the two pressures at a limit: they lie on eight curves, each a power
of the other pressure. The hull is a weighted sum of points from the curves' own hulls.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.compression import LAWS, PERCENT, Compression
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import NARROW, conflicts

#: Adds `lift <= x^n` (rising) or `lift >= x^-n`, scaled by a weight, for one exponent `n`.
Cone: TypeAlias = Callable[[Builder, str, float, bool, Indices, Indices, Indices], None]

_DIGITS = 20


def power_cones(
    builder: Builder, name: str, n: float, rising: bool, lift: Indices, x: Indices, weight: Indices
) -> None:
    """Theorem 2. Each is a chain of second-order cones, exact to 20 binary digits of `n`."""
    unit = 2.0**-_DIGITS
    if rising:
        _mean(builder, name, lift, x, weight, np.ceil(n / unit) * unit)
    else:
        _mean(builder, name, weight, lift, x, np.ceil(1 / (1 + n) / unit) * unit)


def second_order_cones(
    builder: Builder, name: str, n: float, rising: bool, lift: Indices, x: Indices, weight: Indices
) -> None:
    """Theorem 3: `n` is rounded outwards to `1 / 2^k` or `1 / (2^k + 1)`; 0.114 to 1/8 or 1/9."""
    if rising:
        _mean(builder, name, lift, x, weight, 2.0 ** np.ceil(np.log2(n)))
        return
    reach = np.maximum(builder.upper[lift], 1.0)
    inverse = builder.variables(f"{name}_inverse", 0.0, reach)
    middle = builder.variables(f"{name}_middle", 0.0, reach)
    builder.cones([weight], lift, inverse)
    builder.cones([middle], lift, x)
    _mean(builder, name, inverse, middle, weight, 2.0 ** (1 - max(np.ceil(np.log2(1 / n - 1)), 1)))


def _mean(
    builder: Builder, name: str, below: Indices, first: Indices, second: Indices, share: float
) -> None:
    """`below <= first^share second^(1 - share)`: a square root for each binary digit of `share`."""
    if share == 1:
        builder.rows(f"{name}_mean", 0, [(1, first), (-1, below)], np.inf)
        return
    reach = np.maximum(builder.upper[first], builder.upper[second])
    while share != 0.5:
        digit, share = divmod(2 * share, 1)
        rest = builder.variables(f"{name}_mean_{share}", 0.0, reach)
        builder.cones([below], first if digit else second, rest)
        below = rest
    builder.cones([below], first, second)


def compressor_hull(program: Program, law: Compression, cone: Cone = second_order_cones) -> Program:
    """Replaces the products and powers of `add_compression`; other laws stay."""
    others = {name: each for name, each in program.laws.items() if name not in LAWS}
    builder = Builder(replace(program, laws=others))
    suction, discharge = law.boxes(program.lower, program.upper)
    flows = np.array([program.lower[law.flow], program.upper[law.flow]])
    count = len(law)
    totals = {
        name: builder.equal(f"hull_{name}", [(-1, getattr(law, name))])
        for name in ("on", "flow", "work")
    }
    sides = _add_sides(builder, law)

    for rising, held, moving in ((True, suction, discharge), (False, discharge, suction)):
        # Along a curve, x is the moving pressure over the held one: the ratio or its inverse.
        name, power = ("hull_rising", 1.0) if rising else ("hull_falling", -1.0)
        level, at, owner = np.indices((2, 2, count)).reshape(3, -1)
        fixed, flow = held[at, owner].clip(min=NARROW), flows[level, owner]
        allowed = np.sort(np.array([law.ratio_min, law.ratio_max]) ** power, axis=0)[:, owner]
        start = np.maximum(moving[0, owner] / fixed, allowed[0])
        end = np.minimum(moving[1, owner] / fixed, allowed[1])
        exists = ~conflicts(start, end) & ~conflicts(held[0], held[1])[owner]
        owner, fixed, flow = owner[exists], fixed[exists], flow[exists]
        ends = np.sort([start[exists], end[exists]], axis=0)
        weight, x, lift = _add_curves(builder, name, ends, power * law.exponent[owner])
        for n in np.unique(law.exponent):
            rows = (law.exponent[owner] == n) & (flow > 0) & (ends[0] < ends[1])
            cone(builder, f"{name}_{n}", n, rising, lift[rows], x[rows], weight[rows])
        builder.add(totals["on"][owner], (1, weight))
        builder.add(totals["flow"][owner], (flow, weight))
        builder.add(totals["work"][owner], (PERCENT * flow, lift))
        builder.add(totals["work"][owner], (-PERCENT * flow, weight))
        builder.add(sides[:, int(not rising), owner], (-fixed, weight))
        builder.add(sides[:, int(rising), owner], (-fixed, x))
    return builder.build()


def _add_sides(builder: Builder, law: Compression) -> Indices:
    """Rows by limit, end and machine: what the curves leave of a variable is its share when off."""
    variables = np.array([law.inlet, law.outlet])
    keys = np.stack(np.broadcast_arrays(law.unit, variables), axis=-1).reshape(-1, 2)
    distinct, place = np.unique(keys, axis=0, return_inverse=True)
    variable, place = distinct[:, 1], place.reshape(variables.shape)
    limits = np.array([builder.lower[variable], builder.upper[variable]])
    floor = builder.rows("hull_off_min", limits[0], [(1, variable)], np.inf)
    ceiling = builder.rows("hull_off_max", -np.inf, [(1, variable)], limits[1])
    rows = np.array([floor, ceiling])[:, place]
    builder.add(rows, (limits[:, place] + [-law.loss_in, law.loss_out], law.on))
    return rows


def _add_curves(
    builder: Builder, name: str, ends: Floats, exponent: Floats
) -> tuple[Indices, Indices, Indices]:
    """Weights, and the weighted `x` and `x^exponent`, on the side of the chord that is no cone."""
    heights = ends**exponent
    least, most = np.sort(heights, axis=0)
    weight = builder.variables(f"{name}_weight", np.zeros(len(exponent)), 1.0)
    x = builder.variables(f"{name}_x", 0.0, ends[1])
    lift = builder.variables(f"{name}_lift", 0.0, most)
    # The paper leaves the range of the lift open, which its rounded exponents would overstep.
    for axis, variable, low, high in (("x", x, ends[0], ends[1]), ("lift", lift, least, most)):
        builder.rows(f"{name}_{axis}_min", 0, [(1, variable), (-low, weight)], np.inf)
        builder.rows(f"{name}_{axis}_max", -np.inf, [(1, variable), (-high, weight)], 0)
    slope = (heights[1] - heights[0]) / np.maximum(ends[1] - ends[0], 1e-300)
    sign = np.sign(exponent)
    chord = [(sign, lift), (-sign * slope, x), (sign * (slope * ends[0] - heights[0]), weight)]
    builder.rows(f"{name}_chord", 0, chord, np.inf)
    return weight, x, lift
