"""What other tools write every day is read."""

import math

import pandas as pd
import pytest
from sample_files import SAMPLES, copied, edited, meaning, reading_case

import pygasjl
from pygasjl import InputError
from pygasjl.io import profiles, records
from pygasjl.network.horizon import Horizon
from pygasjl.network.power import PowerGrid

GRID, CURVE = "linked/grid.m", "1   0 0 2   0  0 90 900;"


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("native/nodes.csv", "NO,30,7000000,1,0", "NO,30,7000000,NaN,#N/A"),
        ("lanl/network.json", '"x_coord": 1,', '"x_coord": NaN,'),
        ("gaslib/line.net", 'x="1"', 'x="NaN"'),
    ],
)
def test_a_coordinate_may_be_unknown(tmp_path, name, old, new):
    assert math.isnan(pygasjl.read(edited(name, tmp_path, old, new).parent).network.nodes.x[1])


def test_any_other_nan_is_refused_where_it_is_needed(tmp_path):
    with pytest.raises(InputError, match="pipe 1: length is NaN"):
        pygasjl.read(edited("matgas/line.m", tmp_path, "0.6 30000", "0.6 NaN"))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("native/nodes.csv", "NO,30,7000000", "NO,30,inf"),
        ("native/line.yaml", "Mons Sud: 180 1000m3/h", "Mons Sud: [0, .inf]"),
        ("lanl/network.json", '"max_pressure": 7000000', '"max_pressure": Infinity'),
        ("lanl/nominations.json", '"max_withdrawal": 40', '"max_withdrawal": Infinity'),
        ("gaslib/line.net", '<pressureMax value="70"', '<pressureMax value="INF"'),
        ("matgas/line.m", "2 3e6 7e6 1", "2 3e6 Inf 1"),
        ("matgas/line.m", "1 1 2 1 2 -600 600", "1 1 2 1 Inf -Inf Inf"),
        ("matgas/line.m", "1 3 0 40 40 0 1", "1 3 40 Inf 40 1 1"),
    ],
)
def test_an_infinite_limit_is_no_limit(tmp_path, name, old, new):
    case = pygasjl.read(edited(name, tmp_path, old, new).parent)
    result = pygasjl.solve(case)
    assert (result.status, result.demands.flow.sum() > 40 - 1e-3) == ("optimal", True)
    assert pygasjl.verify(case, result)


def test_an_infinite_demand_is_still_refused(tmp_path):
    with pytest.raises(InputError, match="demand 'Mons Sud'"):
        pygasjl.read(edited("native/line.yaml", tmp_path, "flow: 10", "flow: inf"))


def with_curve(folder, *numbers):
    path = edited(GRID, folder, CURVE, f"1 0 0 {len(numbers) // 2} {' '.join(map(str, numbers))};")
    padding = " 0" * (len(numbers) - 4)
    path.write_text(path.read_text().replace("    0;\n", f" 0{padding};\n"))
    return path


@pytest.mark.parametrize(
    ("numbers", "slopes"),
    [
        ((0, 0, 30, 363.001, 60, 725.999, 90, 1089), [12.1] * 2),
        ((0, 0, 30, 300, 30, 300, 90, 1500), [10, 20]),
        ((90, 900, 90, 900), [0]),
    ],
)
def test_a_cost_curve_may_be_rounded_or_repeat_a_point(tmp_path, numbers, slopes):
    grid = pygasjl.read(with_curve(tmp_path, *numbers).parent).section(PowerGrid)
    assert grid.cost_points.pieces[1] * 1e6 == pytest.approx(slopes, rel=1e-5)


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [((0, 0, 30, 400, 90, 900), "not convex"), ((0, 0, 30, 300, 30, 400), "at different costs")],
)
def test_a_curve_that_is_truly_wrong_is_refused(tmp_path, numbers, cause):
    with pytest.raises(InputError, match=cause):
        pygasjl.info(with_curve(tmp_path, *numbers))


def test_a_version_1_label_changes_nothing(tmp_path):
    assert meaning(edited(GRID, tmp_path, "'2'", "'1'").parent) == meaning(SAMPLES / "linked")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 50;", "= 50 / 3;"),
        ("2 1 80 9", "2 1 80*2 9"),
        ("mpc.gen = [", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nmpc.gen = ["),
        ("mpc.gen = [", "mpc = scale_load(2, mpc);\nmpc.gen = ["),
        ("mpc.gen = [", "if fixed\nmpc.f = 1;\nend\nmpc.gen = ["),
    ],
)
def test_a_file_that_computes_its_data_gets_advice(tmp_path, old, new):
    with pytest.raises(InputError, match=r"line \d+: .*computes its data.*savecase"):
        pygasjl.info(edited(GRID, tmp_path, old, new))


def test_a_grid_by_itself_is_checked(tmp_path):
    with pytest.raises(InputError, match=r"grid\.m: .*unknown bus '9'"):
        pygasjl.info(edited(GRID, tmp_path, "1 2 0.01", "1 9 0.01"))


@pytest.mark.parametrize(
    "header",
    [
        "% id f_junction t_junction diameter length friction_factor pmin pmax status",
        "% ID From To Diameter Length Friction_Factor p_min p_max status",
        "% the pipes",
    ],
)
@pytest.mark.filterwarnings("ignore:.*is read as the format's")
def test_other_words_above_a_matgas_table_cost_no_column(tmp_path, header):
    old = "% id fr_junction to_junction diameter length friction_factor p_min p_max status\n"
    path = edited("matgas/line.m", tmp_path, old, f"{header}\n")
    assert meaning(path) == meaning(SAMPLES / "matgas")


def test_a_table_as_pandas_writes_it(tmp_path):
    path = copied("native/nodes.csv", tmp_path)
    frame = pd.read_csv(path, dtype={"id": str})
    for saved in (frame, frame.set_index("id"), frame.set_index("id").rename_axis(None)):
        saved.to_csv(path)
        assert meaning(path.parent) == meaning(SAMPLES / "native")
    frame.to_csv(path)
    pd.read_csv(path, dtype={"id": str}).to_csv(path)
    assert meaning(path.parent) == meaning(SAMPLES / "native")


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2026-03-01", periods=4, freq="6h", tz="Europe/Brussels"),
        pd.timedelta_range(0, periods=4, freq="6h"),
        *(
            pd.date_range("2026-01-31 12:00", periods=4, freq="6h").strftime(pattern)
            for pattern in ("%d %b %Y %H:%M", "%B %d, %Y %I:%M %p", "%a %d-%b-%y %H:%M")
        ),
    ],
)
def test_a_profile_as_pandas_writes_it_and_with_month_names(tmp_path, times):
    path = copied("profile/day.csv", tmp_path)
    pd.DataFrame({"ménages": [0.5, 1.25, 1.5, 0.75]}, index=times).to_csv(path)
    assert meaning(path.parent) == meaning(SAMPLES / "profile")


def test_a_profile_in_per_cent(tmp_path):
    folder = reading_case("silent-omissions", tmp_path)
    (folder / "day.csv").write_text("load [%]\n50\n150\n")
    lines = (folder / "unused.yaml").read_text().partition("horizon:")[0]
    (folder / "unused.yaml").write_text(lines + "horizon: {profiles: {day: day.csv}, demands: day}")
    horizon = pygasjl.read(folder / "unused.yaml").section(Horizon)
    assert horizon.profiles["day"] == pytest.approx([0.5, 1.5])


@pytest.mark.parametrize(
    ("module", "limit", "name"),
    [(records, "MAX_ELEMENTS", "native/nodes.csv"), (profiles, "MAX_VALUES", "profile/day.csv")],
)
def test_a_table_beyond_the_limit_is_refused_before_the_rest_is_parsed(
    tmp_path, monkeypatch, module, limit, name
):
    monkeypatch.setattr(module, limit, 1000)
    path = copied(name, tmp_path)
    text = path.read_text(encoding="utf-8")
    path.write_text(text + "1,1\n" * 2000 + ",,,,,,,,a stray cell\n", encoding="utf-8")
    with pytest.raises(InputError, match="more than the limit of 1,000 rows"):
        pygasjl.read(path.parent)
