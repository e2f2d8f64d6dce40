"""Verification finds a spoilt point, and names where it is spoilt."""

import json

import pytest
from sample_files import ROOT

import pygasjl

BELGIUM = ROOT / "examples" / "belgium.yaml"


@pytest.fixture
def spoilt(tmp_path):
    def write(change):
        path = tmp_path / "r.json"
        pygasjl.solve(BELGIUM).save(path)
        document = json.loads(path.read_text())
        change(document)
        path.write_text(json.dumps(document))
        return path

    return write


def shift(table, element, column, amount):
    def change(document):
        document[table][element][column] += amount

    return change


@pytest.mark.parametrize(
    ("change", "element", "check"),
    [
        (shift("nodes", "Pétange", "pressure", 150), "P24", "pressure drop"),
        (shift("nodes", "Voeren", "pressure", -20e5), "Voeren", "pressure limit"),
        (shift("arcs", "Wanze station", "flow", 0.002), "Wanze", "balance"),
        (shift("supplies", "Voeren", "flow", 0.002), "Voeren", "supply limit"),
        (shift("demands", "Mons", "flow", -0.002), "Mons", "demand limit"),
        (lambda d: d.update(objective=d["objective"] - 0.1), "objective", "cost"),
        (
            lambda d: d["arcs"]["Wanze station"].update(state="closed"),
            "Wanze station",
            "flow while closed",
        ),
        (
            lambda d: d["arcs"]["Wanze station"].update(state="bypass"),
            "Wanze station",
            "equal pressure",
        ),
        (lambda d: d["arcs"]["Wanze station"].update(state="open"), "Wanze station", "state"),
        (lambda d: d["nodes"]["Arlon"].update(pressure=None), "Arlon", "pressure limit"),
    ],
)
def test_a_fault_is_named(spoilt, cli, change, element, check):
    path = spoilt(change)
    verdict = pygasjl.verify(BELGIUM, path)
    assert not verdict
    assert (element, check) in [(r.element, r.check) for r in verdict.worst[: verdict.faults]]
    code, out, _ = cli("verify", BELGIUM, path)
    assert code == 1
    assert f"{element}: {check}" in out


def test_errors_within_the_tolerances_pass(spoilt):
    verdict = pygasjl.verify(BELGIUM, spoilt(shift("nodes", "Pétange", "pressure", 90)))
    assert verdict
    assert verdict.largest["pressure drop"] == pytest.approx(90, abs=0.5)


def test_a_result_with_only_the_fixed_keys_verifies(spoilt):
    def strip(document):
        for key in ("options", "versions", "residuals", "details", "message", "demands"):
            del document[key]

    assert pygasjl.verify(BELGIUM, spoilt(strip))


def test_a_result_of_another_network_or_without_a_point_is_refused(spoilt):
    with pytest.raises(pygasjl.InputError, match="nodes table lacks 'Mons'"):
        pygasjl.verify(BELGIUM, spoilt(lambda d: d["nodes"].pop("Mons")))
    with pytest.raises(pygasjl.InputError, match="no point to verify"):
        pygasjl.verify(BELGIUM, pygasjl.solve(BELGIUM, demand_scale=2))


def test_a_relaxations_point_is_not_physical():
    assert not pygasjl.verify(BELGIUM, pygasjl.solve(BELGIUM, method="lr"))
