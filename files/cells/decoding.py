"""From the bytes of a text file to its text, in an encoding that is marked, given or guessed."""

import codecs
import re

from ...data.text.messages import Notice
from ...errors import InputError
from .grids import MEBIBYTE

_BYTE_ORDER_MARKS = {  # UTF-32 comes first, since one of its marks starts with one of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_OTHER_CODE_PAGES = [f"cp{page}" for page in (1251, 1253, 1255, 1256, 932, 936, 949, 950, 874, 1250, 1254, 1257, 850)]
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")
"""The bytes that mean nothing in the Western code page."""
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
_WORD_BEYOND_ASCII = re.compile(rb"[\x40-\xff]{0,40}[\x80-\xff][\x40-\xff]{0,40}")
_WORDS_TO_DETECT = 5000
_BYTES_TO_DETECT_UTF_16 = 4000


def decode(data: bytes, encoding: str | None, notices: list[Notice]) -> str:
    """Return a file's text. A byte order mark counts before the user's `encoding`, and a guess adds a notice."""
    encoding = _marked_encoding(data) or encoding or _unmarked_utf_16(data)
    if not encoding:
        try:
            return _trimmed(data.decode("utf-8"))
        except UnicodeDecodeError:
            encoding = _guess_code_page(data)
        guess = f"the file is not UTF-8, and is read as {encoding};"
        notices.append(Notice(guess, remedy="if names look wrong, use --encoding", encoding=encoding))
    try:
        text = data.decode(encoding)
    except UnicodeError:
        remedy = "save it as UTF-8 or xlsx, or use --encoding"
        raise InputError(Notice(f"is not text in {encoding};", remedy=remedy)) from None
    except LookupError:
        raise InputError(f"cannot be read as '{encoding}', which is no known encoding") from None
    return _trimmed(text)


def _trimmed(text: str) -> str:
    """Take off a byte order mark and the signs for a file's end, and refuse what is not text."""
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("is neither text nor an xlsx workbook")
    return text


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf_16(data: bytes) -> str | None:
    """Recognise UTF-16 by its zero bytes: for Latin letters, nearly all stand on one side of a pair."""
    start = data[:_BYTES_TO_DETECT_UTF_16]
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more <= 10 * fewer + 2:
        return None
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _guess_code_page(data: bytes) -> str:
    """Guess the code page of text that is not UTF-8.

    Western text has its accents one at a time. Detectors are only reliable on scripts that come in whole words.
    """
    sample = data[:MEBIBYTE]
    run_lengths = [len(run) for run in _BEYOND_ASCII.findall(sample)]
    in_whole_words = sum(length for length in run_lengths if length > 2)
    if 2 * in_whole_words <= sum(run_lengths) and not _NOT_WESTERN.search(data):
        return _WESTERN

    import charset_normalizer

    words = _WORD_BEYOND_ASCII.findall(sample)[:_WORDS_TO_DETECT]
    best = charset_normalizer.from_bytes(b" ".join(words), cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else _WESTERN
