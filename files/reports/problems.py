"""What is said about the rows that have no answer, or have a note."""

import pandas as pd

from ...data.statuses import PLANNED

_GOOD_STATUSES = [*PLANNED, "fitted"]
_USUALLY_LISTED = 20


def is_planned(table: pd.DataFrame) -> pd.Series:
    """Say for each row whether it has a plan."""
    return table["status"].isin(PLANNED)


def why_nothing_is_paid(table: pd.DataFrame) -> pd.Series:
    """Return what stands in place of the way to pay in a row that has none: its status, or "no sales" if planned."""
    return table["status"].where(~is_planned(table), "no sales")


def problem_lines(table: pd.DataFrame, most: int = _USUALLY_LISTED) -> list[str]:
    """Write a line for each of the first rows, which all have an `item`, a `status` and a `message`."""
    lines = []
    for row in table.head(most).to_dict("records"):
        status = "" if row["status"] in _GOOD_STATUSES else f"{row['status']}: "
        lines.append(f"{row['item']}: {status}{row['message']}")
    if len(table) > most:
        lines.append(f"... and {len(table) - most:,} more, in the column 'message'")
    return lines
