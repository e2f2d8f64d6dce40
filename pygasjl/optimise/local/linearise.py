"""A program with its laws replaced by elastic tangents, and a price on moving their inputs."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.engines.base import Solution
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.gates import Gates
from pygasjl.optimise.program.program import Program, Rows

_BEHIND_A_GATE = 1e-4  # of the price of slack


class Linearisation:
    """Every `around` has the same layout, so that one linear program can be kept alive.

    The program's own variables and rows keep their positions. Costs are divided by `cost_unit`,
    so that the two prices mean the same in every problem.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self._laws = list(program.laws.values())
        self.inputs: Indices = np.flatnonzero(program.is_law_input)
        self.cost_unit = float(np.abs(program.cost).max(initial=0)) or 1.0
        builder = Builder(replace(program, laws={}, cost=program.cost / self.cost_unit, offset=0.0))
        count = sum(map(len, self._laws))
        self._steps = builder.variables("step", np.zeros((2, len(self.inputs))), np.inf)
        self._slack = builder.variables("slack", np.zeros((2, count)), np.inf)
        up, down = self._steps
        self._anchors = builder.equal("step", [(1, self.inputs), (-1, up), (1, down)])
        self._base = builder.build()
        self._layout = self._base.rows.stacked(*self._tangent_layout())
        self.stiffness = self._stiffness()

    def _tangent_layout(self) -> Iterator[Rows]:
        first = 0
        for law in self._laws:
            columns = np.vstack([law.y, law.x, self._slack[:, first : first + len(law)]]).T
            first += len(law)
            yield Rows.of(self._base.size, 0.0, [1.0] * (len(law.x) + 2) + [-1.0], columns, 0.0)

    def _stiffness(self) -> Floats:
        """By input: the square root of the curvature, since a step `d` errs by `curvature d^2`."""
        curvature = np.zeros(self.program.size)
        for law in self._laws:
            lower, upper = self.program.lower[law.x], self.program.upper[law.x]
            at = np.where(np.abs(lower) > np.abs(upper), lower, upper).clip(-1e3, 1e3)
            change = np.abs(law.gradient(at * 1.01) - law.gradient(at)).sum(axis=0)
            for variables in law.x:
                np.add.at(curvature, variables, change / (0.02 * np.abs(at).sum(axis=0) + 1e-12))
        return np.sqrt(curvature[self.inputs]) + 1e-3

    def around(
        self, point: Floats, slack_price: float, step_price: float, reach: Floats | float = np.inf
    ) -> Program:
        """`reach` limits the step of each input."""
        base, layout, matrix = self._base, self._layout, copy(self._layout.matrix)
        # SciPy's own copy checks every index anew, and takes longer than all the rest here.
        matrix.data, matrix.indices = matrix.data.copy(), matrix.indices.copy()
        matrix.indptr = matrix.indptr.copy()
        row_lower, row_upper = layout.lower.copy(), layout.upper.copy()
        row_lower[self._anchors] = row_upper[self._anchors] = point[self.inputs]
        first = len(base.rows)
        for law in self._laws:
            (slope, intercept), end = law.tangent(point[law.x]), first + len(law)
            weights = matrix.data[matrix.indptr[first] : matrix.indptr[end]]
            weights.reshape(len(law), len(law.x) + 3)[:, 1:-2] = -slope.T
            row_lower[first:end] = row_upper[first:end] = intercept
            first = end
        cost, upper = base.cost.copy(), base.upper.copy()
        cost[self._slack], cost[self._steps] = slack_price, step_price * self.stiffness
        upper[self._steps] = reach
        return replace(base, rows=Rows(matrix, row_lower, row_upper), cost=cost, upper=upper)

    def across_gates(self, milp: Program, point: Floats, gates: Gates) -> Program:
        """`around(point)`, mended where a binary would make the inputs of a law jump.

        Shutting a gate shifts the tangent by its known error there. Behind a shut gate the tangent
        says little of an open one, so its slack is cheap.
        """
        (gate, value), builder, cost = gates.shutting(), Builder(milp), milp.cost.copy()
        shift, first, base = np.zeros(len(milp.rows)), 0, len(self._base.rows)
        for law in self._laws:
            at, own = point[law.x], gate[law.x].max(axis=0)
            shut = np.where((gate[law.x] == own) & (own >= 0), value[law.x], at)
            is_open = (own >= 0) & (point[own] > 0.5)
            rows, error = (
                base + first + np.flatnonzero(is_open),
                law.value(shut) - law.tangent(at).at(shut),
            )
            shift[rows] = error[is_open]
            builder.add(rows, (shift[rows], own[is_open]))
            cost[self._slack[:, first + np.flatnonzero((own >= 0) & ~is_open)]] *= _BEHIND_A_GATE
            first += len(law)
        matrix = builder.build().rows.matrix
        return replace(
            milp, cost=cost, rows=Rows(matrix, milp.rows.lower + shift, milp.rows.upper + shift)
        )

    def strain(self, solution: Solution) -> Floats:
        """By variable: the price on its bounds, and on the tangents that it takes part in."""
        assert solution.duals is not None
        assert solution.reduced_costs is not None
        strain = np.abs(solution.reduced_costs[: self.program.size])
        first = len(self._base.rows)
        for law in self._laws:
            price = np.abs(solution.duals[first : first + len(law)])
            for variables in (law.y, *law.x):
                np.maximum.at(strain, variables, price)
            first += len(law)
        return strain

    def slack(self, solution: Floats) -> Floats:
        """By equation, in the order of the program's laws."""
        return solution[self._slack].sum(axis=0)  # type: ignore[no-any-return]
