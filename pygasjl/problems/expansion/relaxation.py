"""The laws of a layout model's corridors: as bounds, and as a mixed-integer linear relaxation."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pygasjl.arrays import Floats, Mask
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.problems.expansion.branch_hull import Branches, Marks, add_pieces, add_supports
from pygasjl.problems.expansion.layouts import LayoutModel
from pygasjl.rounding import STATED, down, uncrossed, up

_HARMLESS = 1e-5  # of potential
# Tangents may miss a curve by this share of its range, within these shares of its potentials.
_OF_RANGE, _OF_LEVEL = 1e-2, (2e-4, 3e-3)


@dataclass(frozen=True, eq=False)
class Detail:
    """Where the relaxation has been made more exact."""

    exact: Mask  # by edge: its direction or mode is a binary, not a fraction
    breaks: Marks  # by corridor, as are the slopes
    slopes: Marks

    @classmethod
    def none(cls, edge_count: int) -> "Detail":
        return cls(np.zeros(edge_count, dtype=bool), Marks.none(), Marks.none())

    def for_narrow_ranges(self, all_exact: bool) -> "Detail":
        """They need no breaks."""
        return Detail(self.exact | all_exact, Marks.none(), self.slopes)


def narrowed(model: LayoutModel, program: Program) -> Program:
    """With the bounds that the laws imply."""
    branches, lower, upper = _branches(model, program), program.lower.copy(), program.upper.copy()
    left = branches.take(branches.x_min <= branches.x_max)
    upper[branches.chosen[branches.x_min > branches.x_max]] = 0
    for variable, low, high in (
        (model.flow, left.x_min, left.x_max),
        (model.drop, left.y_min, left.y_max),
    ):
        least, most = upper[variable], lower[variable]
        np.minimum.at(least, left.owner, low)
        np.maximum.at(most, left.owner, high)
        lower[variable] = np.maximum(lower[variable], least)
        upper[variable] = np.maximum(np.minimum(upper[variable], most), lower[variable])
    flow = model.steady.flow
    most = _most_without_recycling(model, lower[flow], upper[flow])
    lower[flow], upper[flow] = np.maximum(lower[flow], -most), np.minimum(upper[flow], most)
    return program.within(lower, upper)


def _most_without_recycling(model: LayoutModel, low: Floats, high: Floats) -> Floats:
    """A switch carries at most what can enter the cluster of switches that it belongs to.

    Flow round a loop of switches alone changes no pressure, unless a limit or a drag needs it.
    """
    circuit, count = model.steady.circuit, model.steady.circuit.node_count
    edges, modes, switch = circuit.edges, circuit.modes, circuit.edges.switched
    links = (np.ones(switch.sum()), (edges.tail[switch], edges.head[switch]))
    cluster = connected_components(sparse.csr_array(links, (count, count)), directed=False)[1]
    entering = circuit.injection_range()[1].clip(min=0)
    np.add.at(entering, edges.head[~switch], high[~switch].clip(min=0))
    np.add.at(entering, edges.tail[~switch], -low[~switch].clip(max=0))
    needs_flow = modes.has_drag | modes.needs_flow
    entering[edges.tail[modes.edge[needs_flow]]] = np.inf
    most = up(np.bincount(cluster, entering), STATED)[cluster[edges.tail]]
    return np.where(switch, most, np.inf)


def relaxed(model: LayoutModel, program: Program, detail: Detail) -> Program:
    """With the hull of each corridor's layouts, cut at zero flow and at the further breaks."""
    builder, lower, upper = Builder(program), program.lower, program.upper
    at, flow = detail.breaks.value, model.flow[detail.breaks.owner]
    breaks = detail.breaks.take((lower[flow] < at) & (at < upper[flow]) & (at != 0)).distinct()
    directed = np.flatnonzero(model.forward[model.edge] >= 0)
    beyond = np.append(builder.binaries("beyond", len(breaks)), model.forward[model.edge[directed]])
    breaks = breaks.joined(Marks(directed, np.zeros(len(directed))))
    order = np.lexsort([breaks.value, breaks.owner])
    pieces = add_pieces(builder, _branches(model, program), breaks.take(order), beyond[order])

    circuit = model.steady.circuit
    ends = np.array([circuit.edges.tail, circuit.edges.head])[:, model.edge]
    level = upper[model.steady.potential[ends]].max(axis=0) + _HARMLESS
    tolerance = np.clip(_OF_RANGE * (upper - lower)[model.drop], *np.outer(_OF_LEVEL, level))
    add_supports(builder, model.flow, model.drop, pieces, tolerance, detail.slopes)

    whole = builder.build()
    binary = whole.binary.copy()
    binary[model.forward[(model.forward >= 0) & ~detail.exact]] = False
    binary[model.steady.mode[~detail.exact[circuit.modes.edge]]] = False
    return replace(whole, binary=binary)


def refined(model: LayoutModel, detail: Detail, x: Floats, strained: Mask, splits: int) -> Detail:
    """More exact on the `strained` edges: first their directions, later breaks where `x` throttles.

    They also get a tangent wherever `x` has less drop than its flow needs.
    """
    flow, drop, resistance = x[model.flow], np.abs(x[model.drop]), model.resistance(x)
    curved = strained[model.edge] & np.isfinite(resistance) & (resistance > 0)
    resistance = np.where(curved, resistance, 1.0)
    excess = np.where(curved, drop - resistance * flow**2, 0.0)
    short = np.flatnonzero(excess < -_HARMLESS)
    excess[~detail.exact[model.edge]] = 0
    worst = np.argsort(-excess)[:splits]
    worst = worst[excess[worst] > max(_HARMLESS, 0.1 * excess.max(initial=0))]
    # Halfway to the flow that the drop would push, so that the point lies in neither piece.
    pushed = np.copysign(np.sqrt(drop / resistance), x[model.drop])
    return Detail(
        detail.exact | strained,
        detail.breaks.joined(Marks(worst, (flow + pushed)[worst] / 2)),
        detail.slopes.joined(Marks(short, 2 * (resistance * flow)[short])),
    )


def near(model: LayoutModel, program: Program, x: Floats, share: float) -> Program:
    """Only flows that differ from those of `x` by at most `share` of their range."""
    lower, upper = program.lower.copy(), program.upper.copy()
    low, high = lower[model.flow], upper[model.flow]
    flow, reach = x[model.flow].clip(low, high), share * (high - low)
    lower[model.flow] = np.maximum(low, flow - reach)
    upper[model.flow] = np.minimum(high, flow + reach)
    return program.within(lower, upper)


def with_open_switches_of(model: LayoutModel, program: Program, x: Floats) -> Program:
    """Existing switches that carry gas in `x` keep their state."""
    steady, upper = model.steady, program.upper.copy()
    in_use = np.abs(x[steady.flow]) > _HARMLESS
    in_use[model.corridors.candidates.edge] = False
    upper[steady.mode[in_use[steady.circuit.modes.edge] & (x[steady.mode] < 0.5)]] = 0
    return program.within(program.lower, np.maximum(upper, program.lower))


def _branches(model: LayoutModel, program: Program) -> Branches:
    """Each layout on the flows that the bounds leave it; `x_min > x_max` if there are none."""
    layouts, lower, upper = model.corridors.layouts, program.lower, program.upper
    owner = np.searchsorted(model.edge, layouts.edge)
    drop = np.array([down(lower[model.drop], STATED), up(upper[model.drop], STATED)])[:, owner]
    with np.errstate(divide="ignore", invalid="ignore"):
        pushed = np.copysign(np.sqrt(np.abs(drop) / layouts.resistance), drop)
    low = np.fmax(down(lower[model.flow], STATED)[owner], pushed[0])
    high = np.fmin(up(upper[model.flow], STATED)[owner], pushed[1])
    low, high = uncrossed(np.maximum(low, layouts.flow_min), np.minimum(high, layouts.flow_max))
    possible = (upper[model.chosen] > 0) & (low <= high)
    low, high = np.where(possible, low, 1.0), np.where(possible, high, -1.0)
    return Branches(owner, model.chosen, layouts.resistance, low, high, *drop).cut_to(low, high)
