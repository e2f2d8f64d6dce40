"""The steps of a reduction. Each is planned once, run forward on a nomination's limits and
withdrawals, and run backward on a point. They work on lists: every step is a handful of scalars."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from pygasjl.errors import Infeasible
from pygasjl.model.circuit.modes import Modes
from pygasjl.model.circuit.physics import Potential
from pygasjl.model.reduction.switch_window import Band, band, union
from pygasjl.rounding import conflicts, down, up


def _rules_out(flow: float, low: float, high: float) -> bool:
    return not low <= flow <= high and bool(conflicts(low, flow) or conflicts(flow, high))


class NotReducible(Exception):  # noqa: N818 (a finding, not a fault)
    """For this nomination, these edges have to stay in the circuit."""

    def __init__(self, *edges: int) -> None:
        super().__init__()
        self.edges = edges


class Probe(NamedTuple):
    """A merged-away node, whose potential is a weighted sum of those at its edge's ends."""

    node: int
    tail_weight: float
    head_weight: float


class Pipe(NamedTuple):
    """Edge `edge`, seen from `tail` to `head`; `sign` is -1 if that is backward."""

    edge: int
    sign: int
    tail: int
    head: int
    resistance: float
    gain: float
    probes: tuple[Probe, ...] = ()

    def leaving(self, node: int) -> "Pipe":
        if node == self.tail:
            return self
        turned = tuple(Probe(p.node, p.head_weight, p.tail_weight) for p in self.probes)
        resistance, gain = self.resistance / self.gain, 1 / self.gain
        return Pipe(self.edge, -self.sign, self.head, self.tail, resistance, gain, turned)


@dataclass
class Limits:
    """What the forward pass changes."""

    potential: Potential
    modes: Modes
    low: list[float]  # potential, by node
    high: list[float]
    withdrawal: list[float]
    flow_min: list[float]  # by edge, merged ones included
    flow_max: list[float]
    bands: dict[int, list[Band]] = field(default_factory=dict)  # of folded switches

    def narrow(self, node: int, low: float, high: float) -> None:
        size = self.high[node]
        low, high = max(self.low[node], down(low, size)), min(size, up(high, size))
        if low > high and conflicts(low, high):
            raise Infeasible("pressure limits that cannot all hold along one branch")
        self.low[node], self.high[node] = min(low, high), max(low, high)

    def carry(self, edge: int, flow: float) -> None:
        if _rules_out(flow, self.flow_min[edge], self.flow_max[edge]):
            raise Infeasible("a branch that needs a flow outside an arc's limits")

    def flow_range(self, pipe: Pipe) -> tuple[float, float]:
        low, high = self.flow_min[pipe.edge], self.flow_max[pipe.edge]
        return (low, high) if pipe.sign > 0 else (-high, -low)


@dataclass
class Values:
    """What the backward pass fills in."""

    potential: list[float]
    flow: list[float]
    state: list[int]
    injection: list[float]  # by node


class Step(Protocol):
    def forward(self, limits: Limits) -> None: ...

    def backward(self, limits: Limits, values: Values) -> None: ...


class Idle(NamedTuple):
    """An edge that carries nothing and restricts nothing."""

    edge: int
    state: int

    def forward(self, limits: Limits) -> None:
        limits.carry(self.edge, 0.0)

    def backward(self, limits: Limits, values: Values) -> None:
        values.flow[self.edge], values.state[self.edge] = 0.0, self.state


class Merge(NamedTuple):
    """Node `gone` joins `kept` across a tie. Signs are +1 for flow into `gone`."""

    edge: int
    sign: int
    gone: int
    kept: int
    others: tuple[tuple[int, int], ...]  # the other edges at `gone`, with their signs
    members: tuple[int, ...]  # the nodes that `gone` stands for

    def forward(self, limits: Limits) -> None:
        limits.narrow(self.kept, limits.low[self.gone], limits.high[self.gone])
        limits.withdrawal[self.kept] += limits.withdrawal[self.gone]

    def backward(self, limits: Limits, values: Values) -> None:
        arriving = sum(sign * values.flow[edge] for edge, sign in self.others)
        arriving += sum(values.injection[node] for node in self.members)
        values.flow[self.edge] = self.sign * (limits.withdrawal[self.gone] - arriving)
        values.potential[self.gone] = values.potential[self.kept]


class FoldPipe(NamedTuple):
    """A leaf with a fixed withdrawal, at the head of `pipe`, becomes a window at its tail."""

    pipe: Pipe

    def forward(self, limits: Limits) -> None:
        edge, sign, root, leaf, resistance, gain, probes = self.pipe
        flow = limits.withdrawal[leaf]
        drop = resistance * flow * abs(flow)
        limits.carry(edge, sign * flow)
        limits.narrow(root, gain * limits.low[leaf] + drop, gain * limits.high[leaf] + drop)
        for node, tail_weight, head_weight in probes:
            slope, shift = tail_weight + head_weight / gain, head_weight * drop / gain
            limits.narrow(
                root, (limits.low[node] + shift) / slope, (limits.high[node] + shift) / slope
            )
        limits.withdrawal[root] += flow

    def backward(self, limits: Limits, values: Values) -> None:
        edge, sign, root, leaf, resistance, gain, _ = self.pipe
        flow = limits.withdrawal[leaf]
        values.flow[edge] = sign * flow
        values.potential[leaf] = (values.potential[root] - resistance * flow * abs(flow)) / gain


class FoldSwitch(NamedTuple):
    """As `FoldPipe`, behind a switch: the root may have any pressure that suits some mode."""

    edge: int
    sign: int  # +1 if the leaf is the head
    root: int
    leaf: int
    mode_rows: tuple[int, ...]

    def forward(self, limits: Limits) -> None:
        modes, pressure = limits.modes, limits.potential.pressure
        flow = self.sign * limits.withdrawal[self.leaf]
        limits.carry(self.edge, flow)
        leaf = pressure(limits.low[self.leaf]), pressure(limits.high[self.leaf])
        bands = limits.bands[self.edge] = [
            band(modes, row, self.sign > 0, leaf)
            for row in self.mode_rows
            if not _rules_out(flow, modes.flow_min[row], modes.flow_max[row])
        ]
        low, high = pressure(limits.low[self.root]), pressure(limits.high[self.root])
        reaches = [b.near_window() for b in bands]
        windows = union([(max(low, start), min(high, end)) for start, end in reaches])
        if not windows:
            raise Infeasible("a branch that no state of the valve or station before it can serve")
        if len(windows) > 1:
            raise NotReducible(self.edge)
        limits.narrow(self.root, *map(limits.potential, windows[0]))
        limits.withdrawal[self.root] += limits.withdrawal[self.leaf]

    def backward(self, limits: Limits, values: Values) -> None:
        near = limits.potential.pressure(values.potential[self.root])
        chosen = min(limits.bands[self.edge], key=lambda b: round(b.misfit(near), 9))
        low, high = chosen.far_window(near)
        # Staying at a limit would leave no room for rounding further out in the branch.
        margin = (high - low) / 2 if high - low < 0.02 else 0.01
        far = min(max(near, low + margin), high - margin)
        values.potential[self.leaf] = limits.potential(max(far, 0.0))
        values.flow[self.edge] = self.sign * limits.withdrawal[self.leaf]
        values.state[self.edge] = chosen.state


class Combine(NamedTuple):
    """Pipes in series or in parallel become edge `merged`; each carries a share of its flow."""

    merged: int
    parts: tuple[tuple[Pipe, float], ...]
    tail: int
    head: int
    middle: Probe | None

    def forward(self, limits: Limits) -> None:
        ranges = [(*limits.flow_range(pipe), share) for pipe, share in self.parts]
        low = down(max(low / share for low, _, share in ranges))
        high = up(min(high / share for _, high, share in ranges))
        if low > high and conflicts(low, high):
            raise Infeasible("the flow limits of pipes in series or in parallel")
        limits.flow_min[self.merged], limits.flow_max[self.merged] = min(low, high), max(low, high)

    def backward(self, limits: Limits, values: Values) -> None:
        for pipe, share in self.parts:
            values.flow[pipe.edge] = pipe.sign * share * values.flow[self.merged]
        if self.middle:
            node, tail_weight, head_weight = self.middle
            ends = values.potential[self.tail], values.potential[self.head]
            values.potential[node] = tail_weight * ends[0] + head_weight * ends[1]
