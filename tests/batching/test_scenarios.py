"""Tables of scenarios, and batches of the other problems."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from joint_cases import small, written

import pygasjl

CASES = Path(__file__).parents[1] / "cases" / "planning" / "batch-steady-only"


def with_table(folder, text):
    shutil.copy(CASES / "table.yaml", folder)
    (folder / "scen.csv").write_text(text)
    return pygasjl.read(folder / "table.yaml")


def test_a_case_takes_its_nominations_from_a_table():
    result = pygasjl.solve(CASES / "table.yaml", "cold")
    assert result.demands["flow"].to_dict() == pytest.approx({"city": 80, "plant": 30})


def test_a_study_names_its_problem(tmp_path, cli):
    assert cli("batch", CASES / "study.yaml", "-o", tmp_path, "--workers", 1)[0] == 0
    result = pygasjl.read_result(tmp_path / "case" / "certified" / "case.json")
    assert (result.problem, result.status) == ("expansion", "optimal")
    with pytest.raises(pygasjl.InputError, match="of the expansion problem, not of storage"):
        pygasjl.batch(CASES / "study.yaml", tmp_path, problem="storage")


def test_a_column_sets_any_figure_of_a_nomination(tmp_path):
    loaded = with_table(
        tmp_path,
        "Scenario;city [t/h];LNG.flow_max;Import.cost;plant.pressure_min;"
        "Demand scale;out of service\n"
        "all;7,2;inf;1,5;10;0,5;P5, C1\nplain;;;;;;\n",
    )
    assert loaded.table("demands", "all")["flow_min"].tolist() == pytest.approx([2, 15])
    supplies = loaded.table("supplies", "all")
    assert (supplies.loc["LNG", "flow_max"], supplies.loc["Import", "cost"]) == (float("inf"), 1.5)
    assert loaded.table("nodes", "all").loc["plant", "pressure_min"] == 10e5 + 101325
    assert set(pygasjl.solve(loaded, "all").arcs.index) == {"P1", "P2", "P3", "P4"}
    assert loaded.table("demands", "plain").equals(loaded.table("demands"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scenario,ctiy\na,1", "column 'ctiy': .*did you mean 'city'"),
        ("scenario,LNG.price\na,1", "unknown column 'price'"),
        ("scenario,city.cost\na,1", "unknown supply 'city'"),
        ("scenario,city,city.flow_max\na,1,2", "both set flow_max"),
        ("scenario,city\na,1\na,2", "scenario 'a' stands twice"),
        ("scenario,city\na,1\n,2", "number 2 has no name"),
        ("city,plant\n1,2", "needs a column 'scenario'"),
        ("scenario,city\n", "has no scenario"),
    ],
)
def test_a_bad_table_is_refused(text, message, tmp_path):
    with pytest.raises(pygasjl.InputError, match=f"scen.csv: .*{message}"):
        with_table(tmp_path, text)


def test_a_workbook_of_scenarios_gives_results_that_verify_against_the_plain_case(tmp_path):
    table = {"scenario": ["mild", "bad", 2030], "plant": [10, "much", 20]}
    table["Import.flow_max"] = ["inf", 1, 0]
    pd.DataFrame(table).to_excel(book := tmp_path / "book.xlsx", index=False)
    options = {"problem": "capacity", "at": "city", "scenarios": book, "workers": 1}
    rows = pygasjl.batch(CASES / "case.yaml", tmp_path / "out", **options).set_index("nomination")
    assert rows["status"].to_dict() == {"mild": "optimal", "bad": "error", "2030": "optimal"}
    assert "scenario 'bad', plant: 'much' is not a number" in rows.loc["bad", "message"]
    assert rows.loc["2030", "objective"] == pytest.approx(80)
    for name in ("mild", "2030"):
        verdict = pygasjl.verify(CASES / "case.yaml", tmp_path / "out" / f"{name}.json")
        assert (verdict.holds, verdict.changed) == (True, ())
    pd.DataFrame(table | {"plant": [11, 1, 20]}).to_excel(book, index=False)
    with pytest.raises(pygasjl.InputError, match="other data of nomination 'mild'"):
        pygasjl.batch(CASES / "case.yaml", tmp_path / "out", **options)


def test_dispatch_scenarios_that_are_killed_and_resumed_lose_no_finished_row(tmp_path, cli):
    path, out, count = written(tmp_path, small()), tmp_path / "out", 6
    lines = (f"s{k},{1 - k / 100}\n" for k in range(count))
    (table := tmp_path / "scenarios.csv").write_text("scenario,demand_scale\n" + "".join(lines))
    command = ["batch", path, "-o", out, "--problem", "dispatch", "--scenarios", table]
    command += ["--gap", 0.05, "--workers", 1]
    with subprocess.Popen([sys.executable, "-m", "pygasjl", *map(str, command)]) as process:
        try:
            while not any(out.glob("*.json")):
                assert process.poll() is None
                time.sleep(0.005)
        finally:
            process.send_signal(signal.SIGKILL)
    finished = {file: file.read_bytes() for file in out.glob("*.json")}
    assert 0 < len(finished) < count
    assert cli(*command)[0] == 0
    assert {file: file.read_bytes() for file in finished} == finished
    rows = pd.read_csv(out / "summary.csv").set_index("nomination")
    assert (len(rows), set(rows["status"])) == (count, {"optimal"})
    assert rows.loc["s5", "objective"] < rows.loc["s0", "objective"]
    assert pygasjl.verify(path, out / "s5.json")


def test_a_scenario_changes_the_grid_as_an_edit_does(tmp_path):
    path, table = written(tmp_path, small()), tmp_path / "scenarios.csv"
    table.write_text(
        "scenario,load_scale,coal.power_max,coal.cost,we.limit [GW]\n"
        "low,0.5,,,\nweak,,200,35,0.1\nbad,,-1,,\n"
    )
    options = {"problem": "dispatch", "scenarios": table, "workers": 1, "progress": False}
    rows = pygasjl.batch(path, tmp_path / "out", gap=0.05, **options).set_index("nomination")
    case = pygasjl.read(path)
    loads = case.table("loads")
    edits = {
        "low": {"loads": loads.assign(power=loads.power / 2)},
        "weak": {
            "generators": {"coal": {"power_max": "200 MW", "cost": 35}},
            "lines": {"we": {"limit": "100 MW"}},
        },
    }
    for name, edit in edits.items():
        expected = pygasjl.dispatch(case.edit(**edit), gap=0.05).objective
        assert rows.loc[name, "objective"] == pytest.approx(expected, rel=1e-6)
        verdict = pygasjl.verify(path, tmp_path / "out" / f"{name}.json")
        assert (verdict.holds, verdict.changed) == (True, ())
    assert "scenario 'bad': generator 'coal'" in rows.loc["bad", "message"]
    with pytest.raises(pygasjl.InputError, match="changes the power grid"):
        pygasjl.batch(path, tmp_path / "steady", scenarios=table)
