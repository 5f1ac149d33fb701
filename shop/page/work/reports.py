"""What the jobs of `studies` and `track_record` share with their screens."""

from ....files.reports.views import View
from ...books.items import OwnItems
from .outcomes import Report, Shown

BY_ITEM = "By item"
"""The heading of the one table that is paged and searched."""
OLD_RULE = "Your own rule"


class AheadReport(Report):
    """The weeks ahead, with their chart once more for a phone's width."""

    narrow_picture: str = ""


def shown(views: dict[str, View]) -> dict[str, Shown]:
    return {heading: Shown.of(table) for heading, table in views.items()}


def label_with_code(items: OwnItems, key: str) -> str:
    """Name an item so that a search finds it by its name and by its code."""
    code = items.code(key)
    has_name = items.rows.get(key, {}).get("description", code) != code
    return f"{items.label(key)} ({code})" if has_name else items.label(key)
