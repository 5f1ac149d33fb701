"""A model's sensitivity table as a paper prints it: symbols in the head, and each column rounded alike."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....formulations.layer.building import Declaration
from .symbols import symbol
from .typeset import latex_text, tabular

_DIGITS = 4
_MOST_DIGITS = 8
"""A column has the first for its typical number, and more until most of its different numbers can be told apart."""
_PLAIN_SIZES = (1e-4, 1e9)


def sensitivity_as_latex(declared: Declaration, sweep: pd.DataFrame) -> str:
    """Return a `tabular` for the package booktabs. With several cases they are numbered, and named below it."""
    columns: dict[str, list[str]] = {}
    if "row" in sweep:
        columns["Row"] = list(map(str, sweep["row"]))
    columns |= varied_columns(sweep["vary"], sweep[declared.study_column("value")])
    if "vary_2" in sweep:
        columns |= varied_columns(sweep["vary_2"], sweep["value_2"])
    case_numbers = {case.name: str(place) for place, case in enumerate(declared.cases, start=1)}
    if len(case_numbers) > 1 or sweep["case"].isna().any():
        pairs = zip(sweep["case"], sweep["status"], strict=True)
        columns["Case"] = [case_numbers.get(case) or status.replace("_", " ") for case, status in pairs]
    for name in declared.results:
        columns[f"${symbol(name)}^*$"] = result_cells(sweep[name], name in declared.integers)
    change = sweep[declared.study_column(f"{declared.objective}_change_percent")]
    if change.notna().any():
        columns[r"Change (\%)"] = ["" if math.isnan(each) else f"${each:+z.2f}$" for each in change]

    groups = sweep.filter(["row", "vary"]).astype(str).agg(" ".join, axis=1)
    is_new_group = (groups != groups.shift()).tolist()
    if "Parameter" in columns:
        columns["Parameter"] = [
            cell if is_new else "" for cell, is_new in zip(columns["Parameter"], is_new_group, strict=True)
        ]
    sides = "".join("l" if head == "Parameter" else "c" if head == "Case" else "r" for head in columns)
    rows = []
    for place, cells in enumerate(zip(*columns.values(), strict=True)):
        rows.append((r"\addlinespace " if place and is_new_group[place] else "") + " & ".join(cells) + r" \\")
    notes = []
    for case, number in case_numbers.items() if len(case_numbers) > 1 else ():
        if (sweep["case"] == case).any():
            notes.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize Case {number}: {latex_text(case)}}} \\")
    return tabular(sides, " & ".join(columns) + r" \\", rows, notes)


def varied_columns(names: pd.Series, values: pd.Series) -> dict[str, list[str]]:
    """Return the values under their parameter's symbol, or beside a column of symbols if there are several."""
    cells = pd.Series("", index=values.index)
    for _, own in values.groupby(names):
        numbers = own.astype(float).tolist()
        cells[own.index] = _cells(numbers, _fewest_decimals(numbers))
    if names.nunique() == 1:
        return {f"${symbol(names.iloc[0])}$": cells.tolist()}
    return {"Parameter": [f"${symbol(name)}$" for name in names], "Value": _aligned(cells.tolist())}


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
