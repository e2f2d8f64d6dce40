"""Nodes, arcs, entries and exits."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, nan
from typing import ClassVar, Self

import numpy as np

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.network.table import COORDINATE, FLAG, GAS_PRICE, NUMBER, TEXT, Table, column

_ANY_ARC = ("id", "from_node", "to_node", "flow_min", "flow_max", "build_cost", "choice")
_STATION = (
    *("ratio_min", "ratio_max", "inlet_min", "inlet_max", "outlet_min", "outlet_max"),
    *("loss_in", "loss_out", "drag_in", "diameter_in", "drag_out", "diameter_out"),
    *("bypass", "forward_bypass", "reverse"),
)
#: What most users know of a compressor station's machines, in place of their maps.
RATINGS = ("power_max", "efficiency", "volume_flow_min", "volume_flow_max")
_PIPE = ("length", "diameter", "roughness", "friction", "pressure_min", "pressure_max")

#: The columns that mean something for each kind of arc.
ARC_COLUMNS = {
    "pipe": (*_ANY_ARC, *_PIPE),
    "short_pipe": _ANY_ARC,
    "resistor": (*_ANY_ARC, "drag", "diameter"),
    "loss_resistor": (*_ANY_ARC, "pressure_loss"),
    "valve": (*_ANY_ARC, "differential_max"),
    "control_valve": (*_ANY_ARC, "differential_min", "differential_max", "pressure_set", *_STATION),
    "compressor": (*_ANY_ARC, *_STATION, *RATINGS),
}
STATIONS = ("control_valve", "compressor")
SWITCHES = ("valve", *STATIONS)

#: What an active station does with reverse flow: refuses it, works on it with inlet and outlet
#: exchanged, or lets it pass under the forward pressure relation.
REVERSE = ("blocked", "mirrored", "unchanged")


@dataclass(frozen=True, eq=False)
class Nodes(Table):
    element: ClassVar[str] = "node"
    finite_limits: ClassVar[tuple[str, ...]] = ("pressure_max",)

    pressure_min: Floats = column("pressure", 0.0)
    pressure_max: Floats = column("pressure")
    height: Floats = column("height", 0.0)
    x: Floats = column(COORDINATE, nan)
    y: Floats = column(COORDINATE, nan)

    def validate(self) -> None:
        self.require(self.pressure_min >= 0, "pressure_min is below vacuum")
        self.require(np.isfinite(self.pressure_max), "pressure_max must be finite")
        self.require(np.isfinite(self.height), "height must be finite")
        self.require_ordered("pressure_min", "pressure_max")


@dataclass(frozen=True, eq=False)
class Arcs(Table):
    element: ClassVar[str] = "arc"

    kind: Names = column(TEXT)
    from_node: Names = column(TEXT)
    to_node: Names = column(TEXT)
    flow_min: Floats = column("flow", -inf)
    flow_max: Floats = column("flow", inf)
    length: Floats = column("length", nan)
    diameter: Floats = column("diameter", nan)
    roughness: Floats = column("roughness", nan)
    friction: Floats = column(NUMBER, nan)
    pressure_min: Floats = column("pressure", 0.0)
    pressure_max: Floats = column("pressure", inf)
    drag: Floats = column(NUMBER, nan)
    pressure_loss: Floats = column("pressure_difference", nan)
    differential_min: Floats = column("pressure_difference", 0.0)
    differential_max: Floats = column("pressure_difference", inf)
    pressure_set: Floats = column("pressure", nan)
    ratio_min: Floats = column(NUMBER, nan)  # not given: 1 for a compressor, else 0
    ratio_max: Floats = column(NUMBER, inf)
    inlet_min: Floats = column("pressure", 0.0)
    inlet_max: Floats = column("pressure", inf)
    outlet_min: Floats = column("pressure", 0.0)
    outlet_max: Floats = column("pressure", inf)
    loss_in: Floats = column("pressure_difference", 0.0)
    loss_out: Floats = column("pressure_difference", 0.0)
    drag_in: Floats = column(NUMBER, 0.0)
    diameter_in: Floats = column("diameter", nan)
    drag_out: Floats = column(NUMBER, 0.0)
    diameter_out: Floats = column("diameter", nan)
    bypass: Mask = column(FLAG, True)
    reverse: Names = column(TEXT, "blocked")
    build_cost: Floats = column(NUMBER, nan)  # given: a candidate for expansion
    choice: Names = column(TEXT, "")  # candidates sharing a name are alternatives
    power_max: Floats = column("power", inf, later=True)  # at the shaft
    efficiency: Floats = column(NUMBER, 1.0, later=True)
    volume_flow_min: Floats = column("volume_flow", 0.0, later=True)  # at suction
    volume_flow_max: Floats = column("volume_flow", inf, later=True)
    forward_bypass: Mask = column(FLAG, True, later=True)  # false: for reverse flow only

    def label(self, row: int) -> str:
        return f"{self.kind[row].replace('_', ' ')} {self.id[row]!r}"

    def of_kind(self, *kinds: str) -> Mask:
        return np.logical_or.reduce([self._by_kind[kind] for kind in kinds])  # type: ignore[no-any-return]

    @cached_property
    def _by_kind(self) -> dict[str, Mask]:
        return {kind: self.kind == kind for kind in ARC_COLUMNS}

    @property
    def is_candidate(self) -> Mask:
        return ~np.isnan(self.build_cost)

    @property
    def is_rated(self) -> Mask:
        schema = self.schema()
        given: Mask = np.any([getattr(self, n) != schema[n].default for n in RATINGS], axis=0)
        return given

    @property
    def least_ratio(self) -> Floats:
        return np.where(np.isnan(self.ratio_min), self.of_kind("compressor"), self.ratio_min)

    def validate(self) -> None:
        self.require(self.of_kind(*ARC_COLUMNS), f"kind must be one of {', '.join(ARC_COLUMNS)}")
        self.require(self.from_node != self.to_node, "both ends are the same node")
        self.require(np.isin(self.reverse, REVERSE), f"reverse must be one of {', '.join(REVERSE)}")
        pipe, resistor = self.of_kind("pipe"), self.of_kind("resistor")
        by_roughness = pipe & np.isnan(self.friction)
        self._require_size("diameter", pipe | resistor)
        self._require_size("length", pipe, may_be_zero=True)
        self._require_size("roughness", by_roughness)
        self._require_size("friction", pipe & ~by_roughness, may_be_zero=True)
        self.require(~by_roughness | (self.roughness < self.diameter), "roughness exceeds diameter")
        self._require_size("drag", resistor, may_be_zero=True)
        self._require_size("pressure_loss", self.of_kind("loss_resistor"), may_be_zero=True)
        self._require_size("build_cost", self.is_candidate, may_be_zero=True)
        self._require_size("ratio_min", ~np.isnan(self.ratio_min), may_be_zero=True)
        self._require_size("pressure_set", ~np.isnan(self.pressure_set))
        for side in ("in", "out"):
            self._require_size(f"loss_{side}", self.of_kind(*STATIONS), may_be_zero=True)
            self._require_size(f"drag_{side}", self.of_kind(*STATIONS), may_be_zero=True)
            self._require_size(f"diameter_{side}", getattr(self, f"drag_{side}") > 0)
        self.require(self.power_max >= 0, "power_max is negative")
        self.require(self.volume_flow_min >= 0, "volume_flow_min is negative")
        is_share = (self.efficiency > 0) & (self.efficiency <= 1)
        self.require(is_share, "efficiency must be above 0 and at most 1")
        for limit in (
            "flow",
            "pressure",
            "differential",
            "ratio",
            "inlet",
            "outlet",
            "volume_flow",
        ):
            self.require_ordered(f"{limit}_min", f"{limit}_max")
        self.require(self.least_ratio <= self.ratio_max, "ratio_max is below 1")

    def _require_size(self, name: str, rows: Mask, may_be_zero: bool = False) -> None:
        values = getattr(self, name)
        self.require(~rows | ~np.isnan(values), f"{name} is missing")
        self.require(~rows | np.isfinite(values), f"{name} must be finite")
        if may_be_zero:
            self.require(~rows | (values >= 0), f"{name} is negative")
        else:
            self.require(~rows | (values > 0), f"{name} is zero or negative")


@dataclass(frozen=True, eq=False)
class Terminals(Table):
    """Where gas enters or leaves, with the range that holds unless a nomination gives one."""

    node: Names = column(TEXT)
    flow_min: Floats = column("flow", 0.0)
    flow_max: Floats = column("flow")

    def validate(self) -> None:
        self.require_ordered("flow_min", "flow_max")

    def scaled(self, factor: float) -> Self:
        if factor == 0:  # an unlimited flow would become NaN
            return replace(self, flow_min=np.zeros(len(self)), flow_max=np.zeros(len(self)))
        return replace(self, flow_min=factor * self.flow_min, flow_max=factor * self.flow_max)


@dataclass(frozen=True, eq=False)
class Supplies(Terminals):
    element: ClassVar[str] = "supply"

    cost: Floats = column(GAS_PRICE, 0.0)  # per kg/s

    def validate(self) -> None:
        super().validate()
        self.require(np.isfinite(self.flow_min), "flow_min must be finite")
        self.require(np.isfinite(self.cost), "cost must be finite")


@dataclass(frozen=True, eq=False)
class Demands(Terminals):
    element: ClassVar[str] = "demand"
    finite_limits: ClassVar[tuple[str, ...]] = ("flow_min", "flow_max")

    value: Floats = column(GAS_PRICE, 0.0)  # per kg/s served, taken off the cost

    def validate(self) -> None:
        super().validate()
        self.require(np.isfinite(self.flow_max - self.flow_min), "its flow limits must be finite")
        self.require(np.isfinite(self.value), "value must be finite")
