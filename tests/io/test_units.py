"""The units of the trade."""

import re

import pytest
from sample_files import ROOT

import pygasjl
from pygasjl.io.records import read_value
from pygasjl.io.unit_names import QUANTITIES
from pygasjl.io.units import Units

PLANNING = ROOT / "tests" / "cases" / "planning"
UNITS = Units(norm_density=0.8, calorific_value=40e6)  # 50 MJ/kg


@pytest.mark.parametrize(
    ("quantity", "si", "spellings"),
    [
        ("flow", 20, "1000 MW; 1e6 kWh/h; 24000 MWh/d; 24 GWh/day; 81891.4 Dth/d; 86.4 TJ per day"),
        ("flow", 20, "90000 Nm3/h; 90000 Nm³/h; 2160000 m3/d; 2.16 Mm3/d; 72 tonnes per hour"),
        # A standard m3 is 273.15 / 288.15 of a normal one, and a normal one 37.3258 scf.
        ("flow", 20, "2278616 Sm3/d; 2.278616 mcm/d; 80.6237 MMscfd; 80.6237 MMSCFD"),
        ("pressure", 1.1e5, "1100 mbar; 1.1 bara; 1.1 bar(a); 86.75 mbarg; 15.95415 psia"),
        ("pressure", 7101325, "70 barg; 70 bar (g); 70 Barg; 7000 kPag"),
        ("length", 1609.344, "1 mile; 5280 feet; 63360 inches; 1.609344 kilometres"),
        ("temperature", 283.15, "10 degC; 10 °C; 50 degF; 10 Celsius; 283.15 kelvin"),
        ("calorific_value", 40e6, "40 MJ/Nm3; 37.91775 MJ/Sm3; 1015.723 Btu/scf"),
        ("gas_price", 1900, "38 EUR/MWh; 11.1367 USD/MMBtu; 0.527778 EUR/kg; 0.400243 EUR/Sm3"),
    ],
)
def test_every_spelling_gives_the_same(quantity, si, spellings):
    values = [read_value(text, quantity, UNITS) for text in spellings.split("; ")]
    assert values == pytest.approx([si] * len(values), rel=2e-6)


@pytest.mark.parametrize(
    ("text", "quantity"),
    [("1 Mbar", "pressure"), ("1 mPa", "pressure"), ("1 mm3/d", "flow"), ("1 mW", "flow")],
)
def test_no_unit_of_another_size_is_taken_or_suggested(text, quantity):
    with pytest.raises(pygasjl.InputError, match=r"unit '.*'; known: "):
        read_value(text, quantity, UNITS)


def test_energy_needs_a_calorific_value():
    with pytest.raises(pygasjl.InputError, match="needs the gas's norm_density and calorific"):
        Units(norm_density=0.8).read("1 GWh/d", "flow")


@pytest.mark.parametrize("unit", QUANTITIES["pressure"])
def test_a_difference_follows_the_pressure_without_its_offset(unit):
    units = Units({"pressure": unit})
    rise = units.read(3, "pressure") - units.read(2, "pressure")
    assert units.read(1, "pressure_difference") == pytest.approx(rise)


def test_a_bare_price_may_have_a_declared_unit(tmp_path):
    text = (PLANNING / "trade-units" / "case.yaml").read_text()
    (tmp_path / "case.yaml").write_text(re.sub("units: {", "units: {price: EUR/MWh, ", text))
    costs = pygasjl.read(tmp_path / "case.yaml").network.supplies.cost
    assert costs == pytest.approx([price * 3.6 * 11.2 / 0.8 for price in (38, 30)])


@pytest.mark.parametrize(
    ("name", "flow"),
    [("mwh", 72e6 / 11.2 * 0.8 / 86400), ("sm3", 6.5e6 * 273.15 / 288.15 * 0.8 / 86400)],
)
def test_the_cases_in_trade_units(name, flow):
    result = pygasjl.solve(PLANNING / "trade-units" / f"{name}.yaml")
    assert (result.status, result.demands.flow["city"]) == ("optimal", pytest.approx(flow))


def test_millibar():
    case = pygasjl.read(PLANNING / "small-input-refusals" / "case.yaml")
    assert case.network.nodes.pressure_max == pytest.approx([1.1e5])
