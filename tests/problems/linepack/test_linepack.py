import json

import numpy as np
import pytest
from joint_cases import EXAMPLES, read, series, small, written
from scipy.linalg import null_space
from scipy.optimize import linprog
from scipy.spatial import HalfspaceIntersection

import pygasjl
from pygasjl.model.joint.pipes import Conduits
from pygasjl.network.horizon import Timing
from pygasjl.network.joint import JointInstance
from pygasjl.network.reading import Reading
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.polyline import Polyline
from pygasjl.problems.linepack.approximation import Grid
from pygasjl.problems.linepack.segments import add_incremental
from pygasjl.problems.linepack.z_form import add_z

METHODS = ("z", "inc", "sos2")


def vertices(program):
    """Of the rows and bounds, with the binaries relaxed."""
    matrix = np.vstack([program.rows.matrix.toarray(), np.eye(program.size)])
    low, high = (
        np.append(getattr(program.rows, s), getattr(program, s)) for s in ("lower", "upper")
    )
    equal = low == high
    origin, basis = np.linalg.lstsq(matrix[equal], low[equal])[0], null_space(matrix[equal])
    sides, limits = np.vstack([matrix[~equal], -matrix[~equal]]), np.r_[high[~equal], -low[~equal]]
    sides, limits = sides[np.isfinite(limits)], limits[np.isfinite(limits)]
    sides, limits = sides @ basis, limits - sides @ origin
    margin = np.column_stack([sides, np.linalg.norm(sides, axis=1)])
    centre = linprog([0] * basis.shape[1] + [-1], margin, limits, bounds=(None, None)).x[:-1]
    corners = HalfspaceIntersection(np.column_stack([sides, -limits]), centre).intersections
    return np.unique((origin + corners @ basis.T).round(6) + 0.0, axis=0)


def fractional(program):
    found = vertices(program)
    binaries = found[:, program.binary]
    return len(found), int((np.abs(binaries - binaries.round()) > 1e-5).any(axis=1).sum())


def one_pipe(falls, squared=False):
    """Between 43 and 68 bar, with the line of its fall in pressure or in squared pressure."""
    builder, resistance = Builder(), np.array([0.4])
    flows, falls = Grid(falls=[1e5 * f for f in falls]).points(resistance, np.array([4.3]), None)
    heights = resistance * flows**2 if squared else falls
    ends = builder.variables("pressure", np.full((2, 1), 4.3), 6.8)
    flow, y = (builder.variables(name, -v[-1], v[-1]) for name, v in (("f", flows), ("y", heights)))
    line = Polyline.through(y, flow, *(np.vstack([-v[:0:-1], v]) for v in (flows, heights)))
    return builder, ends, line


@pytest.mark.parametrize("lifted", [False, True])
@pytest.mark.parametrize(
    ("falls", "count"),
    [([0, 1, 3, 9], 28), ([0, 1, 3, 9, 15, 25], 40), ([0.7, 2**0.5, np.pi], 28), ([4], 12)],
)
def test_z_has_the_published_vertices_and_none_is_fractional(falls, count, lifted):
    builder, ends, line = one_pipe(falls)
    builder.equal("pipe", [(1, ends[0]), (-1, ends[1]), (-1, line.y)])
    add_z(builder, line, ends, np.ones(1), lifted)
    assert fractional(builder.build()) == (count, 0)


def test_the_incremental_form_has_fractional_vertices():
    builder, ends, line = one_pipe([3, 9], squared=True)
    squared = builder.variables("squared", np.full((2, 1), 4.3**2), 6.8**2)
    knots = np.linspace([4.3], [6.8], 3)
    builder.equal("pipe", [(1, squared[0]), (-1, squared[1]), (-1, line.y)])
    add_incremental(builder, "flow", line)
    add_incremental(builder, "pressure", Polyline.through(squared, ends, knots, knots**2))
    count, fractions = fractional(builder.build())
    assert fractions > count / 2


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    case = read(tmp_path_factory.mktemp("small"), small())
    options = {"segments": 3, "gap": 1e-6, "start": "cold"}
    return case, {method: pygasjl.linepack(case, method=method, **options) for method in METHODS}


def test_inc_and_sos2_are_one_model(solved):
    _, results = solved
    assert results["inc"].objective == pytest.approx(results["sos2"].objective, rel=1e-5)
    assert results["z"].objective == pytest.approx(results["inc"].objective, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_the_error_is_reported_and_within_its_limit(solved, method):
    case, result = solved[0], solved[1][method]
    assert (result.status, result.bound, result.gap) == ("approximate", None, None)
    start, end = (series(result, "nodes", node, "pressure") for node in ("a", "town"))
    pipe = result.arcs.loc["main"]
    push = 0.01 * 80e3 * 350**2 / (0.5 * (np.pi / 16) ** 2) * pipe.flow * abs(pipe.flow)
    error = (start - end - push / (start + end)).to_numpy()
    assert pipe.drop_error.to_numpy() == pytest.approx(error, abs=1)
    pipes = result.arcs.dropna(subset="drop_error")
    assert (pipes.drop_error.abs() <= pipes.drop_error_limit).all()
    assert 0.1 * result.details["drop_error_limit"] < result.details["drop_error"]
    assert not pygasjl.verify(case, result)


@pytest.mark.parametrize("method", METHODS)
def test_linepack_balances_over_the_horizon(solved, method):
    result = solved[1][method]
    burnt = result.arcs.fuel.sum() + result.table("generators").fuel.sum()
    assert result.supplies.flow.sum() == pytest.approx(result.demands.flow.sum() + burnt)
    pipe = result.arcs.loc["main"]
    change = pipe.linepack.to_numpy() - np.roll(pipe.linepack, 1)
    assert change == pytest.approx(3600 * (pipe.inflow - pipe.outflow).to_numpy(), abs=1)
    assert np.abs(change).max() > 1e4


@pytest.mark.parametrize(
    "options", [{"method": m} for m in METHODS] + [{"hull": "facets"}], ids=str
)
def test_a_first_schedule_or_another_hull_changes_no_optimum(solved, options):
    case, results = solved
    result = pygasjl.linepack(case, segments=3, gap=1e-6, **options)
    assert result.objective == pytest.approx(
        results[options.get("method", "z")].objective, rel=1e-5
    )


def test_a_finer_grid_has_a_lower_limit(solved):
    case, results = solved
    finer = pygasjl.linepack(case, method="inc", segments=8, gap=0.02)
    assert finer.details["drop_error_limit"] < results["inc"].details["drop_error_limit"] / 4


def test_z_is_conservative_unless_its_reference_is_raised(solved):
    case, results = solved
    along = results["z"].arcs.drop_error * np.sign(results["z"].arcs.flow)
    assert along.min() > -1
    raised = pygasjl.linepack(case, segments=8, reference_pressure=65e5, gap=0.02).arcs
    assert (raised.drop_error * np.sign(raised.flow)).min() < -1e4


def committed(**unit):
    document = small(horizon={"profiles": {"day": [0.5, 0.6, 1.1, 1.2, 0.9, 0.4]}})
    del document["power"]["lines"][0]["limit"]
    document["power"]["generators"][0] |= {"power_max": 220, "cost_quadratic": 0, "ramp_up": 500}
    document["power"]["generators"][1] |= {
        "power_min": 50,
        "ramp_up": 15,
        "initial_power": 0,
        **unit,
    }
    return document


def test_a_unit_starts_early_enough_to_ramp_and_stops_from_its_minimum(tmp_path):
    result = pygasjl.linepack(read(tmp_path, committed()), gap=0.005)
    assert series(result, "generators", "turbine", "on").round().tolist() == [0, 1, 1, 1, 1, 0]
    power = series(result, "generators", "turbine", "power") / 1e6
    assert power == pytest.approx([0, 50, 54, 69, 50, 0], abs=1e-3)
    dearer = pygasjl.linepack(read(tmp_path, committed(startup_cost=9000)), gap=0.005)
    assert dearer.objective - result.objective == pytest.approx(9000, abs=0.005 * result.objective)


def test_polishing_keeps_the_commitments_and_verifies(tmp_path):
    case = read(tmp_path, committed())
    rough, polished = (pygasjl.linepack(case, polish=polish, gap=0.02) for polish in (False, True))
    assert polished.status == "optimal"
    assert pygasjl.verify(case, polished)
    assert polished.table("generators").on.equals(rough.table("generators").on.round())
    assert pygasjl.verify(case, pygasjl.dispatch(case, gap=0.5))


def test_an_approximation_without_a_schedule_proves_nothing(tmp_path):
    document = small(power=None, operation=None)
    document["supplies"].pop()
    case = read(tmp_path, document | {"demands": [{"node": "town", "flow": 45}]})
    assert pygasjl.linepack(case, gap=0.02).status == "approximate"
    result = pygasjl.linepack(case, grid=[1e5, 2e5])
    assert result.status == "unknown"
    assert "the exact equations may have one" in result.message
    assert pygasjl.linepack(case, demand_scale=2).status == "infeasible"


def test_the_example_has_the_papers_pipe_constants():
    case = pygasjl.read(EXAMPLES / "linepack-summer.yaml")
    joint = JointInstance.of(case, None, Reading(), Timing(), lossless=False)
    pipes = Conduits.of(joint)
    pipes = pipes.take(np.isin(case.network.arcs.id[pipes.arc], ["1-2", "6-8", "11-12"]))
    per_unit = 10 / 0.75 * 3.6  # thousands of m3 an hour in a unit of flow
    assert per_unit**2 / pipes.resistance / 100 == pytest.approx([379.82, 332.34, 265.88], rel=1e-4)
    assert per_unit * pipes.capacity / 10 == pytest.approx([42.84, 48.96, 61.20], rel=1e-4)


def test_the_command(tmp_path, cli):
    case, out = written(tmp_path, small()), tmp_path / "out.json"
    code, shown, _ = cli("linepack", case, "--grid", "0,1,4,12,25", "--gap", 0.02, "-o", out)
    assert code == 0
    assert "gap of the z MILP" in shown
    assert json.loads(out.read_text())["options"]["grid"] == [0, 1e5, 4e5, 12e5, 25e5]
    for bad in ("--grid=3,1", "--grid=a", "--segments=0", "--hull=x", "--reference-pressure=-1"):
        assert cli("linepack", case, bad)[0] == 2
    assert cli("linepack", case, "--time-limit", 0)[0] == 4
