"""The exact maps of compressor units.

A law cannot be switched off. So a unit that is not running is held at one fixed point of its map,
its ghost, and each of its variables is `ghost (1 - on)` plus what the rest of the model sees.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.physics import HEAD, Potential
from pygasjl.model.circuit.unit_cover import COORDINATES, LEEWAY, POWER, Map
from pygasjl.model.circuit.unit_range import UnitRange
from pygasjl.network.machines import EXPONENT, Piston, density
from pygasjl.optimise.program.biquadratic import Biquadratic, evaluate, value_range
from pygasjl.optimise.program.bivariate import Product
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.laws import Cubic, Power, Square
from pygasjl.rounding import down, up

INF = np.inf


@dataclass(frozen=True, eq=False)
class Units:
    ranges: Sequence[UnitRange]
    on: Indices
    variable: Mapping[str, Indices]
    ghost: Mapping[str, Floats]
    drawn: Indices  # shaft power, and 0 while off
    burnt: Indices  # fuel, likewise

    def tie(self, builder: Builder, name: str) -> Indices:
        """Rows to which the caller adds what this variable is while on, and 0 while off."""
        ghost = self.ghost[name]
        return builder.equal(f"tied_{name}", [(-1, self.variable[name]), (-ghost, self.on)], -ghost)

    def add_facets(self, builder: Builder, name: str, facets: list[tuple[Floats, Floats]]) -> None:
        directions, limits = (np.concatenate(part) for part in zip(*facets, strict=True))
        unit = np.repeat(np.arange(len(facets)), [len(each) for _, each in facets])
        weights = dict(zip(COORDINATES, directions.T, strict=True))
        at_ghost = sum(weight * self.ghost[key][unit] for key, weight in weights.items())
        terms: list[Term] = [(weight, self.variable[key][unit]) for key, weight in weights.items()]
        builder.rows(name, -INF, [*terms, (at_ghost - limits, self.on[unit])], at_ghost)


def add_units(builder: Builder, ranges: Sequence[UnitRange]) -> Units:
    on, sheets = builder.binaries("unit", len(ranges)), [_sheet(each) for each in ranges]
    variable, ghost = {}, {}
    for name in sheets[0].limits:
        low, high, ghost[name] = np.array([sheet.limits[name] for sheet in sheets]).T
        rest = ghost[name]
        own = builder.variables(f"unit_{name}", np.minimum(low, rest), np.maximum(high, rest))
        builder.rows(f"unit_{name}_min", rest, [(1, own), (rest - low, on)], INF)
        builder.rows(f"unit_{name}_max", -INF, [(1, own), (rest - high, on)], rest)
        variable[name] = own

    fits = [(k, *fit) for k, sheet in enumerate(sheets) for fit in sheet.fits]
    columns = np.array([[variable[name][k] for name in names] for k, *names, _ in fits]).T
    weights = np.stack([fit[-1] for fit in fits], axis=-1)
    builder.law("unit_fit", Biquadratic(columns[0], columns[1:], weights))

    def rows(*names: str) -> Indices:
        return np.array([variable[name] for name in names])

    curve = Potential.of(ranges[0].setting.gas, ranges[0].setting.scale)
    pressures = rows("inlet", "outlet"), rows("suction", "discharge")
    builder.law("unit_pressure", Cubic.of(*pressures, square=curve.square, cube=curve.cube))
    builder.law("unit_warming", Power.of(rows("warming"), rows("ratio"), exponent=EXPONENT))
    factors = rows("ratio", "flow", "power"), rows("suction", "head", "efficiency")
    builder.law("unit_product", Product.of(rows("discharge", "work", "work"), *factors))
    builder.law("unit_speed", Square.of(rows("speed_squared"), rows("speed")))

    drawn = builder.variables("drawn", 0.0, [each.box[1, POWER] for each in ranges])
    units = Units(ranges, on, variable, ghost, drawn, _add_fuel(builder, ranges, on, drawn))
    builder.add(units.tie(builder, "power"), (1, drawn))
    builder.rows("drawn", -INF, [(1, drawn), (-builder.upper[drawn], on)], 0)
    _add_power_limits(builder, units)
    units.add_facets(builder, "unit_range", [each.facets for each in ranges])
    return units


@dataclass(frozen=True, eq=False)
class _Sheet:
    """One unit in model units. Volume flow and speed are shares of their greatest."""

    limits: dict[str, tuple[float, float, float]]  # the least and most while on, and the ghost
    fits: list[tuple[str, str, str, Floats]]  # the output, the inputs and the weights


def _sheet(found: UnitRange) -> _Sheet:
    unit, cells, setting = found.unit, found.cells, found.setting
    gas, scale, (b1, b2) = setting.gas, setting.scale, setting.gas.coefficients
    volume_unit, is_piston = cells.flow.max(), isinstance(unit, Piston)
    first, second = ("head", "volume") if is_piston else ("volume", "head")
    sizes = {"volume": volume_unit, "head": HEAD / 1e3, "efficiency": 1.0}
    sizes |= dict.fromkeys(("to_surge", "to_choke"), HEAD / 1e3)
    powers = np.outer(sizes[first] ** np.arange(3), unit.speed_max ** np.arange(3))
    fit = {name: f * powers / sizes[name] for name, f in zip(sizes, Map.of(unit), strict=True)}
    compressing, warming = np.zeros((2, 3, 3))
    denser = np.array([b1, b2 * scale.pressure]) / gas.sound_speed_squared
    compressing[1, 1:] = volume_unit * denser * scale.pressure / scale.flow
    warming[0, 0], warming[1, :2] = 1, HEAD * EXPONENT * denser

    best = int(cells.efficiency[0].argmax())
    inputs = np.array([cells.first / sizes[first], cells.speed / unit.speed_max])
    at = {name: float(evaluate(f, *inputs[:, :, best].mean(axis=1))) for name, f in fit.items()}
    at["speed"] = inputs[1, :, best].mean()
    at["suction"] = (setting.suction_min + found.highest[best]) / 2 / scale.pressure
    at["flow"] = (
        at["volume"] * volume_unit * density(gas, at["suction"] * scale.pressure) / scale.flow
    )
    at["warming"] = evaluate(warming, at["head"], at["suction"])
    at["ratio"] = at["warming"] ** (1 / EXPONENT)
    at["discharge"], at["work"] = at["ratio"] * at["suction"], at["flow"] * at["head"]
    at["power"], at["speed_squared"] = at["work"] / at["efficiency"], at["speed"] ** 2
    curve = Potential.of(gas, scale)
    at["inlet"], at["outlet"] = curve(at["suction"]), curve(at["discharge"])

    ranges = dict(zip(COORDINATES, found.box.T, strict=True))
    ranges |= {"ratio": np.array(found.ratios), "warming": np.array(found.ratios) ** EXPONENT}
    ranges |= {"volume": cells.flow / volume_unit, "head": cells.head / HEAD, "speed": inputs[1]}
    ranges |= {"efficiency": cells.efficiency, "speed_squared": inputs[1] ** 2}
    ranges["work"] = ranges["power"] * [cells.efficiency.min(), cells.efficiency.max()]
    for name in ("to_surge", "to_choke"):
        most = value_range(fit[name], inputs.min(axis=(1, 2)), inputs.max(axis=(1, 2)), 8)[1]
        ranges[name] = np.array([0.0, most])
    return _Sheet(
        {name: (down(r.min()), up(r.max()), at[name]) for name, r in ranges.items()},
        [
            ("flow", "volume", "suction", compressing),
            ("warming", "head", "suction", warming),
            *((name, first, "speed", fit[name]) for name in (second, *list(sizes)[2:])),
        ],
    )


def _add_power_limits(builder: Builder, units: Units) -> None:
    """Quadratics in the speed: the drive's most and least, and a piston's torque."""
    limits = []
    for k, each in enumerate(units.ranges):
        drive, unit, size = each.drive, each.unit, each.setting.scale.shaft_power
        by_speed = unit.speed_max ** np.arange(3) / size
        if drive is not None and (most := drive.limit_by_speed(each.setting.ambient)):
            limits.append((k, 1, *(1e3 * (1 + LEEWAY) * by_speed * most)))
        if drive is not None and drive.power_min:
            limits.append((k, -1, -drive.power_min * (1 - LEEWAY) / size, 0, 0))
        if isinstance(unit, Piston) and unit.torque_max < INF:
            per_speed = unit.torque_max * (1 + LEEWAY) * math.tau / 60
            limits.append((k, 1, 0, per_speed * by_speed[1], 0))
    which, side, constant, linear, square = np.array(limits).reshape(-1, 5).T
    k, variable = which.astype(np.intp), units.variable
    terms: list[Term] = [
        (side, units.drawn[k]),
        (-linear, variable["speed"][k]),
        (-square, variable["speed_squared"][k]),
    ]
    builder.implies("unit_drive", units.on[k], -INF, terms, constant)


def _add_fuel(
    builder: Builder, ranges: Sequence[UnitRange], on: Indices, drawn: Indices
) -> Indices:
    """One of power and fuel is a quadratic in the other."""
    kilowatts = ranges[0].setting.scale.shaft_power / 1e3
    drives = [each.drive for each in ranges]
    rates = np.array([drive.energy_rate if drive else (0, 1, 0) for drive in drives])
    idle, linear, square = (rates * kilowatts ** np.arange(-1.0, 2.0)).T
    most = builder.upper[drawn]
    reach = np.abs(idle) + (np.abs(linear) + np.abs(square) * most) * most
    low, high = np.where(np.minimum(idle, linear + square.clip(max=0) * most) < 0, -reach, 0), reach
    implicit = np.array([drive is not None and drive.implicit for drive in drives])
    for k, drive in enumerate(drives):
        if drive is not None and drive.implicit:  # the rising branch
            ends = np.array([drive.power_min, drive.power_max])
            fuel = drive.fuel(ends) / 1e3 / kilowatts
            low[k], high[k] = fuel + np.abs(fuel).max() * LEEWAY * np.array([-1, 1])
    burnt = builder.variables("burnt", low.clip(max=0), up(high).clip(min=0))
    builder.rows("burnt_min", 0, [(1, burnt[implicit]), (-low[implicit], on[implicit])], INF)
    builder.rows("burnt_max", -INF, [(1, burnt[implicit]), (-high[implicit], on[implicit])], 0)
    given, found = np.where(implicit, [burnt, drawn], [drawn, burnt])
    largest = np.maximum(-builder.lower[given], builder.upper[given])
    squared = builder.variables("drive_squared", 0.0, up(largest**2))
    builder.law("drive_squared", Square.of(squared, given))
    builder.equal("fuel_rate", [(-1, found), (idle, on), (linear, given), (square, squared)])
    return burnt
