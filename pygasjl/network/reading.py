"""A reading turns a case and a nomination into the data of one problem.

Presets and market options act here and nowhere else, so the models have no branches for them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any, get_args

import numpy as np

from pygasjl.errors import InputError, located, unknown
from pygasjl.network.case import Case
from pygasjl.network.doubts import warn_of_density_law, warn_of_gas
from pygasjl.network.elements import Supplies
from pygasjl.network.gas import HIGHEST_PRESSURE, Eos
from pygasjl.network.lanl import lanl_network, lanl_nomination
from pygasjl.network.margins import SHARE, eased, widened
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.network.outage import Element, elements_named, network_without
from pygasjl.network.tolerances import Tolerances

PRESETS = ("lanl",)
_HIGHEST_RATIO = 1e6  # it would bind only at a suction within the tolerance of vacuum


@dataclass(frozen=True, eq=False)
class Instance:
    """The data of one problem. Nominations of one gas share one `network` object."""

    network: Network
    nomination: Nomination
    flow_cap: float = math.inf  # no arc carries more, in either direction
    curtailable: bool = False  # exits may fall short of their range, at a cost of 1 per kg/s
    least_fuel: bool = False  # the compressors' fuel, in W, takes the place of the cost

    tolerances: Tolerances = field(default_factory=Tolerances)
    as_written: Nomination | None = None  # before presets and options
    absent: frozenset[Element] = frozenset()  # out of service, and so not in `network`

    @property
    def gas(self) -> "Instance":
        """The problems over time have this too, for their gas in one period."""
        return self

    @cached_property
    def pressure_ceiling(self) -> float:
        """The highest pressure that is considered, at nodes that have no lower one as a limit."""
        floor = float(np.max((self.network.nodes.pressure_min, self.nomination.pressure_min)))
        if floor > (of_gas := self.network.gas.pressure_ceiling):
            raise InputError(
                f"the gas's density law holds up to {of_gas / 1e5:.4g} bar, "
                f"but a node needs {floor / 1e5:.4g}"
            )
        return min(max(HIGHEST_PRESSURE, 10 * floor), of_gas)

    def widened(self) -> "Instance":
        """With every limit eased by its margin. A fixed demand is data, and stays."""
        network, nomination, tolerances = self.network, self.nomination, self.tolerances
        pascal, demands = SHARE * tolerances.pressure, nomination.demands
        wider, is_fixed = widened(demands, tolerances), demands.flow_min == demands.flow_max
        network = replace(
            network,
            nodes=widened(network.nodes, tolerances),
            # The models always ease the machines' limits.
            arcs=replace(widened(network.arcs, tolerances), power_max=network.arcs.power_max),
        )
        nomination = replace(
            nomination,
            supplies=widened(nomination.supplies, tolerances),
            demands=replace(
                demands,
                flow_min=np.where(is_fixed, demands.flow_min, wider.flow_min),
                flow_max=np.where(is_fixed, demands.flow_max, wider.flow_max),
            ),
            pressure_min=eased(nomination.pressure_min, -pascal),
            pressure_max=eased(nomination.pressure_max, pascal),
            pipe_pressure_max=eased(nomination.pipe_pressure_max, pascal),
        )
        cap = self.flow_cap + SHARE * tolerances.flow
        return replace(self, network=network, nomination=nomination, flow_cap=cap)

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
        return replace(self, nomination=nomination, curtailable=True, least_fuel=False)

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
    machines: bool = True
    out_of_service: Sequence[str] | None = None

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
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) < math.inf):
                raise InputError(f"{name} must be a finite number, not negative; got {value}")

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Reading":
        """The reading recorded in a result's options."""
        return cls(**{f.name: options[f.name] for f in fields(cls) if f.name in options})

    def options(self) -> dict[str, Any]:
        return asdict(self)

    def instance(self, network: Network, nomination: Nomination, maps: bool = False) -> Instance:
        """`maps` is for a problem that can take them. Every problem takes the stations' ratings."""
        as_written = nomination
        absent = elements_named(network, self.out_of_service).union(nomination.out_of_service)
        if self.preset:  # which takes the network as it is, and the nominated volumes
            nomination = nomination.scaled(*[1 / network.mass_factor(nomination.gas)] * 2)
        else:
            network = nomination.network_of(network)
        if self.preset or not self.machines:
            network = network.without_machines
        elif not maps:
            network = network.without_maps
        elif network.machine_fault:
            raise InputError(f"{network.machine_fault}; --no-machines leaves the machines out")
        if network.machines:
            nomination.require_ambient(network)
        if self.preset:
            nomination = lanl_nomination(network, nomination)
        else:
            nomination = replace(nomination, supplies=self._market(nomination.supplies))
        nomination = nomination.scaled(self.supply_scale, self.demand_scale)
        withdrawn = float(np.maximum(nomination.demands.flow_max, 0).sum())
        network_read = _read_network(network, self.preset, self.eos)
        if absent:  # last, so that a preset's prices are those of the whole network
            whole, network_read = network_read, network_without(network_read, absent)
            nomination = nomination.moved(whole, network_read)
        instance = Instance(
            network_read,
            nomination,
            flow_cap=withdrawn if self.preset else math.inf,
            tolerances=Tolerances.of(network, nomination),
            as_written=as_written,
            absent=absent,
        )
        warn_of_density_law(instance.network)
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


def steady_instance(
    case: Case, nomination: str | None, reading: Reading, maps: bool = False
) -> Instance:
    """Without the candidates for expansion."""
    chosen = case.nomination(nomination)
    with located(case.source):
        return reading.instance(case.network, chosen, maps).without_candidates()


@lru_cache(maxsize=8)
def _read_network(network: Network, preset: str | None, eos: Eos | None) -> Network:
    network = lanl_network(network) if preset else _with_decided_bypasses(network)
    network = _without_idle_limits(network)
    read = network if eos is None else replace(network, gas=replace(network.gas, eos=eos))
    _ = read.with_fitted_gas.gas.coefficients  # fails here, where the message can name the file
    if not network.gas.is_computable:
        warn_of_gas(read.gas)
    return read.with_fitted_gas


def _without_idle_limits(network: Network) -> Network:
    """A station's limit that lies beyond every pressure considered is no limit."""
    highest = max(HIGHEST_PRESSURE, 10 * network.nodes.pressure_min.max())
    sizes = dict.fromkeys(("inlet_max", "outlet_max", "differential_max"), highest)
    limits = {
        name: np.where(values > size, np.inf, values)
        for name, size in (sizes | {"ratio_max": _HIGHEST_RATIO}).items()
        if (np.isfinite(values := getattr(network.arcs, name)) & (values > size)).any()
    }
    return replace(network, arcs=replace(network.arcs, **limits)) if limits else network


def _with_decided_bypasses(network: Network) -> Network:
    """GasLib-4197 decides to bypass stations that it says have no bypass. The decision wins."""
    bypass = network.arcs.bypass | network.decided_to_be("bypass")
    if (bypass == network.arcs.bypass).all():
        return network
    return replace(network, arcs=replace(network.arcs, bypass=bypass))
