"""A declared model's other tables as a paper prints them: optima, limits, α-cuts, findings, and the evidence."""

import itertools
import operator
from collections.abc import Mapping

import pandas as pd

from ....formulations.layer.building import Declaration
from .layout import BETWEEN_TABLES, Column, laid_out
from .notation import Notation
from .sensitivity import case_column, given_cells, result_cells, result_columns, sensitivity_as_latex
from .typeset import cell_text, latex_text, with_any_letter


def table_as_latex(declared: Declaration, table: pd.DataFrame) -> str:
    """Return any of a model's tables for the package booktabs, with each of its names as its symbol."""
    table = table.reset_index(drop=True)
    if {"vary", "case", "status", declared.study_column(f"{declared.objective}_change_percent")} <= set(table):
        return sensitivity_as_latex(declared, table)
    if {"vary", "status", *map(declared.study_column, ["value", "used", "shadow_price"])} <= set(table) and len(table):
        return _limit_sweep_as_latex(declared, table)
    if {"alpha", "status", f"{declared.objective}_low"} <= set(table) and "case" not in table:
        return _alpha_cuts_as_latex(declared, table)
    notation = Notation(declared)
    is_audit = "kind" in table and "status" not in table
    star = "" if f"optimal_{declared.objective}" in table else "^*"
    cases, notes = case_column(notation, table)
    columns = []
    for name, cells in table.items():
        if name == "case":
            columns += cases
        elif name in declared.results and is_audit:
            columns.append(_rounded_each(f"${notation(str(name))}$", cells))
        elif name in declared.results:
            columns.append(Column(f"${notation(str(name))}{star}$", result_cells(cells, name in declared.integers)))
        elif name in notation:
            columns.append(Column(f"${notation(str(name))}$", given_cells(cells)))
        elif is_audit or name not in ("message", "status") or "case" not in table:
            columns.append(_other_column(notation, str(name), cells))
    if is_audit:  # the point before the words about it
        columns.sort(key=lambda column: column.head == "Message")
    elif "case" in table and "message" in table:
        marks, messages = _footnotes(table["message"].fillna("").tolist())
        marked = cases[0] if cases else columns[0]
        marked.cells[:] = map(operator.add, marked.cells, marks)
        notes += messages
    return laid_out(columns, notes)


def _limit_sweep_as_latex(declared: Declaration, sweep: pd.DataFrame) -> str:
    """Return the results at each amount of a limit, with its use and its price."""
    notation = Notation(declared)
    amounts = Column(_words(sweep["vary"][0]), given_cells(sweep[declared.study_column("value")]))
    cases, notes = case_column(notation, sweep) if "case" in sweep else (_status_column(sweep), [])
    results = result_columns(notation, sweep.filter(declared.results), declared.integers)
    totals = [_other_column(notation, name, sweep[declared.study_column(name)]) for name in ("used", "shadow_price")]
    return laid_out([amounts, *cases, *results, *totals], notes)


def _alpha_cuts_as_latex(declared: Declaration, cuts: pd.DataFrame) -> str:
    """Return the lower and the upper end of each range, level by level."""
    notation = Notation(declared)
    columns = [Column(f"${notation.unused(['alpha', 'alpha_cut', 'alpha_level'])}$", given_cells(cuts["alpha"]))]
    columns += _status_column(cuts)
    for name, (end, mark) in itertools.product(declared.names, [("low", "L"), ("high", "U")]):
        if f"{name}_{end}" in cuts:
            cells = result_cells(cuts[f"{name}_{end}"], name in declared.integers)
            columns.append(Column(f"${{{notation(name)}}}^{mark}$", cells))
    return laid_out(columns)


def _status_column(table: pd.DataFrame) -> list[Column]:
    """Return the statuses of a table that has no cases to show them beside, unless all rows are optimal."""
    if (table["status"] == "optimal").all():
        return []
    return [Column("Status", [status.replace("_", " ") for status in table["status"]], "l")]


def _words(name: str) -> str:
    """Return the head for a name that is none of the model's."""
    head = latex_text(name.replace("_", " ").strip())
    return head[:1].upper() + head[1:] if name.isascii() and name.islower() and len(name) > 2 else head


def _other_column(notation: Notation, name: str, cells: pd.Series) -> Column:
    head = _words(name)
    prefix, _, rest = name.partition("_")
    if rest in notation and prefix in ("optimal", "input"):
        head = f"${notation(rest)}^*$" if prefix == "optimal" else f"Given ${notation(rest)}$"
    if cells.dtype.kind in "fiu":
        return Column(head, result_cells(cells, is_whole=cells.dtype.kind != "f"))
    words = cells.map({True: "yes", False: "no"}) if cells.dtype.kind == "b" else cells
    return Column(head, ["" if pd.isna(each) is True else latex_text(cell_text(each)) for each in words], "l")


def _footnotes(messages: list[str]) -> tuple[list[str], list[str]]:
    """Return each row's mark, and a note for each different message."""
    marks = {
        message: rf"\textsuperscript{{({place})}}"
        for place, message in enumerate(dict.fromkeys(filter(None, messages)), start=1)
    }
    return [marks.get(each, "") for each in messages], [f"{mark} {latex_text(each)}" for each, mark in marks.items()]


def evidence_as_latex(declared: Declaration, case: str, tables: Mapping[str, pd.DataFrame], notes: list[str]) -> str:
    """Return the tables of `explain`, by the names of their sheets, each under a line that says what it holds."""
    notation = Notation(declared)
    objective = notation(declared.objective)

    def symbols(head: str, names: pd.Series) -> Column:
        return Column(head, [f"${notation(name)}$" for name in names], "l")

    optimum, second, by_parameter = tables["optimum"], tables["gradient and hessian"], tables["derivatives"]
    values = zip(optimum["name"], optimum["value"], strict=True)
    decisions = second.iloc[:, 0]
    parts = {
        f"The optimum, in {notation.title(case)}": [
            _rounded_each(f"${notation(name)}^*$", pd.Series([x])) for name, x in values
        ],
        f"The gradient and the Hessian of ${objective}$": [
            symbols("", decisions),
            _rounded_each("Gradient", second.iloc[:, 1]),
            *(
                _rounded_each(f"${notation(name)}$", second.iloc[:, place])
                for place, name in enumerate(decisions, start=2)
            ),
        ],
        "The eigenvalues on the free directions": [_rounded_each("Eigenvalue", tables["eigenvalues"]["eigenvalue"])],
        "The bounds that bind, and the gain from one more unit of room": [
            Column("Bound", list(map(notation.relation, tables["multipliers"]["bound"])), "l"),
            _rounded_each("Multiplier", tables["multipliers"]["multiplier"]),
        ],
        "The derivatives by each parameter": [
            symbols("Parameter", by_parameter.iloc[:, 0]),
            *(_rounded_each(f"${notation(str(name))}^*$", cells) for name, cells in by_parameter.iloc[:, 1:].items()),
        ],
    }
    blocks = [
        f"{title}:\\par\\nopagebreak\\smallskip\\noindent\n{laid_out(columns)}"
        for title, columns in parts.items()
        if columns[0].cells
    ]
    remarks = [latex_text(f"Note: {note}.") + "\n" for note in notes]
    return with_any_letter("\\noindent " + BETWEEN_TABLES.join([*blocks, *remarks]))


def _rounded_each(head: str, cells: pd.Series) -> Column:
    """Return a column of numbers that have nothing in common."""
    return Column(
        head, [result_cells(pd.Series([each]), each % 1 == 0 and abs(each) < 1e9)[0] for each in cells.astype(float)]
    )
