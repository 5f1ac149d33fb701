"""Walk Pyomo expressions into CasADi, which supplies their exact derivatives."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import casadi
from pyomo.common.numeric_types import native_types
from pyomo.core import ConcreteModel, Param
from pyomo.core import expr as nodes
from pyomo.core.expr import numeric_expr

from ...errors import InputError
from ..calculus.cancellation import Rewriter
from ..calculus.operations import Integrand, Operation, Seam, exact_form, operation_of
from ..calculus.rules import Rule, first_rule, write_out
from ..calculus.subroutines import Result, Subroutine, result_of
from .components import Component, refusal
from .kernel import masked, stack
from .units import is_unit
from .written_out import CasadiNumbers, normal_formula

Node = Any
"""A Pyomo expression, one of its leaves, or a plain number."""

_OPERATIONS = [
    (nodes.SumExpression, casadi.OP_ADD),
    (nodes.ProductExpression, casadi.OP_MUL),
    (nodes.DivisionExpression, casadi.OP_DIV),
    (nodes.PowExpression, casadi.OP_POW),
    (numeric_expr.MaxExpression, casadi.OP_FMAX),
    (numeric_expr.MinExpression, casadi.OP_FMIN),
]
_FUNCTIONS = {
    "neg": casadi.OP_NEG,
    "abs": casadi.OP_FABS,
    "exp": casadi.OP_EXP,
    "log": casadi.OP_LOG,
    "sqrt": casadi.OP_SQRT,
    "sin": casadi.OP_SIN,
    "cos": casadi.OP_COS,
    "tan": casadi.OP_TAN,
    "sinh": casadi.OP_SINH,
    "cosh": casadi.OP_COSH,
    "tanh": casadi.OP_TANH,
    "asin": casadi.OP_ASIN,
    "acos": casadi.OP_ACOS,
    "atan": casadi.OP_ATAN,
    "asinh": casadi.OP_ASINH,
    "acosh": casadi.OP_ACOSH,
    "atanh": casadi.OP_ATANH,
}
_KINKS = (casadi.OP_FABS, casadi.OP_FMAX, casadi.OP_FMIN)
_JUMPS = {"floor": casadi.floor, "ceil": casadi.ceil}


class Leaf(NamedTuple):
    """A variable or a parameter, and the symbol that stands for it."""

    component: Component
    symbol: casadi.SX


class Kink(NamedTuple):
    """An abs, a max or a min that variables move. Its `side` is 1 where the `lead` is above 0, and else −1."""

    side: casadi.SX
    lead: casadi.SX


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

    @property
    def symbols(self) -> list[casadi.SX]:
        """The results' symbols, in the order of their places."""
        return [self.results[place] for place in sorted(self.results)]


class TranslatedVariant(NamedTuple):
    """The symbols of a variant's moving argument and of its parameters, and each version's results in them."""

    moving: casadi.SX
    parameters: casadi.SX
    versions: list[casadi.SX]


@functools.cache
def translated(variant: Variant) -> TranslatedVariant:
    """Translate every version of a variant."""
    numbers = (None, *variant.numbers)  # the moving argument is never a number
    m = ConcreteModel()
    m.given = Param(range(len(numbers)), mutable=True, initialize=1)
    arguments = [m.given[i] if number is None else number for i, number in enumerate(numbers)]
    translate = Translator()
    moving, *parameters = [translate(argument) for argument in arguments if type(argument) not in native_types]
    versions = []
    for formula in variant.subroutine.versions.values():
        results = [translate(result) for result in formula(*arguments)]
        versions.append(stack(results))
    return TranslatedVariant(moving, stack(parameters), versions)


@functools.cache
def _longest_version(variant: Variant) -> casadi.Function:
    """Return the version that holds at any reach, as a function of the moving argument and the parameters."""
    moving, parameters, versions = translated(variant)
    return casadi.Function("subroutine", [moving, parameters], [versions[-1]])


@functools.cache
def _operation(node_type: type) -> int | None:
    """Return CasADi's code for a type of node that is an arithmetic operation, and else None."""
    for base, operation in _OPERATIONS:
        if issubclass(node_type, base):
            return operation
    return None


def _call_with(function: casadi.Function, inputs: casadi.SX, *variables: casadi.SX) -> casadi.SX:
    return function(*variables, inputs)


def _less(left: casadi.SX, right: casadi.SX, strict: bool) -> casadi.SX:
    return left < right if strict else left <= right


class Translator:
    """Translates the expressions of one model; free variables and mutable parameters become symbols.

    So do the results of subroutines, if it is to `keep_calls`; otherwise they are written out. Integrals are written
    out by their one of the `rules`, or else by their first. A user's formulas are `rewritten` to keep their digits.
    That takes `branches`, as do the normal distribution's tails, and a proof needs its formulas without them.
    If it is `sided`, each of the `kinks` is replaced by the smooth formula on one side, which a symbol chooses.
    """

    def __init__(
        self,
        keep_calls: bool = False,
        rules: Mapping[Operation, Rule] | None = None,
        branches: bool = True,
        rewritten: bool = False,
        sided: bool = False,
    ) -> None:
        self.keep_calls = keep_calls
        self.rules = rules or {}
        self.branches = branches
        self._rewrite = Rewriter() if rewritten and branches else None
        self._sided = sided
        self.kinks: list[Kink] = []
        self._integrands: dict[Integrand, casadi.Function] = {}
        self.calls: dict[tuple[object, ...], Call] = {}
        self.variables: list[Leaf] = []
        self.parameters: list[Leaf] = []
        # By identity, since Pyomo's own walkers expand shared nodes into trees. Holding a node keeps its id unique.
        self._translations: dict[int, casadi.SX] = {}
        self._held_nodes: list[Node] = []
        self._numbers: dict[float, casadi.SX] = {}
        self._operations: dict[tuple[int, ...], casadi.SX] = {}
        self._written_out: dict[tuple[object, ...], list[casadi.SX]] = {}

    def __call__(self, root: Node) -> casadi.SX:
        """Translate an expression, children first. It keeps a stack of its own, since expressions may be very deep."""
        translations = self._translations
        if self._rewrite:
            root = self._rewrite(root)
        pending = [root]
        while pending:
            node = pending[-1]
            if id(node) in translations:
                pending.pop()
                continue
            if type(node) in native_types or not hasattr(node, "is_expression_type"):
                translation = self._number(node)
            elif not node.is_expression_type():
                translation = self._leaf(node)
            else:
                exact = exact_form(node)
                arguments = node.args if exact is None else [exact]
                waiting = [child for child in arguments if id(child) not in translations]
                if waiting:
                    pending.extend(reversed(waiting))
                    continue
                children = [translations[id(child)] for child in arguments]
                translation = self._combine(node, children) if exact is None else children[0]
            translations[id(node)] = translation
            self._held_nodes.append(node)
        return translations[id(root)]

    def named(self, component: Component, expression: Node = None) -> casadi.SX:
        """Translate a component's expression. What cannot be translated is refused under the component's name."""
        try:
            return self(component.expr if expression is None else expression)
        except InputError as error:
            raise refusal(component, str(error)) from None

    def ends(self, lower: Node, upper: Node) -> list[casadi.SX]:
        """Translate the two ends of a range, where None is an open end."""
        lower = -math.inf if lower is None else lower
        upper = math.inf if upper is None else upper
        return [self(lower), self(upper)]

    def _number(self, value: Node) -> casadi.SX:
        """Return the one expression for a number."""
        number = float(value)
        if number not in self._numbers:
            self._numbers[number] = casadi.SX(number)
        return self._numbers[number]

    def _apply(self, operation: int, *operands: casadi.SX) -> casadi.SX:
        """Apply an operation; each distinct one is made once. CasADi's operators would take ten times as long."""
        key = (operation, *map(id, operands))
        if key not in self._operations:
            make = casadi.SX.binary if len(operands) == 2 else casadi.SX.unary
            self._operations[key] = make(operation, *operands)
            if operation in _KINKS:
                self._operations[key] = self._kink(self._operations[key], operation, *operands)
        return self._operations[key]

    def _kink(self, value: casadi.SX, operation: int, *operands: casadi.SX) -> casadi.SX:
        """Note a kink if a variable moves it, and return its value, or that on the chosen side."""
        first, second = operands if len(operands) == 2 else (operands[0], -operands[0])
        if not casadi.depends_on(value, stack([leaf.symbol for leaf in self.variables])):
            return value
        kink = Kink(casadi.SX.sym("side"), second - first if operation == casadi.OP_FMIN else first - second)
        self.kinks.append(kink)
        return casadi.if_else(kink.side > 0, first, second) if self._sided else value

    def _leaf(self, node: Node) -> casadi.SX:
        """Translate a constant, or make the symbol for a variable or a parameter. A fixed variable is a parameter."""
        if node.is_logical_type():
            raise InputError(f"'{node.name}' is a truth value, not a number; use a binary variable")
        if is_unit(node):
            raise InputError(
                f"the unit '{node}' cannot be converted here; write a plain number in the model's own unit"
            )
        if node.is_constant():
            return self._number(node())
        leaf = Leaf(node, casadi.SX.sym("s"))
        if node.is_variable_type() and not node.fixed:
            self.variables.append(leaf)
        else:
            self.parameters.append(leaf)
        return leaf.symbol

    def _combine(self, node: Node, children: list[casadi.SX]) -> casadi.SX:
        """Translate a node whose children are translated."""
        operation = _operation(node.__class__)
        if operation is not None:
            operands = children or [self._number(0)]  # a sum may be empty
            return functools.reduce(functools.partial(self._apply, operation), operands)
        result = result_of(node)
        if result:
            return self._subroutine_result(result, node, children)
        integral = operation_of(node)
        if integral:
            return self._write_out(integral, children)
        if node.is_named_expression_type():
            return children[0]
        if isinstance(node, Seam):
            return self._seam(*children)
        if node.is_logical_type():
            return self._jump(node, children)
        name = node.getname()
        if name == "log10":
            logarithm = self._apply(casadi.OP_LOG, *children)
            return self._apply(casadi.OP_DIV, logarithm, self._number(casadi.log(10)))
        if name in ("normal_cdf", "normal_loss"):
            return normal_formula(name, children[0], self.branches)
        if name in _FUNCTIONS:
            return self._apply(_FUNCTIONS[name], *children)
        return self._jump(node, children)

    def _write_out(self, operation: Operation, arguments: list[casadi.SX]) -> casadi.SX:
        """Translate an integral or a stock curve. Each integrand is translated once, and called at all nodes."""
        ends, inputs = operation.split(arguments)
        functions = []
        for integrand, values in zip(operation.integrands, inputs, strict=True):
            if integrand not in self._integrands:
                self._integrands[integrand] = self._as_function(integrand, ends, values)
            functions.append(
                functools.partial(_call_with, self._integrands[integrand], stack([*values, self._windows]))
            )
        return write_out(operation, functions, ends, self.rules.get(operation, first_rule(operation)), CasadiNumbers())

    @functools.cached_property
    def _windows(self) -> casadi.SX:
        """The symbols in the rules' windows."""
        entries = [entry for rule in self.rules.values() for entry in rule.window or ()]
        return stack([entry for entry in entries if isinstance(entry, casadi.SX)])

    def _as_function(self, integrand: Integrand, ends: list[casadi.SX], inputs: list[casadi.SX]) -> casadi.Function:
        """Return an integrand as a function of each of its variables, and last of its inputs and the windows."""
        inner = Translator(rules=self.rules, branches=self.branches)
        own = [casadi.SX.sym("t") for _ in integrand.variables]
        given = [casadi.SX.sym("s") for _ in inputs]
        sources = [stack(ends)] * len(own) + inputs
        for node, symbol, source in zip([*integrand.variables, *integrand.inputs], own + given, sources, strict=True):
            inner._translations[id(node)] = symbol
            moving = [leaf.component for leaf in self.variables if casadi.depends_on(source, leaf.symbol)]
            inner.variables += [Leaf(component, symbol) for component in moving[:1]]
        body = inner(integrand.rewritten if self.branches else integrand.body)
        return casadi.Function("integrand", [*own, stack([*given, self._windows])], [body])

    def _seam(self, is_near: casadi.SX, near: casadi.SX, far: casadi.SX) -> casadi.SX:
        """Choose one of two formulas."""
        x = stack([leaf.symbol for leaf in self.variables])
        return masked(near, x, is_near) + masked(far, x, casadi.logic_not(is_near))

    def _subroutine_result(self, result: Result, node: Node, children: list[casadi.SX]) -> casadi.SX:
        """Return a symbol for one result of a subroutine, or its formula if calls are not kept."""
        reach, moving, *all_parameters = children
        _, _, *parameter_nodes = node.args
        numbers = tuple(parameter if type(parameter) in native_types else None for parameter in parameter_nodes)
        variant = Variant(result.subroutine, numbers)
        parameters = [parameter for parameter, number in zip(all_parameters, numbers, strict=True) if number is None]
        key = (variant, *map(id, children))
        if self.keep_calls:
            call = self.calls.setdefault(key, Call(variant, reach, moving, parameters))
            return call.results.setdefault(result.place, casadi.SX.sym("y"))
        if key not in self._written_out:
            results = _longest_version(variant)(moving, stack(parameters))
            self._written_out[key] = casadi.vertsplit(results)
        return self._written_out[key][result.place]

    def _jump(self, node: Node, children: list[casadi.SX]) -> casadi.SX:
        """Translate a comparison, a branch or a rounding. What jumps is honoured where only parameters move it."""
        if isinstance(node, nodes.InequalityExpression):
            return _less(children[0], children[1], node.strict)
        if isinstance(node, nodes.EqualityExpression):
            return casadi.eq(*children)
        if isinstance(node, nodes.RangedExpression):
            lower, body, upper = children
            lower_is_strict, upper_is_strict = node.strict
            return casadi.logic_and(_less(lower, body, lower_is_strict), _less(body, upper, upper_is_strict))
        name = type(node).__name__ if node.is_logical_type() else node.getname()
        jump = casadi.if_else if isinstance(node, nodes.Expr_ifExpression) else _JUMPS.get(name)
        if jump is None:
            raise InputError(f"Ipopt needs smooth expressions, and '{name}' is not one")
        for variable, symbol in self.variables:
            if casadi.depends_on(children[0], symbol):
                raise InputError(
                    f"Ipopt needs smooth expressions, and '{name}' of the variable {variable.name} is not one; "
                    "write its branches as cases or as a Disjunction, or use a whole-number variable"
                )
        return jump(*children)
