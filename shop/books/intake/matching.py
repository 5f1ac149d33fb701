"""Which of the shop's items and suppliers each row of a list is about, also after a renaming. Start at `Matches`."""

import collections
import difflib
import itertools
from collections.abc import Callable, Collection, Iterator, Mapping

from ....data.text.cells import folded, key_of
from ..cells import ALSO
from ..facts import Values
from ..items import OwnItems, item_key, item_of, name_and_location, offer_key
from ..store.imports import Point
from .proposal import Contents, Proposal

_MOST_PAIRS_COMPARED = 20_000
_MOST_OPTIONS = 30
_SIMILAR = 0.8
_SOMEWHAT_SIMILAR = 0.6
_NEW = ""


class Matches:
    """By a list's own keys and names, the shop's `keys`, `rows` and `suppliers`. Some keys are `new` or `renamed`.

    `before` has the cells that the earlier lists gave, by the shop's rows; `listed` are the rows of the last of them.
    """

    def __init__(self, proposal: Proposal, contents: Contents) -> None:
        self._proposal = proposal
        self._items = items = proposal.books.items
        self._file_rows = contents.rows
        self._rows_by_item: dict[str, list[str]] = collections.defaultdict(list)
        for row in items.rows:
            self._rows_by_item[item_of(row)].append(row)

        self.before: dict[str, Values] = {}
        self.listed: list[str] = []
        self.earlier_keys = [known_keys(items, each.rows) for each in contents.earlier]
        for earlier, keys in zip(contents.earlier, self.earlier_keys, strict=True):
            rows = self._rows_of(earlier.rows, keys, items.supplier_named)
            unsaid = set() if proposal.file.answers.revises else earlier.assumed
            for theirs, row in rows.items():
                cells = {name: text for name, text in earlier.rows[theirs].items() if name not in unsaid}
                self.before[row] = cells | self.before.get(row, {})
            self.listed = [row for row in rows.values() if row in items.rows]

        self.keys = known_keys(items, contents.rows)
        self.new: set[str] = set()
        self.renamed: set[str] = set()
        self._match_unknown()
        self.suppliers = self._match_suppliers()
        self.rows = self._rows_of(contents.rows, self.keys, self.suppliers.__getitem__)

    def _rows_of(
        self, rows: Mapping[str, Values], keys: Mapping[str, str], supplier_named: Callable[[str], str]
    ) -> dict[str, str]:
        """Give each offer the row that its item has for that supplier; else the item's first, if free, or a new one."""
        suppliers = {row: cells.get("supplier") and supplier_named(cells["supplier"]) for row, cells in rows.items()}
        found = {}
        for theirs in rows:
            for row in self._rows_by_item.get(keys.get(item_of(theirs), ""), ()):
                if self._items.rows[row].get("supplier") == suppliers[theirs]:
                    found[theirs] = row
        taken = set(found.values())
        for theirs in rows:
            if theirs not in found and (key := keys.get(item_of(theirs))):
                found[theirs] = offer_key(key, suppliers[theirs] or "") if key in taken else key
                taken.add(key)
        return {theirs: found[theirs] for theirs in rows if theirs in found}

    def _match_unknown(self) -> None:
        """Take each unknown item for a renamed or a new one, as the buyer says or as it seems."""
        items = self._items
        unknown = {row: cells for row, cells in self._file_rows.items() if item_of(row) == row and row not in self.keys}
        taken = set(self.keys.values())
        absent = [key for key in items.keys if key not in taken]
        gone = [key for key in absent if key in self.before] if self.before else absent
        guesses = _seemingly_renamed(unknown, {key: items.rows[key] for key in absent}, gone)
        offered = next((keys for keys in (absent, gone) if len(keys) <= _MOST_OPTIONS), [])
        choices = self._proposal.file.answers.choices
        for theirs in sorted(unknown, key=lambda theirs: not choices.get(f"item {theirs}")):
            name = f"item {theirs}"
            keys = [guesses.get(theirs, _NEW), _NEW, *offered]
            options = {key: f"The same as {items.label(key)}" if key else "A new item" for key in keys}
            key = self._proposal.answer(name, options)
            if key in taken:
                key = _NEW
            if items.rows:
                point = Point("renamed" if key else "new", label_of(unknown[theirs]))
                if len(options) > 1:
                    point.name, point.options, point.chosen = name, options, key
                self._proposal.points.append(point)
            if key:
                self.renamed.add(key)
            else:
                key = next(each for each in _keys_like(theirs) if each not in items.rows and each not in taken)
                self.new.add(key)
            self.keys[theirs] = key
            taken.add(key)

    def _match_suppliers(self) -> dict[str, str]:
        """Find each supplier. A new name that takes the place of one which is gone may be another spelling of it."""
        items = self._items
        spellings = {folded(name): name for cells in self._file_rows.values() if (name := cells.get("supplier"))}
        suppliers = {key: items.supplier_named(name) for key, name in spellings.items()}
        replaced = collections.defaultdict(set)
        for theirs, cells in self._file_rows.items():
            if former := items.rows.get(self.keys.get(theirs, ""), {}).get("supplier"):
                replaced[folded(cells.get("supplier"))].add(former)
        for key, name in spellings.items():
            if suppliers[key] in items.suppliers or len(replaced[key]) != 1:
                continue
            (former,) = replaced[key]
            if former not in suppliers.values():
                old_name = items.supplier_name(former)
                options = {former: f"The same as {old_name}", name: "Another supplier"}
                if _likeness(name, old_name) < _SOMEWHAT_SIMILAR:
                    options = dict(reversed(options.items()))
                words = f"It has the items of the supplier {old_name}."
                suppliers[key] = self._proposal.choose("renamed", f"supplier {name}", name, words, options)
        return {name: suppliers[folded(name)] for cells in self._file_rows.values() if (name := cells.get("supplier"))}


def label_of(cells: Values) -> str:
    return cells.get("description") or cells["item"]


def known_keys(items: OwnItems, rows: Mapping[str, Values]) -> dict[str, str]:
    """Return the items that some rows name by a code of today, or else by a former one."""
    found = {}
    for theirs, cells in rows.items():
        store = name_and_location(theirs)[1]
        if item_of(theirs) == theirs and (items.has_stores or not store):
            found[theirs] = items.key_of(cells["item"], store or cells.get("location"))
    by_key: dict[str, str] = {}
    for theirs, key in found.items():
        if key and (key not in by_key or folded(rows[theirs]["item"]) == folded(items.code(key))):
            by_key[key] = theirs
    return {theirs: key for key, theirs in by_key.items()}


def _keys_like(key: str) -> Iterator[str]:
    """Yield a key, and then others for the case that a renamed item still has it."""
    code, store = name_and_location(key)
    yield key
    yield from (item_key(f"{code} ({number})", store) for number in itertools.count(2))


def _identifiers(key: str, cells: Values) -> set[tuple[str, ...]]:
    texts = {name: text for name, text in cells.items() if name == "supplier_item" or name.startswith(ALSO)}
    texts["label"] = label_of(cells)
    return {(name_and_location(key)[1], name, folded(text)) for name, text in texts.items() if text}


def _seemingly_renamed(
    new: Mapping[str, Values], absent: Mapping[str, Values], gone: Collection[str]
) -> dict[str, str]:
    """Pair new rows with absent items that alone have their name or barcode, and then with gone ones that are alike."""
    owners = collections.defaultdict(list)
    for key, cells in absent.items():
        for identifier in _identifiers(key, cells):
            owners[identifier].append(key)
    scored = [
        (3.0, theirs, owners[identifier][0])
        for theirs, cells in new.items()
        for identifier in _identifiers(theirs, cells)
        if len(owners[identifier]) == 1
    ]
    if len(new) * len(gone) <= _MOST_PAIRS_COMPARED:
        scored += [
            (_resemblance(cells, absent[key]), theirs, key)
            for theirs, cells in new.items()
            for key in gone
            if name_and_location(theirs)[1] == name_and_location(key)[1]
        ]
    pairs: dict[str, str] = {}
    paired = set()
    for score, theirs, key in sorted(scored, reverse=True):
        if score and theirs not in pairs and key not in paired:
            pairs[theirs] = key
            paired.add(key)
    return pairs


def _resemblance(new: Values, old: Values) -> float:
    """Score two rows from 0 to 2. Where items have codes, a new code needs both a like name and the same prices."""
    likeness = _likeness(label_of(new), label_of(old))
    same_prices = all(new[name] == old.get(name, "") for name in ("unit_cost", "price", "pack_size") if name in new)
    if new.get("description"):
        return (1 + likeness) * (same_prices and likeness >= _SOMEWHAT_SIMILAR)
    return (same_prices + likeness) * (same_prices or likeness >= _SIMILAR)


def _likeness(one: str, other: str) -> float:
    """Say from 0 to 1 how alike two names are. One that is a part of the other is similar."""
    short, long = sorted([key_of(one), key_of(other)], key=len)
    return max(difflib.SequenceMatcher(None, short, long).ratio(), _SIMILAR * (len(short) > 2 and short in long))
