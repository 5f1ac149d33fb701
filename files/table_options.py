"""What the user says about one of the further tables, as in --ignore stock:Grade."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..data.table import Table
from ..data.text.cells import find_header, folded
from ..data.text.messages import first_few, for_shell, option_name, quoted, suggest
from ..errors import InputError

TABLES = (
    *("sales", "forecast", "recipes", "waste", "stock", "open-orders", "payments"),
    *("events", "prices", "changes", "limits", "decay", "spoilage"),
)
"""The tables that an option can name, each by the option that gives it."""


def table_named(text: str) -> str | None:
    """Return the one of `TABLES` that a text is, in Python's spelling too."""
    name = text.lower().replace("_", "-")
    return name if name in TABLES else None


def split_off_table(text: str) -> tuple[str | None, str]:
    """Return the table that an option's value starts with, if any, and the rest.

    >>> split_off_table("open_orders:Promised"), split_off_table("Stock: Main")
    (('open-orders', 'Promised'), (None, 'Stock: Main'))
    """
    start, colon, rest = str(text).partition(":")
    name = table_named(start) if colon and start.islower() else None  # a header of the items may be "Stock: Main"
    return (name, rest.strip()) if name else (None, text)


@dataclass(frozen=True)
class TableOptions:
    """The options about the table of this `name`, without that name. `count` and `skip` hold "HEADER=VALUE".

    Where several files share them, they are not `strict`: a file need not have every header.
    """

    name: str
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    count: Sequence[str] = ()
    skip: Sequence[str] = ()
    sheet: str | None = None
    strict: bool = True

    @property
    def sheet_option(self) -> str:
        return f"--sheet-of {self.name}=NAME"

    def ignored(self, table: Table) -> set[int]:
        """Return the places of the columns that are to be left unread, and without a warning."""
        places = (self._locate("--ignore", header, table) for header in self.ignore)
        return {place for place in places if place is not None}

    def named(self, table: Table, names: Sequence[str]) -> dict[str, int]:
        """Return the places of the columns that the user names. Each must be one of the table's `names`."""
        places = {}
        for name, header in self.columns.items():
            if name not in names:
                has = f"is no column of that table; it has {', '.join(names)}"
                raise InputError(option_name("--column") + f" {self.name}:{name} {has}")
            if (place := self._locate("--column", header, table)) is not None:
                places[name] = place
        return places

    def verdicts(self, table: Table) -> dict[int, dict[str, bool]]:
        """Return by place, and by a cell's folded text, whether its row counts."""
        verdicts: dict[int, dict[str, bool]] = {}
        for flag, rules in (("--count", self.count), ("--skip", self.skip)):
            for rule in rules:
                header, value = _split_rule(rule, table)
                if (place := self._locate(flag, header, table)) is not None:
                    verdicts.setdefault(place, {})[folded(value)] = flag == "--count"
        return verdicts

    def option(self, flag: str, text: str, value: str | None = None) -> str:
        """Return an option about this table, as it is typed in a shell."""
        said = text if value is None else f"{text}={value}"
        return f"{flag} {for_shell(f'{self.name}:{said}')}"

    def _locate(self, flag: str, header: str, table: Table) -> int | None:
        place = find_header(header, table.headers)
        if place is None and self.strict:
            hint = suggest(header, table.headers) or f"; there are {first_few(table.headers, 40)}"
            raise InputError(option_name(flag) + f": no column of {table.name} is headed {quoted(header)}{hint}")
        return place


def _split_rule(rule: str, table: Table) -> tuple[str, str]:
    """Split "HEADER=VALUE", where either may hold a "=" too."""
    header = max((text for text in table.headers if rule.startswith(f"{text}=")), key=len, default=rule.split("=")[0])
    return header, rule[len(header) + 1 :]


def check_rule(flag: str, rule: str) -> None:
    """Refuse a value of --count or --skip that does not name a table, a header and a cell."""
    name, rest = split_off_table(rule)
    if not name or "=" not in rest:
        form = f"must have the form TABLE:HEADER=VALUE, as in stock:Status=Damaged; the tables are {', '.join(TABLES)}"
        raise InputError(option_name(flag) + f" {quoted(rule)} {form}")
