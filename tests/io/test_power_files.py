import json
import math

import numpy as np
import pytest
from joint_cases import EXAMPLES, read, small, written
from sample_files import SAMPLES

import pygasjl
from pygasjl import InputError
from pygasjl.network.power import PowerGrid

GRID, GAS, LINKS = ((SAMPLES / "linked" / n).read_text() for n in ("grid.m", "gas.m", "link.json"))


def linked(folder, grid=GRID, **link):
    (folder / "grid.m").write_text(grid)
    (folder / "gas.m").write_text(GAS)
    links = json.loads(LINKS)
    links["it"]["dep"]["delivery_gen"]["1"] |= link
    (folder / "link.json").write_text(json.dumps(links))
    return folder


def test_a_matpower_file_is_read_in_si_units(tmp_path):
    grid = pygasjl.read(linked(tmp_path)).section(PowerGrid)
    assert (grid.base, list(grid.buses.id), list(grid.buses.shunt)) == (50e6, ["1", "2"], [0, 2e6])
    assert (list(grid.loads.id), list(grid.loads.power)) == (["load_2"], [80e6])
    lines, units = grid.lines, grid.generators
    assert (list(lines.limit), list(lines.tap)) == ([math.inf, 150e6], [1, 0.95])
    assert np.degrees([lines.shift, lines.angle_max]) == pytest.approx(np.array([[0, 2], [90, 30]]))
    assert list(units.id) == ["gen_1", "gen_3"]
    costs = (units.cost_quadratic, units.cost, units.cost_fixed, units.startup_cost)
    assert [column[0] for column in costs] == [0.5, 20, 7, 100]
    assert list(grid.cost_points.cost) == [0, 900]


@pytest.mark.parametrize("named", ["", "link.json"])
def test_a_linked_delivery_carries_the_generators_fuel(tmp_path, named):
    case = pygasjl.read(linked(tmp_path) / named)
    result = pygasjl.dispatch(case, periods=1, supply_costs={"receipt_1": 1})
    assert result.table("generators").loc["gen_1", "on"].item() == 0  # the other unit is cheaper
    case = pygasjl.read(linked(tmp_path, GRID.replace("1  90  0", "1  30  0")) / named)
    result = pygasjl.dispatch(case, periods=1, gap=0.01)
    mw = result.table("generators").loc["gen_1", "power"].item() / 1e6
    assert mw > 52
    fuel = 2.5e-8 * 0.8 * (100 * mw**2 + 2e6 * mw + 5e6)
    assert result.demands.loc["delivery_7", "flow"].item() == pytest.approx(fuel)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gen": {"id": 2}}, "link 1: unknown generator 'gen_2'"),
        ({"delivery": {"id": 8}}, "'delivery_8' is not dispatchable"),
        ({"heat_rate_curve_coefficients": [1]}, "must be three numbers"),
        ({"grid": GRID.replace("2 100 0 3", "2 100 0 4")}, "gencost 1: costs of a degree above"),
        ({"grid": GRID.replace("2 0 0 0 0 1", "5 0 0 0 0 1")}, "'gen_3': unknown bus '5'"),
        ({"grid": GRID + "mpc.dcline = [1 2 1];"}, "dcline 1: loss0 is missing"),
        ({"grid": GAS}, "exactly one matgas file beside it, not 2"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        pygasjl.read(linked(tmp_path, **change))


def test_tables_amend_a_matpower_file(tmp_path):
    (tmp_path / "grid.m").write_text(GRID)
    (tmp_path / "units.csv").write_text("id,gas node,efficiency,ramp up [MW/min]\ngen_1,a,0.5,3\n")
    gas = {"norm_density": "0.8 kg/m3", "calorific_value": "40 MJ/m3"}
    power = {"grid": "grid.m", "generators": "units.csv", "load_profile": "day"}
    grid = read(tmp_path, small(gas=gas, power=power)).section(PowerGrid)
    units = grid.generators
    assert (units.power_max[0], units.ramp_up[0], units.committable[0]) == (200e6, 5e4, True)
    assert units.fuel_rate[0] == pytest.approx(1 / 25e6)
    assert list(grid.loads.profile) == ["day"]


@pytest.mark.parametrize(
    ("section", "key", "row", "message"),
    [
        ("power", "generators", {"gas_node": "twon"}, "'turbine': unknown node 'twon'"),
        ("power", "generators", {"fuel_rate": None}, "gas-fired, but has no fuel_rate"),
        ("power", "generators", {"heat_rate": 2}, "give fuel_rate or heat_rate"),
        ("power", "generators", {"profile": "sun"}, "'turbine': unknown profile 'sun'"),
        ("power", "generators", {"initial_power": 900}, "initial_power is outside"),
        ("power", "generators", {"id": "coal"}, "'coal': duplicate id"),
        ("power", "lines", {"to": "north"}, "line 'se': unknown bus 'north'"),
        ("operation", "stations", {"id": "main"}, "that arc is not a station"),
        ("operation", "stations", {"fuel_share": 3}, "fuel_share must be at least 0 and below 1"),
        ("operation", "supplies", {"cost_quadratic": -1}, "cost_quadratic is negative"),
    ],
)
def test_bad_sections_are_refused_by_name(tmp_path, cli, section, key, row, message):
    document = small()
    document[section][key][-1] |= row
    code, _, error = cli("dispatch", written(tmp_path, document))
    assert code == 2
    assert f"case.yaml: {section}: " in error
    assert message in error


def test_conversion_loses_nothing(tmp_path):
    document = small()
    document["power"]["generators"][1] |= {"power_min": 5, "committable": False}
    document["operation"] |= {"pipes": {"initial_pressure": 50}, "end": "free", "unserved_cost": 0}
    (tmp_path / "linked").mkdir()
    for path in (
        written(tmp_path, document),
        linked(tmp_path / "linked"),
        EXAMPLES / "linepack.yaml",
    ):
        case = pygasjl.read(path)
        pygasjl.convert(case, tmp_path / "again.yaml")
        again = pygasjl.read(tmp_path / "again.yaml")
        for name in set(case.sections) - {"horizon"}:
            for key in case.sections[name].__dataclass_fields__:
                first, second = (getattr(c.sections[name], key) for c in (case, again))
                if hasattr(first, "columns"):
                    np.testing.assert_equal(first.columns(), second.columns())
                else:
                    assert first == second


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
def test_heat_rates_of_si_and_per_unit_files(data):
    belgian, per_unit = (
        pygasjl.read(data / "power" / name).section(PowerGrid).generators.fuel_rate * 1e6
        for name in ("belgian-ieee14", "gaslib11-case5")
    )
    assert belgian[1] == pytest.approx(1392087.5 * 2.61590529e-8)
    assert per_unit[2] == pytest.approx(1e5 * 0.785 * 2.61590529e-8, rel=1e-6)
