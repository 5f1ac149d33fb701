"""What to say about a column that is not read: what it might be, whether it looks like a rule, and what to add."""

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

from ...data.columns import COLUMNS, DATED, KNOWN, STOCK, VALIDITY
from ...data.parsing.dates import is_date, is_month
from ...data.parsing.flags import still_bought, yes_or_no
from ...data.parsing.numbers import Marks, readings
from ...data.parsing.packs import read_pack
from ...data.parsing.units import read_label
from ...data.parsing.values import parse_column
from ...data.text.cells import Cell, as_text, key_of
from ...data.text.messages import Notice, first_few, for_shell, option
from ...errors import InputError
from .header import NAMED, Header, Match
from .layout import Layout
from .matching import CANDIDATES, candidates_named, name_key, units_under
from .synonyms import UNCLEAR

_UNCLEAR = {name_key(spelling): names for spelling, names in UNCLEAR.items()}
_OWN_NAMES = {key_of(name): name for name in COLUMNS}
_SHORT_KEY = 5
"""A key of up to so many letters is near too many other words to be suggested."""
_SPELLINGS = {key: candidates[0].name for key, candidates in CANDIDATES.items() if len(key) > _SHORT_KEY} | _OWN_NAMES
_NEAR = 0.86
"""How alike, from 0 to 1, a header must be to a known spelling to count as a misspelling of it."""

_STOCK_WORDS = re.compile(r"\b(?:stock|level|inventory|on hand|on order|temp\w*|\w*bestand|margin|date|datum)\b")
_OTHER_THINGS = re.compile(
    r"\b(?:account|konto|barcode|ean|gtin|upc|url|image|colou?r|notes?|age|height|width|length|depth|sample|download)\b"
)
"""A header with one of these words is about something else, however near it is to one of ours."""
_NOT_BOUGHT = re.compile(
    r"\b(?:drop ?ship\w*|non ?stock\w*|special order|made to order|(?:do not|no|stop) (?:re)?(?:order|buy|purchase)"
    r"|on hold|deleted|delisted|streckengeschaft|auslauf\w*|\w*sperre)\b"
)
_BOUGHT = re.compile(r"\b(?:purchas(?:e?able|e item)|orderable|buyable|stocked|bestellbar|acti[fv]o?|attivo|actief)\b")
_RULE_WORDS = {
    "terms": r"\b(?:disc|discounts?|rebate|rabatt|skonto\w*|terms?|payment|zahlung\w*|deposit)\b",
    "min_order": r"\b(?:moq|mov|min|minimum|minimums|mindest\w*)\b",
    "max_order": r"\b(?:max|maximum|hochst\w*)\b",
    "pack_size": r"\b(?:pack\w*|cases?|cartons?|box(?:es)?|pallets?|multiples?|increment|rounding|gebinde\w*)\b",
    "shelf_life_days": r"\b(?:shelf ?life|expir\w*|best before|use by|mhd|haltbar\w*|perishable)\b",
    "price_breaks": r"\b(?:breaks?|tiers?|staffel\w*)\b",
}
_ONLY_IF = {
    "demand": "it counts the units sold, and not money",
    "unit_cost": "it is what you pay",
    "price": "it is what you sell at",
    "min_order": "it is the fewest units that can be ordered",
    "min_order_value": "it is the least money that can be ordered",
    "max_order": "it is the most units that can be ordered",
    "pack_size": "orders must be multiples of it",
    "shelf_life_days": "it is the days in which a delivery must be sold",
    "lead_time_days": "it is the days from order to delivery",
    "current_order_quantity": "it is what you usually order",
    "current_order_up_to": "you top the stock up to it",
    "max_stock": "no more fits in",
    "terms": "it is the supplier's terms",
    "customer_credit_days": "it is the days until customers pay",
    "delivery_cost": "it is paid once for a whole delivery",
    "order_cost": "it is paid for each item that is ordered",
    "tax_rate": "it is a rate, and no amount or code",
    "trade_discount": "it is a share off what you pay, and no amount",
    "rebate": "it is a share of your purchases, and no amount",
}
"""When a column may be read as one of ours. Advice that is followed without this would lead to a wrong plan."""


class _Guess(NamedTuple):
    """The columns that an unread header might be, and the `reason` why it is not read."""

    names: tuple[str, ...] = ()
    reason: str = ""


def advise_on_unread(layout: Layout, header: Header, sample: Sequence[Cell]) -> None:
    """Warn of an unread column that might be one that the layout lacks, or that looks like a rule.

    `sample` has its first filled cells. Nothing is proposed that those could not be.
    """
    if not sample or _OTHER_THINGS.search(header.words):
        return
    guess = _guess(header)
    lacking = [name for name in guess.names if name not in layout.places and KNOWN[name].group != "Name"]
    lacking = [name for name in lacking if _could_hold(name, sample)]
    if lacking:
        for name in lacking:
            layout.doubts.setdefault(name, header.text)
        layout.notices.append(_how_to_use(header, lacking, guess.reason, sample))
        return
    rule = rule_like(header)
    if not rule and "pack_size" not in layout.places and _are_packs(sample) and "name" not in header.key:
        rule = "pack_size"
    if notice := _may_end_items(header, sample, layout):
        layout.notices.append(notice)
    elif rule:
        layout.notices.append(_looks_like_rule(header, rule, layout, sample))


def _are_packs(sample: Sequence[Cell]) -> bool:
    """Say whether the cells are units, and some are packs of several, such as "Ctn 12"."""
    packs = [read_pack(cell) for cell in sample if isinstance(cell, str) and not readings(cell)]
    has_several = any(pack and pack.size_in() > 1 and (pack.container or pack.measure) for pack in packs)
    return has_several and 2 * sum(map(bool, packs)) > len(sample)


def _may_end_items(header: Header, sample: Sequence[Cell], layout: Layout) -> Notice | None:
    """Return the warning about a status or a flag by which some items may no longer be bought."""
    texts = set(map(as_text, sample))
    answers = set(map(yes_or_no, texts))
    if None in answers:
        name = "status"
        ending = [text for text in sorted(texts) if yes_or_no(text) is None and still_bought(text) is False]
    else:
        means_ended = bool(_NOT_BOUGHT.search(header.words)) or still_bought(header.text) is False
        name = "discontinued" if means_ended else "active"
        is_telling = means_ended or _BOUGHT.search(header.words)
        ending = [text for text in sorted(texts) if is_telling and yes_or_no(text) == means_ended]
    if not ending:
        return None
    doubt = f"column '{header.text}' is not read, so the items with {first_few(ending)} are ordered like the others."
    use = f"mark them in '{layout.headers[layout.places[name]].text}'" if name in layout.places else None
    remedy = f"If they are not to be, {use or 'add ' + option('--column', name, header.text)}"
    return Notice(doubt, remedy=f"{remedy}; if they are, --ignore {for_shell(header.text)}")


def _could_hold(name: str, sample: Sequence[Cell]) -> bool:
    """Say whether some cells are of the kind that one of our columns has, in whatever unit."""
    column = KNOWN[name]
    if name in (*DATED, *VALIDITY):
        return any(is_date(cell) or is_month(cell) for cell in sample)
    if column.fraction:  # whose numbers may lack their percent sign or their period, or be codes
        return True
    return 2 * len(parse_column(sample, column, marks=Marks(usual=".")).faults) < len(sample)


def _guess(header: Header) -> _Guess:
    """Guess which of our columns an unread header might be."""
    if header.match and header.match.trouble:
        return _Guess((header.match.name,), header.match.trouble)
    key = header.label.key
    if _UNCLEAR.get(key) == ("demand",):
        return _Guess(("demand",), "it does not say both units and a period")
    if key in _UNCLEAR:
        return _Guess(_UNCLEAR[key], "it could mean more than one thing")
    name = next((candidate.name for candidate in candidates_named(header.label)), None)
    units = header.label.units
    if name in STOCK and (units.days or units.money or units.currency or units.percent):
        return _Guess()  # "Stock days" and "Stock ($)" count no units
    if name and KNOWN[name].group != "Helper":
        hint = " (days?)" if KNOWN[name].kind == "days" else ""
        return _Guess((name,), f"its unit is not clear{hint}")
    name = _misspelt_column(header)
    if name and KNOWN[name].group != "Helper":
        return _Guess((name,), f"did you mean '{name}'?")
    return _Guess()


def _misspelt_column(header: Header) -> str | None:
    """Find the column of which the header looks like a misspelling, or whose name it starts with."""
    for key in (header.key, header.label.key):
        for spelling in difflib.get_close_matches(key, _SPELLINGS, n=3, cutoff=_NEAR):
            if spelling != key and _starts_alike(key, spelling):
                return _SPELLINGS[spelling]
    for key, name in _OWN_NAMES.items():
        if len(key) > _SHORT_KEY and header.key.startswith(key):
            return name
    return None


def _starts_alike(key: str, spelling: str) -> bool:
    """Rule out near words that mean something else.

    "On order" is one letter from "min order", and "unit price" not far from "buy price".
    """
    is_price_for_cost = "price" in key and _SPELLINGS[spelling] == "unit_cost"
    letters = 4 if is_price_for_cost else 1
    return key[:letters] == spelling[:letters]


def _how_to_use(header: Header, names: list[str], reason: str, sample: Sequence[Cell]) -> Notice:
    """Say why a column is not read, and which options would read it as each of the `names`, and when."""
    ways = [
        _options_for(header, name, sample) + (f" if {_ONLY_IF[name]}" if name in _ONLY_IF else "") for name in names
    ]
    sentence = reason if reason.endswith("?") else f"{reason}."
    return Notice(f"column '{header.text}' is not read: {sentence}", remedy=f"To use it, add {', or '.join(ways)}")


def _options_for(header: Header, name: str, sample: Sequence[Cell]) -> str:
    """Return the options that read a column as `name`, with the unit that its header and its cells lack."""
    column = KNOWN[name]
    units = units_under(header, name)
    texts = [text for text in map(as_text, sample) if not text.endswith("%")]
    bare_numbers = [min(values.values()) for values in map(readings, texts) if values]
    options = [option("--column", name, header.text)]
    if name == "demand" and not units.days and bare_numbers:
        options.append(option("--unit", name, "per N days"))
    elif column.fraction and not units.percent and max(bare_numbers, default=0) >= 1:
        options.append(option("--unit", name, "percent"))
    return " ".join(options)


def advise_on_stores(layout: Layout, headers: Sequence[str]) -> None:
    """Warn of the stock of several stores, each in a column of its own."""
    ways = " or ".join(option("--column", "on_hand", header) for header in headers)
    remedy = f"For the store that you order for, add {ways}"
    layout.notices.append(Notice(f"the stock is not read: {first_few(headers)} are of several stores.", remedy=remedy))


def rule_like(header: Header) -> str | None:
    """Find the rule that a header's words point to. Stock levels, such as "Min stock", are no rules on an order."""
    for rule, pattern in _RULE_WORDS.items():
        if re.search(pattern, header.words):
            is_stock_level = rule != "shelf_life_days" and _STOCK_WORDS.search(header.words)
            return None if is_stock_level else rule
    return None


def _looks_like_rule(header: Header, rule: str, layout: Layout, sample: Sequence[Cell]) -> Notice:
    ignore = f"--ignore {for_shell(header.text)}"
    doubt = f"column '{header.text}' looks like a rule, but is not planned with."
    if rule == "terms" and "trade_discount" not in layout.places and re.search("disc|rabatt", header.words):
        remedy = f"If {_ONLY_IF['trade_discount']}, add {_options_for(header, 'trade_discount', sample)}"
        return Notice(f"{doubt} A cash discount belongs in the column terms.", remedy=f"{remedy}; if not, {ignore}")
    if rule in layout.places or rule in ("terms", "price_breaks") or not _could_hold(rule, sample):
        return Notice(f"{doubt} If it is one, put it into the column {rule};", remedy=f"if not, add {ignore}")
    return Notice(doubt, remedy=f"If {_ONLY_IF[rule]}, add {_options_for(header, rule, sample)}; if not, {ignore}")


def advise_on_last_words(layout: Layout, header: Header, name: str) -> None:
    """Warn of unknown words after a dash or a colon in a header that the user names.

    In "Demand - firkins" the last word may be a unit, and in "Demand - North" it is none.
    """
    column = KNOWN[name]
    parts = re.split(r"\s[-–—]\s|:\s", header.text)
    if len(parts) == 1 or not column.numeric:
        return
    unknown = read_label(parts[-1], strict=True, of_money=column.holds_money).units.unknown
    if unknown:
        taken = f"column '{header.text}': '{' '.join(unknown)}' is taken as part of its name"
        layout.notices.append(Notice(f"{taken}.", remedy=f"If it is a unit, add --unit {name}=UNIT"))


def unreadable_column(header: Header, match: Match) -> InputError:
    """Return the error for a column that must be read, but whose units cannot be used."""
    if KNOWN[match.name].numeric:
        remedy = f"Say what its numbers are, as in {option('--unit', match.name, _example_unit(match.name))}"
    else:
        remedy = "Write the unit into its cells, and take it out of the header"
    if match.rank != NAMED:
        remedy += f", or leave it out with --ignore {for_shell(header.text)}"
    fault = f"column '{header.text}' cannot be read as {match.name}: {match.trouble}."
    names_option = KNOWN[match.name].numeric or match.rank != NAMED
    return InputError(Notice(fault, remedy=remedy) if names_option else f"{fault} {remedy}")


def _example_unit(name: str) -> str:
    """Return a unit that would suit a numeric column."""
    column = KNOWN[name]
    if name == "demand":
        return "per 90 days"
    if column.counts:
        return "units" if column.counts == "units" else "per 100"
    if column.timed:
        return "days" if column.kind == "days" else "per year"
    return "percent" if column.fraction else "per unit"
