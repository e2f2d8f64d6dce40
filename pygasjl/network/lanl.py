"""`--preset lanl`: the data as the runs of the steady paper (GasSteadyOpt.jl) posed it."""

from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.network.decisions import DecisionGroup
from pygasjl.network.elements import Arcs
from pygasjl.network.gas import AIR_MOLAR_MASS, Gas
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination

HEADROOM = 0.05
CHEAPEST, DEAREST = 1.0, 5.0
_NEGLIGIBLE_VOLUME_FLOW = 0.01 / 3.6 * (1 + 1e-9)  # norm m3/s, inclusive despite rounding
_NEGLIGIBLE_DRAG = 1e-3
_IGNORED_ARC_COLUMNS = (
    *("pressure_min", "pressure_max", "pressure_set", "ratio_min"),
    *("inlet_min", "inlet_max", "outlet_min", "outlet_max"),
    *("loss_in", "loss_out", "drag_in", "drag_out"),
)


def lanl_network(network: Network) -> Network:
    density = network.gas.norm_density
    gas = Gas(
        temperature=round(network.gas.temperature, 4),
        molar_mass=0.6 * AIR_MOLAR_MASS,
        norm_density=None if density is None else round(density, 4),
        calorific_value=network.gas.calorific_value,
        b1=1.00300865,
        b2=2.96848838e-8,
    )
    return replace(
        network,
        gas=gas,
        nodes=replace(network.nodes, height=np.zeros(len(network.nodes))),
        arcs=_arcs(network),
        groups=tuple(_without_modes(group) for group in network.groups),
    )


def lanl_nomination(network: Network, nomination: Nomination) -> Nomination:
    """The paper's market; `network` is the one read from the file."""
    capacity = (1 + HEADROOM) * np.maximum(_flows(network.gas, nomination.supplies.flow_max), 0)
    network.supplies.require(np.isfinite(capacity), "the lanl preset needs a finite flow_max")
    withdrawal = _flows(network.gas, nomination.demands.flow_max)
    return replace(
        Nomination.of(network, nomination.name),
        supplies=replace(
            nomination.supplies,
            flow_min=np.zeros_like(capacity),
            flow_max=capacity,
            cost=_costs(capacity),
        ),
        demands=replace(
            nomination.demands,
            flow_min=withdrawal,
            flow_max=withdrawal,
            value=np.zeros_like(withdrawal),
        ),
    )


def _costs(capacity: Floats) -> Floats:
    offered = capacity[capacity > 0]
    if not len(offered) or offered.min() == offered.max():
        return np.full_like(capacity, CHEAPEST)
    return np.interp(capacity, [offered.min(), offered.max()], [DEAREST, CHEAPEST])


def _flows(gas: Gas, mass_flow: Floats) -> Floats:
    """Mass flows again, from the volume flows and the rounded norm density."""
    if gas.norm_density is None:
        return mass_flow
    volume = mass_flow / gas.norm_density
    return np.where(abs(volume) <= _NEGLIGIBLE_VOLUME_FLOW, 0, volume * round(gas.norm_density, 4))


def _arcs(network: Network) -> Arcs:
    arcs, schema = network.arcs, Arcs.schema()
    bypass = arcs.bypass | network.decided_to_be("active", "bypass")
    from_limits = arcs.of_kind("compressor") & np.isinf(arcs.ratio_max) & (arcs.inlet_min > 0)
    return replace(
        arcs,
        flow_min=_flows(network.gas, arcs.flow_min).round(4),
        flow_max=_flows(network.gas, arcs.flow_max).round(4),
        drag=np.where(arcs.drag <= _NEGLIGIBLE_DRAG, 0.0, arcs.drag),
        ratio_max=np.divide(
            arcs.outlet_max, arcs.inlet_min, out=arcs.ratio_max.copy(), where=from_limits
        ),
        bypass=bypass,
        reverse=np.where(~bypass & (arcs.reverse == "blocked"), "unchanged", arcs.reverse),
        **{name: np.full(len(arcs), schema[name].default) for name in _IGNORED_ARC_COLUMNS},
    )


def _without_modes(group: DecisionGroup) -> DecisionGroup:
    decisions = [
        replace(
            decision,
            settings=tuple(
                s if s.state == "closed" else replace(s, state="open") for s in decision.settings
            ),
        )
        for decision in group.decisions
    ]
    return replace(group, decisions=tuple(decisions))
