"""A `.scn` file: one nomination."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import File
from pygasjl.io.gaslib.network import GAS_QUALITY
from pygasjl.io.gaslib.xml import Element, attribute, flag, measure, parse, tag
from pygasjl.network.network import Network
from pygasjl.network.nomination import EVERY, Nomination

_BOUNDS = {"lower": (0,), "upper": (1,), "both": (0, 1)}
_CONTRACT = {"contractPressureMin": (0,), "contractPressureMax": (1,)}
_NODE_PARTS = ("flow", "power", "pressure", *_CONTRACT, "activeContract", *GAS_QUALITY)
_DESCRIPTIVE = (
    *("meta", "scenarioProbability", "contractDate", "dataDate"),
    *("usesInterruptibleCap", "reducedMunicipalUtility", "temperatureMin", "temperatureMax"),
    *("scenarioTemperature", "soilTemperature"),
)


@dataclass(frozen=True)
class ScenarioLoader:
    file: File
    name: str
    network: Network

    def __call__(self) -> Nomination:
        with located(str(self.file)):
            scenarios = list(parse(self.file, "boundaryValue"))
            if [tag(element) for element in scenarios] != ["scenario"]:
                raise InputError("expected exactly one <scenario>")
            return _Scenario(self.network, self.name, scenarios[0]).nomination()


class _Scenario:
    def __init__(self, network: Network, name: str, scenario: Element) -> None:
        self.network, self.base = network, Nomination.of(network, name)
        self.tables = {"entry": network.supplies, "exit": network.demands}
        unlisted_are_zero = flag(scenario, "defaultPowerAndFlowZero", default=False)
        self.flows = {
            side: np.zeros((2, len(table)))
            if unlisted_are_zero
            else np.array([table.flow_min, table.flow_max])
            for side, table in self.tables.items()
        }
        self.ambient: dict[str, float] = {}
        seen = set()
        for element in scenario:
            kind = tag(element)
            if kind in _DESCRIPTIVE:
                continue
            if kind in ("ambientTemperature", "compressorStation"):
                self._ambient(element)
                continue
            if kind not in ("node", "innode", "pipe", "controlValve"):
                raise unknown("element", kind, ("node", "innode", "pipe", "controlValve"))
            label = f"{kind} {attribute(element, 'id')!r}"
            with located(label):
                if label in seen:
                    raise InputError("duplicate id")
                seen.add(label)
                (self._node if kind.endswith("node") else self._arc)(element)

    def nomination(self) -> Nomination:
        entries, exits = self.flows["entry"], self.flows["exit"]
        return replace(
            self.base,
            supplies=replace(self.base.supplies, flow_min=entries[0], flow_max=entries[1]),
            demands=replace(self.base.demands, flow_min=exits[0], flow_max=exits[1]),
            ambient=self.ambient,
        ).validated(self.network)

    def _ambient(self, element: Element) -> None:
        """For one station, or for all the others."""
        station = attribute(element, "id") if tag(element) == "compressorStation" else EVERY
        for given in element.iter("{*}ambientTemperature"):
            self.ambient[station] = measure(given, "temperature")

    def _node(self, element: Element) -> None:
        name = attribute(element, "id")
        node = self.network.nodes.index(name)
        flow: dict[int, float] = {}
        for child in element:
            part = tag(child)
            if part in ("flow", "power"):
                for side in _sides(child):
                    if side in flow:
                        raise InputError("a bound on its flow is given twice")
                    flow[side] = self._mass_flow(child)
            elif part == "pressure" or part in _CONTRACT:
                value, sides = measure(child, "pressure"), _CONTRACT.get(part) or _sides(child)
                if 0 in sides:
                    self.base.pressure_min[node] = max(self.base.pressure_min[node], value)
                if 1 in sides:
                    self.base.pressure_max[node] = min(self.base.pressure_max[node], value)
            elif part not in _NODE_PARTS:
                raise unknown("element", part, _NODE_PARTS)
        if flow:
            self._nominate(name, attribute(element, "type"), flow)

    def _nominate(self, name: str, role: str, flow: dict[int, float]) -> None:
        if role not in self.tables:
            raise unknown("type", role, self.tables)
        table = self.tables[role]
        if name not in table.position:
            raise InputError(f"it is nominated as an {role}, which it is not in the network")
        row = table.position[name]
        self.flows[role][0, row] = flow.get(0, table.flow_min[row])
        self.flows[role][1, row] = flow.get(1, table.flow_max[row])

    def _mass_flow(self, element: Element) -> float:
        gas = self.network.gas
        if tag(element) == "flow":
            return measure(element, "flow", gas.norm_density, default_unit="m_cube_per_s")
        if gas.calorific_value is None or gas.norm_density is None:
            raise InputError("a nomination by power needs the sources' calorificValue")
        return measure(element, "power") / gas.calorific_value * gas.norm_density

    def _arc(self, element: Element) -> None:
        arc = self.network.arcs.index(attribute(element, "id"))
        expected = "pipe" if tag(element) == "pipe" else "control_valve"
        if self.network.arcs.kind[arc] != expected:
            raise InputError(f"in the network it is a {self.network.arcs.kind[arc]}")
        for child in element:
            if tag(child) in ("contractPressureMax", "physicalPressureMax"):
                limit = min(self.base.pipe_pressure_max[arc], measure(child, "pressure"))
                self.base.pipe_pressure_max[arc] = limit
            elif tag(child) == "pressureSet":
                self.base.pressure_set[arc] = measure(child, "pressure")
                if not 0 < self.base.pressure_set[arc] < math.inf:
                    raise InputError("pressureSet must be positive and finite")
            elif not tag(child).endswith("Temperature"):
                raise unknown("element", tag(child), ("physicalPressureMax", "pressureSet"))


def _sides(element: Element) -> tuple[int, ...]:
    bound = attribute(element, "bound")
    if bound not in _BOUNDS:
        raise unknown("bound", bound, _BOUNDS)
    return _BOUNDS[bound]
