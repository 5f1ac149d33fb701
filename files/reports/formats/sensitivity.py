"""A model's sensitivity table as a paper prints it: symbols in the head, and each column rounded alike."""

import math
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ....formulations.layer.building import Declaration
from .layout import Column, laid_out
from .notation import Notation
from .typeset import latex_text

_DIGITS = 4
_MOST_DIGITS = 8
"""A column has the first for its typical number, and more until most of its different numbers can be told apart."""
_PLAIN_SIZES = (1e-4, 1e9)


def sensitivity_as_latex(declared: Declaration, sweep: pd.DataFrame) -> str:
    """Return a `tabular` for the package booktabs. With several cases they are numbered, and named below it."""
    notation = Notation(declared)
    keys = [Column("Row", list(map(str, sweep["row"])))] if "row" in sweep else []
    keys += varied_columns(notation, sweep, declared.study_column("value"))
    columns, notes = case_column(notation, sweep)
    held = [sweep[names].iloc[0] for names in ("vary", "vary_2") if names in sweep and sweep[names].nunique() == 1]
    results = sweep.filter([name for name in declared.results if name not in held])
    columns += result_columns(notation, results, declared.integers)
    change = sweep[declared.study_column(f"{declared.objective}_change_percent")]
    if change.notna().any():
        columns.append(Column(r"Change (\%)", ["" if math.isnan(each) else f"${each:+z.2f}$" for each in change]))
    groups = sweep.filter(["row", "vary"]).astype(str).agg(" ".join, axis=1).tolist()
    return laid_out(keys + columns, notes, len(keys), groups)


def case_column(notation: Notation, table: pd.DataFrame) -> tuple[list[Column], list[str]]:
    """Return the column of the cases' labels, and the notes that name them and give the rows' messages.

    A row that is not optimal shows its status there. Without several cases, it is a column of statuses.
    """
    if "case" not in table or len(notation.labels) == 1:
        return _status_column(table)
    cases = ["" if pd.isna(case) else case for case in table["case"]]
    shown = [notation.labels.get(case, case) for case in cases]
    cells = [latex_text(", ".join(filter(None, words))) for words in zip(shown, _doubts(table), strict=True)]
    column, messages = footnoted(Column("Case", cells, "c"), table)
    titles = [notation.title(case) for case in notation.labels if case in cases]
    return [column], [title for title in titles if "\\emph" in title] + messages


def _status_column(table: pd.DataFrame) -> tuple[list[Column], list[str]]:
    """Return the column of statuses with the messages as its footnotes, unless it would say nothing."""
    doubts = _doubts(table)
    column, messages = footnoted(Column("Status", [doubt or "optimal" for doubt in doubts], "l"), table)
    return [column] if messages or any(doubts) else [], messages


def _doubts(table: pd.DataFrame) -> list[str]:
    statuses = table["status"] if "status" in table else [""] * len(table)
    return ["" if status in ("optimal", "priced") else status.replace("_", " ") for status in statuses]


def footnoted(column: Column, table: pd.DataFrame) -> tuple[Column, list[str]]:
    """Return a column with a mark in each row that has a `message`, and a note for each different one."""
    messages = table["message"].fillna("").tolist() if "message" in table else [""] * len(table)
    marks = {
        message: rf"\textsuperscript{{({place})}}"
        for place, message in enumerate(dict.fromkeys(filter(None, messages)), start=1)
    }
    cells = [cell + marks.get(message, "") for cell, message in zip(column.cells, messages, strict=True)]
    return column._replace(cells=cells), [f"{mark} {latex_text(message)}" for message, mark in marks.items()]


def given_cells(column: pd.Series) -> list[str]:
    """Return a parameter's values as they were given, with their points below each other."""
    if column.dtype.kind not in "fiu":
        return ["" if pd.isna(each) else latex_text(str(each)) for each in column]
    numbers = column.astype(float).tolist()
    return _cells(numbers, _fewest_decimals(numbers))


def varied_columns(notation: Notation, sweep: pd.DataFrame, value_column: str = "value") -> list[Column]:
    """Return the values along each axis of a sweep, under their symbol, or beside a column of several symbols."""
    columns = []
    for names, values in [("vary", value_column), ("vary_2", "value_2")]:
        if names not in sweep:
            continue
        cells = pd.Series("", index=sweep.index)
        for _, own in sweep.groupby(names)[values]:
            cells[own.index] = given_cells(own.infer_objects())
        symbols = [f"${notation(name)}$" for name in sweep[names]]
        if len(set(symbols)) == 1:
            columns.append(Column(symbols[0], cells.tolist()))
        else:
            columns += [Column("Parameter", symbols, "l"), Column("Value", _aligned(cells.tolist()))]
    return columns


def result_columns(notation: Notation, results: pd.DataFrame, integers: Collection[str]) -> list[Column]:
    """Return optimal values, each under its symbol with a star."""
    return [Column(f"${notation(name)}^*$", result_cells(results[name], name in integers)) for name in results.columns]


def result_cells(column: pd.Series, is_whole: bool) -> list[str]:
    if column.dtype != object:
        numbers = column.astype(float).tolist()
        return _cells(numbers, 0 if is_whole else _decimals(numbers))
    vectors = [each if isinstance(each, list) else [] for each in column]
    decimals = _decimals([entry for vector in vectors for entry in vector])
    return [", ".join(_cells(vector, decimals)) for vector in vectors]


def _decimals(numbers: Sequence[float]) -> int | None:
    """Return a column's decimals, or None if it needs powers of ten."""
    sizes = np.abs([number for number in numbers if number and math.isfinite(number)])
    sizes = sizes[sizes > 1e-9 * sizes.max(initial=0)]
    if not len(sizes):
        return 0
    if not _PLAIN_SIZES[0] <= np.median(sizes) < _PLAIN_SIZES[1]:
        return None
    before_point = math.floor(math.log10(np.median(sizes))) + 1
    different = len({f"{size:.{_MOST_DIGITS - 1}g}" for size in sizes})
    choices = range(max(_DIGITS - before_point, 0), max(_MOST_DIGITS - before_point, 0) + 1)
    return next((each for each in choices if len(set(sizes.round(each))) >= 0.8 * different), choices[-1])


def _fewest_decimals(numbers: Sequence[float]) -> int | None:
    """Return the decimals of given values, without any that are 0 in all of them."""
    most = _decimals(numbers)
    if most is None:
        return None
    return next(
        each for each in range(most + 1) if np.allclose(np.round(numbers, each), np.round(numbers, most), 1e-12, 0)
    )


def _cells(numbers: Sequence[float], decimals: int | None) -> list[str]:
    return [_cell(number, decimals) for number in numbers]


def _cell(number: float, decimals: int | None) -> str:
    if not math.isfinite(number):
        return "" if math.isnan(number) else rf"${'-' * (number < 0)}\infty$"
    if decimals is not None:
        return f"${number:z.{decimals}f}$"
    mantissa, exponent = f"{number:z.{_DIGITS - 1}e}".split("e")
    return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$"


def _aligned(cells: list[str]) -> list[str]:
    """Pad numbers with different decimals, so that their points stand below each other."""
    tails = ["." + cell.strip("$").partition(".")[2] if "." in cell else "" for cell in cells]
    if any("cdot" in tail for tail in tails):
        return cells
    longest = max(tails, key=len)
    return [
        cell + rf"\phantom{{{longest[len(tail) :]}}}" * (tail != longest)
        for cell, tail in zip(cells, tails, strict=True)
    ]
