"""Both systems in one program, and the exact laws of the pipes."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.elements.pipes import add_drops
from pygasjl.model.joint.gas import GasFlow, add_gas_flow
from pygasjl.model.joint.generators import add_squares
from pygasjl.model.joint.grid import PowerFlow, add_power_flow
from pygasjl.network.joint import JointInstance
from pygasjl.optimise.program.bivariate import MeanPressure
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.parts import SHARED, spread_owner
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.relaxations.pipe_cone import PipeCones
from pygasjl.results.table import ResultTable

#: Convex laws whose output the costs press down on, so that tangents below them do.
CONVEX_LAWS = ("power_cost", "supply_cost", "line_loss", "fuel_curve", "dc_cost")


_NEEDED = 0.01  # a unit with this share of a commitment is first taken to be on


@dataclass(frozen=True, eq=False)
class JointFlow:
    gas: GasFlow
    power: PowerFlow

    def tables(self, x: Floats) -> dict[str, ResultTable]:
        tables = self.gas.tables(x) | self.power.tables(x)
        if "generators" in tables:
            generation = self.power.generation
            fuel = np.zeros(generation.power.shape)
            fired = self.gas.joint.grid.generators.gas_fired
            fuel[:, fired] = self.gas.scale.flow * x[generation.fuel]
            tables["generators"] = tables["generators"].with_columns(fuel=fuel.T)
        return tables

    @property
    def balances(self) -> Indices:
        """The rows of all nodes and buses, by period."""
        return np.hstack([self.gas.balance, self.power.balance])

    def periods_of(self, program: Program) -> Indices:
        """By variable."""
        known, count = np.full(program.size, SHARED), self.gas.joint.horizon.periods
        for block in program.variable_blocks.values():
            if block.ndim == 2 and len(block) == count:
                known[block] = np.arange(count)[:, None]
        return spread_owner(program, known)

    def prices(self, duals: Floats) -> dict[str, Floats]:
        """By table: the cost of one more kg at a node, or one more J at a bus, in each period."""
        step, scale = self.gas.joint.horizon.step, self.gas.scale
        return {
            "nodes": duals[self.gas.balance].T / (scale.flow * step) + 0.0,
            "buses": duals[self.power.balance].T / (scale.power * step) + 0.0,
        }

    def aim(self, x: Floats, barred: Mask | None) -> Floats:
        """`x` with whole binaries, avoiding the `barred` ones; or else a first guess by flows."""
        whole, switching = x.round(), self.gas.switching
        if barred is None:
            whole[switching.chosen] = switching.nearest(x, None)
            whole[self.power.generation.on] = x[self.power.generation.on] > _NEEDED
        else:
            whole[barred] = 1 - whole[barred]
            whole[switching.chosen] = switching.nearest(x, barred[switching.chosen])
        return whole

    @property
    def cones(self) -> PipeCones:
        gas, pipes = self.gas, self.gas.resistive
        columns = (
            gas.pressure[:, pipes.tail],
            gas.pressure[:, pipes.head],
            gas.flow[:, pipes.arc],
            np.sqrt(pipes.gain),
            np.sqrt(pipes.resistance),
        )
        return PipeCones(*(column.ravel() for column in np.broadcast_arrays(*columns)))

    def cold_start(self, program: Program) -> Floats:
        """Pressures in the middle of their ranges, and a little flow in every pipe and line."""
        x: Floats = np.clip(0.0, program.lower, program.upper)
        pressure, flow, transfer = self.gas.pressure, self.gas.flow, self.power.transfer
        x[pressure] = (program.lower[pressure] + program.upper[pressure]) / 2
        x[flow], x[transfer] = 0.1 * program.upper[flow], 0.01 * program.upper[transfer]
        return x.clip(program.lower, program.upper)


def add_joint_flow(builder: Builder, joint: JointInstance, losses: bool) -> JointFlow:
    power = add_power_flow(builder, joint, losses)
    return JointFlow(add_gas_flow(builder, joint, power.generation.fuel), power)


def add_pipe_equation(builder: Builder, gas: GasFlow, squared: Indices, drop: Indices) -> None:
    pipes = gas.resistive
    ends: list[Term] = [(1, squared[:, pipes.tail]), (-pipes.gain, squared[:, pipes.head])]
    builder.equal("pipe", [*ends, (-1, drop)])


def exact_program(joint: JointInstance) -> tuple[JointFlow, Program]:
    builder = Builder()
    model = add_joint_flow(builder, joint, losses=True)
    gas, pipes = model.gas, model.gas.resistive
    squared = add_squares(builder, "squared_pressure", gas.pressure)
    drop = add_drops(builder, "drop", gas.flow[:, pipes.arc], pipes.resistance)
    add_pipe_equation(builder, gas, squared, drop)
    ends = (gas.pressure[:, end] for end in (gas.holding.tail, gas.holding.head))
    builder.law("mean_pressure", MeanPressure.of(gas.mean, *ends))
    gas.switching.interiors.add_laws(builder)
    return model, builder.build()


def with_implied_rows(model: JointFlow, program: Program) -> Program:
    """Rows that the laws imply and their envelopes do not."""
    builder, ties = Builder(program), model.gas.ties
    squared = program.variable_blocks["squared_pressure"]
    builder.equal("squared_tie", [(1, squared[:, ties.tail]), (-ties.gain, squared[:, ties.head])])
    model.gas.switching.add_squared_ratios(builder, squared)
    pipes = model.gas.resistive
    ends = np.sort([pipes.tail, pipes.head], axis=0)
    _, first, bundle = np.unique(ends, axis=1, return_index=True, return_inverse=True)
    leader = first[bundle.ravel()]
    follows = (leader != np.arange(len(pipes))) & (pipes.gain == 1) & (pipes.gain[leader] == 1)
    root = np.sign(pipes.head - pipes.tail) * np.sqrt(pipes.resistance)
    flow, leader = model.gas.flow[:, pipes.arc], leader[follows]
    share = root[leader] / root[follows]
    builder.equal("parallel", [(1, flow[:, follows]), (-share, flow[:, leader])])
    return builder.build()
