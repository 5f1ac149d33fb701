"""A model's calls of subroutines. Each is compiled once for all models, and evaluated ahead of the model's own kernel.

The model sees a call's results y, and their first two derivatives by its moving argument u, as symbols. The chain rule
joins them up:

    dy/dx = y′ · du/dx        dy′/dx = y″ · du/dx

A call is *moving* if u depends on the variables x. Otherwise it is *still*, and is evaluated once for each instance.
An instance's constants are the model's own, and then those of each moving call.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import casadi

from ...arrays import Array
from .instructions import Columns
from .kernel import LOCK, Kernel, side_by_side, stack
from .routines import Routine, result_count, routine_of
from .translate import Call

_ARGUMENTS_PER_CALL = 2
"""`Calls.arguments` holds each moving call's u, and then its reach."""


class _ResultSymbols(NamedTuple):
    """The symbols y, y′ and y″ of one moving call."""

    values: casadi.SX
    slopes: casadi.SX
    bends: casadi.SX


@dataclass(frozen=True)
class Stage:
    """A moving call's routine, its two columns among the calls' arguments, and its columns among the constants."""

    routine: Routine
    moving_column: int
    reach_column: int
    constant_columns: slice


class Prepared(NamedTuple):
    """What the parameters settle for some instances: the still calls' results, and each moving call's constants."""

    settled: Columns
    constants: list[Array]


@dataclass
class _Evaluation:
    """The moving calls' `results` up to an order, with the constants and the point that they belong to."""

    constants: Array
    point: tuple[tuple[int, ...], bytes]
    order: int
    results: list[Array]


_latest: _Evaluation | None = None
"""The last evaluation of any model's calls. `LOCK` guards it."""


class Calls:
    """The calls of one model in the variables `x`. `settled` are the results that no variable moves.

    Derivatives can be taken at once. Anything that evaluates needs `bind` first.
    """

    def __init__(self, calls: Sequence[Call], x: casadi.SX) -> None:
        self.x = x
        self._moving: list[Call] = []
        self._still: list[Call] = []
        for call in calls:
            if casadi.depends_on(call.moving, x):
                self._moving.append(call)
            else:
                self._still.append(call)
        self.settled = stack([symbol for call in self._still for symbol in call.symbols])
        self.arguments = stack([argument for call in self._moving for argument in (call.moving, call.reach)])
        self._routines = [routine_of(call) for call in self._moving]
        self._symbols = [_result_symbols(call) for call in self._moving]
        values = [symbols.values for symbols in self._symbols]
        slopes = [symbols.slopes for symbols in self._symbols]
        self._moving_symbols = stack([x, *values, *slopes])
        self._chain = self._chain_rule(self.arguments)

    def _chain_rule(self, arguments: casadi.SX) -> casadi.SX:
        """Return the derivatives by the variables of all symbols that move: of x, of each y, and of each y′."""
        of_values = []
        of_slopes = []
        for i, symbols in enumerate(self._symbols):
            du_dx = casadi.jacobian(arguments[_ARGUMENTS_PER_CALL * i], self.x)
            of_values.append(casadi.mtimes(symbols.slopes, du_dx))
            of_slopes.append(casadi.mtimes(symbols.bends, du_dx))
        return casadi.vertcat(casadi.SX.eye(self.x.numel()), *of_values, *of_slopes)

    def jacobian(self, expressions: casadi.SX) -> casadi.SX:
        """Return the derivatives by the variables, also through the calls."""
        if not self._moving:
            return casadi.jacobian(expressions, self.x)
        return casadi.mtimes(casadi.jacobian(expressions, self._moving_symbols), self._chain)

    def hessian(self, expression: casadi.SX) -> casadi.SX:
        """Return the lower triangle of the second derivatives by the variables."""
        if not self._moving:
            hessian, _ = casadi.hessian(expression, self.x)
            return casadi.tril(hessian)
        gradient = self.jacobian(expression).T
        return casadi.tril(self.jacobian(gradient))

    def varies(self, expression: casadi.SX) -> bool:
        """Tell whether an expression depends on the variables, also through the calls."""
        return casadi.depends_on(expression, self._moving_symbols)

    def bind(self, parameters: casadi.SX, constants: casadi.SX, arguments: casadi.SX) -> None:
        """Take the symbols of the parameters and of the model's own constants, and the `arguments` in the latter."""
        self._own_constants = constants
        self.own_width = constants.numel()
        self.argument_kernel = Kernel([self.x, constants], arguments)
        self._chain = self._chain_rule(arguments)

        fixed_inputs = []  # `prepare` reads them in this order
        for call in self._still:
            fixed_inputs += [call.moving, call.reach, *call.parameters]
        for call in self._moving:
            fixed_inputs += call.parameters
        self._fixed_inputs = Kernel([parameters], stack(fixed_inputs))

        self.stages: list[Stage] = []
        start = self.own_width
        for i, routine in enumerate(self._routines):
            column = _ARGUMENTS_PER_CALL * i
            self.stages.append(Stage(routine, column, column + 1, slice(start, start + routine.width)))
            start += routine.width

    def prepare(self, parameters: Array) -> Prepared:
        """Work out all that the `parameters`, [instance, parameter], settle."""
        if not self._still and not self._moving:
            return Prepared([], [])
        count = len(parameters)
        columns = iter(self._fixed_inputs(parameters).T)
        settled: Columns = []
        for call in self._still:
            argument = next(columns)
            reach = next(columns)
            if count:
                constants = _read_constants(call, columns, count)
                settled += routine_of(call).on_grid(argument, reach, constants, order=0)
            else:
                settled += [argument] * len(call.results)  # any empty column will do
        return Prepared(settled, [_read_constants(call, columns, count) for call in self._moving])

    def kernel(self, output: casadi.SX, order: int, *others: casadi.SX) -> Kernel:
        """Return a kernel of the variables, the constants and `others`. It needs the calls' derivatives to an order."""
        inputs = [self.x, self._own_constants, *others]
        if not self._moving:
            return Kernel(inputs, output)
        results = [stack(symbols[: order + 1]) for symbols in self._symbols]
        return _StagedKernel([*inputs, *results], output, self, order)

    def at(self, x: Array, constants: Array, order: int) -> list[Array]:
        """Return each moving call's results up to an order.

        The last are remembered, since a point's values and slopes are asked for in turn.
        """
        global _latest
        point = (x.shape, x.tobytes())
        last = _latest
        if last is None or last.constants is not constants or last.point != point or last.order < order:
            last = _latest = _Evaluation(constants, point, order, self._evaluate(x, constants, order))
        if last.order == order:
            return last.results
        return [results[..., : result_count(results.shape[-1], last.order, order)] for results in last.results]

    def _evaluate(self, x: Array, constants: Array, order: int) -> list[Array]:
        """Work out each moving call's results up to an order."""
        arguments = self.argument_kernel(x, constants[:, : self.own_width])
        results = []
        for stage in self.stages:
            moving = arguments[..., stage.moving_column]
            reach = arguments[..., stage.reach_column]
            results.append(stage.routine.at(moving, reach, constants[:, stage.constant_columns], order))
        return results

    def on_grid(self, x: Columns, constants: Array) -> list[Columns]:
        """Return each moving call's values, column by column as in `Kernel.on_grid`."""
        arguments = self.argument_kernel.on_grid(x, constants[:, : self.own_width])
        results = []
        for stage in self.stages:
            moving = arguments[stage.moving_column]
            reach = arguments[stage.reach_column]
            results.append(stage.routine.on_grid(moving, reach, constants[:, stage.constant_columns], order=0))
        return results


def _result_symbols(call: Call) -> _ResultSymbols:
    """Return a call's symbols for its results, with new ones for their derivatives."""
    values = stack(call.symbols)
    count = values.numel()
    return _ResultSymbols(values, slopes=casadi.SX.sym("y", count), bends=casadi.SX.sym("y", count))


def _read_constants(call: Call, columns: Iterator[Array], count: int) -> Array:
    """Take a call's parameters from the next `columns`, and return its routine's constants."""
    parameters = list(itertools.islice(columns, len(call.parameters)))
    return routine_of(call).constants(side_by_side(parameters, (count,)))


class _StagedKernel(Kernel):
    """A kernel whose last inputs are the results of calls, which it works out first."""

    def __init__(self, inputs: Sequence[casadi.SX], output: casadi.SX, calls: Calls, order: int) -> None:
        super().__init__(inputs, output)
        self._calls = calls
        self._order = order

    def __call__(self, *arguments: Array) -> Array:
        x, constants, *others = arguments
        own_constants = constants[:, : self._calls.own_width]
        with LOCK:
            results = self._calls.at(x, constants, self._order)
            return super().__call__(x, own_constants, *others, *results)

    def on_grid(self, *arguments: Any) -> Columns:
        x, constants = arguments
        own_constants = constants[:, : self._calls.own_width]
        results = self._calls.on_grid(x, constants)
        return super().on_grid(x, own_constants, *results)
