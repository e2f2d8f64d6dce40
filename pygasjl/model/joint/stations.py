"""Valves and stations over time.

The modes, their conditions and the decision groups are shared with `elements/switches`. The rows
differ because pressures are variables here, so the conditions stay linear, and because fuel needs
the flow in each mode as a variable of its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import Modes, State
from pygasjl.model.elements.ratings import Duty, add_ratings
from pygasjl.model.elements.switches import add_decision_groups
from pygasjl.model.elements.timed import Timed
from pygasjl.model.joint.interiors import Interiors, add_interiors
from pygasjl.network.joint import JointInstance
from pygasjl.network.operation import spread
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.compression import PERCENT

INF = np.inf
_FITS = 1e-6
_FLAGS = ("may_close", "forward_bypass")

#: The modes that it holds in, and `lower <= terms <= upper`.
_Condition = tuple[Indices, Floats | float, list[Term], Floats | float]


@dataclass(frozen=True, eq=False)
class Switching:
    """Each block has a column per mode."""

    circuit: Circuit
    modes: Modes
    chosen: Indices
    carried: Indices  # the flow in that mode
    burn: Floats  # fuel per unit of `burner`
    burner: Indices  # `carried`, or the work where fuel follows its law
    interiors: Interiors
    flow: Indices  # of the mode's arc
    inlet: Indices  # nodes
    outlet: Indices
    pressure: Indices

    def conditions(self) -> dict[str, _Condition]:
        """What the pressures must satisfy in each mode."""
        modes, inlet, outlet = self.modes, *(self.pressure[:, n] for n in (self.inlet, self.outlet))
        every, rules = np.arange(len(modes)), modes.conditions()
        suction, discharge = self.interiors.inner[:, :, rules.mode]
        change: list[Term] = [(rules.on_inlet, suction), (rules.on_outlet, discharge)]
        return {
            "inlet": (every, modes.inlet_min, [(1, inlet)], modes.inlet_max),
            "outlet": (every, modes.outlet_min, [(1, outlet)], modes.outlet_max),
            "change": (rules.mode, -INF, change, rules.limit),
        }

    def add_squared_ratios(self, builder: Builder, squared: Indices) -> None:
        """The same limits on squared pressures: implied, but they strengthen a relaxation."""
        modes, plain = self.modes, ~self.modes.has_losses
        least = np.where(modes.never_lowers, modes.ratio_min.clip(min=1), modes.ratio_min)
        most = np.where(modes.never_raises, modes.ratio_max.clip(max=1), modes.ratio_max)
        for name, sign, ratio in (("squared_min", -1, least), ("squared_max", 1, most)):
            has = plain & (ratio > 0) & np.isfinite(ratio)
            inlet, outlet = squared[:, self.inlet[has]], squared[:, self.outlet[has]]
            terms: list[Term] = [(sign, outlet), (-sign * ratio[has] ** 2, inlet)]
            builder.implies(name, self.chosen[:, has], -INF, terms, 0)

    @property
    def duty(self) -> Duty:
        """Of the modes that have ratings."""
        ends = self.interiors.inner
        return Duty(self.circuit, self.modes, self.chosen, self.flow, *ends).take(
            self.modes.has_machines
        )

    def nearest(self, x: Floats, barred: Mask | None) -> Mask:
        """For each switch, the mode that the flow and pressures of `x` miss least.

        Without `barred`, only the flow counts. A tie goes to the open valve or the bypass.
        """
        modes = self.modes
        flow: _Condition = (np.arange(len(modes)), modes.flow_min, [(1, self.flow)], modes.flow_max)
        miss = np.zeros(self.chosen.shape) if barred is None else np.where(barred, 1e9, 0.0)
        for mode, low, terms, high in [
            flow,
            *(() if barred is None else self.conditions().values()),
        ]:
            value = sum(np.multiply(weight, x[variables]) for weight, variables in terms)
            np.add.at(miss.T, mode, (np.maximum(low - value, value - high) - _FITS).clip(min=0).T)
        best = np.zeros(miss.shape, dtype=bool)
        for edge in np.unique(self.modes.edge):
            own = np.flatnonzero(self.modes.edge == edge)
            best[np.arange(len(miss)), own[miss[:, own].argmin(axis=1)]] = True
        return best


def add_switching(
    builder: Builder, joint: JointInstance, circuit: Circuit, pressure: Indices, flow: Indices
) -> Switching:
    network, given, edges = joint.network, joint.operation.stations, circuit.edges
    modes = _allowed(circuit.modes, *(spread(given, flag, network.arcs.id) for flag in _FLAGS))
    modes = modes.within(builder.lower[flow].min(axis=0), builder.upper[flow].max(axis=0))
    chosen = builder.binaries("mode", (len(flow), len(modes)))
    low, high = modes.flow_min * np.ones(chosen.shape), modes.flow_max * np.ones(chosen.shape)
    carried = builder.variables("carried", low.clip(max=0), high.clip(min=0))
    switches = np.flatnonzero(edges.switched)
    owner = np.searchsorted(switches, modes.edge)
    one = builder.equal("one_mode", [], np.ones(flow[:, switches].shape))
    builder.add(one[:, owner], (1, chosen))
    builder.add(builder.equal("carried", [(-1, flow[:, switches])])[:, owner], (1, carried))
    for name, sign, limit in (("carried_min", -1, low), ("carried_max", 1, high)):
        has = limit != 0
        builder.rows(name, -INF, [(sign, carried[has]), (-sign * limit[has], chosen[has])], 0)

    inlet, outlet = modes.ends(edges.tail, edges.head)
    works = np.where(modes.mirrored, -1.0, modes.flow_min >= 0) * (modes.state == State.ACTIVE)
    outer = np.array([pressure[:, inlet], pressure[:, outlet]])
    interiors = add_interiors(builder, joint, circuit, modes, (chosen, carried, outer))
    burn, burner = works * spread(given, "fuel_share", network.arcs.id)[modes.edge], carried.copy()
    by_law = interiors.burns
    burn[by_law] = joint.fuel_law.factor[modes.edge[by_law]] / PERCENT
    burner[:, by_law] = interiors.work
    price = joint.fuel_law.cost[modes.edge] * circuit.scale.flow * joint.horizon.step
    builder.add_cost((np.broadcast_to(price * burn, burner.shape), burner))
    switching = Switching(
        *(circuit, modes, chosen, carried, burn, burner, interiors),
        *(flow[:, modes.edge], inlet, outlet, pressure),
    )
    timed = Timed.of(joint)
    timed.add_times(builder, timed.add_on(builder, timed.arc, edges, modes, chosen))
    for name, (mode, least, terms, most) in switching.conditions().items():
        builder.implies(name, chosen[:, mode], least, terms, most)
    add_ratings(builder, switching.duty)
    copies = _side_by_side(replace(circuit, modes=modes), builder.lower[flow], builder.upper[flow])
    add_decision_groups(builder, copies, chosen.ravel(), flow.ravel())
    return switching


def _allowed(modes: Modes, may_close: Mask, forward_bypass: Mask) -> Modes:
    """An active mode that passes gas both ways is split, since it burns fuel only forwards."""
    reverse_only = (modes.state == State.BYPASS) & ~forward_bypass[modes.edge]
    modes = replace(
        modes, flow_max=np.where(reverse_only, modes.flow_max.clip(max=0), modes.flow_max)
    )
    modes = modes.take((modes.state != State.CLOSED) | may_close[modes.edge])
    both = (modes.state == State.ACTIVE) & (modes.flow_min < 0) & (modes.flow_max > 0)
    backward = replace(modes, flow_max=np.zeros(len(modes))).take(both)
    modes = replace(modes, flow_min=np.where(both, 0.0, modes.flow_min)).joined(backward)
    return modes.take(np.argsort(modes.edge, kind="stable"))


def _side_by_side(circuit: Circuit, flow_min: Floats, flow_max: Floats) -> Circuit:
    """The edges, modes and decisions of every period, as those of one circuit."""
    edges, modes, asks, group = (
        circuit.edges,
        circuit.modes,
        circuit.requirements,
        circuit.decision_group,
    )
    period = np.arange(len(flow_min))[:, None]

    def shifted(index: Indices, count: int) -> Indices:
        return (index + count * period).ravel()

    return replace(
        circuit,
        edges=replace(edges, flow_min=flow_min.ravel(), flow_max=flow_max.ravel()),
        modes=replace(
            modes.take(shifted(np.arange(len(modes)), 0)), edge=shifted(modes.edge, len(edges))
        ),
        requirements=replace(
            asks.take(shifted(np.arange(len(asks)), 0)),
            decision=shifted(asks.decision, len(group)),
            edge=shifted(asks.edge, len(edges)),
        ),
        decision_group=shifted(group, int(group.max(initial=-1)) + 1),
    )
