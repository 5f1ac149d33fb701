"""Messages as the page says them: as sentences, and without the remedies that only a terminal can follow."""

import re
from collections.abc import Iterable

from ....data.text.messages import Notice, message_of


def plain(message: str | Exception) -> str:
    """Return the statement of a message or an error as a sentence on one line.

    >>> plain(Notice("column 'Max' is not read;", remedy="add --column max_order=Max"))
    "Column 'Max' is not read."
    >>> plain("is the file cut off?")
    'Is the file cut off?'
    """
    statement = Notice(message if isinstance(message, str) else message_of(message)).statement
    line = " ".join(filter(None, map(str.strip, statement.splitlines())))
    starts_with_a_file = re.match(r"\S+\.\w{3,4}\b", line)
    sentence = (line if starts_with_a_file else line[:1].upper() + line[1:]).rstrip(".;: ")
    return sentence if sentence.endswith("?") else f"{sentence}."


def all_plain(messages: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(plain, messages)))
