"""How a real Julia lives in a Python process. Each test starts one of its own."""

import json
import os
import subprocess
import textwrap

import pytest
from real_julia import ROOT, installation_or_skip, python


@pytest.fixture(scope="module")
def installation():
    return installation_or_skip()


def printed(script):
    ran = python("-c", "import networks, pygasjl\n" + textwrap.dedent(script))
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.splitlines()


@pytest.mark.parametrize("engines", [("embedded", "julia"), ("julia", "embedded")])
def test_both_engines_share_a_process_whichever_comes_first(installation, engines):
    lines = printed(f"""
        for engine in {engines * 2}:
            result = pygasjl.solve(networks.random_case(2, 6), method="minlp", engine=engine)
            print(result.status, round(result.objective, 2), "HiGHS" in result.versions)
    """)
    assert lines == [lines[0]] * 4
    assert lines[0].startswith("optimal")
    assert lines[0].endswith("True")


def test_threads_share_a_julia_that_one_of_them_started(installation):
    lines = printed("""
        from concurrent.futures import ThreadPoolExecutor

        def status(seed, engine="julia"):
            return pygasjl.solve(networks.random_case(seed, 6), engine=engine).status

        with ThreadPoolExecutor(3) as pool:
            print(*pool.map(status, range(6)), status(6))
        print(*(status(seed, "embedded") for seed in range(7)))
    """)
    assert lines[0] == lines[1]
    assert "optimal" in lines[0]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")
def test_ctrl_c_keeps_the_best_point_and_misuse_is_refused(installation):
    lines = printed("""
        import os, signal, threading, time
        import numpy as np
        from pygasjl.clock import Clock
        from pygasjl.optimise.engines.base import Effort
        from pygasjl.optimise.engines.select import make_engine
        from pygasjl.optimise.program.builder import Builder

        signal.signal(signal.SIGINT, signal.default_int_handler)
        # A market split problem: points are easy, and a proof takes for ever.
        builder, weights = Builder(), np.random.default_rng(0).integers(0, 99, (6, 50))
        chosen, miss = builder.binaries("x", 50), builder.variables("miss", np.zeros(6), 1e4, 1)
        rows = builder.equal("split", [(1, miss)], weights.sum(axis=1) // 2)
        builder.add(rows[:, None], (weights, chosen))
        program, start = builder.build(), np.append(np.zeros(50), weights.sum(axis=1) // 2)
        for solver in ("HiGHS", "SCIP"):
            engine, clock = make_engine("julia", solver, {}), Clock()

            def press():  # this thread runs only because Julia lets go of the interpreter
                spent = time.process_time()
                while time.process_time() < spent + 2:
                    time.sleep(0.05)
                os.kill(os.getpid(), signal.SIGINT)

            threading.Thread(target=press).start()
            with clock.catching_ctrl_c():
                solution = engine.solve(program, clock, Effort(start=start))
            print(">", clock.interrupted, solution.verdict.name, solution.x is not None, flush=True)

        def attempt():
            try:
                make_engine("julia", None, {})
            except pygasjl.InputError as error:
                print(">", error, flush=True)

        thread = threading.Thread(target=attempt)
        thread.start()
        thread.join()
        if os.fork() == 0:
            attempt()
            os._exit(0)
        os.wait()
    """)
    highs, scip, thread, fork = [line for line in lines if line.startswith(">")]
    assert highs == scip == "> True STOPPED True"
    assert "started by the main thread" in thread
    assert "forked" in fork
    assert "spawn" in fork


def test_doctor_finds_the_solvers(installation):
    ran = python("-m", "pygasjl", "doctor", "--json", PYGASJL_ENGINE="julia")
    julia = json.loads(ran.stdout)["engines"]["julia"]
    assert (ran.returncode, julia["usable"], julia["problem"]) == (0, True, None)
    assert julia["solvers"]["HiGHS"]["classes"] == ["LP", "MILP"]
    assert julia["solvers"]["SCIP"]["classes"] == ["MILP", "MISOCP", "MINLP"]
    assert set(julia["versions"]) == {"Julia", "JuMP"}


def test_the_julia_package_passes_its_own_tests(installation):
    executable, project = installation
    ran = subprocess.run(
        [executable, f"--project={project}", "--startup-file=no", "-O0", "test/runtests.jl"],
        cwd=ROOT,
        env={**os.environ, "JULIA_LOAD_PATH": os.pathsep.join(["@", str(ROOT), "@stdlib"])},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "Test Summary" in ran.stdout
