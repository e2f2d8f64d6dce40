"""Local optima of smooth programs, on the Ipopt that comes with CasADi.

CasADi only carries the calls: values and derivatives are the laws' own.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import casadi
import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Solution, Verdict
from pygasjl.optimise.program.derivatives import Derivatives
from pygasjl.optimise.program.program import Program

_CONVERGED = ("Solve_Succeeded", "Solved_To_Acceptable_Level")


def _load() -> None:
    """Its BLAS would start a thread for each core, to spin beside matrices too small to share."""
    name = "OPENBLAS_NUM_THREADS"
    is_ours = name not in os.environ
    os.environ.setdefault(name, "1")
    try:
        if not casadi.has_nlpsol("ipopt"):
            raise ImportError("this CasADi has no Ipopt")
    finally:
        if is_ours:
            del os.environ[name]


_load()


def version() -> str:
    return f"of CasADi {casadi.__version__}"


class _Function(casadi.Callback):  # type: ignore[misc]
    """Each output has a function of the inputs. Exceptions are kept from crossing the solver."""

    def __init__(
        self,
        inputs: Sequence[Any],
        outputs: Sequence[tuple[Any, Callable[..., Any]]],
        raised: list[BaseException],
    ) -> None:
        super().__init__()
        self._inputs, self._outputs, self._raised = inputs, outputs, raised
        self.construct("function", {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_sparsity_in(self, number: int) -> Any:
        return self._inputs[number]

    def get_sparsity_out(self, number: int) -> Any:
        return self._outputs[number][0]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        try:
            values = [np.zeros(0) if each is None else np.frombuffer(each) for each in arguments]
            for result, (_, function) in zip(results, self._outputs, strict=True):
                if result is not None:
                    np.frombuffer(result)[:] = function(*values)
        except BaseException as error:
            self._raised.append(error)
        return 0


def _pattern(height: int, width: int, entries: tuple[Indices, Indices]) -> Any:
    starts = np.searchsorted(entries[1], np.arange(width + 1))
    return casadi.Sparsity(height, width, starts.tolist(), entries[0].tolist())


def descend(
    program: Program, start: Floats, clock: Clock, options: Mapping[str, object]
) -> Solution:
    smooth, raised = Derivatives(program), list[BaseException]()
    size, count = len(smooth.lower), len(smooth.row_lower)
    one, point, rows, nothing = (casadi.Sparsity.dense(n, 1) for n in (1, size, count, 0))
    objective = one, lambda z, _: smooth.objective(z)
    constraints = rows, lambda z, _: smooth.constraints(z)
    gradient = point, lambda z, _: smooth.gradient(z)
    jacobian = _pattern(count, size, smooth.jacobian_entries), lambda z, _: smooth.jacobian(z)
    hessian = (
        _pattern(size, size, smooth.hessian_entries),
        lambda z, _, weight, multipliers: smooth.hessian(z, multipliers, weight[0]),
    )
    # CasADi does not keep these alive itself.
    f, g, grad_f, jac_g = (
        _Function([point, nothing], outputs, raised)
        for outputs in ([objective], [constraints], [objective, gradient], [constraints, jacobian])
    )
    hess_lag = _Function([point, nothing, one, rows], [hessian], raised)
    stop = one, lambda *_: float(clock.expired or bool(raised))
    watch = _Function([point, one, rows, point, rows, nothing], [stop], raised)
    z, unused = casadi.MX.sym("z", size), casadi.MX.sym("p", 0)
    solver = casadi.nlpsol(
        "local",
        "ipopt",
        {"x": z, "p": unused, "f": f(z, unused), "g": g(z, unused)},
        {
            "grad_f": grad_f,
            "jac_g": jac_g,
            "hess_lag": hess_lag,
            "iteration_callback": watch,
            "no_nlp_grad": True,
            **dict.fromkeys(("calc_lam_p", "print_time", "show_eval_warnings"), False),
            "inputs_check": False,
            "ipopt": {"print_level": 0, "sb": "yes", **options},
        },
    )
    with np.errstate(all="ignore"):  # Ipopt shortens a step that leads to no number
        found = solver(
            x0=start[smooth.kept],
            lbx=smooth.lower,
            ubx=smooth.upper,
            lbg=smooth.row_lower,
            ubg=smooth.row_upper,
        )
        x = smooth.point(found["x"].full().ravel().clip(smooth.lower, smooth.upper))
    if raised:
        raise raised[0]
    status = solver.stats()["return_status"]
    return Solution(
        Verdict.SOLVED if status in _CONVERGED else Verdict.STOPPED,
        x if np.isfinite(x).all() else None,
        duals=-found["lam_g"].full().ravel()[: len(program.rows)],
        message="Ipopt: " + status.replace("_", " ").lower(),
    )
