"""What one header names: which of our columns, in which units, and how surely."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...data.columns import DATED, KNOWN, STOCK
from ...data.parsing.quantities import misfit
from ...data.parsing.tax_words import read_tax_words
from ...data.parsing.unit_words import CONTAINERS, HARMLESS, MEASURES
from ...data.parsing.units import Label, Units, read_label
from ...data.text.cells import key_of
from .header import (
    BESIDE_TAX,
    FURTHER_SYNONYM,
    LOOSE,
    OWN,
    PERIODIC,
    QUALIFIED,
    SYNONYM,
    USUAL,
    Header,
    Match,
    Size,
    take_apart,
)
from .synonyms import FURTHER, FURTHER_DEMAND, PERIODIC_DEMAND, PREFIXES, QUALIFIERS, SYNONYMS

RULES = ("min_order", "min_order_value", "max_order", "pack_size", "shelf_life_days", "price_breaks", "terms")
"""The columns that restrict how an item is bought."""
_MAY_HAVE_PREFIX = (*RULES, "lead_time_days", "currency", "discount_percent", "discount_days", "net_days")
_USUAL_SIZES = {
    *("packsize", "casepack", "casesize", "packquantity", "packqty", "unitspercase", "unitsperpack"),
    "verpackungseinheit",
}
_LARGE_CONTAINERS = ("pallet", "layer", "container")
"""Few suppliers ask for whole ones, so their size is no pack size."""
_NAMES_BESIDE_TAX = {"cost": "unit_cost", "retail": "price", "vk": "price", "prix de vente": "price"}
"""Too short to be read by themselves, but clear beside words on tax."""
_WITH_A_CONTAINER = ("size", "standard")
_WITH_DAYS = ("order", "billing", "statement")
"""These are left of spellings such as "pack size" and "order days", and mean something else by themselves."""
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")


class Candidate(NamedTuple):
    """One of our columns that a spelling may mean, before its units are looked at."""

    name: str
    rank: int


def name_key(spelling: str) -> str:
    """Return what a spelling is looked up by: its words without their units."""
    return read_label(spelling).key


def candidates_named(label: Label) -> list[Candidate]:
    """List the columns of which a label's name is a known spelling."""
    lacks_container = label.key in _WITH_A_CONTAINER and label.units.counted not in CONTAINERS.values()
    lacks_days = label.key in _WITH_DAYS and not label.units.days
    return [] if lacks_container or lacks_days else CANDIDATES.get(label.key, [])


def _candidates_by_key() -> dict[str, list[Candidate]]:
    """Index our own names and all their synonyms."""
    candidates: dict[str, list[Candidate]] = {}
    for name, column in KNOWN.items():
        is_loose = column.group == "Helper" or name in ("description", "min_order_value")
        listed = enumerate([name, *SYNONYMS.get(name, [])], LOOSE if is_loose else SYNONYM)
        further = enumerate(FURTHER.get(name, []), FURTHER_SYNONYM)
        for rank, spelling in [*listed, *further]:
            candidates.setdefault(name_key(spelling) or key_of(spelling), []).append(Candidate(name, rank))
    return candidates


CANDIDATES = _candidates_by_key()
_DEMAND_RANKS = {
    **{name_key(spelling): LOOSE for spelling in FURTHER_DEMAND},
    **{name_key(spelling): PERIODIC for spelling in PERIODIC_DEMAND},
}


@functools.lru_cache(maxsize=4096)
def match_header(text: str) -> Header:
    """Return all that a header says, with the one column of ours that it names, if any."""
    header = take_apart(text)
    return replace(header, match=_best_match(header) or _beside_tax_words(header))


def _best_match(header: Header) -> Match | None:
    if header.size:
        return _as_pack_size(header, header.size)
    if header.own_name and not header.label.units.currency:
        return Match(header.own_name, units_under(header, header.own_name))
    if header.month:
        return None
    if not header.label.key and header.key in CANDIDATES:  # "In transit" and "BBD" only look like units
        name, rank = CANDIDATES[header.key][0]
        return Match(name, rank=rank)
    for candidate in _candidates(header.label):
        match = _fit(header, candidate)
        if match:
            return match
    return None


def _beside_tax_words(header: Header) -> Match | None:
    """Match a price or a cost by what is left of its header, as of "Price incl. VAT"."""
    for of_selling_price in (False, True):
        words = read_tax_words(header.text, of_selling_price)
        if not words or (of_selling_price and words.rest == "price"):  # a gross price may be the supplier's
            continue
        match = _best_match(take_apart(_NAMES_BESIDE_TAX.get(words.rest, words.rest)))
        if match and match.name in (("price",) if of_selling_price else ("price", "unit_cost")):
            return replace(match, rank=BESIDE_TAX + words.include)
    return None


def _as_pack_size(header: Header, size: Size) -> Match | None:
    """Match a header that gives the size of a container."""
    if size.container in _LARGE_CONTAINERS:
        return None
    if header.own_name:
        rank = OWN
    elif header.key in _USUAL_SIZES:
        rank = USUAL
    else:
        rank = LOOSE
    return Match("pack_size", Units(counted=size.counted), rank)


def _candidates(label: Label) -> list[Candidate]:
    """List the columns that a header's name may mean, in the order in which they are tried."""
    demand_rank = _rank_as_demand(label)
    if demand_rank is not None:
        return [Candidate("demand", demand_rank)]
    for_an_amount = label.units.counted or label.units.lot != 1
    if label.key in ("cost", "kosten", "unitcost") and for_an_amount:
        return [Candidate("unit_cost", USUAL)]
    if label.key == "cost" and label.average:
        return [Candidate("unit_cost", LOOSE)]
    if label.key == "price" and for_an_amount:
        return []  # as unclear as "unit price"
    if label.key in CANDIDATES:
        return candidates_named(label)
    return [Candidate(name, QUALIFIED) for name in _names_without_qualifiers(label)]


def _rank_as_demand(label: Label) -> int | None:
    """Return the rank of a header that means demand only because it has a period."""
    units = label.units
    if units.percent or not (units.days or units.unknown):
        return None
    if label.key in ("", "sales"):
        counts_in_period = units.counted and units.days and not units.per
        return PERIODIC if counts_in_period else None
    if units.days or label.key in ("sold", "qtysold", "quantitysold"):
        return _DEMAND_RANKS.get(label.key)
    return None


def _names_without_qualifiers(label: Label) -> list[str]:
    """List what an unknown name means without words such as "excl. VAT", or a prefix such as "Supplier"."""
    plain_words = [word for word in label.name if word not in QUALIFIERS]
    if 0 < len(plain_words) < len(label.name):
        names = [candidate.name for candidate in _candidates(replace(label, name=plain_words))]
        return [name for name in names if KNOWN[name].kind != "text" or name in DATED]  # "Tax code" is no item's
    if len(label.name) > 1 and label.name[0] in PREFIXES:
        candidates = candidates_named(replace(label, name=label.name[1:]))
        return [candidate.name for candidate in candidates if candidate.name in _MAY_HAVE_PREFIX]
    return []


def names_spelled(words: Sequence[str]) -> list[str]:
    """List the columns for which these words are a known spelling."""
    return [candidate.name for candidate in CANDIDATES.get("".join(words), [])]


def _fit(header: Header, candidate: Candidate) -> Match | None:
    """Match a header to a candidate, unless its units show that it means something else."""
    name, rank = candidate
    label = header.label
    if name == "holding_cost" and label.units.percent:
        name = "holding_rate"
    column = KNOWN[name]
    units = units_under(header, name)
    if _units_rule_out(name, units, label):
        return None
    if column.kind == "text":
        return Match(name, rank=rank)

    in_money = units.currency or units.money
    if name == "min_order" and in_money:
        name = "min_order_value"
        rank = LOOSE
    if name == "discount_percent" and not units.percent:
        units = replace(units, percent="prozent" in label.key)
    quantity_in_money = column.counts == "units" and in_money
    is_loose = not label.simple or quantity_in_money or units.unknown or name == "cost_of_money"
    if is_loose and rank < LOOSE:
        rank += LOOSE
    return Match(name, units, rank, trouble_with(header, units, name))


def _units_rule_out(name: str, units: Units, label: Label) -> bool:
    """Say whether a header's units, or their absence, show that it is not the column `name`."""
    kind = KNOWN[name].kind
    if name in STOCK and any([units.currency, units.money, units.days, units.percent, units.unknown]):
        return True
    if kind == "text":
        return replace(label.units, money=False, at_cost=False) != Units()
    if kind == "days":
        states_time = units.days or units.unknown or re.search("tage|frist", label.key)
        return not states_time
    return name == "discount_percent" and bool(units.days)


def units_under(header: Header, name: str) -> Units:
    """Return what a header says about the numbers below it, if they are the column `name`."""
    column = KNOWN[name]
    if column.kind in ("text", "choice"):
        return Units()
    if name == "pack_size" and header.size:
        return Units(counted=header.size.counted)
    if name in ("price", "unit_cost") and (tax := read_tax_words(header.text)):
        header = take_apart(tax.rest)
    # Above money, some words are currencies that are none elsewhere.
    label = read_label(header.text, of_money=True) if column.holds_money else header.label
    units = label.units
    if header.own_name:  # our own names state their units, but for a sign such as $
        return Units(currency=units.currency, percent=name == "discount_percent")
    if not column.timed and not label.numbered and _YEAR.search(header.text):
        units = replace(units, days=None)  # as in "Unit cost 2025"
    if name in RULES and column.numeric and _ends_in_strange_word(label, name):
        units = replace(units, unknown=(*units.unknown, label.name[-1]))
    if name in ("terms", "statement_day") and units.days == 1 and not units.working_days:
        units = replace(units, days=None)
    if name == "rebate":
        units = replace(units, days=None)  # "Annual rebate" says when it is paid
    if name == "volume" and units.counted in MEASURES.values() and not units.per:
        units = replace(units, counted=None)  # the unit of the capacity
    return units


def _ends_in_strange_word(label: Label, name: str) -> bool:
    """Say whether a label is a spelling of `name` and one unknown word more, as in "MOQ skids"."""
    if not label.name or label.key in CANDIDATES:
        return False
    *words, last = label.name
    return last not in (*HARMLESS, *QUALIFIERS) and name in names_spelled(words)


def units_for(header: str, name: str) -> Units:
    """Return `units_under` a header of which only the text is at hand."""
    return units_under(match_header(header), name)


def trouble_with(header: Header, units: Units, name: str) -> str | None:
    """Say why the column `name` cannot be read in these units, if it cannot."""
    column = KNOWN[name]
    if column.kind == "days" and header.label.numbered and units == units_under(header, name):
        return "its number is not understood"
    return misfit(units, column)
