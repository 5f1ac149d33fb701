"""A declared model's other tables as a paper prints them: optima, limits, α-cuts, findings, and the evidence."""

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
    cases, notes = case_column(notation, table.filter(["case"]) if is_audit or "case" not in table else table)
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
    return laid_out(columns, notes)


def _limit_sweep_as_latex(declared: Declaration, sweep: pd.DataFrame) -> str:
    """Return the results at each amount of a limit, with its use and its price."""
    notation = Notation(declared)
    amounts = Column(_words(sweep["vary"][0]), given_cells(sweep[declared.study_column("value")]))
    cases, notes = case_column(notation, sweep)
    results = result_columns(notation, sweep.filter(declared.results), declared.integers)
    totals = [_other_column(notation, name, sweep[declared.study_column(name)]) for name in ("used", "shadow_price")]
    return laid_out([amounts, *cases, *results, *totals], notes)


def _alpha_cuts_as_latex(declared: Declaration, cuts: pd.DataFrame) -> str:
    """Return the lower and the upper end of each range, level by level."""
    notation = Notation(declared)
    columns = [Column(f"${notation.unused(['alpha', 'alpha_cut', 'alpha_level'])}$", given_cells(cuts["alpha"]))]
    statuses, notes = case_column(notation, cuts)
    columns += statuses
    for name in declared.names:
        ends = {mark: cuts[end] for mark, end in [("L", f"{name}_low"), ("U", f"{name}_high")] if end in cuts}
        if ends:
            both = pd.concat(ends)  # so that they are rounded alike
            cells = pd.Series(result_cells(both, name in declared.integers), both.index)
            columns += [Column(f"${{{notation(name)}}}^{mark}$", cells[mark].tolist()) for mark in ends]
    return laid_out(columns, notes)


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
