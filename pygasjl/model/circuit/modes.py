"""Every valve, station and loss resistor is a choice among modes of one common form."""

from dataclasses import dataclass, replace
from enum import IntFlag
from typing import Any

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices, Mask
from pygasjl.model.circuit.physics import Scale, drag_resistance
from pygasjl.network.elements import STATIONS
from pygasjl.network.network import Network
from pygasjl.rounding import conflicts

NO_MACHINES = {
    **dict.fromkeys(("efficiency", "volume_min"), 0.0),
    **dict.fromkeys(("power_max", "volume_max"), np.inf),
    "station": -1,
}


class State(IntFlag):
    CLOSED = 1
    OPEN = 2
    BYPASS = 4
    ACTIVE = 8
    PASSIVE = 16  # a loss resistor, whose modes are its two directions


@dataclass(frozen=True, eq=False)
class Conditions(Columns):
    """While in `mode`: `on_inlet p_inlet + on_outlet p_outlet <= limit`, behind any drag."""

    mode: Indices
    on_inlet: Floats
    on_outlet: Floats
    limit: Floats


@dataclass(frozen=True, eq=False)
class Modes(Columns):
    """Gas enters at the inlet node: the edge's tail, or its head if `mirrored`.

    The inlet's pressure, less its losses, is the suction pressure; the outlet's, plus its losses,
    is the discharge pressure. `drop` limits suction minus discharge, and `ratio` limits discharge
    over suction. Flow is always measured from tail to head.
    """

    edge: Indices
    state: Indices
    mirrored: Mask
    flow_min: Floats
    flow_max: Floats
    drop_min: Floats
    drop_max: Floats
    ratio_min: Floats
    ratio_max: Floats
    inlet_min: Floats
    inlet_max: Floats
    outlet_min: Floats
    outlet_max: Floats
    loss_in: Floats
    loss_out: Floats
    resistance_in: Floats
    resistance_out: Floats
    efficiency: Floats  # 0 unless it is a compressor at work; the ratings are in SI units
    power_max: Floats
    volume_min: Floats
    volume_max: Floats
    station: Indices  # among the circuit's stations with maps, or -1

    @classmethod
    def on(cls, edges: Mask, state: State, **by_edge: Any) -> "Modes":
        """One mode for each marked edge; what is not given is unrestricted."""
        free = dict.fromkeys(
            ("flow_max", "drop_max", "ratio_max", "inlet_max", "outlet_max"), np.inf
        )
        free |= dict.fromkeys(("flow_min", "drop_min"), -np.inf)
        free |= dict.fromkeys(("ratio_min", "inlet_min", "outlet_min", "loss_in", "loss_out"), 0.0)
        free |= dict.fromkeys(("resistance_in", "resistance_out"), 0.0) | NO_MACHINES
        given = {"state": int(state), "mirrored": False, **free, **by_edge}
        columns = {name: np.broadcast_to(v, edges.shape)[edges] for name, v in given.items()}
        return cls(edge=np.flatnonzero(edges), **columns)

    def ends(self, tail: Indices, head: Indices) -> Indices:
        """The inlet and the outlet node of each mode, from those of the edges."""
        along = np.array([tail[self.edge], head[self.edge]])
        return np.where(self.mirrored, along[::-1], along)

    @property
    def sign(self) -> Floats:
        """Of a flow from inlet to outlet."""
        return np.where(self.mirrored, -1.0, 1.0)

    @property
    def has_drag(self) -> Mask:
        return (self.resistance_in > 0) | (self.resistance_out > 0)

    @property
    def has_machines(self) -> Mask:
        """Maps or ratings that limit it."""
        rated = np.isfinite(self.power_max) | np.isfinite(self.volume_max) | (self.volume_min > 0)
        return rated | (self.station >= 0)

    @property
    def needs_flow(self) -> Mask:
        """So that gas may have to go round a loop to keep it in this mode."""
        return (
            (self.flow_min > 0) | (self.flow_max < 0) | (self.volume_min > 0) | (self.station >= 0)
        )

    @property
    def has_losses(self) -> Mask:
        return self.has_drag | (self.loss_in > 0) | (self.loss_out > 0)

    @property
    def has_node_limits(self) -> Mask:
        floor = (self.inlet_min > 0) | (self.outlet_min > 0)
        return floor | np.isfinite(self.inlet_max) | np.isfinite(self.outlet_max)

    @property
    def allows_equal_pressures(self) -> Mask:
        """Whatever that common pressure is."""
        drop = (self.drop_min <= 0) & (self.drop_max >= 0)
        ratio = (self.ratio_min <= 1) & (self.ratio_max >= 1)
        return drop & ratio & ~self.has_losses & ~self.has_node_limits & ~self.has_machines

    @property
    def is_tie(self) -> Mask:
        return self.allows_equal_pressures & (self.drop_min >= self.drop_max)

    @property
    def never_raises(self) -> Mask:
        """The outlet node's pressure cannot exceed the inlet node's."""
        forward = np.where(self.mirrored, self.flow_max <= 0, self.flow_min >= 0)
        return ((self.drop_min >= 0) | (self.ratio_max <= 1)) & (forward | ~self.has_drag)

    @property
    def never_lowers(self) -> Mask:
        return ((self.drop_max <= 0) | (self.ratio_min >= 1)) & ~self.has_losses

    @property
    def tail_not_below_head(self) -> Mask:
        return np.where(self.mirrored, self.never_lowers, self.never_raises)

    @property
    def tail_not_above_head(self) -> Mask:
        return np.where(self.mirrored, self.never_raises, self.never_lowers)

    def conditions(self) -> Conditions:
        """The limits on drop and ratio, with the fixed losses moved to the right-hand side."""
        index, one, losses = np.arange(len(self)), np.ones(len(self)), self.loss_in + self.loss_out
        limited = np.isfinite(self.ratio_max)
        least, most = self.ratio_min, np.where(limited, self.ratio_max, 1.0)
        every = Conditions(index, one, -one, self.drop_max + losses).joined(
            Conditions(index, -one, one, -self.drop_min - losses),
            Conditions(index, least, -one, least * self.loss_in + self.loss_out).take(least > 0),
            Conditions(index, -most, one, -most * self.loss_in - self.loss_out).take(limited),
        )
        return every.take(np.isfinite(every.limit))

    def fitting(self, state: Indices, flow: Floats, fall: Floats) -> Mask:
        """For each edge the mode nearest to its state, its flow and its fall of potential."""
        flow, fall = flow[self.edge], fall[self.edge]
        against_flow = (flow < self.flow_min - 1e-5) | (flow > self.flow_max + 1e-5)
        against_fall = np.where(fall < 0, self.tail_not_below_head, self.tail_not_above_head)
        misfit = 4 * (self.state != state[self.edge]) + 2 * against_flow + against_fall
        order = np.lexsort((misfit, self.edge))
        chosen = np.zeros(len(self), dtype=bool)
        chosen[order] = np.diff(self.edge[order], prepend=-1) > 0
        return chosen

    def within(self, flow_min: Floats, flow_max: Floats) -> "Modes":
        """The modes that are left when each edge's flow is limited."""
        return self.narrowed(flow_min[self.edge], flow_max[self.edge])

    def narrowed(self, flow_min: Floats, flow_max: Floats) -> "Modes":
        """As `within`, for limits by mode."""
        low, high = np.maximum(self.flow_min, flow_min), np.minimum(self.flow_max, flow_max)
        # Where they all but meet, the mode keeps its own nearest flow: closed stays at zero.
        narrowed = {
            "flow_min": np.minimum(low, self.flow_max),
            "flow_max": np.maximum(high, self.flow_min),
        }
        return replace(self, **narrowed).take(~conflicts(low, high))


def modes_of(network: Network, scale: Scale, pressure_set: Floats) -> Modes:
    """The modes of every arc, ordered by arc; `pressure_set` is in Pa, NaN where there is none."""
    arcs = network.arcs
    valve, station = arcs.of_kind("valve"), arcs.of_kind(*STATIONS)
    lossy, loss = arcs.of_kind("loss_resistor"), arcs.pressure_loss / scale.pressure
    regulator, held = arcs.of_kind("control_valve"), arcs.differential_max / scale.pressure
    set_point = pressure_set / scale.pressure
    shut, equal = {"flow_min": 0.0, "flow_max": 0.0}, {"drop_min": 0.0, "drop_max": 0.0}
    active = {
        "drop_min": np.where(regulator, arcs.differential_min / scale.pressure, -np.inf),
        "drop_max": np.where(regulator, held, np.inf),
        "ratio_min": arcs.least_ratio,
        "ratio_max": arcs.ratio_max,
        "inlet_min": np.maximum(arcs.inlet_min, arcs.loss_in) / scale.pressure,
        "inlet_max": arcs.inlet_max / scale.pressure,
        "outlet_min": np.fmax(arcs.outlet_min / scale.pressure, set_point),
        "outlet_max": np.fmin(arcs.outlet_max / scale.pressure, set_point),
        "loss_in": arcs.loss_in / scale.pressure,
        "loss_out": arcs.loss_out / scale.pressure,
        "resistance_in": drag_resistance(network.gas, scale, arcs.drag_in, arcs.diameter_in),
        "resistance_out": drag_resistance(network.gas, scale, arcs.drag_out, arcs.diameter_out),
    }
    active |= {
        "efficiency": arcs.efficiency * arcs.of_kind("compressor"),
        "power_max": arcs.power_max,
        "volume_min": arcs.volume_flow_min,
        "volume_max": arcs.volume_flow_max,
        "station": np.full(len(arcs), -1),
    }
    for number, equipped in enumerate(network.machines):
        active["station"][arcs.position[equipped.id]] = number
    least_active_flow = np.where(arcs.reverse == "unchanged", -np.inf, 0.0)
    two_way = station & (arcs.reverse == "mirrored")
    bypass = {
        "outlet_max": np.fmin(np.inf, set_point),
        "flow_max": np.where(arcs.forward_bypass, np.inf, 0.0),
    }
    modes = Modes.on(valve, State.OPEN, **equal).joined(
        Modes.on(station & arcs.bypass, State.BYPASS, **bypass, **equal),
        Modes.on(station, State.ACTIVE, flow_min=least_active_flow, **active),
        Modes.on(two_way, State.ACTIVE, mirrored=True, flow_max=0.0, **active),
        Modes.on(valve, State.CLOSED, drop_min=-held, drop_max=held, **shut),
        Modes.on(station, State.CLOSED, **shut),
        Modes.on(lossy, State.PASSIVE, flow_min=0.0, drop_min=loss, drop_max=loss),
        Modes.on(lossy, State.PASSIVE, flow_max=0.0, drop_min=-loss, drop_max=-loss),
    )
    by_arc = modes.take(np.argsort(modes.edge, kind="stable"))
    return by_arc.within(arcs.flow_min / scale.flow, arcs.flow_max / scale.flow)
