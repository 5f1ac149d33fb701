"""Payment terms from their own column, from a discount with its days and the net days, or from both."""

import contextlib
import functools

import numpy as np

from ...data.catalogue import Catalogue, Parsed
from ...data.columns import COLUMNS, KNOWN
from ...data.parsing.numbers import Marks
from ...data.parsing.terms import parse_terms
from ...data.parsing.values import is_blank, parse_column
from ...data.purchasing.terms import Terms
from ...data.table import Table
from ...data.text.cells import as_text
from ...data.text.messages import Notice, message_of, quoted
from ...errors import InputError
from ..headers.layout import Layout

_PARTS = ("discount_percent", "discount_days", "net_days")
_LARGEST_FRACTION = 0.1
"""A cash discount of 0.5 is half a percent, and one of 0.02 is two."""
_SAME_DISCOUNT = 1e-9
"""Two discounts that are closer than this differ only by rounding."""


def read_terms(items: Catalogue, table: Table, layout: Layout, marks: Marks) -> None:
    """Fill the items' terms from whichever of the columns the table has."""
    has_text = "terms" in layout.places
    text_cells = table.columns[layout.places["terms"]] if has_text else [None] * len(items)
    if not any(name in layout.places_in_use for name in _PARTS):
        if has_text:
            items.fill("terms", parse_column(text_cells, COLUMNS["terms"]))
        return

    terms = Parsed(np.full(len(items), None))
    parts = []
    for name in _PARTS:
        part = _read_part(name, table, layout, marks)
        if part.warning:
            items.notices.append(Notice(f"column '{items.headers[name]}' {part.warning}"))
        terms.faults |= {position: f"{name} " + fault for position, fault in part.faults.items()}
        parts.append(np.where(np.isnan(part.values), None, part.values).tolist())  # type: ignore[call-overload]

    for position, (cell, discount, discount_days, net_days) in enumerate(zip(text_cells, *parts, strict=True)):
        if position in terms.faults:
            continue
        text = "" if is_blank(cell) else as_text(cell)
        try:
            terms.values[position] = _combine(text, discount, discount_days, net_days)
        except InputError as fault:
            terms.faults[position] = (f"{quoted(text)} " if text else "") + message_of(fault)
    items.fill("terms", terms)


def _read_part(name: str, table: Table, layout: Layout, marks: Marks) -> Parsed:
    """Read and check the discount, its days or the net days. A column that the table lacks is all empty."""
    if name not in layout.places_in_use:
        return Parsed(np.full(len(table.rows), np.nan))
    column = KNOWN[name]
    cells = table.columns[layout.places[name]]
    parsed = parse_column(cells, column, layout.matches[name].units, marks, _LARGEST_FRACTION)
    for position in np.flatnonzero(column.outside(parsed.values)).tolist():
        parsed.faults[position] = f"{quoted(cells[position])} must be {column.allowed}"
    return parsed


@functools.lru_cache(maxsize=4096)
def _combine(text: str, discount: float | None, discount_days: float | None, net_days: float | None) -> Terms | None:
    """Return the terms that a row's text and numbers state together, or None if it states none."""
    if discount and discount_days is None:
        raise InputError(f"the discount of {100 * discount:g} % has no days")
    offer = f"{100 * discount:.10g}% discount {discount_days:g} days" if discount else ""
    if not text:
        return _from_numbers(offer, net_days)
    terms = _from_text(text, net_days)
    if offer and len(terms.ways) == 1:
        terms = _with_offer(terms, text, offer)
    if not _agrees(terms, discount, discount_days, net_days):
        raise InputError("contradicts the row's discount or net days")
    return terms


def _from_numbers(offer: str, net_days: float | None) -> Terms | None:
    """Return the terms of a row that has no text. `offer` is its cash discount in words, if it has one."""
    if net_days is None:
        if offer:
            raise InputError("the cash discount has no net days")
        return None
    net = f"net {net_days:g}"
    return parse_terms(f"{offer}, {net}" if offer else net)


def _from_text(text: str, net_days: float | None) -> Terms:
    """Parse the text. If that fails, it may only lack the net days."""
    try:
        return parse_terms(text)
    except InputError:
        if net_days is not None:
            with contextlib.suppress(InputError):
                return parse_terms(f"{text} net {net_days:g}")
        raise


def _with_offer(terms: Terms, text: str, offer: str) -> Terms:
    """Add a cash discount to terms that have only one way to pay."""
    if not terms.ways[0].is_plain or (terms.chains and "net" not in text.lower()):
        return parse_terms(f"{offer} or {text}")
    net = text if "net" in text.lower() else terms
    return parse_terms(f"{offer}, {net}")


def _agrees(terms: Terms, discount: float | None, discount_days: float | None, net_days: float | None) -> bool:
    """Say whether the terms hold the row's numbers. Days that follow the calendar cannot be compared."""
    if discount:
        offered_days = [way.last_day for way in terms.ways if abs(way.discount - discount) < _SAME_DISCOUNT]
        if not offered_days or not (terms.chains or discount_days in offered_days):
            return False
    return bool(terms.chains) or net_days in (None, 0, terms.ways[-1].last_day)
