"""Running jobs on a Dask cluster."""

import logging
import queue
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

import dask
import distributed

from pygasjl.batching.job import Job
from pygasjl.batching.solver_process import SolverProcess
from pygasjl.errors import InputError
from pygasjl.io.result_file import result_text

LOOPBACK = "127.0.0.1"
#: How long past its time limit a solver may take; Julia compiles code during its first solve.
GRACE_SECONDS = {"embedded": 30.0, "julia": 300.0}
_JOBS_PER_THREAD = 2  # one running and one ready, so that a worker never waits for the client
_TICK_SECONDS = 1.0
_LOST = "the connection to the Dask scheduler was lost; run the same command again to resume"

_dask: Any = distributed  # which is only partly annotated


@contextmanager
def connected(scheduler: object, workers: int) -> Iterator[Any]:
    """A client: the one given, one for an address or a cluster, or one for a new local cluster."""
    with ExitStack() as stack:
        if isinstance(scheduler, distributed.Client):
            yield scheduler
            return
        if scheduler is None:
            stack.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
            scheduler = stack.enter_context(_local_cluster(workers))
        try:
            client = stack.enter_context(_dask.Client(scheduler, set_as_default=False))
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
        yield client


def _local_cluster(workers: int) -> Any:
    # Threads are enough: each only waits for its solver process.
    return _dask.LocalCluster(
        n_workers=1,
        threads_per_worker=workers,
        processes=False,
        protocol="tcp",
        host=LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )


class _Solvers(distributed.WorkerPlugin):
    """Brings the networks to every worker, also one that joins late, and keeps its processes."""

    def __init__(self, cases: Mapping[str, bytes]) -> None:
        self._cases = cases

    def setup(self, worker: object) -> None:
        self._lock = threading.Lock()
        self._idle: list[SolverProcess] = []
        self._busy: set[SolverProcess] = set()
        self._is_closed = False

    def teardown(self, worker: object) -> None:
        with self._lock:
            self._is_closed = True
            for process in (*self._idle, *self._busy):
                process.close()

    def solve(self, job: Job, patience: float | None) -> str | InputError:
        with self._lock:
            if self._is_closed:
                raise distributed.Reschedule
            while self._idle and not self._idle[-1].is_alive:
                self._idle.pop().close()
            process = self._idle.pop() if self._idle else SolverProcess()
            self._busy.add(process)
        reply = process.solve(job, self._cases[job.network], patience)
        with self._lock:
            if self._is_closed:  # the worker is leaving, which is no fault of this job
                raise distributed.Reschedule
            self._busy.remove(process)
            self._idle.append(process)
        return reply


def _solve(plugin: str, job: Job, patience: float | None) -> str | InputError:
    solvers = distributed.get_worker().plugins[plugin]
    assert isinstance(solvers, _Solvers)
    return solvers.solve(job, patience)


def run_jobs(
    client: Any,
    cases: Mapping[str, bytes],
    jobs: Iterator[tuple[Job, Callable[[str], None]]],
    tick: Callable[[int], None],
) -> None:
    """Each job comes with what takes its result file's text. `tick` gets the number of workers.

    Only a few jobs per worker exist at a time, whatever their number.
    """
    plugin = f"pygasjl-{uuid.uuid4().hex}"
    running: dict[Any, tuple[Job, Callable[[str], None]]] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    numbered, threads, next_tick = enumerate(jobs), 0, 0.0
    try:
        client.register_plugin(_Solvers(cases), name=plugin)
        while True:
            if time.monotonic() >= next_tick:
                threads = _thread_count(client)
                tick(threads)
                next_tick = time.monotonic() + _TICK_SECONDS
            room = max(0, _JOBS_PER_THREAD * max(threads, 1) - len(running))
            for number, (job, deliver) in islice(numbered, room):
                work = partial(_solve, plugin, job, _patience(job))
                future = client.submit(work, key=(plugin, number))
                running[future] = job, deliver
                future.add_done_callback(finished.put)
            if not running:
                return
            with suppress(queue.Empty):
                future = finished.get(timeout=_TICK_SECONDS)
                job, deliver = running.pop(future)
                deliver(_text(future, job))
                future.release()
    finally:
        if client.status == "running":
            with suppress(OSError, ValueError, CancelledError):
                client.cancel(list(running))
                client.unregister_worker_plugin(plugin)


def _patience(job: Job) -> float | None:
    controls = job.settings.controls
    if controls.time_limit is None:
        return None
    return 1.1 * controls.time_limit + GRACE_SECONDS[controls.engine]


def _thread_count(client: Any) -> int:
    if client.status != "running":
        raise InputError(_LOST)
    try:
        return int(sum(client.nthreads().values()))
    except (OSError, CancelledError):
        raise InputError(_LOST) from None


def _text(future: Any, job: Job) -> str:
    try:
        reply = future.result()
    except distributed.KilledWorker:
        return result_text(job.failure("worker lost: every worker that tried it died"))
    except CancelledError:
        raise InputError(_LOST) from None
    except Exception as error:
        return result_text(job.failure(f"failed on its worker: {error!r}"))
    if isinstance(reply, InputError):
        raise reply
    return str(reply)
