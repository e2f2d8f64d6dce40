"""Nominations that misbehave inside the solver's process, which imports this module."""

import os
import signal
import time
from dataclasses import dataclass, replace
from pathlib import Path

from pygasjl.network.case import Loaded
from pygasjl.network.nomination import Nomination


@dataclass(frozen=True, eq=False)
class Faulty(Nomination):
    fault: str = ""
    marker: str = ""

    def scaled(self, supply, demand):
        if self.fault == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.fault == "raise":
            raise ZeroDivisionError("no such luck")
        if self.fault == "hang":
            time.sleep(600)
        if self.fault == "kill worker once" and not Path(self.marker).exists():
            Path(self.marker).write_text(str(os.getpid()))
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(600)
        return super().scaled(supply, demand)


def with_faults(case, marker="", **faults):
    loaders = {
        name: Loaded(Faulty(**vars(case.nomination(name)), fault=fault, marker=str(marker)))
        for name, fault in faults.items()
    }
    return replace(case, loaders={**case.loaders, **loaders})
