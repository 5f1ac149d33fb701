"""`Model`: anyone's case model. Its methods that solve are a thin face over `runners.face`."""

import copy
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

import pyomo.core as pyo

from ...errors import InputError
from .building import CaseDeclaration, Declaration, End
from .slips import Function

if TYPE_CHECKING:
    import pandas as pd

F = TypeVar("F", bound=Function)
_ANEW = "give each its own name, or to change it, create the Model anew"
_RESERVED = {"status", "message", "case", "cases", "row", "rule", "kind", "vary", "prove", "proved", "bound"}
_RESERVED |= {"constraints", "case_bounds", "model_constraints", "model_objective", "your_constraints"}


def _runner() -> ModuleType:
    from ...runners import face  # on first use, since the runners import this package

    return face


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


class Model:
    """A few decisions, and an objective that changes its formula at a few bounds.

    `parameters` is a list of names, or maps each to its default; None means that it is needed. `decisions` maps
    each name to (low, high), where an end is a number, a name, or None for open. `minimize` or `maximize` names the
    objective.

    >>> eoq = Model("eoq", parameters=["D", "K", "h"], decisions={"Q": (0, None)}, minimize="cost")
    >>> @eoq.case("always")
    ... def cost(m):
    ...     return m.K * m.D / m.Q + m.h * m.Q / 2
    >>> round(eoq.solve(D=1300, K=8, h=0.225).Q, 4)
    304.0468
    """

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

    @staticmethod
    def bundled(name: str) -> "Model":
        """Your own copy of a model that comes with termlot; `termlot solve --list` shows them.

        >>> round(Model.bundled("epq").solve(K=8, h=0.225, D=1300, P=1700).Q, 4)
        626.8085
        """
        model = copy.copy(_runner().bundled_model(name))
        model._declared = model._declared.copy()
        return model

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

    def solve(self, /, constraints: Function | None = None, *, prove: bool = False, **parameters: Any) -> Any:
        """The best case's decisions, outputs and objective as attributes, with `case` and the table `cases`.

        `prove` adds `proved` and `bound`.
        """
        return _runner().solve(self._declared, constraints, prove, parameters)

    def solve_table(
        self,
        rows: Any,
        constraints: Function | None = None,
        limits: Any = None,
        *,
        defaults: Mapping[str, Any] | None = None,
        workers: int | None = None,
        scheduler: Any = None,
        prove: bool = False,
    ) -> "pd.DataFrame":
        """Solve each row of a DataFrame, a file or a list of dicts. `defaults` fills empty cells.

        Under `limits`, the result's `attrs` hold `limits`, `limits_cost` and `gap`.
        """
        return _runner().solve_table(self._declared, rows, constraints, limits, defaults, workers, scheduler, prove)

    def sweep(self, /, vary: Any, constraints: Function | None = None, **parameters: Any) -> "pd.DataFrame":
        """A sensitivity table. `vary` is a name, "all", "K=100,200", a list of such, or a mapping to values."""
        return _runner().sweep(self._declared, vary, constraints, parameters)

    def compare(self, rows: Any, *, defaults: Mapping[str, Any] | None = None) -> "pd.DataFrame":
        """For each row and closed form: its decisions, its objective, and its `loss` against the optimum."""
        return _runner().compare(self._declared, rows, defaults)

    def audit(self, rows: Any, *, defaults: Mapping[str, Any] | None = None) -> "pd.DataFrame":
        """A row for each jump, gap, unbounded or undefined case that is found, with the point that shows it."""
        return _runner().audit(self._declared, rows, defaults)

    def build(self, case: str, /, **parameters: Any) -> Any:
        """One case as a plain `ConcreteModel`, with its variables at that case's optimum."""
        return _runner().build(self._declared, case, parameters)


def _register(known: dict[str, Function], function: F, kind: str) -> F:
    name = getattr(function, "__name__", "<lambda>")
    if name in known and kind != "constraint":
        raise InputError(f"the model already has the {kind} '{name}'; {_ANEW}")
    known[f"{name} {len(known) + 1}" if name in known else name] = function  # a constraint's name only labels it
    return function
