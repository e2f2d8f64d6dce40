"""Every table, column and scalar of the matgas format, and the reading of a table's comment."""

from pygasjl.errors import InputError
from pygasjl.io.matlab import Matrix
from pygasjl.notes import is_first_edition, warn

_ARC = "id fr_junction to_junction"
_PIPE = f"{_ARC} diameter length friction_factor p_min p_max status"
_PIPE_END = "is_bidirectional pipeline_name num_spatial_discretization_points"
_COMPRESSOR = (
    f"{_ARC} c_ratio_min c_ratio_max power_max flow_min flow_max "
    "inlet_p_min inlet_p_max outlet_p_min outlet_p_max status"
)
_STATION = (
    "compressor_station_name pipeline_name total_installed_power num_compressor_units "
    "compressor_type design_suction_pressure design_discharge_pressure max_compressed_volume "
    "design_fuel_required design_electric_power_required num_units_for_peak_service peak_year"
)
_COMPRESSOR_END = f"operating_cost directionality {_STATION}"
_REGULATOR_END = (
    "discharge_coefficient design_flow_rate design_inlet_pressure design_outlet_pressure "
    "pipeline_name"
)
_EXIT = "id junction_id withdrawal_min withdrawal_max withdrawal_nominal is_dispatchable status"
_CUSTOMER = (
    "name company_name daily_scheduled_flow design_capacity operating_capacity is_firm edi_id"
)
_EXCHANGE = (
    "exchange_point_name pipeline_name other_pipeline_name design_pressure meter_capacity "
    "daily_scheduled_flow"
)

#: The tables that are modelled, with their columns in the format's order.
STANDARD_COLUMNS = {
    table: columns.split()
    for table, columns in {
        "junction": "id p_min p_max p_nominal junction_type status pipeline_name edi_id lat lon",
        "pipe": f"{_PIPE} {_PIPE_END}",
        "short_pipe": f"{_ARC} status is_bidirectional pipeline_name",
        "resistor": f"{_ARC} drag diameter status is_bidirectional pipeline_name",
        "loss_resistor": f"{_ARC} p_loss status is_bidirectional",
        "valve": f"{_ARC} status flow_coefficient pipeline_name",
        "regulator": f"{_ARC} reduction_factor_min reduction_factor_max flow_min flow_max status "
        + _REGULATOR_END,
        "compressor": f"{_COMPRESSOR} {_COMPRESSOR_END}",
        "ne_pipe": f"{_PIPE} construction_cost {_PIPE_END}",
        "ne_compressor": f"{_COMPRESSOR} construction_cost {_COMPRESSOR_END}",
        "receipt": f"{_EXIT.replace('withdrawal', 'injection')} offer_price {_CUSTOMER}",
        "delivery": f"{_EXIT} bid_price {_CUSTOMER}",
        "transfer": f"{_EXIT} bid_price offer_price {_EXCHANGE}",
    }.items()
}
#: They describe an element, and take no part in GasModels.jl's steady problems either.
DESCRIPTIVE = frozenset(
    f"{_STATION} {_REGULATOR_END} {_CUSTOMER} {_EXCHANGE} operating_cost flow_coefficient "
    "num_spatial_discretization_points".split()
)
SCALARS = (
    *("temperature", "gas_molar_mass", "gas_specific_gravity", "R", "sound_speed", "units"),
    *("standard_density", "energy_factor", "is_per_unit", "per_unit"),
    *("base_pressure", "base_length", "base_diameter", "base_flow"),
)
#: The format's equations take the speed of sound, and no compressibility beside it.
HARMLESS_FIELDS = ("name", "year", "version", "sources", "base_time", "compressibility_factor")

_ANY_ARC = ("flow_min", "flow_max", "flow_direction", "is_bidirectional", "directionality")
_CODES: dict[str, tuple[int, ...]] = {"flow_direction": (-1, 0, 1), "directionality": (0, 1, 2)}
_CODES |= dict.fromkeys(("status", "is_bidirectional", "is_dispatchable", "junction_type"), (0, 1))
_OLDER = {"f_junction": "fr_junction", "t_junction": "to_junction", "junction": "junction_id"}
_OLDER |= {"pmin": "p_min", "pmax": "p_max", "cmin": "c_ratio_min", "cmax": "c_ratio_max"}


def modelled_columns(table: str) -> set[str]:
    standard = STANDARD_COLUMNS[table]
    further = _ANY_ARC if "fr_junction" in standard else ("elevation",) * (table == "junction")
    return {*standard, *further} - DESCRIPTIVE


def column_names(matrix: Matrix, table: str) -> list[str]:
    """A name for each column.

    GasModels.jl goes by position, unless the comment is marked `%column_names%`. People trust a
    plain comment too, so its words count where they are names of the format.
    """
    standard, words = STANDARD_COLUMNS[table], list(matrix.header)
    is_header = words[:1] == ["id"] or len(set(words) & set(standard)) >= 3
    if not is_header and (is_first_edition() or not matrix.is_named):
        return [*standard, *map(str, range(len(standard) + 1, matrix.width + 1))][: matrix.width]
    if is_first_edition():
        return named_columns(matrix, words)
    known = modelled_columns(table) | DESCRIPTIVE
    for place, word in enumerate(words):
        name = _OLDER.get(word.lower(), word.lower())
        words[place] = name if name in known and name not in words else word
    if matrix.is_named:
        return named_columns(matrix, words)
    # A decimal comma also makes a row longer, and then its status is out of place.
    is_standard = words == standard[: len(words)] and all(
        _fits(matrix, place, name) for place, name in enumerate(standard[: matrix.width])
    )
    for place, name in enumerate(standard[: matrix.width]):
        if place >= len(words):
            if is_standard:
                words.append(name)
        elif words[place] not in known and name not in words and _fits(matrix, place, name):
            if name not in DESCRIPTIVE:
                warn(f"column {place + 1}, called {words[place]!r}, is read as the format's {name}")
            words[place] = name
    return named_columns(matrix, words)


def named_columns(matrix: Matrix, names: list[str]) -> list[str]:
    """Rows may stop before the last columns that the header names."""
    if matrix.width > len(names):
        raise InputError(
            f"line {matrix.lines[0]} has {matrix.width} values, but the comment above the table "
            f"names {len(matrix.header)} columns; name each, or remove the comment"
        )
    if len(set(names)) < len(names):
        raise InputError(f"the column {max(names, key=names.count)} is named twice")
    return names[: matrix.width]


def _fits(matrix: Matrix, place: int, name: str) -> bool:
    values = {row[place] for row in matrix.rows}
    if name in _CODES:
        return values <= set(_CODES[name])
    return name in DESCRIPTIVE or not any(isinstance(value, str) for value in values)
