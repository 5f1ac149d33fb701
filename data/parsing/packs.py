"""A pack or a unit of purchase, as price lists write it: "Ctn 12", "200/CS", "12x330ml", "Dozens", "25 kg bag".

Each word becomes one letter for its kind, and the letters must make one of the known shapes.
"""

import functools
import math
import re
from collections.abc import Container
from typing import NamedTuple

from ..text.cells import Cell, as_text, without_accents
from .numbers import readings, tidy
from .unit_words import CONTAINERS, LOTS, MEASURES, OTHER_CONTAINERS, OTHER_PIECES, PIECE, PIECES, SCALES, SINGLE_PIECES

_LONGEST_PACK = 40
_WORD = re.compile(r"m[23]\b|\d+(?:[.,]\d+)*|[^\W\d_]+|[^\s.,:()\[\]'_-]")
_TIMES_SIGN = re.compile(r"[×*]|(?<=[\d ])x(?=\s*\d)|(?<=[a-z]{2})(?<!bo)x(?=\d)")
_NO_PACK = re.compile(r"^-|\d\s*-\s*\d|^[as]\W?\d")  # a sign, a range, or a shelf such as A3
_CONTAINERS = CONTAINERS | OTHER_CONTAINERS
_PIECES = PIECES | SINGLE_PIECES | OTHER_PIECES
_LOTS = LOTS | {"gross": 144.0, "douzaine": 12.0, "docena": 12.0, "dozzina": 12.0, "paar": 2.0, "paire": 2.0}
_MEASURES = {word: (measure, 1.0) for word, measure in MEASURES.items()} | {
    "cl": ("ml", 10.0),
    "dl": ("ml", 100.0),
    "lt": ("l", 1.0),
    "gr": ("g", 1.0),
}
_LINKS = {"of", "per", "pro", "je", "a", "zu", "mit", "de", "da", "di", "van", "par", "por", "in", "er", "s"}

# n: a number; c: a container; p: pieces; l: a lot such as a dozen; m: a measure; x: times; /: a slash
_COUNT = r"(?:n?l|np?)"
_CONTENT = rf"(?:{_COUNT}c?[x/])?nmp?|nmxnp?|x?{_COUNT}|nx"
_SHAPE = re.compile(rf"/?[cpm]|(?:c[x/]?)?(?:{_CONTENT})|(?:{_CONTENT})/?c")


class Pack(NamedTuple):
    """What a text says of one pack. Whatever it does not say is None.

    | Text | `container` | `pieces` | `amount` | `measure` |
    |---|---|---|---|---|
    | Box | "box" | | | |
    | Each; Dozens; 6 | | 1; 12; 6 | | |
    | Ctn 12 | "carton" | 12 | | |
    | 12x330ml | | 12 | 3960 | "ml" |
    | 25 kg bag | "bag" | | 25 | "kg" |
    """

    container: str | None = None
    pieces: float | None = None
    amount: float | None = None
    measure: str | None = None

    def size_in(self, unit: str = PIECE) -> float:
        """Return how many pieces it holds, or how much of a measure such as "kg"; NaN if it does not say."""
        if unit == PIECE:
            return self.pieces or math.nan
        scale = next((scale for scale in SCALES if unit in scale), {unit: 1.0})
        if self.amount is None or self.measure not in scale:
            return math.nan
        return self.amount * scale[self.measure] / scale[unit]


def read_pack(cell: Cell) -> Pack | None:
    """Return the pack that a cell names, or None if it is none, or could be read in two ways.

    >>> read_pack("Case of 24").pieces, read_pack("6 x 1.5 l").size_in("l"), read_pack("4x6x330ml")
    (24.0, 9.0, None)
    """
    text = as_text(cell)
    return _read_text(text) if len(text) <= _LONGEST_PACK else None


@functools.lru_cache(maxsize=4096)
def _read_text(text: str) -> Pack | None:
    text = without_accents(tidy(text).lower()).replace("(s)", "s")
    words = [word for word in _WORD.findall(_TIMES_SIGN.sub(" x ", text)) if word not in _LINKS]
    shape = "".join(map(_kind_of, words))
    if not _SHAPE.fullmatch(shape) or _NO_PACK.search(text):
        return None
    container = next((word for word in words if word in _CONTAINERS), "")
    if shape.startswith(("nc", "nlc")) and _is_plural(container) and not re.search(r"/|per\b|pro\b", text):
        return None  # "5 cases" counts packs, and is not one

    pieces = 1.0 if shape.strip("/") == "p" else None
    content, measure = None, None
    for word, kind, following in zip(words, shape, shape[1:] + " ", strict=True):
        if kind == "m":
            measure, factor = _MEASURES[word]
            content = (content or 1.0) * factor
        elif kind == "n" and following == "m":
            content = _number(word)
        elif kind in "nl":
            pieces = (pieces or 1.0) * (_LOTS[word] if kind == "l" else _number(word))
    amount = content and content * (pieces or 1.0)
    if (pieces is not None and not pieces.is_integer()) or (amount is not None and math.isnan(amount)):
        return None
    return Pack(_CONTAINERS.get(container), pieces, amount, measure)


def _kind_of(word: str) -> str:
    """Return a word's letter in a shape."""
    if word[0].isdigit():
        return "n"
    if word in ("x", "/"):
        return word
    kinds: dict[str, Container[str]] = {"c": _CONTAINERS, "l": _LOTS, "m": _MEASURES, "p": _PIECES}
    return next((kind for kind, known in kinds.items() if word in known), "?")


def _is_plural(container: str) -> bool:
    return len(container) > len("cs") and container.endswith(("s", "en")) and container not in ("colis", "doos")


def _number(word: str) -> float:
    """Return a number above 0, or NaN for 0 and for one such as "1.250", which has two readings."""
    values = set(readings(word).values())
    if len(values) > 1 and word.endswith("000"):  # nobody writes a size as 1.000 for 1
        return max(values)
    return (values.pop() or math.nan) if len(values) == 1 else math.nan
