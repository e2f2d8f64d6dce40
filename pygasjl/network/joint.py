"""The data of one problem over time, on a gas network and perhaps a power grid."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.errors import located
from pygasjl.network.case import Case
from pygasjl.network.edit import fuel_demands
from pygasjl.network.horizon import HOUR, SHAPE, Horizon, Timing
from pygasjl.network.margins import widened
from pygasjl.network.network import Network
from pygasjl.network.operation import Operation, spread
from pygasjl.network.outage import rows_among
from pygasjl.network.power import MEGAWATT, PowerGrid, optional_rows
from pygasjl.network.reading import Instance, Reading, steady_instance
from pygasjl.network.scenario import varied_grid
from pygasjl.network.storage import Storage
from pygasjl.network.tolerances import Tolerances
from pygasjl.network.with_storage import WithStorage, headroom_for, store_flow, with_compressors
from pygasjl.notes import some, warn


class FuelLaw(NamedTuple):
    """By arc. The factor is 0 without a storage section, and where a `fuel_share` is given."""

    factor: Floats
    exponent: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class JointInstance(WithStorage):
    """Arrays over time have a row per period."""

    gas: Instance
    horizon: Horizon
    grid: PowerGrid
    operation: Operation
    storage: Storage
    #: By period and generator. One that is never turned off is off where its profile is too low.
    available: Mask

    @classmethod
    def of(
        cls, case: Case, nomination: str | None, reading: Reading, timing: Timing, lossless: bool
    ) -> "JointInstance":
        """A profile in `timing` replaces those of the loads too."""
        grid = case.section(PowerGrid) or PowerGrid.empty()
        if (storage := case.section(Storage)) is not None:
            supplies = case.nomination(nomination).supplies
            reading = replace(reading, headroom=headroom_for(storage, reading.headroom, supplies))
        gas, storage = steady_instance(case, nomination, reading), storage or Storage.empty()
        gas, storage = _with_fuel_demands(case, gas), storage.in_service(gas.network)
        with located(case.source):
            if len(storage.compressors):
                gas = replace(gas, network=with_compressors(gas, storage.compressors))
            horizon = timing.horizon(case.section(Horizon), gas.nomination.demands)
        with located(f"scenario {gas.nomination.name!r}"):
            grid = varied_grid(grid, gas.nomination.grid, case.network)
        if timing.profile is not None:
            names = np.full(len(grid.loads), SHAPE, dtype=object)
            grid = replace(grid, loads=replace(grid.loads, profile=names))
        operation = case.section(Operation) or Operation()
        if lossless:
            grid = replace(grid, lines=grid.lines.lossless())
        gas = _without_station_drag(gas) if case.edition == 1 else gas
        available = _available(case, grid, horizon)
        return cls(gas, horizon, grid, operation, storage, available)._to_scale()

    def _to_scale(self) -> "JointInstance":
        units, gas = self.grid.generators, self.gas
        peak = float(np.abs(self.load).sum(axis=1).max() + np.abs(self.grid.buses.shunt).sum())
        output = units.power_max.clip(0, peak)
        fuel = units.fuel_rate * output + units.fuel_quadratic * (output / MEGAWATT) ** 2
        burnt = float((fuel + units.fuel_fixed).sum())
        burnt += store_flow(self.storage.stores, self.horizon.step)
        tolerances = Tolerances.of(gas.network, self.horizon.peak(gas.nomination), burnt, peak)
        return replace(self, gas=replace(gas, tolerances=tolerances))

    @property
    def tolerances(self) -> Tolerances:
        return self.gas.tolerances

    def widened(self) -> "JointInstance":
        grid, tolerances = self.grid, self.tolerances
        lines, units = widened(grid.lines, tolerances), widened(grid.generators, tolerances)
        # A committable unit starts and stops at its minimum, so that is data too.
        floor = np.where(units.committable, grid.generators.power_min, units.power_min)
        grid = replace(grid, lines=lines, generators=replace(units, power_min=floor))
        grid = replace(grid, dc_lines=widened(grid.dc_lines, tolerances))
        storage = replace(self.storage, stores=widened(self.storage.stores, tolerances))
        return replace(self, gas=self.gas.widened(), grid=grid, storage=storage)

    @property
    def timeline(self) -> tuple[int, float]:
        return self.horizon.periods, self.horizon.step

    @cached_property
    def fuel_law(self) -> FuelLaw:
        compressors, arcs = self.storage.compressors, self.network.arcs
        law, rows = np.zeros((3, len(arcs))), self.arcs_of(compressors)
        follows = spread(self.operation.stations, "fuel_share", compressors.id) == 0
        factor = follows * compressors.fuel_factors(self.network)
        law[:, rows] = factor, compressors.exponent, compressors.fuel_cost
        return FuelLaw(*law)

    @property
    def network(self) -> Network:
        return self.gas.network

    @property
    def hours(self) -> float:
        """The length of a period."""
        return self.horizon.step / HOUR

    @cached_property
    def fuels_generators(self) -> Mask:
        """By demand. Such a demand follows no profile, and cannot go unserved."""
        return np.isin(self.network.demands.id, self.grid.generators.gas_demand)

    @cached_property
    def demand_range(self) -> tuple[Floats, Floats]:
        demands = self.gas.nomination.demands
        lower, upper = self.horizon.demand_range(demands)
        return (
            np.where(self.fuels_generators, demands.flow_min, lower),
            np.where(self.fuels_generators, demands.flow_max, upper),
        )

    @cached_property
    def supply_range(self) -> tuple[Floats, Floats]:
        return self.horizon.supply_range(self.gas.nomination.supplies)

    @cached_property
    def sheddable_gas(self) -> Floats:
        allowed = ~self.fuels_generators & (self.operation.unserved_cost is not None)
        return np.where(allowed, self.demand_range[0].clip(min=0), 0.0)

    @cached_property
    def load(self) -> Floats:
        return self.horizon.factors(self.grid.loads.profile) * self.grid.loads.power

    @cached_property
    def sheddable_load(self) -> Floats:
        return np.where(self.grid.unserved_cost is None, 0.0, self.load.clip(min=0))

    @cached_property
    def generator_range(self) -> tuple[Floats, Floats]:
        """While on, and 0 while not `available`."""
        generators = self.grid.generators
        upper = self.horizon.factors(generators.profile) * generators.power_max
        floor = generators.power_min
        lower = np.where(generators.committable, floor, np.minimum(floor, upper))
        return np.where(self.available, lower, 0.0), np.where(self.available, upper, 0.0)

    @cached_property
    def ramp_floor(self) -> Floats:
        """The output above which a unit's ramps count: its minimum, if it can be off."""
        generators = self.grid.generators
        may_be_off = generators.committable | ~self.available.all(axis=0)
        return np.where(may_be_off, generators.power_min, 0.0)

    @cached_property
    def fuel_node(self) -> Indices:
        """By arc; -1 stands for the node where the gas enters."""
        arcs = self.network.arcs
        names = spread(self.operation.stations, "fuel_node", arcs.id)
        return optional_rows(self.network.nodes, names, arcs)


def _with_fuel_demands(case: Case, gas: Instance) -> Instance:
    if not (names := fuel_demands(case, gas.absent)):
        return gas
    shut, network, loads = (
        rows_among(case.network.demands, names).scaled(0),
        gas.network,
        gas.nomination,
    )
    return replace(
        gas,
        network=replace(network, demands=network.demands.joined(shut)),
        nomination=replace(loads, demands=loads.demands.joined(shut)),
    )


def _available(case: Case, grid: PowerGrid, horizon: Horizon) -> Mask:
    units = grid.generators
    upper = horizon.factors(units.profile) * units.power_max
    enough = (upper >= units.power_min) | np.isclose(upper, units.power_min, rtol=1e-9, atol=0)
    # In the first edition such a unit followed its profile below its minimum.
    available: Mask = enough | units.committable | (case.edition == 1)
    if short := list(units.id[~available.all(axis=0)]):
        cause = "a generator is off while its profile leaves less than its power_min"
        warn(f"{case.source}: {cause} ({some(short)})")
    return available


def _without_station_drag(gas: Instance) -> Instance:
    arcs = gas.network.arcs
    arcs = replace(arcs, drag_in=np.zeros(len(arcs)), drag_out=np.zeros(len(arcs)))
    return replace(gas, network=replace(gas.network, arcs=arcs))
