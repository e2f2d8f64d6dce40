"""A case of GasPowerModels.jl: a matgas file, a MATPOWER file, and a JSON file of links."""

from dataclasses import replace
from typing import Any

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.matgas.columns import STANDARD_COLUMNS
from pygasjl.io.matgas.read import element_id, read_case
from pygasjl.io.matgas.scalars import scales_of
from pygasjl.io.matlab import read_struct
from pygasjl.io.matpower import read_grid
from pygasjl.io.native.schema import records
from pygasjl.io.rows import Changes, Row
from pygasjl.io.text import read_json, read_text
from pygasjl.io.yaml_tree import as_list, as_mapping
from pygasjl.network.case import Case
from pygasjl.network.network import Network
from pygasjl.network.power import MEGAWATT, Generators
from pygasjl.network.table import Table
from pygasjl.notes import is_first_edition, leave_out, warn

#: Descriptions, and the weights of GasPowerModels.jl's expansion and load shedding.
_HARMLESS = (
    *("name", "description", "gas_ne_weight", "power_ne_weight", "ne_normalization"),
    *("gm_load_priority", "pm_load_priority"),
)
_LINK = ("gen", "delivery", "heat_rate_curve_coefficients", "status", "name", "index")
_CHANGEABLE = {"gm": STANDARD_COLUMNS, "pm": ("bus", "gen", "branch", "dcline", "switch")}
#: By a key that may be changed, its column.
_CODES = {name: name for name in ("status", "is_dispatchable", "is_bidirectional", "state")}
_CODES |= {"br_status": "status", "gen_status": "status", "bus_type": "type"}
_TERMINAL_LIMITS = [
    f"{flow}_{limit}" for flow in ("injection", "withdrawal") for limit in ("min", "max", "nominal")
]


def is_link_file(file: File) -> bool:
    if file.suffix != ".json":
        return False
    with located(str(file)):
        return '"delivery_gen"' in read_text(file)


def read_linked(link: File, beside: list[File], source: str) -> Case:
    gas_file, power_file = _partners(link, beside)
    with located(str(link)):
        links, gas_changes, power_changes = _parts(link)
    case, grid = read_case(gas_file, gas_changes), read_grid(power_file, power_changes)
    with located(str(gas_file)):
        kg_per_joule = _kg_per_joule(Row(read_struct(gas_file).scalars))
    generators, network = {row["id"]: row for row in records(grid.generators)}, case.network
    # Links to what this file itself puts out of service are no mistakes.
    lost_units = lost_gas = set[str]()
    if gas_changes.tables or power_changes.tables:
        lost_units = _lost(read_grid(power_file).generators, grid.generators)
        lost_gas = _lost(read_case(gas_file).network.demands, network.demands)
    with located(str(link)):
        for name, entry in links.items():
            with located(f"link {name}"):
                if (unit := _id(entry, "gen")) in lost_units:
                    continue
                generator = generators[grid.generators.id[grid.generators.index(unit)]]
                if _id(entry, "delivery") in lost_gas:
                    generator |= {"power_min": 0.0, "power_max": 0.0, "cost_fixed": 0.0}
                else:
                    _connect(generator, entry, network, kg_per_joule)
        if not links:
            warn("none of its links is in service, so no generator draws gas")
        grid = replace(grid, generators=Generators.from_rows(list(generators.values())))
    with located(str(power_file)):
        return replace(case, source=source, sections={"power": grid.validated(network)})


def _parts(link: File) -> tuple[dict[str, dict[str, Any]], Changes, Changes]:
    """The links in service, and the changes to the gas network and to the grid."""
    document = as_mapping(read_json(link), "what holds 'it'")
    systems = as_mapping(document.get("it"), "what holds 'dep'")
    ties = as_mapping(systems.get("dep"), "what holds 'delivery_gen'")
    unread = [key for key in document if key not in ("it", *_HARMLESS)]
    unread += [f"it.{key}" for key in systems if key not in ("dep", "gm", "pm")]
    unread += [f"it.dep.{key}" for key in ties if key != "delivery_gen"]
    links = {}
    for name, given in as_mapping(ties.get("delivery_gen"), "delivery_gen").items():
        entry = as_mapping(given, f"link {name}: it")
        unread += [f"{key} of a link" for key in entry if key not in _LINK]
        for end in (key for key in ("gen", "delivery") if isinstance(entry.get(key), dict)):
            unread += [f"{key} of a link's {end}" for key in entry[end] if key != "id"]
        if entry.get("status", 1) != 0:
            links[name] = entry
    leave_out("key", unread)
    gas, power = (_changes(link, key, systems.get(key)) for key in ("gm", "pm"))
    return links, gas, power


def _changes(link: File, system: str, given: Any) -> Changes:
    """Only values that have no unit, since the file does not say whether it is per unit."""
    tables: dict[str, dict[str, dict[str, float]]] = {}
    unread = []
    for table, rows in as_mapping(None if is_first_edition() else given, system).items():
        if table not in _CHANGEABLE[system]:
            unread.append(f"it.{system}.{table}")
            continue
        for key, row in as_mapping(rows, table).items():
            for name, value in as_mapping(row, f"{table} {key}").items():
                is_limit = system == "gm" and name in _TERMINAL_LIMITS and value == 0
                if isinstance(value, int | float) and (name in _CODES or is_limit):
                    changed = tables.setdefault(table, {}).setdefault(key, {})
                    changed[_CODES.get(name, name)] = float(value)
                else:
                    unread.append(f"it.{system}.{table}.{name}")
    leave_out("key", unread, "make that change in the .m file")
    return Changes(link.name.name, tables)


def _lost(before: Table, after: Table) -> set[str]:
    return set(before.id) - set(after.id)


def _partners(link: File, beside: list[File]) -> tuple[File, File]:
    found: dict[str, list[File]] = {"matgas": [], "MATPOWER": []}
    for file in beside:
        if file.suffix == ".m" and file.name.parent == link.name.parent:
            with located(str(file)):
                found["matgas" if "junction" in read_struct(file) else "MATPOWER"] += [file]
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
