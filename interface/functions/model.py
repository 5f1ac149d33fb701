"""`Model`: anyone's case model, with the methods that solve and study it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...data.checking.variations import read_variations
from ...data.parameters import ParameterRows, one_row, with_settings
from ...data.text.messages import Notice, warn
from ...files.reports.content.evidence import ModelExplanation, explained, latex_of
from ...files.tables.limits import as_limits
from ...files.tables.parameters import read_parameters
from ...formulations.bundled import bundled_model
from ...formulations.layer.building import Declaration
from ...formulations.layer.model import DeclaredModel
from ...formulations.layer.slips import Function
from ...runners.cases.additions import Additions
from ...runners.models.audit import audit_rows
from ...runners.models.cases import Sealed
from ...runners.models.closed_forms import compare_rows
from ...runners.models.one_row import build_one, solve_one
from ...runners.models.sensitivity import left_open, sweep_rows
from ...runners.models.tables import solve_rows
from ...solver.clock import USUAL_SECONDS, checked_seconds

Settings = Mapping[str, Any] | None


def _read_one_row(declared: Declaration, parameters: Settings) -> ParameterRows:
    """Return the one row that has the caller's parameters, and else the model's defaults."""
    return one_row(with_settings(declared.parameters, parameters))


def _read_rows(declared: Declaration, rows: Any, defaults: Settings) -> ParameterRows:
    """Read a table of parameters. Empty cells get the caller's defaults, and else the model's."""
    return read_parameters(rows, with_settings(declared.parameters, defaults))


class Model(DeclaredModel):
    """A few decisions, and an objective that changes its formula at a few bounds.

    `parameters` is a list of names, or maps each to its default; None means that it is needed. `decisions` maps
    each name to (low, high), where an end is a number, a name, or None for open. `minimize` or `maximize` names the
    objective. `lengths` makes decisions vectors, whose length is a parameter or a whole decision.

    >>> eoq = Model("eoq", parameters=["D", "K", "h"], decisions={"Q": (0, None)}, minimize="cost")
    >>> @eoq.case("always")
    ... def cost(m):
    ...     return m.K * m.D / m.Q + m.h * m.Q / 2
    >>> round(eoq.solve(D=1300, K=8, h=0.225).Q, 4)
    304.0468
    """

    @staticmethod
    def bundled(name: str) -> "Model":
        """Return your own copy of a model that comes with termlot; `termlot solve --list` shows them.

        >>> round(Model.bundled("epq").solve(K=8, h=0.225, D=1300, P=1700).Q, 4)
        626.8085
        """
        model = Model.__new__(Model)
        model._declared = bundled_model(name)._declared.copy()
        return model

    def solve(self, /, constraints: Function | None = None, *, prove: bool = False, **parameters: Any) -> Any:
        """Return the best case's decisions, outputs and objective as attributes, with `case` and the table `cases`.

        `prove` adds `proved` and `bound`. `seconds=` limits the search, and again the proof; 60 unless it is given.
        """
        model = self._sealed(parameters)
        return solve_one(
            model, _read_one_row(self._declared, parameters), Additions.of(constraints, valued=True), prove
        )

    def _sealed(self, parameters: dict[str, Any]) -> Sealed:
        """Take `seconds` out of a call's keywords, unless the model has a parameter of that name."""
        is_limit = "seconds" not in self._declared.parameters
        seconds = parameters.pop("seconds", USUAL_SECONDS) if is_limit else USUAL_SECONDS
        return Sealed(self._declared, checked_seconds(seconds))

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
        seconds: float = USUAL_SECONDS,
    ) -> pd.DataFrame:
        """Solve each row of a DataFrame, a file or a list of dicts. `defaults` fills empty cells.

        Under `limits`, the result's `attrs` hold `limits`, `limits_cost` and `gap`.
        """
        parameter_rows = _read_rows(self._declared, rows, defaults)
        shared_limits = as_limits(limits, parameter_rows.notices)
        additions = Additions.of(constraints)
        model = Sealed(self._declared, checked_seconds(seconds))
        table = solve_rows(model, parameter_rows, additions, shared_limits, workers, scheduler, prove=prove)
        warn(parameter_rows.notices)
        return table

    def sweep(self, /, vary: Any, constraints: Function | None = None, **parameters: Any) -> pd.DataFrame:
        """Return a sensitivity table.

        `vary` is a name, "all", "K=100,200", a list of such, or a mapping to values.
        """
        model = self._sealed(parameters)
        variations = read_variations(vary, list(self._declared.parameters))
        settings = with_settings(self._declared.parameters, parameters)
        base = one_row(left_open(settings, variations))
        return sweep_rows(model, base, variations, Additions.of(constraints))

    def compare(self, rows: Any, *, defaults: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Return for each row and closed form its decisions, its objective, and its `loss` against the optimum."""
        parameter_rows = _read_rows(self._declared, rows, defaults)
        table = compare_rows(Sealed(self._declared), parameter_rows)
        warn(parameter_rows.notices)
        return table

    def audit(self, rows: Any, *, defaults: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Return a row for each jump, gap, unbounded or undefined case that is found, with the point that shows it."""
        parameter_rows = _read_rows(self._declared, rows, defaults)
        table = audit_rows(Sealed(self._declared), parameter_rows)
        warn(parameter_rows.notices)
        return table

    def explain(self, /, constraints: Function | None = None, **parameters: Any) -> ModelExplanation:
        """Return the evidence at the `optimum`: its `gradient`, `hessian`, `eigenvalues` and `multipliers`, the
        `derivatives` of the results by each parameter with their `notes`, and a `figure`.
        """
        model = self._sealed(parameters)
        explanation = explained(model, _read_one_row(self._declared, parameters), Additions.of(constraints))
        warn([Notice(note) for note in explanation.notes])
        return explanation

    def latex(self) -> str:
        """Return the bounds, and each case's objective, as LaTeX for the package amsmath."""
        return latex_of(self._declared)

    def build(self, case: str, /, **parameters: Any) -> Any:
        """Return one case as a plain `ConcreteModel`, with its variables at that case's optimum."""
        return build_one(Sealed(self._declared), case, _read_one_row(self._declared, parameters))
