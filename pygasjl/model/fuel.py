"""Compressors that burn gas: what passes each machine, its ratio, and its work."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import NO_MACHINES, Modes
from pygasjl.model.circuit.physics import Potential
from pygasjl.model.elements.pipes import add_behind_drag, add_pressures
from pygasjl.model.elements.ratings import Duty, add_ratings
from pygasjl.model.steady_flow import SteadyFlow
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.compression import PERCENT, Compression, add_compression


@dataclass(frozen=True, eq=False)
class Machines:
    """The modes in which compressors run. `law` has a row for each."""

    modes: Modes
    law: Compression
    ratio: Indices
    in_potentials: bool  # then the law's ratio is the square of the pressures'


def without_machines(circuit: Circuit, running: Mask) -> Circuit:
    """The `running` modes without what `add_machines` states for them."""
    modes = circuit.modes
    plain = dict.fromkeys(("loss_in", "loss_out", "resistance_in", "resistance_out"), 0.0)
    columns: dict[str, ArrayLike] = {
        **plain,
        **NO_MACHINES,
        "ratio_max": np.inf,
        "ratio_min": np.where(modes.has_losses, 0.0, 1.0),
    }
    changed = {name: np.where(running, v, getattr(modes, name)) for name, v in columns.items()}
    return replace(circuit, modes=replace(modes, **changed))


def add_machines(
    builder: Builder, steady: SteadyFlow, modes: Modes, running: Mask, exponent: Floats
) -> Machines:
    """`steady` is on the circuit `without_machines`, and `modes` are the ones it had before."""
    edges, curve = steady.circuit.edges, steady.circuit.potential
    machines, on = modes.take(running), steady.mode[running]
    through = _add_through_flow(builder, steady, running)
    inlet, outlet = steady.potential[machines.ends(edges.tail, edges.head)]
    inlet = add_behind_drag(builder, "machine_inlet", inlet, through, machines.resistance_in, -1)
    outlet = add_behind_drag(builder, "machine_outlet", outlet, through, machines.resistance_out, 1)
    if (rated := machines.has_machines).any():
        pressures = add_pressures(
            builder, "machine_ends", curve, np.array([inlet, outlet])[:, rated]
        )
        some, flow = machines.take(rated), steady.flow[machines.edge[rated]]
        add_ratings(builder, Duty(steady.circuit, some, on[rated], flow, *pressures))
    # Behind drag, the station's own limits bound the machine's only at its greatest flow.
    squared = builder.upper[through] ** 2
    least = np.maximum(curve(machines.inlet_min) - machines.resistance_in * squared, 1e-6)
    most = curve(machines.outlet_max) + machines.resistance_out * squared

    in_potentials = not (curve.cube or machines.loss_in.any() or machines.loss_out.any())
    ends, power = np.array([inlet, outlet]), 2 if in_potentials else 1
    if not in_potentials:
        ends = add_pressures(builder, "machine_pressure", curve, ends)
        least = np.maximum(curve.pressures(least) - machines.loss_in, 1e-3)
        most = curve.pressures(most) + machines.loss_out
    reach = PERCENT * builder.upper[through] * (machines.ratio_max**exponent - 1)
    law = Compression(
        unit=steady.flow[machines.edge],
        on=on,
        inlet=ends[0],
        outlet=ends[1],
        flow=through,
        work=builder.variables("work", 0.0, reach),
        loss_in=machines.loss_in,
        loss_out=machines.loss_out,
        suction_min=least,
        discharge_max=most,
        ratio_min=machines.ratio_min**power,
        ratio_max=machines.ratio_max**power,
        exponent=exponent / power,
    )
    ratio = add_compression(builder, law)
    if not in_potentials:
        _add_potential_cuts(builder, curve, law, ratio, inlet, outlet)
    return Machines(machines, law, ratio, in_potentials)


def _add_through_flow(builder: Builder, steady: SteadyFlow, running: Mask) -> Indices:
    """The flow through each machine, in its own direction: the station's flow while it runs."""
    modes, chosen = steady.circuit.modes, steady.mode
    sign = modes.sign
    low, high = np.sort([sign * modes.flow_min, sign * modes.flow_max], axis=0)[:, running]
    through = builder.variables("machine_flow", 0.0, high)
    builder.rows("machine_flow_min", 0, [(1, through), (-low, chosen[running])], np.inf)
    stations = np.unique(modes.edge[running])
    others, owner = np.isin(modes.edge, stations) & ~running, np.searchsorted(stations, modes.edge)
    for name, side, limit in (("min", 1, modes.flow_min), ("max", -1, modes.flow_max)):
        rows = builder.rows(f"machine_rest_{name}", 0, [(side, steady.flow[stations])], np.inf)
        builder.add(rows[owner[running]], (-side * sign[running], through))
        builder.add(rows[owner[others]], (-side * limit[others], chosen[others]))
    return through


def _add_potential_cuts(
    builder: Builder,
    curve: Potential,
    law: Compression,
    ratio: Indices,
    inlet: Indices,
    outlet: Indices,
) -> None:
    """Ties the ratio to the potentials directly, since relaxed pressures say little of it.

    `pi(r p) / pi(p)` is monotone in `p`, and `pi` is convex. Fixed losses only lower the outlet.
    """
    suction, discharge = law.boxes(builder.lower, builder.upper)
    lowest, highest = suction[0], np.maximum(suction[1], suction[0])
    least, most = np.sort([curve(law.ratio_min * p) / curve(p) for p in (lowest, highest)], axis=0)
    slope = highest * curve.slope(discharge[1])
    rise: list[Term] = [(1, outlet), (-most, inlet), (-slope, ratio)]
    builder.implies("machine_rise", law.on, -np.inf, rise, -slope * law.ratio_min)
    floor = np.where((law.loss_in == 0) & (law.loss_out == 0), 0.0, -np.inf)
    builder.implies("machine_least_rise", law.on, floor, [(1, outlet), (-least, inlet)], np.inf)
