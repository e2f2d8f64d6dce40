"""The joint model as a MILP: piecewise linear pipes, plain mean pressures, lines without losses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError
from pygasjl.model.circuit.physics import Scale
from pygasjl.model.elements.ratings import add_power_steps
from pygasjl.model.joint.gas import GasFlow
from pygasjl.model.joint.model import add_pipe_equation
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.polyline import Polyline
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.problems.linepack.segments import Complete, add_convex_combination, add_incremental
from pygasjl.problems.linepack.z_form import add_z

DEFAULT_SEGMENTS, MOST_SEGMENTS = 5, 50
_COST_PLANES = 16
_SAMPLES = 32  # per segment, for the limit on the error


@dataclass(frozen=True)
class Grid:
    """Each point is a fall in pressure, with the flow that it drives down to `reference`. In Pa."""

    segments: int | None = None
    falls: Sequence[float] | None = None
    reference: float | None = None  # not given: the lower of the limits at the pipe's ends

    def __post_init__(self) -> None:
        if self.falls is not None:
            if self.segments is not None:
                raise InputError("give the number of segments or the grid points, not both")
            steps = np.diff(self._positive_falls, prepend=0.0)
            if not len(steps) or not (np.isfinite(steps) & (steps >= 1)).all():
                raise InputError("the grid's falls in pressure must be finite and rise from zero")
        if not 1 <= self.count <= MOST_SEGMENTS or self.count != int(self.count):
            raise InputError(f"segments must be from 1 to {MOST_SEGMENTS}; got {self.count}")
        if self.reference is not None and not 0 <= self.reference < np.inf:
            raise InputError("the reference pressure must be finite and not negative")

    @property
    def _positive_falls(self) -> Floats:
        falls = np.array(self.falls, dtype=float)
        return falls[1:] if len(falls) and falls[0] == 0 else falls

    @property
    def count(self) -> int:
        if self.falls is not None:
            return len(self._positive_falls)
        return DEFAULT_SEGMENTS if self.segments is None else self.segments

    def points(
        self, resistance: Floats, floor: Floats, most: Floats, unit: float = Scale.pressure
    ) -> tuple[Floats, Floats]:
        """Flows and falls, by point and pipe. By default they reach the flow `most`."""
        low = floor if self.reference is None else self.reference / unit
        if self.falls is None:
            push = resistance * np.maximum(most, 1e-2) ** 2
            share = np.linspace(0, 1, self.count + 1)[:, None] ** 2
            falls = share * push / (np.sqrt(low**2 + push) + low)
        else:
            falls = np.append(0.0, self._positive_falls)[:, None] / unit + 0 * resistance
        return np.sqrt(falls * (2 * low + falls) / resistance), falls


@dataclass(frozen=True, eq=False)
class Approximation:
    """`program` has polylines for laws, and `milp` extends it with rows and binaries for them."""

    program: Program
    milp: Program
    error_limit: Floats  # by resistive pipe: how far its fall can be from the exact one
    _completions: list[Complete]

    def as_start(self, x: Floats) -> Floats:
        """A point of `program` as the binaries of `milp`."""
        point = np.resize(x[: self.program.size], self.milp.size)
        for complete in self._completions:
            complete(point)
        return np.where(self.milp.binary, point.round(), np.nan)


def approximate(gas: GasFlow, base: Program, method: str, grid: Grid, hull: str) -> Approximation:
    """`base` holds `gas`, and no law of a pipe. The grid spans its bounds."""
    builder, pipes = Builder(outer(base, _COST_PLANES)), gas.resistive
    add_power_steps(builder, gas.switching.duty)
    held = (gas.pressure[:, end] for end in (gas.holding.tail, gas.holding.head))
    builder.equal("mean_pressure", [(-2, gas.mean), *((1, end) for end in held)])
    low, high = base.lower[gas.pressure].min(axis=0), base.upper[gas.pressure].max(axis=0)
    ends, flow = np.array([pipes.tail, pipes.head]), gas.flow[:, pipes.arc]
    scale = np.array([np.ones(len(pipes)), np.sqrt(pipes.gain)])
    least, most = scale * low[ends], scale * high[ends]
    reach = np.maximum(-base.lower[flow], base.upper[flow]).max(axis=0)
    flows, falls = grid.points(pipes.resistance, least.min(axis=0), reach, gas.scale.pressure)
    builder.rows("on_the_grid", -flows[-1], [(1, flow)], flows[-1])

    def odd(name: str, heights: Floats) -> Polyline:
        y = builder.variables(name, -heights[-1] * np.ones(flow.shape), heights[-1])
        line = Polyline.through(y, flow, *(np.vstack([-v[:0:-1], v]) for v in (flows, heights)))
        builder.law(name, line)
        return line

    if method == "z":
        line, pressures = odd("fall", falls), np.moveaxis(gas.pressure[:, ends], 1, 0)
        fall = line.y.reshape(flow.shape)
        builder.equal("pipe", [(1, pressures[0]), (-scale[1], pressures[1]), (-1, fall)])
        program = builder.build()
        builder, head_scale = Builder(replace(program, laws={})), np.tile(scale[1], len(flow))
        complete = add_z(builder, line, pressures.reshape(2, -1), head_scale, hull == "lifted")
        limit = _z_error(pipes.resistance, flows, falls, least.min(axis=0), most.max(axis=0))
        return Approximation(program, builder.build(), limit, [complete])

    drop = odd("drop", pipes.resistance * flows**2).y.reshape(flow.shape)
    squared = builder.variables("squared_pressure", low**2 * np.ones(gas.pressure.shape), high**2)
    varies = np.isin(np.arange(len(low)), ends) & (high - low > 1e-9)
    knots = np.linspace(low, high, grid.count + 1)[:, varies]
    line = Polyline.through(squared[:, varies], gas.pressure[:, varies], knots, knots**2)
    builder.law("squared_pressure", line)
    add_pipe_equation(builder, gas, squared, drop)
    program = builder.build()
    builder = Builder(replace(program, laws={}))
    encode = add_incremental if method == "inc" else add_convex_combination
    lines = {name: law for name, law in program.laws.items() if isinstance(law, Polyline)}
    completions = [encode(builder, name, law) for name, law in lines.items()]
    # A chord of width h lies at most h^2 / 4 above a square.
    widest = ((most - least) / grid.count).max(axis=0), np.diff(flows, axis=0).max(axis=0)
    limit = (widest[0] ** 2 + pipes.resistance * widest[1] ** 2) / 4 / _floored(least.sum(axis=0))
    return Approximation(program, builder.build(), limit, completions)


def _floored(total_pressure: Floats) -> Floats:
    return total_pressure.clip(min=1e-4)


def _z_error(resistance: Floats, flows: Floats, falls: Floats, low: Floats, high: Floats) -> Floats:
    """The exact fall is `resistance f^2` over the sum of the pressures, which the limits bound."""
    share = np.linspace(0, 1, _SAMPLES + 1)[:, None, None]
    flow, fall = (grid[:-1] + share * np.diff(grid, axis=0) for grid in (flows, falls))
    push = resistance * flow**2
    too_much = fall[1:] - push[:-1] / _floored(2 * high - fall[:-1])
    too_little = push[1:] / _floored(2 * low + fall[:-1]) - fall[:-1]
    limit: Floats = np.maximum(too_much, too_little).max(axis=(0, 1))
    return limit
