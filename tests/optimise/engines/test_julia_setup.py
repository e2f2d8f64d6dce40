"""The Julia engine's marshalling, packaging and failure messages. None of this needs Julia."""

import json
import re
import socket
import sys
import tomllib
from dataclasses import fields
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

import numpy as np
import pytest
from networks import arc, case, demand, node, pipe, supply
from real_julia import ROOT, python

import pygasjl
from pygasjl.network.nomination import Nomination
from pygasjl.network.reading import Instance, Reading, steady_instance
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.engines.julia import installation
from pygasjl.optimise.engines.julia.engine import _packages
from pygasjl.optimise.engines.julia.installation import EXE, PROJECT, JuliaUnavailableError
from pygasjl.optimise.engines.julia.marshal import (
    effort_packet,
    options_packet,
    program_packet,
)
from pygasjl.optimise.engines.julia.packet import pack, unpack
from pygasjl.optimise.program import bivariate, laws
from pygasjl.optimise.program.builder import Builder
from pygasjl.problems.steady.julia_network import network_packet

NO_JULIA = {EXE: None, PROJECT: None, "PYTHON_JULIAPKG_OFFLINE": "yes"}
SOURCES = "".join(path.read_text() for path in sorted((ROOT / "julia_src").glob("*.jl")))


def crossed(packet):
    return {name: list(column) for name, column in unpack(*pack(packet)).items()}


def julia_fields(struct):
    body = re.search(rf"struct {struct}\b[^\n]*?(?: end|\n(.*?)\nend)\n", SOURCES, re.DOTALL)[1]
    return re.findall(r"^    (\w+)::", body or "", re.MULTILINE)


def small_case():
    return case(
        nodes=[node("a"), node("b", height=120), node("größe")],
        pipes=[pipe("p", "a", "b")],
        compressors=[arc("c", "b", "größe", ratio_max=1.3, reverse="mirrored")],
        supplies=[supply("a", 50, cost=2)],
        demands=[demand("größe", 40)],
        decision_groups=[
            {"group": "g", "decision": "off", "arc": "c", "state": "closed", "direction": "any"},
            {"group": "g", "decision": "on", "arc": "c", "state": "open", "direction": "forward"},
        ],
    )


def test_a_packet_is_one_string_and_one_array():
    packet = {"n": 3, "flags": np.array([True, False]), "word": "lr", "none": [], "ids": ["", "é"]}
    header, body = pack(packet)
    assert header.split("\0")[:7] == ["n", "numbers", "1", "flags", "numbers", "2", "word"]
    assert body.tolist() == [3, 1, 0]
    assert crossed(packet) == {**packet, "n": [3], "flags": [1, 0], "word": ["lr"]}
    with pytest.raises(pygasjl.InputError, match="NUL"):
        pack({"ids": ["a\0b"]})


def test_a_network_crosses_in_si_units_with_every_field_that_julia_reads():
    instance = steady_instance(small_case(), None, Reading(demand_scale=0.5))
    sent = crossed(network_packet(instance, np.array([-7.0, -8.0]), np.array([7.0, 8.0])))
    tables = {"Gas": "gas", "Node": "nodes", "Arc": "arcs", "Setting": "settings"}
    for struct, table in {**tables, "Supply": "supplies", "Demand": "demands"}.items():
        assert {f"{table}.{name}" for name in julia_fields(struct)} <= set(sent)
    unread = {name[5:] for name in sent if name.startswith("arcs.")} - set(julia_fields("Arc"))
    assert unread == {"build_cost", "choice"}
    assert sent["nodes.id"] == ["a", "b", "größe"]
    assert sent["nodes.pressure_max"] == [70e5] * 3
    assert sent["arcs.kind"] == ["pipe", "compressor"]
    assert sent["arcs.length"][0] == 50e3
    assert (sent["arcs.flow_max"], sent["arcs.ratio_min"]) == ([7, 8], [0, 1])
    assert (sent["demands.flow_min"], sent["supplies.cost"]) == ([20], [2])
    assert (sent["decisions.group"], sent["settings.decision"]) == ([0, 0], [0, 1])
    assert sent["settings.direction"] == ["any", "forward"]


def test_a_shortfall_crosses_as_a_supply_at_the_exit():
    instance = steady_instance(small_case(), None, Reading(curtail=True))
    sent = crossed(network_packet(instance, np.zeros(2), np.ones(2)))
    supplies = [sent[f"supplies.{column}"] for column in ("node", "flow_max", "cost")]
    assert supplies == [["a", "größe"], [50, 40], [0, 1]]


def test_every_part_of_an_instance_is_known_to_the_marshalling():
    """The native models would silently pose another problem if one were added."""
    assert {field.name for field in fields(Instance)} == {
        *("network", "nomination", "flow_cap", "curtailable", "tolerances", "as_written"),
        "least_fuel",  # which `is_native` keeps from them, as it does the machines
        "absent",  # which are no longer in its network
    }
    assert {field.name for field in fields(Nomination)} == {
        *("name", "supplies", "demands", "pressure_min", "pressure_max"),
        *("pipe_pressure_max", "pressure_set", "ambient"),
        *(
            "gas",
            "node_limits",
            "out_of_service",
        ),  # which `Reading.instance` works into the network
        "grid",  # which no steady model reads
    }


def test_a_program_crosses_with_its_rows_laws_and_cones():
    builder = Builder()
    x = builder.variables("x", np.zeros(4), [1, 2, 3, np.inf], cost=[0, 0, 5, 0])
    on = builder.binaries("on", 1)
    builder.rows("row", -np.inf, [(2, x[:1]), (-3, on)], 7)
    builder.law("product", bivariate.Product.of(x[:2], x[2:], x[1:3]))
    builder.law("drop", laws.SignedSquare.of(x[:1], x[1:2], scale=0.25))
    builder.cones([x[:1], x[1:2]], x[2:3], x[3:])
    sent = crossed(program_packet(builder.build()))
    assert (sent["upper"], sent["binary"]) == ([1, 2, 3, np.inf, 1], [0, 0, 0, 0, 1])
    rows = [sent[f"rows.{part}"] for part in ("starts", "columns", "weights", "lower", "upper")]
    assert rows == [[0, 2], [0, 4], [2, -3], [-np.inf], [7]]
    assert sent["laws"] == ["Product", "SignedSquare"]
    assert (sent["law1.x"], sent["law2.scale"]) == ([2, 3, 1, 2], [0.25])
    assert (sent["cones"], sent["cone1.x"], sent["cone1.v"]) == ([1], [0, 1], [3])


def test_julia_declares_every_law_and_reads_every_part_of_an_effort():
    named = [*vars(laws).values(), *vars(bivariate).values()]
    kinds = [kind for kind in named if isinstance(kind, type) and issubclass(kind, laws.Law)]
    for kind in set(kinds) - {laws.Law, laws.Curve}:
        assert julia_fields(kind.__name__) == [field.name for field in fields(kind)[2:]]
    assert set(effort_packet(Effort())) == {field.name for field in fields(Effort)}


def test_options_keep_their_types():
    sent = crossed(options_packet({"a": True, "b": np.int64(2), "c": 1e-9, "d": "off"}))
    assert sent["options.kind"] == ["bool", "int", "float", "str"]
    assert sent["options.value"] == ["true", "2", "1e-09", "off"]
    with pytest.raises(pygasjl.InputError, match=r"a=\[1\] must be a number"):
        options_packet({"a": [1]})


def test_solvers_are_chosen_among_the_installed_packages():
    installed = ["Gurobi", "HiGHS", "SCIP"]
    assert _packages(None, installed) == ["HiGHS", "SCIP"]
    assert _packages("gurobi, SCIP.jl", installed) == ["Gurobi", "SCIP"]
    with pytest.raises(pygasjl.InputError, match="did you mean 'Gurobi'"):
        _packages("Gurobbi", installed)
    with pytest.raises(pygasjl.InputError, match=r"neither HiGHS nor SCIP.*--solver \(Gurobi\)"):
        _packages(None, ["Gurobi"])


def test_juliapkg_installs_what_the_julia_package_needs():
    project = tomllib.loads((installation.core_folder() / "Project.toml").read_text())
    listed = json.loads((ROOT / "pygasjl" / "juliapkg.json").read_text())["packages"]
    assert listed == {
        name: {"uuid": uuid, "version": project["compat"][name]}
        for name, uuid in {**project["deps"], **project["weakdeps"]}.items()
    }
    assert project["version"] == pygasjl.__version__


@pytest.fixture
def start(monkeypatch):
    """Looks for Julia under these variables, as if the extra were installed; returns the error."""
    monkeypatch.setattr(installation, "find_spec", lambda name: ModuleSpec(name, None))
    monkeypatch.setattr("importlib.metadata.version", lambda _: "0.9.34")

    def attempt(executable=None, project=None, may_download=False):
        for name, value in ((EXE, executable), (PROJECT, project)):
            monkeypatch.delenv(name, raising=False)
            if value is not None:
                monkeypatch.setenv(name, str(value))
        with pytest.raises(JuliaUnavailableError) as raised:
            installation.working_installation(may_download)
        return str(raised.value)

    return attempt


def test_wrong_variables_are_named(start, tmp_path):
    assert f"only one of {EXE} and {PROJECT}" in start(sys.executable)
    assert f"{EXE}={tmp_path / 'julia'} is not a program" in start(tmp_path / "julia", tmp_path)
    assert f"{PROJECT}={tmp_path / 'no'} does not exist" in start(sys.executable, tmp_path / "no")
    assert "does not run as Julia" in start(sys.executable, tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("script", "says"),
    [
        ("echo 'libjulia.so: not found' >&2; exit 1", "does not run as Julia (libjulia.so: not"),
        (r"printf '1.6.7\n\n\n'", "Julia 1.6.7 is too old"),
        (r"printf '1.10.8\n\n\n'", 'Pkg.add(name="PythonCall", version="0.9.34")'),
        (r"printf '1.10.8\n0.9.2\n1.31.2\n'", "has PythonCall 0.9.2, and juliacall needs 0.9.34"),
        (r"printf '1.11.0\n0.9.34\n\n'", "has no JuMP"),
        ("exec sleep 60", "did not answer"),
    ],
)
def test_a_julia_that_will_not_do_is_found_out(start, tmp_path, monkeypatch, script, says):
    if "sleep" in script:
        monkeypatch.setattr(installation, "_PROBE_SECONDS", 0.1)
    program = tmp_path / "julia"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    assert says in start(program, tmp_path)


def test_a_download_is_asked_for_and_cannot_hang(start, monkeypatch):
    def resolve(dry_run):
        if not dry_run:
            raise TimeoutError(f"silent for {socket.getdefaulttimeout():g} s\nand more")
        return False

    monkeypatch.setitem(sys.modules, "juliapkg", ModuleType("juliapkg"))
    sys.modules["juliapkg"].resolve = resolve
    assert "have not been downloaded yet" in start()
    failure = start(may_download=True)
    assert "failed (silent for 30 s)" in failure
    assert EXE in failure
    assert socket.getdefaulttimeout() is None


def test_without_the_extra_the_command_gives_the_remedy(tmp_path):
    pygasjl.convert(small_case(), tmp_path / "case.yaml")
    hidden = "import sys, pygasjl.cli.main as cli; sys.modules['juliacall'] = None; cli.main()"
    ran = python("-c", hidden, "solve", tmp_path / "case.yaml", PYGASJL_ENGINE="julia", **NO_JULIA)
    assert (ran.returncode, ran.stdout) == (2, "")
    assert ran.stderr == (
        "error: the julia engine cannot start: juliacall is not installed. "
        'To use it, pip install "pygasjl[julia]"\n'
    )


def test_the_embedded_engine_leaves_julia_alone():
    solving = "import sys, networks, pygasjl; pygasjl.solve(networks.random_case(2), method='lr')"
    report = "print([name for name in sys.modules if name.startswith('julia')])"
    assert python("-c", f"{solving}; {report}", PYGASJL_ENGINE=None).stdout == "[]\n"


def test_doctor_says_what_is_missing(cli, monkeypatch, tmp_path):
    monkeypatch.setenv(EXE, str(tmp_path / "julia"))
    monkeypatch.setenv(PROJECT, str(tmp_path))
    monkeypatch.setenv("PYGASJL_ENGINE", "julia")
    code, out, err = cli("doctor")
    assert code == 2
    assert re.match(r"embedded: usable\n  HiGHS +\d.*MILP\n  SCIP +\d.*MINLP\n", out)
    assert "julia (default): not usable" in out
    assert ("is not a program" if find_spec("juliacall") else "pip install") in out
    assert "the default engine, julia, cannot be used" in err


def test_options_are_refused_before_julia_starts():
    with pytest.raises(pygasjl.InputError, match="unknown method 'certified'"):
        pygasjl.jump_model(small_case(), method="certified")
    with pytest.raises(pygasjl.InputError, match="only for the julia engine"):
        pygasjl.solve(small_case(), engine="embedded", solver="Gurobi")
