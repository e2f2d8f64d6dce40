"""DC power flow, with taps, shifts, shunts, DC lines and, if asked for, quadratic losses."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.physics import Scale
from pygasjl.model.joint.generators import Generation, add_generators, add_squares
from pygasjl.network.joint import JointInstance
from pygasjl.network.power import MEGAWATT, PowerGrid
from pygasjl.optimise.program.builder import Builder
from pygasjl.results.table import ResultTable
from pygasjl.rounding import up

_WIDEST_ANGLE = 100.0  # radians across a line; a wider limit stands for none


@dataclass(frozen=True, eq=False)
class PowerFlow:
    """A line takes in `scale * transfer + sign * half_loss` at its start."""

    joint: JointInstance
    generation: Generation
    angle: Indices
    transfer: Indices
    scale: Floats
    half_loss: Indices  # of the lines whose `sign` is not zero
    sign: Floats
    unserved: Indices
    balance: Indices
    dc_power: Indices  # what each DC line takes in

    def tables(self, x: Floats) -> dict[str, ResultTable]:
        grid, generation, unit = self.joint.grid, self.generation, Scale.of(self.joint.gas).power
        if not len(grid.buses):
            return {}
        through = unit * self.scale * x[self.transfer]
        lost = np.zeros(through.shape)
        lost[:, self.sign != 0] = unit * self.sign[self.sign != 0] * x[self.half_loss]
        unserved = unit * x[self.unserved]
        lines = {"power": (through + lost).T, "loss": 2 * lost.T}
        units = {"power": unit * x[generation.power].T, "on": x[generation.on].T.round(5) + 0.0}
        loads = {"power": (self.joint.load - unserved).T, "unserved": unserved.T}
        tables = {
            "buses": ResultTable(grid.buses.id, {"angle": x[self.angle].T}),
            "lines": ResultTable(grid.lines.id, lines),
            "generators": ResultTable(grid.generators.id, units),
            "loads": ResultTable(grid.loads.id, loads),
        }
        if len(links := grid.dc_lines):
            sent = unit * x[self.dc_power]
            loss = links.loss_fixed + links.loss_share * sent
            tables["dc_lines"] = ResultTable(links.id, {"power": sent.T, "loss": loss.T})
        return tables


def add_power_flow(builder: Builder, joint: JointInstance, losses: bool) -> PowerFlow:
    grid, lines, unit = joint.grid, joint.grid.lines, Scale.of(joint.gas).power
    each_period = np.ones((joint.horizon.periods, 1))
    reach = np.where(_references(grid), 0.0, np.inf) * each_period
    angle = builder.variables("angle", -reach, reach)

    # A coupler gets the losses of a line of reactance 1, and its angle row leaves out the flow.
    coupler = lines.is_coupler
    impedance = np.where(coupler, 1.0, lines.resistance**2 + lines.reactance**2)
    admittance = grid.base / unit / lines.tap / impedance
    susceptance = admittance * np.where(coupler, 1.0, lines.reactance)
    conductance = admittance * lines.resistance
    sign = np.sign(conductance) * losses
    lossy = sign != 0
    # The variable of a line with losses is scaled so that its square is half the loss.
    per_radian = np.where(lossy, np.sqrt(np.abs(conductance) / 2), np.abs(susceptance))
    scale, limit = susceptance / per_radian, lines.limit / unit
    angles = np.clip([lines.angle_min, lines.angle_max], -_WIDEST_ANGLE, _WIDEST_ANGLE)
    low, high = (angles - lines.shift) * per_radian
    most_drawn = (np.abs(joint.load).sum(axis=1).max() + np.abs(grid.buses.shunt).sum()) / unit
    carried = np.minimum(limit, np.abs(scale) * np.maximum(-low, high))[~coupler].sum()
    ceiling = 2 * (most_drawn + carried + _limited_power(joint) / unit) + 1
    low, high = np.where(coupler, -np.inf, low), np.where(coupler, np.inf, high)
    most = _most_transfer(np.abs(scale), lossy, np.where(coupler, limit.clip(max=ceiling), limit))
    low, high = np.maximum(low, -most), np.minimum(high, most)
    transfer = builder.variables("transfer", low * each_period, high)
    weight = np.where(coupler, 1.0, per_radian)
    ends = [(weight, angle[:, grid.tail]), (-weight, angle[:, grid.head])]
    rows = builder.equal("line", ends, weight * lines.shift)
    builder.add(rows[:, ~coupler], (-1, transfer[:, ~coupler]))
    half_loss = add_squares(builder, "line_loss", transfer[:, lossy])

    price = joint.hours * (grid.unserved_cost or 0.0) * unit / MEGAWATT
    unserved = builder.variables("unserved_power", 0.0, joint.sheddable_load / unit, price)
    drawn = grid.buses.shunt * each_period
    np.add.at(drawn.T, grid.load_bus, joint.load.T)
    np.add.at(drawn.T, grid.dc_head, grid.dc_lines.loss_fixed[:, None])
    balance = builder.equal("power_balance", [], drawn / unit)
    dc_power, dc_lost = _add_dc_lines(builder, joint, balance, ceiling)
    most_lost = 2 * builder.upper[half_loss[0]].sum() + dc_lost
    generation = add_generators(builder, joint, most_drawn + most_lost)
    builder.add(balance[:, grid.generator_bus], (1, generation.power))
    builder.add(balance[:, grid.load_bus], (1, unserved))
    for bus, direction in ((grid.tail, -1), (grid.head, 1)):
        builder.add(balance[:, bus], (direction * scale, transfer))
        builder.add(balance[:, bus[lossy]], (-sign[lossy], half_loss))
    return PowerFlow(
        joint, generation, angle, transfer, scale, half_loss, sign, unserved, balance, dc_power
    )


def _limited_power(joint: JointInstance) -> float:
    """All that generators and DC lines can move, of those that have a limit."""
    links = joint.grid.dc_lines
    limits = (*joint.generator_range, links.power_min, links.power_max, links.loss_fixed)
    sizes = (np.atleast_2d(np.where(np.isinf(limit), 0.0, np.abs(limit))) for limit in limits)
    return float(sum(size.max(axis=0).sum() for size in sizes))


def _add_dc_lines(
    builder: Builder, joint: JointInstance, balance: Indices, ceiling: float
) -> tuple[Indices, float]:
    """Their power, and the most that they can lose. `ceiling` stands for no limit."""
    grid, links, unit = joint.grid, joint.grid.dc_lines, Scale.of(joint.gas).power
    ceiling /= float(np.prod(1 - np.abs(links.loss_share[np.isinf(links.power_max)])))
    low, high = np.clip([links.power_min / unit, links.power_max / unit], -ceiling, ceiling)
    hours, megawatts, periods = joint.hours, unit / MEGAWATT, joint.horizon.periods
    each_period = np.ones((periods, 1))
    power = builder.variables("dc_power", low * each_period, high, hours * megawatts * links.cost)
    curved = links.cost_quadratic > 0
    price = hours * megawatts**2 * links.cost_quadratic[curved]
    add_squares(builder, "dc_cost", power[:, curved], price)
    builder.add_cost(constant=periods * hours * float(links.cost_fixed.sum()))
    builder.add(balance[:, grid.dc_tail], (-1, power))
    builder.add(balance[:, grid.dc_head], (1 - links.loss_share, power))
    lost = np.abs(links.loss_fixed) / unit + np.abs(links.loss_share) * np.maximum(-low, high)
    return power, float(lost.sum())


def _most_transfer(scale: Floats, lossy: Mask, limit: Floats) -> Floats:
    """The busier end of a line carries `scale t + t^2`, so its limit is one on `t`."""
    return np.where(lossy, up(np.sqrt(scale**2 + 4 * limit) - scale, scale) / 2, limit / scale)


def _references(grid: PowerGrid) -> Mask:
    """One bus of each island: the first that is marked, or else the first."""
    count = len(grid.buses)
    links = sparse.csr_array((np.ones(len(grid.lines)), (grid.tail, grid.head)), (count, count))
    island = connected_components(links, directed=False)[1]
    order = np.argsort(~grid.buses.reference, kind="stable")
    return np.isin(np.arange(count), order[np.unique(island[order], return_index=True)[1]])
