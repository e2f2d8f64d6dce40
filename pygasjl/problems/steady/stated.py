"""The steady problem as a program, and the way from a search of that to an outcome."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pygasjl.arrays import Floats
from pygasjl.model.circuit.build import tables_of
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint
from pygasjl.model.circuit.tidy import tidied
from pygasjl.model.steady_flow import SteadyFlow
from pygasjl.network.reading import Instance
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.search import Search, relative_gap
from pygasjl.problems.steady.sensible import sensible, with_least_fuel
from pygasjl.solving.steps import Outcome, Point, VerifiedSearch, Work
from pygasjl.verification.steady import assess_steady, station_power

_SAME_COST = 1e-7


def steady_point(instance: Instance, point: CircuitPoint) -> Point:
    tables = tables_of(instance, point)
    if instance.least_fuel or instance.network.has_machines:
        tables["arcs"] = tables["arcs"].with_columns(power=station_power(instance, tables))
    return Point.of(assess_steady, instance, tables)


@dataclass(frozen=True, eq=False)
class Stated:
    """`program` has the cost of the supplies. `expand` leads from `model` to the `full` circuit."""

    instance: Instance
    full: Circuit
    model: SteadyFlow
    program: Program
    expand: Callable[[CircuitPoint], CircuitPoint] = lambda point: point
    _last: list[tuple[Floats, CircuitPoint]] = field(default_factory=list)  # asked for repeatedly

    def posed(self) -> Program:
        least_fuel = self.instance.least_fuel
        return with_least_fuel(self.program, self.model) if least_fuel else self.program

    def in_own_units(self, outcome: Outcome) -> Outcome:
        unit = self.full.scale.shaft_power if self.instance.least_fuel else 1.0
        return replace(outcome, bound=unit * outcome.bound, negligible=unit * outcome.negligible)

    def on_the_whole(self, x: Floats) -> CircuitPoint:
        if not self._last or self._last[0][0] is not x:
            self._last[:] = [(x, self.expand(self.model.point(x)))]
        return self._last[0][1]

    def point(self, x: Floats, tidy: bool = False) -> Point:
        found = self.on_the_whole(x)
        return steady_point(self.instance, tidied(self.full, found) if tidy else found)

    def solved(self, prove: Callable[[Program, Search], None], work: Work, choose: bool) -> Outcome:
        """If `choose`, the point is a sensible one among those of its cost."""
        search = VerifiedSearch(work, self.point)
        prove(self.posed(), search)
        first = best = self.in_own_units(search.outcome())
        if not choose or first.point is None or search.x is None:
            return first

        def is_settled(cost: float) -> bool:
            return relative_gap(cost, first.bound, first.negligible) <= work.gap

        cost = first.point.objective

        def accept(x: Floats) -> bool:
            nonlocal best
            for point in (self.point(x, tidy) for tidy in (True, False)):
                as_cheap = relative_gap(point.objective, cost, first.negligible) <= _SAME_COST
                as_proved = is_settled(point.objective) or not is_settled(cost)
                if point.verification and as_cheap and as_proved:
                    best = replace(first, point=point)
                    return True
            return False

        accept(search.x)
        if not self.instance.least_fuel:
            sensible(self.program, self.model, search, accept)
        return best
