"""`Case.table`, `Case.edit`, and elements out of service."""

import pickle
from pathlib import Path

import pandas as pd
import pytest
from joint_cases import EXAMPLES, small, written
from networks import arc, case, demand, node, pipe, random_case, supply
from sample_files import SAMPLES

import pygasjl
from pygasjl.io.native.schema import NETWORK_TABLES

CASES = Path(__file__).parents[1] / "cases" / "planning" / "no-what-if"


@pytest.fixture(scope="module")
def ring():
    return pygasjl.read(CASES / "case.yaml")


def with_text(folder, old="", new="", more=""):
    text = (CASES / "case.yaml").read_text()
    assert old in text
    (path := folder / "changed.yaml").write_text(text.replace(old, new) + more)
    return path


def test_a_table_is_a_copy_in_si_units(ring):
    pipes = ring.table("pipes")
    assert pipes.loc["P5", ["from", "to", "length"]].tolist() == ["plant", "city", 25e3]
    pipes.loc["P5", "length"] = 1
    assert ring.table("pipes").loc["P5", "length"] == 25e3
    assert ring.table("arcs")["kind"].value_counts().to_dict() == {"pipe": 5, "compressor": 1}
    with pytest.raises(pygasjl.InputError, match="did you mean 'pipes'"):
        ring.table("pipe")


@pytest.mark.parametrize("seed", range(4))
def test_the_tables_make_the_same_case_again(seed):
    first = random_case(seed)
    tables = {name: first.table(name) for name in NETWORK_TABLES}
    result, groups = pygasjl.solve(first, gap=0.1), first.table("decision_groups")
    gas = first.network.gas.as_given()
    for again in (
        first.edit(**tables),
        pygasjl.from_frames(gas=gas, decision_groups=groups, **tables),
    ):
        assert pygasjl.solve(again, time_limit=0).details["digest"] == result.details["digest"]


def test_out_of_service_is_the_case_without_it_in_all_three_ways(ring, tmp_path, cli):
    removed = pygasjl.solve(CASES / "removed.yaml")
    assert (removed.status, pygasjl.solve(CASES / "zero.yaml").status) == ("optimal", "infeasible")
    nominated = pygasjl.read(with_text(tmp_path, more="nominations: {n: {out_of_service: [P5]}}"))
    pygasjl.convert(nominated, tmp_path / "again.yaml")
    code, shown, _ = cli(
        "solve", CASES / "case.yaml", "--out-of-service", "P5", "-o", tmp_path / "r.json"
    )
    assert (code, "out of service: P5" in shown) == (0, True)
    solved = [(ring, pygasjl.read_result(tmp_path / "r.json"))]
    for changed in (ring.edit(out_of_service="P5"), nominated, tmp_path / "again.yaml"):
        solved.append((changed, pygasjl.solve(changed)))
    for source, result in solved:
        assert result.objective == pytest.approx(removed.objective, rel=1e-4)
        assert "P5" not in result.arcs.index
        verdict = pygasjl.verify(source, result)
        assert (verdict.holds, verdict.changed) == (True, ())
        assert pygasjl.report(source, result, tmp_path / "page.html").exists()
    assert "P5" in ring.table("pipes").index


def test_a_supply_or_a_demand_can_be_out(ring, cli):
    result = pygasjl.solve(
        ring, out_of_service=["Import", "plant"], supply_costs={"LNG": 2, "Import": 1}
    )
    assert result.supplies["flow"].to_dict() == pytest.approx({"LNG": 60})
    assert result.objective == pytest.approx(120)
    code, shown, _ = cli("solve", CASES / "case.yaml", "--out-of-service", "Import", "--explain")
    assert (code, "LNG" in shown) == (0, True)


def test_an_absent_supply_gets_no_default_store(ring):
    gone = ring.table("supplies").query("cost < 35").index
    result = pygasjl.storage(ring, periods=1, gap=0.05, demand_scale=0.5, out_of_service=gone)
    assert set(result.table("stores").index.get_level_values("id")) == {"store_LNG"}


def test_the_map_marks_what_is_out(ring):
    traces = {t.name: t for t in pygasjl.solve(ring, out_of_service="P5").plot()["map"].data}
    assert traces["out of service"].hovertext == ("<b>P5</b><br>out of service",)
    assert "no flow" not in traces


def test_namesakes_are_told_apart():
    twice = case(
        nodes=[node("a"), node("b")],
        pipes=[pipe("x", "a", "b"), pipe("y", "a", "b")],
        supplies=[supply("a", 100)],
        demands=[demand("b", 10) | {"id": "x"}],
    )
    with pytest.raises(pygasjl.InputError, match="write 'arc:x' or 'demand:x'"):
        pygasjl.solve(twice, out_of_service="x")
    assert pygasjl.solve(twice, out_of_service="arc:x").objective == pytest.approx(10)
    assert pygasjl.solve(twice, out_of_service="demand:x").objective == 0


def test_a_decision_still_holds_for_the_arcs_that_are_left():
    settings = [("open", "open"), ("shut", "closed")]
    grouped = case(
        nodes=[node("a"), node("b")],
        valves=[arc("open", "a", "b"), arc("shut", "a", "b")],
        supplies=[supply("a", 100)],
        demands=[demand("b", 10)],
        decision_groups=[
            {"group": "g", "decision": "d", "arc": a, "state": s} for a, s in settings
        ],
    )
    statuses = [pygasjl.solve(grouped, out_of_service=name).status for name in ("open", "shut")]
    assert statuses == ["infeasible", "optimal"]


@pytest.mark.parametrize(
    ("function", "name", "options"),
    [
        (pygasjl.expand, "expansion", {}),
        (pygasjl.storage, "storage", {"periods": 2, "gap": 0.05}),
        (pygasjl.dispatch, "storage", {"periods": 2, "gap": 0.05}),
    ],
)
def test_every_problem_takes_an_outage(function, name, options):
    loaded = pygasjl.read(EXAMPLES / f"{name}.yaml")
    gone = loaded.table("compressors").index[0]
    options |= {"stress": 0.1}
    spare = loaded.edit(
        compressors={"spare": loaded.table("compressors").loc[gone, ["from", "to"]].to_dict()}
    )
    flagged = function(spare, out_of_service=gone, **options)
    changed = function(spare.edit(out_of_service=gone), **options)
    assert flagged.objective == pytest.approx(changed.objective, rel=0.05)
    assert gone not in flagged.arcs.index
    assert pygasjl.verify(spare, flagged)


def test_an_edit_is_the_edited_file(ring, tmp_path):
    changed = ring.edit(
        demands={"city": {"flow": "252 t/h"}},
        pipes={"P1": {"diameter": "700 mm"}},
        nodes=pd.DataFrame({"pressure_min [barg]": {"plant": 44}}),
    )
    text = (CASES / "case.yaml").read_text().replace("flow: 60", "flow: 70")
    text = text.replace("diameter: 600", "diameter: 700").replace("min: 45", "min: 44")
    (path := tmp_path / "case.yaml").write_text(text)
    result = pygasjl.solve(pickle.loads(pickle.dumps(changed)))
    assert (pygasjl.verify(path, result).holds, pygasjl.verify(path, result).changed) == (True, ())
    assert set(pygasjl.verify(ring, result).changed) == {"network", "nomination"}
    assert isinstance(changed, pygasjl.Case)


def test_an_edit_adds_elements(ring):
    grown = ring.edit(
        nodes={"mill": {"pressure_max": "70 bar"}},
        short_pipes={"spur": {"from": "city", "to": "mill"}},
        demands={"mill": {"node": "mill", "flow": 2}},
    )
    assert pygasjl.solve(grown).arcs.loc["spur", "flow"] == pytest.approx(2)


def test_an_edit_holds_in_a_nomination_that_says_otherwise(tmp_path):
    more = "nominations: {a: {demands: {city: 10, plant: 5}, node_limits: {city: [1, 70]}}, b: {}}"
    changed = pygasjl.read(with_text(tmp_path, more=more)).edit(
        demands={"city": {"flow": 20}}, nodes={"city": {"pressure_min": "50 bar"}}
    )
    assert changed.table("demands", "a")["flow_max"].tolist() == [20, 5]
    assert changed.table("nodes", "a").loc["city", "pressure_min"] == 50e5


def test_an_old_result_is_checked_against_the_edited_case():
    stored = Path(__file__).parents[1] / "stored" / "1"
    loaded = pygasjl.read(stored / "network.yaml")
    longer = loaded.edit(pipes=loaded.table("pipes")[["length"]] * 2)
    assert pygasjl.verify(loaded, stored / "network.json")
    assert not pygasjl.verify(longer, stored / "network.json")


def test_an_edit_reaches_the_sections(tmp_path):
    loaded = pygasjl.read(EXAMPLES / "storage.yaml")
    name = loaded.table("compressors").index[0]
    changed = loaded.edit(compressors={name: {"ratio_max": 1.11}})
    assert changed.sections["storage"].compressors.ratio_max[0] == 1.11
    joint = pygasjl.read(written(tmp_path, small()))
    halved = joint.edit(loads=joint.table("loads")[["power"]] / 2)
    assert halved.table("loads")["power"].tolist() == (joint.table("loads")["power"] / 2).tolist()
    with pytest.raises(pygasjl.InputError, match="unknown profile 'night'"):
        joint.edit(loads={joint.table("loads").index[0]: {"profile": "night"}})


@pytest.mark.parametrize("unit", ["kg/s", "GWh/d", "1000m3/h"])
def test_another_gas_keeps_the_figures_of_the_file(unit, tmp_path):
    path = with_text(tmp_path, "flow: kg/s", f"flow: {unit}, price: EUR/MWh")
    changed = pygasjl.read(path).edit(gas={"composition": {"hydrogen": 1}})
    gas = "molar_mass: 17.4 g/mol, norm_density: 0.8 kg/m3, calorific_value: 11.2 kWh/m3"
    path.write_text(path.read_text().replace(gas, "composition: {hydrogen: 1}"))
    assert changed.network.gas == pygasjl.read(path).network.gas
    for name in ("supplies", "demands"):
        pd.testing.assert_frame_equal(changed.table(name), pygasjl.read(path).table(name))


def test_a_gaslib_case_is_edited_and_converted(tmp_path):
    loaded = pygasjl.read(SAMPLES / "gaslib")
    name = loaded.table("demands").index[0]
    pygasjl.convert(loaded.edit(demands={name: {"flow": "3 kg/s"}}), tmp_path / "c.yaml")
    assert pygasjl.read(tmp_path / "c.yaml").table("demands").loc[name, "flow_max"] == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": {}}, "unknown table 'demand'; did you mean 'demands'"),
        ({"demands": {"ctiy": {"flow": 1}}}, "did you mean 'city'.*a new one needs node"),
        ({"demands": {"city": 70}}, "columns by id"),
        ({"demands": {"city": {"flow": "70 bar"}}}, "demands: 'city': flow: .*unit"),
        ({"pipes": {"P1": {"diamter": "1 m"}}}, "did you mean 'diameter'"),
        ({"pipes": {"P1": {"diameter": "-1 m"}}}, "pipe 'P1': diameter is zero or negative"),
        ({"pipes": {"P1": {"to": "nowhere"}}}, "pipe 'P1': unknown node 'nowhere'"),
        ({"valves": {"P1": {"from": "lng", "to": "hub"}}}, "cannot become another kind"),
        ({"nodes": {"hubb": {"pressure_max": "60 bar"}}}, "did you mean 'hub'"),
        ({"nodes": {"hub": {"pressure_min": "90 bar"}}}, "lower limit above upper"),
        ({"out_of_service": ["P55"]}, "out of service: .*did you mean 'P5'"),
    ],
)
def test_a_bad_edit_is_refused(ring, changes, message):
    with pytest.raises(pygasjl.InputError, match=message):
        ring.edit(**changes)


def test_a_bare_number_in_a_case_of_other_units_gets_a_warning(ring):
    with pytest.warns(pygasjl.InputWarning, match="40 is taken as 40 Pa, not barg"):
        ring.edit(nodes={"hub": {"pressure_min": 40}})


def test_a_notebook_shows_a_case_and_a_result_as_text():
    odd = case(nodes=[node("<i>")], supplies=[supply("<i>", 5)], demands=[demand("<i>", 2)])
    shown = odd._repr_html_() + pygasjl.solve(odd, out_of_service="in_<i>")._repr_html_()
    assert all(word in shown for word in ("supplies", "infeasible", "in_&lt;i&gt;"))
    assert "<i>" not in shown


def test_a_generator_whose_demand_is_out_gets_no_gas(tmp_path):
    document = small()
    document["power"]["unserved_cost"] = 1e4
    joint = pygasjl.read(written(tmp_path, document))
    units = joint.table("generators")
    fired = units.index[units["gas_node"] != ""][0]
    fed = joint.edit(
        demands={"fuel": {"node": units.loc[fired, "gas_node"], "flow_max": 100}},
        generators={fired: {"gas_node": "", "gas_demand": "fuel", "power_min": 0}},
    )
    assert pygasjl.dispatch(fed, gap=0.05).demands.loc["fuel", "flow"].max() > 0.1
    for source, out in ((fed, "fuel"), (fed.edit(out_of_service="fuel"), None)):
        result = pygasjl.dispatch(source, gap=0.05, out_of_service=out)
        assert result.table("generators").loc[fired, "power"].max() < 1e3
        assert pygasjl.verify(source, result)
