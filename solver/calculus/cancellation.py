"""Rewrite quotients that lose their digits as a divisor nears 0, such as (e^θT − 1 − θT) / θ². Start at `Rewriter`.

For a divisor d, any formula g is g₀ + d·Δg, where g₀ is its value at d = 0. The divided difference Δg follows from
rules like those for a derivative, and these subtract nothing (Reps and Rall, "Computational divided differencing and
divided-difference arithmetics", 2003). So where g₀ is 0, g / d is Δg. Exponentials, logarithms and powers go
by their series.

A series is short only near 0. A `Seam` takes it there, and the user's own formula further out.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .operations import Node
from .terms import Algebra, Term, fold, is_nothing, terms_in

_NEAR = 0.125
"""The size of argument up to which a series stands in. Beyond it, a third-order rest loses less than four digits."""
_SERIES_TERMS = {"exp": 14, "log": 22}
"""There they leave an error of 1e-16, even after four differences."""
_HIGHEST_ORDER = 8
_MOST_WORK = 300_000
"""Divisors times terms. What lies beyond stays as it is written, and is left to the checks with many digits."""


class Rewriter:
    """Gives expressions that equal the given ones, and keep their digits. One serves all expressions of a model."""

    def __init__(self) -> None:
        self._algebra = Algebra()
        self._rewritten: dict[Term, Term] = {}

    def __call__(self, expression: Node) -> Node:
        written = self._algebra.read(expression)
        if written not in self._rewritten:
            self._rewritten[written] = self._rewrite(written)
        term = self._rewritten[written]
        return expression if term is written else self._algebra.write(term)

    def _rewrite(self, term: Term) -> Term:
        algebra = self._algebra
        terms = list(terms_in(term))
        covered: dict[Term, float] = {}
        for divisor in _divisors(terms)[: _MOST_WORK // len(terms)]:
            rewritten = _Expansion(algebra, divisor, covered).rewrite(term)
            if rewritten is term and divisor.name == "sum":  # as in (e^θT − e^rT) / (θ − r)
                rewritten = _Expansion(algebra, divisor, covered, by_a_part=True).rewrite(term)
            term = rewritten
        return term


def _factors(term: Term) -> Iterator[Term]:
    """Yield the factors above and below the line, and those of x in factors such as ln(1 + x) and 1 − eˣ."""
    pending = [term]
    seen = set()
    while pending:
        term = pending.pop()
        if term in seen or term.name == "number":
            continue
        seen.add(term)
        if term.name in ("product", "divide"):
            base = term.parts[0]
            if base is term.parts[1] and base.name in ("product", "divide"):
                yield base  # whole, or θ₀ e^−ξ would leave e^−2ξ above and below the line, to underflow
            pending += term.parts
            continue
        yield term
        if term.name == "log" and term.parts[0].name == "sum":
            pending += term.parts[0].parts
        elif term.name == "sum":
            pending += [each.parts[0] for each in terms_in(term) if each.name == "exp"]


def _divisors(terms: list[Term]) -> list[Term]:
    """List the factors of what the terms divide by. Decisions come last, since a rate is likelier to be 0."""
    factors = dict.fromkeys(each for term in terms if term.name == "divide" for each in _factors(term.parts[1]))
    return sorted((each for each in factors if not _stays_above_zero(each)), key=_is_decision)


def _stays_above_zero(term: Term) -> bool:
    """Say whether a term adds only to a number, as each nβ + 1 of a Weibull series does.

    It is 0 only for a symbol below 0. That is rare, and is left to the checks with many digits.
    """
    if term.name != "sum" or all(part.name != "number" for part in term.parts):
        return False
    return all(
        each.sample >= 0 if each.name == "number" else each.name in ("leaf", "sum", "product")
        for each in terms_in(term)
    )


def _is_decision(term: Term) -> bool:
    return term.name == "leaf" and term.node.is_variable_type()


class _Regular(NamedTuple):
    """A term as `top` / d^`order`, where the top has a value at d = 0.

    That holds where its series' `arguments` are small, and some terms are `positive`. It `cancels` if one of its
    sums is 0 at d = 0, and `gains` if a power of d was divided out of it in this last step.
    """

    top: Term
    order: int = 0
    arguments: tuple[Term, ...] = ()
    positive: tuple[Term, ...] = ()
    cancels: bool = False
    gains: bool = False


class _Expansion:
    """The rewriting for one divisor d. Where d is a sum and goes `by_a_part`, its first part is d less the others.

    `covered` has the far formulas of the seams so far, each with a sample of its condition.
    A function that has no rule here is taken as a constant, with its true value. The identities still hold.
    """

    def __init__(self, algebra: Algebra, divisor: Term, covered: dict[Term, float], by_a_part: bool = False) -> None:
        self.algebra = algebra
        self._covered = covered
        self.divisor = divisor
        self._at_zero = {divisor: algebra.zero}
        self._differences = {divisor: algebra.one}
        if by_a_part:
            part, *others = sorted(divisor.parts, key=lambda part: part.name == "number")
            factor = algebra.one
            if part.name == "product" and part.parts[0].name == "number":
                factor, part = part.parts
            self._at_zero[part] = algebra.over(algebra.minus(algebra.add(*others)), factor)
            self._differences[part] = algebra.over(algebra.one, factor)
        self._regular = {term: _Regular(term) for term in self._at_zero}

    def rewrite(self, root: Term) -> Term:
        return fold(root, self._rewritten, {term: term for term in self._regular})

    def _rewritten(self, term: Term, parts: list[Term]) -> Term:
        """Return a term with its rewritten parts, and within a seam if it cancels against the divisor."""
        is_same = all(new is old for new, old in zip(parts, term.parts, strict=True))
        rewritten = term if is_same else self.algebra.make(term.name, *parts, like=term.like)
        regular = [self._regular.get(part) for part in term.parts]
        if not any(regular):
            return rewritten
        of_parts = [each or _Regular(part) for each, part in zip(regular, parts, strict=True)]
        found = self._regular[term] = self._regular_of(term, of_parts) or _Regular(rewritten)
        if not (found.gains and found.cancels):
            return rewritten
        is_covered = self._is_covered(term, found)
        self._covered[rewritten] = self._size(found).sample
        return rewritten if is_covered else self._seam(found, rewritten)

    def _size(self, regular: _Regular) -> Term:
        return self.algebra.add(*(self.algebra.times(each, each) for each in regular.arguments))

    def _is_covered(self, far: Term, regular: _Regular) -> bool:
        """Say whether another divisor has given a formula the same seam, as θ and T do for θT."""
        return math.isclose(self._covered.get(far, math.nan), self._size(regular).sample)

    def _seam(self, regular: _Regular, far: Term) -> Term:
        """Choose the regular form where its arguments are small."""
        algebra = self.algebra
        near = algebra.over(regular.top, self._power(regular.order))
        conditions = [algebra.make("less", self._size(regular), algebra.number(_NEAR**2))] if regular.arguments else []
        conditions += [algebra.make("less", algebra.zero, each) for each in regular.positive]
        if _is_decision(self.divisor):
            # A cycle of no length stays undefined, or it could be called the best.
            conditions.append(algebra.make("less", algebra.zero, algebra.times(self.divisor, self.divisor)))
        return algebra.make("seam", algebra.times(*conditions), near, far) if conditions else near

    def _power(self, count: int) -> Term:
        return self.algebra.times(*[self.divisor] * count)

    # A term as a top over a power of the divisor

    def _regular_of(self, term: Term, parts: list[_Regular]) -> _Regular | None:
        if term.name == "seam":
            far = parts[-1]
            return far._replace(gains=False, cancels=far.cancels and not self._is_covered(term.parts[-1], far))
        if term.name == "sum":
            return self._sum(parts)
        if term.name == "product":
            return self._product(*parts)
        if term.name == "divide":
            return self._quotient(*parts)
        if parts[0].order:
            return None
        if term.name == "exp":
            return self._exp(*parts)
        if term.name not in ("log", "power") or self.at_zero(parts[0].top) is self.algebra.zero:
            return None
        logarithm = self._log(parts[0])
        if term.name == "log":
            return logarithm
        exponent = self._product(parts[1], logarithm)
        return None if exponent.order else self._exp(exponent)._replace(gains=exponent.gains)

    def _reduced(self, top: Term, order: int, parts: list[_Regular], cancels: bool = False) -> _Regular:
        """Divide out of a top all the powers of d that it has, and join the parts' conditions."""
        first_order = order
        while 0 < order <= _HIGHEST_ORDER and self.at_zero(top) is self.algebra.zero:
            top = self.difference(top)
            order -= 1
        return _Regular(
            top=self.algebra.times(top, self._power(-order)),
            order=max(order, 0),
            arguments=tuple(dict.fromkeys(each for part in parts for each in part.arguments)),
            positive=tuple(dict.fromkeys(each for part in parts for each in part.positive)),
            cancels=cancels or any(part.cancels for part in parts),
            gains=order < first_order,
        )

    def _sum(self, parts: list[_Regular]) -> _Regular:
        algebra = self.algebra
        order = max(part.order for part in parts)
        tops = [algebra.times(part.top, self._power(order - part.order)) for part in parts]
        return self._reduced(algebra.add(*tops), order, parts, self._cancel(tops))

    def _cancel(self, terms: list[Term]) -> bool:
        """Say whether the lowest powers of d in some terms add up to 0."""
        for _ in range(_HIGHEST_ORDER):
            if any(self.at_zero(term) is not self.algebra.zero for term in terms):
                return self.at_zero(self.algebra.add(*terms)) is self.algebra.zero
            terms = list(map(self.difference, terms))
        return False

    def _product(self, left: _Regular, right: _Regular) -> _Regular:
        return self._reduced(self.algebra.times(left.top, right.top), left.order + right.order, [left, right])

    def _quotient(self, above: _Regular, below: _Regular) -> _Regular | None:
        algebra = self.algebra
        bottom = below.top
        for zeros in range(_HIGHEST_ORDER):
            if self.at_zero(bottom) is not algebra.zero:
                steady = _Regular(bottom, arguments=self._growth(bottom))
                order = above.order - below.order + zeros
                regular = self._reduced(algebra.over(above.top, bottom), order, [above, below, steady])
                return regular._replace(gains=regular.gains or (zeros > 0 and below.cancels))
            bottom = self.difference(bottom)
        return None

    def _growth(self, term: Term) -> tuple[Term, ...]:
        """Return (g − g₀) / g₀, unless that is 0."""
        algebra = self.algebra
        growth = algebra.over(algebra.times(self.divisor, self.difference(term)), self.at_zero(term))
        return () if growth is algebra.zero else (growth,)

    def _exp(self, exponent: _Regular) -> _Regular:
        """e^u = e^u₀ · e^x, with x = d·Δu."""
        algebra = self.algebra
        start = self.at_zero(exponent.top)
        x = algebra.times(self.divisor, self.difference(exponent.top))
        factor = algebra.one if start is algebra.zero else algebra.make("exp", start)
        series = _Regular(x, arguments=(x,), cancels=exponent.cancels)
        return self._reduced(algebra.times(factor, self._series("exp", x)), 0, [exponent, series])

    def _log(self, argument: _Regular) -> _Regular:
        """ln u = ln u₀ + ln(1 + x), with x = d·Δu / u₀. Rounding 1 + x loses digits too, so it counts as cancelling."""
        algebra = self.algebra
        start = self.at_zero(argument.top)
        growth = self._growth(argument.top)
        is_one = is_nothing(algebra.add(start, algebra.minus(algebra.one)))
        first = algebra.zero if is_one else algebra.make("log", start)
        top = algebra.add(first, *(self._series("log", x) for x in growth))
        series = _Regular(top, arguments=growth, positive=() if is_one else (start,), cancels=is_one)
        return self._reduced(top, 0, [argument, series])

    def _series(self, function: str, x: Term) -> Term:
        """Return eˣ or ln(1 + x) by Horner's rule."""
        algebra = self.algebra
        rest = algebra.zero
        for power in reversed(range(_SERIES_TERMS[function])):
            rest = algebra.add(algebra.number(_coefficient(function, power)), algebra.times(x, rest))
        return rest

    # The value at d = 0, and the divided difference

    def at_zero(self, term: Term) -> Term:
        """Return g₀."""
        return fold(term, self._at_zero_of, self._at_zero)

    def _at_zero_of(self, term: Term, parts: list[Term]) -> Term:
        algebra = self.algebra
        if term.name == "sum":
            value = algebra.add(*parts)
            return algebra.zero if is_nothing(value) else value
        if term.name == "product":
            return algebra.times(*parts)
        return algebra.over(*parts) if term.name == "divide" else term

    def difference(self, term: Term) -> Term:
        """Return Δg = (g − g₀) / d."""
        return fold(term, self._difference_of, self._differences)

    def _difference_of(self, term: Term, differences: list[Term]) -> Term:
        algebra = self.algebra
        if term.name == "sum":
            return algebra.add(*differences)
        if term.name not in ("product", "divide"):
            return algebra.zero
        (left, right), (of_left, of_right) = term.parts, differences
        if term.name == "product":
            return algebra.add(algebra.times(of_left, right), algebra.times(self.at_zero(left), of_right))
        return algebra.over(algebra.add(of_left, algebra.minus(algebra.times(self.at_zero(term), of_right))), right)


def _coefficient(function: str, power: int) -> float:
    if function == "exp":
        return 1 / math.factorial(power)
    return (-1) ** (power + 1) / power if power else 0.0
