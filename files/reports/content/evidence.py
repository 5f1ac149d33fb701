"""`explain` and `latex` of a declared model, as results."""

import functools
import html
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pandas as pd

from ....data.parameters import ParameterRows
from ....errors import InputError
from ....formulations.layer.building import Declaration
from ....runners.cases.additions import Additions
from ....runners.models.cases import Sealed
from ....runners.models.evidence import Evidence, find_evidence
from ....runners.models.landscape import landscape_of
from ....runners.models.one_row import Optimum, Setting, setting_of, solve_for_means
from ..formats.paper_tables import evidence_as_latex, table_as_latex
from ..result import Result
from ..views import Block, Heading
from .models import plain_view

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class ModelExplanation(Evidence):
    """The evidence at an optimum, as `Model.explain` returns it, in the model's own units and sense.

    Attributes
    ----------
    optimum : Optimum
        What `Model.solve` gives.
    gradient, hessian : Series, DataFrame
        The objective's, by the decisions.
    eigenvalues : ndarray
        Those of the Lagrangian's Hessian, on the directions that the binding bounds leave free.
    multipliers : Series
        For each bound that binds, the gain from one more unit of room.
    derivatives : DataFrame
        Of each result (columns) by each parameter (rows). Whole numbers are held.
    notes : list of str
        Where a derivative holds on one side only, or is from solving again.
    """

    _setting: Setting = field(repr=False)

    @functools.cached_property
    def figure(self) -> "Figure":
        """A matplotlib figure of the objective with each case's region, drawn when it is first read."""
        from ..charts.landscape import landscape_chart

        return landscape_chart(landscape_of(self._setting))

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Return the evidence as tables, by the name of its sheet."""
        results = self._setting.results
        second = self.hessian.add_prefix("by ")
        return {
            "derivatives": self.derivatives.rename_axis("parameter").reset_index(allow_duplicates=True),
            "optimum": pd.DataFrame({"name": list(results), "value": list(results.values())}),
            "gradient and hessian": pd.concat([self.gradient, second], axis=1).rename_axis("decision").reset_index(),
            "eigenvalues": pd.DataFrame({"eigenvalue": self.eigenvalues}),
            "multipliers": self.multipliers.rename_axis("bound").reset_index(),
        }

    def _titled_tables(self) -> dict[str, pd.DataFrame]:
        tables = self._tables()
        titles = {
            "optimum": f"The optimum, in the case '{self.optimum.case}'",
            "gradient and hessian": "The gradient and the Hessian",
            "eigenvalues": "The eigenvalues on the free directions",
            "multipliers": "The bounds that bind, and the gain from one more unit of room",
            "derivatives": "The derivatives by each parameter",
        }
        return {title: tables[name] for name, title in titles.items() if len(tables[name])}

    def __repr__(self) -> str:
        tables = [f"{title}\n{table.to_string(index=False)}" for title, table in self._titled_tables().items()]
        return "\n\n".join([*tables, *self.notes])

    def _repr_html_(self) -> str:
        tables = self._titled_tables().items()
        parts = [f"<h4>{html.escape(title)}</h4>{table.to_html(index=False)}" for title, table in tables]
        return "".join([*parts, *(f"<p>{html.escape(note)}</p>" for note in self.notes)])


def explained(model: Sealed, parameter_row: ParameterRows, additions: Additions) -> ModelExplanation:
    """Find the evidence. With uncertain parameters, it is that of the model of means."""
    if parameter_row.uncertain:
        optimum, means = solve_for_means(model, parameter_row, additions)
        return replace(explained(*means), optimum=optimum)
    evidence = find_evidence(model, parameter_row, additions)
    return ModelExplanation(**vars(evidence), _setting=setting_of(model, parameter_row, vars(evidence.optimum)))


def evidence_result(name: str, explanation: ModelExplanation) -> Result:
    screen: list[Block] = []
    for title, table in explanation._titled_tables().items():
        screen += [Heading(title), plain_view(table, table.columns)]
    notes = [f"{note[0].upper()}{note[1:]}." for note in explanation.notes]
    return Result(
        title=f"The optimum of {name}",
        tables=explanation._tables(),
        complete=True,
        screen=lambda: [*screen, *notes],
        summary=lambda: notes,
        chart=lambda: explanation.figure,
        latex=lambda: result_as_latex(explanation._setting.model.declared, explanation),
    )


class Latex(str):
    """LaTeX source, which a notebook shows as formulas."""

    def _repr_latex_(self) -> str:
        return str(self)


def result_as_latex(declared: Declaration, result: pd.DataFrame | Optimum | ModelExplanation) -> str:
    """Return any result of a model as LaTeX tables in its symbols."""
    if isinstance(result, ModelExplanation):
        return evidence_as_latex(declared, result.optimum.case, result._tables(), result.notes)
    if isinstance(result, Optimum):
        result = pd.DataFrame([{name: value for name, value in vars(result).items() if name != "cases"}])
    if not isinstance(result, pd.DataFrame) or result.columns.empty:
        raise InputError(f"latex takes one of the model's tables, optima or explanations, not {type(result).__name__}")
    return table_as_latex(declared, result)


def latex_of(declared: Declaration) -> Latex:
    from ..formats.formulas import model_as_latex  # loads SymPy

    return Latex(model_as_latex(declared))
