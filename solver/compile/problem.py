"""A Pyomo model compiled once, to be evaluated for many sets of parameter values."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import casadi
import numpy as np

from ...arrays import Array
from ..calculus.operations import Operation
from ..calculus.rules import Rule, Window
from ..options import NO_OPTIONS, IpoptOptions
from .calls import Calls
from .components import NO_DISJUNCT, Component, Parts, choice_refusal, is_ordinary, survey
from .constraints import Layout, translate_constraint
from .formulas import value_in_model
from .kernel import LOCK, Kernel, hoist, side_by_side, stack
from .translate import Node, Translator

_LEAST_TYPICAL = 1e-3
"""Without a hint, a variable's typical size is its own plus this share of its value in the model, so it is never 0."""


class Ends(NamedTuple):
    """The lower and the upper bounds of some columns, each [instance, column]."""

    lower: Array
    upper: Array


class RuleShape(NamedTuple):
    """How an integral is written out. Where it `has_window`, each instance has its own."""

    operation: Operation
    pieces: int
    has_window: bool


@dataclass(eq=False)
class Source:
    """What a problem was compiled from, and the forms of it that have been compiled."""

    model: Any
    parts: Parts
    outputs: Mapping[str, Node]
    measures: Mapping[str, Node]
    scales: dict[str, Any]
    """Its `size` and `typical`."""
    forms: dict[tuple[tuple[RuleShape, ...], bool, bool], "Problem"] = field(default_factory=dict)


class Problem:
    """A compiled model.

    An instance has *columns*: its `width` variables, then its `height` *rows*. Row 0 is the objective, signed to be
    minimised; then come the `measures` and the constraints' bodies. Constraints that are linear in one variable become
    bounds on it, which Ipopt never crosses, so a fractional power is never taken of a negative number.

    `size` is the amount of objective against which accuracy is judged, and `typical` the like for variables
    that may be zero. Without a size, the problem is `self_scaled`: each `Point` finds its own.

    Given `parts` with choices, variables that appear nowhere are left out, and each disjunct's constraints hold only
    in the instances that switch it on. `options` go to Ipopt. `shapes`, `branches` and `sided` are as in
    `Translator`; a sided problem has a last row for each kink, which is at least 0 on the chosen side.
    A self-scaled problem is a user's own, and keeps its `source` for the checks, as does one with kinks.

    Its kernels take points, [instance, variable], and a batch's constants. For each instance they give:

        rows    the rows' values
        slopes  the Jacobian's entries, which stand at `slope_row` and `slope_variable`
        curves  the entries of the lower triangle of the Hessian of Σ weight · row, which stand at `curve_first` and
                `curve_second`; the weights are a third argument
        scales  the objective's size, and then each variable's typical size
    """

    def __init__(
        self,
        model: Any,
        *,
        outputs: Mapping[str, Node] | None = None,
        measures: Mapping[str, Node] | None = None,
        size: Node = None,
        typical: Sequence[tuple[Component, Node]] = (),
        parts: Parts | None = None,
        options: IpoptOptions = NO_OPTIONS,
        shapes: Sequence[RuleShape] = (),
        branches: bool = True,
        sided: bool = False,
    ) -> None:
        parts = parts or survey(model)
        outputs = outputs or {}
        measures = measures or {}
        objective = parts.objectives[0]
        self.sign = 1.0 if objective.is_minimizing() else -1.0
        self.options = options
        self.shapes = tuple(shapes)
        self.outputs = list(outputs)
        self.self_scaled = size is None
        with LOCK:
            rules = {each.operation: Rule(each.pieces, _window_symbols(each)) for each in shapes}
            self._windows = [symbol for rule in rules.values() for symbol in rule.window or ()]
            # The order of translation is that of the parameters, and of the calls.
            translate = Translator(
                keep_calls=True, rules=rules, branches=branches, rewritten=self.self_scaled, sided=sided
            )
            self._gates = [casadi.SX.sym("on") for _ in parts.disjuncts]
            first_rows = [self.sign * translate.named(objective)]
            first_rows += [translate(measure) for measure in measures.values()]
            output_formulas = [translate(output) for output in outputs.values()]
            constraints = [translate_constraint(constraint, translate) for constraint in parts.constraints]
            _collect_variables(parts, translate)
            self.variables = [leaf.component for leaf in translate.variables]
            self.width = len(self.variables)
            self.measures = {name: self.width + row for row, name in enumerate(measures, start=1)}
            scales = _scale_formulas(size, typical, translate)

            x = stack([leaf.symbol for leaf in translate.variables])
            self.calls = Calls(list(translate.calls.values()), x)
            layout = Layout(first_rows, self.calls, self._gates)
            layout.add_variable_ranges(translate)
            layout.add_constraints(constraints)
            self.kink_count = len(translate.kinks)
            source = Source(model, parts, outputs, measures, {"size": size, "typical": typical})
            self.source = source if self.self_scaled or self.kink_count else None
            self._sides = [kink.side for kink in translate.kinks if sided]
            layout.rows += [kink.side * kink.lead for kink in translate.kinks if sided]
            self.bounds = layout.bounds
            self.linear_rows = layout.linear_rows
            self.height = len(layout.rows)

            self.parameters = [leaf.component for leaf in translate.parameters]
            self._parameter_names = [_name_within(model, parameter) for parameter in self.parameters]
            self._compile(translate, layout, stack(scales), stack(output_formulas))

    def _compile(self, translate: Translator, layout: Layout, scales: casadi.SX, outputs: casadi.SX) -> None:
        """Make the kernels."""
        calls = self.calls
        parameter_symbols = [leaf.symbol for leaf in translate.parameters]
        given = stack([*parameter_symbols, *self._gates, *self._windows, *self._sides])
        given_and_settled = stack([given, calls.settled])

        # What depends on the parameters alone is worked out once an instance, not at every step.
        sections = [stack(layout.rows), scales, outputs, calls.arguments]
        hoisted = hoist(stack(sections), given_and_settled)
        section_ends = itertools.accumulate(section.numel() for section in sections)
        rows, scales, outputs, arguments = casadi.vertsplit(hoisted.expressions, [0, *section_ends])
        calls.bind(given, hoisted.symbols, arguments)

        weights = casadi.SX.sym("w", self.height)
        gradients = calls.jacobian(rows).T  # CasADi stores by column, so its entries come row after row
        hessian = calls.hessian(casadi.dot(weights, rows))
        self.slope_variable, self.slope_row = _entry_positions(gradients)
        self.curve_first, self.curve_second = _entry_positions(hessian)
        self.constant_rows = np.setdiff1d(np.arange(1, self.height), self.slope_row)

        self.rows = calls.kernel(rows, 0)
        self.slopes = calls.kernel(gradients, 1)
        self.curves = calls.kernel(hessian, 2, weights)
        self.scales = calls.kernel(scales, 0)
        self._outputs = calls.kernel(outputs, 0)
        self._constants = Kernel([given_and_settled], hoisted.formulas)
        self._limits = Kernel([given_and_settled], stack(layout.limits))

    def column(self, name: str) -> int | None:
        """Return the column of a variable, a measure or a constraint, if the model has it."""
        if name in self.measures:
            return self.measures[name]
        for bound in self.bounds:
            if bound.component.name == name:
                return bound.column
        return None

    @property
    def names(self) -> list[str]:
        """The variables' names."""
        return [variable.name for variable in self.variables]

    def batch(self, values: Mapping[str, Array], count: int, on: Array | None = None) -> "Batch":
        """Return `count` instances, each with some disjuncts `on`. A parameter that `values` lacks keeps its own."""
        return self.batch_of(self._given(values, count, on))

    def batch_of(self, given: Array) -> "Batch":
        """Return an instance for each row of its parameters, its disjuncts' gates, its windows and its sides."""
        count = len(given)
        prepared = self.calls.prepare(given)
        given_and_settled = side_by_side([*given.T, *prepared.settled], (count,)) if prepared.settled else given
        blocks = [self._constants(given_and_settled), *prepared.constants]
        constants = np.concatenate([block.T for block in blocks]).T

        limits = self._limits(given_and_settled).reshape(count, len(self.bounds), 2)
        self._lift_idle_limits(limits, gates=given[:, len(self.parameters) :])
        lower, upper = self._tightest_limits(limits)

        weights = np.zeros((count, self.height), order="F")
        weights[:, 0] = 1
        steps = np.zeros_like(lower)
        steps[:, : self.width] = [variable.is_integer() and is_ordinary(variable) for variable in self.variables]
        kept = given if self.source else given[:, :0]
        return Batch(self, constants, lower, upper, weights, steps, limits, least_scale=np.zeros(count), given=kept)

    def form(self, shapes: tuple[RuleShape, ...], branches: bool = True, sided: bool = False) -> "Problem":
        """Return the same problem with other rules for its integrals, or translated in another way."""
        source = self.source
        assert source is not None
        if (shapes, branches, sided) not in source.forms:
            same: dict[str, Any] = {"outputs": source.outputs, "measures": source.measures, "parts": source.parts}
            same |= source.scales
            form = Problem(source.model, **same, options=self.options, shapes=shapes, branches=branches, sided=sided)
            form.source = source
            source.forms[shapes, branches, sided] = form
        return source.forms[shapes, branches, sided]

    def _given(self, values: Mapping[str, Array], count: int, on: Array | None) -> Array:
        """Return a row for each instance: its parameters, and then whether each disjunct is on."""
        parameter_count = len(self.parameters)
        given = np.empty((count, parameter_count + len(self._gates)), order="F")
        for i, (parameter, name) in enumerate(zip(self.parameters, self._parameter_names, strict=True)):
            given[:, i] = values[name] if name in values else value_in_model(parameter)
        given[:, parameter_count:] = 0 if on is None else on
        return given

    def _lift_idle_limits(self, limits: Array, gates: Array) -> None:
        """Open both ends of each bound whose disjunct is off. `gates` is [instance, disjunct]."""
        for i, bound in enumerate(self.bounds):
            if bound.within != NO_DISJUNCT:
                is_off = gates[:, bound.within] == 0
                limits[is_off, i] = (-np.inf, np.inf)

    def _tightest_limits(self, limits: Array) -> Ends:
        """Return each column's tightest limits, from those of all bounds, [instance, bound, end]."""
        lower = np.full((len(limits), self.width + self.height), -np.inf, order="F")
        upper = -lower
        for i, bound in enumerate(self.bounds):
            lower[:, bound.column] = np.fmax(lower[:, bound.column], limits[:, i, 0])
            upper[:, bound.column] = np.fmin(upper[:, bound.column], limits[:, i, 1])
        return Ends(lower, upper)

    def show(self, x: Array, batch: "Batch") -> dict[str, Array]:
        """Return the `outputs` at the points `x`."""
        values = self._outputs(x, batch.constants)
        return dict(zip(self.outputs, values.T, strict=True))


@dataclass
class Batch:
    """Instances of one problem, one in each row of the arrays.

    Each minimises `weights` · rows, with its columns between `lower` and `upper`, and whole multiples of
    `steps` where that is not 0. `limits` holds the two ends of each of the problem's `bounds`, [instance, bound, end].
    A problem that finds its own scales takes none below `least_scale`.
    """

    problem: Problem
    constants: Array
    lower: Array
    upper: Array
    weights: Array
    steps: Array
    limits: Array
    least_scale: Array
    given: Array
    """The parameters' values, if the problem keeps its source."""

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, instances: Array) -> "Batch":
        """Return a copy of some instances. It is stored column by column, where NumPy is fastest."""
        positions = np.arange(len(self))[instances]
        tables = (self.constants, self.lower, self.upper, self.weights, self.steps, self.limits, self.least_scale)
        return Batch(self.problem, *(table.T.take(positions, axis=-1).T for table in (*tables, self.given)))

    def under(self, shapes: tuple[RuleShape, ...], windows: Array, branches: bool = True) -> "Batch":
        """Return these instances with other rules than the first, and their `windows` [instance, number]."""
        if not shapes and branches:
            return self
        plain = self.problem.batch_of(self.given)
        refined = self.problem.form(shapes, branches).batch_of(np.hstack([self.given, windows]))
        # A bound may itself hold an integral, and a caller may have tightened it.
        lower = np.where(self.lower == plain.lower, refined.lower, self.lower)
        upper = np.where(self.upper == plain.upper, refined.upper, self.upper)
        return replace(refined, lower=lower, upper=upper, weights=self.weights, steps=self.steps)

    def on_sides(self, sides: Array) -> "Batch":
        """Return these instances, each held on its `sides` [instance, kink] of the kinks."""
        sided = self.problem.form(self.problem.shapes, sided=True).batch_of(np.hstack([self.given, sides]))
        column_count = self.lower.shape[1]
        sided.lower[:, :column_count] = self.lower
        sided.upper[:, :column_count] = self.upper
        sided.lower[:, column_count:] = 0
        sided.weights[:, : self.problem.height] = self.weights
        return replace(sided, least_scale=self.least_scale)

    @property
    def box(self) -> Ends:
        """The variables' bounds."""
        width = self.problem.width
        return Ends(self.lower[:, :width], self.upper[:, :width])

    @property
    def band(self) -> Ends:
        """The rows' bounds."""
        width = self.problem.width
        return Ends(self.lower[:, width:], self.upper[:, width:])

    def rows(self, x: Array) -> Array:
        """Return the rows' values at the points `x`."""
        return self.problem.rows(x, self.constants)

    def objective(self, x: Array) -> Array:
        """Return what each instance minimises, at the points `x`."""
        return np.where(self.weights != 0, self.weights * self.rows(x), 0).sum(axis=-1)

    def columns(self, x: Array) -> Array:
        """Return the points `x` with their rows' values beside them."""
        return np.hstack([x, self.rows(x)])


def _window_symbols(shape: RuleShape) -> Window | None:
    return Window(*(casadi.SX.sym(name) for name in Window._fields)) if shape.has_window else None


def _collect_variables(parts: Parts, translate: Translator) -> None:
    """Add the variables that no expression has, where they count, and put all in the order of their declaration."""
    if parts.with_choices:
        needed = [disjunct.binary_indicator_var for disjunct in parts.disjuncts]
        for ordered_set, _ in parts.ordered_sets:
            needed += ordered_set.get_variables()
    else:
        needed = parts.variables
    for variable in needed:
        translate(variable)

    declared_at = {id(variable): place for place, variable in enumerate(parts.variables)}
    last = len(declared_at)
    translate.variables.sort(key=lambda leaf: declared_at.get(id(leaf.component), last))

    if not parts.with_choices:
        for variable, _ in translate.variables:
            if not is_ordinary(variable):
                raise choice_refusal(variable, "its domain")


def _scale_formulas(size: Node, typical: Sequence[tuple[Component, Node]], translate: Translator) -> list[casadi.SX]:
    """Return the objective's size, or 0 without one, and then each variable's typical size."""
    hints = {id(variable): translate(hint) for variable, hint in typical}
    scales = [translate(0 if size is None else size)]
    for variable, symbol in translate.variables:
        if size is None:
            floor = 0.0
        else:
            start = abs(variable.value or 0) or 1
            floor = _LEAST_TYPICAL * start
        scales.append(hints.get(id(variable), casadi.fabs(symbol) + floor))
    return scales


def _name_within(model: Any, parameter: Component) -> str:
    """Return the name by which a batch may set a parameter. One that belongs to another model has none."""
    return parameter.name if parameter.model() is model.model() else ""


def _entry_positions(matrix: casadi.SX) -> tuple[Array, Array]:
    """Return the row and the column of each entry of a sparse matrix."""
    rows, columns = matrix.sparsity().get_triplet()
    return np.array(rows, dtype=int), np.array(columns, dtype=int)
