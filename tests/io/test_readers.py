import json
import math
import re

import pandas as pd
import pytest
from networks import UNITS, case, demand, node, pipe, random_case, supply
from sample_files import SAMPLES, copied, edited, meaning

import pygasjl
from pygasjl import InputError, InputWarning
from pygasjl.io.supply_costs import read_supply_costs

NET, SCN, CDF = "gaslib/line.net", "gaslib/winter.scn", "gaslib/line.cdf"
JSON, NOMINATIONS, YAML = "lanl/network.json", "lanl/nominations.json", "native/line.yaml"
CSV = "native/nodes.csv"


@pytest.mark.parametrize("folder", ["gaslib", "lanl", "native"])
def test_each_format_gives_the_same_network(folder):
    read = pygasjl.read(SAMPLES / folder)
    network, winter = read.network, read.nomination("winter")
    assert list(network.nodes.id) == ["Liège", "NO", "007", "Mons Sud"]
    assert list(network.nodes.pressure_min) == [30e5, 30e5, 30e5, 55.5e5]
    assert list(network.arcs.id) == ["p1", "p2", "v", "c"]
    assert list(network.arcs.length[:2]) == [12500, 30000]
    assert list(network.arcs.roughness[:2]) == pytest.approx([5e-5, 5e-5])
    assert (network.arcs.differential_max[2], network.arcs.inlet_min[3]) == (40e5, 35e5)
    assert (network.gas.temperature, network.gas.molar_mass) == pytest.approx((288.15, 0.017376))
    assert (winter.supplies.flow_max[0], winter.demands.flow_min[0]) == pytest.approx((40, 40))
    settings = [(s.arc, s.state, s.direction) for s in network.groups[0].decisions[1].settings]
    assert settings == [("v", "closed", "any"), ("c", "open", "forward")]


@pytest.mark.parametrize("name", ["GasLib-11", "GasLib-24", "GasLib-40"])
def test_xml_and_json_give_one_answer(data, name):
    xml, lanl = (
        pygasjl.solve(data / folder / f"{name}.zip", preset="lanl")
        for folder in ("gaslib", "lanl-json")
    )
    assert xml.status == lanl.status == "optimal"
    assert lanl.objective == pytest.approx(xml.objective, rel=1e-4)
    assert set(xml.arcs.index) == set(lanl.arcs.index)


# By the schemas' type of unit: the text to replace, where it lands, and its SI value by unit.
SCHEMA_UNITS = {
    "length": (
        '<length value="12.5" unit="km"/>',
        lambda c: c.network.arcs.length[0],
        {"mm": 0.0125, "cm": 0.125, "m": 12.5, "km": 12500, None: 12.5},
    ),
    "pressure": (
        '<pressureMin value="30" unit="bar"/>',
        lambda c: c.network.nodes.pressure_min[0],
        {"bar": 30e5, "barg": 31.01325e5, "Pa": 30, None: 31.01325e5},
    ),
    "pressureDifference": (
        '<pressureDifferentialMax value="40" unit="bar"/>',
        lambda c: c.network.arcs.differential_max[2],
        {"bar": 40e5, "Pa": 40, None: 40e5},
    ),
    "flow": (
        '<flowMax value="900" unit="1000m_cube_per_hour"/>',
        lambda c: c.network.supplies.flow_max[0],
        {"m_cube_per_s": 720, "m_cube_per_hour": 0.2, "1000m_cube_per_hour": 200, None: 200},
    ),
    "temperature": (
        '<gasTemperature value="15" unit="Celsius"/>',
        lambda c: c.network.gas.temperature,
        {"Celsius": 288.15, "Fahrenheit": 263.70556, "K": 15, None: 15},
    ),
    "density": (
        '<normDensity value="0.8" unit="kg_per_m_cube"/>',
        lambda c: c.network.gas.norm_density,
        {"kg_per_m_cube": 0.8, None: 0.8},
    ),
    "kg_per_kmol": (
        '<molarMass value="17.376" unit="kg_per_kmol"/>',
        lambda c: c.network.gas.molar_mass,
        {"kg_per_kmol": 0.017376, None: 0.017376},
    ),
    "MJ_per_m_cube": (
        '<calorificValue value="40" unit="MJ_per_m_cube"/>',
        lambda c: c.network.gas.calorific_value,
        {"MJ_per_m_cube": 40e6, None: 40e6},
    ),
}
POWER_UNITS = {"mW": 2e12, "W": 2e9, "kW": 2e6, "MW": 2e3}  # 40 kg/s at 50 MJ/kg


@pytest.mark.parametrize("kind", SCHEMA_UNITS)
def test_every_unit_of_gaslib(kind, tmp_path):
    old, value_in, expected = SCHEMA_UNITS[kind]
    for unit, value in expected.items():
        new = re.sub(r' unit="\w+"', f' unit="{unit}"' if unit else "", old)
        assert value_in(pygasjl.read(edited(NET, tmp_path, old, new))) == pytest.approx(value)


@pytest.mark.parametrize(("unit", "value"), POWER_UNITS.items())
def test_a_nomination_by_power(unit, value, tmp_path):
    old = '<flow bound="both" value="180" unit="1000m_cube_per_hour"/>'
    path = edited(SCN, tmp_path, old, f'<power bound="both" value="{value}" unit="{unit}"/>')
    assert pygasjl.read(path).nomination().supplies.flow_min[0] == pytest.approx(40)


def test_those_are_all_the_units_that_the_schemas_allow(data):
    schema = (data / "gaslib-schemas" / "PhysicalValues.xsd").read_text(encoding="utf-8")
    tested = {kind: units for kind, (*_, units) in SCHEMA_UNITS.items()} | {"power": POWER_UNITS}
    for kind, units in tested.items():
        block = re.search(rf'simpleType name="{kind}Unit".*?simpleType>', schema, re.DOTALL)[0]
        assert set(re.findall(r'enumeration value="(\w+)"', block)) == set(units) - {None}


BAD_INPUT = [
    (NET, "</pipe>", "</pip>", ["malformed XML", "line 40"]),
    (NET, 'unit="km"', 'unit="kms"', ["pipe 'p1'", "length unit 'kms'", "known: m, mm, cm, km"]),
    (NET, 'unit="km"', 'units="km"', ["pipe 'p1'", "attribute 'units'; did you mean 'unit'"]),
    (NET, 'to="NO"', 'to="N0"', ["pipe 'p1'", "unknown node 'N0'"]),
    (NET, 'id="p2"', 'id="p1"', ["'p1'", "duplicate id"]),
    (NET, 'value="55.5"', 'value="75"', ["node 'Mons Sud'", "lower limit above upper"]),
    (NET, 'diameter value="600"', 'diameter value="0"', ["pipe 'p1'", "diameter is zero"]),
    (NET, 'diameter value="600"', 'diameter value="-6"', ["pipe 'p1'", "zero or negative"]),
    (NET, 'value="12.5"', 'value="NaN"', ["pipe 'p1'", "length", "'NaN' is not a number"]),
    (NET, "<roughness", "<roughnes", ["pipe 'p1'", "did you mean 'roughness'"]),
    (NET, 'id="c"', 'id="c" internalBypasRequired="0"', ["'c'", "internalBypassRequired'?"]),
    (SCN, 'id="Mons Sud"', 'id="Mons Süd"', ["node 'Mons Süd'", "did you mean 'Mons Sud'"]),
    (SCN, 'type="exit"', 'type="entry"', ["node 'Mons Sud'", "nominated as an entry"]),
    (SCN, 'bound="both"', 'bound="bot"', ["node 'Liège'", "did you mean 'both'"]),
    (CDF, "flowDirection", "flowdirection", ["group 'g'", "did you mean 'flowDirection'"]),
    (CDF, 'id="v" value="1"', 'id="p1" value="1"', ["group 'g'", "pipe 'p1' cannot be set"]),
    (JSON, '"pipes":', '"pipes"', ["malformed JSON", "line 8"]),
    (JSON, '"to_node": 2', '"to_node": 9', ["'p1'", "unknown key of nodes '9'"]),
    (JSON, '"name": "p2"', '"name": "p1"', ["'p1'", "duplicate id"]),
    (JSON, '"2": {"name": "p2"', '"1": {"name": "p2"', ["duplicate key '1'"]),
    (JSON, '"length": 12500', '"length": NaN', ["'p1'", "length is NaN"]),
    (JSON, '"diameter": 0.6', '"diameter": -0.6', ["pipe 'p1'", "zero or negative"]),
    (JSON, '"min_flow"', '"min_flw"', ["'p1'", "did you mean 'min_flow'"]),
    (NOMINATIONS, '"cost"', '"cots"', ["entry 'Liège'", "did you mean 'cost'"]),
    (NOMINATIONS, '"min_injection": 40', '"min_injection": 50', ["'Liège'", "above upper"]),
    ("lanl/decision_groups.json", "flow_direction", "flow_directon", ["'g'", "did you mean"]),
    (YAML, "pipes:", "pipe:", ["unknown key 'pipe'", "did you mean 'pipes'"]),
    (YAML, "length: 12.5", "lenght: 12.5", ["pipes, 'p1'", "did you mean 'length'"]),
    (YAML, "length: 12.5", "length: .nan", ["pipes, 'p1'", "not a number"]),
    (YAML, "3e4 m", "30,5", ["pipes, 'p2'", "has a comma"]),
    (YAML, "3e4 m", "30 bar", ["pipes, 'p2'", "unknown length unit 'bar'"]),
    (YAML, "length: km, ", "", ["pipes, 'p1'", "12.5 has no unit"]),
    (YAML, "to: Mons Sud", "to: Mons", ["pipe 'p2'", "did you mean 'Mons Sud'"]),
    (YAML, "    from: 007", "    from: 007\n    from: NO", ["line 14", "duplicate key 'from'"]),
    (YAML, "    from: 007", "\tfrom: 007", ["line 13", "there is a tab"]),
    (YAML, "version: 1", "version: 2", ["format version 2"]),
    (YAML, "    demands:", "    demand:", ["nomination 'winter'", "did you mean 'demands'"]),
    (YAML, "nodes.csv", "knots.csv", ["knots.csv", "cannot be read"]),
    (CSV, "pressure_min", "presure_min", ["'Liège'", "did you mean 'pressure_min'"]),
    (CSV, "55.5", "#N/A", ["'Mons Sud'", "pressure_min", "not a number"]),
    (CSV, "55.5", "55,5", ["line 5", "column without a header"]),
    (CSV, ",y", ",X", ["column 'x' stands twice"]),
    (CSV, "NO,", "\x1b[31mNO,", ["control character"]),
    ("profile/day.yaml", "../native/line.yaml", ".", ["must hold the network itself"]),
]


@pytest.mark.parametrize(("name", "old", "new", "words"), BAD_INPUT)
def test_bad_input_gets_one_message_and_exit_2(cli, tmp_path, name, old, new, words):
    path = edited(name, tmp_path, old, new)
    code, output, error = cli("solve", path.parent)
    assert (code, output, error.count("\n")) == (2, "", 1)
    assert [word for word in [path.name, *words] if word not in error] == []


def test_an_unknown_nomination_gets_near_matches(cli):
    code, _, error = cli("solve", SAMPLES / "gaslib", "-n", "Wintre")
    assert code == 2
    assert "unknown nomination 'Wintre'; did you mean 'winter'?" in error


def test_nominations_are_parsed_on_demand(tmp_path):
    (copied(SCN, tmp_path).parent / "broken.scn").write_text("<")
    read = pygasjl.read(tmp_path / "gaslib")
    assert read.nominations == ["broken", "winter"]
    assert read.nomination("winter").demands.flow_max[0] == pytest.approx(40)
    with pytest.raises(InputError, match=r"broken\.scn: malformed XML"):
        read.nomination("broken")


def test_copies_of_a_nomination_count_once_and_namesakes_go_by_folder(tmp_path):
    text = copied(SCN, tmp_path).read_text(encoding="utf-8")
    other = tmp_path / "gaslib" / "more" / "winter.scn"
    other.parent.mkdir()
    other.write_text(text.replace("  ", "\t"), encoding="utf-8")
    assert pygasjl.read(tmp_path / "gaslib").nominations == ["winter"]
    other.write_text(text.replace("180", "90"), encoding="utf-8")
    read = pygasjl.read(tmp_path / "gaslib")
    flows = {name: read.nomination(name).demands.flow_max[0] for name in read.nominations}
    assert flows == pytest.approx({"gaslib/winter": 40, "more/winter": 20})


def test_a_group_that_names_a_missing_valve_is_dropped_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="'g' .it is dropped: it names 'gone'"):
        assert (
            pygasjl.read(edited(CDF, tmp_path, 'id="v"', 'id="gone"').parent).network.groups == ()
        )


@pytest.mark.parametrize("empty", ["", "pipes:\n", "pipes: []\ndemands: []\ndecision_groups:\n"])
def test_yaml_tables_may_be_empty_or_absent(tmp_path, empty):
    head = "format: pygasjl-case\nversion: 1\nnodes: [{id: a, pressure_max: 1e5 Pa}]\n"
    (tmp_path / "a.yaml").write_text(head + empty)
    result = pygasjl.solve(tmp_path / "a.yaml")
    assert (result.status, result.objective, len(result.arcs)) == ("optimal", 0, 0)


@pytest.mark.parametrize("empty", ["{}", "[]", "null"])
def test_json_tables_may_be_empty(tmp_path, empty):
    path = edited(JSON, tmp_path, '"pipes":', f'"resistors": {empty}, "pipes":')
    assert meaning(path) == meaning(SAMPLES / "lanl")


def test_gaslib_without_connections_and_csv_without_rows(tmp_path):
    net = copied(NET, tmp_path)
    text = net.read_text(encoding="utf-8")
    net.write_text(re.sub(r"(?s)<framework:conn.*connections>", "", text), encoding="utf-8")
    (tmp_path / CDF).unlink()
    assert pygasjl.solve(net).status == "infeasible"
    path = edited(YAML, tmp_path, "valves:", "short_pipes: none.csv\nvalves:")
    path.with_name("none.csv").write_text("id,from,to\n")
    assert meaning(path) == meaning(SAMPLES / "native")


@pytest.mark.parametrize("source", ["gaslib", "lanl", "native", "matgas", "profile", 0, 1, 2, 3])
def test_yaml_loses_nothing(tmp_path, source):
    read = random_case(source, 14) if isinstance(source, int) else pygasjl.read(SAMPLES / source)
    pygasjl.convert(read, tmp_path / "out.yaml")
    assert meaning(tmp_path / "out.yaml") == meaning(read)


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
def test_yaml_loses_nothing_of_any_gaslib_element(data, tmp_path):
    read = pygasjl.read(data / "gaslib" / "GasLib-Integration.zip")
    pygasjl.convert(read, tmp_path / "out.yaml")
    assert meaning(tmp_path / "out.yaml") == meaning(read)


def test_yaml_keeps_awkward_ids(tmp_path):
    names = [
        "NO",
        "007",
        "1e5",
        "null",
        "~",
        "a: b",
        "#",
        " x ",
        "<<",
        "2026-01-01",
        "é",
        "*a",
        "1.0",
    ]
    read = case(nodes=[node(n) for n in names], demands=[demand(n, 0) for n in names])
    pygasjl.convert(read, tmp_path / "out.yaml")
    assert list(pygasjl.read(tmp_path / "out.yaml").network.demands.node) == names


def test_dataframes_take_ids_from_the_index_and_units_from_headers():
    read = pygasjl.from_frames(
        nodes=pd.DataFrame({"pressure_max [barg]": [70, 70], "height": [math.nan, 5]}, [1, 2]),
        pipes=pd.DataFrame(
            {"ID": ["p"], "from": [1.0], "to": [2], "length": ["2 km"]}
            | {"diameter": [0.5], "friction": [0.01]}
        ),
        valves=pd.DataFrame(),
    )
    nodes, arcs = read.network.nodes, read.network.arcs
    assert (list(nodes.id), list(nodes.height)) == (["1", "2"], [0, 5])
    assert nodes.pressure_max[0] == pytest.approx(71.01325e5)
    assert (arcs.id[0], arcs.from_node[0], arcs.length[0], arcs.diameter[0]) == ("p", "1", 2e3, 0.5)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"pipe": pd.DataFrame()}, "did you mean 'pipes'"),
        ({"pipes": [pipe("p", "a", "b")]}, "pipes must be a DataFrame"),
        ({"pipes": pd.DataFrame([pipe("p", "a", "b", math.nan)])}, "'p': length is missing"),
        ({"pipes": pd.DataFrame([pipe("p", "a", "z")])}, "'p': unknown node 'z'"),
        ({"supplies": pd.DataFrame([supply("a", 1) | {"costs": 1}])}, "did you mean 'cost'"),
        ({"valves": pd.DataFrame([["a", "b"]], columns=["to", "to"])}, "'to' stands twice"),
    ],
)
def test_bad_dataframes_are_refused(tables, cause):
    with pytest.raises(InputError, match=cause):
        pygasjl.from_frames(units=UNITS, nodes=pd.DataFrame([node("a"), node("b")]), **tables)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.csv", "ID;Cost\nNO;1,5\n007;2"),
        ("c.json", '{"NO": 1.5, "007": 2}'),
        ("c.YML", "NO: 1.5\n007: 2"),
    ],
)
def test_supply_costs_in_each_format(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert read_supply_costs(tmp_path / name) == {"NO": 1.5, "007": 2}


@pytest.fixture(scope="module")
def result_file(tmp_path_factory):
    result = pygasjl.solve(SAMPLES / "native", headroom=0.1, supply_costs={"Liège": 2})
    result.save(path := tmp_path_factory.mktemp("result") / "r.json")
    return result, path


def test_a_result_file_is_strict_json_and_reads_back(result_file):
    result, path = result_file
    document = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert (document["format"], document["version"]) == ("pygasjl-result", 1)
    assert document["arcs"]["c"]["state"] == "active"
    assert "state" not in document["arcs"]["p1"]
    again = pygasjl.read_result(path)
    assert (again.status, again.objective) == ("optimal", result.objective)
    for name in result.table_names:
        pd.testing.assert_frame_equal(again.table(name), result.table(name))


@pytest.mark.parametrize(
    ("pattern", "new", "cause"),
    [
        ('"pygasjl-result"', '"other"', "not a result file"),
        ('"version": 1', '"version": 2', "format version 2"),
        ('"optimal"', '"optimum"', "did you mean 'optimal'"),
        (r'"objective": [\d.]+', '"objective": 1e999', "objective is not a finite number"),
        ('"headroom": 0.1', '"headroom": "much"', "headroom must be a number"),
        (r'"pressure": [\d.]+', '"pressure": "high"', "nodes: pressure must hold only numbers"),
        (r'"pressure": [\d.]+', '"pressure": [1, 2]', "different number of periods"),
    ],
)
def test_a_bad_result_file_is_refused(result_file, tmp_path, cli, pattern, new, cause):
    (tmp_path / "r.json").write_text(re.sub(pattern, new, result_file[1].read_text(), count=1))
    code, _, error = cli("verify", SAMPLES / "native", tmp_path / "r.json")
    assert code == 2
    assert "r.json" in error
    assert cause in error
