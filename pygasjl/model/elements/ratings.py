"""Compressors that are known only by their ratings: power, efficiency and volume flow.

Shaft power is flow times head over efficiency. It rises with flow and ratio, so both are stated
as no less than the true ones. Blocks may have a leading axis of periods.
"""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import Modes
from pygasjl.model.circuit.physics import HEAD
from pygasjl.model.circuit.unit_cover import LEEWAY
from pygasjl.network.machines import EXPONENT, head
from pygasjl.optimise.program.bivariate import Product
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.laws import Power, Square
from pygasjl.rounding import up

INF = np.inf
HIGHEST_RATIO = 1e3  # that is considered where power is modelled
#: Bounds that only mirror a node's limits lie this much further out, so as not to take their price.
SPARE = 1e-4
_STEPS = 12


@dataclass(frozen=True, eq=False)
class Duty:
    """Active modes, with their binaries, their arcs' flows, and the pressures behind any drag."""

    circuit: Circuit
    modes: Modes
    on: Indices
    flow: Indices
    inlet: Indices
    outlet: Indices

    def take(self, rows: Mask) -> "Duty":
        blocks = (block[..., rows] for block in (self.on, self.flow, self.inlet, self.outlet))
        return Duty(self.circuit, self.modes.take(rows), *blocks)

    @property
    def work_max(self) -> Floats:
        return self.modes.power_max * self.modes.efficiency / self.circuit.scale.shaft_power

    def head(self, suction: Floats, ratio: Floats) -> Floats:
        rise: Floats = head(self.circuit.gas, self.circuit.scale.pressure * suction, ratio) / HEAD
        return rise

    def reach(self, builder: Builder) -> tuple[Floats, Floats, Floats]:
        """The suction at which a ratio takes most head, the greatest ratio and greatest flow."""
        modes = self.modes
        suction = (np.maximum(builder.lower[self.inlet], 0) - modes.loss_in).clip(min=0)
        ratio = up(builder.upper[self.outlet] + modes.loss_out) / (suction + 1e-200)
        ratio = np.minimum(ratio, modes.ratio_max).clip(1, HIGHEST_RATIO)
        own = np.where(modes.mirrored, -modes.flow_min, modes.flow_max)
        flow = np.minimum(own, builder.activity([(modes.sign, self.flow)])[1])
        if (curve := self.circuit.potential).cube < 0:
            suction = ((1 + SPARE) * builder.upper[self.inlet]).clip(0, curve.turn)
        return suction, ratio, flow.clip(min=0)

    def short_of_power(self, builder: Builder) -> "Duty":
        """Those whose limit can bind. A station with maps has its units' power limited instead."""
        suction, ratio, flow = self.reach(builder)
        binds = flow * self.head(suction, ratio) > self.work_max
        return self.take(np.atleast_2d(binds).any(axis=0) & (self.modes.station < 0))


def add_ratings(builder: Builder, duty: Duty) -> None:
    if len((limited := duty.short_of_power(builder)).modes):
        add_work(builder, "rated", limited)
    if (has_volume := (duty.modes.volume_min > 0) | np.isfinite(duty.modes.volume_max)).any():
        _add_volume_limits(builder, duty.take(has_volume))


def _add_suction(builder: Builder, name: str, duty: Duty) -> Indices:
    loss = duty.modes.loss_in
    low, high = ((end[duty.inlet] - loss).clip(min=0) for end in (builder.lower, builder.upper))
    suction = builder.variables(name, (1 - SPARE) * low, (1 + SPARE) * high)
    builder.implies(name, duty.on, loss, [(1, duty.inlet), (-1, suction)], loss)
    return suction


def add_work(builder: Builder, name: str, duty: Duty) -> Indices:
    """Flow times head, within the limit on power; 0 unless the mode is chosen."""
    on, (hardest, most_ratio, most_flow) = duty.on, duty.reach(builder)
    most_ratio = (1 + SPARE) * most_ratio
    suction = _add_suction(builder, f"{name}_suction", duty)
    highest, most_head = builder.upper[suction], up(duty.head(hardest, most_ratio))

    def product(what: str, first: Indices, second: Indices, most: Floats) -> Indices:
        result = builder.variables(f"{name}_{what}", 0.0, up(most))
        builder.law(f"{name}_{what}", Product.of(result, first, second))
        return result

    flow = builder.variables(f"{name}_flow", 0.0, most_flow)
    builder.rows(f"{name}_flow", -INF, [(1, flow), (-most_flow, on)], 0)
    builder.implies(f"{name}_flow", on, 0, [(1, flow), (-duty.modes.sign, duty.flow)], INF)
    ratio = builder.variables(f"{name}_ratio", 1.0, most_ratio)
    builder.rows(f"{name}_ratio", -INF, [(1, ratio), (1 - most_ratio, on)], 1)
    lifted = product("lifted", ratio, suction, most_ratio * highest)
    builder.implies(f"{name}_lift", on, duty.modes.loss_out, [(1, lifted), (-1, duty.outlet)], INF)

    warming = builder.variables(f"{name}_warming", 1.0, up(most_ratio**EXPONENT))
    builder.law(f"{name}_warming", Power.of(warming, ratio, exponent=EXPONENT))
    rise, gas = builder.variables(f"{name}_head", 0.0, most_head), duty.circuit.gas
    (b1, b2), per_warming = gas.coefficients, gas.sound_speed_squared / EXPONENT / HEAD
    terms: list[Term] = [(per_warming, warming), (-b1, rise)]
    if b2:
        dense = product("dense_head", rise, suction, most_head * highest)
        terms.append((-b2 * duty.circuit.scale.pressure, dense))
    builder.equal(f"{name}_head", terms, per_warming)
    work = product("work", flow, rise, most_flow * most_head)
    most_work = np.minimum(builder.upper[work], duty.work_max * (1 + LEEWAY))
    builder.rows(f"{name}_power", -INF, [(1, work), (-most_work, on)], 0)
    return work


def _add_volume_limits(builder: Builder, duty: Duty) -> None:
    suction = _add_suction(builder, "volume_suction", duty)
    squared = builder.variables("volume_squared", 0.0, up(builder.upper[suction] ** 2))
    builder.law("volume_squared", Square.of(squared, suction))
    gas, scale, modes = duty.circuit.gas, duty.circuit.scale, duty.modes
    b1, b2 = np.array(gas.coefficients) * scale.pressure / gas.sound_speed_squared / scale.flow
    for name, side, limit in (("min", -1, modes.volume_min), ("max", 1, modes.volume_max)):
        has = np.isfinite(limit) & ((limit > 0) | (side > 0))
        volume = side * limit[has] * (1 + side * LEEWAY)
        terms: list[Term] = [
            (side * duty.modes.sign[has], duty.flow[..., has]),
            (-volume * b1, suction[..., has]),
            (-volume * b2 * scale.pressure, squared[..., has]),
        ]
        builder.implies(f"volume_{name}", duty.on[..., has], -INF, terms, 0)


def add_power_steps(builder: Builder, duty: Duty) -> None:
    """The limit on power for a linear model, on the safe side: steps of ratio, each with a flow."""
    duty = duty.short_of_power(builder)
    modes, (hardest, most_ratio, most_flow) = duty.modes, duty.reach(builder)
    most_head = duty.head(hardest, most_ratio)
    free = np.minimum(duty.work_max / (most_flow + 1e-12), most_head).clip(min=1e-9)
    heads = np.geomspace(free, most_head.clip(min=1e-9), _STEPS)
    ratios = (1 + heads / duty.head(hardest, np.array(2 ** (1 / EXPONENT)))) ** (1 / EXPONENT)
    step = builder.binaries("power_step", heads.shape)
    builder.add(builder.equal("power_step", [(-1, duty.on)]), (1, step))
    flow, inlet, outlet, _ = np.broadcast_arrays(duty.flow, duty.inlet, duty.outlet, step)
    builder.implies("step_flow", step, -INF, [(duty.modes.sign, flow)], duty.work_max / heads)
    lift: list[Term] = [(1, outlet), (-ratios, inlet)]
    builder.implies("step_ratio", step, -INF, lift, -ratios * modes.loss_in - modes.loss_out)
