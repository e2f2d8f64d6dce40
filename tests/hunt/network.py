"""A gas network drawn around a known operating point, in SI units.

Pressures and settings come first. Flows, constants and limits are then made to fit them, by
formulas that are written here a second time. Every series has a value for each period.
"""

import math
import random
from dataclasses import dataclass, field

import numpy as np

GRAVITY, SOUND = 9.80665, 350.0
DENSITY_LAWS = [(1.0, 0.0), (1.003, 3e-8)]  # b1 and b2
#: The band of pressures in Pa, the flow in kg/s, and a pipe's length, diameter and climb in m.
REGIMES = {
    "trunk": ((35e5, 75e5), 30.0, 40e3, 0.6, 300.0),
    "regional": ((4e5, 16e5), 1.0, 8e3, 0.2, 60.0),
    "street": ((102.5e3, 105e3), 0.003, 100.0, 0.05, 4.0),
}
_LOSSLESS = ("short_pipes", "valves", "bypass")


@dataclass
class Arc:
    table: str
    row: dict
    start: int
    end: int
    flow: np.ndarray = None
    state: list = None
    ratio: np.ndarray = None  # of a compressor's machine
    ends: np.ndarray = None  # its suction and discharge


@dataclass
class Drawing:
    """`problem` decides the physics, and leaves out what that problem does not take."""

    rng: random.Random
    problem: str
    periods: int
    size: int
    pressure: list = field(default_factory=list)
    height: list = field(default_factory=list)
    zone: list = field(default_factory=list)
    arcs: list = field(default_factory=list)

    def __post_init__(self):
        rng = self.rng
        regime = rng.choices(list(REGIMES), (8, 1, 1))[0]
        self.band, self.flow_size, self.length, self.diameter, climb = REGIMES[regime]
        self.span = self.band[1] - self.band[0]
        self.climb = climb * (rng.random() < 0.3)
        self.b1, self.b2 = rng.choice(DENSITY_LAWS)
        self.tightness = rng.choice([0.0, 0.0, 0.1, 0.3])  # the share of limits that just bind
        self.is_decimal = rng.random() < 0.7
        self._draw_layout()
        self.nodes = [self._node(k) for k in range(self.size)]
        self.middle = [(row["pressure_min"] + row["pressure_max"]) / 2 for row in self.nodes]
        for arc in self.arcs:
            self._fit(arc)

    @property
    def gas(self):
        law = {"b1": self.b1, "b2": self.b2} if self.b2 else {"eos": "ideal"}
        return {"sound_speed": SOUND, **law}

    def short(self, value):
        """With three digits of a typical flow, as people write them."""
        return (
            round(value, 1 - math.floor(math.log10(self.flow_size / 30) + 1e-9))
            if self.is_decimal
            else value
        )

    def some_flow(self):
        return self.short(self.flow_size * self.rng.uniform(0.1, 2))

    def room(self, size):
        """How far a limit stays from the point."""
        return 0.0 if self.rng.random() < self.tightness else size * self.rng.choice([0.02, 0.3, 1])

    def _series(self, first, swing):
        return first + swing * np.array(
            [0, *(self.rng.uniform(-1, 1) for _ in range(self.periods - 1))]
        )

    def _draw_layout(self):
        rng = self.rng
        self._add_node(self._series(rng.uniform(*self.band), 0.02 * self.span), 0.0, 0)
        kinds = ["pipes", "still", "resistors", "loss_resistors", "station", "shut", *_LOSSLESS]
        for new in range(1, self.size):
            old, kind = (
                rng.randrange(max(0, new - 3), new),
                rng.choices(kinds, (9, 1, 1, 1, 3, 2, 1, 1, 1))[0],
            )
            beside, height, zone = self.pressure[old], self.height[old], self.zone[old]
            step = (
                self.span * rng.uniform(0.02, 0.2) * (-1 if beside[0] > sum(self.band) / 2 else 1)
            )
            if kind == "shut":
                pressure, zone = self._series(rng.uniform(*self.band), 0.02 * self.span), new
            elif kind in ("pipes", "resistors", "station"):
                pressure = beside + self._series(
                    step, abs(step) * (0.3 if kind == "station" else 1.2)
                )
                height = rng.uniform(0, self.climb)
            else:
                pressure = beside + step * (kind == "loss_resistors")
            self._add_node(pressure, height, zone)
            self._add_arc(kind, old, new)
        for _ in range(rng.randint(0, 1 + self.size // 3)):
            a, b = rng.sample(range(self.size), 2)
            rise = self.pressure[b] - self.pressure[a]
            options = ["shut"]
            if self.zone[a] == self.zone[b] and not rise.any():
                options += [*_LOSSLESS, "still"] if self.height[a] == self.height[b] else _LOSSLESS
            elif self.zone[a] == self.zone[b]:
                one_way = abs(np.sign(rise).sum()) == self.periods
                options += ["pipes"] * 5 + ["station"] * int(one_way)
            self._add_arc(rng.choice(options), a, b)

    def _add_node(self, pressure, height, zone):
        self.pressure.append(pressure)
        self.height.append(height)
        self.zone.append(zone)

    def _add_arc(self, kind, a, b):
        rng = self.rng
        a, b = rng.sample([a, b], 2)
        states = {"shut": "closed", "bypass": "bypass", "station": "active", "valves": "open"}
        table = {
            "still": "pipes",
            "shut": rng.choice(["valves", "valves", "compressors", "control_valves"]),
            "bypass": rng.choice(["compressors", "control_valves"]),
            "station": "compressors"
            if self.pressure[b][0] > self.pressure[a][0]
            else "control_valves",
        }.get(kind, kind)
        row = {"id": f"a{len(self.arcs)}", "from": f"n{a}", "to": f"n{b}"}
        self.arcs.append(Arc(table, row, a, b, state=[states.get(kind)] * self.periods))

    def _node(self, k):
        low = max(self.pressure[k].min() - self.room(0.3 * self.span), 1e5)
        high = self.pressure[k].max() + self.room(0.3 * self.span)
        return {"id": f"n{k}", "pressure_min": low, "pressure_max": high, "height": self.height[k]}

    def potential(self, p):
        return self.b1 * p**2 / 2 + self.b2 * p**3 / 3

    def _pressure_of(self, potential):
        p = np.sqrt(2 * potential / self.b1)
        for _ in range(30):
            p = p - (self.potential(p) - potential) / (self.b1 * p + self.b2 * p**2)
        return p

    def density_per_pascal(self, arc):
        """Over time, a pipe has the density of the middle of its ends' limits."""
        return (
            self.b1 + self.b2 * mean_pressure(self.middle[arc.start], self.middle[arc.end])
        ) / SOUND**2

    def _push(self, arc):
        """`drag f|f| / A^2` in each period."""
        start, end = self.pressure[arc.start], self.pressure[arc.end]
        climb = (arc.table == "pipes") * (self.height[arc.end] - self.height[arc.start])
        if self.problem == "dispatch":
            density = self.density_per_pascal(arc)
            lean = 2 * GRAVITY * climb * density
            push = (start**2 - math.exp(lean) * end**2) * density
        else:
            q = np.mean(self.middle)
            lean = (
                GRAVITY
                * climb
                * (self.b1 * q + self.b2 * q * q) ** 2
                / self.potential(q)
                / SOUND**2
            )
            push = 2 * (self.potential(start) - math.exp(lean) * self.potential(end)) / SOUND**2
        return push / (math.expm1(lean) / lean if lean else 1.0)

    def _fit(self, arc):
        rng, row = self.rng, arc.row
        fall = self.pressure[arc.start] - self.pressure[arc.end]
        sizes = np.array([self.some_flow() * (rng.random() > 0.15) for _ in fall])
        if arc.table in ("pipes", "resistors"):
            self._fit_friction(arc)
        elif arc.table == "loss_resistors":
            arc.flow, row["pressure_loss"] = np.sign(fall) * sizes, abs(fall[0])
        elif arc.state[0] == "active":
            arc.flow = sizes
            self._fit_station(arc)
        else:
            arc.flow = sizes * rng.choice([-1, 1]) * (arc.state[0] != "closed")
            if arc.table == "valves" and rng.random() < 0.3:
                row["differential_max"] = abs(fall).max() + self.room(self.span)
            elif arc.table == "compressors":
                row["ratio_max"] = 1 + rng.uniform(0, 1) * self.span / self.band[1]
        if rng.random() < 0.25:
            row["flow_min"] = self.short(arc.flow.min() - 2 * self.room(self.flow_size))
            row["flow_max"] = self.short(arc.flow.max() + 2 * self.room(self.flow_size))
            row["flow_min"], row["flow_max"] = (
                min(row["flow_min"], *arc.flow),
                max(row["flow_max"], *arc.flow),
            )

    def _fit_friction(self, arc):
        rng, row, push = self.rng, arc.row, self._push(arc)
        row["diameter"] = self.diameter * rng.uniform(0.6, 1.5)
        area, first = math.pi * row["diameter"] ** 2 / 4, self.some_flow()
        drag = abs(push[0]) * (area / first) ** 2 if push[0] else 0.01 * self.length / self.diameter
        arc.flow = np.sign(push) * area * np.sqrt(np.abs(push) / drag)
        arc.flow[0] = np.sign(push[0]) * first
        if arc.table == "resistors":
            row["drag"] = drag
            return
        row["length"] = self.length * rng.uniform(0.3, 2)
        row["friction"] = drag * row["diameter"] / row["length"]
        if rng.random() < 0.1:
            highest = max(self.pressure[arc.start].max(), self.pressure[arc.end].max())
            row["pressure_max"] = highest + self.room(0.3 * self.span)

    def _fit_station(self, arc):
        rng, row = self.rng, arc.row
        inlet, outlet = self.pressure[arc.start], self.pressure[arc.end]
        suction, discharge, change = inlet, outlet, np.abs(inlet - outlet).min()
        if rng.random() < 0.25:
            area, largest = math.pi * self.diameter**2 / 4, max(arc.flow.max(), self.flow_size)
            drag = 0.2 * change * min(inlet.min(), outlet.min()) * (area / largest / SOUND) ** 2
            row |= {
                "drag_in": drag,
                "drag_out": drag,
                "diameter_in": self.diameter,
                "diameter_out": self.diameter,
            }
            lost = drag * (SOUND * arc.flow / area) ** 2 / 2
            suction = self._pressure_of(self.potential(inlet) - lost)
            discharge = self._pressure_of(self.potential(outlet) + lost)
        if rng.random() < 0.3:
            row |= {"loss_in": 0.1 * change, "loss_out": 0.05 * change}
            suction, discharge = suction - row["loss_in"], discharge + row["loss_out"]
        if arc.table == "compressors":
            arc.ratio, arc.ends = discharge / suction, np.array([suction, discharge])
            row["ratio_max"] = arc.ratio.max() + self.room(arc.ratio.max() - 1)
            if rng.random() < 0.4:
                row["ratio_min"] = max(1.0, arc.ratio.min() - self.room(arc.ratio.min() - 1))
        else:
            reduction = suction - discharge
            row["differential_min"] = max(0.0, reduction.min() - self.room(reduction.min()))
            row["differential_max"] = reduction.max() + self.room(self.span)
            if self.periods == 1 and rng.random() < 0.15:
                row["pressure_set"] = outlet[0]
        if rng.random() < 0.3:
            row["inlet_min"] = inlet.min() - self.room(0.2 * self.span)
            row["outlet_max"] = outlet.max() + self.room(0.2 * self.span)
        row["bypass"] = rng.random() < 0.6
        if self.periods > 1:
            arc.state = ["active" if flow or rng.random() < 0.3 else "closed" for flow in arc.flow]
        if "pressure_set" not in row and rng.random() < 0.25:
            row["reverse"] = "mirrored"
            if self.problem == "steady" and rng.random() < 0.5:  # it works against its arrow
                row["from"], row["to"] = row["to"], row["from"]
                arc.start, arc.end, arc.flow = arc.end, arc.start, -arc.flow

    def injections(self):
        """By node and period: what must enter for the arcs' flows to balance."""
        entering = np.zeros((self.size, self.periods))
        for arc in self.arcs:
            entering[arc.start] += arc.flow
            entering[arc.end] -= arc.flow
        return entering

    def decision_groups(self):
        """One of the decisions is the point's own."""
        rng = self.rng
        steady = [arc for arc in self.arcs if arc.state[0] and len(set(arc.state)) == 1]
        switches = [arc for arc in steady if "build_cost" not in arc.row][:3]
        if not switches or rng.random() < 0.7:
            return []

        def own(arc):
            way = "forward" if arc.flow.min() >= 0 else "backward" if arc.flow.max() <= 0 else "any"
            state = arc.state[0] if arc.state[0] == "closed" else rng.choice([arc.state[0], "open"])
            return f"{state} {rng.choice([way, 'any'])}"

        def other(_):
            return rng.choice(["open", "closed", "open forward", "open backward"])

        choices = [own, *[other] * rng.randint(0, 2)]
        rng.shuffle(choices)
        decisions = [
            {"id": f"d{k}", "settings": {arc.row["id"]: choose(arc) for arc in switches}}
            for k, choose in enumerate(choices)
        ]
        return [{"id": "group", "decisions": decisions}]


def mean_pressure(a, b):
    return 2 / 3 * (a + b - a * b / (a + b))
