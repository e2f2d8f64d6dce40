"""The gas and its equation of state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, Literal, TypeAlias, get_args

from pygasjl.errors import InputError, unknown

GAS_CONSTANT = 8.314  # J/(mol K)
AIR_MOLAR_MASS = 0.02896  # kg/mol
GRAVITY = 9.80665  # m/s2
_HEAVIEST = 5 * AIR_MOLAR_MASS  # the CNGA fit grows exponentially with the molar mass

Eos: TypeAlias = Literal["cnga", "ideal"]
#: What can differ from one entry's gas to the next.
QUALITIES = ("temperature", "molar_mass", "norm_density", "calorific_value")


@dataclass(frozen=True)
class Gas:
    """One isothermal gas, of density `(b1 p + b2 p^2) / a^2`."""

    temperature: float = 288.15
    molar_mass: float = 0.6 * AIR_MOLAR_MASS
    eos: Eos = "cnga"
    norm_density: float | None = None
    calorific_value: float | None = None  # J per norm m3
    sound_speed: float | None = None  # a, where it is not to follow from R T / M
    b1: float | None = None  # with b2, replaces the CNGA formula
    b2: float | None = None

    def __post_init__(self) -> None:
        if self.eos not in get_args(Eos):
            raise unknown("equation of state", self.eos, get_args(Eos))
        for name, value in vars(self).items():
            if name not in ("eos", "b2") and value is not None and not 0 < value < math.inf:
                raise InputError(f"gas: {name} must be positive, not {value:g}")
        if (self.b1 is None) != (self.b2 is None) or not 0 <= (self.b2 or 0) < math.inf:
            raise InputError("gas: give both b1 and b2, with b2 not negative, or neither")

    def as_mixture(self, parts: Sequence["Gas"], volumes: Sequence[float]) -> "Gas":
        """With the qualities of `parts`, weighted by norm volume; equally if there is none."""
        mixed: dict[str, Any] = {}
        for name in QUALITIES:
            pairs = zip((getattr(part, name) for part in parts), volumes, strict=True)
            if known := [pair for pair in pairs if pair[0] is not None]:
                values, weights = zip(*known, strict=True)
                mean, own = fmean(values, weights if any(weights) else None), getattr(self, name)
                mixed[name] = own if own and math.isclose(mean, own, rel_tol=1e-12) else mean
        return replace(self, **mixed)

    @property
    def sound_speed_squared(self) -> float:
        if self.sound_speed is not None:
            return self.sound_speed**2
        return GAS_CONSTANT * self.temperature / self.molar_mass

    @property
    def constants(self) -> dict[str, float]:
        """All that its density depends on."""
        b1, b2 = self.coefficients
        return {"sound_speed": math.sqrt(self.sound_speed_squared), "b1": b1, "b2": b2}

    @property
    def is_computable(self) -> bool:
        is_fitted = self.eos == "cnga" and self.b1 is None
        return not is_fitted or (self.molar_mass <= _HEAVIEST and 1 <= self.temperature <= 1e6)

    @property
    def coefficients(self) -> tuple[float, float]:
        """`b1` and `b2` (per Pa), by the California Natural Gas Association's fit."""
        if self.eos == "ideal":
            return 1.0, 0.0
        if self.b1 is not None and self.b2 is not None:
            return self.b1, self.b2
        if not self.is_computable:
            raise InputError(
                f"gas: no gas has a molar_mass of {self.molar_mass:g} kg/mol at a temperature of "
                f"{self.temperature:g} K; check the units (natural gas has about 17 g/mol)"
            )
        gravity, rankine = self.molar_mass / AIR_MOLAR_MASS, 1.8 * self.temperature
        per_pascal: float = 344400 * 10 ** (1.785 * gravity) / rankine**3.825 / 6894.75729
        return 1 + 101350 * per_pascal, per_pascal
