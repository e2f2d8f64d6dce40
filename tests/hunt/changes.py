"""Changes to a case's document that leave its optimum as it is, or can only lower it.

Each takes a copy to alter, and says whether the physics may depend on the nodes' limits: the
weight and the compressibility of a real gas are taken at the middle of those.
"""

ARC_TABLES = (
    "pipes",
    "short_pipes",
    "resistors",
    "loss_resistors",
    "valves",
    "control_valves",
    "compressors",
)
_UPPER = ("pressure_max", "flow_max", "differential_max", "ratio_max", "outlet_max", "level_max")
_UPPER += ("injection_max", "withdrawal_max", "power_max", "limit", "ramp_up", "ramp_down")
_PRESSURES = ("pressure_min", "pressure_max", "pressure_set", "inlet_min", "outlet_max")
_DIFFERENCES = ("differential_min", "differential_max", "pressure_loss", "loss_in", "loss_out")
_UNITS = {
    **dict.fromkeys(_PRESSURES, ("barg", 1e5, 101325.0)),
    **dict.fromkeys(_DIFFERENCES, ("bar", 1e5, 0.0)),
    **dict.fromkeys(("flow", "flow_min", "flow_max"), ("kg/h", 1 / 3600, 0.0)),
    "length": ("km", 1e3, 0.0),
    "diameter": ("mm", 1e-3, 0.0),
}


def rows_of(tree):
    """Every mapping in the document that is a row of a table."""
    if isinstance(tree, dict):
        if "id" in tree or "bus" in tree:
            yield tree
        for branch in tree.values():
            yield from rows_of(branch)
    elif isinstance(tree, list):
        for branch in tree:
            yield from rows_of(branch)


def arcs_of(document, tables=ARC_TABLES):
    return [row for table in tables for row in document.get(table, ())]


def loosen(document, rng, limits_matter):
    fixed = document["nodes"] if limits_matter else []
    rows = [row for row in rows_of(document) if not any(row is node for node in fixed)]
    limits = [(row, key) for row in rows for key in _UPPER if not isinstance(row.get(key, ""), str)]
    limits += [(row, "flow_min") for row in arcs_of(document) if "flow_min" in row]
    for row, key in rng.sample(limits, min(len(limits), rng.choice([1, 1, 2, 4]))):
        wide = rng.choice([2 * abs(row[key]), 1e3 * abs(row[key]), 1e10, 1e15, 1e20, 1e30])
        row[key] = min(row[key], -wide) if key == "flow_min" else max(row[key], wide)


def add_zone(document, rng, limits_matter):
    """A ring that serves itself at a lower pressure, behind a valve that can stay shut."""
    if limits_matter:
        return
    border = rng.choice(document["nodes"])
    low, high = border["pressure_min"], border["pressure_max"]
    limits = {"pressure_min": 0.7 * low, "pressure_max": rng.uniform(low, high)}
    ring, unit = ["zone0", "zone1", "zone2"], 1.0 if low > 20e5 else 1e-4
    document["nodes"] += [{"id": name, "height": border["height"], **limits} for name in ring]
    pipe = {"length": 1e3, "diameter": 0.6, "friction": 0.01}
    document.setdefault("pipes", []).extend(
        {"id": f"to_{name}", "from": ring[k - 1], "to": name, **pipe} for k, name in enumerate(ring)
    )
    valve = {"id": "border", "from": border["id"], "to": ring[0]}
    document.setdefault("valves", []).append(valve)
    tenths = [rng.randint(50, 300) for _ in ring[1:]]
    document["supplies"].append({"id": "own", "node": ring[0], "flow": unit * sum(tenths) / 10})
    document["demands"] += [
        {"id": name, "node": name, "flow": unit * load / 10}
        for name, load in zip(ring[1:], tenths, strict=True)
    ]


def reorder(document, rng, _):
    for table in ("nodes", "supplies", "demands", *ARC_TABLES):
        rng.shuffle(document.get(table, []))


def rename(document, rng, _):
    old = [row["id"] for row in (*document["nodes"], *arcs_of(document))]
    names = dict(zip(old, (f"x{k}" for k in rng.sample(range(1000), len(old))), strict=True))
    for row in rows_of(document):
        row |= {
            key: names.get(row[key], row[key])
            for key in ("id", "from", "to", "node", "gas_node")
            if key in row
        }
        if "settings" in row:
            row["settings"] = {names[arc]: state for arc, state in row["settings"].items()}


def reverse_arcs(document, rng, _):
    decided = {arc for row in rows_of(document) for arc in row.get("settings", ())}
    for row in arcs_of(document, ARC_TABLES[:5]):
        if row["id"] not in decided and rng.random() < 0.5:
            row["from"], row["to"] = row["to"], row["from"]
            if "flow_min" in row:
                row["flow_min"], row["flow_max"] = -row["flow_max"], -row["flow_min"]


def split_pipe(document, rng, limits_matter):
    """Not over time, where the halves could pack gas apart."""
    pipes = [p for p in document.get("pipes", ()) if not {"build_cost", "pressure_max"} & set(p)]
    if pipes and not limits_matter and "operation" not in document:
        pipe, nodes = rng.choice(pipes), {node["id"]: node for node in document["nodes"]}
        ends, share = [nodes[pipe["from"]], nodes[pipe["to"]]], rng.uniform(0.1, 0.9)
        height = (1 - share) * ends[0]["height"] + share * ends[1]["height"]
        highest = 1.1 * max(end["pressure_max"] for end in ends)
        document["nodes"].append({"id": "cut", "pressure_max": highest, "height": height})
        rest = {"id": "rest", "from": "cut", "length": (1 - share) * pipe["length"]}
        document["pipes"].append(pipe | rest)
        pipe |= {"to": "cut", "length": share * pipe["length"]}


def add_island(document, rng, limits_matter):
    nodes = document["nodes"]
    limits = {
        key: sum(node[key] for node in nodes) / len(nodes)
        for key in ("pressure_min", "pressure_max")
    }
    if not limits_matter and rng.random() < 0.5:
        limits = {"pressure_min": 30e5, "pressure_max": 70e5}
    nodes += [{"id": f"isle{k}", "height": 0.0, **limits} for k in range(2)]
    ends = {"from": "isle0", "to": "isle1"}
    pipe = {"id": "isle_pipe", **ends, "length": 1e3, "diameter": 0.3, "friction": 0.01}
    document.setdefault("pipes", []).append(pipe)
    document.setdefault("valves", []).append({"id": "isle_valve", **ends})


def change_units(document, *_):
    for row in rows_of(document):
        for key in set(row) & set(_UNITS):
            unit, size, zero = _UNITS[key]
            if not isinstance(row[key], str):
                row[key] = f"{float((row[key] - zero) / size)!r} {unit}"


def strain(document, rng, _):
    """Not one of the harmless changes: it makes a planted case congested, or infeasible."""
    factor = rng.choice([0.8, 1.05, 1.3, 2])
    for row in (*document["supplies"], *document["demands"]):
        for key in ("flow", "flow_min", "flow_max"):
            if not isinstance(row.get(key, ""), str):
                row[key] *= factor


def back_up(document, rng, _):
    """Nor is this: with dear gas at every exit, a lost pressure shows as a cost."""
    dearest = max((abs(row.get("cost", 0)) for row in document["supplies"]), default=0)
    for row in document["supplies"]:
        if "flow_max" in row:
            row["flow_min"] = 0.0
    for row in document["demands"]:
        most = row.get("flow", row.get("flow_max"))
        spare = {"id": f"spare_{row['id']}", "node": row["node"], "flow_max": most}
        document["supplies"].append(spare | {"cost": 2 * dearest})


EASING = (loosen, loosen, add_zone)
HARMLESS = (reorder, rename, reverse_arcs, split_pipe, add_island, change_units)
