"""The evidence at an optimum that a referee asks for: slopes, curvature, multipliers, and how the optimum moves.

With the Lagrangian L = f + Σ λ g over the bounds g ≤ 0 that bind, the conditions ∇L = 0 and g = 0 hold at all nearby
parameters. Differentiating them gives a linear system for the derivatives of the decisions and of λ.
"""

import itertools
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import casadi
import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.parameters import ParameterRows
from ...solver.checks.checked import rules_at
from ...solver.checks.truth import truth_of
from ...solver.compile.kernel import LOCK, stack
from ...solver.compile.translate import Translator
from ..cases.additions import Additions
from ..cases.forms import CompiledCases, compile_cases
from ..cases.workers import Workers
from .answers import answer_all
from .cases import Sealed
from .one_row import Optimum, Setting, setting_of, solve_one
from .records import Answers
from .rows import prepare

_TIGHT = 1e-7
"""A bound binds if it holds within this share of its terms, and pushes if it takes this share of the slope."""
_NOT_STATIONARY = 1e-4
_SINGULAR = 1e-10
_STEP = 1e-4
"""Each parameter is also moved by this share, and the model solved again, to see where the derivatives end."""
_DISAGREE = 0.02


@dataclass(frozen=True)
class Evidence:
    """What holds at the `optimum`, in the model's own units and with the objective as it was declared.

    `eigenvalues` are those of the Lagrangian's Hessian on the directions that the binding bounds leave free.
    `multipliers` is the gain from one more unit of room in each of those bounds. `derivatives` has a row for each
    parameter, and a column for each result. `notes` says where they do not hold on both sides.
    """

    optimum: Optimum
    gradient: pd.Series
    hessian: pd.DataFrame
    eigenvalues: Array
    multipliers: pd.Series
    derivatives: pd.DataFrame
    notes: list[str]


@np.errstate(invalid="ignore")  # a parameter may be empty or infinite
def find_evidence(model: Sealed, parameter_row: ParameterRows, additions: Additions) -> Evidence:
    """Solve one row, and differentiate the conditions of its optimum. Whole numbers are held."""
    optimum = solve_one(model, parameter_row, additions, prove=False)
    setting = setting_of(model, parameter_row, vars(optimum))
    local = _LocalModel(setting, optimum.case, additions)
    names = list(setting.model.declared.decisions)
    shown = slice(len(names))
    evidence = Evidence(
        optimum=optimum,
        gradient=pd.Series(local.sign * local.gradient[shown] + 0.0, names, name="gradient"),
        hessian=pd.DataFrame(local.sign * local.hessian[shown, shown] + 0.0, names, names),
        eigenvalues=np.sort(local.sign * local.eigenvalues()),
        multipliers=pd.Series(local.multipliers, local.binding_names, dtype=float, name="multiplier"),
        derivatives=local.derivatives(),
        notes=[],
    )
    _compare_with_solving_again(evidence, model, parameter_row, additions, setting, local.is_smooth)
    return evidence


class _Limit(NamedTuple):
    """A bound g ≤ 0, or g = 0 if it `is_equation`."""

    name: str
    g: casadi.SX
    is_equation: bool = False


class _LocalModel:
    """The winning case around its optimum. Here the objective is minimised, and the variables include a user's own."""

    def __init__(self, setting: Setting, case: str, additions: Additions) -> None:
        self._setting = setting
        compiled = _compiled_case(setting, case, additions)
        problem = compiled.batch.problem
        assert problem.source is not None
        self.sign = problem.sign
        self._x = compiled.point({name: np.array([value]) for name, value in setting.results.items()})[0]
        rules = rules_at(compiled.batch, self._x[None]).of_one(0, truth_of(compiled.batch).steering_operations)
        with LOCK:
            translate = Translator(rules=rules, rewritten=True)
            x = stack([translate(variable) for variable in problem.variables])
            p = stack([translate(problem.source.model.component(name)) for name in setting.parameters])
            f = self.sign * translate(problem.source.parts.objectives[0].expr)
            results = stack([translate(output) for output in problem.source.outputs.values()])
            limits = _limits_of(problem, translate)
            self._at = _Evaluator(x, p, self._x, np.array(list(setting.parameters.values())))

            self._is_free = np.array([not variable.is_integer() for variable in problem.variables])
            self.gradient = self._at(casadi.gradient(f, x))[:, 0]
            self.hessian = self._at(casadi.hessian(f, x)[0])
            self._scale = np.where(self._x != 0, np.abs(self._x), np.abs(self._x).max() or 1)[self._is_free]
            g = self._find_binding(limits, x, size=abs(self._at(f).item()))
            lagrangian_slopes = casadi.gradient(f + casadi.dot(casadi.SX(self.multipliers), g), x)
            self._bends, self._bends_by_p = (self._at(casadi.jacobian(lagrangian_slopes, each)) for each in (x, p))
            self._g_by_x, self._g_by_p = (self._at(casadi.jacobian(g, each)) for each in (x, p))
            self._results_by_x, self._results_by_p = (self._at(casadi.jacobian(results, each)) for each in (x, p))

    def _find_binding(self, limits: list[_Limit], x: casadi.SX, size: float) -> casadi.SX:
        """Find the bounds that hold the optimum, and their multipliers. Return their functions g."""
        from scipy.optimize import lsq_linear

        g = stack([limit.g for limit in limits])
        slopes = self._at(casadi.jacobian(g, x))
        scaled = slopes[:, self._is_free] * self._scale
        lengths = np.linalg.norm(scaled, axis=1)
        is_tight = np.abs(self._at(g)[:, 0]) <= _TIGHT * (np.abs(slopes) @ np.abs(self._x))
        tight = np.flatnonzero(is_tight & (lengths > 0))
        directions = (scaled[tight] / lengths[tight, None]).T
        pull = -self.gradient[self._is_free] * self._scale
        size = size + np.abs(np.nan_to_num(np.diag(self.hessian)[self._is_free]) * self._scale**2).sum() or 1.0
        is_equation = np.array([limits[place].is_equation for place in tight], dtype=bool)
        shares = np.zeros(len(tight))
        if len(tight) and np.isfinite(pull).all() and np.isfinite(directions).all():
            shares = lsq_linear(directions, pull / size, (np.where(is_equation, -np.inf, 0), np.inf), "bvls").x
        self.is_smooth = bool(np.linalg.norm(pull / size - directions @ shares) <= _NOT_STATIONARY)
        pushes = is_equation | (shares > _TIGHT)
        binding = tight[pushes].tolist()
        self.multipliers = size * shares[pushes] / lengths[binding]
        self.binding_names = [limits[place].name for place in binding]
        return stack([limits[place].g for place in binding])

    def eigenvalues(self) -> Array:
        from scipy.linalg import null_space

        free = self._is_free
        bends = self._bends[np.ix_(free, free)]
        if not (np.isfinite(bends).all() and free.any()):
            return np.zeros(0)
        normals = self._g_by_x[:, free]
        directions = null_space(normals / np.linalg.norm(normals, axis=1, keepdims=True)) if len(normals) else None
        return np.linalg.eigvalsh(bends if directions is None else directions.T @ bends @ directions)

    def derivatives(self) -> pd.DataFrame:
        """Return each result's derivative by each parameter. They are NaN where the conditions do not settle them."""
        free = self._is_free
        scale = self._scale
        bends = self._bends[np.ix_(free, free)] * scale * scale[:, None]
        normals = self._g_by_x[:, free] * scale
        row_units = np.append(np.full(len(scale), np.abs(bends).max(initial=0) or 1), np.linalg.norm(normals, axis=1))
        units = normals / row_units[len(scale) :, None]
        system = np.block([[bends / row_units[: len(scale), None], units.T], [units, np.zeros((len(units),) * 2)]])
        pushes = -np.vstack([self._bends_by_p[free] * scale[:, None], self._g_by_p]) / row_units[:, None]
        moves = np.full((len(scale), pushes.shape[1]), np.nan)
        if self.is_smooth and np.isfinite(system).all() and (not system.size or 1 / np.linalg.cond(system) > _SINGULAR):
            moves = np.linalg.solve(system, pushes)[: len(scale)] * scale[:, None]
        total = self._results_by_p + self._results_by_x[:, free] @ moves
        setting = self._setting
        sizes, parameters = (np.abs(list(each.values())) for each in (setting.results, setting.parameters))
        total[(np.abs(total) * parameters < _SINGULAR * sizes[:, None]) & (parameters > 0)] = 0  # only rounding
        declared = setting.model.declared
        table = pd.DataFrame(total.T + 0.0, list(declared.parameters), declared.results)
        return table.drop(list(declared.internal), errors="ignore")


class _Evaluator(NamedTuple):
    x: casadi.SX
    p: casadi.SX
    x_values: Array
    p_values: Array

    def __call__(self, expression: casadi.SX) -> Array:
        values = casadi.Function("at", [self.x, self.p], [expression])(self.x_values, self.p_values)
        return np.array(values).reshape(expression.shape)


def _compiled_case(setting: Setting, case: str, additions: Additions) -> CompiledCases:
    values = {name: np.array([value]) for name, value in setting.parameters.items()}
    row = prepare(setting.model, ParameterRows(np.ones(1, dtype=int), values, pd.DataFrame()))
    only_the_winner = setting.model.names[None, :-1] == case
    return next(compile_cases(replace(row, applies=only_the_winner).list_cases(), additions))


def _limits_of(problem: Any, translate: Translator) -> list[_Limit]:
    limits = []
    for variable in problem.variables:
        if variable.lower is not None:
            limits.append(_Limit(f"{variable.lower} <= {variable}", translate(variable.lower) - translate(variable)))
        if variable.upper is not None:
            limits.append(_Limit(f"{variable} <= {variable.upper}", translate(variable) - translate(variable.upper)))
    for constraint, _ in problem.source.parts.constraints:
        name = " ".join(str(constraint.expr).split())
        sides = [translate(side) for side in constraint.expr.args]
        for left, right in itertools.pairwise(sides):
            limits.append(_Limit(name, left - right, constraint.equality))
    return limits


def _compare_with_solving_again(
    evidence: Evidence, model: Sealed, row: ParameterRows, additions: Additions, setting: Setting, is_smooth: bool
) -> None:
    """Move each parameter a little both ways. Note what changes abruptly, and fill in missing derivatives."""
    names = [
        name for name, value in setting.parameters.items() if np.isfinite(value) and name in evidence.derivatives.index
    ]
    if not names:
        return
    steps = np.array([_STEP * (abs(setting.parameters[name]) or 1e-2) for name in names])
    values = {name: np.repeat(column, 2 * len(names)) for name, column in row.values.items()}
    for place, name in enumerate(names):
        values[name][2 * place : 2 * place + 2] += [-steps[place], steps[place]]
    variants = ParameterRows(np.arange(2 * len(names)) + 1, values, pd.DataFrame())
    with Workers() as workers:
        answers = answer_all(prepare(model, variants), variants.faults, workers, additions)

    here = pd.Series(setting.results)
    if evidence.derivatives.loc[names].isna().all(axis=None):
        cause = "is not unique" if is_smooth else "lies on a kink"
        evidence.notes.append(f"the optimum {cause}, so the derivatives are from solving again")
    for place, name in enumerate(names):
        slopes = []
        for side, way in ((-1, "falls"), (1, "rises")):
            answer = answers.take(np.array([2 * place + (side > 0)]))
            change = _abrupt_change(model, evidence.optimum, answer)
            if change:
                evidence.notes.append(f"as {name} {way}, {change}; its derivatives hold only on the other side")
            elif answer.planned[0]:
                there = _results_in(answer, model, here.index)
                slopes.append((there - here) / (side * steps[place]))
        if not slopes:
            continue
        noise = 1e-6 * here.abs() / steps[place]
        exact = evidence.derivatives.loc[name]
        if _disagree(slopes[0], slopes[-1], noise):
            evidence.notes.append(
                f"a bound starts or ceases to bind at this {name}, so its derivatives hold on one side"
            )
        elif _disagree(exact, slopes[0], noise):
            evidence.notes.append(f"the formulas are not smooth at this {name}; its derivatives are from solving again")
            exact = exact * np.nan
        evidence.derivatives.loc[name] = exact.fillna(sum(slopes) / len(slopes))


def _disagree(one: pd.Series, other: pd.Series, noise: pd.Series) -> bool:
    return bool(((one - other).abs() > _DISAGREE * (one.abs() + other.abs()) + noise).any())


def _abrupt_change(model: Sealed, optimum: Optimum, answer: Answers) -> str:
    """Say how an answer at nearly the same parameters is of another kind, if it is."""
    if answer.status[0] == "invalid":
        return ""
    if not answer.planned[0]:
        return "there is no optimum"
    case = model.names[answer.place[0]]
    if case != optimum.case:
        return f"the winning case changes to '{case}'"
    changed = [name for name in model.declared.integers if answer.values[name][0] != getattr(optimum, name)]
    return f"{changed[0]} changes to {answer.values[changed[0]][0]:.0f}" if changed else ""


def _results_in(answer: Answers, model: Sealed, names: pd.Index) -> pd.Series:
    results: dict[str, float] = {}
    for name, (value,) in answer.values.items():
        is_vector = name in model.declared.lengths
        results |= {f"{name}[{place}]": entry for place, entry in enumerate(value)} if is_vector else {name: value}
    return pd.Series(results)[names]
