"""`Model`: anyone's case model, with the methods that solve and study it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import ConcreteModel

from ...data.checking.variations import read_variations
from ...data.parameters import ParameterRows, one_row, with_settings
from ...data.text.messages import Notice, warn
from ...errors import InputError
from ...files.arguments import Fixed, Limits, ModelVary, ParameterSource, Row, Scheduler, Value
from ...files.reports.content.evidence import ModelExplanation, explained, latex_of, result_as_latex
from ...files.reports.content.model_tables import ModelTable, alpha_cuts_table, frontier_table, sweep_table
from ...files.tables.limits import as_limits
from ...files.tables.parameters import read_parameters
from ...formulations.bundled import bundled_model
from ...formulations.layer.building import Declaration, Goal
from ...formulations.layer.model import DeclaredModel
from ...formulations.layer.slips import Function
from ...formulations.layer.variants import with_held
from ...runners.cases.additions import Additions
from ...runners.limits.kinds import SharedLimit
from ...runners.models.alpha_cuts import alpha_cut_table
from ...runners.models.audit import audit_rows
from ...runners.models.cases import Sealed
from ...runners.models.closed_forms import compare_rows
from ...runners.models.frontier import find_frontier
from ...runners.models.limit_sweep import limit_names, sweep_limit_amounts
from ...runners.models.one_row import Optimum, build_one, solve_one
from ...runners.models.sensitivity import left_open, sweep_rows
from ...runners.models.tables import solve_rows
from ...runners.running import Running
from ...solver.clock import USUAL_SECONDS, checked_seconds


def _read_one_row(declared: Declaration, parameters: Row | None) -> ParameterRows:
    """Return the one row that has the caller's parameters, and else the model's defaults."""
    return one_row(with_settings(declared.parameters, parameters, uncertain=True))


def _read_rows(declared: Declaration, rows: ParameterSource, defaults: Row | None) -> ParameterRows:
    """Read a table of parameters. Empty cells get the caller's defaults, and else the model's."""
    return read_parameters(rows, with_settings(declared.parameters, defaults, uncertain=True))


class Model(DeclaredModel):
    """A few decisions, and an objective that changes its formula at a few bounds.

    Declare it with `case`, `output`, `constraint` and `closed_form`. Their `m` is a Pyomo block without values, so
    write `pyo.exp` for `math.exp`, and a case for each branch of an `if`. All units are your own.

    Parameters
    ----------
    name : str
        The model's name, for titles and messages.
    parameters : list of str, or dict
        The names, or each one's default. None means that it is needed, and `math.nan` that it may stay empty.
    decisions : dict
        Each name's (low, high), where an end is a number, a name, or None for open.
    integers : list of str
        The decisions that are whole numbers.
    lengths : dict
        For each decision that is a vector, the parameter or whole decision that is its length.
    minimize, maximize : str
        The objective's name. Give one of the two.

    Raises
    ------
    InputError
        If a name is reserved or comes twice, or an argument cannot be used.

    Examples
    --------
    >>> eoq = Model("eoq", parameters=["D", "K", "h"], decisions={"Q": (0, None)}, minimize="cost")
    >>> @eoq.output
    ... def orders(m):
    ...     return m.D / m.Q
    >>> @eoq.case("always")
    ... def cost(m):
    ...     return m.K * m.orders + m.h * m.Q / 2
    >>> @eoq.constraint
    ... def fits(m):
    ...     return m.Q <= 500
    >>> @eoq.closed_form
    ... def monthly(p):
    ...     return {"Q": p.D / 12}
    >>> bolts = {"D": 1300, "K": 8, "h": 0.225}
    >>> round(eoq.solve(**bolts).Q, 4)
    304.0468
    >>> eoq.solve_table([{"K": 2}, {"K": 32}], defaults=bolts)["Q"].round(1).tolist()
    [152.0, 500.0]
    >>> eoq.sweep("K=2,8", **bolts)["Q"].round(1).tolist()
    [152.0, 304.0]
    >>> round(eoq.solve(fix={"Q": 400}, **bolts).cost, 2)
    71.0
    >>> eoq.frontier("orders", points=3, **bolts)["Q"].round().tolist()
    [304.0, 378.0, 500.0]
    >>> from termlot import Fuzzy
    >>> eoq.alpha_cuts([0, 1], D=1300, K=Fuzzy(2, 8, 18), h=0.225)["Q_high"].round().tolist()
    [456.0, 304.0]
    >>> eoq.compare([bolts]).set_index("rule")["loss"].round(2).to_dict()
    {'monthly': 39.78}
    >>> eoq.audit([bolts]).empty
    True
    >>> eoq.explain(**bolts).derivatives["Q"].round(2).to_dict()
    {'D': 0.12, 'K': 19.0, 'h': -675.66}
    >>> round(eoq.build("always", **bolts).orders(), 2)
    4.28
    >>> "Q" in eoq.latex()
    True
    """

    @staticmethod
    def bundled(name: str) -> "Model":
        """Return your own copy of a model that comes with termlot.

        Parameters
        ----------
        name : str
            Such as "epq" or "gor-2.1"; `termlot solve --list` shows all.

        Returns
        -------
        Model
            What you declare on it changes no other copy.

        Raises
        ------
        InputError
            If there is no such model.

        Examples
        --------
        >>> round(Model.bundled("epq").solve(K=8, h=0.225, D=1300, P=1700).Q, 4)
        626.8085
        """
        model = Model.__new__(Model)
        model._declared = bundled_model(name)._declared.copy()
        return model

    def solve(
        self,
        /,
        constraints: "Function | None" = None,
        *,
        prove: bool = False,
        fix: "Fixed | Value" = None,
        **parameters: "Value",
    ) -> Optimum:
        """Solve every case for one set of parameters, and return the best.

        Parameters
        ----------
        constraints : callable
            Is given each case's Pyomo model, and returns further relations.
        prove : bool
            Whether to try to prove the optimum global, which adds `proved` and `bound`.
        fix : dict
            Decisions to hold at values, such as {"n": 3}.
        **parameters : float, Fuzzy or frozen SciPy distribution
            The parameters' values. With uncertain ones, the objective and the outputs are their means. Unless one has
            that name, `seconds` limits the search, and again the proof, to 60 by default.

        Returns
        -------
        Optimum
            The decisions, outputs and objective as attributes, with `case` and the table `cases`.

        Raises
        ------
        InputError
            If a parameter is missing, unknown or not valid, or a formula cannot be used.
        InfeasibleError, NoOptimumError, SolverError
            If no point is allowed, the objective improves without end, or no answer passed the checks.
        """
        model = self._sealed(parameters, fix)
        return solve_one(
            model, _read_one_row(model.declared, parameters), Additions.of(constraints, valued=True), prove
        )

    def _sealed(self, parameters: dict[str, Any], fix: Any = None) -> Sealed:
        """Return the model for one call, and leave in `parameters` the values that it needs.

        `seconds` and `fix` are parameters if the model has such.
        """
        is_limit = "seconds" not in self._declared.parameters
        seconds = parameters.pop("seconds", USUAL_SECONDS) if is_limit else USUAL_SECONDS
        fix = self._option(parameters, "fix", fix)
        if fix is None:
            return Sealed(self._declared, checked_seconds(seconds))
        if not isinstance(fix, Mapping):
            raise InputError(f'fix gives decisions their values, such as fix={{"n": 3}}, not {fix!r}')
        with_settings(self._declared.parameters, parameters, uncertain=True)  # only the model's own may be given
        declared = with_held(self._declared, fix)
        for name, value in with_settings(dict.fromkeys(fix), fix).items():
            if value is None:
                raise InputError(f"fix: {name} needs a value")
            parameters[declared.held[name]] = value
        return Sealed(declared, checked_seconds(seconds))

    def _option(self, parameters: dict[str, Any], name: str, value: Any) -> Any:
        """Return a keyword's value, unless it is one for the model's parameter of that name."""
        if name not in self._declared.parameters or isinstance(value, Mapping | list | pd.DataFrame | SharedLimit):
            return value
        if value is not None:
            parameters[name] = value
        return None

    def solve_table(
        self,
        rows: "ParameterSource",
        constraints: "Function | None" = None,
        limits: "Limits | None" = None,
        *,
        defaults: "Row | None" = None,
        workers: int | None = None,
        scheduler: "Scheduler" = None,
        prove: bool = False,
        seconds: float = USUAL_SECONDS,
    ) -> pd.DataFrame:
        """Solve each row of a table of parameters, much faster than a loop over `solve`.

        Parameters
        ----------
        rows : path, DataFrame, dict or list of dicts
            The headers are the parameters' exact names, or their Greek letters. A cell may be uncertain.
        constraints, prove
            As in `solve`.
        limits, workers, scheduler
            As in `termlot.plan`. `Budget`, `Capacity` and `MaxOrders` need an output named as their `measure`.
        defaults : dict
            Values for empty cells, before the model's own.
        seconds : float
            The time for each row's search, and again for its proof.

        Returns
        -------
        DataFrame
            The rows' columns, then `status`, `message`, `case` and the results. A row without an optimum raises
            nothing. Under `limits`, its `attrs` hold `limits`, `limits_cost` and `gap`.

        Raises
        ------
        InputError, InfeasibleError, SolverError
            As in `termlot.plan`.
        """
        parameter_rows = _read_rows(self._declared, rows, defaults)
        shared_limits = as_limits(limits, parameter_rows.notices)
        additions = Additions.of(constraints)
        model = Sealed(self._declared, checked_seconds(seconds))
        table = solve_rows(model, parameter_rows, additions, shared_limits, Running(workers, scheduler), prove)
        warn(parameter_rows.notices)
        return table

    def sweep(
        self,
        /,
        vary: "ModelVary",
        constraints: "Function | None" = None,
        *,
        fix: "Fixed | Value" = None,
        limits: "Limits | Value" = None,
        rows: "ParameterSource | Value" = None,
        **parameters: "Value",
    ) -> ModelTable:
        """Solve at other values of one or two parameters or decisions, or at other amounts of a limit.

        Parameters
        ----------
        vary : str, list of two str, or dict
            As in `termlot.sweep`: "K", "all", "K=100,200" or {"K": [100, 200]}. A decision is held at each value. A
            limit goes by its name, or else by its kind, such as "budget".
        limits, rows
            Only to vary a limit: as in `solve_table`, with `parameters` for the empty cells. Without `rows`, the
            parameters are the one row.
        constraints, fix, **parameters
            As in `solve`.

        Returns
        -------
        ModelTable
            A DataFrame with a `figure`: `vary`, `value` and `change`, the columns of `solve_table`'s results, and
            `case_changed`. For an objective `cost`, also `cost_change` and `cost_change_percent`. For a limit, the
            total objective, with `limits_cost`, `used`, `shadow_price`, `gap` and `cases_changed`.

        Raises
        ------
        InputError
            If `vary` or a parameter cannot be used.
        """
        notices: list[Notice] = []
        shared_limits = as_limits(self._option(parameters, "limits", limits), notices)
        source = self._option(parameters, "rows", rows)
        model = self._sealed(parameters, fix)
        declared = model.declared
        own_names = [*self._declared.parameters, *declared.decisions]
        variations = read_variations(vary, own_names + limit_names(shared_limits))
        additions = Additions.of(constraints)
        if any(variation.name not in [*own_names, "all"] for variation in variations):
            if len(variations) > 1:
                raise InputError("a limit is varied by itself, and cannot be part of a grid")
            base = _read_one_row(declared, parameters) if source is None else _read_rows(declared, source, parameters)
            table = sweep_limit_amounts(model, base, variations[0], shared_limits, additions)
        elif shared_limits or source is not None:
            raise InputError(
                f"limits= and rows= go only with a sweep of a limit: {', '.join(limit_names(shared_limits))}"
            )
        else:
            base = one_row(left_open(with_settings(declared.parameters, parameters, uncertain=True), variations))
            table = sweep_rows(model, base, variations, additions)
        warn(notices + base.notices)
        return sweep_table(declared, table)

    def frontier(
        self,
        /,
        output: str,
        points: int = 20,
        maximize: bool = False,
        *,
        constraints: "Function | None" = None,
        fix: "Fixed | Value" = None,
        defaults: "Row | None" = None,
        **parameters: "Value",
    ) -> ModelTable:
        """Find efficient points: those at which neither the objective nor an output can gain unless the other loses.

        Parameters
        ----------
        output : str
            An output or a decision, which is to be small.
        points : int
            How many. If fewer exist, as with whole numbers, all are given, with a warning.
        maximize : bool
            Whether the output is to be large instead.
        defaults : dict
            Further parameters. One that is named like an argument here, such as `points`, must be given this way.
        constraints, fix, **parameters
            As in `solve`.

        Returns
        -------
        ModelTable
            A DataFrame with a `figure`, and the columns of `solve_table`'s results. It runs from the objective's
            optimum to the output's.

        Raises
        ------
        TermlotError
            As in `solve`, also if the output improves without end.
        """
        parameters = self._with_defaults(parameters, defaults, "output", "points", "maximize")
        if not isinstance(maximize, bool | np.bool_):
            raise InputError(f"frontier: maximize is True or False, not {maximize!r}")
        model = self._sealed(parameters, fix)
        row = _read_one_row(model.declared, parameters)
        frontier = find_frontier(model, row, Additions.of(constraints), Goal(output, -1 if maximize else 1), points)
        warn(frontier.notices)
        return frontier_table(model.declared, frontier, output)

    def alpha_cuts(
        self,
        /,
        levels: Iterable[float] = (0, 0.25, 0.5, 0.75, 1),
        *,
        constraints: "Function | None" = None,
        fix: "Fixed | Value" = None,
        defaults: "Row | None" = None,
        **parameters: "Value",
    ) -> ModelTable:
        """Find the range of the optimum as the `Fuzzy` parameters take any values within their α-cuts.

        Parameters
        ----------
        levels : list of float
            The values of α, from 0 for all possible values to 1 for the most possible.
        constraints, fix, defaults, **parameters
            As in `frontier`.

        Returns
        -------
        ModelTable
            A DataFrame with a `figure`: `alpha`, `status` and `message`, and for each fuzzy parameter and each result
            two columns such as `cost_low` and `cost_high`.

        Raises
        ------
        InputError
            If no parameter is fuzzy, or a level or a parameter cannot be used.
        """
        parameters = self._with_defaults(parameters, defaults, "levels")
        model = self._sealed(parameters, fix)
        table = alpha_cut_table(model, _read_one_row(model.declared, parameters), Additions.of(constraints), levels)
        return alpha_cuts_table(model.declared, table)

    def _with_defaults(self, parameters: dict[str, Any], defaults: Any, *arguments: str) -> dict[str, Any]:
        """Join a call's keywords and `defaults`, in which a parameter must be if it is named like an argument."""
        defaults = self._option(parameters, "defaults", defaults) or {}
        if not isinstance(defaults, Mapping):
            raise InputError(f'defaults gives parameters their values, such as {{"K": 200}}, not {defaults!r}')
        for name in (self._declared.parameters.keys() & arguments) - defaults.keys():
            raise InputError(
                f'{name} is an argument here; give the parameter of that name as defaults={{"{name}": ...}}'
            )
        return {**defaults, **parameters}

    def compare(self, rows: "ParameterSource", *, defaults: "Row | None" = None) -> pd.DataFrame:
        """Set each closed form beside the optimum.

        Parameters
        ----------
        rows, defaults
            As in `solve_table`.

        Returns
        -------
        DataFrame
            For each `row` and `rule`: its decisions, its objective, and its `loss` in the objective's unit.

        Raises
        ------
        InputError
            If the table cannot be used, or the model has vectors or no closed form.
        """
        parameter_rows = _read_rows(self._declared, rows, defaults)
        table = compare_rows(Sealed(self._declared), parameter_rows)
        warn(parameter_rows.notices)
        return table

    def audit(self, rows: "ParameterSource", *, defaults: "Row | None" = None) -> pd.DataFrame:
        """Look for jumps and gaps between the cases, and for cases that are unbounded or undefined.

        Parameters
        ----------
        rows, defaults
            As in `solve_table`.

        Returns
        -------
        DataFrame
            Each finding's `row`, `kind`, `message` and `case`, and the decisions that show it. An empty table is good
            evidence, not a proof.

        Raises
        ------
        InputError
            If the table cannot be used, or the model has vectors.
        """
        parameter_rows = _read_rows(self._declared, rows, defaults)
        table = audit_rows(Sealed(self._declared), parameter_rows)
        warn(parameter_rows.notices)
        return table

    def explain(
        self, /, constraints: "Function | None" = None, *, fix: "Fixed | Value" = None, **parameters: "Value"
    ) -> ModelExplanation:
        """Solve for one set of parameters, and return the evidence at the optimum.

        Parameters
        ----------
        constraints, fix, **parameters
            As in `solve`.

        Returns
        -------
        ModelExplanation
            The gradient, the Hessian, the multipliers, and the results' derivatives by each certain parameter.

        Raises
        ------
        TermlotError
            As in `solve`.
        """
        model = self._sealed(parameters, fix)
        explanation = explained(model, _read_one_row(model.declared, parameters), Additions.of(constraints))
        warn([Notice(note) for note in explanation.notes])
        return explanation

    def latex(self, result: pd.DataFrame | Optimum | ModelExplanation | None = None) -> str:
        """Write the model, or one of its results, in your own symbols.

        Parameters
        ----------
        result : DataFrame, Optimum or ModelExplanation
            What any other method has returned. It is written as tables for the package booktabs.

        Returns
        -------
        str
            The bounds and each case's objective, as LaTeX for the package amsmath. A notebook shows it as formulas.
        """
        return latex_of(self._declared) if result is None else result_as_latex(self._declared, result)

    def build(self, case: str, /, **parameters: "Value") -> ConcreteModel:
        """Return one case as a plain Pyomo model.

        Parameters
        ----------
        case : str
            The case's name.
        **parameters : float
            The parameters' values.

        Returns
        -------
        ConcreteModel
            Its variables stand at that case's optimum, if it has one.

        Raises
        ------
        InputError
            If there is no such case, it does not apply to these parameters, or one of them cannot be used.
        """
        return build_one(Sealed(self._declared), case, _read_one_row(self._declared, parameters))
