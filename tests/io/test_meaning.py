"""A file means what its format means."""

import json

import pytest
from sample_files import edited, meaning, reading_case

import pygasjl
from pygasjl import InputError, InputWarning
from pygasjl.network.power import PowerGrid

FLOW = '<flow bound="both" value="{}" unit="1000m_cube_per_hour"/>'


def mixed(folder, rich, light, *edits):
    """The sources have 0.8 and 0.09 kg/m3, 18 and 2.016 g/mol, and 40 and 12.7 MJ/m3."""
    nominated = ('"entry">' + FLOW.format(330), '"entry">' + FLOW.format(0))
    return (
        reading_case(
            *("idle-source", folder),
            ("s.scn", nominated[1], f'"entry">{light}'),
            ("s.scn", f'"in" type={nominated[0]}', f'"in" type="entry">{rich}'),
            *edits,
        )
        / "g.net"
    )


def test_the_gas_is_the_mixture_of_the_nominated_volumes(tmp_path):
    case = mixed(tmp_path, FLOW.format(75), FLOW.format(25), ("s.scn", '"330"', '"100"'))
    result = pygasjl.solve(case, eos="ideal")
    density, molar_mass = 0.75 * 0.8 + 0.25 * 0.09, (0.75 * 18 + 0.25 * 2.016) / 1e3
    assert result.demands.flow["out"] == pytest.approx(100e3 / 3600 * density)
    assert result.details["gas"]["sound_speed"] ** 2 == pytest.approx(8.314 * 283.15 / molar_mass)
    assert pygasjl.verify(case, result)


def test_each_entry_converts_its_power_by_its_own_calorific_value(tmp_path):
    power = '<power bound="both" value="{}" unit="MW"/>'.format
    case = mixed(tmp_path, power(400), power(127), ("s.scn", FLOW.format(330), power(527)))
    nomination = pygasjl.read(case).nomination()
    assert nomination.supplies.flow_max == pytest.approx([10 * 0.445, 10 * 0.445])
    assert nomination.demands.flow_max == pytest.approx([20 * 0.445])


@pytest.mark.parametrize("name", ["idle-source", "innode-overwrite", "scenario-gas"])
@pytest.mark.parametrize("solve", [pygasjl.solve, pygasjl.expand])
def test_what_a_scenario_replaces_holds_in_each_problem_and_survives_conversion(
    tmp_path, name, solve
):
    folder = reading_case(name, tmp_path)
    pygasjl.convert(folder / "g.net", tmp_path / "again.yaml")
    assert meaning(tmp_path / "again.yaml") == meaning(folder / "g.net")
    assert solve(tmp_path / "again.yaml").status == solve(folder / "control").status


def test_a_batch_takes_the_mixture_too(tmp_path):
    case = reading_case("idle-source", tmp_path) / "g.net"
    assert pygasjl.batch(case, tmp_path / "out", workers=1)["status"].tolist() == ["infeasible"]


@pytest.mark.parametrize("method", ["certified", "minlp"])
@pytest.mark.parametrize(
    ("ends", "ratio", "outlet"), [("1 2", 1, 60), ("1 2", 0.5, 60), ("2 1", 0.5, 30)]
)
def test_a_regulator_reduces_forwards_and_is_open_backwards(tmp_path, method, ends, ratio, outlet):
    case = reading_case(
        *("regulator-backwards", tmp_path),
        ("case.m", "1 1e6 2e6", "1 30e5 70e5"),
        ("case.m", "1 1 2 0 1 -100", f"1 {ends} 0 {ratio} -100"),
    )
    result = pygasjl.solve(case, method=method)
    assert result.nodes.pressure["1"] == pytest.approx(outlet * 1e5, abs=100)
    assert pygasjl.verify(case, result)


def test_a_regulator_that_must_reduce_is_not_bypassed_forwards(tmp_path):
    edits = ("case.m", "1 1e6 2e6", "1 59e5 70e5"), ("case.m", "1 1 2 0 1 -", "1 2 1 0 1 -")
    case = reading_case("regulator-backwards", tmp_path, *edits) / "case.m"
    pygasjl.solve(case).save(path := tmp_path / "r.json")
    stored = json.loads(path.read_text())
    stored["nodes"]["1"]["pressure"], stored["arcs"]["regulator_1"]["state"] = 6e6, "bypass"
    path.write_text(json.dumps(stored))
    assert pygasjl.verify(case, path)
    case.write_text(case.read_text().replace("0 1 -100", "0 0.9 -100"))
    assert "forward flow in a bypass" in {r.check for r in pygasjl.verify(case, path).worst}
    assert pygasjl.solve(case).status == "infeasible"
    assert pygasjl.dispatch(case, periods=1).status == "infeasible"


@pytest.mark.parametrize(
    ("receipt", "cost"),
    [("1 1 0 0 0 1 1 2", 0), ("1 1 0 20 0 1 1 2", -60), ("1 2 -10 -10 -10 0 1 0", 40)],
)
def test_a_transfer_buys_or_sells_but_never_both(tmp_path, receipt, cost):
    case = reading_case(
        "transfer-trades-with-itself", tmp_path, ("case.m", "1 1 0 0 0 1 1 2", receipt)
    )
    for result in (pygasjl.solve(case), pygasjl.dispatch(case, periods=1)):
        assert result.objective == pytest.approx(cost, abs=1e-2)
        assert pygasjl.verify(case, result)


@pytest.mark.parametrize(
    ("system", "table", "change", "generators", "lines"),
    [
        ("pm", "branch", {"2": {"br_status": 0}}, ["gen_1", "gen_3"], ["branch_1"]),
        ("pm", "gen", {"1": {"gen_status": 0}}, ["gen_3"], ["branch_1", "branch_2"]),
        ("pm", "bus", {"2": {"bus_type": 4}}, ["gen_1"], []),
    ],
)
def test_a_link_file_puts_elements_out_of_service(
    tmp_path, system, table, change, generators, lines
):
    more = json.dumps({table: change})
    path = edited("linked/link.json", tmp_path, '"dep"', f'"{system}": {more}, "dep"')
    grid = pygasjl.read(path).section(PowerGrid)
    assert (list(grid.generators.id), list(grid.lines.id)) == (generators, lines)


def test_a_generator_whose_delivery_is_out_of_service_cannot_run(tmp_path):
    outage = '"gm": {"delivery": {"7": {"status": 0}}}, "dep"'
    grid = pygasjl.read(edited("linked/link.json", tmp_path, '"dep"', outage)).section(PowerGrid)
    assert grid.generators.power_max[0] == 0


@pytest.mark.parametrize(
    ("change", "named"),
    [({"1": {"diameter": 1}}, "it.gm.pipe.diameter"), ({"9": {"status": 0}}, "change to pipe 9")],
)
def test_a_change_that_cannot_be_made_is_named(tmp_path, change, named):
    more = json.dumps({"pipe": change})
    with pytest.warns(InputWarning, match=named):
        case = pygasjl.read(edited("linked/link.json", tmp_path, '"dep"', f'"gm": {more}, "dep"'))
    assert named in case.left_out[0]


@pytest.mark.filterwarnings("ignore:.*no line touches")
@pytest.mark.parametrize("switch", ["2 3 0 0 0 500 1", "2 3 0 0 1 500 0", "2 3 0 0 1 70 1"])
def test_a_switch_that_is_open_or_too_small_does_not_serve_the_load(tmp_path, switch):
    case = reading_case("matpower-tables-dropped", tmp_path, ("grid.m", "2 3 0 0 1 500 1", switch))
    assert pygasjl.dispatch(case / "case.yaml").status == "infeasible"


def priced(folder, header, cell):
    """The gas has 0.8 kg/m3 and 11.2 kWh/m3, so 14 kWh/kg."""
    edit = ("case.yaml", "flow_max: 100, cost: 38", f'flow_max: 100, "{header}": "{cell}"')
    return pygasjl.read(reading_case("cost-unit-dropped", folder, edit) / "case.yaml")


@pytest.mark.parametrize(
    ("header", "cell", "cost"),
    [
        ("cost [EUR/MWh]", "10", 10 * 3600 * 0.014),
        ("cost", "10 €/MWh", 10 * 3600 * 0.014),
        ("cost ($/GJ)", "10", 10 * 3600 * 0.0504),
        ("cost [EUR/kg]", "0.25", 900),
        ("cost [USD per t]", "250", 900),
        ("cost [EUR/m3]", "0.2", 900),
        ("cost [EUR]", "900", 900),
    ],
)
def test_a_price_is_converted_from_its_unit(tmp_path, header, cell, cost):
    assert priced(tmp_path, header, cell).network.supplies.cost[0] == pytest.approx(cost)


def test_a_unit_that_cannot_be_converted_is_named(tmp_path):
    with pytest.warns(InputWarning, match="unit not modelled: 'ct/kWh' of cost"):
        assert priced(tmp_path, "cost [ct/kWh]", "3").left_out == ["unit 'ct/kWh' of cost"]
    with pytest.raises(InputError, match="unknown unit of a price 'ct/kWh'"):
        priced(tmp_path, "cost", "3 ct/kWh")


def test_a_price_of_energy_needs_the_calorific_value(tmp_path):
    edit = ("case.yaml", ", calorific_value: 11.2 kWh/m3", "")
    folder = reading_case("cost-unit-dropped", tmp_path, edit)
    with pytest.raises(InputError, match="needs the gas's norm_density and calorific_value"):
        pygasjl.solve(folder / "case.yaml", supply_costs=folder / "mwh.csv")
