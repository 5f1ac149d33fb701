"""A Pyomo model compiled once, to be evaluated for many sets of parameter values."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import casadi
import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..options import NO_OPTIONS, IpoptOptions
from .calls import Calls
from .components import Parts, is_ordinary, only_alone, survey
from .kernel import LOCK, Kernel, hoist, side_by_side, stack
from .translate import Translator


class Bound(NamedTuple):
    """A constraint, or a variable's own range, as limits on one column, of which its body is `factor` times.

    `within` is the place of the disjunct that it stands in, or -1.
    """

    component: Any
    column: int
    factor: float = 1.0
    within: int = -1

    @property
    def doc(self) -> str | None:
        return self.component.parent_component().doc


def _value_of(leaf: Any) -> float:
    if (value := leaf(exception=False)) is None:
        raise InputError(f"'{leaf.name}' is a parameter or a fixed variable, and has no value")
    return value


class Formulas:
    """Pyomo expressions, compiled to be evaluated for columns named after their variables and parameters."""

    def __init__(self, expressions: Sequence[Any]) -> None:
        with LOCK:
            walk = Translator()
            output = stack([walk(expression) for expression in expressions])
            leaves = walk.variables + walk.parameters
            self._leaves = [leaf for leaf, _ in leaves]
            self.kernel = Kernel([stack([symbol for _, symbol in leaves])], output)

    def arguments(self, values: Mapping[str, Array]) -> Array:
        """The kernel's argument. A parameter that `values` does not name keeps the value it has in the model."""
        given = np.empty((len(next(iter(values.values()), [0])), len(self._leaves)))
        for i, leaf in enumerate(self._leaves):
            given[:, i] = values[leaf.name] if leaf.name in values else _value_of(leaf)
        return given

    def __call__(self, values: Mapping[str, Array]) -> Array:
        """One row for each expression."""
        return self.kernel(self.arguments(values)).T


def _collect_variables(parts: Parts, walk: Translator) -> None:
    """Add the variables that no expression has, where they count, and put all in the order of their declaration."""
    chosen = [each.binary_indicator_var for each in parts.disjuncts]
    chosen += [variable for each, _ in parts.ordered_sets for variable in each.get_variables()]
    for variable in chosen if parts.with_choices else parts.variables:
        walk(variable)
    order = {id(variable): place for place, variable in enumerate(parts.variables)}
    walk.variables.sort(key=lambda pair: order.get(id(pair[0]), len(order)))
    if not parts.with_choices and (listed := [each for each, _ in walk.variables if not is_ordinary(each)]):
        raise only_alone(listed[0], "its domain")


def _gated(body: casadi.SX, x: casadi.SX, gate: casadi.SX) -> casadi.SX:
    """The body where the gate is on, and else 0. Masked on both sides, so that no NaN reaches a derivative."""
    return casadi.if_else(gate, casadi.substitute(body, x, casadi.if_else(gate, x, 0 * x)), 0)


class Problem:
    """A compiled model.

    An instance has *columns*: its variables, then its *rows*. Row 0 is the objective, signed to be minimised;
    then come the `measures` and the constraints' bodies. Constraints that are linear in one variable become bounds
    on it, which Ipopt never crosses, so a fractional power is never taken of a negative number.

    `size` is the amount of objective against which accuracy is judged, and `typical` the like for variables
    that may be zero. Without a size, each `Point` finds its own.

    Given `parts` with choices, variables that appear nowhere are left out, and each disjunct's constraints hold only
    in the instances that switch it on. `options` go to Ipopt.
    """

    def __init__(
        self,
        model: Any,
        *,
        outputs: Mapping[str, Any] | None = None,
        measures: Mapping[str, Any] | None = None,
        size: Any = None,
        typical: Sequence[tuple[Any, Any]] = (),
        parts: Parts | None = None,
        options: IpoptOptions = NO_OPTIONS,
    ) -> None:
        parts = parts or survey(model)
        self.sign, self.options = 1.0 if parts.objectives[0].is_minimizing() else -1.0, options
        outputs, measures = outputs or {}, measures or {}
        with LOCK:
            walk = Translator(keep_calls=True)
            self._gates = [casadi.SX.sym("on") for _ in parts.disjuncts]
            rows = [self.sign * walk.named(parts.objectives[0]), *map(walk, measures.values())]
            shown = [walk(output) for output in outputs.values()]
            constraints = [(each, within, *walk.bounded(each)) for each, within in parts.constraints]
            _collect_variables(parts, walk)
            self.variables = [variable for variable, _ in walk.variables]
            self.width = len(self.variables)
            self.measures = {name: self.width + 1 + i for i, name in enumerate(measures)}
            self.outputs = list(outputs)
            hints = {id(variable): walk(hint) for variable, hint in typical}
            self.self_scaled = size is None
            scales = [walk(0 if size is None else size)]
            self.calls = Calls(list(walk.calls.values()), stack([symbol for _, symbol in walk.variables]))
            limits = self._place_constraints(constraints, walk, rows)
            for variable, symbol in walk.variables:
                floor = 0 if self.self_scaled else 1e-3 * (abs(variable.value or 0) or 1)
                scales.append(hints.get(id(variable), casadi.fabs(symbol) + floor))
            self.parameters = [parameter for parameter, _ in walk.parameters]
            self._own_names = [each.name if each.model() is model.model() else "" for each in self.parameters]
            self._compile(walk, stack(rows), stack(scales), stack(shown), stack(limits))

    def _place_constraints(
        self, constraints: list[tuple[Any, ...]], walk: Translator, rows: list[casadi.SX]
    ) -> list[casadi.SX]:
        """Fill `self.bounds`, add the rows that it needs, and return each bound's lower and upper limit."""
        self.bounds = [Bound(variable, i) for i, (variable, _) in enumerate(walk.variables)]
        limits = [limit for variable, _ in walk.variables for limit in walk.ends(variable.lower, variable.upper)]
        x = self.calls.x
        slopes = self.calls.jacobian(stack([body for _, _, body, _ in constraints])).T
        self.linear_rows: list[int] = []
        placed = {(row.element_hash(), -1): x.numel() + i for i, row in enumerate(rows) if i}
        for i, (constraint, within, body, ends) in enumerate(constraints):
            slope, factor = slopes[:, i], 1.0
            if slope.nnz() == 1 and slope.nz[0].is_constant() and float(slope.nz[0]):
                column, factor = slope.row()[0], float(slope.nz[0])
                offset = casadi.substitute(body, x[column], casadi.SX(0))
                ends = [(end - offset) / factor for end in (ends if factor > 0 else ends[::-1])]
            elif (column := placed.get((body.element_hash(), within))) is None:
                column = placed[body.element_hash(), within] = x.numel() + len(rows)
                self.linear_rows += [len(rows)] * (not self.calls.varies(slope))
                rows.append(body if within < 0 else _gated(body, x, self._gates[within]))
            self.bounds.append(Bound(constraint, column, factor, within))
            limits += ends
        self.height = len(rows)
        return limits

    def _compile(self, walk: Translator, rows: Any, scales: Any, shown: Any, limits: Any) -> None:
        calls = self.calls
        given = stack([*(symbol for _, symbol in walk.parameters), *self._gates])
        known = stack([given, calls.settled])
        # What depends on the parameters alone is worked out once an instance, not at every step.
        parts = [rows, scales, shown, calls.arguments]
        everything, fixed, constants = hoist(stack(parts), known)
        ends = [0, *itertools.accumulate(part.numel() for part in parts)]
        rows, scales, shown, arguments = casadi.vertsplit(everything, ends)
        calls.bind(given, fixed, arguments)
        weights = casadi.SX.sym("w", self.height)
        by_row = calls.jacobian(rows).T
        hessian = calls.hessian(casadi.dot(weights, rows))
        self.slope_variable, self.slope_row = (np.array(i, dtype=int) for i in by_row.sparsity().get_triplet())
        self.curve_first, self.curve_second = (np.array(i, dtype=int) for i in hessian.sparsity().get_triplet())
        self.constant_rows = np.setdiff1d(np.arange(1, self.height), self.slope_row)
        self.rows = calls.kernel(rows, 0)
        self.slopes = calls.kernel(by_row, 1)
        self.curves = calls.kernel(hessian, 2, weights)
        self.scales = calls.kernel(scales, 0)
        self._shown = calls.kernel(shown, 0)
        self._constants = Kernel([known], constants)
        self._limits = Kernel([known], limits)

    def column(self, name: str) -> int | None:
        """The column of a variable, a measure or a constraint, if the model has it."""
        return self.measures.get(name) or next(
            (bound.column for bound in self.bounds if bound.component.name == name), None
        )

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    def batch(self, values: Mapping[str, Array], count: int, on: Array | None = None) -> "Batch":
        """`count` instances, each with some disjuncts `on`. A parameter that `values` lacks keeps its own value."""
        given = np.empty((count, len(self.parameters) + len(self._gates)), order="F")
        for i, (parameter, name) in enumerate(zip(self.parameters, self._own_names, strict=True)):
            given[:, i] = values[name] if name in values else _value_of(parameter)
        given[:, len(self.parameters) :] = 0 if on is None else on
        settled, of_calls = self.calls.prepare(given)
        known = side_by_side([*given.T, *settled], (count,)) if settled else given
        constants = np.concatenate([each.T for each in (self._constants(known), *of_calls)]).T
        limits = self._limits(known).reshape(count, len(self.bounds), 2)
        lower = np.full((count, self.width + self.height), -np.inf, order="F")
        upper = -lower
        for i, bound in enumerate(self.bounds):
            if bound.within >= 0:
                limits[given[:, len(self.parameters) + bound.within] == 0, i] = -np.inf, np.inf
            lower[:, bound.column] = np.fmax(lower[:, bound.column], limits[:, i, 0])
            upper[:, bound.column] = np.fmin(upper[:, bound.column], limits[:, i, 1])
        weights = np.zeros((count, self.height), order="F")
        weights[:, 0] = 1
        steps = np.zeros_like(lower)
        steps[:, : self.width] = [variable.is_integer() and is_ordinary(variable) for variable in self.variables]
        return Batch(self, constants, lower, upper, weights, steps, limits, np.zeros(count))

    def show(self, x: Array, batch: "Batch") -> dict[str, Array]:
        """The `outputs` at the points `x`."""
        return dict(zip(self.outputs, self._shown(x, batch.constants).T, strict=True))


@dataclass
class Batch:
    """Instances of one problem, one in each row of the arrays.

    Each minimises `weights` · rows, with its columns between `lower` and `upper`, and whole multiples of
    `steps` where that is not 0. `limits` holds the two ends of each of the problem's `bounds`. A problem that finds
    its own scales takes none below `least_scale`.
    """

    problem: Problem
    constants: Array
    lower: Array
    upper: Array
    weights: Array
    steps: Array
    limits: Array
    least_scale: Array

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, which: Array) -> "Batch":
        """A copy of some instances. It is stored column by column, where NumPy is fastest."""
        which = np.arange(len(self))[which]
        tables = self.constants, self.lower, self.upper, self.weights, self.steps, self.limits, self.least_scale
        return Batch(self.problem, *(table.T.take(which, axis=-1).T for table in tables))

    @property
    def box(self) -> tuple[Array, Array]:
        """The variables' bounds."""
        return self.lower[:, : self.problem.width], self.upper[:, : self.problem.width]

    @property
    def band(self) -> tuple[Array, Array]:
        """The rows' bounds."""
        return self.lower[:, self.problem.width :], self.upper[:, self.problem.width :]

    def rows(self, x: Array) -> Array:
        return self.problem.rows(x, self.constants)

    def columns(self, x: Array) -> Array:
        return np.hstack([x, self.rows(x)])
