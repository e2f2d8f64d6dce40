"""The steps of a local method, for the log and the result."""

import logging
from typing import Any

from pygasjl.clock import Clock

log = logging.getLogger("pygasjl")


class History(list[dict[str, Any]]):
    def note(self, phase: str, cost: float, residual: float, fractional: int, clock: Clock) -> None:
        entry = {
            "iteration": len(self) + 1,
            "phase": phase,
            "cost": cost,
            "residual": residual,
            "fractional": fractional,
            "seconds": clock.elapsed,
        }
        self.append(entry)
        log.info(
            "%(seconds)7.2f s  cost %(cost)-12.8g residual %(residual)-9.2g "
            "fractional %(fractional)-4d %(phase)s",
            entry,
        )
