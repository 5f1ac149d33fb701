"""Long formulas that many models share. In a model each result is one node, so the formula is compiled only once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core.expr.numeric_expr import ExternalFunctionExpression

Expression = Any
"""A Pyomo expression, or a plain number."""
Formula = Callable[..., Sequence[Expression]]


@dataclass(frozen=True, eq=False)
class Subroutine:
    """`count` Pyomo expressions of one argument that moves with the decisions, and of others that do not.

    The `versions` agree to rounding error, each up to the reach that is its key. They get longer, and the last has no
    end.
    """

    count: int
    versions: dict[float, Formula]

    def __call__(self, moving: Expression, *parameters: Expression, reach: Expression = 0) -> list[Expression]:
        """Return one node for each result. The value of `reach` will choose the version."""
        arguments = (reach, moving, *parameters)
        return [ExternalFunctionExpression(arguments, Result(self, place)) for place in range(self.count)]

    def written_out(self, *arguments: Expression) -> Sequence[Expression]:
        """Return the results as whole formulas, in the version that holds at any reach."""
        longest_version = self.versions[max(self.versions)]
        return longest_version(*arguments)


@dataclass(frozen=True)
class Result:
    """One result of a subroutine, as an external function of the reach and then of the subroutine's arguments."""

    subroutine: Subroutine
    place: int

    def getname(self, *_: Any, **__: Any) -> str:
        """Return the name under which Pyomo prints the node."""
        return f"subroutine[{self.place}]"

    def evaluate(self, values: Sequence[float]) -> Expression:
        """Return the result's value, when Pyomo itself evaluates the node."""
        _reach, *arguments = values
        return self.subroutine.written_out(*arguments)[self.place]


def result_of(node: Expression) -> Result | None:
    """Return the result that a node of an expression stands for, if any."""
    if isinstance(node, ExternalFunctionExpression) and isinstance(node._fcn, Result):
        return node._fcn
    return None
