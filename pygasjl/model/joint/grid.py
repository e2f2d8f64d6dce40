"""DC power flow, with taps, phase shifts, shunts and, if asked for, quadratic losses."""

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
        return {
            "buses": ResultTable(grid.buses.id, {"angle": x[self.angle].T}),
            "lines": ResultTable(grid.lines.id, lines),
            "generators": ResultTable(grid.generators.id, units),
            "loads": ResultTable(grid.loads.id, loads),
        }


def add_power_flow(builder: Builder, joint: JointInstance, losses: bool) -> PowerFlow:
    grid, lines, unit = joint.grid, joint.grid.lines, Scale.of(joint.gas).power
    each_period = np.ones((joint.horizon.periods, 1))
    reach = np.where(_references(grid), 0.0, np.inf) * each_period
    angle = builder.variables("angle", -reach, reach)

    admittance = grid.base / unit / lines.tap / (lines.resistance**2 + lines.reactance**2)
    susceptance, conductance = admittance * lines.reactance, admittance * lines.resistance
    sign = np.sign(conductance) * losses
    lossy = sign != 0
    # The variable of a line with losses is scaled so that its square is half the loss.
    per_radian = np.where(lossy, np.sqrt(np.abs(conductance) / 2), np.abs(susceptance))
    scale, limit = susceptance / per_radian, lines.limit / unit
    angles = np.clip([lines.angle_min, lines.angle_max], -_WIDEST_ANGLE, _WIDEST_ANGLE)
    low, high = (angles - lines.shift) * per_radian
    most = _most_transfer(np.abs(scale), lossy, limit)
    low, high = np.maximum(low, -most), np.minimum(high, most)
    transfer = builder.variables("transfer", low * each_period, high)
    ends = [(per_radian, angle[:, grid.tail]), (-per_radian, angle[:, grid.head])]
    builder.equal("line", [*ends, (-1, transfer)], per_radian * lines.shift)
    half_loss = add_squares(builder, "line_loss", transfer[:, lossy])

    price = joint.hours * (grid.unserved_cost or 0.0) * unit / MEGAWATT
    unserved = builder.variables("unserved_power", 0.0, joint.sheddable_load / unit, price)
    drawn = grid.buses.shunt * each_period
    np.add.at(drawn.T, grid.load_bus, joint.load.T)
    balance = builder.equal("power_balance", [], drawn / unit)
    most_drawn = np.abs(joint.load).sum(axis=1).max() + np.abs(grid.buses.shunt).sum()
    most_lost = 2 * builder.upper[half_loss[0]].sum()
    generation = add_generators(builder, joint, most_drawn / unit + most_lost)
    builder.add(balance[:, grid.generator_bus], (1, generation.power))
    builder.add(balance[:, grid.load_bus], (1, unserved))
    for bus, direction in ((grid.tail, -1), (grid.head, 1)):
        builder.add(balance[:, bus], (direction * scale, transfer))
        builder.add(balance[:, bus[lossy]], (-sign[lossy], half_loss))
    return PowerFlow(joint, generation, angle, transfer, scale, half_loss, sign, unserved, balance)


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
