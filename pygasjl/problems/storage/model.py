"""Multi-period operation: periods side by side, tied by store levels and switching times."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.clock import Clock
from pygasjl.model.circuit.physics import Scale
from pygasjl.model.elements.stores import StoreFlows, add_stores
from pygasjl.model.elements.timed import Timed
from pygasjl.model.reduction.reduce import Reducer
from pygasjl.network.storage_study import Study
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.compression import Compression
from pygasjl.optimise.program.parts import SHARED, side_by_side
from pygasjl.optimise.program.program import Program
from pygasjl.problems.storage.period import Period, add_absolute_cost, build_period
from pygasjl.results.table import ResultTable


@dataclass(frozen=True, eq=False)
class StorageModel:
    study: Study
    program: Program
    periods: list[Period]
    starts: Indices  # where the variables of each period begin
    stores: StoreFlows
    started: Indices  # by period and compressor

    @property
    def period_of(self) -> Indices:
        """By variable; `SHARED` for those that tie the periods together."""
        owner = np.repeat(np.arange(len(self.periods)), [p.program.size for p in self.periods])
        owner = np.append(owner, np.full(self.program.size - len(owner), SHARED))
        rates = np.array([self.stores.injection, self.stores.withdrawal])
        owner[rates] = np.arange(len(self.periods))[:, None]
        return owner

    @property
    def compression(self) -> Compression:
        first, *rest = (
            period.machines.law.shifted(start)
            for period, start in zip(self.periods, self.starts, strict=True)
        )
        return first.joined(*rest)

    def tables(self, x: Floats) -> dict[str, ResultTable]:
        storage = self.study.storage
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
        compressors = tables["compressors"].with_columns(started=x[self.started].T > 0.5)
        return {**tables, "compressors": compressors, "stores": self.stores.table(x)}


def build_storage(
    study: Study, keep: Mask | None = None, clock: Clock | None = None, is_loose: bool = False
) -> StorageModel:
    """With `keep`, each period is reduced but for these arcs. Raises `Infeasible` on proof.

    If `is_loose`, the ranges of flows leave room for more demand.
    """
    timed, reducer = Timed.of(study), None if keep is None else Reducer()
    kept = np.zeros(0, dtype=bool) if keep is None else keep
    built, clock = {}, clock or Clock()
    for instance in dict.fromkeys(study.periods):
        clock.check()
        built[instance] = build_period(study, instance, timed, reducer, kept, is_loose)
    periods = [built[instance] for instance in study.periods]
    whole, starts = side_by_side([period.program for period in periods])

    def by_period(name: str) -> Indices:
        return np.array([getattr(p, name) + k for p, k in zip(periods, starts, strict=True)])

    builder = Builder(whole)
    priced = study.objective == "g1"
    stores = add_stores(builder, study, Scale.of(study.gas), priced)
    net: list[Term] = [(1, stores.injection), (-1, stores.withdrawal)]
    builder.equal("store_flow", [(1, by_period("drawn")), *net])
    started = timed.add_times(builder, by_period("on"), priced)
    if study.objective == "g2":
        _add_lift_changes(builder, study, by_period("lift"))
    return StorageModel(study, builder.build(), periods, starts, stores, started)


def _add_lift_changes(builder: Builder, study: Study, lift: Indices) -> None:
    change: list[Term] = [(1, lift[1:]), (-1, lift[:-1])]
    add_absolute_cost(builder, "lift_change", change, study.storage.change_weight)
