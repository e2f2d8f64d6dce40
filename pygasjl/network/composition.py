"""What follows from a gas's composition: by GERG-2008, and the heats of ISO 6976."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from pygasjl.errors import InputError, unknown

#: Mole fractions that add up to 1, by component.
Composition: TypeAlias = tuple[tuple[str, float], ...]

NORM_TEMPERATURE, NORM_PRESSURE = 273.15, 101325.0
#: GERG-2008's components, each with its formula and its gross heat in kJ/mol, burnt at 25 Celsius.
_COMPONENTS = {
    "methane": ("ch4", 890.58),
    "ethane": ("c2h6", 1560.69),
    "propane": ("c3h8", 2219.17),
    "isobutane": ("i_c4h10", 2868.20),
    "n_butane": ("n_c4h10", 2877.40),
    "isopentane": ("i_c5h12", 3528.83),
    "n_pentane": ("n_c5h12", 3535.77),
    "hexane": ("c6h14", 4194.95),
    "heptane": ("c7h16", 4853.43),
    "octane": ("c8h18", 5511.80),
    "nonane": ("c9h20", 6171.15),
    "decane": ("c10h22", 6829.77),
    "hydrogen": ("h2", 285.83),
    "carbon_monoxide": ("co", 282.98),
    "hydrogen_sulfide": ("h2s", 562.01),
    "water": ("h2o", 44.013),
    "nitrogen": ("n2", 0.0),
    "carbon_dioxide": ("co2", 0.0),
    "oxygen": ("o2", 0.0),
    "helium": ("he", 0.0),
    "argon": ("ar", 0.0),
}
_BY_FORMULA = {formula: name for name, (formula, _) in _COMPONENTS.items()}
_ROUNDING = 1e-3  # by which the fractions of an analysis may miss 1
_SAMPLES = 21


def composition_of(fractions: Mapping[str, float]) -> Composition:
    found: dict[str, float] = {}
    for given, share in fractions.items():
        key = "_".join(given.casefold().replace("-", " ").split())
        if (name := _BY_FORMULA.get(key, key)) not in _COMPONENTS:
            raise unknown("component", given, _COMPONENTS)
        if name in found:
            raise InputError(f"{name} is given twice")
        if not 0 <= share < math.inf:
            raise InputError(f"the share of {name} must be finite, and not negative")
        found[name] = share
    if abs((total := math.fsum(found.values())) - 1) > _ROUNDING:
        raise InputError(f"the mole fractions add up to {total:g}, not 1; write 0.2 or '20 %'")
    total = 1.0 if math.isclose(total, 1, rel_tol=1e-14) else total  # so that a copy is the same
    return tuple((name, found[name] / total) for name in _COMPONENTS if found.get(name))


def qualities(composition: Composition) -> dict[str, float | None]:
    """The `molar_mass`, `norm_density` and `calorific_value` of a `Gas`."""
    [moles], molar_mass = _molar_densities(composition, NORM_TEMPERATURE, [NORM_PRESSURE])
    heat = 1e3 * sum(share * _COMPONENTS[name][1] for name, share in composition)
    return {
        "molar_mass": molar_mass,
        "norm_density": moles * molar_mass,
        "calorific_value": moles * heat or None,
    }


class Fit(NamedTuple):
    """The molar density is `(first + second p) p`, to within the share `error`."""

    first: float
    second: float
    error: float


@lru_cache(maxsize=64)
def density_fit(composition: Composition, temperature: float, low: float, high: float) -> Fit:
    """By least squares, between two pressures."""
    pressures = np.linspace(low, high, _SAMPLES)
    per_pascal = _molar_densities(composition, temperature, pressures.tolist())[0] / pressures
    second, first = np.polyfit(pressures, per_pascal, 1)
    error = np.abs((first + second * pressures) / per_pascal - 1).max()
    return Fit(float(first), float(second), float(error))


def _molar_densities(
    composition: Composition, temperature: float, pressures: list[float]
) -> tuple[list[float], float]:
    """In mol/m3, and the molar mass."""
    import pyaga8  # few cases need it

    mixture, state, densities = pyaga8.Composition(), pyaga8.Gerg2008(), []
    for name, share in composition:
        setattr(mixture, name, share)
    state.set_composition(mixture)
    state.calc_molar_mass()
    for pressure in pressures:
        state.temperature, state.pressure = temperature, pressure / 1e3
        try:
            state.calc_density(0)
        except (ValueError, RuntimeError):
            raise InputError(
                f"gas: GERG-2008 finds no gas of this composition at {temperature:g} K "
                f"and {pressure / 1e5:g} bar"
            ) from None
        densities.append(1e3 * state.d)
    return densities, state.mm / 1e3
