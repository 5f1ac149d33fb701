"""Integrals and stock curves, kept as what they are. In a model each is one node, whose arguments are its inputs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.numeric_expr import (
    Expr_ifExpression,
    ExternalFunctionExpression,
    NPV_ExternalFunctionExpression,
    NPV_ProductExpression,
    ProductExpression,
)
from pyomo.core.expr.numvalue import NumericConstant

Node = Any
"""A Pyomo expression, one of its leaves, or a plain number."""


def children_of(node: Node) -> Sequence[Node]:
    """Return a node's arguments. That of a written-out operation is the operation itself."""
    if not (hasattr(node, "is_expression_type") and node.is_expression_type()):
        return ()
    exact = exact_form(node)
    return node.args if exact is None else (exact,)


def children_first(roots: Sequence[Node], known: Sequence[Node] = ()) -> Iterator[Node]:
    """Yield each node once, after its arguments, but none that is `known`. Expressions may be very deep."""
    done = {id(node) for node in known}
    pending = list(reversed(roots))
    while pending:
        node = pending[-1]
        if id(node) in done:
            pending.pop()
            continue
        waiting = [child for child in children_of(node) if id(child) not in done]
        if waiting:
            pending.extend(reversed(waiting))
        else:
            done.add(id(node))
            yield node


def is_number(node: Node) -> bool:
    """Say whether a node is a plain number or a Pyomo constant."""
    return not hasattr(node, "is_expression_type") or (not node.is_expression_type() and node.is_constant())


class Seam(Expr_ifExpression):
    """A choice between two formulas for one smooth function: a series where that holds, and else the user's own."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Integrand:
    """A function of some `variables`, such as time: its `body`, and the same `rewritten` to keep its digits.

    Its `inputs` are the parts of either that the variables do not move.
    """

    variables: tuple[Node, ...]
    body: Node
    rewritten: Node
    inputs: tuple[Node, ...]

    @classmethod
    def of(cls, function: Callable[..., Node], rewrite: Callable[[Node], Node], *names: str) -> "Integrand":
        """Call a function once, with a symbol of each name."""
        variables = tuple(pyo.Param(mutable=True, within=pyo.Any, name=name) for name in names)
        for variable in variables:
            variable.construct()
        body = function(*variables)
        bodies = [body, rewrite(body)]
        moving = {id(variable) for variable in variables}
        inputs: dict[int, Node] = {}
        for node in [*children_first(bodies), None]:
            children = bodies if node is None else children_of(node)
            if node is None or any(id(child) in moving for child in children):
                moving.add(id(node))
                inputs |= {id(child): child for child in children if id(child) not in moving and not is_number(child)}
        return cls(variables, body, bodies[1], tuple(inputs.values()))


@dataclass(frozen=True, eq=False)
class Operation:
    """The base of what a node may stand for. Its arguments are its ends, and then the inputs of each integrand."""

    integrands: tuple[Integrand, ...]
    name: str
    """How a message calls it."""

    def node(self, *ends: Node) -> Node:
        arguments = (*ends, *(each for integrand in self.integrands for each in integrand.inputs))
        may_move = any(not is_number(each) and each.is_potentially_variable() for each in arguments)
        return (ExternalFunctionExpression if may_move else NPV_ExternalFunctionExpression)(arguments, self)

    def split(self, arguments: Sequence[Any]) -> tuple[list[Any], list[list[Any]]]:
        """Sort the values of a node's arguments into the ends, and each integrand's inputs."""
        values = iter(arguments)
        end_count = len(arguments) - sum(len(integrand.inputs) for integrand in self.integrands)
        ends = [next(values) for _ in range(end_count)]
        return ends, [[next(values) for _ in integrand.inputs] for integrand in self.integrands]

    def getname(self, *_: Any, **__: Any) -> str:
        """Return the name under which Pyomo prints the node."""
        return type(self).__name__.lower()

    def evaluate(self, values: Sequence[float]) -> float:
        """Return the node's value, when Pyomo itself evaluates it."""
        return EVALUATORS[0](self, values)


EVALUATORS: list[Callable[[Operation, Sequence[float]], float]] = []
"""`evaluation` enters its function here, since it builds on this module."""


@dataclass(frozen=True, eq=False)
class Integral(Operation):
    """∫ f(t) dt between its two ends, of which either may be known to be infinite."""

    open_below: bool = False
    open_above: bool = False

    @property
    def is_infinite(self) -> bool:
        return self.open_below or self.open_above


@dataclass(frozen=True, eq=False)
class Stock(Operation):
    """The stock at a time, or ∫ I dt from then on if it is to be `held`. Its ends are that time, T and I(T).

    With two integrands f and g, I′ = −f(t) − g(t) I. With one, I′ = −f(t, I).
    """

    held: bool = False
    stays_positive: bool = False
    """Whether the outflow has no value below 0, as with a power of the stock."""


def operation_of(node: Node) -> Operation | None:
    """Return the operation that a node stands for, if any."""
    if isinstance(node, ExternalFunctionExpression) and isinstance(node._fcn, Operation):
        return node._fcn
    return None


class _Mark(NumericConstant):
    """The factor 1, which remembers that the formula beside it was `written` out for an `exact` node."""

    __slots__ = ("exact", "written")

    def __init__(self, written: Node, exact: Node) -> None:
        super().__init__(1.0)
        self.written = written
        self.exact = exact


def marked(written: Node, exact: Node) -> Node:
    """Return a plain formula that any solver can take, and in which termlot still finds the operation."""
    product = ProductExpression if exact.is_potentially_variable() else NPV_ProductExpression
    return product((_Mark(written, exact), written))


def exact_form(node: Node) -> Node | None:
    """Return the node that a marked formula stands for, unless that formula was changed since."""
    if not isinstance(node, ProductExpression):
        return None
    mark, written = node.args
    return mark.exact if isinstance(mark, _Mark) and mark.written is written else None
