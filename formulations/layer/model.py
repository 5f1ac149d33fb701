"""Declare a case model: its parameters and decisions, and then its cases, outputs and constraints."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import pyomo.core as pyo

from ...errors import InputError
from .building import CaseDeclaration, Declaration, End
from .slips import Function

F = TypeVar("F", bound=Function)
_ANEW = "give each its own name, or to change it, create the Model anew"
_RESERVED = {"status", "message", "case", "cases", "row", "rule", "kind", "vary", "prove", "proved", "bound"}
_RESERVED |= {"constraints", "case_bounds", "model_constraints", "model_objective", "your_constraints"}


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _checked_ends(name: str, ends: Any) -> tuple[End, End]:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"the decision {name} needs (low, high), such as (0, None), not {ends!r}")
    for end in ends:
        if not (end is None or isinstance(end, str) or (_is_number(end) and not math.isnan(end))):
            raise InputError(f"an end of the decision {name} is a number, a name or None, not {end!r}")
    if all(map(_is_number, ends)) and ends[0] > ends[1]:
        raise InputError(f"the decision {name} has its low end {ends[0]} above its high end {ends[1]}")
    return ends[0], ends[1]


def _listed(names: Iterable[str] | str) -> list[str]:
    return names.replace(",", " ").split() if isinstance(names, str) else list(names)


class DeclaredModel:
    """The half of `termlot.Model` that declares. Its arguments are described there; the runners add the solving."""

    def __init__(
        self,
        name: str,
        parameters: Iterable[str] | Mapping[str, float | None] = (),
        decisions: Mapping[str, tuple[End, End]] | None = None,
        *,
        integers: Iterable[str] = (),
        minimize: str | None = None,
        maximize: str | None = None,
    ) -> None:
        if (minimize is None) == (maximize is None):
            raise InputError('a Model needs one of minimize="cost" and maximize="profit"')
        if not isinstance(decisions, Mapping) or not decisions:
            raise InputError('a Model needs decisions with their ends, such as decisions={"T": (0, None)}')
        names, whole, objective = _listed(parameters), _listed(integers), maximize if minimize is None else minimize
        self._check_names([*names, *decisions, objective])
        defaults = dict(parameters) if isinstance(parameters, Mapping) else dict.fromkeys(names)
        for each, default in defaults.items():
            if default is not None and not _is_number(default):
                raise InputError(f"the default of {each} is a number, or None if it is needed, not {default!r}")
        if unknown := [each for each in whole if each not in decisions]:
            raise InputError(f"integers names '{unknown[0]}', which is not one of the decisions")
        ends = {each: _checked_ends(each, given) for each, given in decisions.items()}
        self._declared = Declaration(str(name), defaults, ends, tuple(whole), str(objective), minimize is None)

    @staticmethod
    def _check_names(names: list[Any]) -> None:
        for place, name in enumerate(names):
            if not isinstance(name, str) or not name.isidentifier() or name.startswith("_"):
                raise InputError(f"{name!r} cannot be a name in a model: use letters, digits and inner underscores")
            if name in _RESERVED or hasattr(pyo.ConcreteModel, name) or name in ("doc", "solutions", "config"):
                raise InputError(f"'{name}' cannot be a name in a model, since Pyomo or the results use it")
            if name in names[:place]:
                raise InputError(f"the name '{name}' is used twice in the model")

    @property
    def name(self) -> str:
        return self._declared.name

    def __repr__(self) -> str:
        declared = self._declared
        goal = f"{', '.join(declared.decisions)} for {declared.objective}"
        return f"Model({self.name!r}: {goal}; cases: {len(declared.cases)})"

    def case(self, name: str, when: Function | None = None, choice: Any = None) -> Callable[[F], F]:
        """Declare a function that returns the objective `when` some relations hold.

        Cases with the same `choice` are pieces of one function; different ones are alternatives, such as ways to pay.
        """
        if not isinstance(name, str):
            raise InputError('a case needs a name: write @model.case("its name", when=...)')
        if when is not None and not callable(when):
            raise InputError(f"the when= of case '{name}' must be a function, such as lambda m: m.M <= m.T")

        def declare(function: F) -> F:
            if name in [case.name for case in self._declared.cases]:
                raise InputError(f"the model already has the case '{name}'; {_ANEW}")
            self._declared.cases.append(CaseDeclaration(name, function, when, choice))
            return function

        return declare

    def output(self, function: F) -> F:
        """Declare an expression under the function's name: for the results, and for cases, bounds and constraints."""
        self._check_names(
            [*(name for name in self._declared.names if name not in self._declared.outputs), function.__name__]
        )
        return _register(self._declared.outputs, function, "output")

    def constraint(self, function: F) -> F:
        """Declare relations that hold in every case. One among parameters alone says which rows are valid."""
        return _register(self._declared.constraints, function, "constraint")

    def closed_form(self, function: F) -> F:
        """Declare a rule that is given the parameters as numbers, and returns decisions by name."""
        return _register(self._declared.closed_forms, function, "closed form")


def _register(known: dict[str, Function], function: F, kind: str) -> F:
    name = getattr(function, "__name__", "<lambda>")
    if name in known and kind != "constraint":
        raise InputError(f"the model already has the {kind} '{name}'; {_ANEW}")
    known[f"{name} {len(known) + 1}" if name in known else name] = function  # a constraint's name only labels it
    return function
