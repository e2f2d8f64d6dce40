"""Tables in Excel workbooks."""

from datetime import datetime, timedelta

import openpyxl
import pytest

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
