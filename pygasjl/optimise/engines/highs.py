"""Linear and mixed-integer linear programs, on HiGHS."""

import math
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import highspy
import numpy as np

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import (
    Effort,
    LinearSession,
    Solution,
    Verdict,
    checked_optimum,
    checked_refutation,
)
from pygasjl.optimise.program.program import Program

_Status = highspy.HighsModelStatus
_ROW_WISE, _MINIMISE, _FEASIBLE = 2, 1, 2
_DEVEX, _DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 1, 4
_ROWS_FOR_INTERIOR_POINT = 10_000  # beyond this it beats a simplex that has no basis yet
_PIVOTING = ("dual_simplex_cost_perturbation_multiplier", "simplex_iteration_limit")
_LEAN = {
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
    "mip_lp_age_limit": 2,
    "mip_pool_soft_limit": 1,
}
_threads = threading.local()


class _RefusedError(Exception):
    """HiGHS answered a call with an error, so its state cannot be relied on."""


def _check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise _RefusedError(f"HiGHS refused {what}")


def _set(highs: Any, **options: object) -> None:
    for name, value in options.items():
        _check(highs.setOptionValue(name, value), f"the option {name}={value}")


@cache
def version() -> str:
    return str(_new({}).version())


def has_option(name: str, value: object) -> bool:
    return bool(_new({}).setOptionValue(name, value) == highspy.HighsStatus.kOk)


@cache
def _lean() -> dict[str, object]:
    """Older versions lack some of these, which only save time."""
    return {name: value for name, value in _LEAN.items() if has_option(name, value)}


def _new(options: Mapping[str, object]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    _set(highs, **{"output_flag": False, "threads": 1, **options})
    return highs


def _load(highs: Any, program: Program, integral: bool) -> None:
    rows = program.rows
    status = highs.passModel(
        *(program.size, len(rows), rows.matrix.nnz, _ROW_WISE, _MINIMISE, program.offset),
        *(program.cost, program.lower, program.upper, *rows.sides()),
        *(rows.matrix.indptr[:-1], rows.matrix.indices, rows.matrix.data),
        (program.binary & integral).astype(np.int32),
    )
    _check(status, "the model")


@contextmanager
def sharing_threads() -> Iterator[None]:
    """The first run in a thread fixes the size of HiGHS's pool, so ours is dissolved at the end."""
    _threads.are_the_callers = False
    try:
        yield
    finally:
        if not _threads.are_the_callers:
            highspy.Highs.resetGlobalScheduler(True)


def _run(highs: Any, clock: Clock) -> Any:
    _set(highs, time_limit=highs.getRunTime() + clock.remaining)
    failed = highs.run() == highspy.HighsStatus.kError
    if failed and highs.getModelStatus() == _Status.kNotset:
        # Another user of HiGHS in this process has fixed the number of threads.
        _threads.are_the_callers = True
        _set(highs, threads=0)
        failed = highs.run() == highspy.HighsStatus.kError
    return _Status.kSolveError if failed else highs.getModelStatus()


def solve_milp(
    program: Program, clock: Clock, effort: Effort, options: Mapping[str, object]
) -> Solution:
    try:
        return _solve_milp(program, clock, effort, options)
    except _RefusedError as refusal:
        return Solution(Verdict.STOPPED, message=str(refusal))


def _solve_milp(
    program: Program, clock: Clock, effort: Effort, options: Mapping[str, object]
) -> Solution:
    settings: dict[str, object] = {"mip_rel_gap": effort.gap, "objective_bound": effort.cutoff}
    if effort.nodes is not None:
        settings["mip_max_nodes"] = effort.nodes
    highs = _new({**settings, **(_lean() if effort.lean else {}), **options})
    if not effort.presolve:  # whatever the user's options say
        _set(highs, presolve="off")
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
    _load(highs, program, integral=True)
    if effort.start is not None:
        start = effort.start.clip(program.lower, program.upper)
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        _check(highs.setSolution(len(known), known, start[known]), "the start")
    status = _run(highs, clock)
    if status == _Status.kInfeasible:
        return Solution(Verdict.INFEASIBLE, bound=effort.cutoff, word="HiGHS")

    info, message = highs.getInfo(), f"HiGHS: {highs.modelStatusToString(status)}"
    has_point = info.valid and info.primal_solution_status == _FEASIBLE
    x = np.array(highs.getSolution().col_value) if has_point else None
    solved = status == _Status.kOptimal and has_point
    limited = status in (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
    # Where it has solved only an LP, it counts no nodes and leaves the bound at 0.
    has_bound = (solved or limited) and info.valid and info.mip_node_count >= 0
    bound = info.mip_dual_bound if has_bound and math.isfinite(info.mip_dual_bound) else -math.inf
    verdict = Verdict.SOLVED if solved else Verdict.STOPPED
    return Solution(verdict, x, min(bound, effort.cutoff), message=message, word="HiGHS")


class HighsSession(LinearSession):
    def __init__(self, options: Mapping[str, object]) -> None:
        # Steepest-edge weights would have to be computed afresh for every reloaded basis.
        self._highs = _new({"simplex_dual_edge_weight_strategy": _DEVEX, **options})
        self._last: Program | None = None
        self._method = options.get("solver", "simplex")
        self._presolve = options.get("presolve", "off")  # for a network, which is reduced already
        self._chosen = {name: options[name] for name in _PIVOTING if name in options}
        self._usual = {name: self._highs.getOptionValue(name)[1] for name in _PIVOTING}

    def _solve(self, program: Program, clock: Clock) -> Solution:
        try:
            self._update(program)
            solution = self._outcome(program, clock)
            for presolve in ("off", "on"):  # a stale basis or presolve can each hide the answer
                if solution.verdict is not Verdict.STOPPED or clock.expired:
                    break
                _check(self._highs.clearSolver(), "to start afresh")
                method = {"simplex_strategy": _DUAL_SIMPLEX, "solver": self._method}
                _set(self._highs, presolve=presolve, **method, **self._pivoting(None))
                solution = self._outcome(program, clock)
        except _RefusedError as refusal:
            self._last = None
            return Solution(Verdict.STOPPED, message=str(refusal))
        return solution

    def _update(self, program: Program) -> None:
        highs, last = self._highs, self._last
        self._last = program
        only_costs_differ = False
        is_large = len(program.rows) > _ROWS_FOR_INTERIOR_POINT and not self.is_network
        by_interior = last is None and is_large and self._method == "simplex"
        _set(highs, solver="ipx" if by_interior else self._method, **self._pivoting(last))
        if last is None and self.is_network:
            _set(highs, presolve=self._presolve)
        if last is not None and last.rows is program.rows and last.size == program.size:
            moved = np.flatnonzero((last.lower != program.lower) | (last.upper != program.upper))
            limits = program.lower[moved], program.upper[moved]
            _check(highs.changeColsBounds(len(moved), moved, *limits), "the bounds")
            priced = np.flatnonzero(last.cost != program.cost)
            _check(highs.changeColsCost(len(priced), priced, program.cost[priced]), "the costs")
            only_costs_differ = bool(len(priced))
        else:
            self._reload(last, program)
        _set(highs, simplex_strategy=_PRIMAL_SIMPLEX if only_costs_differ else _DUAL_SIMPLEX)

    def _pivoting(self, last: Program | None) -> dict[str, object]:
        """Perturbed costs lead away from a basis that is all but optimal. Without, it may stall."""
        if last is None or not self.is_network:
            return self._usual
        return dict(zip(_PIVOTING, (0.0, 1000 + len(last.rows)), strict=True)) | self._chosen

    def _reload(self, last: Program | None, program: Program) -> None:
        """With the last basis where it fits. Rows added at the end, such as cuts, start basic."""
        basis = self._highs.getBasis()
        _load(self._highs, program, integral=False)
        if last is None or not basis.valid or last.size != program.size:
            return
        if (added := len(program.rows) - len(last.rows)) > 0:
            basis.row_status = basis.row_status + [highspy.HighsBasisStatus.kBasic] * added
        if added >= 0 and self._highs.setBasis(basis) == highspy.HighsStatus.kError:
            _check(self._highs.clearSolver(), "to start afresh")

    def _outcome(self, program: Program, clock: Clock) -> Solution:
        highs = self._highs
        status = _run(highs, clock)
        if status == _Status.kOptimal and (found := highs.getSolution()).dual_valid:
            return checked_optimum(program, np.array(found.col_value), np.array(found.row_dual))
        if status == _Status.kInfeasible:
            answer, has_ray, ray = highs.getDualRay()
            has_ray = has_ray and answer != highspy.HighsStatus.kError
            return checked_refutation(program, np.array(ray) if has_ray else None)
        return Solution(Verdict.STOPPED, message=f"HiGHS: {highs.modelStatusToString(status)}")
