"""Equal periods of time, and the profiles that scale data over them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, unknown
from pygasjl.network.elements import Terminals
from pygasjl.network.nomination import Nomination

HOUR = 3600.0
MAX_PERIODS = 100_000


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

    def with_demand_shape(self, shape: Floats, demands: Terminals) -> "Horizon":
        """With every gas demand following `shape`, in place of its own profile."""
        name = "demand shape"
        return replace(
            self,
            profiles={**self.profiles, name: shape},
            demands=dict.fromkeys(demands.id, name),
        )
