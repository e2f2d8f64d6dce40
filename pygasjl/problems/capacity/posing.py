"""A nomination in which one flow is free, and is all that counts."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from pygasjl.errors import InputError, located
from pygasjl.network.case import Case
from pygasjl.network.elements import Terminals
from pygasjl.network.outage import Element, element_named
from pygasjl.network.reading import Instance, Reading, steady_instance
from pygasjl.network.tolerances import Tolerances
from pygasjl.solving.options import Options

_SIDES = ("supply", "demand")

SomeTerminals = TypeVar("SomeTerminals", bound=Terminals)


@dataclass(frozen=True, eq=False)
class Question:
    gas: Instance  # its cost is minus the flow in question
    at: Element
    nominated: tuple[float, float]  # the range that this flow had

    def widened(self) -> "Question":
        return replace(self, gas=self.gas.widened())


def question_of(case: Case, nomination: str | None, options: Options) -> Question:
    instance = steady_instance(case, nomination, Reading.from_options(options), maps=True)
    given, at = instance.nomination, _terminal(case, instance, "at", options, _SIDES)
    own, other = (given.supplies, given.demands)[:: 1 if at.table == "supplies" else -1]
    freed = {at}
    if options["counterpart"] is not None:
        freed.add(_terminal(case, instance, "counterpart", options, (other.element,)))
    elif (other.flow_min == other.flow_max).all():
        more = ", or give them --headroom" * (at.table == "demands")
        raise InputError(
            f"no {other.element} is free to balance {own.element} {at.id!r}; "
            f"name one as its --counterpart{more}"
        )
    supplies, demands = (
        _freed(given.supplies, "supplies", freed),
        _freed(given.demands, "demands", freed),
    )
    supplies = replace(supplies, cost=0.0 - _is(supplies, "supplies", {at}))
    demands = replace(demands, value=0.0 + _is(demands, "demands", {at}))
    posed = replace(given, supplies=supplies, demands=demands)
    # The rest of the nomination may be large, or nothing at all. The finer of the two holds.
    finest = min(instance.tolerances.flow, Tolerances.of(instance.network, posed).flow)
    gas = replace(instance, nomination=posed, tolerances=replace(instance.tolerances, flow=finest))
    row = own.index(at.id)
    return Question(gas, at, (float(own.flow_min[row]), float(own.flow_max[row])))


def _terminal(
    case: Case, instance: Instance, key: str, options: Options, sides: tuple[str, ...]
) -> Element:
    with located(key):
        element = element_named(case.network, str(options[key]), sides)
        if element in instance.absent:
            raise InputError(f"{element.id!r} is out of service")
        return element


def _is(table: Terminals, name: str, elements: set[Element]) -> np.ndarray:
    return np.array([Element(name, each) in elements for each in table.id], dtype=bool)


def _freed(table: SomeTerminals, name: str, freed: set[Element]) -> SomeTerminals:
    rows = _is(table, name, freed)
    return replace(
        table,
        flow_min=np.where(rows, table.flow_min.clip(max=0), table.flow_min),
        flow_max=np.where(rows, np.inf, table.flow_max),
    ).with_finite_limits()
