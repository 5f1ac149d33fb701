"""What a header leaves open, the cells below it may settle."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from ...data.columns import DATED, KNOWN, TAX_FLAGS, VALIDITY, YES_OR_NO
from ...data.parsing.dates import is_date, is_month
from ...data.parsing.flags import still_bought
from ...data.parsing.numbers import Formatted
from ...data.parsing.unit_words import MEASURES
from ...data.parsing.units import Units
from ...data.parsing.values import is_blank, parse_column
from ...data.text.cells import Cell, Percent, as_name, as_text, is_error
from .advice import rule_like
from .header import BY_CELLS, LOOSE, OWN, SYNONYM, Header, Match
from .matching import RULES, match_header, names_spelled

DATE = re.compile(r"\d{4}-\d\d-\d\d\b.*|\d\d?[./]\d\d?[./](?:\d\d){1,2}\b.*")
"""Text that is plainly a date, with its year first or last."""
_STARTS_WITH_NUMBER = re.compile(r"\W{0,3}\d")
_SAMPLE_SIZE = 200
"""A column is judged by so many of its first filled cells."""
_SHARES = ("tax_rate", "trade_discount", "rebate")
"""Exports have amounts and codes under these headers too."""
_SAYS_RATE = re.compile(r"rate|trade|satz|taux|aliquota|tarief")
_ALWAYS_IN_DOUBT = ("holding_cost", "delivery_days", "order_days", "available", "reserved", *_SHARES)


def sample_of(cells: Sequence[Cell]) -> list[Cell]:
    """Return the first filled cells of a column, by which it is judged. A spreadsheet's errors tell nothing of it."""
    telling = (cell for cell in cells if not is_blank(cell) and not is_error(cell))
    return list(itertools.islice(telling, _SAMPLE_SIZE))


def are_bits(sample: Sequence[Cell]) -> bool:
    """Say whether all cells are 0 or 1, as those of a flag may be."""
    return bool(sample) and set(map(as_text, sample)) <= {"0", "1"}


def is_prose(sample: Sequence[Cell]) -> bool:
    """Say whether some cells are a web shop's text about an item, which is too long or too marked up for a name."""
    return any(as_name(text) != text for text in map(as_text, sample))


def match_column(header: Header, cells: Sequence[Cell]) -> Match | None:
    """Return the one column of ours that a header and its cells stand for."""
    match = header.match
    if match and match.rank < LOOSE and match.name not in _ALWAYS_IN_DOUBT:
        return match
    sample = sample_of(cells)
    if match and KNOWN[match.name].numeric and header.text.endswith("?") and are_bits(sample):
        return None  # "In stock?"
    if not match or _is_no_date_or_flag(match, sample):
        return _time_without_unit(header, sample) or _rule_with_strange_word(header, sample)

    if match.name in ("delivery_days", "order_days"):  # numbers under this header are a lead time, or something else
        return replace(match, trouble="it holds numbers, not weekdays") if _are_amounts(sample) else match
    if match.name == "holding_cost":
        if _are_percentages(sample) and header.text != "holding_cost":
            return replace(match, name="holding_rate", rank=SYNONYM if match.rank == OWN else match.rank)
        return match
    if match.name in _SHARES:
        return _as_share(header, match, sample)
    if match.name == "discount_percent" and not match.units.percent and not _are_percentages(sample):
        return None
    if match.trouble or match.name == "demand":
        return match
    return None if _is_something_else(match, sample) else match


def _as_share(header: Header, match: Match, sample: Sequence[Cell]) -> Match | None:
    """Match a tax rate or a share off the price, unless its cells may be amounts or codes. A bare 20 is 20 %."""
    is_ours = header.text == match.name
    in_percent = parse_column(sample, KNOWN[match.name], Units(percent=True))
    if not is_ours and (match.trouble or 2 * len(in_percent.faults) > len(sample)):
        return None
    bare = [cell for cell in sample if not _are_percentages([cell])]
    numbers = parse_column(bare, KNOWN["volume"]).values
    numbers = numbers[numbers > 0]
    if match.units.percent or not len(numbers):
        return match
    if not (is_ours or _SAYS_RATE.search(header.key)) or (numbers.max() >= 100 and not is_ours):
        return None
    return replace(match, units=replace(match.units, percent=bool(numbers.min() >= 1)))


def _is_no_date_or_flag(match: Match, sample: Sequence[Cell]) -> bool:
    """Say whether most cells are not the dates, or the yes and no, that their header seems to promise."""
    if match.name in (*DATED, *VALIDITY):
        return 2 * sum(is_date(cell) or is_month(cell) for cell in sample) < len(sample) and _are_amounts(sample)
    if match.name in (*YES_OR_NO, *TAX_FLAGS):
        return 2 * sum(still_bought(as_text(cell)) is None for cell in sample) > len(sample)
    return False


def _are_amounts(sample: Sequence[Cell]) -> bool:
    """Say whether most cells start with a number, and are no dates."""
    texts = map(as_text, sample)
    amounts = [text for text in texts if _STARTS_WITH_NUMBER.match(text) and not DATE.fullmatch(text)]
    return 2 * len(amounts) > len(sample)


def _are_percentages(sample: Sequence[Cell]) -> bool:
    if not sample:
        return False
    return all(isinstance(cell, Percent) or as_text(cell).endswith("%") for cell in sample)


def _ends_in_word(cell: Cell) -> bool:
    return isinstance(cell, Formatted) or as_text(cell)[-1].isalpha()


def _time_without_unit(header: Header, sample: Sequence[Cell]) -> Match | None:
    """Match a time whose header gives no unit, if its cells give one.

    A bare shelf life is taken for days: left out, it would be a rule broken.
    """
    name = match_header(f"{header.text} (days)").name
    if name not in ("shelf_life_days", "lead_time_days") or not _are_amounts(sample):
        return None
    if all(map(_ends_in_word, sample)) or re.search("life|haltbar", header.key):
        return Match(name, rank=BY_CELLS)
    return None


def _rule_with_strange_word(header: Header, sample: Sequence[Cell]) -> Match | None:
    """Match numbers under a rule's name and one more word, as in "MOQ skids": that word is most likely their unit."""
    *words, last = header.label.name or [""]
    rules = [name for name in names_spelled(words) if name in RULES and KNOWN[name].numeric]
    if rules and rule_like(header) and _are_amounts(sample):
        return Match(rules[0], Units(unknown=(last,)), BY_CELLS, f"'{last}' is not understood")
    return None


def _is_something_else(match: Match, sample: Sequence[Cell]) -> bool:
    """Say whether most cells are of another kind, such as dates under "Best before", or "750 ml" under "Pack"."""
    parsed = parse_column(sample, KNOWN[match.name], match.units)
    misfit_count = len(parsed.faults)
    if match.name != "pack_size":
        return 2 * misfit_count > len(sample) and not _are_amounts(sample)
    if parsed.counted is not None:
        misfit_count += sum(counted in MEASURES.values() for counted in parsed.counted)
    return 2 * misfit_count > len(sample)
