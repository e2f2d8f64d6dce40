"""Each element between two nodes, in each direction and state."""

import math

import pytest
from networks import arc, case, demand, node, supply

import pygasjl

AREA = math.pi * 0.4**2 / 4


def after_drag(inlet, flow, drag=50):
    return math.sqrt((inlet * 1e5) ** 2 - drag * 350**2 * (flow / AREA) ** 2) / 1e5


def two_nodes(kind, settings, start, end, flow, groups=None):
    """Element `e` from `a` to `b` must carry `flow` between these fixed pressures."""
    source, sink = ("a", "b") if flow >= 0 else ("b", "a")
    return case(
        nodes=[node("a", start, start), node("b", end, end)],
        supplies=[supply(source, 100)],
        demands=[demand(sink, abs(flow))],
        **{kind: [arc("e", "a", "b", **settings)]},
        **({"decision_groups": groups} if groups else {}),
    )


RESISTOR = {"drag": 50, "diameter": 400}
DRAGGED = {"drag_in": 50, "diameter_in": 400, "bypass": False}
LOSSES = {"loss_in": 1, "loss_out": 0.5}
NO = "infeasible"
SITUATIONS = [  # kind, settings, pressure at a and at b, flow, and the state that must result
    ("short_pipes", {}, 50, 50, 10, None),
    ("short_pipes", {}, 50, 50, -10, None),
    ("short_pipes", {}, 50, 49, 10, NO),
    ("short_pipes", {"flow_min": 0}, 50, 50, -10, NO),
    ("resistors", RESISTOR, 50, after_drag(50, 60), 60, None),
    ("resistors", RESISTOR, after_drag(50, 60), 50, -60, None),
    ("resistors", RESISTOR, 50, 50, 60, NO),
    ("resistors", {**RESISTOR, "drag": 0}, 50, 50, 60, None),
    ("loss_resistors", {"pressure_loss": 2}, 50, 48, 10, None),
    ("loss_resistors", {"pressure_loss": 2}, 48, 50, -10, None),
    ("loss_resistors", {"pressure_loss": 2}, 48, 50, 10, NO),
    ("loss_resistors", {"pressure_loss": 2}, 50, 47, 10, NO),
    ("valves", {}, 50, 50, 10, "open"),
    ("valves", {}, 50, 50, -10, "open"),
    ("valves", {}, 50, 40, 10, NO),
    ("valves", {"differential_max": 11}, 40, 50, 0, "closed"),
    ("valves", {"differential_max": 9}, 40, 50, 0, NO),
    ("valves", {"differential_max": 9}, 50, 40, 0, NO),
    ("control_valves", {}, 50, 40, 10, "active"),
    ("control_valves", {}, 40, 50, 10, NO),
    ("control_valves", {}, 40, 50, 0, "closed"),
    ("control_valves", {}, 50, 50, -10, "bypass"),
    ("control_valves", {}, 50, 40, -10, NO),
    ("control_valves", {"bypass": False}, 50, 50, -10, NO),
    ("control_valves", {"differential_max": 9}, 50, 40, 10, NO),
    ("control_valves", {"differential_min": 3}, 50, 48, 10, NO),
    ("control_valves", {"differential_min": 3}, 50, 50, 10, "bypass"),
    ("control_valves", LOSSES, 50, 48.5, 10, "active"),
    ("control_valves", LOSSES, 50, 49, 10, NO),
    ("control_valves", {"inlet_min": 51}, 50, 40, 10, NO),
    ("control_valves", {"outlet_max": 39}, 50, 40, 10, NO),
    ("control_valves", {"pressure_set": 40}, 50, 40, 10, "active"),
    ("control_valves", {"pressure_set": 41}, 50, 40, 10, NO),
    ("control_valves", {"pressure_set": 41}, 50, 50, 10, NO),
    ("control_valves", {"reverse": "mirrored"}, 40, 50, -10, "active"),
    ("control_valves", DRAGGED, 50, after_drag(50, 60) - 0.01, 60, "active"),
    ("control_valves", DRAGGED, 50, after_drag(50, 60) + 0.01, 60, NO),
    ("compressors", {"ratio_max": 1.3}, 40, 50, 10, "active"),
    ("compressors", {"ratio_max": 1.2}, 40, 50, 10, NO),
    ("compressors", {"ratio_min": 1.3}, 40, 50, 10, NO),
    ("compressors", {}, 50, 40, 10, NO),
    ("compressors", {}, 50, 40, 0, "closed"),
    ("compressors", {}, 50, 50, -10, "bypass"),
    ("compressors", {}, 40, 50, -10, NO),
    ("compressors", {}, 50, 40, -10, NO),
    ("compressors", {"reverse": "mirrored", "ratio_max": 1.3}, 50, 40, -10, "active"),
    ("compressors", {"reverse": "mirrored", "ratio_max": 1.2}, 50, 40, -10, NO),
    ("compressors", {"reverse": "unchanged"}, 40, 50, -10, "active"),
    ("compressors", {"inlet_min": 41}, 40, 50, 10, NO),
    ("compressors", {"inlet_min": 41}, 40, 40, 10, "bypass"),
    ("compressors", {"outlet_max": 49}, 40, 50, 10, NO),
    ("compressors", {"ratio_max": 1.3, **LOSSES}, 40, 50, 10, "active"),
    ("compressors", {"ratio_max": 1.28, **LOSSES}, 40, 50, 10, NO),
    ("compressors", {"ratio_max": 50.01 / after_drag(40, 60), **DRAGGED}, 40, 50, 60, "active"),
    ("compressors", {"ratio_max": 49.99 / after_drag(40, 60), **DRAGGED}, 40, 50, 60, NO),
]


@pytest.mark.parametrize("method", ["certified", "minlp"])
@pytest.mark.parametrize(("kind", "settings", "start", "end", "flow", "state"), SITUATIONS)
def test_element(method, kind, settings, start, end, flow, state):
    result = pygasjl.solve(two_nodes(kind, settings, start, end, flow), method=method)
    assert result.status == (NO if state == NO else "optimal")
    if state != NO:
        assert result.arcs.loc["e", "flow"] == pytest.approx(flow, abs=1e-6)
    if state not in (NO, None):
        assert result.arcs.loc["e", "state"] == state


def decisions(*settings):
    return [
        {"group": "g", "decision": f"d{k}", "arc": "e", "state": state, "direction": direction}
        for k, (state, direction) in enumerate(settings)
    ]


@pytest.mark.parametrize(
    ("settings", "end", "flow", "state"),
    [
        ([("closed", "any")], 50, 10, NO),
        ([("open", "forward")], 50, -10, NO),
        ([("open", "backward")], 50, -10, "bypass"),
        ([("bypass", "any")], 40, 10, NO),
        ([("bypass", "any")], 50, 10, "bypass"),
        ([("active", "any")], 50, -10, NO),
        ([("closed", "any"), ("open", "backward")], 50, 10, NO),
        ([("closed", "any"), ("bypass", "forward")], 50, 10, "bypass"),
        ([("active", "any"), ("bypass", "forward")], 50, -10, NO),
        ([("closed", "any"), ("active", "forward")], 40, 10, "active"),
    ],
)
def test_one_decision_of_a_group_is_followed(settings, end, flow, state):
    result = pygasjl.solve(two_nodes("control_valves", {}, 50, end, flow, decisions(*settings)))
    assert (result.status if state == NO else result.arcs.loc["e", "state"]) == state


def test_a_decision_can_bypass_a_station_that_has_no_bypass_of_its_own():
    given = two_nodes("control_valves", {"bypass": False}, 50, 50, 10, decisions(("bypass", "any")))
    assert pygasjl.solve(given).arcs.loc["e", "state"] == "bypass"


@pytest.mark.parametrize(
    ("kind", "settings", "start", "end", "groups", "by_default", "by_preset"),
    [
        ("control_valves", LOSSES, 50, 49, None, NO, "optimal"),
        ("control_valves", {}, 50, 40, decisions(("bypass", "any")), NO, "optimal"),
        ("compressors", {"inlet_min": 45, "outlet_max": 49.5}, 40, 43.9, None, NO, "optimal"),
        ("compressors", {"inlet_min": 45, "outlet_max": 49.5}, 40, 44.1, None, NO, NO),
    ],
)
def test_the_preset_reads_stations_as_the_published_runs_did(
    kind, settings, start, end, groups, by_default, by_preset
):
    given = two_nodes(kind, settings, start, end, 10, groups)
    assert pygasjl.solve(given).status == by_default
    assert pygasjl.solve(given, preset="lanl").status == by_preset


def test_under_the_preset_a_station_without_bypass_is_active_in_reverse_too():
    given = two_nodes("control_valves", {"bypass": False}, 50, 40, -10)
    assert pygasjl.solve(given).status == NO
    assert pygasjl.solve(given, preset="lanl").arcs.loc["e", "state"] == "active"
