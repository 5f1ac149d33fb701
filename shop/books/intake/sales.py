"""What is asked before a file's sales count. Start at `checked_sales`.

What is left out here never reaches the books, so the stock, the takings and the forecast all do without it.
"""

import numpy as np

from ....arrays import Array
from ....data.calendar import day_words
from ....data.text.figures import figure
from ....data.text.messages import count, first_few
from ..items import name_and_location
from ..sales import SalesLines
from .proposal import Proposal

ODD_LINE = "line "
"""Begins the name of a choice that holds for later files too, since they may have the same line."""
_DAYS_TO_JUDGE = 5
_BUSY_DAY = 3
"""An item's third best day is what a line is held against, so that two mistakes do not hide each other."""
_FREAK_SALE, _FREAK_REFUND = 10, 2
_NEVER_ODD_UNITS = 20
_TINY = 1e-9


def checked_sales(proposal: Proposal, lines: SalesLines) -> SalesLines:
    """Add the questions about some sales, and return those that count by the answers so far."""
    lines = _without_days_ahead(proposal, lines)
    _doubt_the_shop(proposal, lines)
    if len(lines.starts) or not len(lines.day):
        return lines
    return _against_known_days(proposal, _without_odd_lines(proposal, lines))


def _days_words(days: list[int]) -> str:
    return first_few(days, 4, write=day_words)


def _without_days_ahead(proposal: Proposal, lines: SalesLines) -> SalesLines:
    is_ahead = lines.day > proposal.file.day
    if not is_ahead.any():
        return lines
    ahead = f"{count(int(is_ahead.sum()), 'line')} with a day that has not come"
    days = _days_words(np.unique(lines.day[is_ahead]).tolist())
    proposal.ask(f"It has {ahead}: {days}. Those are left out. Are its dates read in the right way?")
    kept = lines.take(~is_ahead)
    has_begun = lines.starts <= proposal.file.day
    end = lines.ends[has_begun].max(initial=kept.day.max() + 1)
    return kept._replace(
        span=np.array([lines.span[0], end]), starts=lines.starts[has_begun], ends=lines.ends[has_begun]
    )


def _doubt_the_shop(proposal: Proposal, lines: SalesLines) -> None:
    """Ask if most names are neither of items or dishes, nor in the sales that were accepted before."""
    books = proposal.books
    known = {*books.items.rows, *books.sales.place_of, *books.recipes.dishes_among(lines.names)}
    unknown = [key for key in lines.names if key not in known]
    if 2 * len(unknown) > len(lines.keys):
        names = first_few([name_and_location(key)[0] for key in unknown], 4)
        most = f"{len(unknown):,} of the {count(len(lines.keys), 'item')} in it"
        proposal.ask(f"Your shop does not have {most}: {names}. Are these the sales of your shop?")


def _known(proposal: Proposal, lines: SalesLines) -> Array:
    """Return what the books have for a file's days and items, as [day, item]."""
    return np.array([proposal.books.sales.own(key, *lines.span.tolist()) for key in lines.names]).T


def _without_odd_lines(proposal: Proposal, lines: SalesLines) -> SalesLines:
    books = proposal.books
    table = books.sales.with_files([(lines, proposal.file.day)])
    daily = table.units[:, [table.place_of[key] for key in lines.names]]
    if len(daily) < _DAYS_TO_JUDGE:
        return lines
    counting = {*books.items.rows, *books.recipes.dishes_among(lines.names)}
    is_judged = ((daily > 0).sum(axis=0) >= _DAYS_TO_JUDGE) & [key in counting for key in lines.names]
    busy = np.where(is_judged, np.partition(daily, -_BUSY_DAY, axis=0)[-_BUSY_DAY], np.inf)[lines.item]
    net = daily[lines.day - table.first, lines.item]
    limit = np.maximum(busy * np.where(lines.units > 0, _FREAK_SALE, _FREAK_REFUND), _NEVER_ODD_UNITS)
    is_odd = (np.abs(lines.units) > limit) & (net * np.sign(lines.units) > limit)
    is_odd &= net != _known(proposal, lines)[lines.day - lines.span[0], lines.item]
    for place in np.flatnonzero(is_odd).tolist():
        key, day, units = str(lines.keys[lines.item[place]]), int(lines.day[place]), float(lines.units[place])
        what = f"{figure(abs(units))} {'sold' if units > 0 else 'refunded'} on {day_words(day)}"
        words = f"One line has {what}, where a busy day sells {figure(float(busy[place]))}."
        options = {"out": "Leave that line out", "in": "It is right"}
        chosen = proposal.choose("question", f"{ODD_LINE}{key} {day} {units}", books.items.label(key), words, options)
        is_odd[place] = chosen == "out"
    return lines.take(~is_odd)


def _against_known_days(proposal: Proposal, lines: SalesLines) -> SalesLines:
    """Ask about the days on which it has less than is known, and about a partial day to which it adds nothing."""
    start, end = lines.span.tolist()
    known = _known(proposal, lines)
    old = known.sum(axis=1)
    new = np.bincount(lines.day - start, lines.units, minlength=end - start)
    for day in sorted(proposal.books.sales.partial_days):
        if start <= day < min(end, proposal.file.day) and abs(new[day - start] - old[day - start]) < _TINY:
            then = f"It has no more sales on {day_words(day)} than were known before that day was over"
            proposal.ask(f"{then}. If you use it, that day counts as whole. Is it a newer export?")
    has_shrunk = (old > 0) & (new < old - _TINY)
    if not has_shrunk.any():
        return lines
    days = _days_words((start + np.flatnonzero(has_shrunk)).tolist())
    fewer, more = (figure(float(units[has_shrunk].sum())) for units in (new, old))
    words = f"It has {fewer} units on {days}, where {more} are known of the same items. Which is right?"
    options = {"file": "This file", "known": "What is known", "both": "Both, added up: it is another part of the day"}
    chosen = proposal.choose("question", words, "", words, options)
    if chosen == "file":
        return lines
    if chosen == "known":
        lines = lines.take(~has_shrunk[lines.day - start])
    offset, item = np.nonzero(known * has_shrunk[:, None])
    return lines._replace(
        item=np.append(lines.item, item),
        day=np.append(lines.day, start + offset),
        units=np.append(lines.units, known[offset, item]),
    )
