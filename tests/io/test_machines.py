"""The `.cs` file, and machines in the native format."""

import pytest
from sample_files import ROOT, SAMPLES, copied, meaning

import pygasjl
from pygasjl.network.machines import Configuration, Piston

TEXT = (SAMPLES / "stations.cs").read_text()


def equipped(folder, old="", new=""):
    case = copied("gaslib", folder)
    assert old in TEXT
    (case / "line.cs").write_text(TEXT.replace(old, new, 1))
    return case


def test_every_kind_of_unit_and_drive_is_read(tmp_path):
    (station,) = pygasjl.read(equipped(tmp_path)).network.machines
    crank = {"volume": 0.4, "efficiency": 0.9, "ratio_max": 1.8, "torque_max": 120e3}
    assert station.unit["crank"] == Piston(
        id="crank", drive="motor", speed_min=150, speed_max=300, **crank
    )
    assert station.configurations == (Configuration("line", (("wheel",), ("crank",))),)
    turbine, motor, electric, steam = station.drives
    assert turbine.limit_by_speed(283.15) == pytest.approx((700, 0.8, 0))
    assert (motor.limit_by_speed(250), electric.limit_by_speed(300)) == ((0, 20, 0), (4000, 0, 0))
    assert (steam.power_min, steam.power_max) == (500e3, 6e6)
    assert steam.fuel(1e3 * (-200 + 0.3 * 1e4 - 1e-6 * 1e8)) == pytest.approx(1e7)


def test_conversion_loses_nothing(tmp_path):
    case = equipped(tmp_path)
    scenario = case / "winter.scn"
    ambient = '<compressorStation id="c"><ambientTemperature value="270"/></compressorStation>'
    scenario.write_text(scenario.read_text().replace("</scenario>", f"{ambient}</scenario>"))
    assert pygasjl.read(case).nomination().ambient_at("c") == 270
    for source in (case, ROOT / "examples/station.yaml", ROOT / "tests/cases/stations/weak.m"):
        pygasjl.convert(source, tmp_path / "copy.yaml")
        assert meaning(tmp_path / "copy.yaml") == meaning(source)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('Station id="c"', 'Station id="elsewhere"', "unknown compressor station 'elsewhere'"),
        ('drive="motor"', 'drive="mill"', "unit 'crank': unknown drive 'mill'"),
        ('<compressor id="crank"', '<compressor id="cog"', "'line': unknown unit 'cog'"),
        ('<compressor id="crank"', '<compressor id="wheel"', "unit 'wheel' is given twice"),
        ('value="5000"', 'value="50000"', "unit 'wheel': its range is empty"),
        ('value="14"', 'value="1"', "unit 'wheel': its range is empty"),
        ('value="1.8"', 'value="0.9"', "unit 'crank': its range is empty"),
        ('<surgeline_coeff_2 value="0"/>', "", "unit 'wheel': surgeline_coeff_2 is missing"),
        ('unit="per_min"', 'unit="per_s"', "unknown unit of speed"),
        ('stageNr="2"', 'stageNr="1"', "the same stageNr"),
    ],
)
def test_a_fault_is_named_and_stops_only_what_needs_the_machines(tmp_path, old, new, message):
    with pytest.warns(pygasjl.InputWarning, match=message):
        case = pygasjl.read(equipped(tmp_path, old, new))
    for needs_them in (pygasjl.solve, lambda c: pygasjl.convert(c, tmp_path / "copy.yaml")):
        with pytest.raises(pygasjl.InputError, match=f"line.cs: .*{message}"):
            needs_them(case)
    assert pygasjl.solve(case, machines=False).status == pygasjl.solve(SAMPLES / "gaslib").status


def test_a_wrong_count_of_units_is_a_warning(tmp_path):
    with pytest.warns(pygasjl.InputWarning, match="nrOfParallelUnits differs"):
        case = pygasjl.read(equipped(tmp_path, 'nrOfParallelUnits="1"', 'nrOfParallelUnits="2"'))
    assert pygasjl.info(case)["machines"] == {"c": 2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[[first, second]]", "[first, second]", r"write \[\[a, b\]\]"),
        ("surge: [0, 0, 14]", "surge: [0, 14]", "unit 'first': surge needs 3"),
        ("surge: [0, 0, 14]", "serge: [0, 0, 14]", "did you mean 'surge'"),
        ("kind: gas_motor", "kind: diesel", "drive 'motor': unknown kind of drive"),
        ("  hill:\n", "  west:\n", "unknown compressor station 'west'"),
        ("ambient: -5", "ambient: 268", "not between -100 and 100 Celsius"),
    ],
)
def test_a_native_fault_is_named(tmp_path, old, new, message):
    path = tmp_path / "case.yaml"
    path.write_text((ROOT / "examples/station.yaml").read_text().replace(old, new))
    with pytest.raises(pygasjl.InputError, match=message):
        pygasjl.solve(path, "winter")
