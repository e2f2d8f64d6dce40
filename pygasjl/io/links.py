"""A case of GasPowerModels.jl: a matgas file, a MATPOWER file, and a JSON file of links."""

from dataclasses import replace
from typing import Any

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.matgas.read import element_id, read_case
from pygasjl.io.matgas.scalars import scales_of
from pygasjl.io.matgas.tables import Row
from pygasjl.io.matlab import read_struct
from pygasjl.io.matpower import read_grid
from pygasjl.io.native.schema import records
from pygasjl.io.text import read_json, read_text
from pygasjl.io.yaml_tree import as_list, as_mapping
from pygasjl.network.case import Case
from pygasjl.network.network import Network
from pygasjl.network.power import MEGAWATT, Generators


def is_link_file(file: File) -> bool:
    if file.suffix != ".json":
        return False
    with located(str(file)):
        return '"delivery_gen"' in read_text(file)


def read_linked(link: File, beside: list[File], source: str) -> Case:
    gas_file, power_file = _partners(link, beside)
    case, grid = read_case(gas_file), read_grid(power_file)
    with located(str(gas_file)):
        kg_per_joule = _kg_per_joule(Row(read_struct(gas_file).scalars))
    generators = records(grid.generators)
    with located(str(link)):
        links = read_json(link)
        for key in ("it", "dep", "delivery_gen"):
            links = as_mapping(links, f"what holds {key!r}").get(key)
        for name, given in as_mapping(links, "delivery_gen").items():
            with located(f"link {name}"):
                entry = as_mapping(given, "it")
                if entry.get("status", 1) != 0:
                    generator = generators[grid.generators.index(_id(entry, "gen"))]
                    _connect(generator, entry, case.network, kg_per_joule)
        grid = replace(grid, generators=Generators.from_rows(generators))
    with located(str(power_file)):
        return replace(case, source=source, sections={"power": grid.validated(case.network)})


def _partners(link: File, beside: list[File]) -> tuple[File, File]:
    found: dict[str, list[File]] = {"matgas": [], "MATPOWER": []}
    for file in beside:
        if file.suffix == ".m" and file.name.parent == link.name.parent:
            with located(str(file)):
                found["matgas" if "junction" in read_struct(file).tables else "MATPOWER"] += [file]
    for kind, files in found.items():
        if len(files) != 1:
            raise InputError(
                f"{link}: a link file needs exactly one {kind} file beside it, not {len(files)}"
            )
    return found["matgas"][0], found["MATPOWER"][0]


def _kg_per_joule(scalars: Row) -> float:
    """A per-unit file gives its energy factor per unit of flow too."""
    per_unit = scalars.values.get("is_per_unit", scalars.values.get("per_unit"))
    scale = scales_of(scalars).flow if per_unit else 1.0
    return scalars.number("energy_factor") * scalars.number("standard_density") * scale


def _id(entry: dict[str, Any], table: str) -> str:
    number = as_mapping(entry.get(table), table).get("id")
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if not isinstance(number, int | str):
        raise InputError(f"the id of its {table} is missing, or not a whole number")
    return element_id(table, number)


def _connect(
    generator: dict[str, Any], entry: dict[str, Any], network: Network, kg_per_joule: float
) -> None:
    """The heat rate curve gives J/s from MW, its highest power first."""
    demands = network.demands
    demand = demands.index(_id(entry, "delivery"))
    if demands.flow_min[demand] == demands.flow_max[demand]:
        raise InputError(f"{demands.label(demand)} is not dispatchable, so cannot fuel a generator")
    if "gas_demand" in generator:
        raise InputError(f"generator {generator['id']!r} is linked twice")
    key = "heat_rate_curve_coefficients"
    curve = as_list(entry.get(key), key)
    if len(curve) != 3 or not all(isinstance(value, int | float) for value in curve):
        raise InputError(f"{key} must be three numbers")
    generator |= {
        "gas_demand": demands.id[demand],
        "fuel_quadratic": kg_per_joule * curve[0],
        "fuel_rate": kg_per_joule * curve[1] / MEGAWATT,
        "fuel_fixed": kg_per_joule * curve[2],
        "committable": generator.get("power_min", 0) > 0,
    }
