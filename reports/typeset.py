"""Tables for papers and notes: LaTeX with booktabs, and Markdown. Numbers keep six digits."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from ..data.files.writing import rows_of
from .text import printable

_TEX = {sign: "\\" + sign for sign in "&%$#_{}"} | {"\\": r"\textbackslash{}", "[": "{[}", "]": "{]}", "*": "{*}"}
_TEX |= {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$"}
_TEX |= {"<=": r"$\le$", "≤": r"$\le$", ">=": r"$\ge$", "≥": r"$\ge$"}
_TEX_SIGNS = re.compile("|".join(map(re.escape, sorted(_TEX, key=len, reverse=True))))
_MARKDOWN_SIGNS = re.compile(r"[\\|*`\[\]]|<(?=[A-Za-z/!?])|(?<![^\W_])_|_(?![^\W_])")


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:z.0f}" if 1e5 <= abs(cell) < 1e15 else f"{cell:z.6g}"
    return "" if cell is None else printable(str(cell))


def _rows(frame: pd.DataFrame, escape: Callable[[str], str]) -> Iterator[list[str]]:
    for row in itertools.chain([frame.columns], rows_of(frame)):
        yield [escape(_text(cell)) for cell in row]


def _numeric(frame: pd.DataFrame) -> list[bool]:
    return [kind.kind in "fiu" for kind in frame.dtypes]


def as_latex(frame: pd.DataFrame) -> str:
    """A `tabular`, to be read with \\input. It needs the package booktabs."""
    rows = _rows(frame, lambda text: _TEX_SIGNS.sub(lambda found: _TEX[found[0]], text))
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    sides = "".join("r" if numeric else "l" for numeric in _numeric(frame))
    lines = [
        rf"\begin{{tabular}}{{{sides}}}",
        r"\toprule",
        header,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def as_markdown(frame: pd.DataFrame) -> str:
    header, *body = _rows(frame, lambda text: _MARKDOWN_SIGNS.sub(r"\\\g<0>", text))
    rule = ["---:" if numeric else "---" for numeric in _numeric(frame)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))
