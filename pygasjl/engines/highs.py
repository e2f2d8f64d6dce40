"""Linear and mixed-integer linear programs, on HiGHS."""

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from pygasjl.clock import Clock
from pygasjl.engines.base import (
    Effort,
    Solution,
    Verdict,
    checked_optimum,
    checked_refutation,
    without_variables,
)
from pygasjl.program.program import Program

_Status = highspy.HighsModelStatus
_ROW_WISE, _MINIMISE, _FEASIBLE = 2, 1, 2
_DEVEX, _DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 1, 4
_ROWS_FOR_INTERIOR_POINT = 10_000  # beyond this it beats a simplex that has no basis yet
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


def version() -> str:
    return str(_new({}).version())


def has_option(name: str, value: object) -> bool:
    return bool(_new({}).setOptionValue(name, value) == highspy.HighsStatus.kOk)


def _new(options: Mapping[str, object]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def _load(highs: Any, program: Program, integral: bool) -> None:
    rows = program.rows
    highs.passModel(
        *(program.size, len(rows), rows.matrix.nnz, _ROW_WISE, _MINIMISE, program.offset),
        *(program.cost, program.lower, program.upper, rows.lower, rows.upper),
        *(rows.matrix.indptr[:-1], rows.matrix.indices, rows.matrix.data),
        (program.binary & integral).astype(np.int32),
    )


def _run(highs: Any, clock: Clock) -> Any:
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining)
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
        # Another user of HiGHS in this process has fixed the number of threads.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus()


def solve_milp(
    program: Program, clock: Clock, effort: Effort, options: Mapping[str, object]
) -> Solution:
    settings: dict[str, object] = {"mip_rel_gap": effort.gap, "objective_bound": effort.cutoff}
    if not effort.presolve:
        settings["presolve"] = "off"
    if effort.nodes is not None:
        settings["mip_max_nodes"] = effort.nodes
    highs = _new({**settings, **(_LEAN if effort.lean else {}), **options})
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
    _load(highs, program, integral=True)
    if effort.start is not None:
        known = np.flatnonzero(~np.isnan(effort.start)).astype(np.int32)
        highs.setSolution(len(known), known, effort.start[known])
    status = _run(highs, clock)
    if status == _Status.kInfeasible and effort.presolve and "presolve" not in options:
        # Presolve is where false claims come from, so the claim must survive without it.
        highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        status = _run(highs, clock)
    if status == _Status.kInfeasible:
        return Solution(Verdict.INFEASIBLE, bound=effort.cutoff)
    info, message = highs.getInfo(), f"HiGHS: {highs.modelStatusToString(status)}"
    x = (
        np.array(highs.getSolution().col_value)
        if info.primal_solution_status == _FEASIBLE
        else None
    )
    limits = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
    bound = info.mip_dual_bound if status in (_Status.kOptimal, *limits) else -math.inf
    solved = status == _Status.kOptimal and x is not None
    if not solved and not math.isfinite(bound):
        bound = -math.inf
    verdict = Verdict.SOLVED if solved else Verdict.STOPPED
    return Solution(verdict, x, min(bound, effort.cutoff), message=message)


class HighsSession:
    def __init__(self, options: Mapping[str, object]) -> None:
        # Steepest-edge weights would have to be computed afresh for every reloaded basis.
        self._highs = _new({"simplex_dual_edge_weight_strategy": _DEVEX, **options})
        self._last: Program | None = None
        self._method = options.get("solver", "simplex")

    def solve(self, program: Program, clock: Clock) -> Solution:
        if not program.size:
            return without_variables(program)
        if clock.expired:
            return Solution(Verdict.STOPPED, message="time limit")
        self._update(program)
        solution = self._outcome(program, clock)
        for presolve in ("off", "on"):  # a stale basis or presolve can each hide the answer
            if solution.verdict is not Verdict.STOPPED or clock.expired:
                break
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            self._highs.setOptionValue("solver", self._method)
            self._highs.setOptionValue("presolve", presolve)
            solution = self._outcome(program, clock)
        return solution

    def _update(self, program: Program) -> None:
        highs, last = self._highs, self._last
        self._last = program
        only_costs_differ = False
        cold_and_large = last is None and len(program.rows) > _ROWS_FOR_INTERIOR_POINT
        highs.setOptionValue(
            "solver", "ipx" if cold_and_large and self._method == "simplex" else self._method
        )
        if last is None or (last.size, len(last.rows)) != (program.size, len(program.rows)):
            self._resize(last, program)
        elif last.rows is program.rows:
            moved = np.flatnonzero((last.lower != program.lower) | (last.upper != program.upper))
            highs.changeColsBounds(len(moved), moved, program.lower[moved], program.upper[moved])
            priced = np.flatnonzero(last.cost != program.cost)
            highs.changeColsCost(len(priced), priced, program.cost[priced])
            only_costs_differ = bool(len(priced))
        else:
            basis = highs.getBasis()
            _load(highs, program, integral=False)
            if basis.valid:
                highs.setBasis(basis)
        highs.setOptionValue(
            "simplex_strategy", _PRIMAL_SIMPLEX if only_costs_differ else _DUAL_SIMPLEX
        )

    def _resize(self, last: Program | None, program: Program) -> None:
        """Rows added at the end, such as cuts, start out basic."""
        basis = self._highs.getBasis()
        _load(self._highs, program, integral=False)
        if (
            last
            and basis.valid
            and last.size == program.size
            and len(last.rows) < len(program.rows)
        ):
            added = [highspy.HighsBasisStatus.kBasic] * (len(program.rows) - len(last.rows))
            basis.row_status = basis.row_status + added
            self._highs.setBasis(basis)

    def _outcome(self, program: Program, clock: Clock) -> Solution:
        highs = self._highs
        status = _run(highs, clock)
        if status == _Status.kOptimal:
            found = highs.getSolution()
            return checked_optimum(program, np.array(found.col_value), np.array(found.row_dual))
        if status == _Status.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            return checked_refutation(program, np.array(ray) if has_ray else None)
        return Solution(Verdict.STOPPED, message=f"HiGHS: {highs.modelStatusToString(status)}")
