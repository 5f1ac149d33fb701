"""What a caller adds to every case's model: the user's constraints and cost, and the measures that limits sum."""

import contextlib
import math
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pyomo.core as pyo

from ...errors import InputError, TermlotError
from ...formulations.general.model import set_extra_cost
from ...formulations.layer.pyomo_types import Expr
from ...formulations.layer.relations import Relation, add_relations, relations_in
from ...formulations.layer.slips import Function, as_formula, explain_slip, quiet_pyomo
from ...solver.compile.components import fixed_outside
from ...solver.compile.units import for_a_year, in_one_unit, strip_units

Block = Any
"""A Pyomo model."""

_SOURCE = "constraints"
_COST_SOURCE = "extra_cost"
"""The keywords by which messages name the user's functions."""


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
    extra_cost: UserFunction | None = None
    """A yearly cost in the built-in model."""

    @classmethod
    def of(cls, constraints: Any, valued: bool = False, extra_cost: Any = None) -> "Additions":
        """Check what a user passed as `constraints=` and `extra_cost=`, and return it as additions."""
        return cls(
            constraints=_user_function(constraints, _SOURCE, "[m.order_quantity <= 30]"),
            valued=valued and constraints is not None,
            extra_cost=_user_function(extra_cost, _COST_SOURCE, "0.5 * m.annual_spoiled_units"),
        )

    @property
    def without_constraints(self) -> "Additions":
        """What prices a policy that someone else chose."""
        return Additions(extra_cost=self.extra_cost)

    def add_to(self, m: Block, has_values: bool) -> None:
        """Add the user's cost to a case's model, and then the constraints, which see that cost in the totals."""
        if self.extra_cost:
            _add_extra_cost(m, self.extra_cost.function, has_values)
        if self.constraints:
            add_constraints(m, self.constraints.function, has_values)


def _user_function(function: Any, keyword: str, example: str) -> UserFunction | None:
    if function is None:
        return None
    is_pyomo_component = hasattr(function, "is_component_type")
    if not callable(function) or is_pyomo_component:
        raise InputError(f"{keyword} must be a function of the model, such as lambda m: {example}")
    return UserFunction(function)


NOTHING_ADDED = Additions()


class NeedsValues(Exception):
    """A user's function reads or sets a parameter's value, so each case needs a model of its own."""


class _OwnBounds(NamedTuple):
    """A variable's bounds as the case has set them."""

    variable: Expr
    lower: Expr
    upper: Expr


def add_constraints(m: Block, constraints: Function, has_values: bool) -> None:
    """Add what the user's function returns for the model, beside what it puts on the model itself."""
    variables = m.component_data_objects(pyo.Var)
    own_bounds = [_OwnBounds(variable, variable.lower, variable.upper) for variable in variables]
    with _running_users_code(m, _SOURCE, has_values):
        returned = constraints(m)
        relations = [] if returned is None else list(relations_in(m, returned, _SOURCE))
        relations += _changed_bounds_as_relations(own_bounds)
        if fixed_outside(m.component_data_objects(pyo.Var)):  # one of the user's own
            relations.append(Relation(1, 0, "<=", _SOURCE))
    with _named(_SOURCE):
        relations = [_without_units(relation) for relation in relations]
        strip_units(m)
    add_relations(m, "your_constraints", relations)
    m.your_constraints.doc = "your constraints"


def _without_units(relation: Relation) -> Relation:
    left, right = in_one_unit(relation.left, relation.right)
    return replace(relation, left=left, right=right)


def _add_extra_cost(m: Block, extra_cost: Function, has_values: bool) -> None:
    before = _fingerprint(m)
    with _running_users_code(m, _COST_SOURCE, has_values):
        returned = extra_cost(m)
    cost = as_formula(returned, _COST_SOURCE)
    with _named(_COST_SOURCE):
        if _fingerprint(m) != before:
            raise InputError("it must not change the model, which only constraints= may")
        if isinstance(cost, float) and not math.isfinite(cost):
            raise InputError(f"it must be a finite amount, not {cost}")
        set_extra_cost(m, for_a_year(cost))


@contextlib.contextmanager
def _named(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _has_value(parameter: Expr) -> bool:
    return parameter(exception=False) is not None


@contextlib.contextmanager
def _running_users_code(m: Block, source: str, has_values: bool) -> Iterator[None]:
    """Keep Pyomo quiet. An error is put down to the missing values, or else explained."""
    mutable = [parameter for parameter in m.component_data_objects(pyo.Param) if hasattr(parameter, "set_value")]
    without_value = [parameter for parameter in mutable if not _has_value(parameter)]
    try:
        with quiet_pyomo():
            yield
    except Exception as error:
        if not has_values:
            raise NeedsValues from error
        if isinstance(error, TermlotError):
            raise
        components = m.component_objects((pyo.Param, pyo.Var, pyo.Expression), descend_into=False)
        names = [component.local_name for component in components]
        raise explain_slip(error, source, names) from error
    if any(_has_value(parameter) for parameter in without_value):
        raise NeedsValues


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
