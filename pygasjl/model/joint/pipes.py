"""The constants of pipes that hold gas, in model units."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices
from pygasjl.model.circuit.physics import Scale, drag_resistance, friction_factor
from pygasjl.network.gas import GRAVITY
from pygasjl.network.joint import JointInstance
from pygasjl.network.operation import spread


@dataclass(frozen=True, eq=False)
class Conduits(Columns):
    """The arcs that are not switched: `p_tail^2 - gain p_head^2 = resistance f|f|`.

    Each has the compressibility of the middle of its ends' pressure ranges. Its linepack is
    `capacity` times its mean pressure, in units of one period's flow.
    """

    arc: Indices
    tail: Indices
    head: Indices
    resistance: Floats
    gain: Floats
    capacity: Floats
    retained: Floats  # the share of the linepack that is left after a period
    initial: Floats  # mean pressure; NaN if it is to equal the last period's

    @classmethod
    def of(cls, joint: JointInstance) -> "Conduits":
        network, given, scale = joint.network, joint.operation.pipes, Scale.of(joint.gas)
        arcs, gas, nodes = network.arcs, network.gas, network.nodes
        pipe, (b1, b2) = arcs.of_kind("pipe"), gas.coefficients
        middle = network.typical_pressure + 1e-9
        a, b = middle[network.tail], middle[network.head]
        compressibility = 1 / (b1 + b2 * 2 / 3 * (a + b - a * b / (a + b)))
        density = 1 / (compressibility * gas.sound_speed_squared)  # per Pa
        climb = pipe * (nodes.height[network.head] - nodes.height[network.tail])
        lean = 2 * GRAVITY * climb * density
        stretch = np.divide(np.expm1(lean), lean, out=np.ones(len(arcs)), where=lean != 0)
        drag = np.where(pipe, friction_factor(network) * arcs.length / arcs.diameter, arcs.drag)
        held = np.where(pipe, np.pi / 4 * arcs.diameter**2 * arcs.length * density, 0.0)
        by_mass = spread(given, "initial_linepack", arcs.id) / np.where(held > 0, held, np.nan)
        return cls(
            np.arange(len(arcs)),
            network.tail,
            network.head,
            2 * compressibility * stretch * drag_resistance(gas, scale, drag, arcs.diameter),
            np.exp(lean),
            held * scale.pressure / (scale.flow * joint.horizon.step),
            (1 - spread(given, "loss", arcs.id)) ** joint.hours,
            np.fmax(by_mass, spread(given, "initial_pressure", arcs.id)) / scale.pressure,
        ).take(arcs.of_kind("pipe", "resistor", "short_pipe"))
