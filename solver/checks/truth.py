"""A problem's values as the user wrote them: from its Pyomo expressions, with no compiled code and no fixed rule."""

import weakref
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ...arrays import Array
from ..calculus.cancellation import Rewriter
from ..calculus.evaluation import Calculator, all_operations, operations_within, program_of
from ..calculus.operations import Node, is_number
from ..calculus.program import Estimate, Program, Step
from ..compile.problem import Batch, Problem

_KINKS = {"abs", "max", "min"}
_WAVES = {"sin", "cos", "tan"}


class Values(NamedTuple):
    """The minimised `objective` [point], the `limits` that hold an integral [limit, point], and the `outputs`."""

    objective: Estimate
    limits: Estimate
    outputs: Estimate


class Truth:
    """What is known of a problem's expressions.

    `critical` gives the terms of the objective at whose zeros it may have a pole or a kink.
    """

    def __init__(self, problem: Problem) -> None:
        source = problem.source
        assert source is not None
        rows = [source.parts.objectives[0].expr, *source.measures.values()]
        all_limits = [part for each in source.parts.constraints for part in each.component.to_bounded_expression()]
        all_limits += [end for variable in problem.variables for end in (variable.lower, variable.upper)]
        all_limits = [limit for limit in all_limits if not is_number(limit)]
        steering = Program([*rows, *all_limits])
        limits = [limit for limit in all_limits if Program([limit]).operations] if steering.operations else []

        self._sign = problem.sign
        self._counts = (len(rows), len(limits))
        self._column_of = {id(leaf): column for column, leaf in enumerate([*problem.variables, *problem.parameters])}
        rewrite = Rewriter()
        self.program = Program(list(map(rewrite, [*rows, *limits, *source.outputs.values()])))
        self.operations = all_operations(self.program)
        self.steering_operations = all_operations(steering)
        self.is_nested = any(next(operations_within(each), None) for each in self.operations)

        variables = {id(variable) for variable in problem.variables}
        names = {step.name for step in _moving_steps(steering, variables)}
        for operation in self.steering_operations:
            names |= {step.name for integrand in operation.integrands for step in program_of(integrand).steps}
        self.has_kinks = bool(names & _KINKS)
        self.has_waves = bool(names & _WAVES)
        rewritten = Program(list(map(rewrite, [*rows, *all_limits])))
        self.has_branches = bool(names & {"normal_cdf", "normal_loss", "seam"}) or any(
            step.name == "seam" for step in rewritten.steps
        )
        self.critical = Program(_critical_terms(Program(rows), variables))

    def inputs(self, program: Program, batch: Batch, variables: list[Array]) -> list[Array]:
        """Return a program's inputs, from the values of each variable, [..., instance]."""
        columns = [*variables, *batch.given.T]
        return [columns[self._column_of[id(leaf)]] for leaf in program.inputs]

    def at(self, batch: Batch, x: Array, calculator: Calculator | None = None) -> Values:
        """Evaluate each instance at its point."""
        count = len(batch)
        inputs = self.inputs(self.program, batch, list(x.T))
        estimates = self.program.estimates(inputs, calculator or Calculator(np.arange(count)))
        table = np.array([[np.broadcast_to(part, count) for part in each] for each in estimates]).swapaxes(0, 1)
        rows, limits, outputs = np.split(table, np.cumsum(self._counts), axis=1)  # [part of an estimate, entry, point]
        weights = self._weights(batch)
        value, *errors = np.where(weights != 0, rows * weights, 0)
        objective = Estimate(value.sum(axis=0), *np.abs(errors).sum(axis=1))
        return Values(objective, Estimate(*limits), Estimate(*outputs))

    def precisely(self, batch: Batch, x: Array) -> tuple[float, list[float]]:
        """Return the objective and the outputs of a batch's only instance at `x` [variable], from many digits."""
        inputs = [each[0] for each in self.inputs(self.program, batch, list(x[:, None]))]
        values = self.program.precisely(inputs, Calculator(np.zeros(1, dtype=int), quick=True))
        weights = self._weights(batch)[:, 0].tolist()
        objective = sum(weight * value for weight, value in zip(weights, values, strict=False) if weight)
        return objective, values[sum(self._counts) :]

    def _weights(self, batch: Batch) -> Array:
        """Return the weights of the objective as it is written, and of the measures: [row, instance]."""
        weights = batch.weights[:, : self._counts[0]].T.copy()
        weights[0] *= self._sign
        return weights


_truths: weakref.WeakKeyDictionary[object, Truth] = weakref.WeakKeyDictionary()


def truth_of(batch: Batch) -> Truth:
    """Return the one truth of a problem and of its refined forms."""
    source = batch.problem.source
    if source not in _truths:
        _truths[source] = Truth(batch.problem)
    return _truths[source]


def _moving_steps(program: Program, variables: set[int]) -> list[Step]:
    moves = [id(leaf) in variables for leaf in program.inputs]
    for step in program.steps:
        moves.append(any(moves[slot] for slot in step.operands))
    return [step for step, is_moving in zip(program.steps, moves[len(program.inputs) :], strict=True) if is_moving]


def _critical_terms(program: Program, variables: set[int]) -> list[Node]:
    """List the factors of the divisors, of the bases of roots, and of what has a kink where it is 0."""
    moving = {id(step.node): step for step in _moving_steps(program, variables)}
    waiting = []
    for step in moving.values():
        arguments = step.node.args
        if step.name == "divide":
            waiting.append(arguments[1])
        elif step.name in ("abs", "log", "log10", "sqrt") or (step.name == "power" and not _is_count(arguments[1])):
            waiting.append(arguments[0])
        elif step.name in ("max", "min"):
            waiting += [one - other for place, one in enumerate(arguments) for other in arguments[:place]]
        elif step.name == "tan":
            waiting.append(pyo.cos(arguments[0]))
    terms = {}
    while waiting:
        node = waiting.pop()
        name = moving[id(node)].name if id(node) in moving else ""
        if name == "product":
            waiting += node.args
        elif name in ("neg", "abs", "power", "divide", "sqrt") or (name and node.is_named_expression_type()):
            waiting.append(node.args[0])
        elif not is_number(node) and node.is_potentially_variable() and not Program([node]).operations:
            terms[id(node)] = node
    return list(terms.values())


def _is_count(exponent: Node) -> bool:
    return isinstance(exponent, int | float) and exponent >= 0 and exponent % 1 == 0
