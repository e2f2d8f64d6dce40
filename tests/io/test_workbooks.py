"""Tables in Excel workbooks."""

from datetime import datetime, timedelta

import openpyxl
import pytest
import yaml
from sample_files import ROOT

import pygasjl
from pygasjl.io.csv_table import read_csv
from pygasjl.io.files import File
from pygasjl.io.profiles import read_columns, read_shape

NODES = [["Our nodes"], [], ["ID", "Pressure max [barg]"], [7, 70], ["b", 1.234]]


def workbook(path, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(path)
    return path


def case_with(folder, nodes):
    pipe = "{id: p, from: 7, to: b, length: 1 km, diameter: 1 m, friction: 0.01}"
    text = f"format: pygasjl-case\nversion: 1\nnodes: {nodes}\npipes: [{pipe}]\n"
    (folder / "case.yaml").write_text(text)
    return pygasjl.read(folder / "case.yaml")


@pytest.mark.parametrize(
    ("sheets", "named"),
    [(["Sheet1"], "n.xlsx"), (["other", "Nodes"], "n.xlsx"), (["nodes", "new"], "N.XLSX:New")],
)
def test_a_table_is_the_named_sheet_or_its_namesake_or_the_only_one(tmp_path, sheets, named):
    workbook(tmp_path / "n.xlsx", **{name: [["id"]] for name in sheets} | {sheets[-1]: NODES})
    nodes = case_with(tmp_path, named).network.nodes
    assert list(nodes.id) == ["7", "b"]
    assert nodes.pressure_max == pytest.approx([7101325, 224725])


@pytest.mark.parametrize(
    ("sheets", "named", "cause"),
    [
        ({"a": NODES, "b": NODES}, "n.xlsx", "name one, as in 'n.xlsx:a'"),
        ({"a": NODES}, "n.xlsx:c", "unknown sheet 'c'"),
        ({"a": [*NODES, ["c", "=B4"]]}, "n.xlsx", "B6 .* never calculated"),
        ({"a": [*NODES, ["#REF!", 3]]}, "n.xlsx", "A6 .* error #REF!"),
        ({"a": [*NODES, ["c", "1,234"]]}, "n.xlsx", "may mean"),
        ({"a": [*NODES, ["c", datetime(2026, 5, 1)]]}, "n.xlsx", "'c': pressure_max"),
        ({"a": [*NODES, ["c", 3, 4]]}, "n.xlsx", "line 6 .* without a header"),
        ({"a": []}, "n.xlsx", "empty"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, sheets, named, cause):
    workbook(tmp_path / "n.xlsx", **sheets)
    with pytest.raises(pygasjl.InputError, match=cause):
        case_with(tmp_path, named)


def test_a_file_that_is_no_workbook_is_refused(tmp_path):
    (tmp_path / "n.xlsx").write_text("id\n")
    with pytest.raises(pygasjl.InputError, match="not a readable workbook"):
        case_with(tmp_path, "n.xlsx")


def test_merged_cells_share_their_value_and_far_formatting_is_passed_over(tmp_path):
    def change(book):
        book["a"].merge_cells("B2:B3")
        book["a"]["XFD1000000"].number_format = "0.0"

    path = workbook(tmp_path / "n.xlsx", change, a=[["id", "height"], ["a", 5], ["b"]])
    assert read_csv(File(path), ["id"], 10).columns["height"] == ["5", "5"]


def test_profiles_take_dates_and_cells_in_percent(tmp_path):
    def change(book):
        for cell in ("B2", "B3", "C2", "C3"):
            book["profiles"][cell].number_format = "0%"

    start = datetime(2026, 1, 31, 23, 30)
    rows = [["time", "a [%]", "b"], [start, 0.5, 0.5], [start + timedelta(minutes=30), 1.5, 1]]
    path = workbook(tmp_path / "p.xlsx", change, other=NODES, profiles=rows)
    a, b = read_columns(File(path), as_factors=True).values()
    assert (a.values.tolist(), b.values.tolist(), a.spacing) == ([0.5, 1.5], [0.5, 1], 1800)
    assert read_shape(f"{path}:profiles:a", 2, 1800).tolist() == [0.5, 1.5]


PLANNERS = {
    "Notes": [["Winter plan"]],
    "Units": [["key", "value"], ["pressure", "barg"], ["flow", "GWh/d"]],
    "Gas": [["The gas"], ["Key", "Value", "Unit"], ["Temperature", "10,5", "°C"]],
    "Composition": [["component", "share [%]"], ["CH4", 80], ["Hydrogen", 20]],
    "Nodes": [["id", "pressure min", "pressure max"], ["a", 40, 70], ["b", 40, 70]],
    "Short pipes": [["id", "from", "to"], ["s", "a", "b"]],
    "Supplies": [["node", "flow max", "cost [EUR/MWh]"], ["a", 100, 30]],
    "Demands": [["node", "flow"], ["b", 24]],
}


def test_a_workbook_is_a_case(tmp_path):
    workbook(tmp_path / "plan.xlsx", **PLANNERS)
    case = pygasjl.read(tmp_path)
    assert (case.name, case.warnings, case.network.gas.temperature) == ("plan", (), 283.65)
    assert dict(case.network.gas.composition) == {"methane": 0.8, "hydrogen": 0.2}
    assert pygasjl.solve(case).objective == pytest.approx(30 * 1000)


def test_a_sheet_that_is_not_used_is_warned_of(tmp_path):
    with pytest.warns(pygasjl.InputWarning, match="sheet not modelled: Valve"):
        pygasjl.read(workbook(tmp_path / "plan.xlsx", **PLANNERS, Valve=[["id"], ["v"]]))


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Nodes": []}, "no sheet named nodes"),
        ({"Gas": [["key", "value", "x"], ["eos", "gerg", 1]]}, "columns must be key and value"),
        ({"Gas": [["key", "value"], ["eos", "gerg"], ["EOS", "cnga"]]}, "eos is given twice"),
        ({"Gas": [["key", "value"], ["eos", "gerg"], [None, 3]]}, "has no key"),
        ({"short_pipes": [["id"]]}, "two sheets have the same name"),
        ({"yaml": [["nodes: []"]]}, "nodes is given twice"),
    ],
)
def test_a_faulty_workbook_is_refused(tmp_path, sheets, cause):
    with pytest.raises(pygasjl.InputError, match=cause):
        pygasjl.read(workbook(tmp_path / "plan.xlsx", **PLANNERS | sheets))


def same(first, second):
    if isinstance(first, dict):
        return first.keys() == second.keys() and all(same(first[k], second[k]) for k in first)
    if isinstance(first, list):
        return len(first) == len(second) and all(map(same, first, second))
    return first == (pytest.approx(second, rel=1e-13) if isinstance(first, float) else second)


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
@pytest.mark.parametrize(
    "name",
    [
        *(f"examples/{n}.yaml" for n in ("belgium", "dispatch", "expansion", "station", "storage")),
        *("tests/samples/gaslib", "tests/samples/linked", "tests/samples/native/line.yaml"),
    ],
)
def test_a_case_comes_back_from_its_workbook(tmp_path, name):
    pygasjl.convert(ROOT / name, tmp_path / "case.xlsx")
    pygasjl.convert(ROOT / name, tmp_path / "direct.yaml")
    pygasjl.convert(tmp_path / "case.xlsx", tmp_path / "back.yaml")
    direct, back = (
        yaml.safe_load((tmp_path / f"{n}.yaml").read_bytes()) for n in ("direct", "back")
    )
    assert same(direct, back)


def test_a_workbook_is_written_in_own_units_and_without_formulas(tmp_path):
    renamed = {
        key: [["=1+1" if c == "b" else c for c in row] for row in rows]
        for key, rows in PLANNERS.items()
    }

    def as_text(book):
        for cell in (c for sheet in book for row in sheet for c in row if c.data_type == "f"):
            cell.data_type = "s"

    pygasjl.convert(workbook(tmp_path / "plan.xlsx", as_text, **renamed), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)
    assert list(book["demands"].values) == [
        ("id", "node", "flow [GWh/d]"),
        ("=1+1", "=1+1", 24),
    ]
    # Nothing that the composition implies is written, so that it can be changed alone.
    assert [row[0] for row in book["gas"].values] == ["key", "temperature"]
    assert pygasjl.read(tmp_path / "out.xlsx").network.gas.eos == "gerg"


def test_a_report_may_be_a_workbook_but_replaces_no_other(tmp_path):
    plan = workbook(tmp_path / "plan.xlsx", **PLANNERS)
    result = pygasjl.solve(plan)
    for _ in range(2):
        book = openpyxl.load_workbook(pygasjl.report(plan, result, tmp_path / "report.xlsx"))
    assert next(book.worksheets[0].values) == ("plan", "optimal")
    assert list(book["Demands"].values) == [("id", "flow [GWh/d]"), ("b", 24)]
    with pytest.raises(pygasjl.InputError, match="would be overwritten"):
        pygasjl.report(plan, result, plan)
    with pytest.raises(pygasjl.InputError, match="would be overwritten"):
        pygasjl.convert(plan, plan)
