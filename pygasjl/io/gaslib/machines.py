"""The `.cs` file. Its measurements are what its fits were made from, and are passed over."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import File
from pygasjl.io.gaslib.xml import Element, attribute, children, flag, leaf, measure, parse, tag
from pygasjl.io.units import parse_number
from pygasjl.network.machines import (
    Coefficients,
    Configuration,
    Drive,
    Piston,
    Station,
    Turbo,
    Unit,
)
from pygasjl.network.table import NUMBER
from pygasjl.notes import leave_out, warn

_DRIVES = {
    "gasTurbine": "gas_turbine",
    "gasDrivenMotor": "gas_motor",
    "electricMotor": "electric_motor",
    "steamTurbine": "steam_turbine",
}
_SPEEDS = {"speedMin": ("speed_min", "rotation"), "speedMax": ("speed_max", "rotation")}
_PISTON = {
    "operatingVolume": ("volume", "volume"),
    "maximalTorque": ("torque_max", "torque"),
    "maximalCompressionRatio": ("ratio_max", NUMBER),
    "adiabaticEfficiency": ("efficiency", NUMBER),
}
_STEAM = {"powerMin": ("power_min", "power"), "powerMax": ("power_max", "power")}
_MAP = {
    "n_isoline": ("head", 9),
    "eta_ad_isoline": ("efficiency", 9),
    "surgeline": ("surge", 3),
    "chokeline": ("choke", 3),
}
_UNUSED = (
    *("surgelineMeasurements", "characteristicDiagramMeasurements", "efficiencyOfChokeline"),
    *("specificEnergyConsumptionMeasurements", "maximalPowerMeasurements"),
)
_REDUCTION = "additionalReductionVolFlow"


def read_stations(file: File) -> Iterator[Station]:
    root = parse(file, "compressorStations")
    _warn_of_counts(root)
    leave_out("", (_REDUCTION for e in root.iter(f"{{*}}{_REDUCTION}") if measure(e, NUMBER)))
    for element in root:
        if tag(element) != "compressorStation":
            raise unknown("element", tag(element), ["compressorStation"])
        name = attribute(element, "id")
        with located(f"station {name!r}"):
            parts = children(element, ("compressors", "drives", "configurations"))
            station = Station(
                name,
                tuple(map(_unit, parts.get("compressors", ()))),
                tuple(map(_drive, parts.get("drives", ()))),
                tuple(map(_configuration, parts.get("configurations", ()))),
            )
        yield station


def _unit(element: Element) -> Unit:
    name = attribute(element, "id")
    with located(f"unit {name!r}"):
        own: dict[str, Any] = {"id": name, "drive": attribute(element, "drive")}
        if tag(element) == "pistonCompressor":
            given = children(element, (*_SPEEDS, *_PISTON, _REDUCTION, *_UNUSED))
            own |= _measures(given, _SPEEDS | _PISTON)
            own["torque_max"] = own["torque_max"] or math.inf
            return Piston(**own)
        if tag(element) != "turboCompressor":
            raise unknown("kind of unit", tag(element), ("turboCompressor", "pistonCompressor"))
        for line in ("chokeline", "surgeline"):
            if (mode := element.get(f"{line}Mode", line)) != line:
                raise InputError(f"{line}Mode {mode!r} is not modelled; give the line's own fit")
        names = [each for prefix, (_, size) in _MAP.items() for each in _names(prefix, size)]
        given = children(element, (*_SPEEDS, *names, *_UNUSED))
        own |= {key: _fit(given, prefix, size) for prefix, (key, size) in _MAP.items()}
        return Turbo(**own | _measures(given, _SPEEDS))


def _drive(element: Element) -> Drive:
    name = attribute(element, "id")
    with located(f"drive {name!r}"):
        if tag(element) not in _DRIVES:
            raise unknown("kind of drive", tag(element), _DRIVES)
        kind, own = _DRIVES[tag(element)], dict[str, Any]()
        limits = list(_STEAM) if kind == "steam_turbine" else _names("power_fun", 9)
        given = children(element, (*_names("energy_rate_fun", 3), *limits, *_UNUSED))
        if kind == "steam_turbine":
            own = _measures(given, _STEAM) | {"implicit": not flag(element, "explicit")}
        else:
            has_nine = kind == "gas_turbine" or not given.keys().isdisjoint(limits[3:])
            own["power_limit"] = _fit(given, "power_fun", 9 if has_nine else 3)
        return Drive(name, kind, _fit(given, "energy_rate_fun", 3), **own)


def _configuration(element: Element) -> Configuration:
    name = attribute(element, "confId")
    with located(f"configuration {name!r}"):
        stages = sorted(_listed(element, "stage"), key=_stage_number)
        if len(set(map(_stage_number, stages))) < len(stages):
            raise InputError("two stages have the same stageNr")
        units = (map(leaf, _listed(stage, "compressor")) for stage in stages)
        return Configuration(name, tuple(tuple(attribute(u, "id") for u in s) for s in units))


def _stage_number(stage: Element) -> float:
    return parse_number(attribute(stage, "stageNr"))


def _warn_of_counts(root: Element) -> None:
    """GasLib-2607 has such."""
    for kind, count in (("configuration", "nrOfSerialStages"), ("stage", "nrOfParallelUnits")):
        stated = ((e, e.get(count, str(len(e))).strip()) for e in root.iter(f"{{*}}{kind}"))
        if lines := [e.sourceline for e, number in stated if number != str(len(e))]:
            warn(
                f"{count} differs from what is listed, which is used, "
                f"in {len(lines)} places from line {lines[0]}"
            )


def _listed(element: Element, kind: str) -> list[Element]:
    for child in element:
        if tag(child) != kind:
            raise unknown("element", tag(child), [kind])
    return list(element)


def _names(prefix: str, size: int) -> list[str]:
    return [f"{prefix}_coeff_{number}" for number in range(1, size + 1)]


def _measure(given: Mapping[str, Element], name: str, quantity: str) -> float:
    if name not in given:
        raise InputError(f"{name} is missing")
    return measure(given[name], quantity)


def _measures(given: Mapping[str, Element], keys: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    return {key: _measure(given, name, quantity) for name, (key, quantity) in keys.items()}


def _fit(given: Mapping[str, Element], prefix: str, size: int) -> Coefficients:
    return tuple(_measure(given, name, NUMBER) for name in _names(prefix, size))
