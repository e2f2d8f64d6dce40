"""Small cases for tests, in bar, km, mm and kg/s."""

import math
import random

import pandas as pd

import pygasjl

UNITS = {"pressure": "bar", "length": "km", "diameter": "mm", "roughness": "mm"}
IDEAL = {"eos": "ideal", "sound_speed": 350.0}


def case(gas=IDEAL, **tables):
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    return pygasjl.from_frames(gas=gas, units=UNITS, **frames)


def node(name, low=30, high=70, **more):
    return {"id": name, "pressure_min": low, "pressure_max": high, **more}


def arc(name, start, end, **more):
    return {"id": name, "from": start, "to": end, **more}


def pipe(name, start, end, length=50, diameter=500, **more):
    return arc(name, start, end, length=length, diameter=diameter, friction=0.01, **more)


def supply(at, most, cost=1.0):
    return {"id": f"in_{at}", "node": at, "flow_max": most, "cost": cost}


def demand(at, flow):
    return {"id": f"out_{at}", "node": at, "flow": flow}


def weymouth(length=50, diameter=500):
    """`w` in `p_from^2 - p_to^2 = w f|f|` for `pipe` and the ideal gas, in Pa and kg/s."""
    metres = diameter / 1e3
    return 0.01 * length * 1e3 * 350.0**2 / (metres * (math.pi * metres**2 / 4) ** 2)


def random_case(seed, size=8):
    """A connected network with every kind of element; often congested, sometimes infeasible."""
    rng = random.Random(seed)
    hilly = rng.random() < 0.3
    names = [f"n{k}" for k in range(size)]
    tables = {
        "nodes": [
            node(
                n,
                rng.choice([20, 30, 40]),
                rng.choice([50, 60, 70]),
                height=hilly * rng.randint(0, 300),
            )
            for n in names
        ]
    }
    ends = [rng.sample([names[k], rng.choice(names[max(0, k - 2) : k])], 2) for k in range(1, size)]
    ends += [rng.sample(names, 2) for _ in range(rng.randint(1, 3))]
    for number, pair in enumerate(ends):
        kind, row = _random_arc(rng, f"a{number}", *pair)
        tables.setdefault(kind, []).append(row)
    switches = [row["id"] for kind in ("valves", "compressors") for row in tables.get(kind, ())]
    if switches and rng.random() < 0.5:
        tables["decision_groups"] = [
            {
                "group": "g",
                "decision": f"d{decision}",
                "arc": name,
                "state": rng.choice(["open", "open", "closed"]),
                "direction": rng.choice(["any", "any", "forward", "backward"]),
            }
            for decision in range(rng.randint(1, 3))
            for name in switches[:2]
        ]
    rng.shuffle(names)
    tables["supplies"] = [
        supply(n, rng.uniform(40, 150), cost) for cost, n in enumerate(names[:3], 1)
    ]
    tables["demands"] = [demand(n, rng.uniform(-5, 45)) for n in names[2 : size - 2]]
    return case(gas=rng.choice([IDEAL, {"eos": "cnga"}]), **tables)


def _random_arc(rng, name, start, end):
    def station():
        extras = [{}, {"loss_in": 0.5, "loss_out": 1}, {"drag_in": 40, "diameter_in": 400}]
        extras += [{"inlet_min": 35, "outlet_max": 55}, {"reverse": "mirrored"}]
        return {"bypass": rng.random() < 0.7, **rng.choice(extras)}

    roll = rng.random()
    if roll < 0.55:
        return "pipes", pipe(name, start, end, rng.uniform(10, 120), rng.choice([350, 500, 600]))
    kind, more = rng.choice(
        [
            ("short_pipes", rng.choice([{}, {"flow_min": -20, "flow_max": 30}])),
            ("resistors", {"drag": 60, "diameter": 400}),
            ("loss_resistors", {"pressure_loss": 1.5}),
            ("valves", rng.choice([{}, {"differential_max": 8}])),
            ("control_valves", {"differential_min": rng.choice([0, 3]), **station()}),
            ("compressors", {"ratio_max": 1.3, **station()}),
        ]
    )
    return kind, arc(name, start, end, **more)
