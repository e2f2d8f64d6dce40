import numpy as np
import pytest

import pygasjl
from pygasjl import InputError
from pygasjl.io.profiles import read_shape
from pygasjl.network.horizon import Horizon

CASE = """
format: pygasjl-case
version: 1
units: {pressure: bar, flow: kg/s}
nodes: [{id: a, pressure_max: 70}]
supplies: [{node: a, flow_max: .inf}]
demands: [{id: town, node: a, flow: 10}, {id: works, node: a, flow: 4}]
horizon:
"""


def read(folder, section, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    (folder / "case.yaml").write_text(CASE + "  " + section)
    return pygasjl.read(folder / "case.yaml")


def test_profiles_scale_the_demands_that_follow_them(tmp_path):
    case = read(tmp_path, "{periods: 2, profiles: {day: [1, 2, 3, 5]}, demands: {town: day}}")
    lower, upper = case.section(Horizon).demand_range(case.network.demands)
    assert lower.tolist() == upper.tolist() == [[15, 4], [40, 4]]


def test_an_unlimited_supply_is_shut_by_a_zero(tmp_path):
    case = read(tmp_path, "{profiles: {out: [1, 0]}, supplies: out}")
    assert case.section(Horizon).supply_range(case.network.supplies)[1].tolist() == [[np.inf], [0]]


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("time", ["00:00", "00:30", "01:00", "01:30"]),
        ("Time", ["23:00:00", "23:30:00", "0:00:00", "0:30:00"]),
        ("time", ["11:30 AM", "12:00 PM", "12:30 PM", "1:00 PM"]),
        ("timestamp", [f"2026-01-31T{t}Z" for t in ("00:00", "00:30", "01:00", "01:30")]),
        ("date", ["1/2/2026 23:00", "1/2/2026 23:30", "1/3/2026 0:00", "1/3/2026 0:30"]),
        ("date", ["31.01.2026 23:00", "31.01.2026 23:30", "01.02.2026 00:00", "01.02.2026 00:30"]),
        ("time [min]", [0, 30, 60, 90]),
        ("time", [46053, 46053.020833, 46053.041667, 46053.0625]),
        ("hour", [0.5, 1, 1.5, 2]),
        ("time", ["0 min", "30 min", "1 h", "90 min"]),
    ],
)
def test_times_set_the_number_of_periods(tmp_path, header, times):
    rows = "".join(f"{time},{value}\n" for time, value in zip(times, (1, 2, 3, 5), strict=True))
    case = read(tmp_path, "profiles: p.csv", p=f"{header},day\n{rows}")
    assert case.section(Horizon).profiles["day"].tolist() == [1.5, 4]


def test_a_timed_profile_is_held_over_shorter_periods(tmp_path):
    case = read(tmp_path, "{step: 40 min, profiles: {day: p.csv}}", p="hour;x\n1;1,0\n2;3,0\n")
    assert case.section(Horizon).profiles["day"] == pytest.approx([1, 2, 3])


@pytest.mark.parametrize(
    ("section", "table", "message"),
    [
        ("{periods: 2, profiles: {day: [1, 2, 3]}}", "", "profile 'day': it has 3 values for 2"),
        ("{periods: 1, profiles: p.csv}", "hour,day\n1,1\n2,1", "'day': its 2 values cover 2 h"),
        ("profiles: p.csv", "hour,day\n1,1\n2,1\n3,1\n5,1", "5 follows 3"),
        ("profiles: p.csv", "hour,day\n1,1\n2,\n3,1", "'day': value 2: it is missing"),
        ("profiles: p.csv", "1\n2\n", "first row must name the columns"),
        ("profiles: {day: [1, -1]}", "", "value 2: -1 must be finite and not negative"),
        ("{periods: 2, demands: night}", "", "unknown profile 'night'"),
        ("{profiles: {day: [1]}, demands: {twon: day}}", "", "did you mean 'town'"),
        ("periods: 2.5", "", "not a whole number"),
        ("{periods: 2, step: 0}", "", "step must be a positive time"),
    ],
)
def test_bad_horizons_are_refused_by_name(tmp_path, section, table, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, section, p=table)


def test_conversion_keeps_the_horizon(tmp_path):
    case = read(tmp_path, "{step: 30 min, profiles: p.csv, demands: day}", p="day\n0.1\n0.7\n")
    pygasjl.convert(case, tmp_path / "again.yaml")
    again = pygasjl.read(tmp_path / "again.yaml").section(Horizon)
    assert (again.periods, again.step, again.profiles["day"].tolist()) == (2, 1800, [0.1, 0.7])
    assert again.demands == {"town": "day", "works": "day"}


def test_a_shape_has_a_mean_of_one(tmp_path):
    path = tmp_path / "p.csv"
    path.write_text("hour,a,b\n1,10,3\n2,30,1\n")
    assert read_shape(f"{path}:b").tolist() == [1.5, 0.5]
    with pytest.raises(InputError, match="choose one"):
        read_shape(path)


def test_columns_of_one_shape_need_no_choice(data):
    shape = read_shape(data / "power" / "gas-demand-24h.csv")
    assert (len(shape), shape[0]) == (24, pytest.approx(0.890066225))
