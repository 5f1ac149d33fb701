"""Which rows are one article, and which of them may be ordered from.

An *article* is one item in one store. Its rows are *offers*, each from another supplier; most articles have one.
"""

import collections
from collections.abc import Sequence

import numpy as np

from .catalogue import Catalogue
from .parsing.flags import still_bought, yes_or_no
from .text.cells import folded
from .text.messages import Notice, first_few, quoted


def find_stores(items: Catalogue) -> None:
    """Take the locations for stores if some item is in several. Otherwise they may as well be shelves."""
    if "location" not in items.values or "item" not in items.values:
        return
    codes = list(map(folded, items.values["item"]))
    stocked_in = set(zip(codes, map(folded, items.values["location"]), strict=True))
    if len(stocked_in) > len(set(codes)):
        items.locations = items.values["location"]


def are_offers(items: Catalogue, rows: Sequence[int]) -> bool:
    """Say whether some rows are one article: one code in one store, each row from another supplier."""
    if len(rows) == 1:
        return True
    identities = {(folded(items.cell("item", row)), folded(items.location_of(row))) for row in rows}
    suppliers = {folded(items.cell("supplier", row)) for row in rows}
    return len(identities) == 1 and len(suppliers) == len(rows)


def articles_of(items: Catalogue) -> list[list[int]]:
    """Return the rows of each article. Rows that repeat both a code and a supplier are each one of their own."""
    rows_by_identity = collections.defaultdict(list)
    for row, name in enumerate(items.names):
        rows_by_identity[folded(name), folded(items.location_of(row))].append(row)
    articles = []
    for rows in rows_by_identity.values():
        articles += [rows] if are_offers(items, rows) else [[row] for row in rows]
    return articles


def discontinued_rows(items: Catalogue) -> dict[int, str]:
    """Return the rows that are never to be ordered, each with its reason. Warn of words that are not understood."""
    reasons = dict(items.made)
    for column in ("status", "active", "discontinued"):
        header = items.headers.get(column, column)
        unknown = []
        for row in np.flatnonzero(items.given(column)).tolist():
            word = items.values[column][row]
            is_bought = _says_bought(column, word)
            if is_bought is None:
                unknown.append(word)
            elif not is_bought:
                reasons[row] = f"it is not ordered, since '{header}' is {quoted(word)}"
        if unknown:
            doubt = f"column '{header}': items with {first_few(list(dict.fromkeys(unknown)))} are still ordered"
            items.warn_once(f"{doubt}. Write 'discontinued' for those that are not")
    return reasons


def _says_bought(column: str, word: str) -> bool | None:
    """Say whether a word in one of the three columns means that the item is still bought."""
    answer = yes_or_no(word)
    if column == "discontinued" and answer is not None:
        return not answer
    return still_bought(word)


def open_offers(items: Catalogue, offers: Sequence[int]) -> list[int]:
    """Return those of an article's usable offers among which its plan decides: the preferred ones, or else all."""
    preferred = [row for row in offers if _is_preferred(items.cell("preferred", row))]
    return preferred or list(offers)


def _is_preferred(word: str | None) -> bool:
    return bool(yes_or_no(word)) or folded(word) in ("preferred", "primary", "default", "main")


def dormant_reason(items: Catalogue, row: int, day: int | None) -> str | None:
    """Say why an item is not ordered, if it has not sold for unusually long before a day."""
    history = items.history_of(row)
    days = history.before(day).days_dormant if history else 0
    if not days:
        return None
    remedy = "if it was out of stock, say so in the events"
    return f"it is not ordered, since it has not sold for {days:,} days, far longer than ever before; {remedy}"


def other_offer_reason(items: Catalogue, chosen_row: int) -> str:
    """Say why an article's other rows are not ordered from."""
    return f"it is ordered from {items.cell('supplier', chosen_row) or 'the row without a supplier'}"


def warn_of_mixed_offers(items: Catalogue) -> None:
    """Ask for `preferred` where the prices of an article's offers cannot be compared."""
    if not items.mixed_currencies():
        return
    usable = set(items.valid.tolist()) - set(discontinued_rows(items))
    rivals = [[row for row in rows if row in usable] for rows in articles_of(items) if len(rows) > 1]
    names = items.names
    mixed = [names[rows[0]] for rows in rivals if rows and items.mixed_currencies(open_offers(items, rows))]
    if mixed:
        taken = "the kept one is taken, or else the first by its supplier's name"
        text = f"offers in different currencies are not compared; {taken}: {first_few(mixed)};"
        items.warn_once(Notice(text, remedy="write yes in a column preferred for the one that you want"))


def drop_warning_of_offers(items: Catalogue) -> None:
    """Take back the warning about repeated codes, if all of them are offers of which one is chosen."""
    articles = articles_of(items)
    identities = {(items.cell("item", rows[0]), items.location_of(rows[0])) for rows in articles}
    if len(identities) == len(articles):
        items.notices[:] = [notice for notice in items.notices if notice.code != "repeated codes"]


def note_columns_for_orders(items: Catalogue) -> None:
    """Tell where a plan of every row leaves out what an order honours."""
    reasons = discontinued_rows(items).keys() - items.made.keys()
    if reasons:
        is_discontinued = np.isin(np.arange(len(items)), list(reasons))
        items.remark(is_discontinued, "the plan is only for the record: discontinued items are never ordered")
    if items.given("max_stock").any():
        items.notices.append(Notice("max_stock caps each day's order, and not the plan's levels", warning=False))
