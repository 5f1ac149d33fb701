"""Long formulas that many models share. In a model each result is one node, so the formula is compiled only once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core.expr.numeric_expr import ExternalFunctionExpression

Formula = Callable[..., Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Subroutine:
    """`count` Pyomo expressions of one argument that moves with the decisions, and of others that do not.

    The `versions` agree to rounding error, each up to some reach. They get longer, and the last has no end.
    """

    count: int
    versions: dict[float, Formula]

    def __call__(self, moving: Any, *parameters: Any, reach: Any = 0) -> list[Any]:
        arguments = (reach, moving, *parameters)
        return [ExternalFunctionExpression(arguments, Result(self, place)) for place in range(self.count)]

    def written_out(self, *arguments: Any) -> Sequence[Any]:
        return self.versions[max(self.versions)](*arguments)


@dataclass(frozen=True)
class Result:
    """One result of a subroutine, as an external function of the reach and then of the subroutine's arguments."""

    subroutine: Subroutine
    place: int

    def getname(self, *_: Any, **__: Any) -> str:
        return f"subroutine[{self.place}]"

    def evaluate(self, values: Sequence[float]) -> Any:
        return self.subroutine.written_out(*values[1:])[self.place]


def result_of(node: Any) -> Result | None:
    """The result that a node of an expression stands for, if any."""
    return node._fcn if isinstance(node, ExternalFunctionExpression) and isinstance(node._fcn, Result) else None
