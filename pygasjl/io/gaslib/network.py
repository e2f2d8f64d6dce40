"""The `.net` file."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import File
from pygasjl.io.gaslib.xml import Element, attribute, children, flag, measure, parse, tag
from pygasjl.io.units import parse_number
from pygasjl.network.elements import ARC_COLUMNS, Arcs, Demands, Nodes, Supplies
from pygasjl.network.gas import Gas
from pygasjl.network.network import Network
from pygasjl.network.table import Table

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


def read_network(file: File) -> tuple[Network, list[str]]:
    """The network, and the limits in the file that the model leaves out."""
    root = parse(file, "network")
    parts = children(root, ("information", "nodes", "connections", "networkPipeSpeedLimit"))
    nodes = list(parts.get("nodes", ()))
    gas = _mean_gas([node for node in nodes if tag(node) == "source"])
    rows: dict[str, list[dict[str, Any]]] = {"source": [], "sink": [], "innode": []}
    node_rows = []
    for node in nodes:
        if tag(node) not in rows:
            raise unknown("kind of node", tag(node), rows)
        name = attribute(node, "id")
        with located(f"node {name!r}"):
            given = children(node, (*_NODE, *_FLOW, *GAS_QUALITY))
            place = {axis: parse_number(node.get(axis)) for axis in "xy" if node.get(axis)}
            node_rows.append({"id": name, **place, **_values(given, _NODE, Nodes, gas)})
            rows[tag(node)].append({"id": name, "node": name} | _values(given, _FLOW, Demands, gas))
    network = Network(
        Nodes.from_rows(node_rows),
        Arcs.from_rows([_arc(element, gas) for element in parts.get("connections", ())]),
        Supplies.from_rows(rows["source"]),
        Demands.from_rows(rows["sink"]),
        gas,
    )
    left_out = [
        name
        for name in (*_OTHER_LIMITS, "networkPipeSpeedLimit")
        if next(root.iter(f"{{*}}{name}"), None) is not None
    ]
    return network.validated(), left_out


def _values(
    given: Mapping[str, Element], columns: Mapping[str, str], table: type[Table], gas: Gas
) -> dict[str, float]:
    schema = table.schema()
    return {
        columns[name]: measure(element, schema[columns[name]].quantity, gas.norm_density)
        for name, element in given.items()
        if name in columns
    }


def _mean_gas(sources: list[Element]) -> Gas:
    if not sources:
        raise InputError("the network has no source, so the gas is unknown")
    values: dict[str, list[float]] = {name: [] for name, _ in _GAS.values()}
    for source in sources:
        with located(f"node {attribute(source, 'id')!r}"):
            given = {tag(child): child for child in source}
            for element, (name, quantity) in _GAS.items():
                if element in given:
                    values[name].append(measure(given[element], quantity))
                    if not 0 < values[name][-1] < float("inf"):
                        raise InputError(f"{element} must be positive and finite")
                elif element != "calorificValue":
                    raise InputError(f"{element} is missing")
    means: dict[str, Any] = {name: fmean(found) for name, found in values.items() if found}
    return Gas(**means)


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
