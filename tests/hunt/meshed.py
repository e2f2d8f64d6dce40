"""A large meshed network with stations, whose limits are drawn around a simulated point.

The layout, the loads and each station's change of pressure come first. Which stations are then
compressors, and which control valves, follows from the direction of their flows.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.sparse.linalg import spsolve
from scipy.spatial import Delaunay

SOUND, FRICTION, BAR = 350.0, 0.01, 1e5
_SPACING, _LOWEST, _HIGHEST = 12e3, 40 * BAR, 75 * BAR
_SI = {"pressure": "Pa", "length": "m", "diameter": "m", "flow": "kg/s", "speed": "m/s"}


def _layout(rng, size):
    """Pairs of neighbours: a spanning tree, and then those that close loops."""
    place = rng.uniform(0, _SPACING * size**0.5, (size, 2))
    corners = Delaunay(place).simplices
    pairs = np.unique(
        np.sort([corners, np.roll(corners, 1, axis=1)], axis=0).reshape(2, -1), axis=1
    )
    length = np.linalg.norm(place[pairs[0]] - place[pairs[1]], axis=1) + 500
    tree = minimum_spanning_tree(sparse.csr_array((length, tuple(pairs)), (size, size)))
    in_tree = np.asarray(tree.tocsr()[pairs[0], pairs[1]]).ravel() > 0
    near = np.flatnonzero(~in_tree & (length < 3 * _SPACING))
    loops = rng.choice(near, int(size * rng.uniform(0.08, 0.3)), replace=False)
    chosen = np.append(np.flatnonzero(in_tree), loops)
    return pairs[:, chosen], length[chosen]


def _resistance(length, diameter):
    """In the fall of the squared pressure."""
    return FRICTION * length * SOUND**2 / (diameter * (np.pi * diameter**2 / 4) ** 2)


def _simulated(pairs, resistance, lift, entering):
    """Flows and squared pressures with `tail + lift - head = resistance f|f|`, by Newton."""
    count, rows = len(resistance), np.tile(np.arange(len(resistance)), 2)
    signs = np.repeat([1.0, -1.0], count)
    across = sparse.csc_array((signs, (rows, pairs.ravel())), (count, len(entering)))[:, 1:]
    flow = np.ones(count)
    for _ in range(200):
        ease = 1 / (2 * resistance * (np.abs(flow) + 1e-4))
        base = flow + ease * (lift - resistance * flow * np.abs(flow))
        matrix = sparse.csc_array(across.T @ sparse.diags_array(ease) @ across)
        level = spsolve(matrix, entering[1:] - across.T @ base)
        flow, before = base + ease * (across @ level), flow
        if np.abs(flow - before).max() < 1e-6:
            break
    return flow, np.append(0.0, level)


def meshed(seed, size):
    """The case's document, and the cost of its planted point."""
    rng = np.random.default_rng(seed)
    share = rng.uniform(0.04, 0.1)  # of the nodes, those that lie behind a switch
    count = int(size / (1 + share))
    pairs, length = _layout(rng, count)
    entering = -rng.lognormal(0, 1, count) * (rng.random(count) < 0.4)
    sources = rng.choice(count, max(3, count // 60), replace=False)
    entering[sources] = 0
    entering[sources] = -entering.sum() * rng.dirichlet(np.full(len(sources), 2))

    # Pipes are sized for their flows, and stations stand where much gas passes.
    diameter, lift = np.full(len(length), 0.5), np.zeros(len(length))
    flow, _ = _simulated(pairs, _resistance(length, diameter), lift, entering)
    diameter = (0.12 * np.abs(flow) ** 0.38 * rng.uniform(0.8, 1.3, len(flow))).clip(0.2, 1.4)
    resistance, weight = _resistance(length, diameter), np.abs(flow) + 1
    switches = rng.choice(len(flow), size - count, replace=False, p=weight / weight.sum())
    state = rng.choice(["active", "open", "closed"], len(switches), p=(0.5, 0.25, 0.25))
    state[(state == "closed") & (switches < count - 1)] = "open"  # the tree stays whole
    used = ~np.isin(np.arange(len(flow)), switches[state == "closed"])
    flow[used], level = _simulated(pairs[:, used], resistance[used], lift[used], entering)
    active = switches[state == "active"]
    strength = rng.uniform(0.05, 0.4, len(active)) * rng.choice([1, 1, -1], len(active))
    lift[active] = np.sign(flow[active]) * strength * np.ptp(level)
    flow[used], level = _simulated(pairs[:, used], resistance[used], lift[used], entering)
    flow[~used] = 0
    behind = level[pairs[1, switches]] + (resistance * flow * np.abs(flow))[switches]
    level = np.append(level, behind)
    growth = (_HIGHEST**2 - _LOWEST**2) / np.ptp(level)
    pressure = np.sqrt(_LOWEST**2 + growth * (level - level.min()))
    flow, entering = flow * growth**0.5, entering * growth**0.5

    document = {"format": "pygasjl-case", "version": 1, "name": "meshed", "units": _SI}
    document |= {"gas": {"sound_speed": SOUND, "eos": "ideal"}}
    document["nodes"] = _nodes(rng, pressure, entering)
    tails, start = pairs[0, switches], pairs[0].copy()
    start[switches] = np.arange(count, size)
    document["pipes"] = [
        _arc(f"p{k}", start[k], pairs[1, k])
        | {"length": length[k], "diameter": diameter[k], "friction": FRICTION}
        for k in range(len(flow))
    ]
    for k, tail, how in zip(switches, tails, state, strict=True):
        ends = [tail, start[k]][:: 1 if flow[k] > 0 else -1]
        table, row = _switch(rng, how, *pressure[ends])
        document.setdefault(table, []).append(_arc(f"s{k}", *ends) | row)
    return document, _add_market(rng, document, entering)


def _arc(name, tail, head):
    return {"id": name, "from": f"n{tail}", "to": f"n{head}"}


def _nodes(rng, pressure, entering):
    """Entries, and some other nodes, keep within a few bar of the point."""
    count, room = len(pressure), rng.choice([2, 5, 10]) * BAR
    is_held = rng.random(count) < rng.choice([0.1, 0.3, 1])
    is_held[np.flatnonzero(entering > 0)] = True
    below, above = np.where(is_held, room * rng.uniform(0.2, 1, (2, count)), np.inf)
    low, high = (pressure - below).clip(min=30 * BAR), (pressure + above).clip(max=80 * BAR)
    return [{"id": f"n{k}", "pressure_min": low[k], "pressure_max": high[k]} for k in range(count)]


def _switch(rng, state, inlet, outlet):
    if state == "active":
        table = "compressors" if outlet > inlet else "control_valves"
    else:
        table = rng.choice(["valves", "valves", "compressors", "control_valves"])
    row = {} if table == "valves" else {"bypass": bool(state == "open" or rng.random() < 0.6)}
    ratio = outlet / inlet if state == "active" else 1.0
    if table == "compressors":
        row["ratio_max"] = ratio + rng.uniform(0.02, 0.3)
        row["ratio_min"] = max(1.0, ratio - rng.uniform(0.01, 0.3))
    return str(table), row


def _add_market(rng, document, entering):
    """Half of the cases have fixed entries; the others a market among them."""
    swing = rng.choice([0, 0.3])
    given, taken = np.flatnonzero(entering > 0), np.flatnonzero(entering < 0)
    costs = rng.uniform(1, 5, len(given)).round(1)
    document["supplies"] = [
        {"id": f"in{k}", "node": f"n{k}", "cost": cost}
        | {"flow_min": entering[k] * (1 - swing), "flow_max": entering[k] * (1 + swing)}
        for k, cost in zip(given, costs, strict=True)
    ]
    document["demands"] = [{"id": f"out{k}", "node": f"n{k}", "flow": -entering[k]} for k in taken]
    return float(costs @ entering[given])
