"""Declare a case model: its parameters and decisions, and then its cases, outputs and constraints."""

import html
import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

import pyomo.core as pyo

from ...errors import InputError
from .building import CaseDeclaration, Declaration, End
from .slips import Function

F = TypeVar("F", bound=Function)

_ADVICE_ON_TWINS = "give each its own name, or to change it, create the Model anew"

_COLUMNS_AND_KEYWORDS = {
    "status",
    "message",
    "case",
    "cases",
    "row",
    "rule",
    "kind",
    "vary",
    "prove",
    "proved",
    "bound",
    "constraints",
}
_OUR_COMPONENTS = {"case_bounds", "model_constraints", "model_objective", "your_constraints"}
_PYOMO_INSTANCE_ATTRIBUTES = {"doc", "solutions", "config"}  # `hasattr` on the class does not find these
_RESERVED = _COLUMNS_AND_KEYWORDS | _OUR_COMPONENTS | _PYOMO_INSTANCE_ATTRIBUTES


class DeclaredModel:
    """The half of `termlot.Model` that declares. Its arguments are described there; the runners add the solving."""

    def __init__(
        self,
        name: str,
        parameters: Iterable[str] | Mapping[str, float | None] = (),
        decisions: Mapping[str, tuple[End, End]] | None = None,
        *,
        integers: Iterable[str] = (),
        lengths: Mapping[str, str] | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
    ) -> None:
        if (minimize is None) == (maximize is None):
            raise InputError('a Model needs one of minimize="cost" and maximize="profit"')
        if not isinstance(decisions, Mapping) or not decisions:
            raise InputError('a Model needs decisions with their ends, such as decisions={"T": (0, None)}')
        parameter_names = _as_list(parameters)
        integer_names = _as_list(integers)
        objective = maximize if minimize is None else minimize
        _check_names([*parameter_names, *decisions, objective])

        defaults = dict(parameters) if isinstance(parameters, Mapping) else dict.fromkeys(parameter_names)
        _check_defaults(defaults)
        for integer in integer_names:
            if integer not in decisions:
                raise InputError(f"integers names '{integer}', which is not one of the decisions")
        ranges = {decision: _checked_ends(decision, ends) for decision, ends in decisions.items()}

        self._declared = Declaration(
            name=str(name),
            parameters=defaults,
            decisions=ranges,
            integers=tuple(integer_names),
            objective=str(objective),
            maximize=minimize is None,
            lengths=dict(lengths or {}),
        )
        _check_lengths(self._declared)

    @property
    def name(self) -> str:
        """The model's name."""
        return self._declared.name

    def __repr__(self) -> str:
        declared = self._declared
        goal = f"{', '.join(declared.decisions)} for {declared.objective}"
        return f"Model({self.name!r}: {goal}; cases: {len(declared.cases)})"

    def _repr_html_(self) -> str:
        declared = self._declared
        rows = {
            "model": [declared.name],
            "maximize" if declared.maximize else "minimize": [declared.objective],
            "decisions": [f"{name} {ends}" for name, ends in declared.decisions.items()],
            "parameters": [
                name if value is None else f"{name} = {value}" for name, value in declared.parameters.items()
            ],
            "outputs": list(declared.outputs),
            "cases": [case.name for case in declared.cases],
        }
        cells = (f"<tr><th>{head}</th><td>{html.escape('; '.join(row))}</td></tr>" for head, row in rows.items() if row)
        return f"<table>{''.join(cells)}</table>"

    def case(self, name: str, when: Function | None = None, choice: Hashable = None) -> Callable[[F], F]:
        """Declare a case, by decorating a function of `m` that returns its objective.

        Parameters
        ----------
        name : str
            The case's name in the results. On a tie, the case that was declared first wins.
        when : callable
            Is given `m`, and returns where the case holds: a relation, (low, x, high), or a list of them. By default
            it holds everywhere.
        choice : hashable
            Cases with the same one are pieces of one function; different ones are alternatives, such as ways to pay.

        Returns
        -------
        callable
            The decorator, which returns the function unchanged.

        Raises
        ------
        InputError
            If the name is no text or is taken, or `when` is no function.
        """
        if not isinstance(name, str):
            raise InputError('a case needs a name: write @model.case("its name", when=...)')
        if when is not None and not callable(when):
            raise InputError(f"the when= of case '{name}' must be a function, such as lambda m: m.M <= m.T")

        def declare(function: F) -> F:
            cases = self._declared.cases
            if any(case.name == name for case in cases):
                raise InputError(f"the model already has the case '{name}'; {_ADVICE_ON_TWINS}")
            cases.append(CaseDeclaration(name, function, when, choice))
            return function

        return declare

    def output(self, function: F) -> F:
        """Declare an expression under the function's name: for the results, and for cases, bounds and constraints.

        Parameters
        ----------
        function : callable
            Is given `m`, and returns the expression.

        Returns
        -------
        callable
            The same function, so that this serves as a decorator.

        Raises
        ------
        InputError
            If the name is reserved or taken.
        """
        declared = self._declared
        # A second output of the same name is left to `_register`, which has better advice.
        other_names = [name for name in declared.names if name not in declared.outputs]
        _check_names([*other_names, function.__name__])
        _register(declared.outputs, function, "output")
        return function

    def constraint(self, function: F) -> F:
        """Declare relations that hold in every case.

        Parameters
        ----------
        function : callable
            Is given `m`, and returns the relations. One among parameters alone says which rows are valid, and the
            function's docstring is then the message.

        Returns
        -------
        callable
            The same function, so that this serves as a decorator.
        """
        constraints = self._declared.constraints
        label = _name_of(function)
        if label in constraints:  # a constraint's name only labels it, so a second one is numbered
            label = f"{label} {len(constraints) + 1}"
        constraints[label] = function
        return function

    def closed_form(self, function: F) -> F:
        """Declare a rule of thumb under the function's name. It serves as a start, and in `compare`.

        Parameters
        ----------
        function : callable
            Is given the parameters as attributes that are numbers, and returns a dict of decisions.

        Returns
        -------
        callable
            The same function, so that this serves as a decorator.

        Raises
        ------
        InputError
            If the name is taken.
        """
        _register(self._declared.closed_forms, function, "closed form")
        return function


def _name_of(function: Function) -> str:
    """Return a function's name. Some callables, such as a `functools.partial`, have none."""
    return getattr(function, "__name__", "<lambda>")


def _register(functions: dict[str, Function], function: Function, kind: str) -> None:
    """Keep a function under its name, which must be new among those of its kind."""
    name = _name_of(function)
    if name in functions:
        raise InputError(f"the model already has the {kind} '{name}'; {_ADVICE_ON_TWINS}")
    functions[name] = function


def _as_list(names: Iterable[str] | str) -> list[str]:
    """List names, which may come as one text with commas or spaces between them."""
    if isinstance(names, str):
        return names.replace(",", " ").split()
    return list(names)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _check_names(names: list[Any]) -> None:
    """Raise an error for the first name that cannot be an attribute of a Pyomo model, or comes twice."""
    for position, name in enumerate(names):
        if not isinstance(name, str) or not name.isidentifier() or name.startswith("_"):
            raise InputError(f"{name!r} cannot be a name in a model: use letters, digits and inner underscores")
        if name in _RESERVED or hasattr(pyo.ConcreteModel, name):
            raise InputError(f"'{name}' cannot be a name in a model, since Pyomo or the results use it")
        if name in names[:position]:
            raise InputError(f"the name '{name}' is used twice in the model")


def _check_defaults(defaults: Mapping[str, Any]) -> None:
    """Raise an error for the first default that is neither a number nor None."""
    for parameter, default in defaults.items():
        if default is not None and not _is_number(default):
            raise InputError(f"the default of {parameter} is a number, or None if it is needed, not {default!r}")


def _check_lengths(declared: Declaration) -> None:
    """Raise an error unless each vector is a decision, whose length is a parameter or one whole decision."""
    for vector, length in declared.lengths.items():
        if vector not in declared.decisions:
            raise InputError(f"lengths names '{vector}', which is not one of the decisions")
        if length in declared.lengths or length not in (*declared.parameters, *declared.integers):
            raise InputError(f"the length of {vector} must be a parameter, or a decision in integers=, not {length!r}")
    decided = {length for length in declared.lengths.values() if length in declared.decisions}
    if len(decided) > 1:
        raise InputError(f"only one length can be a decision, not {' and '.join(sorted(decided))}")
    for length in decided:
        if any(isinstance(end, str) and end not in declared.parameters for end in declared.decisions[length]):
            raise InputError(f"the ends of the length {length} must be numbers or parameters")


def _is_end(value: Any) -> bool:
    """Say whether a value can be an `End`."""
    if value is None or isinstance(value, str):
        return True
    return _is_number(value) and not math.isnan(value)


def _checked_ends(decision: str, ends: Any) -> tuple[End, End]:
    """Return a decision's low and high end, or raise an error that says what is wrong with them."""
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"the decision {decision} needs (low, high), such as (0, None), not {ends!r}")
    for end in ends:
        if not _is_end(end):
            raise InputError(f"an end of the decision {decision} is a number, a name or None, not {end!r}")
    low, high = ends
    if _is_number(low) and _is_number(high) and low > high:
        raise InputError(f"the decision {decision} has its low end {low} above its high end {high}")
    return low, high
