"""How a further table is defined: its columns with their spellings and kinds, and what its statuses mean."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...data.column_spec import Column
from ..headers.schemas import RecordHeaders
from ..headers.synonyms import spellings_of
from .qualifiers.states import States

TEXT = Column("", "text", "")


class Field(NamedTuple):
    """One column. Its `spellings` are its other headers, the surest first. One that is `needed` has no empty cell.

    A `date` is read with all others of its file; a month alone stands for its "first" or "last" day, or for no "day".
    A `column` that counts "units" is a quantity, which may be in packs. If the column is absent, another gets a
    warning if its cells are dates, or what `looks_like` accepts, or are numbers under a header
    with a word of the pattern `maybe`.
    """

    column: Column = TEXT
    spellings: Sequence[str] = ()
    needed: bool = False
    date: Literal["day", "first", "last"] | None = None
    looks_like: Callable[[str], object] | None = None
    maybe: str = ""


def spelt(spellings: str) -> list[str]:
    """Return some headers, which have commas between them."""
    return spellings.split(", ")


def quantity(spellings: Sequence[str], needed: bool = False, span: str = "[0, 1e15]", maybe: str = "") -> Field:
    return Field(Column("", "number", "", span, counts="units"), spellings, needed, maybe=maybe)


def item_field(needed: bool = False, never: Sequence[str] = ()) -> Field:
    """Return the column that names an item. A bare "ID" is that of the row, and so are the headers in `never`."""
    spellings = [word for word in spellings_of("item") if word not in ("id", "no", "index", *never)]
    return Field(TEXT, spellings + spelt("description, item description") * needed, needed)


SUPPLIER = Field(TEXT, spellings_of("supplier"))
LOCATION = Field(TEXT, spellings_of("location"))


@dataclass(frozen=True)
class Schema:
    """A kind of table. `name` is the one of `TABLES` by which options mean it; without one, no column is judged.

    Of two headers for one column, the surer counts if they are `ranked`, and else both are refused. A table that
    `is_strict` holds rules, so any column that is not used and is no note gets a warning. No other column is
    proposed for those that are `seldom` there. One that has quantities, or `has_prices`, may have a column of units.
    """

    name: str
    fields: Mapping[str, Field]
    states: States = field(default_factory=States)
    ranked: bool = True
    is_strict: bool = False
    seldom: Sequence[str] = ()
    has_prices: bool = False

    @classmethod
    def plain(
        cls, name: str, columns: Mapping[str, Column], needed: Sequence[str], **spellings: Sequence[str]
    ) -> "Schema":
        """Return the schema of a table without dates and statuses."""
        fields = {key: Field(column, spellings.get(key, ()), key in needed) for key, column in columns.items()}
        return cls(name, fields, ranked=False)

    @property
    def needed(self) -> list[str]:
        return [name for name, each in self.fields.items() if each.needed]

    @property
    def quantities(self) -> list[str]:
        return [name for name, each in self.fields.items() if each.column.counts == "units"]

    @property
    def has_units(self) -> bool:
        return self.has_prices or bool(self.quantities)

    @functools.cached_property
    def headers(self) -> RecordHeaders:
        spellings = {name: each.spellings for name, each in self.fields.items()}
        return RecordHeaders(spellings, self.ranked, self.quantities)
