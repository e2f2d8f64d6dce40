"""What a case says about stores, fuel and switching."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf, isinf, isnan, nan
from typing import Any, ClassVar

import numpy as np

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.errors import InputError
from pygasjl.network.gas import Gas
from pygasjl.network.network import Network
from pygasjl.network.outage import rows_among
from pygasjl.network.table import FLAG, MASS_PRICE, NUMBER, TEXT, Table, column

HEATING_VALUE = 50e6  # J/kg, for a gas whose own is not known
WIDEST_RATIO = 5.0  # for a compressor whose network sets no limit
LEAST_SUCTION = 1e5  # Pa: a ratio needs a positive one


@dataclass(frozen=True, eq=False)
class _Checked(Table):
    def require_amounts(self, *names: str) -> None:
        for name in names:
            values = getattr(self, name)
            self.require((values >= 0) & (values < inf), f"{name} must be finite and not negative")

    def require_shares(self, *names: str) -> None:
        for name in names:
            values = getattr(self, name)
            self.require((values > 0) & (values <= 1), f"{name} must be above 0 and at most 1")


@dataclass(frozen=True, eq=False)
class Stores(_Checked):
    """Rates are measured at the node. What an efficiency leaves over is lost."""

    element: ClassVar[str] = "store"

    node: Names = column(TEXT)
    level_min: Floats = column("mass", 0.0)
    level_max: Floats = column("mass")
    level_start: Floats = column("mass")
    level_end: Floats = column("mass", nan)  # not given: as at the start
    injection_max: Floats = column("flow")
    withdrawal_max: Floats = column("flow")
    injection_efficiency: Floats = column(NUMBER, 1.0)
    withdrawal_efficiency: Floats = column(NUMBER, 1.0)
    withdrawal_cost: Floats = column(MASS_PRICE, 0.0)

    @property
    def final_level(self) -> Floats:
        return np.where(np.isnan(self.level_end), self.level_start, self.level_end)

    def validate(self) -> None:
        self.require_amounts("level_min", "level_max", "injection_max", "withdrawal_max")
        self.require_amounts("withdrawal_cost")
        self.require_shares("injection_efficiency", "withdrawal_efficiency")
        self.require_ordered("level_min", "level_max")
        for name, level in (("level_start", self.level_start), ("level_end", self.final_level)):
            for row in np.flatnonzero((level < self.level_min) | (level > self.level_max)).tolist():
                raise InputError(
                    f"{self.label(row)}: {name} ({level[row]:g} kg) is outside its limits "
                    f"({self.level_min[row]:g} to {self.level_max[row]:g} kg)"
                )


@dataclass(frozen=True, eq=False)
class Switching(_Checked):
    """A valve or control valve is on unless it is closed; a compressor is on while it is active."""

    element: ClassVar[str] = "valve"

    min_up: Floats = column("time", 0.0)
    min_down: Floats = column("time", 0.0)
    initially_on: Mask = column(FLAG, False)

    def validate(self) -> None:
        self.require_amounts("min_up", "min_down")


@dataclass(frozen=True, eq=False)
class Compressors(Switching):
    """Fuel is `fuel_factor flow (ratio^exponent - 1)`. The last four columns replace the arc's."""

    element: ClassVar[str] = "compressor"

    fuel_cost: Floats = column(MASS_PRICE, 0.5)
    startup_cost: Floats = column(NUMBER, 0.0)
    exponent: Floats = column(NUMBER, 0.228)
    efficiency: Floats = column(NUMBER, 0.28)  # from the fuel's heat to adiabatic head
    fuel_factor: Floats = column(NUMBER, nan)  # not given: follows from the efficiency
    ratio_min: Floats = column(NUMBER)
    ratio_max: Floats = column(NUMBER)
    bypass: Mask = column(FLAG)
    reverse: Names = column(TEXT)

    def validate(self) -> None:
        super().validate()
        self.require_amounts("fuel_cost", "startup_cost", "ratio_max")
        self.take(~np.isnan(self.fuel_factor)).require_amounts("fuel_factor")
        self.require_shares("efficiency")
        self.require(
            (self.exponent >= 0.01) & (self.exponent <= 0.5),
            "exponent is (k - 1) / k for the isentropic exponent k, from 0.01 to 0.5",
        )
        self.require(self.ratio_min >= 1, "ratio_min must be at least 1, or fuel would be negative")
        self.require_ordered("ratio_min", "ratio_max")
        self.require(
            np.isin(self.reverse, ("blocked", "mirrored")),
            "reverse must be blocked or mirrored, since fuel is burnt in the direction of flow",
        )

    def fuel_factors(self, network: Network) -> Floats:
        """The adiabatic head is `a^2 (ratio^exponent - 1) / exponent`, in J per kg moved."""
        gas = network.gas
        derived = gas.sound_speed_squared / (self.exponent * self.efficiency * heating_value(gas))
        return np.where(np.isnan(self.fuel_factor), derived, self.fuel_factor)


@dataclass(frozen=True, eq=False)
class Storage:
    """`compressors` and `valves` have a row for each such arc, in the network's order."""

    stores: Stores
    compressors: Compressors
    valves: Switching
    headroom: float | None = None
    lift_weight: float = 1.0  # the two weights of objective g2
    change_weight: float = 1.0

    def __post_init__(self) -> None:
        for name in ("headroom", "lift_weight", "change_weight"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < inf:
                raise InputError(f"{name} must be finite and not negative")

    def in_service(self, network: Network) -> "Storage":
        """Without the rows of arcs that are absent from `network`."""
        compressors, valves = self.compressors, self.valves
        return replace(
            self,
            compressors=rows_among(compressors, network.arcs.position),
            valves=rows_among(valves, network.arcs.position),
        )

    @classmethod
    def empty(cls) -> "Storage":
        return cls(Stores.from_rows([]), Compressors.from_rows([]), Switching.from_rows([]))


def heating_value(gas: Gas) -> float:
    if gas.calorific_value is None or gas.norm_density is None:
        return HEATING_VALUE
    return gas.calorific_value / gas.norm_density


def compressor_rows(network: Network) -> dict[str, dict[str, Any]]:
    """By id, what the network itself says of each compressor."""
    arcs = network.existing.arcs
    return {
        arcs.id[k]: {
            "id": arcs.id[k],
            "ratio_min": 1.0 if isnan(arcs.ratio_min[k]) else arcs.ratio_min[k],
            "ratio_max": WIDEST_RATIO if isinf(arcs.ratio_max[k]) else arcs.ratio_max[k],
            "bypass": arcs.bypass[k],
            "reverse": arcs.reverse[k],
        }
        for k in np.flatnonzero(arcs.of_kind("compressor"))
    }


def valve_rows(network: Network) -> Mapping[str, dict[str, Any]]:
    arcs = network.existing.arcs
    return {name: {"id": name} for name in arcs.id[arcs.of_kind("valve", "control_valve")]}
