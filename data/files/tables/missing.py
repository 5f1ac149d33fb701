"""Tables that cannot be planned as they are: needed columns are missing, or the rows are dated lines."""

import collections
from collections.abc import Mapping
from dataclasses import dataclass

from ....errors import InputError
from ...catalogue import Catalogue
from ...columns import DELIVERY, NEEDED
from ...text import as_text, count, first_few, key_of, option
from ..cells.table import Table
from ..headers.evidence import DATE
from ..headers.layout import Layout
from ..headers.synonyms import DATES

_DATES = {key_of(header) for header in DATES}


@dataclass(frozen=True)
class Need:
    """A needed column, and the header that might hold it."""

    name: str
    header: str | None = None


class MissingColumnsError(InputError):
    """`needs` and `unread` let a command ask for what is missing."""

    needs: tuple[Need, ...] = ()
    unread: tuple[str, ...] = ()


def require_columns(items: Catalogue, table: str, doubts: Mapping[str, str]) -> None:
    needs, lines = list[Need](), []
    for names in NEEDED:
        shared = names == ("order_cost",) and any(name in items.values for name in DELIVERY)
        if not shared and not any(name in items.values for name in names):
            need = next((Need(name, doubts[name]) for name in names if name in doubts), Need(names[-1]))
            if need.header in [each.header for each in needs]:  # "Cost" is the unit's sooner than the order's
                need = Need(names[-1])
            mend = option("--column", need.name, need.header or "HEADER")
            mend += " if that is what you pay" * (need.name == "unit_cost" and "price" in key_of(need.header or ""))
            lines.append(f"  {' or '.join(names)}: add {mend}, or give all rows one value with --set {names[-1]}=VALUE")
            needs.append(need)
    if needs:
        unread = [header for header in items.carried if header not in items.headers.values()]
        lines += [f"Columns that were not recognised: {first_few(unread, 40)}"] * bool(unread)
        error = MissingColumnsError("\n".join([f"{table} lacks {count(len(needs), 'needed column')}:", *lines]))
        error.needs, error.unread = tuple(needs), tuple(unread)
        raise error


def refuse_dated_lines(table: Table, layout: Layout) -> None:
    """Sales records have an item on many dates. Read as items, each day's sales would be taken for a year's."""
    if layout.months or ("demand" in layout.places and layout.matches["demand"].units.days == 365):
        return
    keys = table.columns[layout.places["item"]] if "item" in layout.places else [None] * len(table.rows)
    items = len(set(map(as_text, keys)))
    for place, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True)):
        if items == len(keys) or place in (*layout.ignored, *layout.places.values()):
            continue
        # Under another header, such as "Last counted", dates are a sign only if most rows repeat an item.
        dates = "item" in layout.places and 3 * items <= len(keys) and DATE.fullmatch(as_text(cells[0]))
        if key_of(header) in _DATES or dates:
            lines = collections.Counter(
                key for key, _ in set(zip(map(as_text, keys), map(as_text, cells), strict=True))
            )
            name, dated = lines.most_common(1)[0]
            if dated > 1:
                raise InputError(
                    f"{table.name} holds dated lines, such as sales records, and not one row for each item: "
                    f"{f'the item {name!r}' if name else 'it'} has {dated:,} different dates in column '{header}'. "
                    "Give it as --sales FILE, beside a table of the items and their costs. "
                    f'If the rows are items after all, add --ignore "{header}"'
                )
