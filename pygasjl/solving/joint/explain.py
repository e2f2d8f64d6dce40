"""Why no schedule of gas and power exists."""

from dataclasses import replace
from typing import Any

import numpy as np

from pygasjl.model.joint.model import exact_program, with_implied_rows
from pygasjl.network.horizon import HOUR
from pygasjl.network.joint import JointInstance
from pygasjl.network.operation import SupplyOperation
from pygasjl.network.power import MEGAWATT, CostPoints
from pygasjl.network.storage import heating_value
from pygasjl.optimise.program.program import Program
from pygasjl.solving.explain.cause import Explanation
from pygasjl.solving.explain.limits import (
    Held,
    Limits,
    SomeTable,
    gas_limits,
    lifted,
    storage_limits,
    with_gas_limits,
    with_storage_limits,
)
from pygasjl.solving.explain.shortfall import shortfall
from pygasjl.solving.joint.exact import ExactSolve
from pygasjl.solving.steps import Outcome, Work

_GRID_TABLES = ("lines", "dc_lines", "generators")
_COSTS = ("cost", "cost_quadratic", "cost_fixed")


def _grid_limits(joint: JointInstance) -> list[Limits]:
    grid, ample = joint.grid, 100 * float(np.abs(joint.load).sum(axis=1).max())
    units, links, free = (
        grid.generators,
        grid.dc_lines,
        dict.fromkeys(("ramp_up", "ramp_down"), np.inf),
    )
    # A unit that can be off keeps its minimum, which its starts and stops are stated by.
    floor = np.where(joint.ramp_floor > 0, units.power_min, units.power_min.clip(max=0))
    output = {"power_max": np.maximum(units.power_max, ample), "power_min": floor}
    reach = {"power_max": links.power_max + ample, "power_min": links.power_min.clip(max=0)}
    angles = {"angle_min": -np.inf, "angle_max": np.inf}
    return [
        *Limits.of("lines", grid.lines, {"limit": np.inf, **angles}),
        *Limits.of("dc_lines", links, reach),
        *Limits.of("generators", units, output | free),
    ]


def _limits(joint: JointInstance) -> list[Limits]:
    return _grid_limits(joint) + gas_limits(joint.gas) + storage_limits(joint)


def _program(joint: JointInstance, held: Held) -> Program:
    gas, limits = with_gas_limits(joint.gas, held), _grid_limits(joint)
    storage, network = with_storage_limits(joint, gas, held)
    tables = {name: lifted(getattr(joint.grid, name), name, limits, held) for name in _GRID_TABLES}
    grid, gas = replace(joint.grid, **tables), replace(gas, network=network)
    return with_implied_rows(*exact_program(replace(joint, gas=gas, grid=grid, storage=storage)))


def _free(table: SomeTable, *costs: str) -> SomeTable:
    nothing: dict[str, Any] = dict.fromkeys(costs, np.zeros(len(table)))
    return replace(table, **nothing)


def _cure(joint: JointInstance, work: Work) -> Outcome:
    """Nothing costs but the energy that is not served, and nothing has to be delivered."""
    grid, storage, units = joint.grid, joint.storage, joint.grid.generators
    units = _free(units, *_COSTS, "startup_cost", "shutdown_cost")
    floor = np.where(units.committable, units.power_min, units.power_min.clip(max=0))
    grid = replace(
        grid,
        generators=replace(units, power_min=floor),
        dc_lines=_free(grid.dc_lines, *_COSTS),
        cost_points=CostPoints.from_rows([]),
        unserved_cost=1.0,
    )
    storage = replace(
        storage,
        stores=_free(storage.stores, "withdrawal_cost"),
        compressors=_free(storage.compressors, "fuel_cost", "startup_cost"),
    )
    price = heating_value(joint.network.gas) / MEGAWATT
    operation = replace(
        joint.operation, supplies=SupplyOperation.from_rows([]), unserved_cost=price
    )
    gas = replace(joint.gas.with_curtailment(), curtailable=False)
    easy = replace(joint, gas=gas, grid=grid, storage=storage, operation=operation)
    exact = ExactSolve(easy, work)
    return exact.by_interior_points(exact.model.cold_start(exact.program))


def _describe(joint: JointInstance, cure: Outcome) -> dict[str, Any]:
    least = {"kg/s": joint.tolerances.flow, "W": joint.tolerances.power}
    energy = MEGAWATT * HOUR
    if len(joint.grid.buses):
        return shortfall(cure, joint.horizon.step, least, "J", energy)
    mass = energy / heating_value(joint.network.gas)
    return shortfall(cure, joint.horizon.step, least, "kg", mass)


WHY_NOT = Explanation(_limits, _program, _cure, _describe)
