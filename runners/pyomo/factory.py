"""The solver that `SolverFactory("termlot")` gives, after Pyomo's conventions."""

import re
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ... import __version__
from ...errors import InfeasibleError, InputError, NoOptimumError, SolverError, TermlotError
from ...solver.compile.components import survey
from ...solver.loading import require_cyipopt
from ...solver.options import IpoptOptions
from .solving import Answer, find_answer, load_answer, suffix_values

_WITHOUT_EFFECT = {"keepfiles", "symbolic_solver_labels", "warmstart", "report_timing", "solver_io", "suffixes"}
"""They are about files that are never written here, or ask for what is always done."""
_STOPPED = {
    -1: TerminationCondition.maxIterations,
    -4: TerminationCondition.maxTimeLimit,
    -5: TerminationCondition.maxTimeLimit,
}


def _condition(error: TermlotError, options: IpoptOptions) -> Any:
    if isinstance(error, InfeasibleError):
        return TerminationCondition.infeasible
    if isinstance(error, NoOptimumError):
        return TerminationCondition.unbounded
    stops = [_STOPPED[code] for code in options.endings or () if code in _STOPPED and options.limited]
    return stops[-1] if stops else TerminationCondition.solverFailure


def _store(answer: Answer, results: Any) -> None:
    """In the form that `model.solutions.load_from(results)` reads."""
    symbols, solution = SymbolMap(), results.solution.add()
    solution.status, solution._cuid = SolutionStatus.optimal, False
    for name, values in ({"Value": answer.values} | suffix_values(answer.duals)).items():
        for component, value in values:
            entries = solution.constraint if name == "dual" else solution.variable
            symbol = symbols.getSymbol(component, lambda each: each.name)
            if name in ("Value", "dual") or symbol in entries:
                entries.setdefault(symbol, {})["Dual" if name == "dual" else name] = value
    results._smap = symbols


class TermlotSolver:
    """`options` are Ipopt's. They hold for each of the calls that one solve makes."""

    name = "termlot"

    def __init__(self, options: Mapping[str, Any] | None = None, **more: Any) -> None:
        self._refuse(more)
        self.options = Bunch(**(options or {}))

    @staticmethod
    def _refuse(keywords: Mapping[str, Any]) -> None:
        if unknown := sorted(set(keywords) - _WITHOUT_EFFECT):
            raise InputError(f"the solver termlot does not take the keyword '{unknown[0]}'")

    def __enter__(self) -> "TermlotSolver":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def available(self, exception_flag: bool = False) -> bool:
        try:
            return bool(require_cyipopt())
        except SolverError:
            if exception_flag:
                raise
            return False

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", __version__)))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Any] | None = None,
        timelimit: float | None = None,
        logfile: str | None = None,
        **more: Any,
    ) -> Any:
        """A `SolverResults`. A model without an optimum is told there; one that cannot be honoured raises."""
        self._refuse(more)
        given = dict(self.options) | dict(options or {}) | ({} if timelimit is None else {"max_cpu_time": timelimit})
        results, began, log = SolverResults(), time.perf_counter(), list[str]()

        def tell(text: str) -> None:
            log.append(text)
            sys.stdout.write(text * tee)

        settings = IpoptOptions(given, tell if tee or logfile else None, endings=[])
        tell("termlot: Ipopt's reports are of a scaled problem, with a constant added to its objective.\n")
        try:
            answer = find_answer(model, settings)
        except (InfeasibleError, NoOptimumError, SolverError) as error:
            condition, message = _condition(error, settings), str(error)
        else:
            condition = TerminationCondition.optimal
            message = f"optimal, with the objective {answer.objective:.10g}; combinations solved: {answer.combinations}"
            goal = survey(model, with_choices=True).objectives[0]
            results.problem.sense, results.problem.number_of_variables = goal.sense, len(answer.values)
            results.problem.number_of_constraints = len(answer.duals.constraints)
            setattr(results.problem, "upper_bound" if goal.is_minimizing() else "lower_bound", answer.objective)
            if load_solutions:
                load_answer(model, answer)
            else:
                _store(answer, results)
        tell(f"termlot: {message}\n")
        if logfile:
            Path(logfile).write_text("".join(log), encoding="utf-8")
        statuses = {
            TerminationCondition.optimal: SolverStatus.ok,
            TerminationCondition.solverFailure: SolverStatus.error,
        }
        results.problem.name, results.solver.name = model.name, self.name
        results.solver.status = statuses.get(condition, SolverStatus.warning)
        results.solver.termination_condition, results.solver.message = condition, message
        results.solver.wallclock_time = results.solver.time = time.perf_counter() - began
        return results
