"""The solver that `SolverFactory("termlot")` gives, after Pyomo's conventions."""

import re
import shlex
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.core.base.block import BlockData
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ...errors import InfeasibleError, InputError, NoOptimumError, SolverError, TermlotError
from ...solver.compile.components import survey
from ...solver.loading import require_ipopt
from ...solver.options import OUT_OF_CPU_TIME, OUT_OF_ITERATIONS, OUT_OF_WALL_TIME, IpoptOptions
from ...version import __version__
from .solving import Answer, find_answer, load_answer, suffix_values

_WITHOUT_EFFECT = {"keepfiles", "symbolic_solver_labels", "warmstart", "report_timing", "solver_io", "suffixes"}
"""Keywords that are about files that are never written here, or ask for what is always done."""
_CONDITION_BY_RETURN_CODE = {
    OUT_OF_ITERATIONS: TerminationCondition.maxIterations,
    OUT_OF_CPU_TIME: TerminationCondition.maxTimeLimit,
    OUT_OF_WALL_TIME: TerminationCondition.maxTimeLimit,
}
_STATUS_BY_CONDITION = {
    TerminationCondition.optimal: SolverStatus.ok,
    TerminationCondition.solverFailure: SolverStatus.error,
}
"""Any other condition is a warning."""


class TermlotSolver:
    """The solver that `SolverFactory("termlot")` gives after `import termlot.pyomo`. It solves as `solve_model` does.

    Parameters
    ----------
    options : dict
        Ipopt's options. Each holds for each of the calls that one solve makes, and a tolerance can only be tightened.
    **more
        Pyomo's `keepfiles`, `symbolic_solver_labels`, `warmstart`, `report_timing`, `solver_io` and `suffixes`, which
        have no effect.

    Attributes
    ----------
    name : str
        "termlot".

    Raises
    ------
    InputError
        For any other keyword.

    Examples
    --------
    >>> import pyomo.environ as pyo, termlot.pyomo
    >>> solver = pyo.SolverFactory("termlot")
    >>> solver.available(), solver.license_is_valid(), solver.warm_start_capable(), len(solver.version()) > 1
    (True, True, True, True)
    >>> solver.set_options("max_iter=500")
    >>> m = pyo.ConcreteModel()
    >>> m.x = pyo.Var(within=pyo.NonNegativeReals)
    >>> m.cost = pyo.Objective(expr=m.x - 3 * pyo.log(m.x))
    >>> print(solver.solve(m).solver.termination_condition, round(m.x.value, 6))
    optimal 3.0
    """

    name: str = "termlot"
    options: Bunch

    def __init__(self, options: Mapping[str, object] | None = None, **more: object) -> None:
        _refuse_unknown_keywords(more)
        self.options = Bunch(**(options or {}))

    def __enter__(self) -> "TermlotSolver":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def available(self, exception_flag: bool = False) -> bool:
        """Tell whether the solver can run.

        Parameters
        ----------
        exception_flag : bool
            Whether to raise the reason, as a `SolverError`, if it cannot.

        Returns
        -------
        bool
            Whether Ipopt can be loaded.
        """
        try:
            require_ipopt()
        except SolverError:
            if exception_flag:
                raise
            return False
        return True

    def license_is_valid(self) -> bool:
        """Tell whether the solver is licensed.

        Returns
        -------
        bool
            True: it needs no licence key.
        """
        return True

    def warm_start_capable(self) -> bool:
        """Tell whether the solver can start from the variables' values.

        Returns
        -------
        bool
            True: it always does.
        """
        return True

    def set_options(self, options: str | Mapping[str, object]) -> None:
        """Add to the solver's `options`.

        Parameters
        ----------
        options : dict or str
            Ipopt's options, by name or as a text such as "max_iter=50 tol=1e-12".

        Raises
        ------
        InputError
            If a word of the text is not name=value.
        """
        for name, value in (_options_in(options) if isinstance(options, str) else options).items():
            self.options[name] = value

    def version(self) -> tuple[int, ...]:
        """Return termlot's version.

        Returns
        -------
        tuple of int
            The numbers in it.
        """
        return tuple(int(number) for number in re.findall(r"\d+", __version__))

    def solve(
        self,
        model: BlockData,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, object] | None = None,
        options_string: str = "",
        timelimit: float | None = None,
        logfile: str | None = None,
        **more: object,
    ) -> SolverResults:
        """Solve a model to a local optimum.

        Parameters
        ----------
        model : ConcreteModel
            As in `solve_model`.
        tee : bool
            Whether to print Ipopt's log. It shows a scaled problem with a constant added; the last line has your
            objective.
        load_solutions : bool
            If False, the model is left alone until `model.solutions.load_from(results)`.
        options, options_string : dict, str
            As in `set_options`, for this solve only.
        timelimit : float
            Seconds of CPU time for each call of Ipopt.
        logfile : str
            A file to write the log to.
        **more
            As for the class.

        Returns
        -------
        SolverResults
            `solver.termination_condition` is `optimal`, `infeasible`, `unbounded`, `maxIterations`, `maxTimeLimit` or
            `solverFailure`, and `solver.message` says more. Only an optimum is loaded.

        Raises
        ------
        InputError
            If a component, an option or a keyword cannot be honoured.
        """
        _refuse_unknown_keywords(more)
        given = dict(self.options) | dict(options or {}) | _options_in(options_string)
        if timelimit is not None:
            given["max_cpu_time"] = timelimit
        results = SolverResults()
        began = time.perf_counter()
        log: list[str] = []

        def write_log(text: str) -> None:
            log.append(text)
            if tee:
                sys.stdout.write(text)

        ipopt_options = IpoptOptions(given, write_log if tee or logfile else None, endings=[])
        write_log("termlot: Ipopt's reports are of a scaled problem, with a constant added to its objective.\n")
        try:
            answer = find_answer(model, ipopt_options)
        except (InfeasibleError, NoOptimumError, SolverError) as error:
            condition = _termination_condition(error, ipopt_options)
            message = str(error)
        else:
            condition = TerminationCondition.optimal
            message = f"optimal, with the objective {answer.objective:.10g}; combinations solved: {answer.combinations}"
            _describe_problem(results, model, answer)
            _store_answer(results, answer)
            if load_solutions:
                load_answer(model, answer)
                if hasattr(model, "solutions"):  # so that it can store the solution to results again
                    model.solutions.load_from(results, select=None)
                results.solution.clear()
        write_log(f"termlot: {message}\n")
        if logfile:
            Path(logfile).write_text("".join(log), encoding="utf-8")

        results.problem.name = model.name
        results.solver.name = self.name
        results.solver.status = _STATUS_BY_CONDITION.get(condition, SolverStatus.warning)
        results.solver.termination_condition = condition
        results.solver.message = message
        seconds = time.perf_counter() - began
        results.solver.wallclock_time = seconds
        results.solver.time = seconds
        return results


def _options_in(text: str) -> dict[str, str]:
    options = {}
    for word in shlex.split(text):
        name, sign, value = word.partition("=")
        if not sign:
            raise InputError(f"write each option as name=value, not '{word}'")
        options[name] = value
    return options


def _refuse_unknown_keywords(keywords: Mapping[str, object]) -> None:
    unknown = sorted(set(keywords) - _WITHOUT_EFFECT)
    if unknown:
        raise InputError(f"the solver termlot does not take the keyword '{unknown[0]}'")


def _termination_condition(error: TermlotError, options: IpoptOptions) -> TerminationCondition:
    """Return Pyomo's word for an error. A failure is put down to the caller's own limit if a call has met one."""
    if isinstance(error, InfeasibleError):
        return TerminationCondition.infeasible
    if isinstance(error, NoOptimumError):
        return TerminationCondition.unbounded
    if options.limited:
        for code in reversed(options.endings or []):
            if code in _CONDITION_BY_RETURN_CODE:
                return _CONDITION_BY_RETURN_CODE[code]
    return TerminationCondition.solverFailure


def _describe_problem(results: SolverResults, model: Any, answer: Answer) -> None:
    """Put the problem's sense and size into the results, with the bound on its optimum that the answer gives."""
    objective = survey(model, with_choices=True).objectives[0]
    results.problem.sense = objective.sense
    results.problem.number_of_variables = len(answer.values)
    results.problem.number_of_constraints = len(answer.duals.constraints)
    if objective.is_minimizing():
        results.problem.upper_bound = answer.objective
    else:
        results.problem.lower_bound = answer.objective


def _store_answer(results: SolverResults, answer: Answer) -> None:
    """Put the answer into the results, in the form that `model.solutions.load_from(results)` reads."""
    symbols = SymbolMap()

    def symbol_of(component: Any) -> str:
        return symbols.getSymbol(component, lambda unnamed: unnamed.name)

    solution = results.solution.add()
    solution.status = SolutionStatus.optimal
    solution._cuid = False
    for variable, value in answer.values:
        solution.variable.setdefault(symbol_of(variable), {})["Value"] = value
    for suffix, values in suffix_values(answer.duals).items():
        for component, value in values:
            symbol = symbol_of(component)
            if suffix == "dual":
                solution.constraint.setdefault(symbol, {})["Dual"] = value
            elif symbol in solution.variable:  # a variable that took no part has no entry
                solution.variable[symbol][suffix] = value
    results._smap = symbols
