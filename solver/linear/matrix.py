"""A linear model as arrays: minimise costs · x + constant, with bounds on x and on the rows."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import Var, minimize
from pyomo.repn.plugins import standard_form
from scipy import sparse

from ...arrays import Array
from ...errors import InfeasibleError
from ..compile.components import fixed_outside
from ..compile.units import strip_units

_FEASIBLE = 1e-6
_FORMATS = getattr(standard_form, "StandardFormFormat", None)  # since Pyomo 6.11
_MIXED_FORM = {"format": _FORMATS.MIXED_STANDARD_FORM} if _FORMATS else {"mixed_form": True}


@dataclass
class Matrix:
    """`entries` is [row, column]. `is_whole` marks the columns that must be whole numbers."""

    entries: sparse.csc_array
    row_lower: Array
    row_upper: Array
    costs: Array
    constant: float
    lower: Array
    upper: Array
    is_whole: Array

    def cost_of(self, x: Array) -> float:
        return float(self.costs @ x + self.constant)

    def allows(self, x: Array) -> bool:
        """Say whether a point keeps all rows and bounds."""
        rows = self.entries @ x
        slack = _FEASIBLE * (1 + abs(self.entries) @ np.abs(x))
        keeps_rows = ((self.row_lower - slack <= rows) & (rows <= self.row_upper + slack)).all()
        return bool(keeps_rows and ((self.lower - _FEASIBLE <= x) & (x <= self.upper + _FEASIBLE)).all())

    def part(self, columns: Array, x: Array) -> "Matrix":
        """Return the problem in some columns, while all others are held at `x`."""
        held = x.copy()
        held[columns] = 0
        entries = self.entries[:, columns]
        rows = np.unique(entries.indices)
        used = (self.entries @ held)[rows]
        return Matrix(
            entries=sparse.csc_array(
                (entries.data, np.searchsorted(rows, entries.indices), entries.indptr), (len(rows), len(columns))
            ),
            row_lower=self.row_lower[rows] - used,
            row_upper=self.row_upper[rows] - used,
            costs=self.costs[columns],
            constant=self.cost_of(held),
            lower=self.lower[columns],
            upper=self.upper[columns],
            is_whole=self.is_whole[columns],
        )


class CompiledModel:
    """A Pyomo model's `matrix`, and the `variables` of its columns. It raises ValueError if the model is not linear."""

    def __init__(self, model: Any) -> None:
        compiler = standard_form.LinearStandardFormCompiler()
        with strip_units(model):
            if cause := fixed_outside(model.component_data_objects(Var)):
                raise InfeasibleError(cause)
            form = compiler.write(model, set_sense=minimize, row_order=getattr(model, "row_order", None), **_MIXED_FORM)
        if len(form.objectives) != 1:
            raise ValueError("it must have exactly one objective")
        self.variables = form.columns
        sides = np.array([row.bound_type for row in form.rows])
        ends = np.array(form.rhs, dtype=float)
        bounds = np.array([variable.bounds for variable in self.variables], dtype=float)
        for variable in self.variables:
            if not (variable.is_continuous() or variable.is_integer()):
                raise ValueError(f"the domain of {variable.name} is neither real nor whole")
        self.matrix = Matrix(
            entries=sparse.csc_array(form.A),
            row_lower=np.where(sides <= 0, ends, -np.inf),
            row_upper=np.where(sides >= 0, ends, np.inf),
            costs=form.c.toarray()[0],
            constant=float(form.c_offset[0]),
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            is_whole=np.array([variable.is_integer() for variable in self.variables]),
        )

    @functools.cached_property
    def _column_of(self) -> dict[int, int]:
        return {id(variable): column for column, variable in enumerate(self.variables)}

    def columns_of(self, variables: Iterable[Any]) -> Array:
        """Return each variable's column, or −1 for one that is fixed or appears nowhere."""
        return np.array([self._column_of.get(id(variable), -1) for variable in variables], dtype=int)

    def columns_named(self, model: Any, *names: str) -> Array:
        """Return the columns of the model's variables of some names, as far as it has them."""
        components = [each for each in map(model.component, names) if each is not None]
        columns = self.columns_of(variable for each in components for variable in each.values())
        return columns[columns >= 0]

    def load(self, x: Array) -> None:
        """Give the model's variables the values of a point."""
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
