"""Turn a model's constraints into limits on its columns: on a variable where that is possible, and else on a row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import casadi

from .calls import Calls
from .components import NO_DISJUNCT, Component, Placed, refusal
from .kernel import masked, stack
from .translate import Translator


class Bound(NamedTuple):
    """A constraint, or a variable's own range, as limits on one column, of which its body is `factor` times.

    `within` is the place of the disjunct that it stands in, or `NO_DISJUNCT`.
    """

    component: Component
    column: int
    factor: float = 1.0
    within: int = NO_DISJUNCT

    @property
    def doc(self) -> str | None:
        """The `doc` that the component was declared with."""
        return self.component.parent_component().doc


@dataclass
class Constraint:
    """A Pyomo constraint in CasADi's expressions: its `body` lies between its two `ends`."""

    component: Component
    within: int
    body: casadi.SX
    ends: list[casadi.SX]


def translate_constraint(placed: Placed, translate: Translator) -> Constraint:
    """Translate a constraint's body and its ends."""
    component = placed.component
    try:
        lower, body, upper = component.to_bounded_expression()
    except ValueError:
        raise refusal(component, "an end of its range is a variable; write it as two constraints") from None
    return Constraint(component, placed.within, translate.named(component, body), translate.ends(lower, upper))


class Layout:
    """A problem's `rows` and `bounds`, as they are put together.

    It starts with the rows of the objective and the measures. `limits` holds each bound's lower and upper limit in
    turn. `linear_rows` are the constraints' rows whose slopes are constant. `gates` are the symbols that switch each
    disjunct on.
    """

    def __init__(self, rows: Sequence[casadi.SX], calls: Calls, gates: Sequence[casadi.SX]) -> None:
        self.rows = list(rows)
        self.bounds: list[Bound] = []
        self.limits: list[casadi.SX] = []
        self.linear_rows: list[int] = []
        self._calls = calls
        self._gates = gates
        self._variable_count = calls.x.numel()
        # Constraints share a row if they have the same body in the same disjunct. The objective's is never shared.
        self._column_of_body: dict[tuple[int, int], int] = {}
        for row, measure in enumerate(rows[1:], start=1):
            self._column_of_body[measure.element_hash(), NO_DISJUNCT] = self._variable_count + row

    def add_variable_ranges(self, translate: Translator) -> None:
        """Add a bound for each variable's own range."""
        for column, (variable, _) in enumerate(translate.variables):
            self.bounds.append(Bound(variable, column))
            self.limits += translate.ends(variable.lower, variable.upper)

    def add_constraints(self, constraints: Sequence[Constraint]) -> None:
        """Add a bound for each constraint, and the rows that those need."""
        bodies = stack([constraint.body for constraint in constraints])
        gradients = self._calls.jacobian(bodies).T
        for i, constraint in enumerate(constraints):
            gradient = gradients[:, i]
            if _is_linear_in_one_variable(gradient):
                self._bound_variable(constraint, column=gradient.row()[0], factor=float(gradient.nz[0]))
            else:
                self._bound_row(constraint, gradient)

    def _bound_variable(self, constraint: Constraint, column: int, factor: float) -> None:
        """Turn lower ≤ factor · x + offset ≤ upper into limits on x."""
        offset = casadi.substitute(constraint.body, self._calls.x[column], casadi.SX(0))
        ends = constraint.ends if factor > 0 else constraint.ends[::-1]
        self.bounds.append(Bound(constraint.component, column, factor, constraint.within))
        self.limits += [(end - offset) / factor for end in ends]

    def _bound_row(self, constraint: Constraint, gradient: casadi.SX) -> None:
        """Put limits on the row that has the constraint's body, and add that row if there is none."""
        key = (constraint.body.element_hash(), constraint.within)
        if key not in self._column_of_body:
            row = len(self.rows)
            self._column_of_body[key] = self._variable_count + row
            if not self._calls.varies(gradient):
                self.linear_rows.append(row)
            self.rows.append(self._gated_body(constraint))
        self.bounds.append(Bound(constraint.component, self._column_of_body[key], within=constraint.within))
        self.limits += constraint.ends

    def _gated_body(self, constraint: Constraint) -> casadi.SX:
        """Return the body where its disjunct is on, and else 0."""
        if constraint.within == NO_DISJUNCT:
            return constraint.body
        return masked(constraint.body, self._calls.x, self._gates[constraint.within])


def _is_linear_in_one_variable(gradient: casadi.SX) -> bool:
    """Tell whether a gradient has a single entry, which is a number other than 0."""
    if gradient.nnz() != 1:
        return False
    slope = gradient.nz[0]
    return slope.is_constant() and float(slope) != 0
