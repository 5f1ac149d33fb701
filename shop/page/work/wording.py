"""The commands' messages as the page says them: without paths, and without advice that only a terminal can follow."""

import re
from collections.abc import Iterable
from pathlib import Path

_FOR_A_TERMINAL = re.compile(r"(?<![\w-])--[a-z]|termlot (?:plan|order)")
_CLAUSES = re.compile(r"(?<=[.;]) (?=\S)|\n\s*")
_OPTION = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")


def plain(text: str, folder: Path | None = None) -> str:
    """Drop the clauses that name an option. The first always stays.

    >>> plain("'Max' is not read. If it is a rule, add --column max_order=Max")
    "'Max' is not read."
    """
    if folder:
        text = re.sub(re.escape(str(folder)) + r"[/\\]", "", text)
    first, *rest = _CLAUSES.split(text.strip())
    kept = " ".join([_OPTION.sub(r"\1", first), *(each for each in rest if not _FOR_A_TERMINAL.search(each))])
    starts_with_a_file = re.match(r"\S+\.\w{3,4}\b", kept)
    return (kept if starts_with_a_file else kept[:1].upper() + kept[1:]).rstrip(".;: ") + "."


def all_plain(texts: Iterable[str], folder: Path) -> list[str]:
    return list(dict.fromkeys(plain(text, folder) for text in texts))
