"""A game in LaTeX: both sides' formulas, and a table of plays."""

import pandas as pd

from ....formulations.layer.building import Declaration
from ....runners.games.pair import SIDES, Pair
from .sensitivity import result_cells, varied_columns
from .symbols import symbol
from .typeset import latex_text, tabular, with_any_letter


def formulas_as_latex(pair: Pair) -> str:
    """Return each side's problem under the labels that the tables use, after what it takes from the other."""
    from .formulas import model_as_latex  # loads SymPy

    parts = []
    for side in SIDES:
        own, other = pair.sides[side], pair.sides[1 - side]
        taken = [f"${symbol(pair.labels[side][link.name])}$" for link in pair.links if link.taker == side]
        takes = f", given {', '.join(taken)} of {latex_text(other.name)}" if taken else ""
        heading = with_any_letter(rf"\textbf{{The problem of {latex_text(own.name)}}}{takes}." + "\n")
        parts.append(heading + model_as_latex(_own_part(pair, side)))
    return "\n".join(parts)


def _own_part(pair: Pair, side: int) -> Declaration:
    """Return a side's problem, in which the other's outputs are mere symbols."""
    alone = pair.alone(side)
    for label in alone.outputs.keys() - set(pair.labelled(side, pair.sides[side].outputs)):
        del alone.outputs[label]
        alone.parameters[label] = None
    return alone


def table_as_latex(pair: Pair, plays: pd.DataFrame) -> str:
    """Return a `tabular` for the package booktabs, with a row for each play. Cases are numbered, and named below it."""
    plays = plays.reset_index(drop=True)
    columns: dict[str, list[str]] = {}
    for suffix in ("", "_2"):
        if f"vary{suffix}" in plays:
            columns |= varied_columns(plays[f"vary{suffix}"], plays[f"value{suffix}"])
    settings = list(zip(*columns.values(), strict=True)) or [()] * len(plays)
    is_new = [place == 0 or setting != settings[place - 1] for place, setting in enumerate(settings)]
    columns = {head: [cell * new for cell, new in zip(cells, is_new, strict=True)] for head, cells in columns.items()}
    columns["Play"] = [
        play.title() + ("" if status == "optimal" else f" ({status.replace('_', ' ')})")
        for play, status in zip(plays["play"], plays["status"], strict=True)
    ]
    legend = []
    with_cases = [side for side in pair.sides if len(side.cases) > 1]
    for declared in with_cases:
        cases = plays[f"case_{declared.name}"].tolist()
        numbers = {case.name: str(place) for place, case in enumerate(declared.cases, start=1) if case.name in cases}
        head = f"Case of {latex_text(declared.name)}" if len(with_cases) > 1 else "Case"
        columns[head] = [numbers.get(case, "") for case in cases]
        legend += [f"Case {n} of {latex_text(declared.name)}: {latex_text(case)}" for case, n in numbers.items()]
    for label in plays.loc[:, pair.decisions(0)[0] : "total"]:
        head = "Total" if label == "total" else f"${symbol(label)}^*$"
        columns[head] = result_cells(plays[label], label in pair.joint.integers)
    if "loss_percent" in plays:
        columns[r"Loss (\%)"] = ["" if pd.isna(each) else f"${each:z.2f}$" for each in plays["loss_percent"]]

    sides = "".join("l" if head in ("Play", "Parameter") else "c" if head[:4] == "Case" else "r" for head in columns)
    rows = [" & ".join(cells) + r" \\" for cells in zip(*columns.values(), strict=True)]
    rows = [r"\addlinespace " * (place > 0 and is_new[place]) + row for place, row in enumerate(rows)]
    notes = [rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {line}}} \\" for line in legend]
    return tabular(sides, " & ".join(columns) + r" \\", rows, notes)
