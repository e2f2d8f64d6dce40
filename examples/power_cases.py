"""Write cases for the public joint gas and power systems.

    python examples/power_cases.py DATA/power OUT

A folder of CSV tables (Raheli, Werner and Kazempour) becomes a self-contained case. A folder of
GasPowerModels.jl files gets a short case that points at it and states what the files leave open.
"""

import argparse
import os
from pathlib import Path

import pandas as pd
import yaml

import pygasjl

# Our assumptions. Gas costs are per kg/s and hour, so 360 is 0.10 per kg.
SOUND_SPEED = 350.0  # m/s, as in the CSV systems' own code
UNSERVED_GAS, UNSERVED_POWER = 36000.0, 1000.0
CHEAPEST_GAS, DEAREST_GAS = 720.0, 900.0  # spread evenly over the supplies, in the file's order
HEADROOM = 1.25  # a fixed receipt may deliver from nothing up to this multiple of its amount
STATIONS = {"fuel_share": 0.005, "may_close": False, "forward_bypass": False}

HEAD = {"format": "pygasjl-case", "version": 1}


def table(path, **columns):
    """The rows of a CSV file, with the named columns renamed and without empty values."""
    frame = pd.read_csv(path, encoding="utf-8-sig", dtype=str)
    rows = frame.reindex(columns=list(columns.values())).set_axis(list(columns), axis=1)
    return [row.dropna().to_dict() for _, row in rows.iterrows()]


def gas_tables(gas):
    nodes = table(
        gas / "gas_nodes.csv",
        id="Node_No",
        low="Pmin_MPa",
        high="Pmax_MPa",
        at="Pslack_MPa",
        x="x",
        y="y",
    )
    for node in nodes:
        low, high, slack = node.pop("low"), node.pop("high"), node.pop("at", None)
        node |= {"pressure_min": slack or low, "pressure_max": slack or high}
    ends = {"from": "From_Node", "to": "To_Node"}
    pipes = table(
        gas / "gas_pipes.csv",
        id="Pipe_No",
        **ends,
        length="Length_m",
        diameter="Diameter_m",
        friction="friction",
    )
    compressors = table(
        gas / "gas_compressors.csv",
        id="Compressor_No",
        **ends,
        ratio_min="CR_Min",
        ratio_max="CR_Max",
    )
    return {
        "gas": {"eos": "ideal", "sound_speed": f"{SOUND_SPEED} m/s"},
        "nodes": nodes,
        "pipes": named("pipe", pipes),
        "compressors": named("compressor", compressors, bypass=False),
        "supplies": table(
            gas / "gas_supply.csv",
            id="Supply_No",
            node="Node",
            flow_min="Smin_kg_s",
            flow_max="Smax_kg_s",
            cost="C1_per_kgh",
        ),
        "demands": table(gas / "gas_load.csv", id="Load_No", node="Node", flow="Load_kg_s"),
    }


def named(kind, rows, **more):
    return [row | {"id": f"{kind}_{row['id']}", **more} for row in rows]


def operation(gas):
    stations = table(
        gas / "gas_compressors.csv",
        id="Compressor_No",
        fuel_node="fuel_gas_node",
        fuel_share="fuel_gas_consumption",
    )
    return {
        "unserved_cost": UNSERVED_GAS,
        "stations": named("compressor", stations, may_close=False),
        "supplies": table(gas / "gas_supply.csv", id="Supply_No", cost_quadratic="C2_per_kgh2"),
    }


def power_tables(power):
    units = table(
        power / "dispatchablegenerators.csv",
        id="Gen_num",
        bus="EL_node",
        power_min="Pmin_MW",
        power_max="Pmax_MW",
        ramp_up="P_up_MW_h",
        ramp_down="P_down_MW_h",
        gas_node="NG_node",
        fuel_rate="Conversion_kg_sMW",
        cost="C1_per_MWh",
        cost_quadratic="C2_per_MWh2",
    )
    for unit in units:
        if "fuel_rate" not in unit:
            unit.pop("gas_node", None)
    wind = table(
        power / "windgenerators.csv",
        id="Wind_num",
        bus="EL_node",
        power_max="Pmax_MW",
        profile="profile_type",
    )
    ends = {"from": "Start", "to": "Stop"}
    return {
        "base": table(power / "el_params.csv", base="S_base_MVA")[0]["base"],
        "unserved_cost": UNSERVED_POWER,
        "buses": table(power / "buses_EL.csv", id="Bus_No", reference="Slack"),
        "lines": table(
            power / "lines.csv", id="Line_num", **ends, reactance="X_pu", limit="Capacity_MW"
        ),
        "generators": named("gen", units) + named("wind", wind),
        "loads": table(
            power / "electricity_load.csv",
            id="Load_No",
            bus="EL_Node",
            power="Load_MW",
            profile="Profile",
        ),
    }


def csv_case(folder):
    gas, profiles = folder / "gas", {}
    for path in sorted(folder.glob("*/*_profile.csv")):
        profiles |= pd.read_csv(path, encoding="utf-8-sig").drop(columns="time").to_dict("list")
    follows = table(gas / "gas_load.csv", id="Load_No", profile="Profile")
    return {
        **HEAD,
        "name": folder.name,
        "not_modelled": ["the compressors' cost per MPa of boost"],
        "units": {"pressure": "MPa", "length": "m", "diameter": "m", "flow": "kg/s"}
        | {"power": "MW", "ramp": "MW/h", "fuel_rate": "kg/s/MW"},
        **gas_tables(gas),
        "horizon": {
            "periods": int(table(gas / "gas_params.csv", hours="T_gasload_h")[0]["hours"]),
            "profiles": profiles,
            "demands": {row["id"]: row["profile"] for row in follows},
        },
        "power": power_tables(folder / "power"),
        "operation": operation(gas),
    }


def linked_case(folder, shape, out):
    """Receipts without a real limit are shut; the others get costs and room to vary."""
    case = pygasjl.read(folder)
    supplies, demands = case.network.supplies, case.network.demands
    fuels = set(case.sections["power"].generators.gas_demand)
    real = supplies.flow_max < 1e5
    fixed = supplies.flow_min == supplies.flow_max
    most = supplies.flow_max * real * (1 + (HEADROOM - 1) * fixed)
    step = (DEAREST_GAS - CHEAPEST_GAS) / max(real.sum() - 1, 1)
    day = {
        "supplies": {
            name: [0, float(limit)] for name, limit in zip(supplies.id, most, strict=True)
        },
        "costs": {name: float(CHEAPEST_GAS + k * step) for k, name in enumerate(supplies.id[real])},
        "demands": {
            name: float(limit)
            for name, limit in zip(demands.id, demands.flow_max, strict=True)
            if name not in fuels
        },
    }
    source = {"file": os.path.relpath(shape, out), "column": "ratio_to_mean"}
    return {
        **HEAD,
        "name": folder.name,
        "units": {"flow": "kg/s"},
        "network": os.path.relpath(folder, out),
        "nominations": {folder.name: day},
        "horizon": {"profiles": {"day": source}, "demands": "day"},
        "power": {"load_profile": "day", "unserved_cost": UNSERVED_POWER},
        "operation": {"unserved_cost": UNSERVED_GAS, "stations": STATIONS},
    }


def write_cases(data, out):
    """Returns the files written, by name."""
    out.mkdir(parents=True, exist_ok=True)
    written = {}
    for folder in sorted(path for path in data.iterdir() if path.is_dir()):
        if (folder / "gas").is_dir():
            case = csv_case(folder)
        else:
            case = linked_case(folder, data / "gas-demand-24h.csv", out)
        written[folder.name] = out / f"{folder.name}.yaml"
        text = yaml.safe_dump(case, sort_keys=False, default_flow_style=None, width=100)
        written[folder.name].write_text(text, encoding="utf-8")
    return written


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds one folder per system")
    parser.add_argument("out", type=Path, help="where to write the cases")
    arguments = parser.parse_args()
    for path in write_cases(arguments.data.resolve(), arguments.out.resolve()).values():
        print("wrote", path)
