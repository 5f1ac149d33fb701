"""A subroutine's results and their first two derivatives, compiled once for all models."""

import bisect
import functools
import math

import casadi
import numpy as np

from ...arrays import Array
from .instructions import Columns
from .kernel import MANY, Kernel, hoist, side_by_side, stack
from .translate import Call, Variant, translated


class Routine:
    """The results of a subroutine that stand at some `places`.

    `kernels[version][order]` gives their values, and then their derivatives by the moving argument up to that order.
    It takes the moving argument and `width` constants, which the kernel `constants` works out from the parameters.
    Each version holds up to its one of the `reaches`.
    """

    def __init__(self, variant: Variant, places: tuple[int, ...]) -> None:
        moving, parameters, versions = translated(variant)
        wanted = stack([results[list(places)] for results in versions])
        hoisted = hoist(wanted, parameters)
        self.reaches = list(variant.subroutine.versions)
        self.constants = Kernel([parameters], hoisted.formulas)
        self.width = hoisted.symbols.numel()
        self.kernels: list[list[Kernel]] = []
        inputs = [moving, hoisted.symbols]
        for values in casadi.vertsplit(hoisted.expressions, len(places)):
            slopes = casadi.jtimes(values, moving, 1)
            bends = casadi.jtimes(slopes, moving, 1)
            outputs = [[values], [values, slopes], [values, slopes, bends]]
            self.kernels.append([Kernel(inputs, stack(output)) for output in outputs])

    def kernel(self, reach: float, order: int) -> Kernel:
        """Return the shortest version that will do. A reach that is no number gets the longest."""
        version = -1 if math.isnan(reach) else bisect.bisect_left(self.reaches, reach)
        return self.kernels[version][order]

    def at(self, moving: Array, reach: Array, constants: Array, order: int) -> Array:
        """Return the results up to an order, along a further last axis. `moving` and `reach` are [..., instance]."""
        if moving.size < MANY:
            kernel = self.kernel(reach.max(initial=0), order)
            return kernel(moving[..., None], constants)
        return side_by_side(self.on_grid(moving, reach, constants, order), moving.shape)

    def on_grid(self, moving: Array, reach: Array, constants: Array, order: int) -> Columns:
        """Return the results column by column."""
        shape = np.broadcast_shapes(np.shape(moving), (len(constants),))
        moving = np.broadcast_to(moving, shape)
        return self.kernel(reach.max(), order).on_grid([moving], constants)


_shared_routine = functools.cache(Routine)


def routine_of(call: Call) -> Routine:
    """Return the routine with the results that a call uses."""
    return _shared_routine(call.variant, tuple(sorted(call.results)))


def result_count(count: int, order: int, lower_order: int) -> int:
    """Return how many of `count` results up to an order are those up to a lower order. They come first."""
    per_order = count // (order + 1)
    return per_order * (lower_order + 1)
