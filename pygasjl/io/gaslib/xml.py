"""The XML that GasLib's files have in common."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import TypeAlias

from lxml import etree

from pygasjl.errors import InputError, unknown
from pygasjl.io.files import File
from pygasjl.io.text import decode
from pygasjl.io.unit_names import unit_name
from pygasjl.io.units import Units, parse_number
from pygasjl.network.table import NUMBER
from pygasjl.notes import leave_out, note_unit

Element: TypeAlias = etree._Element

_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")

# From the schemas: a value without a unit attribute is in these. Note the gauge pressure.
_DEFAULT_UNIT = {
    **dict.fromkeys(("length", "diameter", "roughness", "height"), "m"),
    "pressure": "barg",
    "pressure_difference": "bar",
    "flow": "1000m_cube_per_hour",
    "temperature": "K",
    "density": "kg_per_m_cube",
    "molar_mass": "kg_per_kmol",
    "calorific_value": "MJ_per_m_cube",
    "power": "kW",
    "volume": "m_cube",
    "torque": "kNm",
}

_MEASURE, _ARC = "value unit", "id alias from to"
_NODE = "id alias x y geoGKRight geoGKUp geoWGS84Long geoWGS84Lat"
_SETTING = "id value flowDirection mode"
#: By element, the attributes that are used, or that bear only on maps, heat or investment.
#: A decision's `config` is not among them.
_ATTRIBUTES = {
    **dict.fromkeys(("source", "sink", "innode"), _NODE),
    **dict.fromkeys(("pipe", "shortPipe", "resistor"), _ARC),
    "valve": f"{_ARC} {_SETTING}",
    "controlValve": f"{_ARC} {_SETTING} internalBypassRequired gasPreheaterExisting",
    "compressorStation": f"{_ARC} {_SETTING} internalBypassRequired gasCoolerExisting "
    "fuelGasVertex saveBypass buildingCost upgradeCost",
    "scenario": "id defaultPowerAndFlowZero",
    "node": f"{_NODE} type",
    **dict.fromkeys(("pressure", "flow", "power"), f"{_MEASURE} bound"),
    "activeContract": "id type",
    "decisionGroup": "id",
    "decision": "id fullName",
    "date": "day",
    "turboCompressor": "id drive chokelineMode surgelineMode",
    "pistonCompressor": "id drive",
    **dict.fromkeys(("gasTurbine", "gasDrivenMotor", "electricMotor"), "id"),
    "steamTurbine": "id explicit",
    "configuration": "confId nrOfSerialStages",
    "stage": "stageNr nrOfParallelUnits",
    "compressor": "id nominalSpeed",
}


def parse(file: File, root_tag: str) -> Element:
    content = file.read()
    declared = _DECLARED_ENCODING.match(content)
    encoding = declared.group(1).decode().lower() if declared else None
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    text = decode(content, None if (encoding or "utf").startswith("utf") else encoding)
    if "<!DOCTYPE" in text:
        raise InputError("a DOCTYPE is not allowed, because it can define entities")
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.lstrip().encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"malformed XML: {error.msg}") from None
    if tag(root) != root_tag:
        raise InputError(f"expected <{root_tag}> at the top, found <{tag(root)}>")
    leave_out("attribute", _unknown_attributes(root))
    return root


def _unknown_attributes(root: Element) -> Iterator[str]:
    forms = dict.fromkeys((element.tag, *element.keys()) for element in root.iter())
    for owner, *names in forms:
        kind = str(owner).rpartition("}")[2]
        known = _ATTRIBUTES.get(kind, _MEASURE).split()
        # Those with a namespace, such as xsi:schemaLocation, are about the XML.
        yield from (f"{n!s} of {kind}" for n in names if n not in known and "{" not in str(n))


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attribute(element: Element, name: str) -> str:
    value = element.get(name)
    if value is None:
        raise InputError(f"<{tag(element)}> on line {element.sourceline} has no {name}")
    return value


def optional(element: Element, name: str) -> str | None:
    """An attribute that may be absent, but not misspelt."""
    value = element.get(name)
    if value is None and (misspelt := _misspelling(name, tuple(element.keys()))):
        raise unknown("attribute", misspelt, [name])
    return value


@lru_cache(maxsize=256)
def _misspelling(name: str, present: tuple[str, ...]) -> str | None:
    similar = (p for p in present if get_close_matches(p.lower(), [name.lower()], cutoff=0.7))
    return next(similar, None)


def flag(element: Element, name: str, default: bool | None = None) -> bool:
    if default is not None and optional(element, name) is None:
        return default
    text = attribute(element, name).strip().lower()
    if text not in ("0", "1", "false", "true"):
        raise InputError(f"{name} must be 0 or 1, not {text!r}")
    return text in ("1", "true")


def children(element: Element, known: Collection[str]) -> dict[str, Element]:
    """The child elements by tag; each must be known and stand once."""
    found = {}
    for child in element:
        name = tag(child)
        if name not in known:
            raise unknown("element", name, known)
        if name in found:
            raise InputError(f"<{name}> is given twice")
        found[name] = child
    return found


def leaf(element: Element) -> Element:
    """One that should have no children; any that it has are left out."""
    if len(element):
        leave_out("element", (f"{tag(child)} in {tag(element)}" for child in element))
    return element


def measure(
    element: Element, quantity: str, density: float | None = None, default_unit: str | None = None
) -> float:
    """The `value` attribute, in SI units."""
    try:
        value = _number(attribute(leaf(element), "value"))
        if quantity == NUMBER:
            return value
        unit = optional(element, "unit")
        if quantity == "rotation":  # fits and results count turns per minute too
            if unit not in (None, "per_min"):
                raise unknown("unit of speed", unit, ["per_min"])
            return value
        if unit is None:
            unit = default_unit or _DEFAULT_UNIT[quantity]
        name, size, offset = _conversion(unit, quantity, density)
        if quantity in ("flow", "pressure"):
            note_unit(quantity, name)
        return value * size + offset
    except InputError as error:
        raise InputError(f"{tag(element)}: {error}") from None


_number = lru_cache(maxsize=1024)(parse_number)  # a file repeats its limits at every node


@lru_cache(maxsize=256)
def _conversion(unit: str, quantity: str, density: float | None) -> tuple[str, float, float]:
    size, offset, _ = Units(norm_density=density).unit(unit.strip(), quantity)
    return unit_name(unit.strip(), quantity), size, offset
