"""A user's names as LaTeX symbols: `alpha` is α, `T1` is T₁, and `h_own` has "own" below it."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SPELLINGS = {name: name for name in _GREEK.split()} | {"lam": "lambda", "lamda": "lambda", "Lamda": "Lambda"}
_PARTS = re.compile(r"(?P<stem>[^\W\d_]+)(?P<number>\d*)(?P<rest>(?:_[^\W_]*)*)(?:\[(?P<entry>\d+)\])?")


def greek_command(word: str) -> str | None:
    """Return the command for a Greek letter, which may be spelt out."""
    if len(word) == 1 and unicodedata.name(word, "").startswith("GREEK"):
        name = unicodedata.name(word).split()[-1]
        word = name.lower() if word.islower() else name.title()
    return f"\\{_SPELLINGS[word]}" if word in _SPELLINGS else None


def symbol(name: str) -> str:
    """Return a name for use in a formula."""
    parts = _PARTS.fullmatch(name)
    if parts is None:
        return _word(name.replace("_", r"\_"), "mathit")
    stem = parts["stem"]
    below = [parts["number"], *parts["rest"].split("_"), parts["entry"]]
    if len(stem) == 2 and stem[0].isupper() and stem[1].islower() and not greek_command(stem):  # as in Ic
        stem, below = stem[0], [stem[1], *below]
    words = [_word(word, "mathrm") for word in below if word]
    return _word(stem, "mathit") + (f"_{{{','.join(words)}}}" if words else "")


def _word(word: str, font: str) -> str:
    if greek := greek_command(word):
        return greek
    if not word.isascii():
        return rf"\mbox{{\textit{{{word}}}}}"
    return word if len(word) == 1 or word.isdigit() else rf"\{font}{{{word}}}"
