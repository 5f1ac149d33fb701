"""What one model's names and cases are called in LaTeX, alike in its formulas and in all its tables."""

import re
from collections.abc import Iterable

from ....formulations.layer.building import Declaration
from .symbols import symbol
from .typeset import latex_text

_LABEL = re.compile(r"(?i:case)\b[\s_-]*(?P<after>\S.*)|(?P<whole>\(?(\d[\w.]*|[IVX]+|[ivx]+|[A-Za-z])\)?)")
"""A case's name that is a label already, such as "Case 2", "II" or "1.1"."""
_SHORT_LABEL = re.compile(r"(\d[\w.]*?|[IVX]+)[.:,;]?\s")
_TOKENS = re.compile(r"\*\*\d+(?:\.\d+)?(?![\w.])|\d*\.?\d+(?:e[+-]?\d+)?|[^\W\d]\w*(?:\[\d+\])?|<=|==|\*\*|\S")
_MATH_FOR = {"<=": r"\le", "==": "=", "*": r"\,", "exp": r"\exp", "log": r"\ln", **{sign: sign for sign in "+-/()<,"}}


class Notation:
    """Gives each name a symbol of its own, and each case its label.

    Models that are given the same `shared` names, as the sides of a game are, print those alike.
    """

    def __init__(self, declared: Declaration, shared: Iterable[str] = ()) -> None:
        self._symbols: dict[str, str] = {}
        self._vectors = {*declared.lengths, *declared.vectors}
        # Of two names for one symbol, the one that spells it out keeps it: I_c before Ic.
        for name in sorted(dict.fromkeys([*shared, *declared.names]), key=lambda name: "_" not in name):
            if "[" not in name:
                self._symbols[name] = self._new_symbol(name)
        self.labels = _case_labels([case.name for case in declared.cases])

    def _new_symbol(self, name: str) -> str:
        usual = symbol(name)
        entry_of = re.fullmatch(r"(\w+?)_?\d+", name)
        if usual not in self._symbols.values() and not (entry_of and entry_of[1] in self._vectors):
            return usual
        if name.isascii():
            return rf"\mbox{{\textit{{{latex_text(name)}}}}}"
        return rf"\tilde{{{usual}}}"

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.partition("[")[0] in self._symbols

    def __call__(self, name: str) -> str:
        """Return the symbol of a name, or of a vector's entry such as `length[2]`."""
        vector, _, place = name.partition("[")
        if self._symbols.get(vector, symbol(vector)) == symbol(vector):
            return symbol(name)
        return self._symbols[vector] + (f"_{{{place[:-1]}}}" if place else "")

    def unused(self, names: Iterable[str]) -> str:
        """Return the symbol of the first of some names that prints like none of the model's, and keep it from now."""
        name = next(name for name in names if symbol(name) not in self._symbols.values())
        self._symbols[f"own {name}"] = symbol(name)
        return symbol(name)

    def title(self, case: str) -> str:
        """Return a case's heading, such as "Case 1: stock left"."""
        label = self.labels[case]
        words = re.sub(rf"^(?i:case\b[\s_-]*)?{re.escape(label)}(?:[.:,;]?\s+|$)", "", case)
        return f"Case {latex_text(label)}" + (rf": \emph{{{latex_text(words)}}}" if words else "")

    def relation(self, text: str) -> str:
        """Return a relation that Pyomo has printed as a formula; or as text, if it is more than plain algebra."""
        pieces = []
        for token in _TOKENS.findall(text):
            if token in self:
                pieces.append(f"{{{self(token)}}}")
            elif token in _MATH_FOR:
                pieces.append(_MATH_FOR[token])
            elif re.fullmatch(r"\*\*[\d.]+", token):
                pieces.append(f"^{{{token[2:]}}}")
            elif re.fullmatch(r"[\d.]+(e[+-]?\d+)?", token):
                pieces.append(re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", f"{float(token):.6g}"))
            else:
                return latex_text(text)
        return f"${' '.join(pieces)}$"


def _case_labels(names: list[str]) -> dict[str, str]:
    """Number the cases, unless the user's names are labels, which numbers would contradict."""
    labels = {}
    for name in names:
        match = _LABEL.fullmatch(name)
        rest = (match["after"] or match["whole"]) if match else name
        short = _SHORT_LABEL.match(rest)
        labels[name] = short[1] if short and match else rest
    if any(map(_LABEL.fullmatch, names)):
        return labels if len(set(labels.values())) == len(names) else {name: name for name in names}
    return {name: str(place) for place, name in enumerate(names, start=1)}
