"""Files as people save them give the clean file's case, or a message that names the cause."""

import shutil
import unicodedata
import zipfile

import pytest
from sample_files import FILES, SAMPLES, copied, edited, meaning

import pygasjl
from pygasjl import InputError, InputWarning
from pygasjl.io.profiles import read_shape
from pygasjl.io.supply_costs import read_supply_costs

CASES = sorted({name.split("/")[0] for name in FILES})
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines around": lambda text: f"\n{text}\n\n".encode(),
    "separate accents": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.fixture(scope="module")
def clean():
    return {name: meaning(SAMPLES / name) for name in CASES}


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("form", SAVED)
def test_encodings_and_line_ends_of_every_file(clean, tmp_path, form):
    copied("", tmp_path)
    for name in FILES:
        (tmp_path / name).write_bytes(SAVED[form]((SAMPLES / name).read_text(encoding="utf-8")))
    assert {name: meaning(tmp_path / name) for name in CASES} == clean


def test_encodings_of_a_result_file(tmp_path):
    pygasjl.solve(SAMPLES / "native").save(path := tmp_path / "R é.JSON")
    text = path.read_text()
    for save in SAVED.values():
        path.write_bytes(save(text))
        assert pygasjl.verify(SAMPLES / "native", path)


def test_a_western_code_page_is_announced_and_a_declared_one_is_followed(tmp_path):
    path = edited("gaslib/line.net", tmp_path, 'id="p1"', 'id="Größe"')
    text = path.read_text(encoding="utf-8")
    path.write_bytes(text.encode("cp1252"))
    with pytest.warns(InputWarning, match=r"line\.net: not UTF-8, so read as Windows-1252"):
        assert pygasjl.read(path).network.arcs.id[0] == "Größe"
    text = text.replace("UTF-8", "windows-1251").replace("Größe", "Сужа").replace("è", "e")
    path.write_bytes(text.encode("cp1251"))
    assert pygasjl.read(path).network.arcs.id[0] == "Сужа"


@pytest.mark.parametrize(
    "name", ["Сужа".encode("cp1251"), "東京".encode("cp932"), "é ".encode() + "é".encode("cp1252")]
)
def test_another_code_page_is_not_guessed(tmp_path, name):
    (tmp_path / "c.csv").write_bytes(b"id,cost\n" + name + b",1\n")
    with pytest.raises(InputError, match="line 2 does not read as Windows-1252; save it as UTF-8"):
        read_supply_costs(tmp_path / "c.csv")


@pytest.mark.parametrize(("words", "code_page"), [("Сужа", "cp1251"), ("表[能]", "cp932")])
def test_the_comments_of_a_matlab_file_may_be_in_any_code_page(clean, tmp_path, words, code_page):
    path = edited("matgas/line.m", tmp_path, "Liège", words)
    path.write_bytes(path.read_text(encoding="utf-8").encode(code_page))
    assert meaning(path) == clean["matgas"]


def test_a_total_below_a_profile_without_times(tmp_path):
    (tmp_path / "p.csv").write_text("demand\n0.5\n1.25\n1.5\n0.75\n4\n")
    with pytest.warns(InputWarning, match="'demand': its last value is the sum of the others"):
        assert len(read_shape(tmp_path / "p.csv")) == 5


def test_upper_case_extensions_in_a_folder_with_spaces_and_accents(clean, tmp_path):
    root = copied("", tmp_path / "Mes données [2026]")
    for name in FILES:
        (root / name).rename((root / name).with_suffix((root / name).suffix.upper()))
    assert {name: meaning(root / name) for name in CASES} == clean


@pytest.mark.parametrize("name", ["gaslib", "lanl", "native", "matgas"])
@pytest.mark.parametrize("folder", ["", "réseau 1/v2/", "from windows\\"])
def test_a_zip_with_nested_folders_and_stray_files(clean, tmp_path, name, folder):
    with zipfile.ZipFile(tmp_path / "Case.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (SAMPLES / name).iterdir():
            archive.write(path, folder + path.name)
            archive.writestr(f"__MACOSX/{folder}._{path.name}", b"\0\5")
        archive.writestr(f"{folder}README.txt", "Notes")
    assert meaning(tmp_path / "Case.ZIP") == clean[name]


def test_a_zip_that_does_not_mark_its_names_as_utf8(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(SAMPLES / "gaslib" / "line.net", "line.net")
        archive.write(SAMPLES / "gaslib" / "winter.scn", "f???vrier.scn")
    spelt = unicodedata.normalize("NFD", "février").encode()
    (tmp_path / "a.zip").write_bytes((tmp_path / "a.zip").read_bytes().replace(b"f???vrier", spelt))
    assert pygasjl.read(tmp_path / "a.zip").nomination("février").name == "février"


@pytest.mark.parametrize("named", ["line.net", "winter.scn"])
def test_a_bare_net_and_scn(tmp_path, named):
    for name in ("line.net", "winter.scn"):
        shutil.copy(SAMPLES / "gaslib" / name, tmp_path)
    assert pygasjl.solve(tmp_path / named).demands.flow["Mons Sud"] == pytest.approx(40)


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


SPREADSHEETS = {
    "semicolons and decimal commas": semicolons,
    "tabs": lambda text: text.replace(",", "\t"),
    "quoted decimal commas": lambda text: "\n".join(
        '"' + line.replace(";", '","') + '"' for line in semicolons(text).splitlines()
    ),
    "empty rows and columns": lambda text: text.replace("\n", ",,\n,,\n\n"),
    "a title": lambda text: "Network data, winter\nsep=,\n\n" + text,
    "padding": lambda text: text.replace(",", " , "),
    "remarks": lambda text: text.replace("\n", ",Remarks\n"),
}


@pytest.mark.parametrize("name", ["native/nodes.csv", "profile/day.csv"])
@pytest.mark.parametrize("form", SPREADSHEETS)
def test_csv_from_spreadsheets(clean, tmp_path, name, form):
    path = copied(name, tmp_path)
    path.write_text(SPREADSHEETS[form](path.read_text(encoding="utf-8")), encoding="utf-8")
    assert meaning(path.parent) == clean[path.parent.name]


def test_csv_headers_in_other_letter_case(clean, tmp_path):
    old, new = "id,pressure_min,pressure_max [Pa]", "ID,Pressure Min,PRESSURE-MAX (PA)"
    assert meaning(edited("native/nodes.csv", tmp_path, old, new).parent) == clean["native"]


@pytest.mark.parametrize(
    "times",
    [
        ["0:00:00", "6:00:00", "12:00:00", "18:00:00"],
        ["12:00 AM", "6:00 AM", "12:00 PM", "6:00 PM"],
        ["0 h", "6 h", "12 h", "18 h"],
        [f"2026-01-31T{hour:02}:00Z" for hour in (0, 6, 12, 18)],
        [f"31.01.2026 {hour:02}:00" for hour in (0, 6, 12, 18)],
    ],
)
def test_other_spellings_of_times(clean, tmp_path, times):
    path = copied("profile/day.csv", tmp_path)
    rows = [f"{time},{value}" for time, value in zip(times, (0.5, 1.25, 1.5, 0.75), strict=True)]
    path.write_text("\n".join(["Time,ménages", *rows]), encoding="utf-8")
    assert meaning(path.parent) == clean["profile"]


@pytest.mark.parametrize(
    ("delimiter", "cell", "other", "value"),
    [
        (";", "1,234", "2,5", 1.234),
        (";", "1,234", "2", None),
        (";", "1,234", "2.5", None),
        (";", "1.234", "2.5", 1.234),
        (";", "1.234", "2,5", None),
        (";", "1.234", "2", None),
        (";", "0,234", "2", 0.234),
        (";", "1.234,5", "2", 1234.5),
        (";", "1\xa0234", "2", 1234),
        (";", "3,125E+01", "2", 31.25),
        (",", "1.234", "2", 1.234),
        (",", "3.125E+01", "2", 31.25),
        (",", '"1,234"', "2", None),
        (",", '"1,234,567.5"', "2", 1234567.5),
        ("\t", "1,234", "2", None),
    ],
)
def test_three_digits_after_a_mark_are_read_only_if_the_file_settles_it(
    tmp_path, delimiter, cell, other, value
):
    path = tmp_path / "c.csv"
    path.write_text(f"id|cost\na|{cell}\nb|{other}".replace("|", delimiter), encoding="utf-8")
    if value is None:
        with pytest.raises(InputError, match=r"'a': cost: 1.234 may mean 1234 or 1\.234"):
            read_supply_costs(path)
    else:
        assert read_supply_costs(path)["a"] == value
