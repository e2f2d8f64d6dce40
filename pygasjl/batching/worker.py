"""What runs on a Dask worker."""

import threading
import time
from collections.abc import Mapping, Sequence

import distributed

from pygasjl.batching.job import Job
from pygasjl.batching.solver_process import SolverProcess
from pygasjl.errors import InputError

#: A task starts no job after this long, so that one slow solve holds back little else.
TASK_SECONDS = 1.0


class Solvers(distributed.WorkerPlugin):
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


def solve_some(
    plugin: str, jobs: Sequence[tuple[Job, float | None]]
) -> tuple[list[str | InputError], float]:
    """The replies to the first jobs, at least one, and the seconds that they took."""
    solvers = distributed.get_worker().plugins[plugin]
    assert isinstance(solvers, Solvers)
    replies, start = [], time.monotonic()
    for job, patience in jobs:
        replies.append(solvers.solve(job, patience))
        if time.monotonic() - start >= TASK_SECONDS:
            break
    return replies, time.monotonic() - start
