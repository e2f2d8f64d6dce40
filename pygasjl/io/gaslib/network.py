"""The `.net` file."""

import math
from collections.abc import Mapping
from statistics import fmean
from typing import Any

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import File
from pygasjl.io.gaslib.xml import Element, attribute, children, flag, measure, parse, tag
from pygasjl.io.units import parse_coordinate
from pygasjl.network.doubts import warn_of_gas
from pygasjl.network.elements import ARC_COLUMNS, Arcs, Demands, Nodes, Supplies
from pygasjl.network.gas import QUALITIES, Gas
from pygasjl.network.network import Network
from pygasjl.network.table import Table
from pygasjl.notes import leave_out

_KINDS = {
    "pipe": "pipe",
    "shortPipe": "short_pipe",
    "resistor": "resistor",
    "valve": "valve",
    "controlValve": "control_valve",
    "compressorStation": "compressor",
}
_NODE = {"height": "height", "pressureMin": "pressure_min", "pressureMax": "pressure_max"}
_FLOW = {"flowMin": "flow_min", "flowMax": "flow_max"}
_ARC = {
    **_FLOW,
    "length": "length",
    "diameter": "diameter",
    "roughness": "roughness",
    "pressureMax": "pressure_max",
    "dragFactor": "drag",
    "pressureLoss": "pressure_loss",
    "pressureDifferentialMin": "differential_min",
    "pressureDifferentialMax": "differential_max",
    "pressureSet": "pressure_set",
    "pressureInMin": "inlet_min",
    "pressureOutMax": "outlet_max",
    "pressureLossIn": "loss_in",
    "pressureLossOut": "loss_out",
    "dragFactorIn": "drag_in",
    "diameterIn": "diameter_in",
    "dragFactorOut": "drag_out",
    "diameterOut": "diameter_out",
}
_GAS = {
    "gasTemperature": ("temperature", "temperature"),
    "molarMass": ("molar_mass", "molar_mass"),
    "normDensity": ("norm_density", "density"),
    "calorificValue": ("calorific_value", "calorific_value"),
}
_THERMAL = (
    *(f"coefficient-{letter}-heatCapacity" for letter in "ABC"),
    *("pseudocriticalPressure", "pseudocriticalTemperature", "heatTransferCoefficient"),
    *("increasedOutputTemperature", "cooledOutputTemperature"),
)
GAS_QUALITY = (*_GAS, *_THERMAL)
_OTHER_LIMITS = ("speedLimit", "operatingVolumeFlowMin", "operatingVolumeFlowMax")


def read_network(file: File) -> tuple[Network, tuple[Gas, ...]]:
    """The network, whose gas is the plain mean of its sources', and the gas of each source."""
    root = parse(file, "network")
    parts = children(root, ("information", "nodes", "connections", "networkPipeSpeedLimit"))
    nodes = list(parts.get("nodes", ()))
    sources = tuple(_source_gas(node) for node in nodes if tag(node) == "source")
    if not sources:
        raise InputError("the network has no source, so the gas is unknown")
    qualities = {name: [getattr(each, name) for each in sources] for name in QUALITIES}
    means: dict[str, Any] = {n: fmean(filter(None, v)) for n, v in qualities.items() if any(v)}
    gas = Gas(**means)
    rows: dict[str, list[dict[str, Any]]] = {"source": [], "sink": [], "innode": []}
    node_rows = []
    for node in nodes:
        if tag(node) not in rows:
            raise unknown("kind of node", tag(node), rows)
        name = attribute(node, "id")
        with located(f"node {name!r}"):
            given = children(node, (*_NODE, *_FLOW, *GAS_QUALITY))
            place = {axis: parse_coordinate(node.get(axis)) for axis in "xy" if node.get(axis)}
            node_rows.append({"id": name, **place, **_values(given, _NODE, Nodes, gas)})
            rows[tag(node)].append({"id": name, "node": name} | _values(given, _FLOW, Demands, gas))
    network = Network(
        Nodes.from_rows(node_rows),
        Arcs.from_rows([_arc(element, gas) for element in parts.get("connections", ())]),
        Supplies.from_rows(rows["source"]),
        Demands.from_rows(rows["sink"]),
        gas,
    )
    limits = root.iter(*(f"{{*}}{name}" for name in (*_OTHER_LIMITS, "networkPipeSpeedLimit")))
    leave_out("", map(tag, limits))
    gases = root.iter(*(f"{{*}}{name}" for name in _GAS))
    owners = ((tag(element), tag(next(element.iterancestors()))) for element in gases)
    leave_out("", (f"{name} of {owner}" for name, owner in owners if owner != "source"))
    for name, own in zip(network.supplies.id, sources, strict=True):
        if own != gas and own.is_computable:
            warn_of_gas(own, f"source {name!r}")
    return network.validated(), sources


def _values(
    given: Mapping[str, Element], columns: Mapping[str, str], table: type[Table], gas: Gas
) -> dict[str, float]:
    schema = table.schema()
    return {
        columns[name]: measure(element, schema[columns[name]].quantity, gas.norm_density)
        for name, element in given.items()
        if name in columns
    }


def gas_qualities(node: Element) -> dict[str, Any]:
    """Those that it gives, as keywords for `Gas`."""
    qualities = {}
    for child in node:
        if tag(child) in _GAS:
            name, quantity = _GAS[tag(child)]
            qualities[name] = measure(child, quantity)
            if not 0 < qualities[name] < math.inf:
                raise InputError(f"{tag(child)} must be positive and finite")
    return qualities


def _source_gas(source: Element) -> Gas:
    with located(f"node {attribute(source, 'id')!r}"):
        qualities = gas_qualities(source)
        for element, (name, _) in _GAS.items():
            if name not in qualities and element != "calorificValue":
                raise InputError(f"{element} is missing")
        return Gas(**qualities)


def _arc(element: Element, gas: Gas) -> dict[str, Any]:
    name = attribute(element, "id")
    with located(f"{tag(element)} {name!r}"):
        if tag(element) not in _KINDS:
            raise InputError(f"this kind of connection is not modelled; known: {', '.join(_KINDS)}")
        given = children(element, (*_ARC, *_THERMAL, *_OTHER_LIMITS, "path"))
        kind = _KINDS[tag(element)]
        if kind == "resistor" and "pressureLoss" in given:
            kind = "loss_resistor"
        for child in given:
            if child in _ARC and _ARC[child] not in ARC_COLUMNS[kind]:
                raise InputError(f"<{child}> does not belong to a {kind.replace('_', ' ')}")
        return {
            "id": name,
            "kind": kind,
            "from_node": attribute(element, "from"),
            "to_node": attribute(element, "to"),
            "bypass": flag(element, "internalBypassRequired", default=True),
            **_values(given, _ARC, Arcs, gas),
        }
