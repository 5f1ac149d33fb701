"""Items and dates, as the shop's reports name them."""

import datetime

import pandas as pd

from ..data.text.cells import is_empty


def long_date(date: datetime.date) -> str:
    return f"{date:%a} {date.day} {date:%b %Y}"


def short_date(date: datetime.date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


def with_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Add the column `label`: each item's name with its code, or only its code if it has no other name."""
    descriptions = table["description"] if "description" in table else [None] * len(table)
    labels = [
        code if is_empty(name) or name == code else f"{name} ({code})"
        for code, name in zip(table["item"], descriptions, strict=True)
    ]
    return table.assign(label=labels)
