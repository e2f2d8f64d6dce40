"""Multi-period operation: periods side by side, tied by store levels and switching times."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.physics import Scale
from pygasjl.model.reduction.reduce import Reducer
from pygasjl.network.storage_study import Study
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.compression import Compression
from pygasjl.optimise.program.parts import SHARED, side_by_side
from pygasjl.optimise.program.program import Program
from pygasjl.problems.storage.period import Period, Timed, add_absolute_cost, build_period
from pygasjl.results.table import ResultTable


@dataclass(frozen=True, eq=False)
class StorageModel:
    study: Study
    program: Program
    periods: list[Period]
    starts: Indices  # where the variables of each period begin

    @property
    def period_of(self) -> Indices:
        """By variable; `SHARED` for those that tie the periods together."""
        owner = np.repeat(np.arange(len(self.periods)), [p.program.size for p in self.periods])
        return np.append(owner, np.full(self.program.size - len(owner), SHARED))

    @property
    def compression(self) -> Compression:
        first, *rest = (
            period.machines.law.shifted(start)
            for period, start in zip(self.periods, self.starts, strict=True)
        )
        return first.joined(*rest)

    def tables(self, x: Floats) -> dict[str, ResultTable]:
        storage, blocks = self.study.storage, self.program.variable_blocks
        each = [
            period.tables(x[start:], storage.compressors.id)
            for period, start in zip(self.periods, self.starts, strict=True)
        ]
        tables = {
            name: ResultTable(
                table.ids,
                {c: np.stack([t[name].columns[c] for t in each], axis=1) for c in table.columns},
            )
            for name, table in each[0].items()
        }
        started = x[blocks["start"][:, : len(storage.compressors)]].T > 0.5
        scale = Scale.of(self.study.periods[0])
        stores = {
            "level": scale.flow * self.study.step * x[blocks["level"][1:]].T + 0.0,
            "injection": scale.flow * x[blocks["injection"]].T + 0.0,
            "withdrawal": scale.flow * x[blocks["withdrawal"]].T + 0.0,
        }
        return {
            **tables,
            "compressors": tables["compressors"].with_columns(started=started),
            "stores": ResultTable(storage.stores.id, stores),
        }


def build_storage(study: Study, keep: Mask | None = None) -> StorageModel:
    """With `keep`, each period is reduced but for these arcs. Raises `Infeasible` on proof."""
    timed, reducer = Timed.of(study), None if keep is None else Reducer()
    kept = np.zeros(0, dtype=bool) if keep is None else keep
    built = {
        instance: build_period(study, instance, timed, reducer, kept)
        for instance in dict.fromkeys(study.periods)
    }
    periods = [built[instance] for instance in study.periods]
    whole, starts = side_by_side([period.program for period in periods])

    def by_period(name: str) -> Indices:
        return np.array([getattr(p, name) + k for p, k in zip(periods, starts, strict=True)])

    builder = Builder(whole)
    _add_stores(builder, study, by_period("drawn"))
    _add_switching(builder, study, timed, by_period("on"))
    if study.objective == "g2":
        _add_lift_changes(builder, study, by_period("lift"))
    return StorageModel(study, builder.build(), periods, starts)


def _add_stores(builder: Builder, study: Study, drawn: Indices) -> None:
    stores, scale = study.storage.stores, Scale.of(study.periods[0])
    unit = scale.flow * study.step  # of mass: a period at unit flow
    nothing = np.zeros(drawn.shape)
    price = stores.withdrawal_cost * unit * (study.objective == "g1")
    injection = builder.variables("injection", nothing, stores.injection_max / scale.flow)
    withdrawal = builder.variables("withdrawal", nothing, stores.withdrawal_max / scale.flow, price)
    low, high = (
        np.vstack([stores.level_start, nothing[1:] + limit, stores.final_level]) / unit
        for limit in (stores.level_min, stores.level_max)
    )
    level = builder.variables("level", low, high)
    builder.equal("store_flow", [(1, drawn), (1, injection), (-1, withdrawal)])
    gained: list[Term] = [
        (stores.injection_efficiency, injection),
        (-1 / stores.withdrawal_efficiency, withdrawal),
    ]
    builder.equal("store_level", [(1, level[:-1]), *gained, (-1, level[1:])])


def _add_switching(builder: Builder, study: Study, timed: Timed, on: Indices) -> None:
    """Minimum times by sums of starts and stops, which is the hull of the paper's rows (4)."""
    cost = np.zeros(on.shape)
    if study.objective == "g1":
        cost[:, : len(study.storage.compressors)] = study.storage.compressors.startup_cost
    start = builder.variables("start", 0.0, 1.0, cost)
    stop = builder.variables("stop", np.zeros(on.shape), 1.0)
    before = np.zeros(on.shape)
    before[0] = timed.initially_on
    rows = builder.equal("switching", [(1, on), (-1, start), (1, stop)], before)
    builder.add(rows[1:], (-1, on[:-1]))
    for name, event, length, sign, limit in (
        ("min_up", start, timed.up, -1, 0),
        ("min_down", stop, timed.down, 1, 1),
    ):
        rows = builder.rows(name, -np.inf, [(sign, on)], limit)
        for lag in range(length.max(initial=0)):
            builder.add(rows[lag:, lag < length], (1, event[: len(on) - lag, lag < length]))


def _add_lift_changes(builder: Builder, study: Study, lift: Indices) -> None:
    change: list[Term] = [(1, lift[1:]), (-1, lift[:-1])]
    add_absolute_cost(builder, "lift_change", change, study.storage.change_weight)
