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
from .operations import Node, Operation, Seam, children_first, children_of, exact_form, is_number, operation_of
from .subroutines import result_of

EPSILON = float(np.finfo(float).eps)
_UNDERFLOW = float(np.finfo(float).smallest_subnormal)
"""Near 0, floats are no closer together than this."""
_MAY_UNDERFLOW = ("product", "divide", "power", "exp")
_DIGITS = (40, 160, 640, 2560)
_SETTLED = 1e-13
_USABLE = 1e-8
"""More digits do not make an integral better. A result that has not settled still counts with this error."""
_NEGLIGIBLE = 1e-30
_LOPSIDED = 1e-3
_LARGEST_EXPONENT = 1e6

_NAMES_BY_TYPE = [
    (nodes.SumExpression, "sum"),
    (nodes.ProductExpression, "product"),
    (nodes.DivisionExpression, "divide"),
    (nodes.PowExpression, "power"),
    (numeric_expr.MaxExpression, "max"),
    (numeric_expr.MinExpression, "min"),
    (Seam, "seam"),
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
    **dict.fromkeys(("if", "seam"), np.where),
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
            own = EPSILON * np.abs(value)
            if step.name in _MAY_UNDERFLOW:
                own = own + np.where((values[0] != 0) & (values[-1] != 0), _UNDERFLOW, 0)
            slots.append(Estimate(value, rounding + own if operands else none, doubt))
        return [slots[slot] for slot in self.results]

    def precisely(self, inputs: Sequence[float], calculate: Calculate) -> list[float]:
        """Run at one point with ever more digits, until each result's error is known to be small; or else it is NaN."""
        integrals: dict[tuple[Any, ...], Estimate] = {}

        def calculate_once(operation: Operation, arguments: list[Array]) -> Estimate:
            key = (operation, *(each.item() for each in arguments))
            return integrals[key] if key in integrals else integrals.setdefault(key, calculate(operation, arguments))

        for digits in _DIGITS:
            results = self._with_digits(digits, inputs, calculate_once)
            if all(error <= _SETTLED * abs(value) + _NEGLIGIBLE for value, error in results):
                break
        return [_usable(*result) for result in results]

    def _with_digits(self, digits: int, inputs: Sequence[float], calculate: Calculate) -> list[tuple[Any, Any]]:
        """Return each result, and how far rounding may have moved it.

        A sum of rational terms that cancels to their last digits is 0, as is a − b p at the price a / b: the price
        itself is only the nearest float. That does not hold after a sum such as 1 + x, in which a small x lives on.
        """
        context, _ = _many_digits(digits)
        slots = [(context.mpf(float(value)), context.zero) for value in inputs]
        is_plain = [True] * len(slots)
        for step in self.steps:
            operands = [slots[slot][0] for slot in step.operands]
            sizes = [abs(operand) for operand in operands if operand]
            is_lopsided = step.name == "sum" and bool(sizes) and min(sizes) < _LOPSIDED * max(sizes)
            is_plain.append(step.name in _RATIONAL and not is_lopsided and all(is_plain[s] for s in step.operands))
            value, error = _precise_step(step, [slots[slot] for slot in step.operands], calculate, digits)
            if step.name == "sum" and is_plain[-1] and abs(value) < EPSILON * sum(sizes):
                value = error = context.zero
            slots.append((value, error))
        return [slots[slot] for slot in self.results]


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


def _usable(value: Any, error: Any) -> float:
    return float(value) if error <= _USABLE * abs(value) + _NEGLIGIBLE else np.nan


def _precise_step(step: Step, operands: list[tuple[Any, Any]], calculate: Calculate, digits: int) -> tuple[Any, Any]:
    """Return one step's result and error, from those of its operands. Integrals stay in floating point."""
    context, table = _many_digits(digits)
    values = [value for value, _ in operands]
    if step.name in ("operation", "subroutine"):
        values = [_usable(*operand) for operand in operands]
        if step.name == "operation":
            found = calculate(step.node._fcn, [np.array([each]) for each in values])
            return context.mpf(found.value.item()), context.mpf(found.rounding.item())
        value = context.mpf(_function_of(step, table)(*values).item())
        return value, EPSILON * abs(value)

    def result_at(*arguments: Any) -> Any:
        try:
            return context.mpf(_function_of(step, table)(*arguments))
        except (ArithmeticError, TypeError, ValueError):  # a complex number is a TypeError
            return context.nan

    value = result_at(*values)
    if step.name in ("if", "seam"):
        return operands[1 if values[0] else 2]
    if step.name == "number":
        return value, context.zero
    if context.isinf(value):  # the logarithm of 0, say, which counts only if that is surely 0
        return value if all(error <= _USABLE * abs(each) for each, error in operands) else context.nan, context.zero
    errors = [error for _, error in operands]
    if step.name != "sum":
        shifted = ([*values[:place], values[place] + error, *values[place + 1 :]] for place, error in enumerate(errors))
        errors = [abs(result_at(*each) - value) for each, error in zip(shifted, errors, strict=True) if error]
    largest = max(map(abs, values), default=0) if step.name == "sum" else abs(value)
    return value, sum(errors) + 16 * context.eps * largest


@functools.cache
def _many_digits(digits: int) -> tuple[Any, dict[str, Callable[..., Any]]]:
    """Return mpmath's numbers with so many digits, and their functions."""
    import mpmath

    context = mpmath.mp.clone()
    context.dps = digits

    def within_reach(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        return lambda value: function(value if abs(value) < _LARGEST_EXPONENT else value * context.inf)

    table = {
        **_FOR_ANY_NUMBER,
        **{name: getattr(context, name) for name in [*_ELEMENTARY, *(f"a{name}" for name in _INVERSES)]},
        **{name: within_reach(getattr(context, name)) for name in ("exp", "sinh", "cosh")},
        "max": lambda *values: max(values),
        "min": lambda *values: min(values),
        **dict.fromkeys(("if", "seam"), lambda holds, then, otherwise: then if holds else otherwise),
        "normal_cdf": context.ncdf,
        "normal_loss": lambda z: context.npdf(z) - z * context.ncdf(-z),
    }
    return context, table
