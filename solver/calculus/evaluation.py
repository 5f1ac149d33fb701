"""Give a program the values of its integrals and stock curves: the true ones, or those of some fixed rules."""

import collections
import copy
import weakref
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...arrays import Array
from .adaptive import NESTED, QUICK, THOROUGH, follow_stock, integrate
from .cancellation import Rewriter
from .operations import EVALUATORS, Integral, Integrand, Node, Operation, Stock
from .program import EPSILON, Estimate, Program
from .rules import Function, Numbers, Rule, Window, write_out

_VALUES_AT_ONCE = 100_000
_NODES_IN_A_PIECE = 40

_programs: weakref.WeakKeyDictionary[Integrand, Program] = weakref.WeakKeyDictionary()


def program_of(integrand: Integrand) -> Program:
    """Return an integrand's program, whose inputs are its variables and then its own inputs."""
    if integrand not in _programs:
        _programs[integrand] = Program([integrand.rewritten], [*integrand.variables, *integrand.inputs])
    return _programs[integrand]


def operations_within(operation: Operation) -> Iterator[Operation]:
    """Yield the operations in an operation's integrands, at any depth."""
    for integrand in operation.integrands:
        for inner in program_of(integrand).operations:
            yield inner
            yield from operations_within(inner)


def all_operations(program: Program) -> list[Operation]:
    """List a program's operations, each before those within it."""
    nested = ([operation, *operations_within(operation)] for operation in program.operations)
    return list(dict.fromkeys(each for family in nested for each in family))


class Calculator:
    """Works out operations at points that each have an `owner`: by their one of the `rules`, or else adaptively.

    A rule's window has an entry for each owner. A `quick` one starts with fewer nodes. It lists the operations that
    stayed `unsure`, and if asked to it keeps the `marks` of each integral, with their owners.
    """

    def __init__(
        self,
        owner: Array,
        rules: Mapping[Operation, Rule] | None = None,
        keep_marks: bool = False,
        quick: bool = False,
    ) -> None:
        self._owner = owner
        self._rules = rules or {}
        self._keep_marks = keep_marks
        self._tries: Sequence[int] = QUICK if quick else THOROUGH
        self.marks: dict[Operation, list[tuple[Array, Array]]] = collections.defaultdict(list)
        self.unsure: list[Operation] = []

    def _within(self, owner: Array) -> "Calculator":
        inner = copy.copy(self)
        inner._owner = owner
        inner._tries = NESTED
        return inner

    @np.errstate(all="ignore")
    def __call__(self, operation: Operation, arguments: Sequence[Array]) -> Estimate:
        owner, *spread = np.broadcast_arrays(self._owner, *arguments)
        shape = owner.shape
        owner = owner.ravel()
        ends, inputs = operation.split([np.ravel(each).astype(float) for each in spread])

        def integrands(points: Array) -> list[Function]:
            pairs = zip(operation.integrands, inputs, strict=True)
            return [
                self._function(integrand, [each[points] for each in own], owner[points]) for integrand, own in pairs
            ]

        rule = self._rules.get(operation)
        if rule is not None:
            value = np.empty(len(owner))
            at_once = max(_VALUES_AT_ONCE // (_NODES_IN_A_PIECE * max(rule.pieces, 1)), 1)
            for points in np.array_split(np.arange(len(owner)), len(owner) // at_once + 1):
                window = rule.window and Window(*(each[owner[points]] for each in rule.window))
                own_ends = [end[points] for end in ends]
                value[points] = write_out(operation, integrands(points), own_ends, Rule(rule.pieces, window), Numbers())
            return Estimate(value.reshape(shape), np.zeros(()), np.zeros(()))

        is_nested = self._tries is NESTED or any(program_of(each).operations for each in operation.integrands)
        if isinstance(operation, Integral):
            found = integrate(
                operation, integrands, ends[0], ends[1], NESTED if is_nested else self._tries, self._keep_marks
            )
            if self._keep_marks:
                self.marks[operation].append((owner, found.marks))
        else:
            assert isinstance(operation, Stock)
            found = follow_stock(operation, integrands, ends, is_nested)
        if found.doubt.any() or np.isnan(found.value).any():
            self.unsure.append(operation)
        shaped = found.value.reshape(shape)
        return Estimate(shaped, EPSILON * np.abs(shaped), found.doubt.reshape(shape))

    def _function(self, integrand: Integrand, inputs: list[Array], owner: Array) -> Function:
        program = program_of(integrand)
        inner = self._within(owner)

        def function(*variables: Array) -> Array:
            value = program.values([*variables, *inputs], inner)[0]
            shape = np.shape(variables[0])
            return value if np.shape(value) == shape else value + np.zeros(shape)

        return function


def true_value(operation: Operation, arguments: Sequence[float]) -> float:
    """Return an operation's value at one point."""
    return Calculator(np.zeros(1, dtype=int))(operation, [np.array([each], float) for each in arguments]).value.item()


def true_values(expressions: Sequence[Node], values: Mapping[str, Array]) -> list[Array]:
    """Evaluate expressions at the values of their variables and parameters, by name. Their shapes broadcast."""
    program = Program(list(map(Rewriter(), expressions)))
    inputs = [values[leaf.name] if leaf.name in values else np.array(leaf(), dtype=float) for leaf in program.inputs]
    return program.values(inputs, Calculator(np.zeros((), dtype=int), quick=True))


EVALUATORS.append(true_value)
