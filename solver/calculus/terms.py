"""Pyomo expressions as a small algebra, in which equal formulas are one `Term`, and what cancels to 0 is 0.

Cancellation is seen in a *sample*: each term's value where the variables and parameters have arbitrary values. A
function whose samples could agree by more than chance, as those of max(a, b) or √a² do with a, is sampled as one more
variable.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import pyomo.core as pyo
from pyomo.core import expr as nodes

from .operations import Node, Seam, children_first, children_of, exact_form, is_number
from .program import EPSILON, name_of

T = TypeVar("T")

_LARGEST_COUNT = 8
"""Whole powers up to this one are products."""
_SWALLOWED = 1e-9
"""A sum's sample says nothing of a part that is below this share of it."""
_PYOMO: dict[str, Callable[..., Node]] = {
    "sum": lambda *terms: nodes.SumExpression(list(terms)),
    "product": lambda *factors: nodes.ProductExpression(factors),
    "divide": lambda *sides: nodes.DivisionExpression(sides),
    "less": lambda *sides: nodes.InequalityExpression(sides, strict=True),
    "seam": lambda *parts: Seam(parts),
    "exp": pyo.exp,
    "log": pyo.log,
}


@dataclass(eq=False)
class Term:
    """A function by its `name`, of some `parts`. Its `sample` is right to within its `error`.

    `node` is the Pyomo expression, which a new term gets when it is first needed. A term of the name "other" is a
    function that this algebra does not know: it is `like` that node, with its own parts.
    """

    name: str
    parts: tuple["Term", ...]
    sample: float
    error: float = 0.0
    node: Node = None
    like: Node = None


def fold(root: Term, rule: Callable[[Term, list[T]], T], results: dict[Term, T]) -> T:
    """Apply a rule to each term and its parts' results, parts first, and keep the `results`. Terms may be very deep."""
    pending = [] if root in results else [root]
    while pending:
        term = pending[-1]
        waiting = [] if term in results else [part for part in term.parts if part not in results]
        if waiting:
            pending += waiting
            continue
        pending.pop()
        if term not in results:
            results[term] = rule(term, [results[part] for part in term.parts])
    return results[root]


def terms_in(*roots: Term) -> Iterator[Term]:
    """Yield each term once, after its parts."""
    seen: dict[Term, None] = {}
    for root in roots:
        fold(root, lambda *_: None, seen)
    return iter(seen)


class Algebra:
    """Makes terms: from Pyomo's expressions, and from each other."""

    def __init__(self) -> None:
        self._terms: dict[tuple[Any, ...], Term] = {}
        self._samples: dict[tuple[Any, ...], float] = {}
        self._random = random.Random(0)
        self._read: dict[int, tuple[Node, Term]] = {}  # holding a node keeps its id unique
        self._written: dict[Term, Node] = {}
        self.zero = self.number(0)
        self.one = self.number(1)

    def number(self, value: float) -> Term:
        value = float(value)
        return self._terms.setdefault(("number", value), Term("number", (), value, EPSILON * abs(value), value))

    def add(self, *terms: Term) -> Term:
        terms = tuple(term for term in terms if term is not self.zero)
        if len(terms) < 2:
            return terms[0] if terms else self.zero
        return self.make("sum", *terms)

    def minus(self, term: Term) -> Term:
        return self.times(self.number(-1), term)

    def times(self, *factors: Term) -> Term:
        product = self.one
        for factor in factors:
            if self.zero in (product, factor):
                product = self.zero
            elif self.one in (product, factor):
                product = factor if product is self.one else product
            else:
                product = self.make("product", product, factor)
        return product

    def over(self, top: Term, bottom: Term) -> Term:
        return top if top is self.zero or bottom is self.one else self.make("divide", top, bottom)

    def make(self, name: str, *parts: Term, like: Node = None) -> Term:
        """Return the one term that applies a function to these parts."""
        key = (name, _function_key(like), *(sorted(parts, key=id) if name in ("sum", "product") else parts))
        if key not in self._terms:
            sample, error = _sample_of(name, parts)
            if name == "power":
                same = self.make("exp", self.times(parts[1], self.make("log", parts[0])))
                sample, error = same.sample, same.error
            if not math.isfinite(sample + error):
                arguments = (f"{part.sample:.10g}" for part in parts)
                sample, error = self._samples.setdefault((*key[:2], *arguments), self._arbitrary()), EPSILON
            self._terms[key] = Term(name, parts, sample, error, like=like)
        return self._terms[key]

    def _arbitrary(self) -> float:
        return self._random.uniform(0.5, 1.5)

    def read(self, expression: Node) -> Term:
        for node in children_first([expression]):
            if id(node) not in self._read:
                term = self._term_of(node, [self._read[id(child)][1] for child in children_of(node)])
                self._read[id(node)] = (node, term)
                if term.node is None and not node.is_named_expression_type() and exact_form(node) is None:
                    term.node = node
        return self._read[id(expression)][1]

    def _term_of(self, node: Node, parts: list[Term]) -> Term:
        if is_number(node):
            return self.number(pyo.value(node))
        if not node.is_expression_type():
            return Term("leaf", (), self._arbitrary())
        name = name_of(node)
        if name in ("same", "seam"):
            return parts[-1]
        if name == "neg":
            return self.minus(*parts)
        if name == "sqrt":
            return self.make("power", *parts, self.number(0.5), like=nodes.PowExpression((0, 0)))
        if name == "power" and _is_small_count(parts[1]):
            power = self.times(*[parts[0]] * abs(int(parts[1].sample)))
            return power if parts[1].sample > 0 else self.over(self.one, power)
        if name in _PYOMO and parts:
            return self.make(name, *parts)
        return self.make(name if name == "power" else "other", *parts, like=node)

    def write(self, term: Term) -> Node:
        """Return a term as a Pyomo expression. What has not changed is the user's own."""
        return fold(term, _node_of, self._written)


def _node_of(term: Term, parts: list[Node]) -> Node:
    if term.node is not None:
        return term.node
    if term.like is not None:
        return term.like.create_node_with_local_data(tuple(parts))
    return _PYOMO[term.name](*parts)


def _is_small_count(exponent: Term) -> bool:
    return exponent.name == "number" and 0 < abs(exponent.sample) <= _LARGEST_COUNT and exponent.sample % 1 == 0


def _function_key(node: Node) -> Any:
    """Return what tells one function from another: for an integral, that is itself."""
    if node is None:
        return None
    return getattr(node, "_fcn", None), getattr(node, "strict", None), name_of(node)


def _sample_of(name: str, parts: Sequence[Term]) -> tuple[float, float]:
    """Return a function's value at its parts' samples, and a bound on its error; or NaN if it is not to be trusted."""
    if name == "sum":
        sizes = [abs(part.sample) for part in parts if not is_nothing(part)]
        if sizes and min(sizes) < _SWALLOWED * max(sizes):
            return math.nan, 0.0
        return math.fsum(part.sample for part in parts), sum(part.error for part in parts) + EPSILON * sum(sizes)
    if name == "product" and any(map(is_nothing, parts)):
        return 0.0, 0.0
    if name not in ("product", "divide", "exp") or any(map(is_nothing, parts)):
        return math.nan, 0.0
    first, last = parts[0], parts[-1]
    shares = sum(part.error / abs(part.sample) for part in parts)
    if name == "exp":
        value, share = (math.exp(first.sample), first.error) if abs(first.sample) < 100 else (math.nan, 0.0)
    else:
        value, share = first.sample * last.sample if name == "product" else first.sample / last.sample, shares
    return (value, abs(value) * (share + EPSILON)) if value and share < _SWALLOWED else (math.nan, 0.0)


def is_nothing(term: Term) -> bool:
    """Say whether a term is 0 for all values of its variables and parameters."""
    return abs(term.sample) <= 4 * term.error
