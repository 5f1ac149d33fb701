"""What a caller adds to every case's model: the user's constraints, and the measures that shared limits sum."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyomo.core as pyo

from ...errors import InputError, TermlotError
from ...formulations.layer.pyomo_types import Expr
from ...formulations.layer.relations import Relation, add_relations, relations_in
from ...formulations.layer.slips import Function, as_formula, explain_slip, quiet_pyomo

Block = Any
"""A Pyomo model."""

_SOURCE = "constraints"
"""The keyword by which messages name the user's function."""


@dataclass(frozen=True)
class UserFunction:
    """A user's function of the model.

    Compiled models are kept by `token`, which is new for each call and survives the way to a worker.
    """

    function: Function = field(compare=False)
    token: uuid.UUID = field(default_factory=uuid.uuid4)


@dataclass(frozen=True)
class Additions:
    """All that is added to the models of one call."""

    constraints: UserFunction | None = None
    measures: tuple[UserFunction, ...] = ()
    """In the model, they are named by their position."""
    valued: bool = False
    """Whether the constraints always see a case's own numbers."""

    @classmethod
    def of(cls, constraints: Any, valued: bool = False) -> "Additions":
        """Check what a user passed as `constraints=`, and return it as additions."""
        if constraints is None:
            return cls()
        is_pyomo_component = hasattr(constraints, "is_component_type")
        if not callable(constraints) or is_pyomo_component:
            raise InputError("constraints must be a function of the model, such as lambda m: [m.order_quantity <= 30]")
        return cls(UserFunction(constraints), valued=valued)


NOTHING_ADDED = Additions()


class NeedsValues(Exception):
    """The user's constraints read or set a parameter's value, so each case needs a model of its own."""


class _OwnBounds(NamedTuple):
    """A variable's bounds as the case has set them."""

    variable: Expr
    lower: Expr
    upper: Expr


def add_constraints(m: Block, constraints: Function, has_values: bool) -> None:
    """Add what the user's function returns for the model, beside what it puts on the model itself."""
    variables = m.component_data_objects(pyo.Var)
    own_bounds = [_OwnBounds(variable, variable.lower, variable.upper) for variable in variables]
    mutable = [parameter for parameter in m.component_data_objects(pyo.Param) if hasattr(parameter, "set_value")]
    without_value = [parameter for parameter in mutable if not _has_value(parameter)]

    returned = _call_constraints(m, constraints, has_values)
    if any(_has_value(parameter) for parameter in without_value):
        raise NeedsValues
    relations = [] if returned is None else list(relations_in(m, returned, _SOURCE))
    relations += _changed_bounds_as_relations(own_bounds)
    add_relations(m, "your_constraints", relations)


def _has_value(parameter: Expr) -> bool:
    return parameter(exception=False) is not None


def _call_constraints(m: Block, constraints: Function, has_values: bool) -> Any:
    """Return what the user's function gives. An error is put down to the missing values, or else explained."""
    try:
        with quiet_pyomo():
            returned = constraints(m)
            return list(returned) if isinstance(returned, Iterator) else returned
    except Exception as error:
        if not has_values:
            raise NeedsValues from error
        if isinstance(error, TermlotError):
            raise
        components = m.component_objects((pyo.Param, pyo.Var, pyo.Expression), descend_into=False)
        names = [component.local_name for component in components]
        raise explain_slip(error, _SOURCE, names) from error


def _changed_bounds_as_relations(own_bounds: list[_OwnBounds]) -> Iterator[Relation]:
    """Turn a fixed decision or a changed bound into a relation, and put back the case's own, which still hold."""
    for variable, lower, upper in own_bounds:
        if variable.fixed:
            variable.unfix()
            if variable.value is None:
                raise InputError(f"constraints: {variable.name} is fixed without a value")
            yield Relation(variable, variable.value, "==", _SOURCE)
        if variable.lower is not lower and variable.lower is not None:
            yield Relation(variable.lower, variable, "<=", _SOURCE)
        if variable.upper is not upper and variable.upper is not None:
            yield Relation(variable, variable.upper, "<=", _SOURCE)
        variable.setlb(lower)
        variable.setub(upper)


def measure_of(m: Block, measure: UserFunction) -> Expr:
    """Return one item's term of a shared limit."""
    before = _fingerprint(m)
    try:
        with quiet_pyomo():
            term = measure.function(m)
        if _fingerprint(m) != before:
            raise TypeError("it must not change the model, which only constraints= may")
        is_relation = hasattr(term, "is_logical_type") and term.is_logical_type()
        if term is None or is_relation:
            raise TypeError("it must return a sum's term, not None or a relation")
        return as_formula(term, "it")
    except Exception as error:
        raise InputError(
            f"a limit's expression cannot be built: {error}. It is written once for all items, so it can use "
            "the model's components, such as m.peak_stock * m.unit_cost, but cannot test their values"
        ) from error


def _fingerprint(m: Block) -> object:
    """Return a value that changes with the model's active components, and with its variables' bounds and domains."""
    kinds = [kind for kind in m.collect_ctypes(active=True) if kind not in (pyo.Expression, pyo.Param)]
    component_ids = [id(component) for kind in kinds for component in m.component_data_objects(kind, active=True)]
    ranges = [
        (variable.fixed, str(variable.lower), str(variable.upper), variable.domain.name)
        for variable in m.component_data_objects(pyo.Var)
    ]
    return sorted(component_ids), ranges
