"""Cases of each problem with a known point, and so a cost that no bound may exceed."""

import random
from typing import NamedTuple

import numpy as np

from hunt.network import Drawing, mean_pressure

STEP = 3600.0
_SI = {"pressure": "Pa", "length": "m", "diameter": "m", "height": "m", "flow": "kg/s"}
_SI |= {"speed": "m/s", "mass": "kg", "time": "s", "power": "W", "ramp": "W/s", "angle": "rad"}


class Planted(NamedTuple):
    document: dict
    cost: float
    cost_size: float  # of the terms that add up to the cost
    drawing: Drawing


class _Market:
    """Supplies and demands that take up given injections."""

    def __init__(self, drawing):
        self.drawing, self.rng = drawing, drawing.rng
        self.currency = self.rng.choice([1, 1, 1, 1e-6, 1e3])
        self.tables = {"supplies": [], "demands": []}
        self.horizon = {"periods": drawing.periods, "profiles": {}, "supplies": {}, "demands": {}}
        self.terms = []

    def price(self, low=1, high=6):
        return self.currency * round(self.rng.uniform(low, high), 1)

    def take_up(self, entering):
        drawing, rng = self.drawing, self.rng
        is_rigid = {zone: rng.random() < 0.25 for zone in drawing.zone}
        for node, series in enumerate(entering):
            if drawing.is_decimal and drawing.problem in ("steady", "expansion"):
                series = np.array([drawing.short(value) for value in series])
            rigid = is_rigid[drawing.zone[node]]
            rival = not rigid and rng.random() < 0.2
            if series.max() > 0 or rival:
                self._add("supplies", node, series.clip(min=0), not rigid and rng.random() < 0.7)
            if series.min() < 0:
                self._add("demands", node, (-series).clip(min=0), not rigid and rng.random() < 0.2)

    def _add(self, table, node, flows, is_free):
        drawing, rng, name = self.drawing, self.rng, f"{table[0]}{node}"
        row = {"id": name, "node": f"n{node}"}
        price = self.price(-2 if rng.random() < 0.1 and drawing.problem != "storage" else 1)
        if is_free:
            row["flow_min"] = (
                rng.choice([0.0, flows.min()])
                if table == "supplies"
                else max(0.0, flows.min() - drawing.room(flows.min()))
            )
            row["flow_max"] = flows.max() + 2 * drawing.room(drawing.flow_size)
            if table == "supplies" and rng.random() < 0.15:
                row["flow_max"] = rng.choice(["inf", 9999999999, 1e12, 1e20])
        elif drawing.periods == 1:
            row["flow"] = flows[0]
        else:
            row["flow"] = flows.max() or 1.0
            self.horizon["profiles"][name], self.horizon[table][name] = flows / row["flow"], name
        if table == "supplies" or is_free:
            row["cost" if table == "supplies" else "value"] = price
            self.terms += list((price if table == "supplies" else -price) * flows)
        self.tables[table].append(row)

    def planted(self, **sections):
        drawing = self.drawing
        document = {"format": "pygasjl-case", "version": 1, "name": "hunt", "units": _SI}
        document |= {"gas": drawing.gas, "nodes": drawing.nodes, **self.tables}
        for arc in drawing.arcs:
            document.setdefault(arc.table, []).append(arc.row)
        document |= {"decision_groups": drawing.decision_groups(), **sections}
        if drawing.problem in ("storage", "dispatch"):
            document["horizon"] = {key: value for key, value in self.horizon.items() if value}
        size = sum(map(abs, self.terms)) + self.currency * drawing.flow_size
        return Planted(document, sum(self.terms), size, drawing)


def _steady(drawing, market):
    market.take_up(drawing.injections())
    return market.planted()


def _expansion(drawing, market):
    """Some arcs in use are yet to be built, and rivals to them are on offer."""
    rng = drawing.rng
    market.take_up(drawing.injections())
    market.terms, rivals = [], {}
    for arc in rng.sample(drawing.arcs, min(len(drawing.arcs), rng.randint(1, 3))):
        arc.row |= {"build_cost": market.price(1, 30), "choice": rng.choice([None, arc.row["id"]])}
        market.terms += [arc.row["build_cost"]] * (arc.state[0] != "closed")
    for number in range(rng.randint(0, 3)):
        model = rng.choice(drawing.arcs)
        row = model.row | {"id": f"rival{number}", "build_cost": market.price(1, 30)}
        if rng.random() < 0.4:
            row["from"], row["to"] = (f"n{k}" for k in rng.sample(range(drawing.size), 2))
        if "diameter" in row:
            row["diameter"] *= rng.choice([1, 0.8, 1.2])
        rivals.setdefault(model.table, []).append(row)
    planted = market.planted()
    for table, rows in rivals.items():
        planted.document[table] += rows
    return planted._replace(cost_size=planted.cost_size + market.currency)


def _storage(drawing, market):
    rng, entering, stores, compressors = drawing.rng, drawing.injections(), [], []
    for arc in drawing.arcs:
        if arc.table == "compressors":
            on = np.array([state == "active" for state in arc.state])
            row = {"id": arc.row["id"], "fuel_factor": 0.04, "exponent": 0.23}
            row |= {"fuel_cost": market.price() / STEP, "initially_on": rng.random() < 0.5}
            row["startup_cost"] = rng.choice([0, market.price() * drawing.flow_size / 10])
            changes = np.diff(on.astype(int), prepend=row["initially_on"])
            row["min_up"] = row["min_down"] = STEP * np.diff(np.flatnonzero(changes)).min(initial=2)
            fuel = 0.04 * arc.flow * (arc.ratio**0.23 - 1) * on if on.any() else 0 * arc.flow
            entering[arc.start] += fuel
            market.terms += [
                row["fuel_cost"] * STEP * fuel.sum(),
                row["startup_cost"] * (changes > 0).sum(),
            ]
            compressors.append(row)
    for number in range(rng.randint(0, 2)):
        node, efficiency = rng.randrange(drawing.size), rng.choice([1.0, 0.95])
        drawn = np.array(
            [rng.choice([-0.3, 0, 0.3]) * drawing.some_flow() for _ in range(drawing.periods)]
        )
        gained = (
            STEP
            * np.append(0, np.where(drawn > 0, -drawn / efficiency, -drawn * efficiency)).cumsum()
        )
        level = gained - gained.min() + drawing.room(STEP * drawing.flow_size)
        row = {
            "id": f"store{number}",
            "node": f"n{node}",
            "withdrawal_cost": market.price() / STEP / 10,
        }
        row |= {"level_start": level[0], "level_end": level[-1]}
        row["level_max"] = level.max() + drawing.room(STEP * drawing.flow_size)
        row["injection_max"] = max(0, -drawn.min()) + drawing.room(drawing.flow_size)
        row["withdrawal_max"] = max(0, drawn.max()) + drawing.room(drawing.flow_size)
        stores.append(
            row | dict.fromkeys(("injection_efficiency", "withdrawal_efficiency"), efficiency)
        )
        entering[node] -= drawn
        market.terms.append(row["withdrawal_cost"] * STEP * drawn.clip(min=0).sum())
    market.take_up(entering)
    return market.planted(storage={"stores": stores, "compressors": compressors})


def _dispatch(drawing, market):
    entering, stations = drawing.injections(), []
    for arc in drawing.arcs:
        row = arc.row
        if arc.table == "pipes":
            per_pascal = (
                row["length"] * np.pi * row["diameter"] ** 2 / 4 * drawing.density_per_pascal(arc)
            )
            held = per_pascal * mean_pressure(
                drawing.pressure[arc.start], drawing.pressure[arc.end]
            )
            half_packed = (held - np.roll(held, 1)) / STEP / 2
            entering[[arc.start, arc.end]] += half_packed
            if "flow_min" in row:  # they hold at both ends
                row["flow_min"] = min(row["flow_min"], *(arc.flow - abs(half_packed)))
                row["flow_max"] = max(row["flow_max"], *(arc.flow + abs(half_packed)))
        elif arc.table == "compressors" and "active" in arc.state:
            stations.append({"id": row["id"], "fuel_share": drawing.rng.choice([0, 0.01, 0.2])})
            entering[arc.start] += stations[-1]["fuel_share"] * arc.flow
    sections = {"power": _grid(drawing, market, entering)} if drawing.rng.random() < 0.7 else {}
    market.take_up(entering)
    return market.planted(operation={"stations": stations}, **sections)


def _grid(drawing, market, entering):
    """Angles come first. Adds the fuel of the gas-fired units to `entering`."""
    rng, count = drawing.rng, drawing.rng.randint(1, 3)
    base = 1e8 * drawing.flow_size / 30
    angle = np.array(
        [[rng.uniform(-0.05, 0.05) for _ in range(drawing.periods)] for _ in range(count)]
    )
    sent, grid = np.zeros(angle.shape), {"base": base, "lines": [], "generators": [], "loads": []}
    grid["buses"] = [{"id": f"b{k}"} for k in range(count)]
    for a, b in [(0, 1), (1, 2), (2, 0)][: rng.choice([count - 1, 3 if count == 3 else count - 1])]:
        line = {"id": f"l{a}", "from": f"b{a}", "to": f"b{b}", "reactance": rng.uniform(0.05, 0.2)}
        line["resistance"] = rng.choice([0, 0.01])
        admittance, turn = (
            base / complex(line["resistance"], line["reactance"]),
            angle[a] - angle[b],
        )
        through, half_loss = -admittance.imag * turn, admittance.real * turn**2 / 2
        sent[a] += through + half_loss
        sent[b] += half_loss - through
        grid["lines"].append(
            line | {"limit": (abs(through) + half_loss).max() + drawing.room(base)}
        )
    for bus, leaving in enumerate(sent):
        load = np.array([base * rng.uniform(0.2, 1) for _ in leaving]) - leaving.clip(max=0)
        market.horizon["profiles"][f"load{bus}"] = load / base
        grid["loads"].append({"bus": f"b{bus}", "power": base, "profile": f"load{bus}"})
        power, per_mwh = load + leaving, market.price() * drawing.flow_size / (base / 1e6)
        unit = {"id": f"g{bus}", "bus": f"b{bus}", "power_max": power.max() + drawing.room(base)}
        unit |= {"cost": per_mwh, "cost_quadratic": rng.choice([0, per_mwh / (base / 1e6)])}
        unit |= {"power_min": rng.choice([0, power.min() / 2]), "committable": rng.random() < 0.3}
        if rng.random() < 0.4:
            change = abs(np.diff(power)).max(initial=0) + drawing.room(base)
            unit |= dict.fromkeys(("ramp_up", "ramp_down"), change / STEP)
        if rng.random() < 0.5:
            node, rate = rng.randrange(drawing.size), 0.2 * drawing.flow_size / base
            unit |= {"gas_node": f"n{node}", "fuel_rate": f"{rate!r} kg/J"}
            entering[node] += rate * power
        market.terms += list(
            unit["cost"] * power / 1e6 + unit["cost_quadratic"] * (power / 1e6) ** 2
        )
        grid["generators"].append(unit)
        if rng.random() < 0.4:  # it stays off in the planted schedule
            rival = {"id": f"r{bus}", "bus": f"b{bus}", "power_min": 0.1 * base, "power_max": base}
            grid["generators"].append(rival | {"cost": per_mwh / 2, "committable": True})
    return grid


_PLANTERS = {"steady": _steady, "expansion": _expansion, "storage": _storage, "dispatch": _dispatch}
PROBLEMS = tuple(_PLANTERS)


def plant(problem, seed, small=False):
    rng = random.Random(f"{problem} {seed}")
    over_time = problem in ("storage", "dispatch")
    periods = rng.randint(1, 2 if small else 3) if over_time else 1
    size = rng.randint(3, 5 if small or over_time else 8 if problem == "expansion" else 12)
    drawing = Drawing(rng, problem, periods, size)
    return _PLANTERS[problem](drawing, _Market(drawing))
