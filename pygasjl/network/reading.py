"""A reading turns a case and a nomination into the data of one problem.

Presets and market options act here and nowhere else, so the models have no branches for them.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache
from typing import Any, get_args

import numpy as np

from pygasjl.errors import InputError, located, unknown
from pygasjl.network.elements import Supplies
from pygasjl.network.gas import Eos
from pygasjl.network.lanl import lanl_network, lanl_nomination
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination

PRESETS = ("lanl",)


@dataclass(frozen=True, eq=False)
class Instance:
    """The data of one problem. `network` is the same object for every nomination of a case."""

    network: Network
    nomination: Nomination
    flow_cap: float = math.inf  # no arc carries more, in either direction
    curtailable: bool = False  # exits may fall short of their range, at a cost of 1 per kg/s

    def with_curtailment(self) -> "Instance":
        """The least shortfall at the exits is sought instead of the least cost."""
        supplies, demands = self.nomination.supplies, self.nomination.demands
        nomination = replace(
            self.nomination,
            supplies=replace(
                supplies,
                flow_min=supplies.flow_min.clip(max=0),
                flow_max=supplies.flow_max.clip(min=0),
                cost=np.zeros(len(supplies)),
            ),
            demands=replace(demands, value=np.zeros(len(demands))),
        )
        return replace(self, nomination=nomination, curtailable=True)

    def without_candidates(self) -> "Instance":
        exists, nomination = ~self.network.arcs.is_candidate, self.nomination
        nomination = replace(
            nomination,
            pipe_pressure_max=nomination.pipe_pressure_max[exists],
            pressure_set=nomination.pressure_set[exists],
        )
        return replace(self, network=self.network.existing, nomination=nomination)


@dataclass(frozen=True)
class Reading:
    preset: str | None = None
    eos: Eos | None = None
    headroom: float | None = None
    supply_costs: Mapping[str, float] | None = None
    supply_scale: float = 1.0
    demand_scale: float = 1.0
    curtail: bool = False

    def __post_init__(self) -> None:
        if self.preset is not None and self.preset not in PRESETS:
            raise unknown("preset", self.preset, PRESETS)
        if self.eos is not None and self.eos not in get_args(Eos):
            raise unknown("equation of state", self.eos, get_args(Eos))
        if self.preset and (self.headroom is not None or self.supply_costs is not None):
            raise InputError(
                f"preset {self.preset!r} sets the headroom and the supply costs itself"
            )
        for name in ("headroom", "supply_scale", "demand_scale"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name} must be a finite number, not negative; got {value}")

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Reading":
        """The reading recorded in a result's options."""
        return cls(**{f.name: options[f.name] for f in fields(cls) if f.name in options})

    def options(self) -> dict[str, Any]:
        return asdict(self)

    def instance(self, network: Network, nomination: Nomination) -> Instance:
        if self.preset:
            nomination = lanl_nomination(network, nomination)
        else:
            nomination = replace(nomination, supplies=self._market(nomination.supplies))
        nomination = nomination.scaled(self.supply_scale, self.demand_scale)
        withdrawn = float(np.maximum(nomination.demands.flow_max, 0).sum())
        instance = Instance(
            _read_network(network, self.preset, self.eos),
            nomination,
            flow_cap=withdrawn if self.preset else math.inf,
        )
        return instance.with_curtailment() if self.curtail else instance

    def _market(self, supplies: Supplies) -> Supplies:
        if self.headroom is not None:
            supplies = replace(
                supplies,
                flow_min=np.minimum(supplies.flow_min, 0),
                flow_max=np.maximum(supplies.flow_max, (1 + self.headroom) * supplies.flow_max),
            )
        if self.supply_costs is None:
            return supplies
        with located("supply costs"):
            cost = np.full(len(supplies), np.nan)
            for name, price in self.supply_costs.items():
                cost[supplies.index(name)] = price
            idle = (supplies.flow_min == 0) & (supplies.flow_max == 0)
            supplies.require(np.isfinite(cost) | idle, "it can deliver gas but has no finite cost")
        return replace(supplies, cost=np.where(np.isfinite(cost), cost, 0.0))


@lru_cache(maxsize=8)
def _read_network(network: Network, preset: str | None, eos: Eos | None) -> Network:
    network = lanl_network(network) if preset else _with_decided_bypasses(network)
    return network if eos is None else replace(network, gas=replace(network.gas, eos=eos))


def _with_decided_bypasses(network: Network) -> Network:
    """GasLib-4197 decides to bypass stations that it says have no bypass. The decision wins."""
    bypass = network.arcs.bypass | network.decided_to_be("bypass")
    if (bypass == network.arcs.bypass).all():
        return network
    return replace(network, arcs=replace(network.arcs, bypass=bypass))
