"""A game in LaTeX: both sides' formulas, and a table of plays."""

import pandas as pd

from ....formulations.layer.building import Declaration
from ....runners.games.pair import SIDES, Pair
from .layout import Column, laid_out
from .notation import Notation
from .sensitivity import case_column, footnoted, result_cells, result_columns, varied_columns
from .typeset import latex_text, with_any_letter


def formulas_as_latex(pair: Pair) -> str:
    """Return each side's problem under the labels that the tables use, after what it takes from the other."""
    from .formulas import model_as_latex  # loads SymPy

    notation = Notation(pair.joint, _labels(pair))
    parts = []
    for side in SIDES:
        own, other = pair.sides[side], pair.sides[1 - side]
        taken = [f"${notation(pair.labels[side][link.name])}$" for link in pair.links if link.taker == side]
        takes = f", given {', '.join(taken)} of {latex_text(other.name)}" if taken else ""
        heading = with_any_letter(rf"\textbf{{The problem of {latex_text(own.name)}}}{takes}." + "\n")
        parts.append(heading + model_as_latex(_own_part(pair, side), _labels(pair)))
    return "\n".join(parts)


def _labels(pair: Pair) -> list[str]:
    return [label for labels in pair.labels for label in labels.values()]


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
    notation = Notation(pair.joint, _labels(pair))
    keys = varied_columns(notation, plays)
    settings = list(zip(*(column.cells for column in keys), strict=True))
    names = [
        play.title() + ("" if status == "optimal" else f" ({status.replace('_', ' ')})")
        for play, status in zip(plays["play"], plays["status"], strict=True)
    ]
    play_column, messages = footnoted(Column("Play", names, "l"), plays)
    keys.append(play_column)
    columns, notes = _case_columns(pair, plays)
    labels = {label for side in SIDES for label in pair.labelled(side, pair.sides[side].results)}
    results = plays[[label for label in plays.columns if label in labels]]
    columns += result_columns(notation, results, pair.joint.integers)
    columns.append(Column("Total", result_cells(plays["total"], is_whole=False)))
    if "loss_percent" in plays:
        losses = ["" if pd.isna(each) else f"${each:z.2f}$" for each in plays["loss_percent"]]
        columns.append(Column(r"Loss (\%)", losses))
    return laid_out(keys + columns, notes + messages, len(keys), settings)


def _case_columns(pair: Pair, plays: pd.DataFrame) -> tuple[list[Column], list[str]]:
    """Return a column for each side that has several cases, and the notes that name those."""
    columns, notes = [], []
    with_cases = [side for side in pair.sides if len(side.cases) > 1 and f"case_{side.name}" in plays]
    for declared in with_cases:
        (column,), titles = case_column(Notation(declared), plays[f"case_{declared.name}"].to_frame("case"))
        side = latex_text(declared.name)
        columns.append(column._replace(head=f"Case of {side}") if len(with_cases) > 1 else column)
        notes += [f"{title} ({side})" for title in titles]
    return columns, notes
