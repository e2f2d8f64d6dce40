"""The file of `--supply-costs`: a CSV table with `id` and `cost`, or a JSON or YAML mapping."""

from pathlib import Path

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.records import read_rows
from pygasjl.io.text import read_json
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_mapping, read_yaml
from pygasjl.network.gas import Gas
from pygasjl.network.table import GAS_PRICE, TEXT, Column

_SCHEMA = {"id": Column(TEXT), "cost": Column(GAS_PRICE)}


def read_supply_costs(path: Path, gas: Gas | None = None) -> dict[str, float]:
    file, units = File.named(path), Units().for_gas(gas or Gas())
    if file.suffix in (".json", ".yaml", ".yml"):
        with located(str(path)):
            given = as_mapping((read_json if file.suffix == ".json" else read_yaml)(file), "it")
            records = [{"id": name, "cost": cost} for name, cost in given.items()]
            rows = read_rows(records, "supplies", _SCHEMA, units, None)
    else:
        rows = read_rows(path.name, "supplies", _SCHEMA, units, file, strict=True)
    costs: dict[str, float] = {}
    for row in rows:
        if len(row) < len(_SCHEMA):
            owner = f"supply {row['id']!r}" if "id" in row else "every row"
            raise InputError(f"{path}: {owner} needs both an id and a cost")
        if row["id"] in costs:
            raise InputError(f"{path}: supply {row['id']!r}: duplicate id")
        costs[row["id"]] = row["cost"]
    return costs
