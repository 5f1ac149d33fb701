"""Pyomo expressions that are only evaluated, for many sets of values at once."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..calculus.evaluation import all_operations, true_values
from ..calculus.operations import Integral
from ..calculus.program import Program
from .components import Component
from .kernel import LOCK, Kernel, stack
from .translate import Node, Translator


def value_in_model(component: Component) -> float:
    """Return the value that a parameter or a variable has in its model, and refuse one that has none."""
    value = component(exception=False)
    if value is None:
        raise InputError(f"'{component.name}' is a parameter or a fixed variable, and has no value")
    return value


class Formulas:
    """Pyomo expressions, compiled to be evaluated for columns named after their variables and parameters."""

    def __init__(self, expressions: Sequence[Node], rewritten: bool = False) -> None:
        program = Program(expressions)
        # No fixed rule suits an infinite range. And where no decision is scanned, exactness costs little.
        is_infinite = any(isinstance(each, Integral) and each.is_infinite for each in all_operations(program))
        is_still = not any(leaf.is_variable_type() for leaf in program.inputs)
        self._exact = expressions if is_infinite or (is_still and program.operations) else None
        with LOCK:
            translate = Translator(rewritten=rewritten)
            output = stack([translate(expression) for expression in expressions])
            leaves = translate.variables + translate.parameters
            self._components = [leaf.component for leaf in leaves]
            symbols = stack([leaf.symbol for leaf in leaves])
            self.kernel = Kernel([symbols], output)

    def arguments(self, values: Mapping[str, Array]) -> Array:
        """Return the kernel's argument. A parameter that `values` does not name keeps the value it has in the model."""
        columns = list(values.values())
        point_count = len(columns[0]) if columns else 1
        argument = np.empty((point_count, len(self._components)))
        for i, component in enumerate(self._components):
            name = component.name
            argument[:, i] = values[name] if name in values else value_in_model(component)
        return argument

    def __call__(self, values: Mapping[str, Array]) -> Array:
        """Return the expressions' values, [expression, point]."""
        arguments = self.arguments(values)
        if self._exact is None:
            return self.kernel(arguments).T
        return np.array([np.broadcast_to(each, len(arguments)) for each in true_values(self._exact, values)])
