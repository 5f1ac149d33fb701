"""What is known of a model's rows before any solve: which are valid, which cases apply, and the closed forms."""

import re
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...data.parameters import ParameterRows
from ...errors import InputError
from ...formulations.layer.building import LONGEST_VECTOR, Declaration, build_case
from ...formulations.layer.relations import Relation
from ...formulations.layer.slips import explain_slip
from ...formulations.layer.table import Named
from ...solver.compile.formulas import Formulas
from ...solver.compile.kernel import LOCK
from .cases import ModelRows, Sealed

_EQUAL = 1e-12
"""Two sides are equal if they differ by no more than this share, which is rounding."""


class Parameters(SimpleNamespace):
    """What a closed form is given: one row's values, as attributes with the user's names."""


class Verdicts(NamedTuple):
    """Where each relation `holds`, and where that is `unknown`, since a side has no value. Both [relation, point]."""

    holds: Array
    unknown: Array


class Relations:
    """Some relations, compiled to be tested at many points."""

    def __init__(self, relations: list[Relation]) -> None:
        senses = [relation.sense for relation in relations]
        self._senses = np.array(senses, dtype=object)[:, None]
        self._sides = Formulas([side for relation in relations for side in (relation.left, relation.right)])

    @np.errstate(all="ignore")
    def test(self, values: Named, strict: bool | None = None) -> Verdicts:
        """Test each relation at each point. `strict` overrides the difference between < and ≤."""
        sides = self._sides(values)
        left = sides[::2]
        right = sides[1::2]
        is_strict = self._senses == "<" if strict is None else strict
        below = np.where(is_strict, left < right, left <= right)
        equal = np.isclose(left, right, rtol=_EQUAL, atol=0)
        holds = np.where(self._senses == "==", equal, below)
        return Verdicts(holds, unknown=np.isnan(left) | np.isnan(right))

    def hold(self, values: Named, strict: bool | None = None) -> Array:
        """Find the points at which all relations hold."""
        return np.asarray(self.test(values, strict).holds.all(axis=0))


def prepare(model: Sealed, parameter_rows: ParameterRows) -> ModelRows:
    """Return the rows for the runner. One that breaks a requirement gets a fault; no case applies to a faulty row."""
    declared = model.declared
    if not declared.cases:
        raise InputError(f'the model {declared.name} has no case; declare one with @model.case("its name")')
    values = parameter_rows.values
    count = len(parameter_rows)
    _check_held(declared, parameter_rows)
    if declared.lengths:  # the rest is known only for each length
        _check_lengths(declared, parameter_rows)
        is_valid = ~np.isin(np.arange(count), list(parameter_rows.faults))
        return ModelRows(
            np.repeat(is_valid[:, None], len(declared.cases), axis=1), model, values, (), parameter_rows.uncertain
        )
    with LOCK:
        case_models = [build_case(declared, case) for case in declared.cases]
    conditions_hold = [Relations(case.conditions).hold(values) for case in case_models]
    applies = np.column_stack([np.broadcast_to(holds, count) for holds in conditions_hold])
    _check_requirements(declared, case_models[0].requirements, parameter_rows)  # all cases have the same
    applies[list(parameter_rows.faults)] = False
    return ModelRows(applies, model, values, _closed_form_decisions(declared, values, count), parameter_rows.uncertain)


def _check_held(declared: Declaration, parameter_rows: ParameterRows) -> None:
    """Raise an error unless each held decision stands at one finite number, which is whole if it must be."""
    for name, parameter in declared.held.items():
        if parameter in parameter_rows.uncertain:
            raise InputError(f"{name} is a decision, so it is held at a number, and not at an uncertain value")
        values = np.delete(parameter_rows.values[parameter], list(parameter_rows.faults))
        kind = "whole" if name in declared.integers else "finite"
        for value in values[~np.isfinite(values) | ((kind == "whole") & (values != values.round()))]:
            raise InputError(f"{name} can only be held at a {kind} number, not at {value:g}")


def _check_lengths(declared: Declaration, parameter_rows: ParameterRows) -> None:
    for name in declared.parameters.keys() & declared.lengths.values():
        if name in parameter_rows.uncertain:
            raise InputError(f"{name} is a length, so it cannot be uncertain")
        sizes = parameter_rows.values[name]
        for position in np.flatnonzero(~np.isin(sizes, np.arange(1, LONGEST_VECTOR + 1))).tolist():
            complaint = (
                f"{name} is a length, so it must be whole and from 1 to {LONGEST_VECTOR}, not {sizes[position]:g}"
            )
            parameter_rows.faults.setdefault(position, f"row {parameter_rows.numbers[position]}: {complaint}")


def _check_requirements(declared: Declaration, requirements: list[Relation], parameter_rows: ParameterRows) -> None:
    """Give each row that has no fault yet one for the first requirement that it breaks."""
    verdicts = Relations(requirements).test(parameter_rows.values)
    broken = ~verdicts.holds & ~verdicts.unknown
    broken = np.broadcast_to(broken, (len(requirements), len(parameter_rows)))
    for requirement, position in np.argwhere(broken).tolist():
        words = complaint(declared, requirements[requirement], parameter_rows.values, position)
        parameter_rows.faults.setdefault(position, f"row {parameter_rows.numbers[position]}: {words}")


def complaint(declared: Declaration, relation: Relation, values: Named, position: int) -> str:
    """Say how a row breaks a relation, with the values of the parameters that are named.

    The docstring of the function that asks for the relation says best what is wrong.
    """
    constraint_name = relation.source.removeprefix("constraint '").removesuffix("'")
    function = declared.constraints.get(constraint_name)
    description = function.__doc__ or f"{relation} must hold"
    first_line = description.strip().splitlines()[0].rstrip(".")
    named = [name for name in values if re.search(rf"\b{name}\b", f"{relation} {first_line}")]
    if not named:
        return first_line
    settings = ", ".join(f"{name} = {values[name][position]:.10g}" for name in named)
    return f"{first_line} ({settings})"


@np.errstate(all="ignore")
def _closed_form_decisions(declared: Declaration, values: Named, count: int) -> tuple[Named, ...]:
    """Return each closed form's decisions for all rows."""
    if not declared.closed_forms:
        return ()
    by_parameter = np.reshape(list(values.values()), (-1, count))
    rows = [Parameters(**dict(zip(values, cells, strict=True))) for cells in by_parameter.T.tolist()]
    guesses = []
    for name in declared.closed_forms:
        decided = [_apply_closed_form(declared, name, row) for row in rows]
        guesses.append(_as_columns(list(declared.decisions), decided))
    return tuple(guesses)


def _as_columns(names: list[str], decided: list[Mapping[str, Any]]) -> Named:
    """Turn each row's decisions into columns. Where a row has some that are no real number, all are NaN."""
    is_given = np.array([[name in row for row in decided] for name in names])  # [decision, row]
    numbers = np.array([[row.get(name, np.nan) for row in decided] for name in names], dtype=complex)
    is_real = np.isfinite(numbers) & (numbers.imag == 0)
    usable = (~is_given | is_real).all(axis=0)
    return dict(zip(names, np.where(usable, numbers.real, np.nan), strict=True))


def _apply_closed_form(declared: Declaration, name: str, row: Parameters) -> Mapping[str, Any]:
    """Return one closed form's decisions, or none where it has no value for the row."""
    try:
        decisions = declared.closed_forms[name](row)
    except (ArithmeticError, ValueError):
        return {}
    except Exception as error:
        if "complex" in str(error):  # a negative number's root was compared, or passed on
            return {}
        raise explain_slip(error, f"closed form '{name}'", list(declared.parameters)) from error
    if decisions is None:
        return {}
    if not (isinstance(decisions, dict | Mapping) and decisions.keys() <= declared.decisions.keys()):
        first_decision = next(iter(declared.decisions))
        example = f'{{"{first_decision}": ...}}'
        raise InputError(f"closed form '{name}' must return decisions by name, such as {example}, not {decisions!r}")
    return decisions
