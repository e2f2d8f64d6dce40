"""What the network lets the ends of a station do while it is active.

A unit's polytope is only as tight as the range of pressures that it is drawn for.
"""

from dataclasses import replace

import numpy as np

from pygasjl.errors import Infeasible
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.equipment import with_machine_limits
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.ranges.propagate import Propagator
from pygasjl.rounding import STATED, down, up


def with_probed_stations(circuit: Circuit) -> Circuit:
    """By propagation on the model without maps. The circuit's flow limits must be finite."""
    modes, edges, builder = circuit.modes, circuit.edges, Builder()
    if not (modes.station >= 0).any():
        return circuit
    unmapped = replace(
        modes, station=np.full(len(modes), -1), power_max=np.full(len(modes), np.inf)
    )
    model = add_steady_flow(builder, replace(circuit, modes=unmapped))
    program = builder.build()
    propagator = Propagator(program)
    lower, upper = propagator.tighten(program.lower, program.upper)
    ends = model.potential[modes.ends(edges.tail, edges.head)]
    low = np.array([modes.inlet_min, modes.outlet_min])
    high = np.array([modes.inlet_max, modes.outlet_max])
    flow, may_run = np.array([modes.flow_min, modes.flow_max]), np.ones(len(modes), dtype=bool)
    for row in np.flatnonzero(modes.station >= 0):
        active = lower.copy()
        active[model.mode[row]] = 1
        try:
            box = np.array(propagator.tighten(active, upper))
        except Infeasible:
            may_run[row] = False
            continue
        least, most = circuit.potential.pressures(box[:, ends[:, row]])
        low[:, row] = np.maximum(low[:, row], down(least, STATED))
        high[:, row] = np.minimum(high[:, row], up(most, STATED))
        flow[:, row] = box[:, model.flow[modes.edge[row]]]
    modes = replace(
        modes, inlet_min=low[0], outlet_min=low[1], inlet_max=high[0], outlet_max=high[1]
    )
    modes = modes.take(may_run).narrowed(*flow[:, may_run])
    return with_machine_limits(replace(circuit, modes=modes))
