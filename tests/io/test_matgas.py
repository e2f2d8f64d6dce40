import warnings

import numpy as np
import pytest
from sample_files import SAMPLES, edited, meaning

import pygasjl
from pygasjl.io.matlab import parse_struct

LINE = "matgas/line.m"
PIPE = "1 2 3 0.6 30000 0.01 0 8e6 1\n"
COMPRESSOR = "1 1 2 1 2 -600 600 1 0"


def network(folder, old, new):
    return pygasjl.read(edited(LINE, folder, old, new)).network


def with_table(folder, text):
    return edited(LINE, folder, "];\nend", f"];\n{text}\nend")


def in_units(folder, scalars, pressure, length, diameter, flow):
    """A pipe from a receipt to a delivery, with each quantity divided by its unit."""
    path = folder / "case.m"
    path.write_text(
        f"mgc.temperature = 288.706; mgc.gas_specific_gravity = 0.6; {scalars}\n"
        f"mgc.junction = [1 0 {7e6 / pressure} 0 0 1; 2 {3e6 / pressure} {7e6 / pressure} 0 0 1];\n"
        f"mgc.pipe = [1 1 2 {0.6 / diameter} {3e4 / length} 0.01 0 {8e6 / pressure} 1];\n"
        f"mgc.receipt = [1 1 0 {90 / flow} 0 1 1 {2 * flow}];\n"
        f"mgc.delivery = [1 2 0 0 {40 / flow} 0 1];\n"
    )
    return pygasjl.read(path).network


MMSCFD = 0.24041  # kg/s: 0.32774 m3/s at 0.73350 kg/m3


@pytest.mark.parametrize(
    ("scalars", "units"),
    [
        ("mgc.units = 'si';", (1, 1, 1, 1)),
        ("mgc.units = 'usc';", (6894.757, 1609.344, 0.0254, MMSCFD)),
        (
            "mgc.units = 'si'; mgc.is_per_unit = 1; "
            "mgc.base_pressure = 4e6; mgc.base_length = 5000; mgc.base_flow = 500",
            (4e6, 5000, 1, 500),
        ),
        (
            "mgc.units = 'usc'; mgc.is_per_unit = 1; "
            "mgc.base_pressure = 500; mgc.base_length = 3; mgc.base_flow = 20",
            (500 * 6894.757, 3 * 1609.344, 0.0254, 20 * MMSCFD),
        ),
    ],
)
def test_every_system_of_units_gives_the_same_network(tmp_path, scalars, units):
    read = in_units(tmp_path, scalars, *units)
    arcs, supplies = read.arcs, read.supplies
    found = [read.nodes.pressure_min[1], arcs.pressure_max[0], arcs.length[0], arcs.diameter[0]]
    found += [supplies.flow_max[0], supplies.cost[0], read.demands.flow_min[0]]
    assert found == pytest.approx([3e6, 8e6, 3e4, 0.6, 90, 2, 40], rel=1e-4)
    assert read.gas.sound_speed == pytest.approx(371.67, abs=0.01)


def test_ids_are_unique_across_tables():
    read = pygasjl.read(SAMPLES / LINE).network
    assert list(read.arcs.id) == ["pipe_1", "compressor_1", "ne_pipe_2"]
    assert (list(read.nodes.id), read.supplies.id[0]) == (["1", "2", "3"], "receipt_1")
    assert np.array_equal(read.arcs.build_cost, [np.nan, np.nan, 25], equal_nan=True)


@pytest.mark.parametrize(
    ("directionality", "expected"),
    [(0, (-600, "mirrored", False)), (1, (0, "blocked", False)), (2, (-600, "blocked", True))],
)
def test_compressor_directionality(tmp_path, directionality, expected):
    arcs = network(tmp_path, COMPRESSOR, f"{COMPRESSOR[:-1]}{directionality}").arcs
    assert (arcs.flow_min[1], arcs.reverse[1], arcs.bypass[1]) == expected


@pytest.mark.parametrize(("direction", "limits"), [(1, (0, np.inf)), (-1, (-np.inf, 0))])
def test_a_data_table_extends_its_namesake(tmp_path, direction, limits):
    path = with_table(tmp_path, f"%column_names% flow_direction\nmgc.pipe_data = [{direction}];")
    arcs = pygasjl.read(path).network.arcs
    assert (arcs.flow_min[0], arcs.flow_max[0]) == limits


def test_status_removes_an_element_and_what_hangs_on_it(tmp_path):
    assert "pipe_1" not in network(tmp_path, PIPE, PIPE[:-2] + "0\n").arcs.id
    read = network(tmp_path, "1 3e6 5e6 1", "1 3e6 5e6 0")
    assert (list(read.arcs.id), len(read.supplies)) == (["pipe_1", "ne_pipe_2"], 0)


def test_a_slack_junction_holds_its_nominal_pressure(tmp_path):
    table = "%column_names% junction_type p_nominal\nmgc.junction_data = [1 4e6; 0 0; 0 0];"
    result = pygasjl.solve(with_table(tmp_path, table))
    assert result.nodes.pressure["1"] == pytest.approx(4e6)


def test_a_transfer_may_inject_or_withdraw(tmp_path):
    read = pygasjl.read(with_table(tmp_path, "mgc.transfer = [7 2 -5 9 0 1 1 2 3];")).network
    assert (read.supplies.id[1], read.supplies.flow_max[1]) == ("transfer_7", 5)
    assert (read.demands.flow_max[1], read.demands.value[1], read.supplies.cost[1]) == (9, 2, 3)


def test_a_regulator_only_reduces(tmp_path):
    path = with_table(tmp_path, "mgc.regulator = [1 1 2 0 1 -90 90 1];")
    path.write_text(path.read_text("utf-8").replace(COMPRESSOR, ""), "utf-8")
    assert pygasjl.solve(path).status == "infeasible"
    path.write_text(path.read_text("utf-8").replace("1 3e6 5e6", "1 9e6 9e6"), "utf-8")
    assert pygasjl.solve(path).arcs.state["regulator_1"] == "active"


def test_a_table_that_is_not_modelled_is_named(tmp_path):
    with pytest.warns(pygasjl.InputWarning, match="not modelled: storage"):
        case = pygasjl.read(with_table(tmp_path, "mgc.storage = [1 2 3];"))
    assert "table storage" in pygasjl.info(case)["not_modelled"]


def test_matlab_syntax():
    struct = parse_struct(
        "function s = f\n%{\ns.hidden = 1;\n%}\ns.name = 'it''s % text'; s.n = -Inf % why\n"
        '% a, b\ns.t = [1, 2; 3 ...\n 4 % note\n\n];\ns.c = {"x y"\n"z"}\nend'
    )
    assert struct.scalars == {"name": "it's % text", "n": -np.inf}
    assert (struct.tables["t"].header, struct.tables["t"].rows) == (("a", "b"), ((1, 2), (3, 4)))
    assert struct.tables["c"].rows == (("x y",), ("z",))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mgc.units = 'si';", "", "units is missing"),
        ("'si'", "'metric'", "unknown units 'metric'"),
        ("is_per_unit = 0", "is_per_unit = 1", "base_pressure is missing"),
        ("= 350;", "= 350 * 2;", "line 6: unexpected '*'"),
        ("= 350;", "= 350; mgc.sound_speed = 1;", "is set twice"),
        ("];\nend", "];\nmgc.pipe(1, 4) = 2;", "cannot read 'mgc.pipe(1 4) = 2'"),
        ("];\nend", "", "has no closing ]"),
        ("2 3e6 7e6 1", "2 3e6 1", "line 12 has 3 values, but line 11 has 4"),
        (PIPE, PIPE.replace("0.6", "0,6"), "names 9 columns"),
        (PIPE, PIPE.replace("0.6", "'wide'"), "pipe 1: diameter must be a number"),
        (PIPE, PIPE.replace("2 3", "2 9"), "pipe 'pipe_1': unknown node '9'"),
        (PIPE, 2 * PIPE, "duplicate id"),
        (COMPRESSOR, COMPRESSOR[:-1] + "3", "compressor 1: directionality must be one of"),
        ("];\nend", "];\n% flow_direction\nmgc.pipe_data = [1; 1];", "it has 2 rows, pipe has 1"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(tmp_path, old, new, message):
    with pytest.raises(pygasjl.InputError, match=r"line\.m") as error:
        network(tmp_path, old, new)
    assert message in str(error.value)


def test_every_public_file_is_read(data):
    paths = [p for p in data.rglob("*.m") if "mgc." in p.read_text()]
    with warnings.catch_warnings(action="ignore", category=pygasjl.InputWarning):
        networks = {path.stem: pygasjl.read(path).network for path in paths}
    assert len(networks) == 38
    assert networks["gaslib-582-G-50"].arcs.is_candidate.sum() == 278
    assert networks["GasLib-11-GPF"].arcs.length[0] == 55e3  # given per unit
    assert networks["case-6-elevation"].nodes.height[0] == 1e4


def test_conversion_keeps_the_candidates(data, tmp_path):
    pygasjl.convert(data / "matgas" / "A2.m", tmp_path / "A2.yaml")
    assert meaning(tmp_path / "A2.yaml") == meaning(data / "matgas" / "A2.m")
