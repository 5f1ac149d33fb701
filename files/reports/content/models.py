"""The tables of a declared model, as an analyst reads them: a result for each job of `termlot solve`."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from ....arrays import Array
from ....data.statuses import PLANNED
from ....data.text.figures import figure
from ....data.text.messages import count
from ....formulations.bundled import BUNDLED
from ....formulations.layer.building import Declaration
from ..formats.paper_tables import table_as_latex
from ..formats.sensitivity import sensitivity_as_latex
from ..problems import problem_lines
from ..result import Result
from ..views import Block, Field, View, view
from .model_tables import draw_sweep

# A number outside these sizes is written with an exponent.
_SMALLEST_PLAIN = 1e-4
_LARGEST_PLAIN = 1e12


def optima_result(declared: Declaration, table: pd.DataFrame, row_numbers: Array, with_proofs: bool) -> Result:
    """Return each row's optimum. The screen leaves out the parameters, which the user has."""
    input_columns = table.columns[: list(table.columns).index("status")]
    labels = [name for name in input_columns if name not in declared.parameters]
    columns = labels[:1]
    if not labels and len(table) > 1:
        columns = ["row"]
    columns += ["case", *declared.results]
    if with_proofs:
        columns += ["proved", "bound"]
    rows = table.loc[:, ~table.columns.duplicated()].assign(row=row_numbers)
    result = _result(f"Optima of {declared.name}", {"optima": table}, rows, columns)
    return replace(result, latex=lambda: table_as_latex(declared, table))


def sensitivity_result(declared: Declaration, table: pd.DataFrame) -> Result:
    """Return the optimum at each value of the varied parameters."""
    possible_labels = ("row", "vary", declared.study_column("value"), "vary_2", "value_2")
    labels = [name for name in possible_labels if name in table]
    columns = [*labels, "case", *declared.results, f"{declared.objective}_change_percent"]
    result = _result(f"Sensitivity of {declared.name}", {"sweep": table}, table, columns)
    return replace(
        result, latex=lambda: sensitivity_as_latex(declared, table), chart=lambda: draw_sweep(declared, table)
    )


def closed_forms_result(declared: Declaration, table: pd.DataFrame) -> Result:
    """Return the closed forms beside the optimum."""
    columns = ["row", "rule", "case", *declared.decisions, declared.objective, declared.study_column("loss")]
    result = _result(f"Closed forms of {declared.name}", {"comparison": table}, table, columns)
    return replace(result, latex=lambda: table_as_latex(declared, table))


def audit_result(declared: Declaration, findings: pd.DataFrame, row_count: int) -> Result:
    """Return what an audit of so many rows found. It counts as complete only if that is nothing."""
    outcome = count(len(findings), "finding") if len(findings) else "Nothing found"
    total = f"{outcome} in {count(row_count, 'row')}."
    screen: list[Block] = [plain_view(findings, ["row", "kind", "message"]), total]
    return Result(
        title=f"Audit of {declared.name}",
        tables={"audit": findings},
        complete=findings.empty,
        screen=lambda: screen,
        summary=lambda: [total],
        latex=lambda: table_as_latex(declared, findings),
    )


def bundled_result() -> Result:
    """Return the list of the bundled models."""
    rows = []
    for name, (model, about) in BUNDLED.items():
        declared = model._declared
        rows.append((name, about, _parameter_words(declared), " ".join(declared.decisions)))
    table = pd.DataFrame(rows, columns=["model", "about", "parameters", "decisions"])
    screen: list[Block] = [plain_view(table, ["model", "about", "parameters"]), "Parameters in brackets are optional."]
    return Result(title="Bundled models", tables={"models": table}, complete=True, screen=lambda: screen, prose=True)


def _parameter_words(declared: Declaration) -> str:
    """List a model's parameters, with those that have a default in brackets."""
    return " ".join(name if default is None else f"[{name}]" for name, default in declared.parameters.items())


def _result(title: str, tables: dict[str, pd.DataFrame], rows: pd.DataFrame, columns: list[str]) -> Result:
    """Return a result whose files hold the `tables`, and whose screen shows some `columns` of the `rows`."""
    is_answered = rows["status"].isin([*PLANNED, "priced"])
    return Result(
        title=title,
        tables=tables,
        complete=bool(is_answered.all()),
        screen=lambda: _screen(rows, columns),
        summary=lambda: _problems(rows),
    )


def _screen(rows: pd.DataFrame, columns: list[str]) -> list[Block]:
    """Lay out the rows and their problems. A row without a case shows its status in that place."""
    cases = rows["case"].astype(object)
    shown = rows.assign(case=cases.where(cases.notna(), rows["status"]))
    return [plain_view(shown, columns), *_problems(rows)]


def plain_view(table: pd.DataFrame, columns: Iterable[str]) -> View:
    """Show some columns under their own names."""
    fields = []
    for name in columns:
        header = str(name).replace("_", " ")
        is_numeric = table[name].dtype.kind in "fiu"
        fields.append(Field(name, header, _cell_text, words=not is_numeric))
    return view(table, fields)


def _cell_text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_cell_text, value))
    if not isinstance(value, float):
        return str(value)
    size = abs(value)
    if 0 < size < _SMALLEST_PLAIN or size >= _LARGEST_PLAIN:
        return f"{value:.3g}"
    return figure(value)


def _problems(rows: pd.DataFrame) -> list[str]:
    """Write a line for each row with a message. The line names the row, so the message need not."""
    noted = rows[rows["message"] != ""]
    messages = noted["message"].astype(str).str.replace(r"^row \d+[,:] ", "", regex=True)
    return problem_lines(noted.assign(item=_row_labels(noted), message=messages))


def _row_labels(rows: pd.DataFrame) -> list[str]:
    """Name each row by what is varied in it, or else by its number."""
    if "vary" not in rows:
        return [f"row {number}" for number in rows["row"]]
    values = rows.get("value_", rows["value"])  # the column is "value_" if the model has a "value" of its own
    return [f"{name} = {_cell_text(value)}" for name, value in zip(rows["vary"], values, strict=True)]
