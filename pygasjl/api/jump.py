"""`jump_model`: the steady problem as a JuMP model, for the user to extend."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, Literal

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.errors import unknown
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.network.reading import Reading
from pygasjl.optimise.engines.julia.engine import JuliaEngine
from pygasjl.problems.steady.julia_models import NATIVE_METHODS, steady_packet
from pygasjl.problems.steady.methods import check_envelope, cost_table, steady_instance


def jump_model(
    case: CaseLike,
    nomination: str | None = None,
    *,
    preset: str | None = None,
    eos: Literal["cnga", "ideal"] | None = None,
    supply_costs: Mapping[str, float] | str | PathLike[str] | None = None,
    headroom: float | None = None,
    supply_scale: float = 1.0,
    demand_scale: float = 1.0,
    curtail: bool = False,
    method: str = "minlp",
    envelope: str = "lp",
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
) -> Any:
    """Build the steady problem in JuMP, with a solver attached, and return it unsolved.

    The arguments are those of `solve`, with `method` one of "lr", "misoc" and "minlp". This starts
    Julia, where `PyGasJL` is then loaded: its `pressure`, `flow`, `supply`, `demand` and `in_state`
    give expressions by the case's ids, and `operating_point` reads a solution.

    Raises:
        InputError: the case or an option cannot be used, or Julia cannot start.
    """
    if method not in NATIVE_METHODS:
        raise unknown("method", method, NATIVE_METHODS)
    check_envelope(envelope, method)
    reading = Reading(
        preset, eos, headroom, cost_table(supply_costs), supply_scale, demand_scale, curtail
    )
    instance = steady_instance(as_case(case), nomination, reading)
    packet = steady_packet(instance, with_finite_flows(circuit_of(instance)), method, envelope)
    return JuliaEngine(solver, solver_options or {}).steady_model(packet)
