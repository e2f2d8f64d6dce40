"""What the rows and bounds of a program cost at a local optimum."""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.local.linearise import Linearisation
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program

_NUDGE = 1e-6  # ten times a solver's tolerance
_SHORTAGE_PRICE, _SLACK_PRICE, _STEP_PRICE = 1e3, 1e6, 1e-7  # in units of the largest cost
_REACH = 0.05


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The change of the cost for a unit rise of each row's side, and of each bound that binds."""

    rows: Floats
    bounds: Floats


def sensitivity(
    program: Program, x: Floats, demands: Indices, engine: Engine, clock: Clock
) -> Sensitivity | None:
    """From the duals of the laws' tangents at `x`, with the binaries held.

    At a kink the duals are not unique. The `demands` rows are therefore raised a little, which
    selects the price of one unit more; it is NaN where no more can be had.
    """
    linear = Linearisation(program)
    tangents = linear.around(x, _SLACK_PRICE, _STEP_PRICE, _REACH)
    nudge = np.zeros(len(tangents.rows))
    nudge[demands] = _NUDGE
    rows = replace(
        tangents.rows, lower=tangents.rows.lower + nudge, upper=tangents.rows.upper + nudge
    )
    builder = Builder(replace(tangents, rows=rows).with_binaries_of(x))
    builder.add(
        demands, (1, builder.variables("shortage", np.zeros(demands.shape), 1, _SHORTAGE_PRICE))
    )
    solution = engine.session().solve(builder.build(), clock)
    if solution.duals is None or solution.reduced_costs is None:
        return None

    def in_cost_units(prices: Floats) -> Floats:
        noise = np.abs(prices) < 100 * _STEP_PRICE
        return np.where(
            np.abs(prices) > _SHORTAGE_PRICE / 2, np.nan, ~noise * prices * linear.cost_unit
        )

    return Sensitivity(
        in_cost_units(solution.duals[: len(program.rows)]),
        in_cost_units(solution.reduced_costs[: program.size]),
    )
