"""Every part of every format is used, refused, named as left out, or listed here as harmless.

A part is used if changing its value changes the case.
"""

import copy
import json
import re

import pytest
import yaml
from lxml import etree
from sample_files import SAMPLES, copied, meaning, reading_case

import pygasjl
from pygasjl.notes import noting

pytestmark = pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")


def reading(path):
    """What the case means, and the text of what it leaves out."""
    with noting(quiet=True) as notes:
        try:
            case = pygasjl.read(path)
            return meaning(case), " ".join([*case.left_out, *notes.left_out])
        except pygasjl.InputError:
            return "refused", ""


def silent(case, file, versions):
    """The keys of those versions of `file` that go unnoticed. Each comes with its part's names."""
    original, (plain, _) = file.read_bytes(), reading(case)
    assert plain != "refused"
    found = set()
    for key, names, content in versions:
        file.write_bytes(content)
        means, left_out = reading(case)
        if means == plain and set(re.split(r"[\s.']+", left_out)).isdisjoint(names):
            found.add(key)
    file.write_bytes(original)
    return found


def other(value):
    try:
        return {"0": "1", "1": "0", "2": "0"}.get(str(value)) or repr(float(value) * 0.99)
    except ValueError:
        return "other"


# GasLib

HEAT = """
    coefficient-A-heatCapacity coefficient-B-heatCapacity coefficient-C-heatCapacity
    pseudocriticalPressure pseudocriticalTemperature heatTransferCoefficient soilTemperature
    increasedOutputTemperature cooledOutputTemperature @gasPreheaterExisting @gasCoolerExisting
"""
GASLIB_HARMLESS = {
    "all.net": f"""{HEAT} information path @alias @geoGKRight @geoGKUp @geoWGS84Long @geoWGS84Lat
        @fuelGasVertex""",
    "all.scn": f"""{HEAT} meta scenarioProbability temperatureMin temperatureMax contractDate
        dataDate usesInterruptibleCap reducedMunicipalUtility activeContract @saveBypass
        scenario@id""",
    "all.cdf": "sourceComment @fullName",
    "all.cs": "@nominalSpeed @nrOfSerialStages @nrOfParallelUnits",
}
#: Of the schemas, but not in those files. The fits were made from the measurements.
REFUSED = {"anyPressureArc", "splitPipe"}
INSIDE_REFUSED = {"partialPipe", "costCoefficient", "comment"}
ABSTRACT = {"boundaryNode", "connection"}
MEASURED = {
    *("surgelineMeasurements", "characteristicDiagramMeasurements", "efficiencyOfChokeline"),
    *("specificEnergyConsumptionMeasurements", "maximalPowerMeasurements"),
}
INSIDE_MEASURED = {
    *("measurement", "speed", "adiabaticHead", "volumetricFlowrate", "maximalPower"),
    *("compressorPower", "fuelConsumption"),
}


@pytest.fixture
def gaslib(tmp_path):
    folder = reading_case("every-gaslib-part", tmp_path)
    text = (SAMPLES / "stations.cs").read_text()
    for old, new in (
        ('id="c"', 'id="c" buildingCost="5" upgradeCost="5"'),
        (
            'id="wheel" drive',
            'chokelineMode="chokeline" surgelineMode="surgeline" id="wheel" drive',
        ),
        ("</pistonCompressor>", '<additionalReductionVolFlow value="0.3"/></pistonCompressor>'),
    ):
        text = text.replace(old, new, 1)
    (folder / "all.cs").write_text(text)
    return folder


def local(element):
    return etree.QName(element).localname


def xml_versions(file, harmless):
    """With one attribute changed, or a strange attribute or child added; once for each kind."""
    root, seen = etree.parse(file).getroot(), set()
    for number, element in enumerate(root.iter()):
        path = [local(e) for e in (element, *element.iterancestors())]
        kind = re.sub(r"_\d$", "", "<".join(path[:2]))
        for name in (*element.keys(), "stranger", "<stranger>"):
            marks = {*path, f"@{name}", f"{path[0]}@{name}"}
            if (kind, name) in seen or not marks.isdisjoint(harmless):
                continue
            seen.add((kind, name))
            changed = copy.deepcopy(root)
            twin = list(changed.iter())[number]
            if name == "<stranger>":
                etree.SubElement(twin, "stranger")
            else:
                twin.set(name, other(element.get(name, "")))
            names = {name.strip("<>"), *{"validity"}.intersection(path)}
            names |= set() if element.get("id") else {path[0]}
            yield f"{kind} {name}", names, etree.tostring(changed)


@pytest.mark.parametrize("name", GASLIB_HARMLESS)
def test_gaslib(gaslib, name):
    if name != "all.cs":
        (gaslib / "all.cs").unlink()  # it is the slowest to read
    harmless = {*GASLIB_HARMLESS[name].split(), "@buildingCost", "@upgradeCost"}
    assert silent(gaslib, gaslib / name, list(xml_versions(gaslib / name, harmless))) == set()


def test_those_files_have_every_part_of_the_schemas(gaslib, data):
    elements = [e for file in gaslib.iterdir() for e in etree.parse(file).iter()]
    present = {*map(local, elements), *(name for e in elements for name in e.attrib)}
    schemas = [f for f in (data / "gaslib-schemas").glob("*.xsd") if f.stem != "PhysicalValues"]
    parts = (e for f in schemas for e in etree.parse(f).iter("{*}element", "{*}attribute"))
    absent = {part.get("name") for part in parts} - present - {None}
    assert absent == REFUSED | INSIDE_REFUSED | ABSTRACT | MEASURED | INSIDE_MEASURED


@pytest.mark.parametrize("kind", sorted(REFUSED))
def test_a_connection_that_is_not_modelled_is_refused(tmp_path, kind):
    folder = reading_case("every-gaslib-part", tmp_path, ("all.net", "shortPipe", kind))
    with pytest.raises(pygasjl.InputError, match=f"{kind} 's': this kind of connection is not"):
        pygasjl.read(folder)


# matgas and MATPOWER. The columns are those of their manuals, in order; a bracket is harmless.

ARC = "id=1 fr_junction=1 to_junction=2"
PIPE = f"{ARC} diameter=0.5 length=9000 friction_factor=0.01 p_min=1e6 p_max=8e6 status=1"
PIPE_END = "is_bidirectional=1 [pipeline_name num_spatial_discretization_points]"
COMPRESSOR = f"""{ARC} c_ratio_min=1.1 c_ratio_max=2 power_max=1e7 flow_min=-90 flow_max=90
    inlet_p_min=2e6 inlet_p_max=7e6 outlet_p_min=2e6 outlet_p_max=7e6 status=1"""
COMPRESSOR_END = """[operating_cost] directionality=0 [compressor_station_name pipeline_name
    total_installed_power num_compressor_units compressor_type design_suction_pressure
    design_discharge_pressure max_compressed_volume design_fuel_required
    design_electric_power_required num_units_for_peak_service peak_year]"""
FREE = "id=1 junction_id=1 min=-5 max=50 [nominal] is_dispatchable=1 status=1"
FIXED = "id=2 junction_id=1 [min max] nominal=2 is_dispatchable=0 status=1"
CUSTOMER = "[name company daily_scheduled_flow design_capacity operating_capacity is_firm edi_id]"
EXCHANGE = "[point pipeline other_pipeline design_pressure meter_capacity daily_scheduled_flow]"
JUNCTION_END = "status=1 [pipeline_name edi_id] lat=50 lon=4"
MATGAS = {
    "temperature": 288,
    "gas_molar_mass": 0.018,
    "sound_speed": 350,
    "specific_heat_capacity_ratio": 1.4,
    "economic_weighting": 0.9,
    "standard_density": 0.8,
    "units": "'si'",
    "is_per_unit": 1,
    **{f"base_{name}": 1.1 for name in ("pressure", "length", "flow")},
    "junction": [
        f"id=1 p_min=3e6 p_max=7e6 [p_nominal] junction_type=0 {JUNCTION_END}",
        f"id=2 [p_min] p_max=5e6 p_nominal=5e6 junction_type=1 {JUNCTION_END}",
    ],
    "pipe": [f"{PIPE} {PIPE_END}"],
    "ne_pipe": [f"{PIPE} construction_cost=5 {PIPE_END}"],
    "compressor": [f"{COMPRESSOR} {COMPRESSOR_END}"],
    "ne_compressor": [f"{COMPRESSOR} construction_cost=5 {COMPRESSOR_END}"],
    "short_pipe": [f"{ARC} status=1 is_bidirectional=1 [pipeline_name]"],
    "resistor": [f"{ARC} drag=3 diameter=0.4 status=1 is_bidirectional=1 [pipeline_name]"],
    "loss_resistor": [f"{ARC} p_loss=1e5 status=1 is_bidirectional=1"],
    "valve": [f"{ARC} status=1 [flow_coefficient pipeline_name]"],
    "regulator": [
        f"""{ARC} factor_min=0.1 factor_max=0.9 flow_min=-90 flow_max=90 status=1
        [discharge_coefficient design_flow_rate design_inlet design_outlet pipeline_name]"""
    ],
    "receipt": [f"{row} offer_price=2 {CUSTOMER}" for row in (FREE, FIXED)],
    "delivery": [f"{row} bid_price=2 {CUSTOMER}" for row in (FREE, FIXED)],
    "transfer": [f"{FREE} bid_price=2 offer_price=3 {EXCHANGE}"],
    "storage": ["id=1 junction_id=1 well_diameter=0.5"],
}
VOLTAGES = "[Bs area Vm Va baseKV zone Vmax Vmin lam_P lam_Q mu_Vmax mu_Vmin]"
MATPOWER = {
    "baseMVA": 100,
    "bus": [f"i=1 type=3 Pd=5 [Qd] Gs=2 {VOLTAGES}", f"i=2 type=3 Pd=5 [Qd] Gs=2 {VOLTAGES}"],
    "gen": [
        """bus=1 [Pg Qg Qmax Qmin Vg mBase] status=1 Pmax=90 Pmin=5 [Pc1 Pc2 Qc1min Qc1max Qc2min
        Qc2max ramp_agc ramp_10] ramp_30=40 [ramp_q apf mu_Pmax mu_Pmin mu_Qmax mu_Qmin]"""
    ],
    "branch": [
        """fbus=1 tbus=2 r=0.01 x=0.1 [b] rateA=90 [rateB rateC] ratio=0.9 angle=2 status=1
        angmin=-30 angmax=30 [Pf Qf Pt Qt mu_Sf mu_St mu_angmin mu_angmax]"""
    ],
    "gencost": ["model=2 startup=5 shutdown=5 n=3 c2=0.5 c1=20 c0=7"],
    "dcline": [
        """fbus=1 tbus=2 status=1 [Pf Pt Qf Qt Vf Vt] Pmin=2 Pmax=60 [QminF QmaxF QminT QmaxT]
        loss0=0.5 loss1=0.05 [mu_Pmin mu_Pmax mu_QminF mu_QmaxF mu_QminT mu_QmaxT]"""
    ],
    "dclinecost": ["model=2 [startup shutdown] n=3 c2=0.5 c1=20 c0=7"],
    "switch": ["fbus=1 tbus=2 [psw qsw] state=1 thermal_rating=50 status=1"],
    # The manual's user constraints and costs, its extensions, and PowerModels.jl's tables.
    **{name: ["a=2"] for name in ("A", "l", "u", "N", "fparm", "H", "Cw", "z0", "zl", "zu")},
    **{name: ["a=2"] for name in ("reserves.zones", "if.map", "if.lims", "softlims.RATE_A.idx")},
    **{name: ["a=2"] for name in ("storage", "ne_branch", "load_data", "branch_data")},
}


def cells(row):
    """The name, the value and whether it is harmless."""
    for bracket, name, value in re.findall(r"\[([^]]*)\]|(\w+)=(\S+)", row):
        yield from [(word, "3", True) for word in bracket.split()] or [(name, value, False)]


def matlab(fields):
    values = {
        name: "[" + "; ".join(map(" ".join, value)) + "]" if isinstance(value, list) else value
        for name, value in fields.items()
    }
    return "".join(f"m.{name} = {value};\n" for name, value in values.items()).encode()


def matlab_versions(spec, plain):
    yield "stranger", {"stranger"}, matlab(plain | {"stranger": 1})
    for field, given in spec.items():
        names = {field.split(".")[0]}
        if not isinstance(given, list):
            yield field, names, matlab(plain | {field: other(given)})
            continue
        longer = [[*row, "3"] for row in plain[field]]
        if not field.endswith("cost"):  # whose rows are padded to one length
            yield f"{field} stranger", names, matlab(plain | {field: longer})
        for number, row in enumerate(given):
            for place, (name, value, _) in enumerate(cells(row)):
                rows = copy.deepcopy(plain[field])
                rows[number][place] = other(value)
                yield f"{field} {number} {name}", names, matlab(plain | {field: rows})


@pytest.mark.parametrize("spec", [MATGAS, MATPOWER], ids=["matgas", "MATPOWER"])
def test_matlab_formats(tmp_path, spec):
    tables = {field: rows for field, rows in spec.items() if isinstance(rows, list)}
    plain = spec | {f: [[c[1] for c in cells(row)] for row in rows] for f, rows in tables.items()}
    case = file = tmp_path / "case.m"
    if spec is MATPOWER:
        folder = reading_case("other-grid-refusals", tmp_path)
        case, file = folder / "case.yaml", folder / "grid.m"
    file.write_bytes(matlab(plain))
    assert silent(case, file, matlab_versions(spec, plain)) == {
        f"{field} {number} {name}"
        for field, rows in tables.items()
        for number, row in enumerate(rows)
        for name, _, is_harmless in cells(row)
        if is_harmless
    }


# JSON and YAML


def tree_versions(root, node=None, path=()):
    """With a strange key in each mapping."""
    node = root if node is None else node
    if isinstance(node, dict):
        node["stranger"] = 1
        yield path, {"stranger"}, json.dumps(root).encode()
        del node["stranger"]
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(child, dict | list):
            yield from tree_versions(root, child, (*path, key))


@pytest.mark.parametrize(
    "name",
    [
        *(f"lanl/{path.name}" for path in sorted((SAMPLES / "lanl").iterdir())),
        *("linked/link.json", "native/line.yaml", "storage", "dispatch"),
    ],
)
def test_json_and_yaml(tmp_path, name):
    file = copied(name, tmp_path) if "/" in name else pygasjl.example(name, tmp_path)
    tree = yaml.load(
        file.read_bytes(), yaml.BaseLoader if file.suffix == ".yaml" else yaml.SafeLoader
    )
    # The rows of a table are all read alike.
    versions = {re.sub(r"\d+", "", str(path)): (path, *rest) for path, *rest in tree_versions(tree)}
    assert silent(file if "/" not in name else file.parent, file, versions.values()) == set()
