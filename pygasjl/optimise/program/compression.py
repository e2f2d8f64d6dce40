"""A compound law: the work of a machine that raises one variable to another."""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices
from pygasjl.optimise.program.bivariate import Product
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Power
from pygasjl.rounding import conflicts

PERCENT = 100.0  # keeps the work as large as the flow
LAWS = ("compression_ratio", "compression_lift", "compression_work")


@dataclass(frozen=True, eq=False)
class Compression(Columns):
    """While `on`: `work = PERCENT flow (ratio^exponent - 1)`. Otherwise flow and work are 0.

    The ratio, at least 1, is discharge `outlet + loss_out` over suction `inlet - loss_in`.
    Of the rows with one `unit`, such as the two directions of a machine, at most one is on.
    """

    unit: Indices
    on: Indices
    inlet: Indices
    outlet: Indices
    flow: Indices
    work: Indices
    loss_in: Floats
    loss_out: Floats
    suction_min: Floats  # positive
    discharge_max: Floats
    ratio_min: Floats
    ratio_max: Floats
    exponent: Floats

    def shifted(self, start: int) -> "Compression":
        """For a program whose variables now begin at `start`."""
        moved = ("unit", "on", "inlet", "outlet", "flow", "work")
        return replace(self, **{name: getattr(self, name) + start for name in moved})

    def boxes(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The ranges of suction and discharge while on; a lower end above an upper one: never."""
        suction = np.array([lower[self.inlet], upper[self.inlet]]) - self.loss_in
        discharge = np.array([lower[self.outlet], upper[self.outlet]]) + self.loss_out
        suction[0] = np.max([suction[0], self.suction_min, discharge[0] / self.ratio_max], axis=0)
        discharge[1] = np.minimum(discharge[1], self.discharge_max)
        suction[1] = np.minimum(suction[1], discharge[1] / self.ratio_min)
        discharge[0] = np.maximum(discharge[0], suction[0] * self.ratio_min)
        discharge[1] = np.minimum(discharge[1], suction[1] * self.ratio_max)
        return suction, discharge


def add_compression(builder: Builder, law: Compression) -> Indices:
    """States the law by products and powers. Returns the ratios, which are free while off."""
    inlets, outlets = law.boxes(builder.lower, builder.upper)
    able = ~conflicts(inlets[0], inlets[1]) & ~conflicts(outlets[0], outlets[1])
    inlets = np.sort(np.where(able, inlets, 1.0), axis=0)
    outlets = np.sort(np.where(able, outlets, law.ratio_min), axis=0)
    ratios = np.clip(outlets / inlets[::-1], law.ratio_min, law.ratio_max)
    lifts = ratios**law.exponent

    suction = builder.variables("compression_suction", inlets[0], inlets[1])
    discharge = builder.variables("compression_discharge", outlets[0], outlets[1])
    ratio = builder.variables("compression_ratio", ratios[0], ratios[1])
    lift = builder.variables("compression_lift", lifts[0], lifts[1])
    boost = builder.variables("compression_boost", *(PERCENT * (lifts - 1)))
    builder.equal("compression_boost", [(PERCENT, lift), (-1, boost)], PERCENT)
    builder.equal("compression_never", [(1, law.on[~able])])
    builder.rows("compression_flow", 0, [(builder.upper[law.flow], law.on), (-1, law.flow)], np.inf)
    for name, loss, high, low in (
        ("inlet", law.loss_in, law.inlet, suction),
        ("outlet", law.loss_out, discharge, law.outlet),
    ):
        builder.implies(f"compression_{name}", law.on, loss, [(1, high), (-1, low)], loss)
    laws = (
        Product.of(discharge, ratio, suction),
        Power.of(lift, ratio, exponent=law.exponent),
        Product.of(law.work, law.flow, boost),
    )
    for name, each in zip(LAWS, laws, strict=True):
        builder.law(name, each)
    return ratio
