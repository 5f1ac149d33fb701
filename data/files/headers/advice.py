"""What to say about a column that is not read: what it might be, and whether it looks like a rule."""

import difflib
import re

from ...columns import COLUMNS, KNOWN
from ...spelling.units import read_label
from ...text import key_of, words_of
from .matching import NAMES, match, name_key
from .synonyms import UNCLEAR

_UNCLEAR = {name_key(word): names for word, names in UNCLEAR.items()}
_OURS = {key_of(name): name for name in COLUMNS}
_STOCK = re.compile(r"\b(?:stock|level|inventory|on hand|on order|temp\w*|bestand|margin|date|datum)\b")
_RULES = {
    "min_order": r"\b(?:moq|mov|min|minimum|minimums|mindest\w*)\b",
    "max_order": r"\b(?:max|maximum|hochst\w*)\b",
    "pack_size": r"\b(?:pack\w*|cases?|cartons?|box(?:es)?|pallets?|multiples?|increment|rounding|gebinde\w*)\b",
    "shelf_life_days": r"\b(?:shelf ?life|expir\w*|best before|use by|mhd|haltbar\w*|perishable)\b",
    "price_breaks": r"\b(?:breaks?|tiers?|staffel\w*)\b",
    "terms": r"\b(?:disc|discounts?|rebate|rabatt|skonto\w*|terms?|payment|zahlung\w*|deposit)\b",
}


def _near(header: str) -> str | None:
    """The column of which the header looks like a misspelling."""
    choices = {key: found[0][0] for key, found in NAMES.items() if len(key) > 5} | _OURS
    for key in (key_of(header), read_label(header).key):
        for near in difflib.get_close_matches(key, choices, 3, 0.86):
            # "On order" is one letter from "min order", and "unit price" not far from "buy price".
            if near[0] == key[0] and not ("price" in key and choices[near] == "unit_cost" and near[:4] != key[:4]):
                return choices[near]
    return next((name for key, name in _OURS.items() if len(key) > 5 and key_of(header).startswith(key)), None)


def might_be(header: str) -> tuple[tuple[str, ...], str]:
    """The columns that an unread header might be, and why it is not read."""
    key = read_label(header).key
    if (found := match(header)) and found.trouble:
        return (found.name,), found.trouble
    if key in _UNCLEAR:
        why = "it could mean more than one thing"
        return _UNCLEAR[key], why if _UNCLEAR[key] != ("demand",) else "it does not say both units and a period"
    if key in NAMES and KNOWN[name := NAMES[key][0][0]].group != "Helper":
        return (name,), "its unit is not clear" + " (days?)" * (KNOWN[name].kind == "days")
    if (near := _near(header)) and KNOWN[near].group != "Helper":
        return (near,), f"did you mean '{near}'?"
    return (), ""


def rule_like(header: str) -> str | None:
    """The rule that a header's words point to. Stock levels, such as "Min stock", are no rules on an order."""
    words = " ".join(words_of(header))
    rule = next((name for name, pattern in _RULES.items() if re.search(pattern, words)), None)
    return rule if rule == "shelf_life_days" or not _STOCK.search(words) else None
