"""Inside the stations of a schedule: the drag of their piping, and the exact law of their fuel.

The variables are there for any method. They are tied down either exactly or by linear estimates.
"""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import Modes, State
from pygasjl.model.elements.pipes import add_drops
from pygasjl.network.joint import JointInstance
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.compression import PERCENT, Compression, add_compression
from pygasjl.optimise.program.laws import Cubic
from pygasjl.rounding import down, up

INF = np.inf
_SIDES = (("suction", -1), ("discharge", 1))


@dataclass(frozen=True, eq=False)
class Interiors:
    """Blocks are by period and mode, and those of pressures begin with the inlet or the outlet."""

    circuit: Circuit
    modes: Modes
    chosen: Indices
    carried: Indices
    outer: Indices  # the nodes' pressures
    inner: Indices  # behind any drag
    burns: Mask  # the modes whose fuel follows the law
    exponent: Floats  # of those
    work: Indices

    @property
    def _drag(self) -> Floats:
        return np.array([self.modes.resistance_in, self.modes.resistance_out])

    def add_laws(self, builder: Builder) -> None:
        curve = self.circuit.potential
        for side, (name, sign) in enumerate(_SIDES):
            has = self._drag[side] > 0
            ends = np.array([self.outer[side][:, has], self.inner[side][:, has]])
            reach = curve(builder.lower[ends]), curve(builder.upper[ends])
            levels = builder.variables(f"{name}_potential", down(reach[0]), up(reach[1]))
            builder.law(f"{name}_potential", Cubic.of(levels, ends, **vars(curve)))
            drop = add_drops(builder, f"{name}_drop", self.carried[:, has], self._drag[side, has])
            along = sign * self.modes.sign[has]
            builder.equal(f"{name}_drag", [(1, levels[0]), (along, drop), (-1, levels[1])])
        if self.burns.any():
            add_compression(builder, self._compression(builder))

    def _compression(self, builder: Builder) -> Compression:
        modes, carried = self.modes.take(self.burns), self.carried[:, self.burns]
        most = builder.activity([(modes.sign, carried)])[1]
        through = builder.variables("machine_flow", 0.0, most)
        builder.equal("machine_flow", [(modes.sign, carried), (-1, through)])
        inlet, outlet = self.inner[:, :, self.burns]
        floor = np.where(modes.has_drag, 0.0, modes.inlet_min - modes.loss_in).clip(min=1e-3)
        columns = (
            *(carried, self.chosen[:, self.burns], inlet, outlet, through, self.work),
            *(modes.loss_in, modes.loss_out, floor, INF),
            *(modes.ratio_min, modes.ratio_max, self.exponent),
        )
        return Compression(*(column.ravel() for column in np.broadcast_arrays(*columns)))

    def add_estimates(self, builder: Builder) -> bool:
        """Drag and fuel in proportion to flow, at middling pressures. Whether there is any."""
        modes = self.modes
        middle = (builder.lower[self.outer] + builder.upper[self.outer]).mean(axis=1) / 2
        flow = np.maximum(modes.flow_max, -modes.flow_min).clip(max=self.circuit.throughput()) / 2
        loss = self._drag * flow / self.circuit.potential.slope(middle + 1e-9) * modes.sign
        for side, (name, sign) in enumerate(_SIDES):
            has = self._drag[side] > 0
            ends = [(1, self.outer[side][:, has]), (-1, self.inner[side][:, has])]
            builder.equal(f"{name}_drag", [*ends, (sign * loss[side, has], self.carried[:, has])])
        most = builder.upper[self.outer[1, 0]] / (middle[0] + 1e-9)
        ratio = np.sqrt(modes.ratio_min * most.clip(modes.ratio_min, modes.ratio_max))[self.burns]
        rate = PERCENT * (ratio**self.exponent - 1) * modes.sign[self.burns]
        builder.equal("work", [(rate, self.carried[:, self.burns]), (-1, self.work)])
        return bool(self.burns.any() or modes.has_drag.any())


def add_interiors(
    builder: Builder,
    joint: JointInstance,
    circuit: Circuit,
    modes: Modes,
    blocks: tuple[Indices, Indices, Indices],
) -> Interiors:
    """The `blocks` are `chosen`, `carried` and `outer`."""
    (chosen, carried, outer), curve = blocks, circuit.potential
    inner, flows = outer.copy(), np.array(builder.activity([(modes.sign, carried)]))
    for side, (name, sign) in enumerate(_SIDES):
        drag = (modes.resistance_in, modes.resistance_out)[side]
        has, node = drag > 0, outer[side][:, drag > 0]
        change = np.sort(sign * drag * flows * np.abs(flows), axis=0)[:, :, has]
        levels = curve(np.array([builder.lower[node], builder.upper[node]])) + change
        low, high = curve.pressures(levels.clip(min=0))
        inner[side][:, has] = behind = builder.variables(name, down(low), up(high))
        # Implied by the law, but not by its envelope.
        least, most = np.where(change == 0, 0.0, np.array([-INF, INF])[:, None, None])
        builder.rows(f"{name}_order", least, [(1, behind), (-1, node)], most)

    exponent = joint.fuel_law.exponent[modes.edge]
    burns = (modes.state == State.ACTIVE) & (joint.fuel_law.factor[modes.edge] > 0)
    boost = PERCENT * (modes.ratio_max[burns] ** exponent[burns] - 1)
    work = builder.variables("work", 0.0, up(flows[1][:, burns] * boost))
    return Interiors(circuit, modes, chosen, carried, outer, inner, burns, exponent[burns], work)
