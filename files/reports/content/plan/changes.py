"""What the review of a kept plan changes, in words."""

from typing import Any

import pandas as pd

from .....data.text.figures import money

_MOST_LISTED = 50


def change_lines(changes: pd.DataFrame) -> list[str]:
    """Write a line for each change, and what they save together."""
    if not len(changes):
        return [
            "Nothing changes: no other deliveries or lots would save clearly more. The safety is brought up to date."
        ]
    lines = [_change_words(change) for change in changes.head(_MOST_LISTED).to_dict("records")]
    if len(changes) > _MOST_LISTED:
        lines.append(f"... and {len(changes) - _MOST_LISTED:,} more, in a workbook's sheet 'changes'")
    if changes["annual_saving"].count():
        lines.append(f"Together they save about {money(changes['annual_saving'].sum())} a year.")
    if (changes["what"] == "deliveries").any():
        lines.append("An order day that the old plan had announced is kept.")
    return lines


def _change_words(change: dict[Any, Any]) -> str:
    name = change["supplier"] if pd.isna(change["item"]) else change["item"]
    words = f"{name}: {change['what']} {change['after']}, in place of {change['before']}"
    saving = change["annual_saving"]
    return f"{words}." if pd.isna(saving) else f"{words}; that saves about {money(saving)} a year."
