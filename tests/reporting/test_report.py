import csv
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from browser import Browser, find_chromium
from networks import arc, case, demand, node, pipe, random_case, supply
from sample_files import ROOT

import pygasjl
from pygasjl.io.csv_export import write_csv
from pygasjl.reporting.figures.layout import bends, positions
from pygasjl.reporting.page.document import Page
from pygasjl.results.table import ResultTable

MARKUP = '</script><img src="x"><a href="x">%{x}&amp;'
FORMULA = "=SUM(1;2)"


@pytest.fixture(scope="module")
def solved():
    """A line from west to east; the second pipe is drawn against its flow."""
    names = ["a", "b", FORMULA, MARKUP]
    line = case(
        nodes=[
            node(name, 55 if k == 3 else 30, 50 + 7 * k, x=k, y=0) for k, name in enumerate(names)
        ],
        pipes=[pipe("p", "a", "b", 10), pipe("süd", MARKUP, FORMULA, 10)],
        compressors=[arc("c", "b", FORMULA)],
        supplies=[supply("a", 100)],
        demands=[demand(MARKUP, 40)],
    )
    return line, pygasjl.solve(line)


def with_columns(result, table, **columns):
    wider = result._tables[table].with_columns(**{k: np.array(v) for k, v in columns.items()})
    return replace(result, _tables={**result._tables, table: wider})


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_the_map_shows_pressure_direction_and_state(solved):
    line, result = solved
    drawn = traces(result.plot(line)["map"])
    assert list(drawn["pressure"].marker.color) == pytest.approx(list(result.nodes.pressure / 1e5))
    assert list(drawn["pressure"].x) == [0, 1, 2, 3]
    assert list(drawn["compressor active"].x) == [1.5]
    arrows = np.reshape(drawn["direction"].x, (3, 4))
    assert (arrows[:, 1] > arrows[:, 0]).all()


def test_a_fresh_result_has_its_map_and_one_from_a_file_needs_the_case(solved, tmp_path):
    line, result = solved
    result.save(tmp_path / "r.json")
    again = pygasjl.read_result(tmp_path / "r.json")
    assert list(result.plot()) == list(again.plot(line)) == ["map", "supplies.flow"]
    assert list(again.plot()) == ["supplies.flow"]
    with pytest.raises(pygasjl.InputError, match="has node 'a', which this case has not"):
        again.plot(random_case(1))


def test_the_map_marks_findings_prices_and_new_builds(solved):
    line, result = solved
    result = with_columns(
        with_columns(result, "nodes", price=[1.0, 1, 2, 3]), "demands", curtailed=[2.0]
    )
    ends = {"kind": ["pipe"] * 2, "from": ["a", "b"], "to": [FORMULA, MARKUP]}
    columns = {key: np.array(values, dtype=object) for key, values in ends.items()}
    new = ResultTable(
        np.array(["yes", "no"], object), {**columns, "built": np.array([True, False])}
    )
    details = {
        "cause": [{"element": "b", "table": "nodes", "limit": "pressure_max"}],
        "bottlenecks": [{"element": "p", "limit": "flow_max", "marginal_cost": 1.0, "unit": ""}],
        "history": [{"iteration": k, "objective": 9.0 - k, "slack": 0.01**k} for k in range(4)],
    }
    figures = replace(result, details=details, _tables={**result._tables, "candidates": new}).plot(
        line
    )
    drawn = traces(figures["map"])
    at = {name: list(drawn[name].x[:2]) for name in ("conflict", "bottleneck", "curtailed")}
    assert at == {"conflict": [1], "bottleneck": [0.5], "curtailed": [3]}
    assert (list(drawn["built"].x[:3]), list(drawn["candidate"].x[:3])) == ([0, 1, 2], [1, 2, 3])
    assert (list(drawn["price"].marker.color), drawn["price"].visible) == ([1, 1, 2, 3], False)
    assert list(figures["history.objective"].data[0].y) == [9, 8, 7, 6]
    assert figures["history.slack"].layout.yaxis.type == "log"


def test_an_infeasible_case_shows_its_cause_and_its_cure(tmp_path):
    nodes = [node("a", 30, 60, x=0, y=0), node("b", 50, x=1, y=0)]
    line = case(
        nodes=nodes,
        pipes=[pipe("p", "a", "b")],
        supplies=[supply("a", 99)],
        demands=[demand("b", 70)],
    )
    result = pygasjl.solve(line, explain=True)
    drawn = traces(result.plot()["map"])
    assert "<b>b</b><br>conflict: pressure_min 50 bar" in drawn["conflict"].hovertext
    assert list(drawn["curtailed"].x) == [1]
    page = pygasjl.report(line, result, tmp_path / "r.html").read_text(encoding="utf-8")
    assert '"title":"Limits in conflict"' in page
    assert '"title":"Curtailment"' in page


def test_periods_become_charts_and_frames_of_the_map(solved, tmp_path):
    line, result = solved
    flow = np.outer(result.arcs.flow, [1, 0, -1])
    figures = with_columns(result, "arcs", flow=flow).plot(line)
    assert list(traces(figures["arcs.flow"])["p"].y) == pytest.approx([40, 0, -40])
    first, still, last = (traces(frame)["direction"].x for frame in figures["map"].frames)
    assert (first[1] > first[0], len(still), last[1] < last[0]) == (True, 0, True)
    with_columns(result, "arcs", flow=flow).to_csv(tmp_path)
    assert list(pd.read_csv(tmp_path / "arcs.csv").columns)[:3] == ["id", "period", "flow [kg/s]"]


@pytest.mark.parametrize(("size", "placed"), [(1, 0), (2, 0), (30, 0), (30, 12), (600, 0)])
def test_a_computed_layout_keeps_neighbours_near_and_nodes_apart(size, placed):
    nodes = [node(f"n{k}", **({"x": k, "y": k % 2} if k < placed else {})) for k in range(size)]
    pipes = [pipe(f"p{k}", f"n{k}", f"n{max(0, k - 1 - k % 2)}") for k in range(1, size - 1)]
    network = case(nodes=nodes, pipes=pipes).network  # the last node stands alone
    place = positions(network)
    assert len(np.unique(place[np.isfinite(place).all(axis=1)].round(6), axis=0)) == size
    assert place[:placed, 0].tolist() == list(range(placed))
    lengths = np.linalg.norm(place[network.tail] - place[network.head], axis=1)
    assert (lengths <= math.hypot(*np.ptp(place, axis=0)) / 4).all()


def test_parallel_arcs_do_not_hide_each_other():
    start, end = (
        np.array([[0.0, 0], [1, 0], [0, 0], [1, 0]]),
        np.array([[1.0, 0], [0, 0], [1, 0], [2, 0]]),
    )
    assert bends(start, end)[:, 1] == pytest.approx([0, 0.07, -0.07, 0])


@pytest.mark.parametrize(("problem", "unit"), [("steady", "per kg/s"), ("dispatch", "per kg")])
def test_the_unit_of_a_price_depends_on_the_problem(solved, tmp_path, problem, unit):
    replace(with_columns(solved[1], "nodes", price=np.ones(4)), problem=problem).to_csv(tmp_path)
    assert pd.read_csv(tmp_path / "nodes.csv").columns[-1] == f"price [{unit}]"


def test_csv_has_units_all_digits_and_no_formulas(solved, tmp_path, cli):
    result = solved[1]
    result.save(tmp_path / "r.json")
    assert cli("report", "unused", tmp_path / "r.json", "--csv", tmp_path / "csv")[0] == 0
    header, *rows = csv.reader((tmp_path / "csv" / "nodes.csv").read_text().splitlines())
    assert header[:2] == ["id", "pressure [Pa]"]
    assert [row[0] for row in rows] == ["a", "b", f"'{FORMULA}", MARKUP]
    assert [float(row[1]) for row in rows] == list(result.nodes.pressure)
    assert (tmp_path / "csv" / "arcs.csv").read_bytes().startswith(b"\xef\xbb\xbfid,flow [kg/s]")


def test_a_point_that_fails_is_not_shown_as_optimal(solved, tmp_path):
    line, result = solved
    edited = with_columns(result, "nodes", pressure=result.nodes.pressure * [1, 0.9, 1, 1])
    page = pygasjl.report(line, edited, tmp_path / "r.html").read_text(encoding="utf-8")
    assert ">does not hold</span>" in page[:5000]
    assert ">optimal</span>" not in page[:5000]


def test_bad_use_is_refused(solved, tmp_path):
    line, result = solved
    with pytest.raises(pygasjl.InputError, match=r"must end in \.html"):
        pygasjl.report(line, result, tmp_path / "r.json")
    with pytest.raises(pygasjl.InputError, match="needs a case and a result"):
        pygasjl.report(line, output=tmp_path / "r.html")
    with pytest.raises(pygasjl.InputError, match="needs its status"):
        pygasjl.report(pd.DataFrame({"nomination": ["a"]}), output=tmp_path / "r.html")
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not find_chromium():
        pytest.skip("Chromium is not on PATH; install it, or set CHROMIUM")
    chromium = Browser(tmp_path_factory.mktemp("chromium"))
    yield chromium
    chromium.close()


def test_the_page_works_offline_and_ids_stay_text(solved, browser, tmp_path):
    browser.open(pygasjl.report(*solved, tmp_path / "r.html"))
    assert browser.value("document.querySelector('.badge').textContent") == "optimal"
    texts = "[...document.querySelectorAll('%s')].map(e => e.textContent)"
    assert MARKUP in browser.value(texts % ".textpoint text")
    assert MARKUP in browser.value(texts % "td")
    assert browser.value("document.querySelectorAll('img, a[href], svg a').length") == 0
    assert (
        browser.value("document.querySelectorAll('[data-title*=hare], [data-title*=loud]').length")
        == 0
    )
    browser.value(
        "Object.assign(document.querySelector('#tables input'), {value: 'sum'}).oninput();"
        "document.querySelector('#tables tr.located').click()"
    )
    assert browser.value("document.querySelector('#tables .count').textContent") == "1 of 4"
    assert sum(browser.value("plots.get('map').layout.xaxis.range")) / 2 == pytest.approx(2)
    assert not browser.problems()


def test_a_page_over_time_leads_with_generation_and_folds_most_charts(browser, tmp_path):
    path = ROOT / "examples" / "dispatch.yaml"
    result = pygasjl.dispatch(path)
    stacked = sum(np.array(trace.y) for trace in result.plot()["generation"].data)
    assert stacked == pytest.approx(result.table("generators").power.groupby("period").sum() / 1e6)
    browser.open(pygasjl.report(path, result, tmp_path / "r.html"))
    assert browser.value("[...plots.keys()]")[:3] == ["generation", "supply", "map"]
    assert browser.value("plots.size") <= 8
    titles = browser.value("[...document.querySelectorAll('h2')].map(e => e.textContent)")
    assert (titles[0], titles[-1]) == ("Stations", "Largest residuals")
    browser.value("document.querySelector('summary').click()")
    browser.wait_for("plots.has('arcs.velocity')")
    assert not browser.problems()


def test_the_slider_redraws_the_map(solved, browser, tmp_path):
    result = with_columns(solved[1], "arcs", flow=np.outer(solved[1].arcs.flow, [0, 1]))
    page = Page("Two periods", {}, [], {}, {"map": result.plot()["map"]})
    (tmp_path / "r.html").write_text(page.html(), encoding="utf-8")
    browser.open(tmp_path / "r.html")
    legend = "[...document.querySelectorAll('.legendtext')].map(e => e.textContent)"
    assert "up to 40 kg/s" not in browser.value(legend)
    browser.value(
        "(m => Plotly.animate(m, ...m.layout.sliders[0].steps[1].args))(plots.get('map')) && 1"
    )
    browser.wait_for(f"{legend}.includes('up to 40 kg/s')")
    assert not browser.problems()


def test_the_page_of_a_batch(browser, tmp_path, cli):
    rows = [
        (FORMULA, "optimal", 0.5, "certified"),
        ("007", "error", 0.0, "certified"),
        (MARKUP, "relaxed", 2.0, "lr"),
    ]
    write_csv(tmp_path / "summary.csv", ("nomination", "status", "seconds", "method"), rows)
    assert cli("report", tmp_path, "-o", tmp_path / "b.html")[0] == 0
    browser.open(tmp_path / "b.html")
    assert browser.value("[...plots.keys()]") == ["status", "answered", "seconds"]
    names = browser.value(
        "[...document.querySelectorAll('td:first-child')].map(e => e.textContent)"
    )
    assert names == ["007", FORMULA, "007", MARKUP]
    assert not browser.problems()
