"""Whether prices and costs include tax: from their cells, else from their headers; and what to say if neither tells."""

import numpy as np

from ...arrays import Array
from ..catalogue import Catalogue, Parsed
from ..parsing.flags import yes_or_no
from ..parsing.tax_words import read_tax_words
from ..text.messages import Notice, option_name, quoted

_FLAG_OF = {"price": "price_includes_tax", "unit_cost": "cost_includes_tax"}


def settle_tax_flags(items: Catalogue) -> None:
    """Fill the empty flags, and any empty rate, from the headers. Record a fault for a flag that is not yes or no."""
    every_row = np.zeros(len(items), dtype=int)
    for name, flag in _FLAG_OF.items():
        words = read_tax_words(items.headers.get(name, ""), of_selling_price=name == "price")
        if words and words.rate is not None:
            items.fill("tax_rate", Parsed(np.array([words.rate])), every_row)
        if words:
            items.fill(flag, Parsed(np.array(["yes" if words.include else "no"], dtype=object)), every_row)
        for position, word in enumerate(items.values.get(flag, ())):
            if word is None:
                continue
            if yes_or_no(word) is None:
                items.faults[position][flag] = f"{quoted(word)} must be yes or no"
            else:
                items.values[flag][position] = "yes" if yes_or_no(word) else "no"


def tell_of_unclear_tax(items: Catalogue, selling: Array) -> None:
    """Tell where there is a rate but nothing says whether it is in a price, and where it is but has no rate."""
    for name, flag in _FLAG_OF.items():
        priced = items.given(name) & selling
        subject = f"column '{items.headers[name]}'" if name in items.headers else name
        unclear = np.flatnonzero(priced & (items.number("tax_rate") > 0) & ~items.given(flag))
        if len(unclear):
            named = items.named_rows(unclear)
            text = f"{subject} does not say whether it includes tax, and is taken to be without, for {named}."
            setting = option_name("--set") + f" {flag}"
            remedy = f"If it includes tax, add {setting}=yes; if not, {setting}=no"
            # A supplier's prices are usually without tax, and a shop's own are not.
            items.notices.append(Notice(text, name == "price", remedy, code="unclear tax", column=flag))
        without_rate = np.flatnonzero(priced & items.includes_tax(flag) & ~items.given("tax_rate"))
        if len(without_rate):
            named = items.named_rows(without_rate)
            text = f"{subject} includes tax, but none is taken off for want of a rate, for {named};"
            remedy = "add a column tax_rate, or e.g. " + option_name("--set") + " tax_rate=20%"
            items.notices.append(Notice(text, remedy=remedy, code="unclear tax", column="tax_rate"))
