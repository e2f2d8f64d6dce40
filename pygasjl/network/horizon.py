"""Equal periods of time, and the profiles that scale data over them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, unknown
from pygasjl.network.elements import Terminals
from pygasjl.network.nomination import Nomination

HOUR = 3600.0
DEFAULT_PERIODS, MAX_PERIODS = 24, 100_000
SHAPE = "demand shape"  # the name of a profile that is given as an option


@dataclass(frozen=True, eq=False)
class Horizon:
    """A profile holds one factor for each period. An element without a profile is constant."""

    periods: int
    step: float = HOUR
    profiles: Mapping[str, Floats] = field(default_factory=dict)
    demands: Mapping[str, str] = field(default_factory=dict)  # gas demand -> its profile
    supplies: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 1 <= self.periods <= MAX_PERIODS:
            raise InputError(f"periods must be from 1 to {MAX_PERIODS}, not {self.periods}")
        if not 0 < self.step < math.inf:
            raise InputError(f"step must be a positive time, not {self.step:g} s")
        for name, values in self.profiles.items():
            if len(values) != self.periods:
                raise InputError(
                    f"profile {name!r} has {len(values)} values for {self.periods} periods"
                )
            if not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(f"profile {name!r}: its values must be finite and not negative")
        self.factors([*self.demands.values(), *self.supplies.values()])

    def factors(self, names: Iterable[str]) -> Floats:
        """By period and name. The empty name stands for a constant 1."""
        wanted = list(names)
        factors = np.ones((self.periods, len(wanted)))
        for position, name in enumerate(wanted):
            if name and name not in self.profiles:
                raise unknown("profile", name, self.profiles)
            if name:
                factors[:, position] = self.profiles[name]
        return factors

    def demand_range(self, demands: Terminals) -> tuple[Floats, Floats]:
        """The lower and upper flow, by period and demand."""
        return self._range(demands, self.demands)

    def supply_range(self, supplies: Terminals) -> tuple[Floats, Floats]:
        return self._range(supplies, self.supplies)

    def peak(self, nomination: Nomination) -> Nomination:
        """With each side at the largest factor that any of its profiles reaches."""
        supply, demand = (
            float(self.factors(follows.get(name, "") for name in table.id).max(initial=0))
            for table, follows in (
                (nomination.supplies, self.supplies),
                (nomination.demands, self.demands),
            )
        )
        return nomination.scaled(supply, demand)

    def _range(self, terminals: Terminals, follows: Mapping[str, str]) -> tuple[Floats, Floats]:
        factors = self.factors(follows.get(name, "") for name in terminals.id)
        lower, upper = (
            factors * np.where(factors > 0, limit, 0.0)  # zero times no limit is zero
            for limit in (terminals.flow_min, terminals.flow_max)
        )
        return lower, upper

    def with_periods(self, periods: int) -> "Horizon":
        """Cut short, or lengthened by repeating the profiles."""
        empty = replace(self, periods=periods, profiles={}, demands={}, supplies={})
        profiles = {name: np.resize(values, periods) for name, values in self.profiles.items()}
        return replace(empty, profiles=profiles, demands=self.demands, supplies=self.supplies)


@dataclass(frozen=True)
class Timing:
    """The options that change a case's horizon."""

    profile: Sequence[float] | None = None  # one factor for each period, for every gas demand
    periods: int | None = None
    repeat: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.repeat, Integral) or self.repeat < 1:
            raise InputError(f"repeat must be a whole number, at least 1; got {self.repeat}")
        if not isinstance(self.periods, Integral | None):
            raise InputError(f"periods must be a whole number; got {self.periods}")
        if self.periods is not None and self.repeat != 1:
            raise InputError("give periods or repeat, not both")
        factors = [] if self.profile is None else self.profile
        if not isinstance(factors, Sequence) or not all(isinstance(f, Real) for f in factors):
            raise InputError("profile must be a list of numbers")

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Timing":
        return cls(options["profile"], options["periods"], options["repeat"])

    def horizon(self, own: Horizon | None, demands: Terminals) -> Horizon:
        horizon = own or Horizon(DEFAULT_PERIODS if self.profile is None else len(self.profile))
        if self.profile is not None:
            profiles = {**horizon.profiles, SHAPE: np.array(self.profile, dtype=float)}
            horizon = replace(horizon, profiles=profiles, demands=dict.fromkeys(demands.id, SHAPE))
        return horizon.with_periods(
            self.repeat * horizon.periods if self.periods is None else self.periods
        )
