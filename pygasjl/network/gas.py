"""The gas and its equation of state."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, Literal, TypeAlias, get_args

from pygasjl.errors import InputError, unknown
from pygasjl.network.composition import Composition, Fit, density_fit, qualities
from pygasjl.network.table import LATER

GAS_CONSTANT = 8.314  # J/(mol K)
AIR_MOLAR_MASS = 0.02896  # kg/mol
GRAVITY = 9.80665  # m/s2
_HEAVIEST = 5 * AIR_MOLAR_MASS  # the CNGA fit grows exponentially with the molar mass
#: Pa. A limit above this stands for none, and no higher pressure is considered.
HIGHEST_PRESSURE = 1e8
_WORST_FIT = 0.1  # beyond which a composition is no gas at some of the pressures

Eos: TypeAlias = Literal["cnga", "ideal", "gerg"]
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
    composition: Composition = field(default=(), metadata=LATER)
    #: Between which GERG-2008 is fitted. A network sets them before it is solved.
    pressures: tuple[float, ...] = field(default=(), metadata=LATER)

    def __post_init__(self) -> None:
        if self.eos not in get_args(Eos):
            raise unknown("equation of state", self.eos, get_args(Eos))
        for name in (*QUALITIES, "sound_speed", "b1"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"gas: {name} must be positive, not {value:g}")
        if (self.b1 is None) != (self.b2 is None):
            raise InputError("gas: give both b1 and b2, or neither")
        if self.b1 is not None and self.b2 is not None:
            _require_density(self.b1, self.b2)
        if self.eos == "gerg" and not self.composition:
            raise InputError("gas: the equation of state gerg needs a composition")
        if self.composition:
            self._require_composed()

    def _require_composed(self) -> None:
        own = qualities(self.composition)["molar_mass"]
        if own and not math.isclose(self.molar_mass, own, rel_tol=1e-3):
            raise InputError(
                f"gas: its composition has a molar_mass of {1e3 * own:.5g} g/mol, "
                f"not {1e3 * self.molar_mass:.5g}; give one of the two"
            )
        if self.eos == "gerg" and (self.b1 or self.sound_speed):
            raise InputError("gas: give a composition, or b1, b2 and sound_speed, not both")

    def changed(self, values: Mapping[str, Any]) -> "Gas":
        """A new composition makes a new gas, of which only the temperature is kept."""
        if not (composition := values.get("composition")):
            return replace(self, **values)
        derived = {"temperature": self.temperature, "eos": "gerg", **qualities(composition)}
        return Gas(**{**derived, **values})

    def as_given(self) -> dict[str, Any]:
        """The keys of the native format, in SI units, without what its composition implies."""
        given = {**vars(self), "composition": dict(self.composition) or None, "pressures": None}
        implied = {"eos": "gerg", **qualities(self.composition)} if self.composition else {}
        return {name: v for name, v in given.items() if v is not None and v != implied.get(name)}

    @property
    def energy_per_kg(self) -> float | None:
        if self.calorific_value and self.norm_density:
            return self.calorific_value / self.norm_density
        return None

    @property
    def pressure_ceiling(self) -> float:
        """With a negative `b2`, the potential is convex up to three times this. Below it, a
        compressor's discharge at a given head still rises with its suction."""
        b1, b2 = self.coefficients
        return b1 / (-6 * b2) if b2 < 0 else math.inf

    @property
    def fit(self) -> Fit:
        assert self.pressures, "the gas has not been fitted to a network"
        return density_fit(self.composition, self.temperature, *self.pressures)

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
        """`b1` and `b2` (per Pa); by default the California Natural Gas Association's fit."""
        if self.eos == "ideal":
            return 1.0, 0.0
        if self.eos == "gerg":
            return self._fitted_coefficients()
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

    def _fitted_coefficients(self) -> tuple[float, float]:
        fit, size = self.fit, GAS_CONSTANT * self.temperature
        if not fit.error < _WORST_FIT or fit.first <= 0:
            low, high = (pressure / 1e5 for pressure in self.pressures)
            raise InputError(
                f"gas: from {low:.4g} to {high:.4g} bar at {self.temperature:g} K, the density law "
                f"misses GERG-2008 by {fit.error:.0%}; it may condense there"
            )
        _require_density(size * fit.first, size * fit.second)
        return size * fit.first, size * fit.second


def _require_density(b1: float, b2: float) -> None:
    if not -b1 / HIGHEST_PRESSURE < b2 < math.inf:
        raise InputError(
            f"gas: b2 must be finite and above {-b1 / HIGHEST_PRESSURE:.3g} per Pa, not {b2:g}; "
            "hydrogen has about -6e-9"
        )
