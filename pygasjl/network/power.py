"""An electricity grid. Impedances are per unit; costs are per MWh, MW² h and hour."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import inf, nan
from typing import ClassVar

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask, Names
from pygasjl.errors import InputError
from pygasjl.network.network import Network
from pygasjl.network.table import FLAG, LATER, NUMBER, POWER_PRICE, TEXT, Table, column

MEGAWATT = 1e6
_ROUNDING = 2e-4  # of the highest cost on a curve that is written to four digits


def require_finite(table: Table, *names: str, negative: bool = True) -> None:
    for name in names:
        values = getattr(table, name)
        table.require(np.isfinite(values), f"{name} must be finite")
        table.require(negative | (values >= 0), f"{name} is negative")


def optional_rows(table: Table, names: Names, referrer: Table) -> Indices:
    """The rows of `table` that `names` refer to; -1 for an empty name."""
    given = names != ""
    rows = np.full(len(names), -1)
    rows[given] = table.resolve(names[given], referrer.take(given).label)
    return rows


@dataclass(frozen=True, eq=False)
class Buses(Table):
    element: ClassVar[str] = "bus"

    reference: Mask = column(FLAG, False)
    shunt: Floats = column("power", 0.0)  # drawn at nominal voltage

    def validate(self) -> None:
        require_finite(self, "shunt")


@dataclass(frozen=True, eq=False)
class Lines(Table):
    """One without reactance is a coupler: the angle across it is its shift, whatever it carries."""

    element: ClassVar[str] = "line"

    from_node: Names = column(TEXT)
    to_node: Names = column(TEXT)
    reactance: Floats = column(NUMBER)
    resistance: Floats = column(NUMBER, 0.0)
    tap: Floats = column(NUMBER, 1.0)
    shift: Floats = column("angle", 0.0)
    limit: Floats = column("power", inf)
    angle_min: Floats = column("angle", -math.pi / 2)
    angle_max: Floats = column("angle", math.pi / 2)

    def validate(self) -> None:
        require_finite(self, "reactance", "resistance", "tap", "shift", "angle_min", "angle_max")
        self.require(self.from_node != self.to_node, "both ends are the same bus")
        self.require(self.tap > 0, "tap is zero or negative")
        self.require(self.limit >= 0, "limit is negative")
        self.require_ordered("angle_min", "angle_max")
        within = (self.angle_min <= self.shift) & (self.shift <= self.angle_max)
        self.require(within | ~self.is_coupler, "it has no reactance, and shifts beyond its limits")

    @property
    def is_coupler(self) -> Mask:
        coupler: Mask = self.reactance == 0
        return coupler

    def lossless(self) -> "Lines":
        """Each keeps its series susceptance and nothing else, as in PGLib-OPF's DC baseline."""
        none, reactance = np.zeros(len(self)), np.where(self.is_coupler, inf, self.reactance)
        series = self.reactance + self.resistance**2 / reactance
        return replace(self, reactance=series, resistance=none, tap=none + 1, shift=none)


@dataclass(frozen=True, eq=False)
class DcLines(Table):
    """Limits, losses and costs are those of the power that enters at `from_node`."""

    element: ClassVar[str] = "DC line"

    from_node: Names = column(TEXT)
    to_node: Names = column(TEXT)
    power_min: Floats = column("power", 0.0)
    power_max: Floats = column("power")
    loss_fixed: Floats = column("power", 0.0)
    loss_share: Floats = column(NUMBER, 0.0)
    cost: Floats = column(POWER_PRICE, 0.0)
    cost_quadratic: Floats = column(NUMBER, 0.0)
    cost_fixed: Floats = column(NUMBER, 0.0)

    def validate(self) -> None:
        require_finite(self, "loss_fixed", "loss_share", "cost", "cost_fixed")
        require_finite(self, "cost_quadratic", negative=False)
        self.require(self.from_node != self.to_node, "both ends are the same bus")
        self.require(np.abs(self.loss_share) < 1, "loss_share is a share of the power, below 1")
        self.require_ordered("power_min", "power_max")


@dataclass(frozen=True, eq=False)
class Generators(Table):
    """A gas-fired one draws at `gas_node`, or makes up the flow of `gas_demand`."""

    element: ClassVar[str] = "generator"

    bus: Names = column(TEXT)
    power_min: Floats = column("power", 0.0)
    power_max: Floats = column("power")
    profile: Names = column(TEXT, "")  # scales power_max
    ramp_up: Floats = column("ramp", inf)
    ramp_down: Floats = column("ramp", inf)
    initial_power: Floats = column("power", nan)  # just before the first period
    cost: Floats = column(POWER_PRICE, 0.0)
    cost_quadratic: Floats = column(NUMBER, 0.0)
    cost_fixed: Floats = column(NUMBER, 0.0)  # while on
    committable: Mask = column(FLAG, False)
    startup_cost: Floats = column(NUMBER, 0.0)
    shutdown_cost: Floats = column(NUMBER, 0.0)
    gas_node: Names = column(TEXT, "")
    gas_demand: Names = column(TEXT, "")
    fuel_rate: Floats = column("fuel_rate", 0.0)
    fuel_quadratic: Floats = column(NUMBER, 0.0)  # kg/s per MW²
    fuel_fixed: Floats = column("flow", 0.0)  # while on

    @property
    def gas_fired(self) -> Mask:
        fired: Mask = (self.gas_node != "") | (self.gas_demand != "")
        return fired

    def validate(self) -> None:
        require_finite(self, "cost", "cost_fixed")
        unlimited = np.isinf(self.power_max)
        self.require(~unlimited | (self.profile == ""), "a profile needs a finite power_max")
        self.require(
            ~unlimited | np.isfinite(self.power_min).all(),
            "power_max must be finite, since there is also a power_min without limit",
        )
        fuel = ("fuel_rate", "fuel_quadratic", "fuel_fixed")
        require_finite(
            self, "cost_quadratic", "startup_cost", "shutdown_cost", *fuel, negative=False
        )
        self.require_ordered("power_min", "power_max")
        self.require((self.ramp_up >= 0) & (self.ramp_down >= 0), "a ramp is negative")
        self.require(
            (self.gas_node == "") | (self.gas_demand == ""), "give gas_node or gas_demand, not both"
        )
        burns = self.fuel_rate + self.fuel_quadratic + self.fuel_fixed > 0
        self.require(self.gas_fired | ~burns, "it burns gas, but has no gas_node")
        self.require(burns | ~self.gas_fired, "it is gas-fired, but has no fuel_rate")
        self.require(
            (self.power_min >= 0) | ~(self.committable | self.gas_fired),
            "power_min is negative, so it cannot be committable or gas-fired",
        )
        start = self.initial_power
        beyond = (start < self.power_min) | (start > self.power_max)
        self.require(
            ~beyond | (self.committable & (start == 0)), "initial_power is outside its limits"
        )


@dataclass(frozen=True, eq=False)
class CostPoints(Table):
    """The corners of convex, piecewise linear costs per hour, which add to the other costs."""

    element: ClassVar[str] = "cost point"

    generator: Names = column(TEXT)
    power: Floats = column("power")
    cost: Floats = column(NUMBER)

    @cached_property
    def pieces(self) -> tuple[Indices, Floats, Floats]:
        """For each piece: the row of its left end, its slope per W, and its cost at no output."""
        order = np.lexsort((self.power, self.generator.astype(str)))
        starts = np.flatnonzero(self.generator[order[1:]] != self.generator[order[:-1]]) + 1
        curves = [self._corners(rows) for rows in np.split(order, starts) if len(rows)]
        ends = [end for rows in curves for end in pairwise(rows if len(rows) > 1 else 2 * rows)]
        left, right = np.array(ends, dtype=np.intp).reshape(-1, 2).T
        width = np.where(left == right, 1.0, self.power[right] - self.power[left])
        slope = (self.cost[right] - self.cost[left]) / width
        return left, slope, self.cost[left] - slope * self.power[left]

    def _corners(self, rows: Indices) -> list[int]:
        """Those of one curve, without repeats and without dents that rounding has left."""
        curve, slack = self.take(rows), _ROUNDING * np.abs(self.cost[rows]).max()
        curve.require(np.array([len(rows) > 1]), "a cost curve needs two points or more")
        is_new = np.diff(curve.power, prepend=-inf) > 0
        is_same = np.abs(np.diff(curve.cost, prepend=0)) <= slack
        curve.require(is_new | is_same, "its power is given twice, at different costs")
        rows, curve = rows[is_new], curve.take(is_new)
        kept = np.arange(len(rows))
        while True:
            slope = np.diff(curve.cost[kept]) / np.diff(curve.power[kept])
            if not len(dents := np.flatnonzero(np.diff(slope) < -1e-6 * np.abs(slope[1:]))):
                break
            kept = np.delete(kept, dents + 1)
        above = curve.cost - np.interp(curve.power, curve.power[kept], curve.cost[kept])
        curve.require(above <= slack, "the cost curve is not convex here, by more than rounding")
        return list(rows[kept])

    def validate(self) -> None:
        require_finite(self, "power", "cost")
        _ = self.pieces

    def label(self, row: int) -> str:
        return f"generator {self.generator[row]!r}, cost at {self.power[row] / MEGAWATT:g} MW"


@dataclass(frozen=True, eq=False)
class Loads(Table):
    element: ClassVar[str] = "load"

    bus: Names = column(TEXT)
    power: Floats = column("power")
    profile: Names = column(TEXT, "")

    def validate(self) -> None:
        require_finite(self, "power")


@dataclass(frozen=True, eq=False)
class PowerGrid:
    buses: Buses
    lines: Lines
    generators: Generators
    loads: Loads
    cost_points: CostPoints
    base: float = 100 * MEGAWATT  # of the impedances
    unserved_cost: float | None = None  # per MWh; None: every load must be served
    dc_lines: DcLines = field(default_factory=lambda: DcLines.from_rows([]), metadata=LATER)

    @classmethod
    def empty(cls) -> "PowerGrid":
        return cls(
            Buses.from_rows([]),
            Lines.from_rows([]),
            Generators.from_rows([]),
            Loads.from_rows([]),
            CostPoints.from_rows([]),
        )

    def validated(self, network: Network | None = None) -> "PowerGrid":
        """This grid, once every reference in it is known to resolve."""
        if not 0 < self.base < inf:
            raise InputError(f"base must be a positive power, not {self.base:g} W")
        if self.unserved_cost is not None and not 0 <= self.unserved_cost < inf:
            raise InputError("unserved_cost must be finite and not negative")
        _ = self.tail, self.head, self.generator_bus, self.load_bus, self.cost_point_owner
        _ = self.dc_tail, self.dc_head
        if network is not None:
            self.fuel_sources(network)
        return self

    def fuel_sources(self, network: Network) -> tuple[Indices, Indices]:
        """By generator, its gas node and its gas demand; -1 where it has none."""
        generators = self.generators
        return (
            optional_rows(network.nodes, generators.gas_node, generators),
            optional_rows(network.demands, generators.gas_demand, generators),
        )

    @cached_property
    def tail(self) -> Indices:
        return self.buses.resolve(self.lines.from_node, self.lines.label)

    @cached_property
    def head(self) -> Indices:
        return self.buses.resolve(self.lines.to_node, self.lines.label)

    @cached_property
    def dc_tail(self) -> Indices:
        return self.buses.resolve(self.dc_lines.from_node, self.dc_lines.label)

    @cached_property
    def dc_head(self) -> Indices:
        return self.buses.resolve(self.dc_lines.to_node, self.dc_lines.label)

    @cached_property
    def generator_bus(self) -> Indices:
        return self.buses.resolve(self.generators.bus, self.generators.label)

    @cached_property
    def load_bus(self) -> Indices:
        return self.buses.resolve(self.loads.bus, self.loads.label)

    @cached_property
    def cost_point_owner(self) -> Indices:
        return self.generators.resolve(self.cost_points.generator, self.cost_points.label)
