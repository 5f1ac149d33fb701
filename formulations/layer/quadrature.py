"""`integral`, and the form that it and a stock curve take in a user's formula.

In a `Model`, each is one node. Elsewhere it is written out, so that any solver can take it, and marked for termlot.
"""

import contextlib
import contextvars
import enum
import inspect
import math
import types
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, objects
from ...errors import InputError
from ...solver.calculus.cancellation import Rewriter
from ...solver.calculus.evaluation import true_value
from ...solver.calculus.normal import Numeric
from ...solver.calculus.operations import Integral, Integrand, Operation, is_number, marked
from ...solver.calculus.rules import Function, Numbers, Rule, first_rule, write_out
from .pyomo_types import Expr

OfTime: TypeAlias = Callable[[Expr], Numeric] | Numeric
"""A function of t, or a constant."""

_PIECES_WITHOUT_A_CHECK = 16


class _Form(enum.Enum):
    NODE = enum.auto()
    MARKED = enum.auto()
    WRITTEN_OUT = enum.auto()


_form = contextvars.ContextVar("form", default=_Form.MARKED)


@contextlib.contextmanager
def _in_form(form: _Form) -> Iterator[None]:
    token = _form.set(form)
    try:
        yield
    finally:
        _form.reset(token)


def as_nodes() -> contextlib.AbstractContextManager[None]:
    """Keep the integrals that are made in this context as nodes, for a model that only termlot will see."""
    return _in_form(_Form.NODE)


class _PyomoNumbers(Numbers):
    """Pyomo's expressions, whose vectors are arrays of objects, [node, 1]."""

    maths = types.SimpleNamespace(exp=np.frompyfunc(pyo.exp, 1, 1))

    def vector(self, entries: Array) -> Array:
        return entries.astype(object)[:, None]

    def total(self, weights: Array, vector: Array) -> Array:
        return objects([weighted_sum(weights.tolist(), vector[:, 0].tolist())])


def weighted_sum(weights: list[float], values: list[Expr]) -> Expr:
    """Return Σ weight · value."""
    return pyo.quicksum(weight * value for weight, value in zip(weights, values, strict=True))


def as_function(given: Any, role: str) -> Function:
    """Return a function of time, from one or from a constant. `role` names it in an error."""
    if hasattr(given, "is_expression_type") or isinstance(given, int | float):  # Pyomo's expressions can be called too
        return lambda *_: given
    if not callable(given):
        raise InputError(f"{role} must be a function of t, such as lambda t: m.D * t, not {given!r}")

    def checked(*arguments: Expr) -> Expr:
        value = given(*arguments)
        if value is None:
            raise InputError(f"{role} returns nothing; end it with 'return' and its formula")
        return value

    return checked


def symbolic(function: Function, *names: str) -> Integrand | None:
    """Return a function as a formula, or None if it needs plain numbers, as `math.exp` and `if` do."""
    if _form.get() is _Form.WRITTEN_OUT:
        return None
    try:
        with as_nodes():
            integrand = Integrand.of(function, Rewriter(), *names)
    except Exception:
        return None
    is_formula = hasattr(integrand.body, "is_expression_type") or isinstance(integrand.body, int | float | np.number)
    return integrand if is_formula else None


def formula_for(operation: Operation, functions: Sequence[Function], ends: Sequence[Expr]) -> Expr:
    """Return an operation in the form that is asked for. Without any symbol in it, that is its value."""
    node = operation.node(*ends)
    if all(map(is_number, node.args)):
        return true_value(operation, [pyo.value(argument) for argument in node.args])
    if _form.get() is _Form.NODE:
        return node
    written = written_out(operation, functions, ends, _usual_rule(operation))
    return marked(written, node)


def _usual_rule(operation: Operation) -> Rule:
    """Return the rule for what other solvers may see, and will not check. It is never the short one."""
    return Rule(max(first_rule(operation).pieces, 1))


def written_out(operation: Operation, functions: Sequence[Function], ends: Sequence[Expr], rule: Rule) -> Expr:
    """Call the user's functions at each node of a rule."""
    for_vectors = [np.frompyfunc(function, 1, 1) for function in functions]
    with _in_form(_Form.WRITTEN_OUT), np.errstate(all="ignore"):
        return write_out(operation, for_vectors, [objects([end]) for end in ends], rule, _PyomoNumbers())[0]


def unchecked(operation: Operation, functions: Sequence[Function], ends: Sequence[Expr]) -> Expr:
    """Write out an operation whose functions are no formulas. Nothing can check it later, so its rule is a fine one."""
    is_inner = _form.get() is _Form.WRITTEN_OUT
    return written_out(
        operation, functions, ends, _usual_rule(operation) if is_inner else Rule(_PIECES_WITHOUT_A_CHECK)
    )


def argument_names(function: Any, *defaults: str) -> list[str]:
    """Return the names that the user gave a function's first arguments."""
    is_plain = inspect.isfunction(function) and function.__code__.co_argcount >= len(defaults)
    return list(function.__code__.co_varnames[: len(defaults)]) if is_plain else list(defaults)


def place_of(function: Any) -> str:
    """Say where a function stands in the user's code, for a message."""
    if not inspect.isfunction(function):
        return ""
    name = "" if function.__name__ == "<lambda>" else f" of '{function.__name__}'"
    return f"{name} in line {function.__code__.co_firstlineno}"


def _is_infinite(end: Expr) -> bool:
    return isinstance(end, float) and math.isinf(end)


def integral(f: "OfTime", a: "Numeric", b: "Numeric") -> "Numeric":
    """Return ∫ f(t) dt from a to b. Calls may nest.

    termlot checks it at each answer, and refines its rule until the objective is good to 1e-7.

    Parameters
    ----------
    f : callable, float or Pyomo expression
        A function of t, or a constant. It may have a power of t − a above −½.
    a, b : float or Pyomo expression
        The ends, which may be decisions or `math.inf`.

    Returns
    -------
    float or Pyomo expression
        A number, if neither f nor an end holds a Pyomo component.

    Raises
    ------
    InputError
        If f is neither a function nor a constant, or returns nothing.

    Examples
    --------
    >>> round(integral(lambda t: t**-0.4, 0, 1), 6), round(integral(lambda t: pyo.exp(-t / 500), 0, math.inf), 6)
    (1.666667, 500.0)
    """
    function = as_function(f, "integral's f")
    if a is b or (isinstance(a, int | float) and isinstance(b, int | float) and a == b):
        return 0.0
    if (_is_infinite(a) and a > 0) or (_is_infinite(b) and b < 0):
        return -integral(f, b, a)
    integrand = symbolic(function, *argument_names(f, "t"))
    integrands = () if integrand is None else (integrand,)
    operation = Integral(integrands, f"the integral{place_of(f)}", _is_infinite(a), _is_infinite(b))
    return (formula_for if integrands else unchecked)(operation, [function], [a, b])
