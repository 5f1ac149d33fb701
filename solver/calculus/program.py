"""Pyomo expressions as a list of steps, which is run without the solver's compiled code."""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import expr as nodes
from pyomo.core.expr import numeric_expr

from ...arrays import Array
from .normal import cdf_values, loss_values
from .operations import Node, Operation, children_first, children_of, exact_form, is_number, operation_of
from .subroutines import result_of

EPSILON = float(np.finfo(float).eps)
_DIGITS = 60
_LARGEST_EXPONENT = 1e6

_NAMES_BY_TYPE = [
    (nodes.SumExpression, "sum"),
    (nodes.ProductExpression, "product"),
    (nodes.DivisionExpression, "divide"),
    (nodes.PowExpression, "power"),
    (numeric_expr.MaxExpression, "max"),
    (numeric_expr.MinExpression, "min"),
    (nodes.Expr_ifExpression, "if"),
    (nodes.EqualityExpression, "equal"),
]
_FOR_ANY_NUMBER: dict[str, Callable[..., Any]] = {
    "same": lambda value: value,
    "sum": lambda *terms: sum(terms[1:], terms[0]) if terms else 0.0,
    "product": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "neg": operator.neg,
    "abs": abs,
    "equal": lambda left, right: 1.0 * (left == right),
}
_ELEMENTARY = ["exp", "log", "log10", "sqrt", "floor", "ceil", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
_INVERSES = ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
_FOR_ARRAYS = {
    **_FOR_ANY_NUMBER,
    **{name: getattr(np, name) for name in _ELEMENTARY},
    **{f"a{name}": getattr(np, f"arc{name}") for name in _INVERSES},
    "max": lambda *values: functools.reduce(np.maximum, values),
    "min": lambda *values: functools.reduce(np.minimum, values),
    "if": np.where,
    "normal_cdf": cdf_values,
    "normal_loss": loss_values,
}
_RATIONAL = {"same", "sum", "product", "divide", "power", "neg", "number"}


class Estimate(NamedTuple):
    """Values, about how far `rounding` may have moved them, and the like for the `doubt` in their integrals."""

    value: Array
    rounding: Array
    doubt: Array


class Step(NamedTuple):
    """A function by its `name`, of the results in some slots. `node` is the expression that it works out."""

    name: str
    operands: tuple[int, ...]
    node: Node


Calculate = Callable[[Operation, list[Array]], Estimate]
"""Gives an operation's value from those of its arguments."""


def name_of(node: Node) -> str:
    """Return the name of the function that a node applies."""
    if is_number(node):
        return "number"
    if node.is_named_expression_type() or exact_form(node) is not None:
        return "same"
    if operation_of(node):
        return "operation"
    if result_of(node):
        return "subroutine"
    if isinstance(node, nodes.InequalityExpression | nodes.RangedExpression):
        return "compare"
    return next((name for kind, name in _NAMES_BY_TYPE if isinstance(node, kind)), None) or node.getname()


def _function_of(step: Step, table: dict[str, Callable[..., Any]]) -> Callable[..., Any]:
    node = step.node
    if step.name == "number":
        number = np.float64(node() if callable(node) else node)
        return lambda: number
    if step.name == "compare":
        strict = node.strict if isinstance(node.strict, tuple) else (node.strict,)
        tests = [operator.lt if is_strict else operator.le for is_strict in strict]
        return lambda *sides: 1.0 * tests[0](*sides[:2]) * tests[-1](*sides[-2:])
    if step.name == "subroutine":
        return functools.partial(_run_subroutine, result_of(node))
    return table[step.name]


def _run_subroutine(result: Any, *values: Any) -> Any:
    """Evaluate the built-in model's long formulas, which take plain numbers one at a time."""
    return np.vectorize(lambda *numbers: result.evaluate(numbers), otypes=[float])(*values)


class Program:
    """Some expressions. The slots hold the `inputs`, by default their variables and parameters, and then `steps`."""

    def __init__(self, expressions: Sequence[Node], inputs: Sequence[Node] | None = None) -> None:
        order = list(children_first(expressions, inputs or ()))
        if inputs is None:
            inputs = [node for node in order if not is_number(node) and not node.is_expression_type()]
        self.inputs = list(inputs)
        slot_of = {id(node): slot for slot, node in enumerate(self.inputs)}
        self.steps: list[Step] = []
        for node in order:
            if id(node) not in slot_of:
                slot_of[id(node)] = len(self.inputs) + len(self.steps)
                self.steps.append(Step(name_of(node), tuple(slot_of[id(each)] for each in children_of(node)), node))
        self.results = [slot_of[id(expression)] for expression in expressions]
        self.operations = [each for step in self.steps if (each := operation_of(step.node))]

    @functools.cached_property
    def _functions(self) -> list[Callable[..., Any] | None]:
        return [None if step.name == "operation" else _function_of(step, _FOR_ARRAYS) for step in self.steps]

    @np.errstate(all="ignore")
    def values(self, inputs: Sequence[Array], calculate: Calculate) -> list[Array]:
        """Run in floating point. The inputs' shapes broadcast."""
        slots = list(inputs)
        for step, function in zip(self.steps, self._functions, strict=True):
            operands = [slots[slot] for slot in step.operands]
            slots.append(function(*operands) if function else calculate(step.node._fcn, operands).value)
        return [slots[slot] for slot in self.results]

    @np.errstate(all="ignore")
    def estimates(self, inputs: Sequence[Array], calculate: Calculate) -> list[Estimate]:
        """Run in floating point, and follow how far each step moves with the errors of its operands."""
        none = np.zeros(())
        slots = [Estimate(value, none, none) for value in inputs]
        for step, function in zip(self.steps, self._functions, strict=True):
            operands = [slots[slot] for slot in step.operands]
            values = [operand.value for operand in operands]
            if function is None:
                slots.append(calculate(step.node._fcn, values))
                continue
            value = function(*values)
            rounding = _moved(step, function, value, values, [operand.rounding for operand in operands])
            doubt = _moved(step, function, value, values, [operand.doubt for operand in operands])
            slots.append(Estimate(value, rounding + EPSILON * np.abs(value) if operands else none, doubt))
        return [slots[slot] for slot in self.results]

    def precisely(self, inputs: Sequence[float], calculate: Calculate) -> list[float]:
        """Run at one point with 60 digits.

        A sum of rational terms that cancels to their last digits is 0, as is a − b p at the price a / b: the price
        itself is only the nearest float.
        """
        context, _ = _many_digits()
        slots = [context.mpf(float(value)) for value in inputs]
        is_rational = [True] * len(slots)
        for step in self.steps:
            operands = [slots[slot] for slot in step.operands]
            is_rational.append(step.name in _RATIONAL and all(is_rational[slot] for slot in step.operands))
            value = _precise_step(step, operands, calculate)
            if step.name == "sum" and is_rational[-1] and abs(value) < EPSILON * sum(map(abs, operands)):
                value = context.zero
            slots.append(value)
        return [float(slots[slot]) for slot in self.results]


def _moved(step: Step, function: Callable[..., Any], value: Array, values: list[Array], errors: list[Array]) -> Array:
    """Return how far a function's value moves with the errors of its operands, one at a time."""
    if step.name == "sum":
        return sum(errors, np.zeros(()))
    moved = np.zeros(())
    for place, error in enumerate(errors):
        if error.ndim or error:
            other = function(*values[:place], values[place] + error, *values[place + 1 :])
            moved = moved + np.fmax(np.abs(other - value), 0)  # fmax turns NaN into 0
    return moved


def _precise_step(step: Step, operands: list[Any], calculate: Calculate) -> Any:
    """Return one step's result, or NaN where it has none. Integrals stay in floating point."""
    context, table = _many_digits()
    if step.name == "operation":
        return context.mpf(calculate(step.node._fcn, [np.array([float(each)]) for each in operands]).value.item())
    if step.name == "subroutine":
        operands = [float(operand) for operand in operands]
    try:
        value = _function_of(step, table)(*operands)
        return context.mpf(value.item() if isinstance(value, np.ndarray) else value)
    except (ArithmeticError, TypeError, ValueError):  # a complex number is a TypeError
        return context.nan


@functools.cache
def _many_digits() -> tuple[Any, dict[str, Callable[..., Any]]]:
    """Return mpmath's numbers with 60 digits, and their functions."""
    import mpmath

    context = mpmath.mp.clone()
    context.dps = _DIGITS

    def within_reach(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        return lambda value: function(value if abs(value) < _LARGEST_EXPONENT else value * context.inf)

    table = {
        **_FOR_ANY_NUMBER,
        **{name: getattr(context, name) for name in [*_ELEMENTARY, *(f"a{name}" for name in _INVERSES)]},
        **{name: within_reach(getattr(context, name)) for name in ("exp", "sinh", "cosh")},
        "max": lambda *values: max(values),
        "min": lambda *values: min(values),
        "if": lambda holds, then, otherwise: then if holds else otherwise,
        "normal_cdf": context.ncdf,
        "normal_loss": lambda z: context.npdf(z) - z * context.ncdf(-z),
    }
    return context, table
