"""Ipopt and PIQP, for any engine. Each is imported when first needed, since that is slow."""

from collections.abc import Mapping

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Engine, LinearSession, Solution
from pygasjl.optimise.program.program import Program


class WithInteriorPoints(Engine):
    def __init__(self) -> None:
        self._versions: dict[str, str] = {}

    def large_session(self) -> LinearSession:
        from pygasjl.optimise.engines import piqp

        self._versions.setdefault("PIQP", piqp.version())
        return piqp.PiqpSession()

    def _descend(
        self, program: Program, start: Floats, clock: Clock, options: Mapping[str, object]
    ) -> Solution:
        from pygasjl.optimise.engines import ipopt

        self._versions.setdefault("Ipopt", ipopt.version())
        return ipopt.descend(program, start, clock, options)
