"""A network as the columns that the Julia core reads."""

from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.network.elements import RATINGS, Supplies
from pygasjl.network.network import Network
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.julia.marshal import table_packet
from pygasjl.optimise.engines.julia.packet import Packet


def network_packet(instance: Instance, flow_min: Floats, flow_max: Floats) -> Packet:
    """In SI units, with the nomination's limits worked in and these limits on the arcs' flows."""
    network, nomination = instance.network, instance.nomination
    nodes, arcs = network.nodes, network.arcs
    set_point = nomination.pressure_set
    tables: dict[str, dict[str, Any]] = {
        "gas": network.gas.constants,
        "nodes": dict(
            nodes.columns(),
            pressure_min=np.maximum(nodes.pressure_min, nomination.pressure_min),
            pressure_max=np.minimum(nodes.pressure_max, nomination.pressure_max).clip(
                max=instance.pressure_ceiling
            ),
        ),
        "arcs": dict(
            {name: column for name, column in arcs.columns().items() if name not in RATINGS},
            flow_min=flow_min,
            flow_max=flow_max,
            pressure_max=np.minimum(arcs.pressure_max, nomination.pipe_pressure_max),
            pressure_set=np.where(np.isnan(set_point), arcs.pressure_set, set_point),
            ratio_min=arcs.least_ratio,
        ),
        "supplies": _supplies(instance).columns(),
        "demands": nomination.demands.columns(),
        **_group_tables(network),
    }
    packet: dict[str, Any] = {"reference_pressure": network.reference_pressure}
    for name, table in tables.items():
        packet |= table_packet(name, table)
    return packet


def _supplies(instance: Instance) -> Supplies:
    """Where exits may fall short, a supply at each makes up for it, at a price."""
    supplies, demands = instance.nomination.supplies, instance.nomination.demands
    if not instance.curtailable:
        return supplies
    firm = np.clip(0, demands.flow_min, demands.flow_max)
    ids = np.array([f"curtailed {name}" for name in demands.id], dtype=object)
    relief = Supplies(ids, demands.node, firm.clip(max=0), firm.clip(min=0), np.sign(firm))
    return supplies.joined(relief)


def _group_tables(network: Network) -> dict[str, dict[str, Any]]:
    decisions = [(g, d) for g, group in enumerate(network.groups) for d in group.decisions]
    settings = [(d, s) for d, (_, decision) in enumerate(decisions) for s in decision.settings]
    return {
        "groups": {"id": [group.id for group in network.groups]},
        "decisions": {
            "id": [decision.id for _, decision in decisions],
            "group": np.array([group for group, _ in decisions]),
        },
        "settings": {
            "decision": np.array([decision for decision, _ in settings]),
            "arc": [setting.arc for _, setting in settings],
            "state": [setting.state for _, setting in settings],
            "direction": [setting.direction for _, setting in settings],
        },
    }
