"""What a header says about the tax in the prices below it, as "Price incl. VAT" does."""

import re
from typing import NamedTuple

from ..text.cells import single_spaced, without_accents

_TAX = r"(?:(?P<percent>\d+(?:[.,]\d+)?) ?% ?)?(?:v\.?a\.?t|gst|hst|(?:sales )?tax(?:es)?|mwst|ust|tva|iva|btw|moms)\.?"
_WITH = r"incl?|inkl|including|includes|inclusive(?: of)?|included|inklusive|with|mit|after|con|inclusa|incluido"
_WITHOUT = (
    r"ex|excl?|exkl|excluding|excludes|exclusive(?: of)?|excluded|without|before|pre|net of|plus|zzgl|ohne|sin|\+"
)
_SAYS = rf"(?:(?P<with>{_WITH})|{_WITHOUT})\.?"
_PHRASES = [
    re.compile(rf"(?<![a-z]){phrase}(?![a-z])")
    for phrase in (rf"{_SAYS}[ -]?{_TAX}", rf"{_TAX}[ -]?{_SAYS}", r"(?:(?P<with>ttc|incl|inkl)|ht|excl|exkl)\.?")
]
_GROSS_OR_NET = re.compile(r"(?<![a-z])(?:(?P<with>gross|brutto)|net|netto)(?![a-z])")
"""Of a cost, these may as well mean before and after a discount."""


class TaxWords(NamedTuple):
    """Whether the prices `include` tax, the `rate` if the header has one, and the `rest` of the header."""

    include: bool
    rate: float | None
    rest: str


def read_tax_words(header: str, of_selling_price: bool = False) -> TaxWords | None:
    """Find the words on tax in a header, if it has any.

    >>> read_tax_words("Retail price (incl. 20% VAT)")
    TaxWords(include=True, rate=0.2, rest='retail price')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])(?!St\b)|_", " ", header)
    text = without_accents(spaced.lower()).replace("+", " +")
    for phrase in [*_PHRASES, _GROSS_OR_NET] if of_selling_price else _PHRASES:
        if found := phrase.search(text):
            percent = found.groupdict().get("percent")
            rest = re.sub(r"\(\W*\)|\[\W*\]", " ", f"{text[: found.start()]} {text[found.end() :]}")
            rate = float(percent.replace(",", ".")) / 100 if percent else None
            return TaxWords(bool(found["with"]), rate, single_spaced(rest).strip(" ,-"))
    return None
