"""A model's calls of subroutines. Each is compiled once for all models, and evaluated ahead of the model's own kernel.

The model sees a call's results, and their first two derivatives by its moving argument, as symbols. The chain rule
joins them up.
"""

import bisect
import functools
import itertools
from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from ...arrays import Array
from .kernel import LOCK, MANY, Columns, Kernel, hoist, side_by_side, stack
from .translate import Call, Variant, translated


class Routine:
    """Some results of a subroutine, as `kernels[version][order]`: the values, and then their derivatives."""

    def __init__(self, variant: Variant, places: tuple[int, ...]) -> None:
        moving, parameters, versions = translated(variant)
        results, fixed, constants = hoist(stack([each[list(places)] for each in versions]), parameters)
        self.reaches, self.constants = list(variant.subroutine.versions), Kernel([parameters], constants)
        self.width, self.kernels = fixed.numel(), []
        for values in casadi.vertsplit(results, len(places)):
            slopes = casadi.jtimes(values, moving, 1)
            orders = [values, slopes, casadi.jtimes(slopes, moving, 1)]
            self.kernels.append([Kernel([moving, fixed], stack(orders[:end])) for end in (1, 2, 3)])

    def kernel(self, reach: float, order: int) -> Kernel:
        """The shortest version that will do. A reach that is no number gets the longest."""
        return self.kernels[bisect.bisect_left(self.reaches, reach) if reach == reach else -1][order]

    def on_grid(self, moving: Array, reach: Array, constants: Array, order: int) -> Columns:
        """Where only a few points need a longer version, they get it by themselves."""
        moving, longest = np.broadcast_to(moving, np.broadcast_shapes(np.shape(moving), (len(constants),))), reach.max()
        for most in self.reaches[:-1] if moving.size > 10 * MANY else ():
            if 0 < np.count_nonzero(beyond := ~(reach <= most)) < reach.size / 20:
                where = np.nonzero(np.broadcast_to(beyond, moving.shape))
                results = side_by_side(self.kernel(most, order).on_grid([moving], constants), moving.shape)
                results[where] = self.kernel(longest, order)(moving[where][:, None], constants.T[:, where[-1]].T)
                return [results[..., j] for j in range(results.shape[-1])]
        return self.kernel(longest, order).on_grid([moving], constants)


_compiled = functools.cache(Routine)


class Calls:
    """The calls of one model in the variables `x`. `settled` are the results that no variable moves."""

    def __init__(self, calls: Sequence[Call], x: casadi.SX) -> None:
        self.x = x
        self._moving = [call for call in calls if casadi.depends_on(call.moving, x)]
        self._still = [call for call in calls if all(call is not other for other in self._moving)]
        self.settled = stack([symbol for call in self._still for symbol in _symbols(call)])
        self.arguments = stack([each for call in self._moving for each in (call.moving, call.reach)])
        self.routines = [_routine(call) for call in self._moving]
        values = [stack(_symbols(call)) for call in self._moving]
        slopes, bends = ([casadi.SX.sym("y", each.numel()) for each in values] for _ in range(2))
        self._orders = list(zip(values, slopes, bends, strict=True))
        self._chained = stack([x, *values, *slopes])
        self._link(self.arguments)

    def _link(self, arguments: casadi.SX) -> None:
        """The derivatives by the variables of all symbols that move."""
        moves = [casadi.jacobian(arguments[2 * i], self.x) for i in range(len(self._moving))]
        links = [casadi.mtimes(each[k], move) for k in (1, 2) for each, move in zip(self._orders, moves, strict=True)]
        self._chain = casadi.vertcat(casadi.SX.eye(self.x.numel()), *links)

    def jacobian(self, expressions: casadi.SX) -> casadi.SX:
        """By the variables, also through the calls."""
        if not self._moving:
            return casadi.jacobian(expressions, self.x)
        return casadi.mtimes(casadi.jacobian(expressions, self._chained), self._chain)

    def hessian(self, expression: casadi.SX) -> casadi.SX:
        """Its lower triangle."""
        if not self._moving:
            return casadi.tril(casadi.hessian(expression, self.x)[0])
        return casadi.tril(self.jacobian(self.jacobian(expression).T))

    def varies(self, expression: casadi.SX) -> bool:
        return casadi.depends_on(expression, self._chained)

    def bind(self, given: casadi.SX, fixed: casadi.SX, arguments: casadi.SX) -> None:
        """Take the symbols of the parameters, and of what is worked out from them; and the `arguments` in those."""
        self._fixed, self.argument_kernel = fixed, Kernel([self.x, fixed], arguments)
        self._link(arguments)
        still = [each for call in self._still for each in (call.moving, call.reach, *call.parameters)]
        self._given = Kernel([given], stack([*still, *(each for call in self._moving for each in call.parameters)]))
        self.own_width = fixed.numel()
        ends = itertools.accumulate([self.own_width, *(routine.width for routine in self.routines)])
        self.blocks = [slice(*each) for each in itertools.pairwise(ends)]

    def prepare(self, given: Array) -> tuple[Columns, list[Array]]:
        """For some instances: the `settled` results, and each moving call's constants."""
        if not self._still and not self._moving:
            return [], []
        columns, count = iter(self._given(given).T), len(given)

        def constants(call: Call) -> Array:
            parameters = list(itertools.islice(columns, len(call.parameters)))
            return _routine(call).constants(side_by_side(parameters, (count,)))

        settled: Columns = []
        for call in self._still:
            moving, reach = next(columns), next(columns)
            settled += (
                _routine(call).on_grid(moving, reach, constants(call), 0) if count else [moving] * len(call.results)
            )
        return settled, [constants(call) for call in self._moving]

    def kernel(self, output: casadi.SX, order: int, *others: casadi.SX) -> Kernel:
        """A kernel of the variables, the constants and `others`, which needs the calls' derivatives up to an order."""
        if not self._moving:
            return Kernel([self.x, self._fixed, *others], output)
        results = [stack(each[: order + 1]) for each in self._orders]
        return _Staged([self.x, self._fixed, *others, *results], output, self, order)

    def at(self, x: Array, constants: Array, order: int) -> list[Array]:
        """Each call's results. The last are remembered, since a point's values and slopes are asked for in turn."""
        key = (x.shape, x.tobytes())
        if not (_last and _last[0] is constants and _last[1] == key and _last[2] >= order):
            arguments, results = self.argument_kernel(x, constants[:, : self.own_width]), []
            for i, (routine, block) in enumerate(zip(self.routines, self.blocks, strict=True)):
                moving, reach = arguments[..., 2 * i], arguments[..., 2 * i + 1]
                if moving.size < MANY:
                    results.append(routine.kernel(reach.max(initial=0), order)(moving[..., None], constants[:, block]))
                else:
                    results.append(
                        side_by_side(routine.on_grid(moving, reach, constants[:, block], order), moving.shape)
                    )
            _last[:] = constants, key, order, results
        if _last[2] == order:
            return _last[3]
        return [each[..., : each.shape[-1] // (_last[2] + 1) * (order + 1)] for each in _last[3]]

    def on_grid(self, x: Columns, constants: Array) -> list[Columns]:
        arguments = self.argument_kernel.on_grid(x, constants[:, : self.own_width])
        return [
            routine.on_grid(arguments[2 * i], arguments[2 * i + 1], constants[:, block], 0)
            for i, (routine, block) in enumerate(zip(self.routines, self.blocks, strict=True))
        ]


_last: list[Any] = []


def _symbols(call: Call) -> list[casadi.SX]:
    return [symbol for _, symbol in sorted(call.results.items())]


def _routine(call: Call) -> Routine:
    return _compiled(call.variant, tuple(sorted(call.results)))


class _Staged(Kernel):
    """A kernel whose last inputs are the results of calls, which it works out first."""

    def __init__(self, inputs: Sequence[casadi.SX], output: casadi.SX, calls: Calls, order: int) -> None:
        super().__init__(inputs, output)
        self._calls, self._order = calls, order

    def __call__(self, *arguments: Array) -> Array:
        x, constants, *others = arguments
        with LOCK:
            results = self._calls.at(x, constants, self._order)
            return super().__call__(x, constants[:, : self._calls.own_width], *others, *results)

    def on_grid(self, *arguments: Any) -> Columns:
        x, constants = arguments
        return super().on_grid(x, constants[:, : self._calls.own_width], *self._calls.on_grid(x, constants))
