"""What cannot be meant is warned of by element, and the file still opens."""

import re
import shutil
import warnings

import pandas as pd
import pytest
from sample_files import ROOT, SAMPLES, copied, edited

import pygasjl
from pygasjl import InputWarning


def warnings_of(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = pygasjl.read(path)
        for name in case.nominations:
            case.nomination(name)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        (
            "gaslib/line.net",
            '<height value="0" unit="m"',
            '<height value="13" unit="km"',
            "'p1': it climbs",
        ),
        ("gaslib/line.net", '"0.8"', '"0.08"', "norm_density of 0.08 kg/m3 is at odds"),
        ("gaslib/line.net", '"15" unit="Celsius"', '"15"', "temperature of 15 K"),
        ("gaslib/line.net", '"600" unit="mm"', '"600"', "'p1': its diameter is above 5 m"),
        ("gaslib/line.net", '"0.05" unit="mm"', '"0.05"', "'p1': its roughness"),
        ("gaslib/winter.scn", '"180"', '"1800"', "supply 'Liège': nominated above"),
        ("lanl/network.json", '"diameter": 0.6', '"diameter": 600', "'p1': its diameter is above"),
        ("lanl/params.json", "288.15", "15", "temperature of 15 K"),
        ("matgas/line.m", "2 3e6 7e6 1", "2 30 70 1", "node '2': pressure_max is below"),
        ("matgas/line.m", "3 5e6 7e6 1", "3 5e6 7e6 1\n4 0 7e6 1", "node '4': no arc touches"),
        ("matgas/line.m", "30000 0.01", "30000 1.2", "'pipe_1': its friction factor"),
        ("matgas/line.m", "gravity = 0.6", "gravity = 17.4", "molar_mass of 503.904 g/mol"),
        ("matgas/line.m", "1 3 0 40 40 0", "1 3 0 30 40 0", "delivery 1: its nominal flow"),
        ("native/line.yaml", "diameter: 600", "diameter: 0.6", "'p1': its diameter is below"),
        ("native/line.yaml", "length: 12.5", "length: 12500", "'p1': its length"),
        ("native/line.yaml", "[40, 40]", "300", "supply 'Liège': nominated above its flow_max"),
        (
            "native/line.yaml",
            "200}",
            "200}\n  - {id: NO, flow_max: 1, cost: 2}",
            "'Liège': it has no cost",
        ),
        ("native/line.yaml", "  winter:", "  winter:\n    gas: {temperature: 10 K}", "of 10 K"),
        ("linked/grid.m", "3 4 10", "4 1 0 0 0 0;\n3 4 10", "bus '4': no line touches it"),
    ],
)
def test_one_warning_names_the_element(tmp_path, name, old, new, words):
    [message] = warnings_of(edited(name, tmp_path, old, new).parent)
    assert words in message


def test_an_entry_without_a_cost_in_json(tmp_path):
    path = edited("lanl/network.json", tmp_path, '"entries": {', '"entries": {"2": {"node_id": 2},')
    nominations = path.with_name("nominations.json")
    priced = '"2": {"min_injection": 0, "max_injection": 9, "cost": 3}, "1":'
    text = nominations.read_text().replace('"1":', priced, 1)
    nominations.write_text(text)
    assert warnings_of(path) == []
    nominations.write_text(text.replace(', "cost": 0', ""))
    [message] = warnings_of(path)
    assert "supply 'Liège': it has no cost" in message


def test_frames_in_other_units_than_si():
    with pytest.warns(InputWarning) as caught:
        pygasjl.from_frames(
            nodes=pd.DataFrame({"id": [1, 2], "pressure_min": [40, 35], "pressure_max": 70}),
            pipes=pd.DataFrame(
                [{"from": 1, "to": 2, "length": 60, "diameter": 600, "friction": 0.01}]
            ),
        )
    causes = [
        re.search(r"node '1', node '2': pressure_max|diameter", str(w.message)) for w in caught
    ]
    assert [bool(cause) for cause in causes] == [True, True]


def test_sound_files_get_no_warning():
    examples = (ROOT / "examples").glob("*.yaml")
    assert [w for path in (*SAMPLES.glob("*/"), *examples) for w in warnings_of(path)] == []


@pytest.mark.parametrize(
    ("stray", "words"),
    [("more.cdf.xml", "file not modelled: more.cdf.xml"), ("day.yaml", "day.yaml: not read")],
)
def test_a_companion_that_is_not_read_is_named(tmp_path, stray, words):
    folder = copied("gaslib", tmp_path)
    shutil.copy(folder / "line.cdf", folder / stray)
    [message] = warnings_of(folder)
    assert words in message


def test_a_misspelt_companion_is_named(tmp_path):
    path = copied("lanl/decision_groups.json", tmp_path)
    path.rename(path.with_name("decision-groups.json"))
    [message] = warnings_of(path.parent)
    assert "file not modelled: decision-groups.json" in message
