"""What a header leaves open, the cells below it may settle."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...columns import KNOWN
from ...spelling.numbers import Formatted, Percent
from ...spelling.unit_words import MEASURES
from ...spelling.units import Units, read_label
from ...spelling.values import is_blank, parse_column
from ...text import as_text, key_of
from .advice import rule_like
from .matching import LOOSE, NAMES, RULES, Match, match

_SAMPLE = 200
DATE = re.compile(r"\d{4}-\d\d-\d\d\b.*|\d\d?[./]\d\d?[./](?:\d\d){1,2}\b.*")


def _amounts(cells: list[Any]) -> bool:
    """Whether most cells start with a number, and are no dates."""
    texts = map(as_text, cells)
    return 2 * sum(bool(re.match(r"\W{0,3}\d", text)) and not DATE.fullmatch(text) for text in texts) > len(cells)


def _without_unit(header: str, cells: list[Any]) -> Match | None:
    """A time whose header gives no unit. A bare shelf life is taken for days: left out, it would be a rule broken."""
    found = match(f"{header} (days)")
    if not found or found.name not in ("shelf_life_days", "lead_time_days") or not _amounts(cells):
        return None
    worded = all(isinstance(cell, Formatted) or as_text(cell)[-1].isalpha() for cell in cells)
    return Match(found.name, rank=LOOSE + 300) if worded or re.search("life|haltbar", key_of(header)) else None


def _with_strange_word(header: str, cells: list[Any]) -> Match | None:
    """Numbers under a rule's name and one more word, as in "MOQ skids": that word is most likely their unit."""
    *words, last = read_label(header).name or [""]
    for name, _ in NAMES.get("".join(words), []):
        if name in RULES and KNOWN[name].numeric and rule_like(header) and _amounts(cells):
            return Match(name, Units(unknown=(last,)), LOOSE + 300, f"'{last}' is not understood")
    return None


def _is_something_else(found: Match, cells: list[Any]) -> bool:
    """A loose spelling over cells of another kind, such as dates under "Best before", or "6 x 1 l" under "Pack"."""
    parsed = parse_column(cells, KNOWN[found.name], found.units)
    if found.name == "pack_size":
        measured = 0 if parsed.counted is None else sum(label in MEASURES.values() for label in parsed.counted)
        return 2 * (len(parsed.faults) + measured) > len(cells)
    return 2 * len(parsed.faults) > len(cells) and not _amounts(cells)


def match_column(header: str, column: Sequence[Any]) -> Match | None:
    """The one column of ours that a header and its cells stand for."""
    found = match(header)
    if found and found.rank < LOOSE and found.name not in ("holding_cost", "delivery_days"):
        return found
    cells = list(itertools.islice(itertools.filterfalse(is_blank, column), _SAMPLE))
    if not found:
        return _without_unit(header, cells) or _with_strange_word(header, cells)
    if found.name == "delivery_days":  # numbers under this header are a lead time, or something else
        return replace(found, trouble="it holds numbers, not weekdays") if _amounts(cells) else found
    percents = bool(cells) and all(isinstance(cell, Percent) or as_text(cell).endswith("%") for cell in cells)
    if found.name == "holding_cost":
        return replace(found, name="holding_rate", rank=found.rank or 1) if percents and header != found.name else found
    if found.name == "discount_percent" and not found.units.percent and not percents:
        return None
    return None if not found.trouble and found.name != "demand" and _is_something_else(found, cells) else found
