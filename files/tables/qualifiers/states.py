"""Statuses, types and flags: which rows of a table count, and what marks them. Start at `sift`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from ....arrays import Array, numbered
from ....data.column_spec import Column
from ....data.parsing.dates import is_date
from ....data.parsing.flags import yes_or_no
from ....data.parsing.values import is_blank, parse_column
from ....data.table import Table
from ....data.text.cells import as_text, folded, key_of, single_spaced, words_of
from ....data.text.messages import Notice, count, first_few, quoted
from ...table_options import TableOptions
from . import words
from .unused import doubt_about, is_of_address

LEFT_OUT = "left out"
DONE = "done"
"""The mark of a row that is over, but whose repeats are not. --count takes it off, and leaves other marks."""
_COUNTS = "counts"
_UNKNOWN = "unknown"
_AMOUNT = Column("", "number", "", span="[-1e15, 1e15]")
_MOST_NAMED = 6


@dataclass(frozen=True)
class States:
    """What the statuses of one kind of table mean. All are keys. A flag is a column that such a word heads.

    | Attribute | Holds |
    |---|---|
    | `about` | A pattern of the words that may stand beside "status" or "type" in a header, such as "order" |
    | `counting`, `left_out` | The words for rows that count, and for those that do not |
    | `partly` | Those for rows of which a part counts. They are understood only if the table says which |
    | `marks` | By a name of the caller's, the words for rows that count in another way, such as credit notes |
    | `needed` | The flags whose "no" leaves a row out |
    | `parts` | The words that head, above numbers, a part of each row that does not count |
    | `headers` | Further headers of a column of statuses, such as "reason" |
    | `why` | What the rows that are left out are, for a note |
    """

    about: str = ""
    counting: frozenset[str] = frozenset()
    left_out: frozenset[str] = frozenset()
    partly: frozenset[str] = frozenset()
    marks: Mapping[str, frozenset[str]] = field(default_factory=dict)
    needed: frozenset[str] = frozenset()
    parts: frozenset[str] = frozenset()
    headers: frozenset[str] = frozenset()
    why: str = "not counting"

    @property
    def telling(self) -> frozenset[str]:
        """The words that change what a row means."""
        return self.left_out.union(*self.marks.values()) - self.counting

    def meaning_of(self, key: str) -> str | None:
        """Return `LEFT_OUT` or the name of a mark, if a word has such a meaning."""
        meanings = {LEFT_OUT: self.left_out, **self.marks}
        return next((meaning for meaning, keys in meanings.items() if key in keys), None)

    def is_status_header(self, header: str) -> bool:
        about = f"(?:{self.about}|line|row|doc|document|transaction|beleg)"
        pattern = rf"(?:{about} ?)*(?:{words.STATUS}|{words.TYPE})(?: code| name|(?: d\w*)?(?: l\w?)? {about})?"
        return key_of(header) in self.headers or bool(
            self.counting and re.fullmatch(pattern, " ".join(words_of(header)))
        )


@dataclass
class Sifted:
    """For each row, whether it is `kept`, whether it has each of the `marks`, and the part of it that is `taken_off`.

    `places` are the columns that were read for that.
    """

    kept: Array
    marks: dict[str, Array]
    taken_off: Array
    places: set[int] = field(default_factory=set)


def sift(table: Table, free: Collection[int], states: States, options: TableOptions, has_rest: bool = False) -> Sifted:
    """Read the statuses and flags among the `free` columns, and those that the options name. Tell what was left out.

    A table that `has_rest` says what is left of a row that counts only in part.
    """
    return _Sieve(table, states, options, has_rest).sift(free)


def is_flag(cells: Collection[object]) -> bool:
    """Say whether a column has words for yes and no, and nothing else. Digits alone may well be amounts."""
    texts = {as_text(cell) for cell in cells if not is_blank(cell)}
    return all(yes_or_no(text) is not None for text in texts) and not texts <= {"0", "1"}


class _Sieve:
    def __init__(self, table: Table, states: States, options: TableOptions, has_rest: bool) -> None:
        self._table = table
        self._states = states
        self._options = options
        self._has_rest = has_rest
        self._verdicts = options.verdicts(table)
        row_count = len(table.rows)
        marks = {name: np.zeros(row_count, dtype=bool) for name in states.marks}
        self._sifted = Sifted(np.ones(row_count, dtype=bool), marks, np.zeros(row_count))
        self._free: Collection[int] = ()
        self._left_out: list[str] = []
        self._unknown: list[tuple[int, Array]] = []

    def sift(self, free: Collection[int]) -> Sifted:
        table, sifted = self._table, self._sifted
        self._free = free
        named = self._options.columns.get("status")
        places = sorted({*free, *self._verdicts})
        statuses = [
            place
            for place in free
            if (self._states.is_status_header(table.headers[place]) and not is_of_address(table, place))
            or (named and key_of(named) == key_of(table.headers[place]))
        ]
        for place in places:
            if place not in statuses and not (place in free and self._read_flag(place)) and place in self._verdicts:
                self._read_chosen(place)
        for place in statuses:  # last, since an amount that is taken off explains "partly"
            self._read_status(place)
        if self._left_out:
            text = f"{table.name}: left out as {self._states.why}: {first_few(self._left_out, write=str)}"
            table.notices.append(Notice(text, warning=False, left_out=True))
        for place, is_unknown in self._unknown:
            self._warn_of_unknown(place, is_unknown & sifted.kept)
        return sifted

    def _texts(self, place: int) -> tuple[list[str], Array]:
        """Return a column's distinct texts, and each row's place among them."""
        cells, cell_of_row = numbered(self._table.columns[place])
        texts, text_of_cell = numbered("" if is_blank(cell) else as_text(cell) for cell in cells)
        return texts, text_of_cell[cell_of_row]

    def _read_status(self, place: int) -> None:
        states = self._states
        counting = states.counting | (states.partly if self._has_rest else frozenset())
        is_ours = self._table.headers[place] == "kind"  # which may hold any word

        def meaning_of(text: str) -> str:
            key = key_of(re.sub(r"^\d+\W+(?=[^\W\d])", "", text))  # as in "20 - Released"
            return states.meaning_of(key) or (_COUNTS if not text or key in counting or is_ours else _UNKNOWN)

        texts, text_of_row = self._texts(place)
        self._apply(place, texts, text_of_row, list(map(meaning_of, texts)))

    def _read_chosen(self, place: int) -> None:
        """Read a column that only the options give a meaning. Once some rows are skipped, the others count."""
        texts, text_of_row = self._texts(place)
        verdicts = self._verdicts[place]
        is_settled = (
            any(verdicts.get(folded(text)) is False for text in texts) or len(texts) == 1 or place not in self._free
        )
        self._apply(place, texts, text_of_row, [_COUNTS if is_settled or not text else _UNKNOWN for text in texts])

    def _read_flag(self, place: int) -> bool:
        """Read a column that a status heads, as yes and no, a date, or an amount. Return whether it is one."""
        states = self._states
        header = " ".join(words_of(self._table.headers[place]))
        bare = words.AFTER_A_FLAG.sub(
            "", header[found.end() :] if (found := words.BEFORE_A_FLAG.match(header)) else header
        )
        undated = words.DATE_OF_A_FLAG.sub("", bare)
        key = key_of(undated)
        part = key_of(single_spaced(words.AMOUNT.sub("", bare)))
        if_yes = None if key in words.NO_FLAGS else states.meaning_of(key)
        if not (if_yes or key in states.needed or part in states.parts):
            return False
        texts, text_of_row = self._texts(place)
        answers = [yes_or_no(text) if text else None for text in texts]
        are_answers = all(answer is not None for text, answer in zip(texts, answers, strict=True) if text)
        are_dates = all(is_date(text) and (undated != bare or not _is_number(text)) for text in texts if text)
        if if_yes and (are_answers or (are_dates and words.ENDS.search(key))):
            if header in words.COUNTABLE and "1" in texts and place not in self._verdicts:
                self._warn_of_ones(place)
            meanings = [
                if_yes if text and answer is not False else _COUNTS for text, answer in zip(texts, answers, strict=True)
            ]
        elif key in states.needed and are_answers:
            # Beside ticks, an empty cell may be a no.
            if_empty = _UNKNOWN if True in answers and False not in answers else _COUNTS
            meanings = [{True: _COUNTS, False: LEFT_OUT, None: if_empty}[answer] for answer in answers]
        else:
            return part in states.parts and place not in self._verdicts and self._take_off(place)
        self._apply(place, texts, text_of_row, meanings)
        return True

    def _warn_of_ones(self, place: int) -> None:
        header = self._table.headers[place]
        doubt = f"has only 0 and 1, and its 1 leaves the whole row out. If that is one unit, head it '{header} qty'."
        remedy = f"If it is a yes, add {self._options.option('--skip', header, '1')}"
        self._table.notices.append(doubt_about(self._table, header, doubt, remedy))

    def _take_off(self, place: int) -> bool:
        table = self._table
        parsed = parse_column(table.columns[place], _AMOUNT, marks=table.marks([place]))
        if parsed.faults:
            return False
        self._sifted.taken_off += np.abs(np.nan_to_num(parsed.values))
        self._sifted.places.add(place)
        self._has_rest = True
        self._left_out += [f"the amounts in {quoted(table.headers[place])}"] * bool(np.nansum(np.abs(parsed.values)))
        return True

    def _apply(self, place: int, texts: list[str], text_of_row: Array, meanings: list[str]) -> None:
        """Give each row the meaning of its text, unless the user says otherwise."""
        sifted = self._sifted
        sifted.places.add(place)
        for number, text in enumerate(texts):
            counts = self._verdicts.get(place, {}).get(folded(text))
            if counts is not None and (not counts or meanings[number] not in sifted.marks.keys() - {DONE}):
                meanings[number] = _COUNTS if counts else LEFT_OUT

        def rows_with(wanted: str) -> Array:
            return np.array([meaning == wanted for meaning in meanings])[text_of_row]

        for name in sifted.marks.keys() & set(meanings):
            sifted.marks[name] |= rows_with(name)
        if _UNKNOWN in meanings:
            self._unknown.append((place, rows_with(_UNKNOWN)))
        if LEFT_OUT in meanings:
            dropped = rows_with(LEFT_OUT) & sifted.kept
            sifted.kept &= ~dropped
            if dropped.any():
                said = first_few([texts[number] for number in np.unique(text_of_row[dropped])], _MOST_NAMED)
                header = quoted(self._table.headers[place])
                self._left_out.append(f"{count(int(dropped.sum()), 'row')} with {said} in {header}")

    def _warn_of_unknown(self, place: int, rows: Array) -> None:
        if not rows.any():
            return
        texts, text_of_row = self._texts(place)
        numbers, row_counts = np.unique(text_of_row[rows], return_counts=True)
        unknown = {texts[number]: int(rows) for number, rows in zip(numbers, row_counts, strict=True)}
        header, first = self._table.headers[place], next(iter(unknown))
        count_it, skip_it = (self._options.option(flag, header, first) for flag in ("--count", "--skip"))
        remedy = f"Add {count_it} if they should, or {skip_it} if not" + "; and so for each" * (len(unknown) > 1)
        doubt = f"has {first_few(list(unknown), _MOST_NAMED)}, which is not understood. Those rows count in full."
        self._table.notices.append(doubt_about(self._table, header, doubt, remedy, unknown))


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"\d+(?:[.,]\d+)?", text))
