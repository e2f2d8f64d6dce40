import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest
from faults import with_faults
from sample_files import SAMPLES

import pygasjl
from pygasjl.batching import cluster
from pygasjl.batching.claim import claimed
from pygasjl.batching.job import Job, portable
from pygasjl.batching.plan import plan, shard_slice
from pygasjl.io.batch_plan import STATE
from pygasjl.io.file_names import file_names
from pygasjl.io.result_file import result_text
from pygasjl.problems.steady import STEADY

LINE = """
format: pygasjl-case
version: 1
units: {pressure: bar, length: km, diameter: mm, flow: kg/s}
nodes: [{id: a, pressure_max: 70}, {id: b, pressure_min: 30, pressure_max: 70}]
pipes: [{id: p, from: a, to: b, length: 50, diameter: 500, friction: 0.01}]
supplies: [{id: a, flow_max: 500, cost: 2}]
demands: [{id: b, flow: 0}]
nominations:
"""


def line(folder, **flows):
    """One pipe, which carries about 115 kg/s at a cost of 2 each."""
    path = folder / "line.yaml"
    rows = (f"  {json.dumps(name)}: {{demands: {{b: {flow}}}}}\n" for name, flow in flows.items())
    path.write_text(LINE + "".join(rows))
    return path


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as stream:
        return {row["nomination"]: row for row in csv.DictReader(stream)}


def written(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.json")}


def page_of(folder):
    return pygasjl.report(folder, output=folder.parent / "page.html").read_text(encoding="utf-8")


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def start(stack, *arguments, **options):
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    flows = {"low": 10, "high": 50, "beyond": 400, "bad": "plenty", "../=up": 20, "=1+1": 30}
    return folder, pygasjl.batch(line(folder, **flows), folder / "out", workers=1)


@pytest.fixture
def again(finished, tmp_path):
    """A copy of the finished batch, which also shows that its folder can move."""
    shutil.copytree(finished[0], tmp_path, dirs_exist_ok=True)
    return tmp_path / "line.yaml", tmp_path / "out"


def test_each_nomination_gets_a_row_and_a_file_that_verifies(finished):
    folder, frame = finished
    rows = frame.set_index("nomination")
    assert rows["objective"].dropna().to_dict() == pytest.approx(
        {"low": 20, "high": 100, "../=up": 40, "=1+1": 60}
    )
    assert rows.loc["beyond", "status"] == "infeasible"
    assert pygasjl.verify(folder / "line.yaml", folder / "out" / "high.json")
    assert summary(folder / "out")["high"]["status"] == "optimal"


def test_a_bad_nomination_costs_its_own_row(finished):
    row = summary(finished[0] / "out")["bad"]
    assert row["status"] == pygasjl.read_result(finished[0] / "out" / "bad.json").status == "error"
    assert "nomination 'bad'" in row["message"]
    assert "'plenty' is not a number" in row["message"]


def test_a_name_steers_neither_a_path_nor_a_spreadsheet(finished):
    folder, frame = finished
    assert {path.name for path in folder.iterdir()} == {"line.yaml", "out"}
    assert set(written(folder / "out")) == set(frame["file"])
    assert "'=1+1" in summary(folder / "out")


def test_file_names_are_distinct_on_any_file_system():
    names = ["a", "A", "a/b", "a%2Fb", "..", "", "CON", "nul.x", "x" * 300, "x" * 301, "é b"]
    stems = file_names(names)
    assert len({stem.casefold() for stem in stems.values()}) == len(names)
    assert stems["é b"] == "é b"
    for stem in stems.values():
        assert 0 < len(stem.encode()) < 250
        assert "/" not in stem
        assert stem.split(".")[0].lower() not in ("", "con", "nul")


def test_running_again_redoes_only_errors_and_files_cut_short(again, cli):
    case, out = again
    case.write_text(case.read_text().replace("plenty", "5"))
    (out / "low.json").write_bytes((out / "low.json").read_bytes()[:-20])
    (out / "notes.json").write_text("[]")
    before = written(out)
    code, text, _ = cli("batch", case, "-o", out, "--workers", 1)
    assert (code, text.split(";")[0]) == (0, "5 optimal, 1 infeasible")
    assert {n for n, at in written(out).items() if at != before[n]} == {"low.json", "bad.json"}


def test_a_report_counts_the_result_files_and_not_a_stale_summary(again):
    out = again[1]
    rows = (out / "summary.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    (out / "summary.csv").write_text("".join(rows[:2]), encoding="utf-8")
    (out / "low.json").unlink()
    assert "The batch is unfinished: 5 of 6 nominations have a result" in page_of(out)


def test_errors_are_listed_and_give_exit_4(again, cli):
    code, text, _ = cli("batch", again[0], "-o", again[1], "-n", "b*")
    assert code == 4
    assert "1 infeasible, 1 error" in text
    assert "Not settled" in text
    assert len(summary(again[1])) == 6


@pytest.mark.parametrize(
    ("edit", "flags", "cause"),
    [
        (None, ["--method", "lr"], "other options (method 'certified', now 'lr')"),
        (None, ["--demand-scale", "2", "-n", "bad"], "other options (demand_scale"),
        (("length: 50", "length: 51"), [], "another network"),
        (("{b: 50}", "{b: 51}"), [], "other data of nomination 'high'"),
        (None, ["--shard", "3/2"], "a shard is I/N"),
        (None, ["--workers", "0"], "at least 1"),
        (None, ["-n", "hihg"], "did you mean 'high'"),
    ],
)
def test_other_options_or_data_are_refused(again, cli, edit, flags, cause):
    case, out = again
    if edit:
        case.write_text(case.read_text().replace(*edit))
    before = written(out), summary(out)
    code, _, error = cli("batch", case, "-o", out, *flags)
    assert code == 2
    assert cause in error
    assert (written(out), summary(out)) == before


def test_a_file_that_is_not_ours_is_never_replaced(again):
    case, out = again
    (out / "low.json").write_text('{"mine": 1}')
    with pytest.raises(pygasjl.InputError, match=r"low\.json is not a result file"):
        pygasjl.batch(case, out)


def test_an_option_that_the_solver_refuses_stops_the_batch(tmp_path):
    with pytest.raises(pygasjl.InputError, match="solver option no_such"):
        pygasjl.batch(line(tmp_path, a=1), tmp_path / "out", solver_options={"no_such": 1})
    assert not written(tmp_path / "out")


@pytest.mark.parametrize("first", [0, 1])
def test_shards_cover_everything_once(first):
    shares = [range(10)[shard_slice(f"{index}/3")] for index in range(first, first + 3)]
    assert sorted(number for share in shares for number in share) == list(range(10))


def test_a_crash_and_a_fault_cost_one_row_each(tmp_path):
    case = pygasjl.read(line(tmp_path, a=1, b=2, c=3, d=4))
    rows = pygasjl.batch(with_faults(case, a="crash", c="raise"), tmp_path / "out", workers=1)
    assert list(rows["status"]) == ["error", "optimal", "error", "optimal"]
    assert rows["message"][0].startswith("crashed: the solver's process got signal 9")
    assert rows["message"][2] == "failed: ZeroDivisionError('no such luck')"


def test_a_hung_solver_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_patience", lambda job: 0.2 if job.name == "a" else None)
    case = with_faults(pygasjl.read(line(tmp_path, a=1, b=2)), a="hang")
    others = set(psutil.Process().children())
    rows = pygasjl.batch(case, tmp_path / "out", workers=1)
    assert list(rows["status"]) == ["error", "optimal"]
    assert rows["message"][0].startswith("hung")
    assert set(psutil.Process().children()) <= others


def test_a_running_batch_holds_its_folder_against_all_but_its_shards(tmp_path):
    case, out = line(tmp_path, a=1, b=2), tmp_path / "out"
    [(folder, _), _] = plan(STEADY, case, out, None, {"time_limit": 60})
    with claimed(folder, ["a", "b"]):  # it has no result yet
        for other in ({"demand_scale": 0.5}, {"method": "lr"}):
            with pytest.raises(pygasjl.InputError, match="in use by a batch with other options"):
                pygasjl.batch(case, out, time_limit=60, **other)
        assert not written(out)
        shard = pygasjl.batch(case, out, time_limit=60, shard="2/2", workers=1)
    assert list(shard["nomination"]) == ["b"]
    assert "1 of 2 nominations have a result" in page_of(out)


def test_a_claim_ends_with_its_run(tmp_path):
    case, out = line(tmp_path, a=1), tmp_path / "out"
    for scale in (1, 2):
        [(folder, _)] = plan(STEADY, case, out, None, {"demand_scale": scale})
        (out / STATE).mkdir(parents=True, exist_ok=True)
        (out / STATE / "of-a-killed-run.lock").touch()
        with claimed(folder, ["a"]):
            assert len(list(out.rglob("*.lock"))) == 1
    assert not list(out.rglob("*.lock"))


def test_a_killed_run_leaves_whole_files_and_no_process_and_resumes(tmp_path):
    case, out = line(tmp_path, **{f"n{k}": k for k in range(40)}), tmp_path / "out"
    with ExitStack() as stack:
        run = psutil.Process(start(stack, "pygasjl", "batch", case, "-o", out, "--workers", 1).pid)
        wait_for(lambda: written(out))
        run.send_signal(signal.SIGSTOP)
        solvers, sockets = run.children(), run.net_connections()
    assert {socket.laddr.ip for socket in sockets} <= {"127.0.0.1"}
    wait_for(lambda: all(map(has_ended, solvers)))
    before = written(out)
    assert all(pygasjl.read_result(out / name).status == "optimal" for name in before)
    assert (f"unfinished: {len(before)} of 40" in page_of(out)) == (len(before) < 40)
    rows = pygasjl.batch(case, out, workers=1)
    assert "is unfinished" not in page_of(out)
    assert list(rows["objective"]) == pytest.approx([2 * k for k in range(40)])
    assert before.items() <= written(out).items()


def test_shards_on_a_separate_cluster_survive_a_killed_worker(tmp_path, monkeypatch):
    from distributed import Client

    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    contact, marker = tmp_path / "scheduler.json", tmp_path / "killed"
    common = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    common += ["--scheduler-file", contact]
    case = pygasjl.read(line(tmp_path, a=1, b=2, c=3, d=4))
    (tmp_path / "line.yaml").unlink()
    case = with_faults(case, marker, a="kill worker once")
    with ExitStack() as stack:
        quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
        start(stack, "distributed.cli.dask_scheduler", "--port", 0, *common, **quiet)
        worker = ["distributed.cli.dask_worker", "--no-nanny", "--nthreads", 1, *common]
        workers = [start(stack, *worker, **quiet) for _ in range(2)]
        wait_for(contact.exists)
        client = stack.enter_context(Client(scheduler_file=contact, set_as_default=False))
        address = client.scheduler.address
        first = pygasjl.batch(case, tmp_path / "out", scheduler=address, shard="1/2")
        second = pygasjl.batch(case, tmp_path / "out", scheduler=client, shard=(2, 2))
        assert sorted(worker.poll() is None for worker in workers) == [False, True]
        assert not any(psutil.Process(w.pid).children() for w in workers if w.poll() is None)
    assert (list(first["nomination"]), list(second["nomination"])) == (["a", "c"], ["b", "d"])
    assert [row["status"] for row in summary(tmp_path / "out").values()] == ["optimal"] * 4


def test_jobs_that_a_task_leaves_or_fails_on_are_sent_again(tmp_path, monkeypatch):
    def flaky(plugin, jobs):
        if any(job.name == "n50" for job, _ in jobs):
            raise OSError("disk on fire")
        return [result_text(job.failure(f"one of {len(jobs)}")) for job, _ in jobs[:2]], 0.0

    monkeypatch.setattr(cluster, "solve_some", flaky)
    case = line(tmp_path, **{f"n{k}": k for k in range(100)})
    messages = pygasjl.batch(case, tmp_path / "out", workers=1).set_index("nomination")["message"]
    assert list(messages.index[~messages.str.startswith("one of")]) == ["n50"]
    assert "disk on fire" in messages["n50"]
    assert messages.str.removeprefix("one of ").drop("n50").astype(int).max() > 2


def test_a_scenario_travels_with_its_job(tmp_path):
    case = pygasjl.read(shutil.copytree(SAMPLES / "gaslib", tmp_path / "case"))
    job = Job("", "winter", None, portable(case, "winter"))
    shutil.rmtree(tmp_path / "case")
    assert pygasjl.solve(job.case(case)).demands.flow["Mons Sud"] == pytest.approx(40)


STUDY = """
format: pygasjl-study
version: 1
cases:
  - line.yaml
  - {path: line.yaml, name: ../dear, nominations: a, methods: lr, options: {supply_costs: {a: 3}}}
methods: [certified, lr]
demand_scales: [1, 1.5]
options: {time_limit: 1e3, explain: no}
"""


def test_a_study_is_the_product_of_its_lists(tmp_path):
    line(tmp_path, a=10, b=20)
    (tmp_path / "study.yaml").write_text(STUDY)
    rows = pygasjl.batch(tmp_path / "study.yaml", tmp_path / "out", workers=1)
    assert list(rows["objective"]) == pytest.approx([20, 40, 30, 60] * 2 + [30, 45])
    assert list(rows["status"]) == ["optimal"] * 4 + ["relaxed"] * 6
    assert rows["file"][2] == "line/certified_demand1.5/a.json"
    assert len(list((tmp_path / "out").rglob("*.json"))) == 10


@pytest.mark.parametrize(
    ("edit", "flags", "cause"),
    [
        (("demand_scales", "demand_scale"), [], "did you mean 'demand_scales'"),
        (("time_limit", "timelimit"), [], "did you mean 'time_limit'"),
        (("[certified, lr]", "[certified, lp]"), [], "unknown method 'lp'"),
        (("[1, 1.5]", "[]"), [], "demand_scales: the list is empty"),
        (("../dear", "line"), [], "two cases are called 'line'"),
        (("{a: 3}", "{z: 3}"), [], "unknown supply 'z'"),
        (("version: 1", "version: 2"), [], "format version 2"),
        (("", ""), ["--time-limit", "5"], "time_limit is given both"),
    ],
)
def test_a_bad_study_is_refused(tmp_path, cli, edit, flags, cause):
    line(tmp_path, a=10)
    (tmp_path / "study.yaml").write_text(STUDY.replace(*edit))
    code, _, error = cli("batch", tmp_path / "study.yaml", "-o", tmp_path / "out", *flags)
    assert code == 2
    assert "study.yaml" in error
    assert cause in error
    assert not (tmp_path / "out").exists()


def test_progress_gives_counts_and_the_time_left(capsys, monkeypatch):
    from pygasjl.batching import progress

    clock = iter([0.0, 40.0])
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    with progress.Meter(["optimal"] * 5, 5, is_shown=True) as meter:
        meter.count("optimal")
        meter.count("infeasible")
        meter.show(2)
    assert capsys.readouterr().err == "7/10  6 optimal, 1 infeasible  0:01:00 left  workers: 2\n"
