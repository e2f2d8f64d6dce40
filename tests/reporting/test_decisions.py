"""Results to decide on, in the case's own units."""

import io
import logging
import math
import sys
import time

import pandas as pd
import pytest
from networks import arc, case, demand, node, pipe, supply
from sample_files import ROOT

import pygasjl
from pygasjl.reporting import progress

TRADE = ROOT / "tests" / "cases" / "planning" / "trade-units" / "case.yaml"


@pytest.fixture
def in_energy(tmp_path):
    """50.4 MJ/kg, so that 1 GWh/d is 0.8267 kg/s."""
    text = TRADE.read_text().replace("flow: kg/s", "flow: GWh/d, price: EUR/MWh")
    (path := tmp_path / "case.yaml").write_text(text)
    return path


def test_arcs_and_nodes_say_what_a_planner_asks(tmp_path, cli):
    assert cli("solve", TRADE, "-o", tmp_path / "r.json")[0] == 0
    result = pygasjl.read_result(tmp_path / "r.json")
    arcs, nodes, gas = result.arcs, result.nodes, result.details["gas"]
    hub, city = nodes.pressure[["hub", "city"]]
    density = (gas["b1"] + gas["b2"] * city) * city / gas["sound_speed"] ** 2
    assert arcs.loc["P3", ["kind", "from", "to"]].tolist() == ["pipe", "hub", "city"]
    assert arcs.pressure_drop["P3"] == pytest.approx(hub - city)
    assert arcs.velocity["P3"] == pytest.approx(arcs.flow["P3"] / density / (math.pi / 16))
    assert arcs.ratio.dropna().to_dict() == {"C1": nodes.pressure["cs"] / nodes.pressure["border"]}
    limits = nodes.loc["city", ["pressure_min", "pressure_max", "margin"]]
    assert limits.tolist() == pytest.approx([3601325, 7101325, city - 3601325])

    page = tmp_path / "r.html"
    assert cli("report", TRADE, tmp_path / "r.json", "--csv", tmp_path, "-o", page)[0] == 0
    wanted = {"kind", "from", "to", "pressure_drop [Pa]", "velocity [m/s]", "ratio"}
    assert wanted < set(pd.read_csv(tmp_path / "arcs.csv"))
    assert "margin [Pa]" in pd.read_csv(tmp_path / "nodes.csv")
    for heading in ("pressure [barg]", "margin [bar]", "pressure_drop [bar]", "velocity [m/s]"):
        assert f'"{heading}"' in page.read_text(encoding="utf-8")


def test_the_ratio_of_a_station_that_works_backwards_is_its_own():
    given = case(
        nodes=[node("a", 40, 40), node("b", 50, 50)],
        compressors=[arc("c", "b", "a", reverse="mirrored")],
        supplies=[supply("a", 10)],
        demands=[demand("b", 5)],
    )
    assert pygasjl.solve(given).arcs.ratio["c"] == pytest.approx(1.25)


def test_a_table_of_the_case_is_not_taken_for_a_results(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,pressure_min [Pa],pressure_max [Pa]\na,1,2\n")
    with pytest.raises(pygasjl.InputError, match="no table of a result"):
        pygasjl.solve(TRADE).to_csv(tmp_path)


def test_the_summary_is_in_own_units_and_ends_with_the_residuals(cli, in_energy):
    code, out, _ = cli("solve", in_energy, "--explain")
    words = " ".join(out.split())
    assert code == 0
    for part in ("90 GWh/d withdrawn", "border pressure_max 55 55 0", "node EUR/MWh", "border 30"):
        assert part in words
    assert out.index("Stations") < out.index("Closest") < out.index("Largest errors")
    assert out.splitlines()[-1].startswith("Largest errors")
    assert "total, GWh" in cli("dispatch", in_energy, "--periods", 2)[1]
    assert "curtailed, GWh/d: " in cli("solve", in_energy, "--curtail", "--demand-scale", 3)[1]


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
def test_gaslib_is_answered_in_norm_volumes(cli):
    assert "1000m3/h withdrawn" in cli("solve", ROOT / "tests" / "samples" / "gaslib")[1]


def test_the_file_stays_si_and_its_figures_need_no_case(in_energy, tmp_path):
    pygasjl.solve(in_energy).save(tmp_path / "r.json")
    result = pygasjl.read_result(tmp_path / "r.json")
    assert result.demands.flow["city"] == pytest.approx(60e6 / 24 / 3600 / 11.2 * 0.8)
    chart = result.plot()["supplies.flow"]
    assert (chart.layout.yaxis.title.text, sum(chart.data[0].y)) == (
        "flow [GWh/d]",
        pytest.approx(90),
    )


def test_prices_per_kg_and_mwh_agree_between_problems(in_energy):
    steady = pygasjl.solve(in_energy, explain=True).nodes.loc["border"]
    over_time = pygasjl.dispatch(in_energy, periods=1).nodes.loc["border", 0]
    for row in (steady, over_time):
        assert [row.price_per_mwh, row.price_per_kg] == pytest.approx([30, 0.42], rel=1e-4)
    assert [steady.price, over_time.price] == pytest.approx([0.42 * 3600, 0.42], rel=1e-4)


def test_no_price_per_mwh_without_a_calorific_value_and_none_for_a_shortfall():
    given = case(
        nodes=[node("a"), node("b")],
        pipes=[pipe("p", "a", "b")],
        supplies=[supply("a", 10)],
        demands=[demand("b", 5)],
    )
    assert list(pygasjl.solve(given, explain=True).nodes)[1:3] == ["price", "price_per_kg"]
    assert "price_per_mwh" not in pygasjl.solve(given, explain=True).nodes
    assert "price_per_kg" not in pygasjl.solve(given, explain=True, curtail=True).nodes


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_solve_shows_progress_on_a_terminal_only(monkeypatch, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setenv("TERM", "xterm")
    with progress.showing_progress():
        pygasjl.expand(ROOT / "examples" / "expansion.yaml")
        while is_terminal and not screen.getvalue():
            time.sleep(0.01)
    assert ("bound" in screen.getvalue()) == is_terminal
    assert not logging.getLogger("pygasjl").handlers
