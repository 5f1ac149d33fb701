"""A declared model's formulas in LaTeX, in the user's symbols. SymPy writes them; long ones are broken into lines."""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.parameters import distribute
from sympy.printing.latex import LatexPrinter

from ....formulations.layer.building import CaseModel, Declaration, build_case
from ....formulations.layer.relations import Relation
from ....solver.calculus.operations import Integral, Integrand, Node, Operation, Stock, children_of, operation_of
from ....solver.calculus.program import name_of
from ....solver.compile.kernel import LOCK
from .notation import Notation
from .typeset import with_any_letter

Formula = Any
"""A SymPy expression."""

_LINE = 50
"""About so many characters of a formula fit a line."""
_PART = 36
"""A part that cannot be broken and is longer gets a name, and a line of its own."""
_UNBROKEN_LINES = 6
_LONGEST_TITLE = 60
_SHOWN_LENGTH = 3
_SIGNS = {"<=": r"\le", "<": "<", "==": "="}
_FUNCTIONS = {
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "max": sympy.Max,
    "min": sympy.Min,
    "equal": sympy.Eq,
    "normal_cdf": sympy.Function("Phi"),
    "log10": lambda value: sympy.log(value) / sympy.log(10),
    "neg": lambda value: -value,
    "product": lambda left, right: left * right,
    "divide": lambda left, right: left / right,
    "power": lambda base, exponent: base**exponent,
    "if": lambda holds, then, otherwise: sympy.Piecewise((then, holds), (otherwise, True)),
}
_CONSTANTS = (sympy.pi, sympy.sqrt(2 * sympy.pi), 1 / sympy.sqrt(2 * sympy.pi))


def model_as_latex(declared: Declaration, shared_names: Iterable[str] = ()) -> str:
    """Return `align*` blocks for the package amsmath: the problem, each case, and what they use."""
    sizes = {name: _shown_length(declared, name) for name in declared.lengths.values()}
    sized = declared.sized(sizes) if sizes else declared
    with LOCK:
        cases = [build_case(sized, case) for case in sized.cases]
    writer = _Writer(sized, shared_names)
    with distribute(False):
        parts = [writer.problem(cases[0])]
        parts += [writer.case(declaration.name, case) for declaration, case in zip(sized.cases, cases, strict=True)]
        parts.append(writer.definitions(cases[0]))
    return with_any_letter("\n".join(filter(None, parts)) + "\n")


def _shown_length(declared: Declaration, name: str) -> int:
    """Return the length at which a model's vectors are written out."""
    low, high = (end if isinstance(end, int | float) else None for end in declared.decisions.get(name, (None, None)))
    return int(declared.parameters.get(name) or min(max(_SHOWN_LENGTH, low or 1), high or math.inf))


class _Writer:
    """Writes one model. It notes the stock curves and the normal functions that turn up, to define them last."""

    def __init__(self, declared: Declaration, shared_names: Iterable[str] = ()) -> None:
        self._declared = declared
        self._symbol = Notation(declared, shared_names)
        self._parts: dict[Formula, Formula] = {}
        self._undefined: list[Formula] = []
        self._curves: dict[tuple[Formula, ...], Formula] = {}
        self._uses_loss = False
        self._loss = self._symbol.unused(_numbered("L"))
        self._formulas: dict[int, tuple[Node, Formula]] = {}

    def problem(self, case: CaseModel) -> str:
        declared = self._declared
        goal = f"{'Maximise' if declared.maximize else 'Minimise'} ${self._symbol(declared.objective)}$"
        lengths = "".join(f", here for ${self._symbol(name)} = {size}$" for name, size in declared.sizes.items())
        lines = [self._range(case, name) for name in declared.decisions]
        rules = [each for each in case.rules + case.requirements if not each.source.startswith("the bound of")]
        lines += ["&" + self._relation(rule) for rule in rules]
        return f"{goal}{lengths}, subject to\n{_aligned(lines)}"

    def _range(self, case: CaseModel, name: str) -> str:
        low, high = (self._end(end) for end in self._declared.decisions[name])
        whole = rf", \quad {self._symbol(name)} \mbox{{ whole}}" if name in self._declared.integers else ""
        if low and high:
            return rf"&{low} \le {self._symbol(name)} \le {high}{whole}"
        relation = rf"\ge {low}" if low else rf"\le {high}" if high else r"\mbox{ free}"
        return f"&{self._symbol(name)} {relation}{whole}"

    def _end(self, end: float | str | None) -> str:
        if isinstance(end, str):
            return self._symbol(end)
        return "" if end is None or math.isinf(end) else _latex(_number(end))

    def case(self, name: str, case: CaseModel) -> str:
        relations = [self._relation(each) for each in case.conditions + case.region]
        title = self._symbol.title(name)
        if len(name + "".join(relations)) > _LONGEST_TITLE and relations:
            title += f", where\n{_aligned([f'&{each}' for each in relations])}\nThen"
        elif relations:
            title += ", where " + " and ".join(f"${each}$" for each in relations)
        objective = self._declared.objective
        lines = self._equation(self._symbol(objective), self._defined(case, objective))
        return f"{title}:\n{_aligned(lines + self._definitions_of_parts())}"

    def definitions(self, case: CaseModel) -> str:
        lines = [
            line
            for name in self._declared.outputs
            for line in self._equation(self._symbol(name), self._defined(case, name))
        ]
        for (time, outflow, until, left), level in self._curves.items():
            stock = level(time)
            lines += self._equation(f"{_latex(level)}'({_latex(time)})", -outflow.subs(_LEVEL, stock))
            lines += self._equation(_latex(level(until)), left)
        if self._uses_loss:
            lines.append(rf"{self._loss}(z) &= \varphi(z) - z \left(1 - \Phi(z)\right)")
        lines += self._definitions_of_parts()
        return f"Here\n{_aligned(lines)}" if lines else ""

    def _defined(self, case: CaseModel, name: str) -> Formula:
        return self._formula(case.model.component(name).expr)

    def _relation(self, relation: Relation) -> str:
        sides = [self._formula(side) for side in (relation.left, relation.right)]
        is_long = sum(map(_width, sides)) > _LINE
        left, right = (_latex(self._named(side) if is_long and _width(side) > _LINE / 2 else side) for side in sides)
        return f"{left} {_SIGNS[relation.sense]} {right}"

    def _equation(self, left: str, formula: Formula) -> list[str]:
        first, *rest = _lines(self._breakable(formula))
        return [f"{left} &= {first}", *(rf"&\qquad {line}" for line in rest)]

    def _breakable(self, formula: Formula) -> Formula:
        """Return a formula that `_lines` can fit to the page, with a name for each part that is too long for that."""
        if _width(formula) <= _LINE:
            return formula
        if formula.is_Add:
            return sympy.Add(*map(self._breakable, formula.args), evaluate=False)
        long_sum = _long_sum_in(formula)
        if long_sum is None:
            return self._shortened(formula, _LINE)
        factor = sympy.Mul(*(part for part in formula.args if part is not long_sum))
        terms = [self._shortened(term, _PART) for term in long_sum.args]
        return sympy.Mul(self._shortened(factor, _LINE - _PART), sympy.Add(*terms, evaluate=False))

    def _shortened(self, formula: Formula, room: float) -> Formula:
        """Name a formula's sums, products and integrals, the longest first, until it is no wider than the `room`."""
        while _width(formula) > room:
            parts = [part for part in sympy.preorder_traversal(formula) if part is not formula and _can_be_named(part)]
            longest = max(parts, key=_width, default=None)
            if longest is None or _width(longest) < room / 4:
                break
            formula = formula.xreplace({longest: self._named(longest)})
        if _width(formula) > room and formula.is_Mul and len(formula.args) > 3:  # of many short factors
            half = len(formula.args) // 2
            rest = self._named(sympy.Mul(*formula.args[half:]))
            return self._shortened(sympy.Mul(*formula.args[:half], rest), room)
        return formula

    def _named(self, part: Formula) -> Formula:
        """Return the name of a part, as a function of the variables of integration in it."""
        if part not in self._parts:
            name = self._symbol.unused(f"A_{number}" for number in itertools.count(1))
            times = sorted((each for each in part.free_symbols if isinstance(each, _Time)), key=str)
            self._parts[part] = _function(name)(*times) if times else _Name(name)
            self._undefined.append(part)
        return self._parts[part]

    def _definitions_of_parts(self) -> list[str]:
        lines = []
        while self._undefined:
            part = self._undefined.pop(0)
            lines += self._equation(_latex(self._parts[part]), part)
        return lines

    def _formula(self, node: Node) -> Formula:
        if id(node) not in self._formulas:
            self._formulas[id(node)] = (node, self._translated(node))  # holding a node keeps its id unique
        return self._formulas[id(node)][1]

    def _translated(self, node: Node) -> Formula:
        if hasattr(node, "is_component_type") and node.is_component_type():
            return _Name(self._symbol(node.name))
        name = name_of(node)
        if name == "number":
            return _number(node() if callable(node) else node)
        operation = operation_of(node)
        if operation:
            return self._operation(operation, node.args)
        operands = [self._formula(child) for child in children_of(node)]
        if name == "sum":
            terms = [term for operand in operands for term in sympy.Add.make_args(operand) if term != 0]
            return sympy.Add(*terms, evaluate=False)
        if name == "compare":
            strict = node.strict if isinstance(node.strict, tuple) else (node.strict,)
            pairs = zip(operands, operands[1:], strict, strict=False)
            return sympy.And(*(left < right if is_strict else left <= right for left, right, is_strict in pairs))
        if name == "normal_loss":
            self._uses_loss = True
            return _function(self._loss)(*operands)
        if name == "exp" and "e" in self._declared.names:
            return _function(r"\exp")(*operands)
        return operands[0] if name == "same" else (_FUNCTIONS.get(name) or getattr(sympy, name))(*operands)

    def _operation(self, operation: Operation, arguments: list[Node]) -> Formula:
        ends = [self._formula(end) for end in operation.split(arguments)[0]]
        first = operation.integrands[0]
        if isinstance(operation, Integral):
            # An inner integral may call its variable as an outer one does.
            taken = {each.name for part in first.inputs for each in self._formula(part).free_symbols}
            taken |= {each.name for end in ends for each in end.free_symbols}
            time = self._time(first.variables[0].name, taken)
            return _Integral(self._body(first, time), time, *ends)
        assert isinstance(operation, Stock)
        time = self._time("t", set())
        outflow = self._body(first, time, _LEVEL)
        if len(operation.integrands) == 2:
            outflow += self._body(operation.integrands[1], time) * _LEVEL
        key = (time, outflow, ends[1], ends[2])
        if key not in self._curves:
            self._curves[key] = _function(self._symbol.unused(_numbered("I")))
        level = self._curves[key]
        return _Integral(level(time), time, ends[0], ends[1]) if operation.held else level(ends[0])

    def _time(self, wanted: str, taken: set[str]) -> Formula:
        """Return a variable of integration that is none of the model's names, and none of the symbols `taken`."""
        names = (name for name in itertools.chain([wanted, *"usvwxyz"], _numbered("tau")) if name not in self._symbol)
        return _Time(next(each for each in map(self._symbol, names) if each not in taken))

    def _body(self, integrand: Integrand, *symbols: Formula) -> Formula:
        for variable, replacement in zip(integrand.variables, symbols, strict=False):
            self._formulas[id(variable)] = (variable, replacement)
        return self._formula(integrand.body)


def _numbered(name: str) -> Iterator[str]:
    return itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))


class _Name(sympy.Symbol):
    """A symbol whose name is its LaTeX."""

    def _latex(self, _: Any) -> str:
        return str(self.name)


class _Time(_Name):
    """A variable of integration."""


def _function(name: str) -> Formula:
    """Return a function whose name is its LaTeX."""

    def latex(call: Formula, printer: Any, exp: str | None = None) -> str:
        text = rf"{name}\left({', '.join(map(printer._print, call.args))}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    function: Formula = sympy.Function(name)
    function._latex = latex
    return function


_LEVEL = _Name("_level")


class _Integral(sympy.Function):
    """An integral that SymPy leaves as it was written. Its arguments are the integrand, the variable and the ends."""

    @property
    def free_symbols(self) -> set[Formula]:
        body, variable, low, high = self.args
        return (body.free_symbols - {variable}) | low.free_symbols | high.free_symbols

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body, variable, low, high = map(printer._print, self.args)
        if self.args[0].is_Add:
            body = rf"\left({body}\right)"
        text = rf"\int_{{{low}}}^{{{high}}} {body} \, d{variable}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def _number(value: float) -> Formula:
    """Return a number as it was probably written: whole, a simple fraction, or a multiple of π."""
    if math.isinf(value) or value == round(value):
        return sympy.Integer(round(value)) if abs(value) < 1e15 else sympy.Float(value)
    for unit, denominators in [
        (sympy.S.One, (2, 3, 4, 6, 12, 24, 365)),
        *((each, range(1, 400)) for each in _CONSTANTS),
    ]:
        fraction = Fraction(value / float(unit)).limit_denominator(400)
        if fraction.denominator in denominators and math.isclose(fraction * float(unit), value, rel_tol=1e-14):
            return sympy.Rational(fraction.numerator, fraction.denominator) * unit
    return sympy.Float(f"{value:.12g}")


class _Printer(LatexPrinter):
    """Keeps a sum in the user's order. In a product, symbols come first and integrals last."""

    def _as_ordered_terms(self, formula: Formula, order: Any = None) -> list[Formula]:
        return list(formula.args)


def _latex(formula: Formula) -> str:
    return _Printer({"ln_notation": True}).doprint(formula)


@functools.lru_cache(maxsize=4096)
def _width(formula: Formula) -> float:
    """Return about how many characters wide a formula is set."""
    numerator, denominator = sympy.fraction(formula) if formula.is_Mul else (formula, 1)
    if denominator != 1:
        return max(_width(numerator), _width(denominator)) + 1
    if formula.is_Add or formula.is_Mul:
        return sum(_width(part) + 2 * (formula.is_Add or part.is_Add) for part in formula.args)
    shown = re.sub(
        r"\\(?:left|right|frac|math\w+|mbox|text\w*|operatorname|begin|end)|\\(?=exp|ln|sin|cos|tan)",
        "",
        _latex(formula),
    )
    return len(re.sub(r"[{}_^ ]", "", re.sub(r"\\[a-zA-Z]+", "x", shown))) + 2 * len(formula.atoms(_Integral))


def _lines(formula: Formula, used: float = 0) -> list[str]:
    """Break a formula between the terms of its sums. A long sum in a product goes into brackets that span lines.

    So much of the first line is `used` already.
    """
    if used + _width(formula) <= _LINE:
        return [_latex(formula)]
    if formula.is_Add:
        lines: list[str] = []
        room = 0.0
        for place, term in enumerate(formula.args):
            is_negative = term.could_extract_minus_sign() and not term.is_Add
            first, *rest = _lines(-term if is_negative else term)
            if is_negative and (-term).is_Add:
                first, *rest = _bracketed([first, *rest])
            first = ("{}- " if is_negative else "{}+ " if place else "") + first
            if _width(term) + 2 <= room:
                lines[-1] += f" {first}"
            else:
                lines += [first, *rest]
                room = 0 if rest else _LINE - (0 if place else used)
            room -= _width(term) + 2
        return lines
    longest = _long_sum_in(formula)
    if longest is None:
        return [_latex(formula)]
    factor = sympy.Mul(*(part for part in formula.args if part is not longest))
    first, *rest = _bracketed(_lines(longest, used=_width(factor) + 3))
    before = "-" if factor == -1 else rf"\left({_latex(factor)}\right)" if factor.is_Add else _latex(factor)
    return [f"{before} {first}", *rest]


def _long_sum_in(formula: Formula) -> Formula | None:
    """Return the longest factor of a product, if that is a sum."""
    longest = max(formula.args, key=_width) if formula.is_Mul else None
    return longest if longest is not None and longest.is_Add else None


def _can_be_named(part: Formula) -> bool:
    """Say whether a part is a number in its own right. A reciprocal is not named, but what it divides by."""
    is_reciprocal = part.is_Pow and part.exp.is_negative
    return isinstance(part, sympy.Expr) and bool(part.args) and not is_reciprocal and not isinstance(part, AppliedUndef)


def _bracketed(lines: list[str]) -> list[str]:
    return ("\\Biggl[ " + "\n".join(lines) + " \\Biggr]").split("\n")


def _aligned(lines: list[str]) -> str:
    """Return lines as one block. A page may end within a long one."""
    end_of_line = " \\displaybreak[0] \\\\\n" if len(lines) > _UNBROKEN_LINES else " \\\\\n"
    return "\\begin{align*}\n" + end_of_line.join(lines) + "\n\\end{align*}"
