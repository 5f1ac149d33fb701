"""The errors and the warning that termlot raises on purpose."""

__all__ = ["InfeasibleError", "InputError", "NoOptimumError", "SolverError", "TermlotError", "TermlotWarning"]


class TermlotError(Exception):
    """Base of every error whose message is written for the user.

    Examples
    --------
    >>> import termlot
    >>> try:
    ...     termlot.Budget(-1)
    ... except TermlotError as error:
    ...     print(error)
    budget: the amount '-1' must be above 0
    """


class InputError(TermlotError, ValueError):
    """A file, a value or an argument cannot be used. It is also a `ValueError`.

    Examples
    --------
    >>> import termlot
    >>> termlot.Item(demand=1300, unit_cost=0.75, holding_cost=0.225)
    Traceback (most recent call last):
    termlot.errors.InputError: order_cost: is empty, and is needed
    """


class InfeasibleError(TermlotError):
    """The rules, constraints or limits contradict each other.

    Examples
    --------
    >>> import termlot
    >>> termlot.solve(termlot.Item(demand=9, unit_cost=1, order_cost=8, holding_cost=1, min_order=9, shelf_life_days=1))
    ... # doctest: +ELLIPSIS
    Traceback (most recent call last):
    termlot.errors.InfeasibleError: ...
    """


class NoOptimumError(TermlotError):
    """The objective keeps improving without end.

    Examples
    --------
    >>> import termlot
    >>> termlot.solve(termlot.Item(demand=9, unit_cost=1, order_cost=8, holding_cost=0))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    termlot.errors.NoOptimumError: ...
    """


class SolverError(TermlotError):
    """The solver or a cluster is missing, or gave no answer that passed the checks.

    Examples
    --------
    >>> import pyomo.environ as pyo, termlot
    >>> m = pyo.ConcreteModel()
    >>> m.x = pyo.Var(bounds=(1, 2))
    >>> m.cost = pyo.Objective(expr=pyo.log(-m.x))
    >>> termlot.solve_model(m)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    termlot.errors.SolverError: ...
    """


class TermlotWarning(UserWarning):
    """The input was used, but perhaps not as its author meant.

    Examples
    --------
    >>> import warnings, termlot
    >>> bolts = {"demand": 1300, "unit_cost": 0.75, "order_cost": 8, "holding_cost": 0.225, "on_hand": 20}
    >>> with warnings.catch_warnings(action="error", category=TermlotWarning):
    ...     termlot.order([bolts], "2027-01-04", cash=100)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    termlot.errors.TermlotWarning: without --credit-line there is no limit, so the cash changes no order; ...
    """
