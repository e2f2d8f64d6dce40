"""The solver process: pickled requests come in on standard input, and replies go out."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import warnings
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

from pygasjl.errors import InputError, InputWarning

if TYPE_CHECKING:
    from pygasjl.batching.job import Job
    from pygasjl.network.case import Case
    from pygasjl.results.answer import Answer


def serve() -> None:
    """Each job gets two replies: whether its engine has started, and its result file's text."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the batch decides what Ctrl-C ends
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a solver prints must stay out of the replies
    warnings.simplefilter("ignore", InputWarning)

    from pygasjl.optimise.engines.select import make_engine

    requests: queue.SimpleQueue[tuple[Job, bytes | None]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    started = None

    def reply(value: object) -> None:
        pickle.dump(value, outgoing)
        outgoing.flush()

    while True:
        job, new_case = requests.get()
        if new_case is not None:
            case, memory = pickle.loads(new_case), dict[str, Any]()
        engine = [job.settings.options[name] for name in ("engine", "solver", "solver_options")]
        try:
            if engine != started:
                make_engine(*engine)
                started = engine
        except InputError as refusal:
            reply(refusal)
        else:
            reply(None)
            reply(_answer(job, case, memory))


def _listen(incoming: IO[bytes], requests: "queue.SimpleQueue[Any]") -> None:
    """Ends the process with its worker, even in the middle of a solve."""
    try:
        while True:
            requests.put(pickle.load(incoming))
    finally:
        os._exit(1)


def _answer(job: "Job", case: "Case", memory: dict[str, Any]) -> str:
    from pygasjl.batching.job import NEXT_FILE
    from pygasjl.batching.outage import solve_outage
    from pygasjl.io.result_file import result_text
    from pygasjl.solving.run import run

    settings, wall, cpu = job.settings, time.perf_counter(), time.process_time()
    result: Answer
    cure = None
    try:
        if job.outage:
            result, cure = solve_outage(job, job.case(case), memory)
        else:
            result = run(settings.problem, job.case(case), job.name, settings.options, memory)
    except InputError as error:
        result = job.failure(f"bad input: {error}")
    except Exception as error:
        result = job.failure(f"failed: {error!r}", time.perf_counter() - wall)
    usage = {"cpu_seconds": time.process_time() - cpu, "peak_bytes": _peak_bytes()}
    answers = [replace(result, details={**result.details, "batch": job.stamp() | usage})]
    if cure is not None and cure.objective is not None:
        answers.append(cure)
    scenario = {"scenario": job.scenario} if job.scenario else {}
    return NEXT_FILE.join(
        result_text(replace(a, details={**a.details, **scenario})) for a in answers
    )


def _peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    if sys.platform == "linux":  # where getrusage would count the parent's memory at the fork
        with open("/proc/self/status") as status:  # noqa: PTH123
            return next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    serve()
