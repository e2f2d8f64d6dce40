"""DC lines, couplers, the lossless power flow, and units whose profile is too low."""

import json
from pathlib import Path

import pytest
from joint_cases import read, series

import pygasjl
from pygasjl import InputWarning

STORED = Path(__file__).parent.parent / "stored" / "1"
GRID = """
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 1 100 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 Inf 0; 2 0 0 0 0 1 100 1 200 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 50 0];
mpc.branch = [];
"""


def case(folder, periods=1, profiles=None, **power):
    if "buses" not in power:
        (folder / "grid.m").write_text(GRID + power.pop("more", ""))
        power["grid"] = "grid.m"
    document = {
        "format": "pygasjl-case",
        "version": 1,
        "units": {"pressure": "bar", "power": "MW", "angle": "deg", "ramp": "MW/h"},
        "nodes": [{"id": "a", "pressure_min": 40, "pressure_max": 60}],
        "horizon": {"periods": periods, "profiles": profiles},
        "power": power,
    }
    return read(folder, document)


def line(name, **columns):
    return {"id": name, "from": "1", "to": "2", **columns}


def cost(posed, **options):
    result = pygasjl.dispatch(posed, gap=0.01, **options)
    assert pygasjl.verify(posed, result)
    return result.objective


def test_without_losses_a_full_line_carries_the_whole_load(tmp_path):
    posed = case(tmp_path, lines=[line("l", resistance=0.02, reactance=0.1, limit=100)])
    assert cost(posed) > 1050
    assert cost(posed, lossless=True) == pytest.approx(1000)


def test_without_losses_lines_share_by_their_series_susceptance_alone(tmp_path):
    lines = [line("p", reactance=0.1, tap=0.9, shift=3), line("q", resistance=0.1, reactance=0.1)]
    result = pygasjl.dispatch(case(tmp_path, lines=lines), lossless=True)
    assert result.table("lines").power.tolist() == pytest.approx([2e8 / 3, 1e8 / 3])
    assert "taps and phase shifts are left out" in result.message


@pytest.mark.parametrize(
    ("columns", "expected"),
    [({}, 1000), ({"limit": 60}, 2600), ({"resistance": 0.01}, 1010.1)],
)
def test_a_line_without_reactance_joins_its_buses(tmp_path, columns, expected):
    posed = case(tmp_path, lines=[line("tie", reactance=0, **columns), line("l", reactance=0.1)])
    assert cost(posed) == pytest.approx(expected, abs=0.01)
    assert series(pygasjl.linepack(posed), "lines", "l", "power") == pytest.approx(0, abs=1)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("mpc.dcline = [1 2 1 0 0 0 0 1 1 0 60 0 0 0 0 1 0.05];", 600 + 50 * 44),
        ("mpc.dcline = [1 2 1 0 0 0 0 1 1 0 Inf 0 0 0 0 0 0.2];", 1250),
        ("mpc.dcline = [1 2 0 0 0 0 0 1 1 0 60 0 0 0 0 1 0.05];", 5000),
        ("mpc.dcline = [2 1 1 0 0 0 0 1 1 -60 0 0 0 0 0 2 0];", 600 + 50 * 42),
        (
            "mpc.dcline = [1 2 1 0 0 0 0 1 1 0 60 0 0 0 0 0 0];"
            "mpc.dclinecost = [2 0 0 3 0.5 10 7];",
            300 + 50 * 70 + 450 + 300 + 7,
        ),
    ],
)
def test_a_dc_line_has_limits_losses_and_costs(tmp_path, more, expected):
    posed = case(tmp_path, more=more)
    pygasjl.convert(posed, tmp_path / "again.yaml")
    assert cost(pygasjl.read(tmp_path / "again.yaml")) == pytest.approx(expected, rel=1e-4)
    assert pygasjl.linepack(posed).objective == pytest.approx(expected, rel=1e-2)


@pytest.mark.parametrize(
    ("column", "check"), [("power", "DC line limit"), ("loss", "DC line loss")]
)
def test_a_wrong_flow_in_a_dc_line_does_not_verify(tmp_path, column, check):
    posed, path = case(tmp_path, dc_lines=[line("dc", power_max=60)]), tmp_path / "result.json"
    pygasjl.dispatch(posed).save(path)
    stored = json.loads(path.read_text())
    stored["dc_lines"]["dc"][column][0] += 1e6
    path.write_text(json.dumps(stored))
    assert {r.check for r in pygasjl.verify(posed, path).worst} >= {check, "power balance"}


def test_a_unit_is_off_while_its_profile_is_below_its_minimum(tmp_path):
    hydro = {"power_min": 20, "power_max": 100, "cost": 1, "cost_fixed": 5, "ramp_down": 10}
    posed = case(
        *(tmp_path, 3, {"river": [1, 0.1, 0.2]}),
        buses=[{"id": "n"}],
        loads=[{"bus": "n", "power": 50}],
        generators=[
            {"id": "hydro", "bus": "n", "profile": "river", **hydro},
            {"id": "oil", "bus": "n", "power_max": 100, "cost": 100},
        ],
    )
    with pytest.warns(InputWarning, match=r"less than its power_min \(hydro\)"):
        result = pygasjl.dispatch(posed)
    assert series(result, "generators", "hydro", "power") == pytest.approx([30e6, 0, 20e6])
    assert (result.status, result.objective) == ("optimal", pytest.approx(10060))


def test_a_stored_result_with_a_unit_below_its_minimum_verifies_as_it_was_posed():
    assert pygasjl.verify(STORED / "river.yaml", STORED / "river.json")
