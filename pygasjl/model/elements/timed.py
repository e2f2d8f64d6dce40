"""Start-ups, and the least times for which compressors and valves stay on or off."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Edges
from pygasjl.model.circuit.modes import Modes, State
from pygasjl.network.storage import Switching
from pygasjl.network.with_storage import WithStorage
from pygasjl.optimise.program.builder import Builder


@dataclass(frozen=True, eq=False)
class Timed:
    """The arcs whose switching ties periods together: every compressor first, then some valves."""

    arc: Indices
    up: Indices  # in periods
    down: Indices
    initially_on: Mask
    startup_cost: Floats  # of the compressors

    @classmethod
    def of(cls, data: WithStorage) -> "Timed":
        compressors, valves = data.storage.compressors, data.storage.valves
        held = data.periods_in(np.maximum(valves.min_up, valves.min_down)) > 1
        tables: list[Switching] = [compressors, valves.take(held)]
        return cls(
            np.concatenate([data.arcs_of(table) for table in tables]),
            np.concatenate([data.periods_in(table.min_up) for table in tables]),
            np.concatenate([data.periods_in(table.min_down) for table in tables]),
            np.concatenate([table.initially_on for table in tables]),
            compressors.startup_cost,
        )

    def add_on(
        self, builder: Builder, edge: Indices, edges: Edges, modes: Modes, chosen: Indices
    ) -> Indices:
        """A binary for each timed arc, which is now that `edge`. `chosen` may have periods."""
        place = np.full(len(edges), len(edge))
        place[edge] = np.arange(len(edge))
        owner, count = place[modes.edge], len(self.startup_cost)
        counts = np.where(owner < count, modes.state == State.ACTIVE, modes.state != State.CLOSED)
        counts &= owner < len(edge)
        on = builder.binaries("running", (*chosen.shape[:-1], len(edge)))
        # A valve that must be open has become a tie, and so has a compressor that must be bypassed.
        rows = builder.equal("running", [(1, on)], (place[edge] >= count) & ~edges.switched[edge])
        builder.add(rows[..., owner[counts]], (-1, chosen[..., counts]))
        return on

    def add_times(self, builder: Builder, on: Indices, priced: bool = True) -> Indices:
        """By sums of starts and stops: the hull of the storage paper's (4). Returns the starts."""
        cost = np.zeros(on.shape)
        cost[:, : len(self.startup_cost)] = priced * self.startup_cost
        start = builder.variables("switched_on", 0.0, 1.0, cost)
        stop = builder.variables("switched_off", np.zeros(on.shape), 1.0)
        before = np.zeros(on.shape)
        before[0] = self.initially_on
        rows = builder.equal("switching", [(1, on), (-1, start), (1, stop)], before)
        builder.add(rows[1:], (-1, on[:-1]))
        for name, event, length, sign, limit in (
            ("min_up", start, self.up, -1, 0),
            ("min_down", stop, self.down, 1, 1),
        ):
            rows = builder.rows(name, -np.inf, [(sign, on)], limit)
            for lag in range(length.max(initial=0)):
                builder.add(rows[lag:, lag < length], (1, event[: len(on) - lag, lag < length]))
        return start[:, : len(self.startup_cost)]
