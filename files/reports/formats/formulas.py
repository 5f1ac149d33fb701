"""A declared model's formulas in LaTeX, in the user's symbols. SymPy writes them; long ones are broken into lines."""

import math
import re
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.parameters import distribute
from sympy.printing.latex import LatexPrinter

from ....formulations.layer.building import CaseModel, Declaration, build_case
from ....formulations.layer.relations import Relation
from ....solver.calculus.operations import Integral, Integrand, Node, Operation, Stock, children_of, operation_of
from ....solver.calculus.program import name_of
from ....solver.compile.kernel import LOCK
from .symbols import symbol
from .typeset import latex_text, with_any_letter

Formula = Any
"""A SymPy expression."""

_LINE = 50
"""About so many characters of a formula fit a line."""
_SHOWN_LENGTH = 3
_SIGNS = {"<=": r"\le", "<": "<", "==": "="}
_FUNCTIONS = {
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "max": sympy.Max,
    "min": sympy.Min,
    "equal": sympy.Eq,
    "normal_cdf": sympy.Function("Phi"),
    "normal_loss": sympy.Function("L"),
    "log10": lambda value: sympy.log(value) / sympy.log(10),
    "neg": lambda value: -value,
    "product": lambda left, right: left * right,
    "divide": lambda left, right: left / right,
    "power": lambda base, exponent: base**exponent,
    "if": lambda holds, then, otherwise: sympy.Piecewise((then, holds), (otherwise, True)),
}
_CONSTANTS = (sympy.pi, sympy.sqrt(2 * sympy.pi), 1 / sympy.sqrt(2 * sympy.pi))


def model_as_latex(declared: Declaration) -> str:
    """Return `align*` blocks for the package amsmath: the problem, each case, and what they use."""
    sizes = {name: _shown_length(declared, name) for name in declared.lengths.values()}
    sized = declared.sized(sizes) if sizes else declared
    with LOCK:
        cases = [build_case(sized, case) for case in sized.cases]
    writer = _Writer(sized)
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

    def __init__(self, declared: Declaration) -> None:
        self._declared = declared
        self._curves: dict[tuple[Formula, ...], Formula] = {}
        self._uses_loss = False
        self._formulas: dict[int, tuple[Node, Formula]] = {}

    def problem(self, case: CaseModel) -> str:
        declared = self._declared
        goal = f"{'Maximise' if declared.maximize else 'Minimise'} ${symbol(declared.objective)}$"
        lengths = "".join(f", here for ${symbol(name)} = {size}$" for name, size in declared.sizes.items())
        lines = [self._range(case, name) for name in declared.decisions]
        rules = [each for each in case.rules + case.requirements if not each.source.startswith("the bound of")]
        lines += ["&" + self._relation(rule) for rule in rules]
        return f"{goal}{lengths}, subject to\n{_aligned(lines)}"

    def _range(self, case: CaseModel, name: str) -> str:
        low, high = (self._end(end) for end in self._declared.decisions[name])
        whole = rf", \quad {symbol(name)} \mbox{{ whole}}" if name in self._declared.integers else ""
        if low and high:
            return rf"&{low} \le {symbol(name)} \le {high}{whole}"
        relation = rf"\ge {low}" if low else rf"\le {high}" if high else r"\mbox{ free}"
        return f"&{symbol(name)} {relation}{whole}"

    def _end(self, end: float | str | None) -> str:
        if isinstance(end, str):
            return symbol(end)
        return "" if end is None or math.isinf(end) else _latex(_number(end))

    def case(self, name: str, case: CaseModel) -> str:
        relations = " and ".join(f"${self._relation(each)}$" for each in case.conditions + case.region)
        title = rf"\emph{{{latex_text(name)}}}" + (f", where {relations}" if relations else "")
        objective = self._declared.objective
        return f"Case {title}:\n" + _aligned(_equation(symbol(objective), self._defined(case, objective)))

    def definitions(self, case: CaseModel) -> str:
        lines = [line for name in self._declared.outputs for line in _equation(symbol(name), self._defined(case, name))]
        for (time, outflow, until, left), level in self._curves.items():
            start = rf", \qquad {_latex(level(until))} = {_latex(left)}"
            stock = level(time)
            equation = _equation(f"{_latex(level)}'({_latex(time)})", -outflow.subs(_LEVEL, stock))
            lines += [*equation[:-1], equation[-1] + start]
        if self._uses_loss:
            lines.append(r"L(z) &= \varphi(z) - z \left(1 - \Phi(z)\right)")
        return f"Here\n{_aligned(lines)}" if lines else ""

    def _defined(self, case: CaseModel, name: str) -> Formula:
        return self._formula(case.model.component(name).expr)

    def _relation(self, relation: Relation) -> str:
        left, right = (_latex(self._formula(side)) for side in (relation.left, relation.right))
        return f"{left} {_SIGNS[relation.sense]} {right}"

    def _formula(self, node: Node) -> Formula:
        if id(node) not in self._formulas:
            self._formulas[id(node)] = (node, self._translated(node))  # holding a node keeps its id unique
        return self._formulas[id(node)][1]

    def _translated(self, node: Node) -> Formula:
        if hasattr(node, "is_component_type") and node.is_component_type():
            return _Name(node.name)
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
        self._uses_loss |= name == "normal_loss"
        return operands[0] if name == "same" else (_FUNCTIONS.get(name) or getattr(sympy, name))(*operands)

    def _operation(self, operation: Operation, arguments: list[Node]) -> Formula:
        ends = [self._formula(end) for end in operation.split(arguments)[0]]
        first = operation.integrands[0]
        if isinstance(operation, Integral):
            # An inner integral may call its variable as an outer one does.
            taken = {each.name for part in first.inputs for each in self._formula(part).free_symbols}
            taken |= {each.name for end in ends for each in end.free_symbols}
            time = _Name(next(name for name in (first.variables[0].name, *"usvwxyz", "tau") if name not in taken))
            return _Integral(self._body(first, time), time, *ends)
        assert isinstance(operation, Stock)
        time = _Name("u" if "t" in self._declared.names else "t")
        outflow = self._body(first, time, _LEVEL)
        if len(operation.integrands) == 2:
            outflow += self._body(operation.integrands[1], time) * _LEVEL
        name = f"I_{len(self._curves) + 1}" if self._curves else "I"
        level: Formula = self._curves.setdefault((time, outflow, ends[1], ends[2]), sympy.Function(name))
        return _Integral(level(time), time, ends[0], ends[1]) if operation.held else level(ends[0])

    def _body(self, integrand: Integrand, *symbols: Formula) -> Formula:
        for variable, replacement in zip(integrand.variables, symbols, strict=False):
            self._formulas[id(variable)] = (variable, replacement)
        return self._formula(integrand.body)


class _Name(sympy.Symbol):
    def _latex(self, _: Any) -> str:
        return symbol(self.name)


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


def _width(formula: Formula) -> float:
    """Return about how many characters wide a formula is set."""
    numerator, denominator = sympy.fraction(formula) if formula.is_Mul else (formula, 1)
    if denominator != 1:
        return max(_width(numerator), _width(denominator)) + 1
    if formula.is_Add or formula.is_Mul:
        return sum(_width(part) + 2 * (formula.is_Add or part.is_Add) for part in formula.args)
    return len(re.sub(r"\\[a-z]+|[{}_^ ]", "", _latex(formula))) + 3 * len(formula.atoms(_Integral))


def _lines(formula: Formula) -> list[str]:
    """Break a formula between the terms of its sums. A long sum in a product goes into brackets that span lines."""
    if _width(formula) <= _LINE:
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
                room = _LINE
            room -= _width(term) + 2
        return lines
    longest = max(formula.args, key=_width) if formula.is_Mul else None
    if longest is None or not longest.is_Add:
        return [_latex(formula)]
    factor = sympy.Mul(*(part for part in formula.args if part is not longest))
    first, *rest = _bracketed(_lines(longest))
    before = "-" if factor == -1 else rf"\left({_latex(factor)}\right)" if factor.is_Add else _latex(factor)
    return [f"{before} {first}", *rest]


def _bracketed(lines: list[str]) -> list[str]:
    return ("\\Biggl[ " + "\n".join(lines) + " \\Biggr]").split("\n")


def _equation(left: str, formula: Formula) -> list[str]:
    first, *rest = _lines(formula)
    return [f"{left} &= {first}", *(rf"&\qquad {line}" for line in rest)]


def _aligned(lines: list[str]) -> str:
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
