"""What a caller adds to every case's model: the user's constraints, and the measures that shared limits sum."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo

from ...errors import InputError, TermlotError
from ...formulations.layer.quadrature import Expr
from ...formulations.layer.relations import Relation, add_relations, relations_in
from ...formulations.layer.slips import Function, as_formula, explain_slip, quiet_pyomo


@dataclass(frozen=True)
class UserFunction:
    """Compiled models are kept by `token`, which is new for each call and survives the way to a worker."""

    function: Function = field(compare=False)
    token: uuid.UUID = field(default_factory=uuid.uuid4)


@dataclass(frozen=True)
class Additions:
    """The `measures` are named by their position. With `valued`, the constraints always see a case's own numbers."""

    constraints: UserFunction | None = None
    measures: tuple[UserFunction, ...] = ()
    valued: bool = False

    @classmethod
    def of(cls, constraints: Any, valued: bool = False) -> "Additions":
        if constraints is None:
            return cls()
        if not callable(constraints) or hasattr(constraints, "is_component_type"):
            raise InputError("constraints must be a function of the model, such as lambda m: [m.order_quantity <= 30]")
        return cls(UserFunction(constraints), valued=valued)


NOTHING_ADDED = Additions()


class NeedsValues(Exception):
    """The user's constraints read or set a parameter's value, so each case needs a model of its own."""


def _names(m: Any) -> list[str]:
    return [each.local_name for each in m.component_objects((pyo.Param, pyo.Var, pyo.Expression), descend_into=False)]


def _as_relations(m: Any, before: list[tuple[Any, Any, Any]]) -> Iterator[Relation]:
    """Turn a fixed decision or a changed bound into a relation, so that the case's own bounds still hold."""
    for variable, lower, upper in before:
        if variable.fixed:
            variable.unfix()
            if variable.value is None:
                raise InputError(f"constraints: {variable.name} is fixed without a value")
            yield Relation(variable, variable.value, "==", "constraints")
        if variable.lower is not lower and variable.lower is not None:
            yield Relation(variable.lower, variable, "<=", "constraints")
        if variable.upper is not upper and variable.upper is not None:
            yield Relation(variable, variable.upper, "<=", "constraints")
        variable.setlb(lower)
        variable.setub(upper)


def add_constraints(m: Any, constraints: Function, has_values: bool) -> None:
    """Add what the user's function returns for the model, beside what it puts on the model itself."""
    before = [(variable, variable.lower, variable.upper) for variable in m.component_data_objects(pyo.Var)]
    empty = [each for each in m.component_data_objects(pyo.Param) if hasattr(each, "set_value")]
    empty = [each for each in empty if each(exception=False) is None]
    try:
        with quiet_pyomo():
            made = constraints(m)
            made = list(made) if isinstance(made, Iterator) else made
    except Exception as error:
        if not has_values:
            raise NeedsValues from error
        if isinstance(error, TermlotError):
            raise
        raise explain_slip(error, "constraints", _names(m)) from error
    if any(each(exception=False) is not None for each in empty):
        raise NeedsValues
    relations = [] if made is None else list(relations_in(m, made, "constraints"))
    add_relations(m, "your_constraints", [*relations, *_as_relations(m, before)])


def _state(m: Any) -> list[Any]:
    kinds = [kind for kind in m.collect_ctypes(active=True) if kind not in (pyo.Expression, pyo.Param)]
    parts = [id(each) for kind in kinds for each in m.component_data_objects(kind, active=True)]
    bounds = [
        (each.fixed, str(each.lower), str(each.upper), each.domain.name) for each in m.component_data_objects(pyo.Var)
    ]
    return [sorted(parts), bounds]


def measure_of(m: Any, measure: UserFunction) -> Expr:
    """One item's term of a shared limit."""
    before = _state(m)
    try:
        with quiet_pyomo():
            made = measure.function(m)
        if _state(m) != before:
            raise TypeError("it must not change the model, which only constraints= may")
        if made is None or (hasattr(made, "is_logical_type") and made.is_logical_type()):
            raise TypeError("it must return a sum's term, not None or a relation")
        return as_formula(made, "it")
    except Exception as error:
        raise InputError(
            f"a limit's expression cannot be built: {error}. It is written once for all items, so it can use "
            "the model's components, such as m.peak_stock * m.unit_cost, but cannot test their values"
        ) from error
