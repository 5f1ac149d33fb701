"""Tables for papers and notes: LaTeX with booktabs, and Markdown. Numbers keep six digits."""

import re
from collections.abc import Iterable

import pandas as pd

from ...writing import rows_of
from ..text import printable
from .symbols import greek_command

_LATEX_FOR = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': r"\texttt{\char34}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "−": "$-$",
    "<=": r"$\le$",
    "≤": r"$\le$",
    ">=": r"$\ge$",
    "≥": r"$\ge$",
}
# The longest come first, so that "<=" is not taken for "<".
_LATEX_SIGNS = re.compile("|".join(map(re.escape, sorted(_LATEX_FOR, key=len, reverse=True))))
_LIGATURES = re.compile(r"([-,])(?=\1)")
_NOT_IN_THE_FIRST_ENCODING = set("ðÐþÞŋŊđĐ«»‹›„‚ąĄęĘįĮųŲǫǪ")
_MARKDOWN_SIGNS = re.compile(
    r"[\\|*`\[\]~$]"  # always markup
    r"|&(?=#?\w+;)"  # the start of an entity
    r"|(?<=-)-"  # a second hyphen, which some would join into a dash
    r"|<(?=[A-Za-z/!?])"  # the start of an HTML tag
    r"|(?<![^\W_])_|_(?![^\W_])"  # an underscore that is not inside a word
)
# Between these sizes a number is written in full, where six digits would need an exponent.
_WHOLE_FROM = 1e5
_WHOLE_BELOW = 1e15


def as_latex(frame: pd.DataFrame) -> str:
    """Return a `tabular`, to be read with \\input. It needs the package booktabs."""
    sides = "".join("r" if numeric else "l" for numeric in _numeric_columns(frame))
    return tabular(sides, _latex_row(frame.columns), map(_latex_row, rows_of(frame)))


def tabular(sides: str, head: str, rows: Iterable[str], notes: Iterable[str] = ()) -> str:
    """Put rows of LaTeX between the rules of booktabs, and the `notes` below the last."""
    lines = [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", head, r"\midrule", *rows, r"\bottomrule", *notes]
    return with_any_letter("\n".join([*lines, r"\end{tabular}"]) + "\n")


def latex_text(text: str) -> str:
    """Return a user's text as it must be written for LaTeX to print it."""
    escaped = _LATEX_SIGNS.sub(lambda sign: _LATEX_FOR[sign[0]], printable(text))
    return _LIGATURES.sub(r"\1\\kern0pt", escaped)


def with_any_letter(source: str) -> str:
    """Return LaTeX that compiles whatever letters it holds.

    XeLaTeX and LuaLaTeX take them as they are. pdfLaTeX is told to print those that it does not know as their Greek
    symbol, or else as their code.
    """
    letters = sorted({letter for letter in source if not letter.isascii()})
    if not letters:
        return source
    lines = [r"\begingroup", r"\ifdefined\Umathchar\else"]
    if _NOT_IN_THE_FIRST_ENCODING.intersection(letters):
        lines.append(r"\fontencoding{T1}\selectfont")
    for letter in letters:
        greek = greek_command(letter)
        stand_in = rf"\ensuremath{{{greek}}}" if greek else f"{{[}}U+{ord(letter):04X}]"
        lines.append(rf"\expandafter\providecommand\csname u8:\detokenize{{{letter}}}\endcsname{{{stand_in}}}%")
    return "\n".join([*lines, r"\fi", source + "\\endgroup\n"])


def as_markdown(frame: pd.DataFrame) -> str:
    """Return a Markdown table, with its numbers to the right."""
    rule = ["---:" if numeric else "---" for numeric in _numeric_columns(frame)]
    lines = [_markdown_row(frame.columns), f"| {' | '.join(rule)} |", *map(_markdown_row, rows_of(frame))]
    return "\n".join(lines) + "\n"


def _latex_row(cells: Iterable[object]) -> str:
    texts = [latex_text(cell_text(cell)) for cell in cells]
    return " & ".join(texts) + r" \\"


def _markdown_row(cells: Iterable[object]) -> str:
    texts = [_MARKDOWN_SIGNS.sub(r"\\\g<0>", cell_text(cell)) for cell in cells]
    return f"| {' | '.join(texts)} |"


def cell_text(cell: object) -> str:
    """Write one cell, not yet escaped."""
    if cell is None:
        return ""
    if isinstance(cell, list):
        return ", ".join(map(cell_text, cell))
    if not isinstance(cell, float):
        return printable(str(cell))
    if _WHOLE_FROM <= abs(cell) < _WHOLE_BELOW:
        return f"{cell:z.0f}"
    return f"{cell:z.6g}"


def _numeric_columns(frame: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "fiu" for dtype in frame.dtypes]
