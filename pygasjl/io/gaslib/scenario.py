"""A `.scn` file: one nomination."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import File
from pygasjl.io.gaslib.network import GAS_QUALITY, gas_qualities
from pygasjl.io.gaslib.xml import Element, attribute, flag, measure, parse, tag
from pygasjl.network.doubts import warn_of_excess, warn_of_gas
from pygasjl.network.gas import Gas
from pygasjl.network.network import Network
from pygasjl.network.nomination import EVERY, Nomination
from pygasjl.notes import leave_out, noting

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
    sources: tuple[Gas, ...]  # by supply. Empty in the first edition, where the .net has the say

    def __call__(self) -> Nomination:
        with noting(), located(str(self.file)):
            scenarios = list(parse(self.file, "boundaryValue"))
            if [tag(element) for element in scenarios] != ["scenario"]:
                raise InputError("expected exactly one <scenario>")
            return _Scenario(self, scenarios[0]).nomination()


class _Scenario:
    """Until the mixture is known, flows are held as masses of the network's mean gas."""

    def __init__(self, loader: ScenarioLoader, scenario: Element) -> None:
        network = self.network = loader.network
        self.base, self.sources = Nomination.of(network, loader.name), list(loader.sources)
        self.tables = {"entry": network.supplies, "exit": network.demands}
        unlisted_are_zero = flag(scenario, "defaultPowerAndFlowZero", default=False)
        self.flows = {
            side: np.zeros((2, len(table)))
            if unlisted_are_zero
            else np.array([table.flow_min, table.flow_max])
            for side, table in self.tables.items()
        }
        self.ambient: dict[str, float] = {}
        self.node_limits: dict[str, tuple[float, float]] = {}
        self.powers = {side: np.full(flows.shape, np.nan) for side, flows in self.flows.items()}
        self.unread: list[str] = []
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
        network, own = self.network, self.network.gas
        leave_out("", self.unread)
        entries = self._flows("entry", self.sources or [own] * len(network.supplies))
        gas = own.as_mixture(self.sources, self._volumes(entries).tolist()) if self.sources else own
        exits = self._flows("exit", [gas] * len(network.demands))
        warn_of_excess(network.supplies, entries[1], "its node's flowMax")
        warn_of_excess(network.demands, exits[1], "its node's flowMax")
        nomination = replace(
            self.base,
            supplies=replace(self.base.supplies, flow_min=entries[0], flow_max=entries[1]),
            demands=replace(self.base.demands, flow_min=exits[0], flow_max=exits[1]),
            ambient=self.ambient,
            gas=None if gas == own else gas,
            node_limits=self.node_limits,
        )
        return nomination.scaled(*[network.mass_factor(gas)] * 2).validated(network)

    def _flows(self, role: str, gases: list[Gas]) -> Floats:
        """With each power as the volume of its own gas that carries it."""
        own, powers = self.network.gas, self.powers[role]
        if np.isnan(powers).all():
            return self.flows[role]
        heat = np.array([gas.calorific_value or own.calorific_value for gas in gases], dtype=float)
        if own.norm_density is None or (np.isnan(heat) & ~np.isnan(powers)).any():
            raise InputError("a nomination by power needs the sources' calorificValue")
        return np.where(np.isnan(powers), self.flows[role], powers / heat * own.norm_density)

    def _volumes(self, entries: Floats) -> Floats:
        """The weights of the mixture. Entries with a range share what the exits need beyond."""
        low, high = entries.clip(0, 1e30)
        rough = self.network.gas.as_mixture(self.sources, high.tolist())
        needed = self._flows("exit", [rough] * len(self.network.demands))[1].sum() - low.sum()
        room = (high - low).sum()
        volumes: Floats = low + (high - low) * (np.clip(needed / room, 0, 1) if room > 0 else 0)
        return volumes

    def _ambient(self, element: Element) -> None:
        """For one station, or for all the others."""
        station = attribute(element, "id") if tag(element) == "compressorStation" else EVERY
        for given in element.iter("{*}ambientTemperature"):
            self.ambient[station] = measure(given, "temperature")
        others = (tag(child) for child in element if not tag(child).endswith("Temperature"))
        self.unread += [f"{part} of a compressorStation" for part in others]

    def _node(self, element: Element) -> None:
        name = attribute(element, "id")
        node = self.network.nodes.index(name)
        flow: dict[int, Element] = {}
        others = set()
        for child in element:
            part = tag(child)
            if part in ("flow", "power"):
                for side in _sides(child):
                    if flow.setdefault(side, child) is not child:
                        raise InputError("a bound on its flow is given twice")
            elif part == "pressure" and tag(element) == "innode" and self.sources:
                self._replace_limits(node, _sides(child), measure(child, "pressure"))
            elif part == "pressure" or part in _CONTRACT:
                value, sides = measure(child, "pressure"), _CONTRACT.get(part) or _sides(child)
                if 0 in sides:
                    self.base.pressure_min[node] = max(self.base.pressure_min[node], value)
                if 1 in sides:
                    self.base.pressure_max[node] = min(self.base.pressure_max[node], value)
            elif part in _NODE_PARTS:
                others.add(part)
            else:
                raise unknown("element", part, _NODE_PARTS)
        if flow:
            self._nominate(name, attribute(element, "type"), flow)
        elif "activeContract" in others:  # beside a flow, it only says what that is made of
            self.unread.append("activeContract of a node without a flow")
        if others and self.sources:
            self._replace_gas(name, element)

    def _replace_limits(self, node: int, sides: tuple[int, ...], pressure: float) -> None:
        nodes = self.network.nodes
        own = float(nodes.pressure_min[node]), float(nodes.pressure_max[node])
        low, high = self.node_limits.get(nodes.id[node], own)
        low = max(pressure, 0.0) if 0 in sides else low
        self.node_limits[nodes.id[node]] = low, pressure if 1 in sides else high

    def _replace_gas(self, name: str, element: Element) -> None:
        try:
            qualities = gas_qualities(element)
        except InputError as fault:  # the network's own data can stand in
            leave_out("", [f"the gas of {name!r}"], str(fault))
            return
        if not qualities:
            return
        if (row := self.network.supplies.position.get(name)) is None:
            self.unread.append("the gas of a node that is no source")
        else:
            self.sources[row] = replace(self.sources[row], **qualities)
            warn_of_gas(self.sources[row])

    def _nominate(self, name: str, role: str, bounds: dict[int, Element]) -> None:
        if role not in self.tables:
            raise unknown("type", role, self.tables)
        table, density = self.tables[role], self.network.gas.norm_density
        if name not in table.position:
            raise InputError(f"it is nominated as an {role}, which it is not in the network")
        row = table.position[name]
        self.flows[role][:, row] = table.flow_min[row], table.flow_max[row]
        for side, bound in bounds.items():
            if tag(bound) == "power":
                self.powers[role][side, row] = measure(bound, "power")
            else:
                self.flows[role][side, row] = measure(bound, "flow", density, "m_cube_per_s")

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
