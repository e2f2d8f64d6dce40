"""B1 to B4 of Borraz-Sanchez et al. (2016): the Belgian network designed from scratch.

They have no public files. Diameters are the paper's Table 2, pressure limits its Table 3, loads
its Table 4, and lengths those of De Wolf and Smeers. docs/expansion.md lists what is assumed.

    python benchmarks/belgian_design.py     shows how the optimum depends on the pressure limits
"""

import math

import pandas as pd

import pygasjl

ROUGHNESS = 0.05  # mm
KG_PER_S = 1e6 / 86400  # in one Mm3/d; with this gas, it gives the paper's constants w
GAS = {"eos": "ideal", "sound_speed": 317.35}

# From, to, length in km, and the diameters in mm of each pipe laid there, by column of Table 2.
ROUTES = [
    (1, 2, 4, *2 * [(890.0, 650.3, 610.8, 524.7, 512.1)]),
    (2, 3, 6, *2 * [(890.0, 834.7, 784.0, 673.5, 657.3)]),
    (3, 4, 26, (890.0, 998.9, 938.3, 806.0, 786.7)),
    (5, 6, 43, (590.1, 604.3, 567.6, 487.6, 475.9)),
    (6, 7, 29, (590.1,)),
    (7, 4, 19, (590.1, 671.7, 630.9, 542.0, 529.0)),
    (4, 14, 55, (890.0, 829.9, 779.5, 669.7, 653.6)),
    (8, 9, 5, (890.0, 902.8, 848.0, 728.4, 711.0), (395.5, 902.8, 848.0, 728.4, 711.0)),
    (9, 10, 20, (890.0, 902.8, 848.0, 728.4, 710.9), (395.5, 902.8, 848.0, 728.4, 711.0)),
    (10, 11, 25, (890.0, 787.6, 739.8, 635.5, 620.1), (395.5, 787.6, 739.8, 635.5, 620.4)),
    (11, 12, 42, (890.0, 979.8, 920.3, 790.6, 771.6)),
    (12, 13, 40, (890.0, 915.1, 859.6, 738.4, 720.7)),
    (13, 14, 5, (890.0, 952.6, 894.7, 768.6, 750.1)),
    (14, 15, 10, (890.0, 1201.0, 1128.0, 969.0, 945.8)),
    (15, 16, 25, (890.0, 1038.4, 975.3, 837.9, 817.7)),
    (11, 17, 10.5, (395.5, 469.0, 440.5, 378.4, 369.3)),
    (17, 18, 26, (315.5, 469.0, 440.5, 378.4, 369.3)),
    (18, 19, 98, (315.5, 469.0, 440.5, 378.4, 369.3)),
    (19, 20, 6, (315.5, 448.9, 421.7, 362.2, 353.5)),
]
PRESSURE_MIN = {3: 30, 6: 30, 7: 30, 8: 50, 10: 30, 16: 50, 20: 25}
PRESSURE_MAX = {1: 77, 2: 77, 3: 80, 4: 80, 5: 77, 6: 80, 7: 80, 18: 63}  # else 66.2 bar
# In Mm3/d, for B1 to B4. Node 1 supplies the balance, which absorbs the table's rounding.
SUPPLIES = {
    2: (8.1833, 8.3447, 8.1340, 8.3628),
    5: (4.0315, 4.0432, 4.0383, 4.0364),
    8: (22.012, 22.012, 22.012, 22.012),
    13: (1.2162, 1.3225, 1.0802, 1.1591),
    14: (0.9840, 0.6164, 1.0776, 1.0235),
}
DEMANDS = {
    3: (3.9180, 3.9180, 3.9180, 3.9180),
    6: (4.0315, 4.0432, 4.0383, 4.0364),
    7: (5.2413, 5.2644, 5.2562, 5.2644),
    10: (6.4744, 6.4951, 6.3970, 6.3816),
    12: (2.1929, 2.1191, 2.1162, 2.0984),
    15: (6.4056, 6.5885, 6.8366, 6.8857),
    16: (15.6119, 15.5904, 15.4616, 15.5899),
    19: (0.2059, 0.2312, 0.2269, 0.2164),
    20: (1.9337, 1.9112, 1.9131, 1.9236),
}


def design_case(number: int, ceiling: float = 0) -> pygasjl.Case:
    """B1 for 1, and so on. Upper pressure limits below `ceiling`, in bar, are raised to it."""
    supplies, demands = (
        {node: KG_PER_S * loads[number - 1] for node, loads in table.items()}
        for table in (SUPPLIES, DEMANDS)
    )
    supplies[1] = sum(demands.values()) - sum(supplies.values())
    tables = {
        "nodes": [
            {
                "id": str(node),
                "pressure_min": PRESSURE_MIN.get(node, 0),
                "pressure_max": max(ceiling, PRESSURE_MAX.get(node, 66.2)),
            }
            for node in range(1, 21)
        ],
        "pipes": [
            _candidate(start, end, length, column, diameters)
            for start, end, length, *pipes in ROUTES
            for column, diameters in enumerate(zip(*pipes, strict=True), 1)
        ],
        "supplies": [{"id": str(node), "flow": flow} for node, flow in supplies.items()],
        "demands": [{"id": str(node), "flow": flow} for node, flow in demands.items()],
    }
    return pygasjl.from_frames(
        name=f"B{number}",
        gas=GAS,
        units={"pressure": "bar", "length": "km", "diameter": "mm"},
        **{name: pd.DataFrame(rows) for name, rows in tables.items()},
    )


def _candidate(
    start: int, end: int, length: float, column: int, diameters: tuple[float, ...]
) -> dict[str, object]:
    """Parallel pipes must come from one column, so a pair is one candidate that carries as much."""
    conductance = sum(d**2.5 * 2 * math.log10(3.7 * d / ROUGHNESS) for d in diameters)
    return {
        "id": f"{start}-{end} D{column}",
        "from": str(start),
        "to": str(end),
        "length": length,
        "diameter": diameters[0],
        "friction": diameters[0] ** 5 / conductance**2,
        "build_cost": sum(length * (1.04081e-6 * d**2.5 + 11.2155) for d in diameters),
        "choice": f"{start}-{end}",
    }


if __name__ == "__main__":
    for ceiling in (0, 77, 80):
        costs = (pygasjl.expand(design_case(number, ceiling)).objective for number in range(1, 5))
        print(f"{ceiling} bar:" if ceiling else "Table 3:", *(f"{cost:.0f}" for cost in costs))
