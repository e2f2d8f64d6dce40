"""Running jobs on a Dask cluster."""

import itertools
import logging
import queue
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeAlias

import dask
import distributed

from pygasjl.batching.job import Job
from pygasjl.batching.worker import TASK_SECONDS, Solvers, solve_some
from pygasjl.errors import InputError
from pygasjl.io.result_file import result_text

LOOPBACK = "127.0.0.1"
#: How long past its time limit a solver may take; Julia compiles code during its first solve.
GRACE_SECONDS = {"embedded": 30.0, "julia": 300.0}
_MOST_JOBS = 32  # in one task
_TASKS_PER_THREAD = 2  # one running and one ready, so that a worker never waits for the client
_TICK_SECONDS = 1.0
_LOST = "the connection to the Dask scheduler was lost; run the same command again to resume"

# Nobody watches the local cluster, and its monitors would take time from the solvers.
_QUIET = {
    "distributed.admin.system-monitor.interval": "60s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "60s",
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.profile.enabled": False,
}

Order: TypeAlias = tuple[Job, Callable[[str], None]]  # with what takes its result file's text

_dask: Any = distributed  # which is only partly annotated


@contextmanager
def connected(scheduler: object, workers: int) -> Iterator[Any]:
    """A client: the one given, one for an address or a cluster, or one for a new local cluster."""
    with ExitStack() as stack:
        if isinstance(scheduler, distributed.Client):
            yield scheduler
            return
        # Dask would keep its last thousand messages, with the nominations in them.
        stack.enter_context(dask.config.set({"distributed.admin.low-level-log-length": 0}))
        if scheduler is None:
            stack.enter_context(dask.config.set(_QUIET))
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
        scheduler_sync_interval=60,
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )


class Dispatcher:
    """Keeps the workers busy with only a few tasks each, however many jobs there are.

    Dask spends about as long on a task as a small network takes to solve, so quick jobs share one.
    """

    def __init__(self, client: Any, orders: Iterator[Order], count: int) -> None:
        self._client, self._orders, self._left = client, orders, count
        self._plugin, self._numbers = f"pygasjl-{uuid.uuid4().hex}", itertools.count()
        self._running: dict[Any, list[Order]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._job_seconds = TASK_SECONDS

    def run(self, cases: Mapping[str, bytes], tick: Callable[[int], None]) -> None:
        """`tick` gets the number of workers every second."""
        client, threads, next_tick = self._client, 0, 0.0
        try:
            client.register_plugin(Solvers(cases), name=self._plugin)
            while True:
                if time.monotonic() >= next_tick:
                    tick(threads := _thread_count(client))
                    next_tick = time.monotonic() + _TICK_SECONDS
                self._fill(_TASKS_PER_THREAD * max(threads, 1))
                if not self._running:
                    return
                with suppress(queue.Empty):
                    self._collect(self._finished.get(timeout=_TICK_SECONDS))
        finally:
            if client.status == "running":
                with suppress(OSError, ValueError, CancelledError):
                    client.cancel(list(self._running))
                    client.unregister_worker_plugin(self._plugin)

    def _fill(self, tasks: int) -> None:
        while len(self._running) < tasks:
            # Smaller towards the end, so that the workers end together.
            size = min(0.7 * TASK_SECONDS / self._job_seconds, self._left / tasks / 2, _MOST_JOBS)
            if not (orders := list(itertools.islice(self._orders, max(1, int(size))))):
                return
            self._left -= len(orders)
            self._submit(orders)

    def _submit(self, orders: list[Order]) -> None:
        work = partial(solve_some, self._plugin, [(job, _patience(job)) for job, _ in orders])
        future = self._client.submit(work, key=(self._plugin, next(self._numbers)))
        self._running[future] = orders
        future.add_done_callback(self._finished.put)

    def _collect(self, future: Any) -> None:
        orders, replies = self._running.pop(future), []
        try:
            replies, seconds = future.result()
            self._job_seconds = (self._job_seconds + seconds / len(replies)) / 2
        except CancelledError:
            raise InputError(_LOST) from None
        except Exception as error:
            if len(orders) == 1:
                replies = [result_text(orders[0][0].failure(_cause(error)))]
        future.release()
        for (_, deliver), reply in zip(orders, replies, strict=False):
            if isinstance(reply, InputError):
                raise reply
            deliver(reply)
        for order in orders[len(replies) :]:  # one by one, since any may be slow or at fault
            self._submit([order])


def _patience(job: Job) -> float | None:
    seconds, engine = (job.settings.options[name] for name in ("time_limit", "engine"))
    solves = 4 if job.outage else 1  # with and without the element, each perhaps curtailed
    return None if seconds is None else 1.1 * solves * seconds + GRACE_SECONDS[engine]


def _thread_count(client: Any) -> int:
    if client.status != "running":
        raise InputError(_LOST)
    try:
        return int(sum(client.nthreads().values()))
    except (OSError, CancelledError):
        raise InputError(_LOST) from None


def _cause(error: Exception) -> str:
    if isinstance(error, distributed.KilledWorker):
        return "worker lost: every worker that tried it died"
    return f"failed on its worker: {error!r}"
