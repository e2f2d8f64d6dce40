"""Small expansion cases, and their optimum by trying every plan with the steady solve."""

import itertools
import math
import random

from networks import IDEAL, _random_arc, case, demand, node, pipe, supply

import pygasjl


def random_tables(seed, size=6):
    """A network of every kind of element, with loops, new links, choices and new switches."""
    rng = random.Random(seed)
    names, hilly = [f"n{k}" for k in range(size)], rng.random() < 0.3
    nodes = [
        node(n, rng.choice([25, 35, 45]), rng.choice([55, 70]), height=hilly * rng.randint(0, 300))
        for n in names
    ]
    ends = [rng.sample([names[k], rng.choice(names[max(0, k - 2) : k])], 2) for k in range(1, size)]
    ends += [rng.sample(names, 2) for _ in range(rng.randint(0, 2))]

    def thin_pipe(name, pair):
        return "pipes", pipe(name, *pair, rng.uniform(30, 120), rng.choice([350, 400, 500]))

    def any_arc(name, pair, pipe_share):
        return thin_pipe(name, pair) if rng.random() < pipe_share else _random_arc(rng, name, *pair)

    arcs = [any_arc(f"a{k}", pair, 0.6) for k, pair in enumerate(ends)]
    offered = [arcs.pop(rng.randrange(len(arcs)))] if rng.random() < 0.3 else []
    while len(offered) < 5:
        pair = rng.sample(rng.choice(ends) if rng.random() < 0.6 else names, 2)
        offered.append(any_arc(f"c{len(offered)}", pair, 0.3))
    for kind, row in offered:
        row |= {"build_cost": rng.randint(1, 30), "choice": rng.choice([None, None, "either"])}
        if kind == "pipes":
            row |= rng.choice([{}, {}, {"pressure_max": 52}, {"flow_min": 4}, {"flow_max": 15}])
    if rng.random() < 0.3:
        kind, row = offered[-1]
        offered[0] = kind, row | {"id": "twin"}
    rng.shuffle(names)
    tables = {
        "gas": rng.choice([IDEAL, {"eos": "cnga"}]),
        "nodes": nodes,
        "supplies": [supply(n, 150) for n in names[: rng.randint(1, 2)]],
        "demands": [demand(n, rng.uniform(5, 45)) for n in names[2:5]],
    }
    return tables, arcs, offered


def assembled(tables, arcs):
    by_kind = {kind: [row for k, row in arcs if k == kind] for kind, _ in arcs}
    return case(**tables, **by_kind)


def cheapest_by_trial(tables, arcs, offered):
    """Infinite if no plan can be operated."""
    plans = [p for n in range(len(offered) + 1) for p in itertools.combinations(offered, n)]
    for plan in sorted(plans, key=_cost):
        if sum(row["choice"] is not None for _, row in plan) > 1:
            continue
        built = [(kind, row | {"build_cost": None, "choice": None}) for kind, row in plan]
        status = pygasjl.solve(assembled(tables, arcs + built), gap=0.99).status
        assert status in ("optimal", "infeasible")
        if status == "optimal":
            return _cost(plan)
    return math.inf


def _cost(plan):
    return sum(row["build_cost"] for _, row in plan)
