"""The dated model as a matrix: what each column belongs to, and a point as a schedule."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from ....arrays import Array
from ....errors import InputError, TermlotError
from ....formulations.dated.model import BY_ITEM, BY_SUPPLIER, build_dated_model
from ....formulations.dated.problem import DatedProblem
from ....formulations.layer.slips import explain_slip, quiet_pyomo
from ....solver.linear.matrix import CompiledModel
from ..method import Pins
from ..running import Schedule

Constraints = Callable[[Any], Any]
_BY_DAY = ("packs", "ordered", "in_band", "delivered", "comes_free", "pays")


class Programme:
    """For each column of the `matrix`: the number of its `item` and of its `supplier`, and its `day`; or −1."""

    def __init__(self, problem: DatedProblem, constraints: Constraints | None) -> None:
        self.problem = problem
        self.model = m = build_dated_model(problem)
        if constraints is not None:
            _add_constraints(m, constraints)
        try:
            self.compiled = CompiledModel(m)
        except ValueError as error:
            raise InputError(f"constraints: the dated plan must stay linear: {' '.join(str(error).split())}") from None
        self.matrix = self.compiled.matrix

        self.item, self.supplier, self.day = np.full((3, len(self.matrix.costs)), -1)
        suppliers = {name: number for number, name in enumerate(problem.suppliers)}
        items = {goods.name: number for number, goods in enumerate(problem.goods)}
        self.supplier_of_item = np.array([suppliers[goods.supplier] for goods in problem.goods], dtype=int)
        for name in BY_ITEM + BY_SUPPLIER:
            columns = self.compiled.columns_of(m.component(name).values())
            indices = [index for index, column in zip(m.component(name), columns.tolist(), strict=True) if column >= 0]
            columns = columns[columns >= 0]
            if name in BY_ITEM:
                self.item[columns] = [items[index[0]] for index in indices]
                self.supplier[columns] = self.supplier_of_item[self.item[columns]]
            else:
                self.supplier[columns] = [suppliers[index[0]] for index in indices]
            if name in _BY_DAY:
                self.day[columns] = [index[1] for index in indices]

    def columns(self, *names: str) -> Array:
        """Return the columns of the model's variables of some names, as far as it has them."""
        return self.compiled.columns_named(self.model, *names)

    def hold(self, columns: Array, lower: Array, upper: Array) -> None:
        """Bound some columns from now on, in the matrix and in the model."""
        self.matrix.lower[columns], self.matrix.upper[columns] = lower, upper
        for column, *bounds in zip(columns.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self.compiled.variables[column].bounds = tuple(bounds)

    def columns_held(self, pins: Pins) -> tuple[Array, Array, Array]:
        """Return the columns that some pins hold, and their lower and upper bounds."""
        m = self.model
        pairs = [(m.packs[line], packs) for line, packs in pins.packs.items()]
        pairs += [(m.ordered[line], min(packs, 1)) for line, packs in pins.packs.items()]
        pairs += [(m.pays[*invoice, way], 1) for invoice, way in pins.ways.items()]
        columns = self.compiled.columns_of(variable for variable, _ in pairs)
        values = np.array([value for _, value in pairs], dtype=float)[columns >= 0]
        columns = columns[columns >= 0]
        return columns, np.minimum(self.matrix.lower[columns], values) if pins.may_shrink else values, values

    def lost_at(self, x: Array) -> dict[str, Array]:
        """Return each item's lost sales on each reported day."""
        lost = {}
        for goods in self.problem.goods:
            lost[goods.name] = np.zeros(self.problem.reported_days)
            days = np.flatnonzero(goods.demand[: self.problem.reported_days])
            lost[goods.name][days] = self.values([self.model.lost[goods.name, day] for day in days.tolist()], x)
        return lost

    def values(self, variables: list[Any], x: Array) -> Array:
        columns = self.compiled.columns_of(variables)
        return np.where(columns >= 0, x[columns], [variable.value or 0.0 for variable in variables])

    def schedule_at(self, x: Array) -> Schedule:
        """Read a point. An invoice that a relaxation splits is paid in the way that has most of it."""
        m = self.model
        packs = {}
        for goods in self.problem.goods:
            packs[goods.name] = (
                self.values([m.packs[goods.name, offer.day] for offer in goods.offers], x).round(6) + 0.0
            )
        ways = {}
        for key, own in self.problem.invoices.items():
            shares = sum(self.values([each[*key, way] for way in range(len(own))], x) for each in (m.invoiced, m.pays))
            ways[key] = int(np.argmax(shares))
        return Schedule(packs, ways)


def _add_constraints(m: Any, constraints: Constraints) -> None:
    """Add what a user's function returns, beside what it does to the model itself."""
    if not callable(constraints) or hasattr(constraints, "is_component_type"):
        raise InputError("constraints must be a function of the model, such as lambda m: [m.balance[20] >= 500]")
    try:
        with quiet_pyomo():
            returned = constraints(m)
            is_one = hasattr(returned, "is_expression_type") or isinstance(returned, tuple | bool | np.bool_)
            if isinstance(returned, tuple) and all(getattr(each, "is_logical_type", bool)() for each in returned):
                is_one = False
            m.your_constraints = pyo.ConstraintList()
            for relation in [] if returned is None else [returned] if is_one else returned:
                if hasattr(relation, "is_component_type") and relation.is_component_type():
                    if relation.model() is None:
                        m.add_component(f"your_component_{len(list(m.component_objects()))}", relation)
                elif relation is False:
                    raise InputError("constraints: one of them holds no variable, and is false")
                elif relation is not True:
                    m.your_constraints.add(relation)
    except TermlotError:
        raise
    except KeyError as error:
        raise InputError(
            f"constraints: {error.args[0]}; m.lines lists the items' delivery days, counted from 0"
        ) from error
    except Exception as error:
        raise explain_slip(error, "constraints", [each.local_name for each in m.component_objects()]) from error
