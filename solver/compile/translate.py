"""Walk Pyomo expressions into CasADi, which supplies their exact derivatives."""

import functools
import math
from dataclasses import dataclass, field
from typing import Any

import casadi
from pyomo.common.numeric_types import native_types
from pyomo.core import ConcreteModel, Param
from pyomo.core import expr as nodes
from pyomo.core.expr import numeric_expr

from ...errors import InputError
from ...subroutines import Result, Subroutine, result_of
from .components import refusal
from .kernel import stack

_OPERATIONS = [
    (nodes.SumExpression, casadi.OP_ADD),
    (nodes.ProductExpression, casadi.OP_MUL),
    (nodes.DivisionExpression, casadi.OP_DIV),
    (nodes.PowExpression, casadi.OP_POW),
    (numeric_expr.MaxExpression, casadi.OP_FMAX),
    (numeric_expr.MinExpression, casadi.OP_FMIN),
]
_CIRCULAR = [arc + name + hyperbolic for arc in ("", "a") for name in ("sin", "cos", "tan") for hyperbolic in ("", "h")]
_FUNCTIONS = {name: getattr(casadi, f"OP_{name.upper()}") for name in ("exp", "log", "sqrt", *_CIRCULAR)}
_FUNCTIONS |= {"abs": casadi.OP_FABS, "neg": casadi.OP_NEG}
_STEPS = {"floor": casadi.floor, "ceil": casadi.ceil}


@functools.cache
def _operation(kind: type) -> int | None:
    return next((operation for base, operation in _OPERATIONS if issubclass(kind, base)), None)


@dataclass(frozen=True)
class Variant:
    """A subroutine with some of its parameters given as `numbers`. The others are None."""

    subroutine: Subroutine
    numbers: tuple[float | None, ...]


@dataclass
class Call:
    """One use of a subroutine, with a symbol for each result that is used, by its place."""

    variant: Variant
    reach: casadi.SX
    moving: casadi.SX
    parameters: list[casadi.SX]
    results: dict[int, casadi.SX] = field(default_factory=dict)


@functools.cache
def translated(variant: Variant) -> tuple[casadi.SX, casadi.SX, list[casadi.SX]]:
    """The symbols of its moving argument and of its parameters, and each version's results in them."""
    m, walk = ConcreteModel(), Translator()
    m.given = Param(range(1 + len(variant.numbers)), mutable=True, initialize=1)
    arguments = [m.given[i] if number is None else number for i, number in enumerate((None, *variant.numbers))]
    moving, *parameters = (walk(each) for each in arguments if type(each) not in native_types)
    versions = [stack([walk(each) for each in formula(*arguments)]) for formula in variant.subroutine.versions.values()]
    return moving, stack(parameters), versions


@functools.cache
def _in_full(variant: Variant) -> casadi.Function:
    moving, parameters, versions = translated(variant)
    return casadi.Function("subroutine", [moving, parameters], [versions[-1]])


class Translator:
    """Translates the expressions of one model; free variables and mutable parameters become symbols.

    So do the results of subroutines, if it is to `keep_calls`; otherwise they are written out.
    """

    def __init__(self, keep_calls: bool = False) -> None:
        self.keep_calls = keep_calls
        self.calls: dict[Any, Call] = {}
        self.variables: list[tuple[Any, casadi.SX]] = []
        self.parameters: list[tuple[Any, casadi.SX]] = []
        # By identity, since Pyomo's own walkers expand shared nodes into trees. Holding the node keeps its id unique.
        self._done: dict[int, tuple[Any, casadi.SX]] = {}
        self._made: dict[Any, casadi.SX] = {}

    def __call__(self, root: Any) -> casadi.SX:
        done = self._done
        pending = [root]
        while pending:
            node = pending[-1]
            if id(node) in done:
                pending.pop()
            elif type(node) in native_types or not hasattr(node, "is_expression_type"):
                done[id(node)] = (node, self._number(node))
            elif not node.is_expression_type():
                done[id(node)] = (node, self._leaf(node))
            elif waiting := [child for child in node.args if id(child) not in done]:
                pending.extend(reversed(waiting))
            else:
                done[id(node)] = (node, self._combine(node, [done[id(child)][1] for child in node.args]))
        return done[id(root)][1]

    def named(self, component: Any, expression: Any = None) -> casadi.SX:
        """A component's expression. What cannot be translated is refused under its name."""
        try:
            return self(component.expr if expression is None else expression)
        except InputError as error:
            raise refusal(component, str(error)) from None

    def ends(self, lower: Any, upper: Any) -> list[casadi.SX]:
        return [self(-math.inf if lower is None else lower), self(math.inf if upper is None else upper)]

    def bounded(self, constraint: Any) -> tuple[casadi.SX, list[casadi.SX]]:
        """A constraint's body, and its two ends."""
        try:
            lower, body, upper = constraint.to_bounded_expression()
        except ValueError:
            raise refusal(constraint, "an end of its range is a variable; write it as two constraints") from None
        return self.named(constraint, body), self.ends(lower, upper)

    def _number(self, value: Any) -> casadi.SX:
        if (key := float(value)) not in self._made:
            self._made[key] = casadi.SX(key)
        return self._made[key]

    def _apply(self, operation: int, *operands: casadi.SX) -> casadi.SX:
        """Each distinct operation is made once. CasADi's operators would take ten times as long as these calls."""
        if (key := (operation, *map(id, operands))) not in self._made:
            self._made[key] = (casadi.SX.binary if len(operands) == 2 else casadi.SX.unary)(operation, *operands)
        return self._made[key]

    def _leaf(self, node: Any) -> casadi.SX:
        if node.is_logical_type():
            raise InputError(f"'{node.name}' is a truth value, not a number; use a binary variable")
        if node.is_constant():
            return self._number(node())
        symbol = casadi.SX.sym("s")
        free = node.is_variable_type() and not node.fixed
        (self.variables if free else self.parameters).append((node, symbol))
        return symbol

    def _combine(self, node: Any, children: list[casadi.SX]) -> casadi.SX:
        if (operation := _operation(node.__class__)) is not None:
            return functools.reduce(functools.partial(self._apply, operation), children or [self._number(0)])
        if result := result_of(node):
            return self._result(result, node, children)
        if node.is_named_expression_type():
            return children[0]
        if node.is_logical_type():
            return self._step(node, children)
        if node.getname() == "log10":
            return self._apply(casadi.OP_DIV, self._apply(casadi.OP_LOG, *children), self._number(casadi.log(10)))
        if node.getname() in _FUNCTIONS:
            return self._apply(_FUNCTIONS[node.getname()], *children)
        return self._step(node, children)

    def _result(self, result: Result, node: Any, children: list[casadi.SX]) -> casadi.SX:
        reach, moving, *others = children
        numbers = tuple(each if type(each) in native_types else None for each in node.args[2:])
        variant = Variant(result.subroutine, numbers)
        parameters = [each for each, number in zip(others, numbers, strict=True) if number is None]
        key = (variant, *map(id, children))
        if not self.keep_calls:
            if key not in self._made:
                self._made[key] = casadi.vertsplit(_in_full(variant)(moving, stack(parameters)))
            return self._made[key][result.place]
        results = self.calls.setdefault(key, Call(variant, reach, moving, parameters)).results
        return results.setdefault(result.place, casadi.SX.sym("y"))

    def _step(self, node: Any, children: list[casadi.SX]) -> casadi.SX:
        """What jumps is honoured where only parameters move it."""
        if isinstance(node, nodes.InequalityExpression):
            return children[0] < children[1] if node.strict else children[0] <= children[1]
        if isinstance(node, nodes.EqualityExpression):
            return casadi.eq(*children)
        if isinstance(node, nodes.RangedExpression):
            pairs = zip(children, children[1:], node.strict, strict=False)
            return casadi.logic_and(*(low < high if strict else low <= high for low, high, strict in pairs))
        name = type(node).__name__ if node.is_logical_type() else node.getname()
        step = casadi.if_else if isinstance(node, nodes.Expr_ifExpression) else _STEPS.get(name)
        if step is None:
            raise InputError(f"Ipopt needs smooth expressions, and '{name}' is not one")
        if moved := [variable.name for variable, symbol in self.variables if casadi.depends_on(children[0], symbol)]:
            raise InputError(
                f"Ipopt needs smooth expressions, and '{name}' of the variable {moved[0]} is not one; "
                "write its branches as cases or as a Disjunction, or use a whole-number variable"
            )
        return step(*children)
