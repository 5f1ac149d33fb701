"""What a list of items would change. Start at `propose_list`.

A cell counts only where the list says something else than it did before. So what was entered on the page stays, until
the list itself changes that cell.
"""

import collections

from ....data.text.cells import folded
from ....data.text.messages import count
from .. import facts
from ..cells import UNREADABLE
from ..facts import Values
from ..items import SUPPLIER_COLUMNS, differences, item_of
from ..lessons import SELF_SERVICE, rows_without_picking
from ..store.imports import Point
from .matching import Matches
from .proposal import Contents, Proposal
from .stock import propose_listed_stock

_STOPPED = "no"


def propose_list(proposal: Proposal, contents: Contents) -> list[str]:
    """Add the facts and the points of a list, and return those of its rows that the buyer's answers hold for."""
    matches = Matches(proposal, contents)
    changes = _Changes(proposal, contents, matches)
    day = proposal.books.today if proposal.books.items.rows else proposal.file.day  # so that it counts after all edits
    if share := proposal.books.setting(SELF_SERVICE):
        for row in set(rows_without_picking(changes.items)) - proposal.books.items.rows.keys():
            changes.items[row]["freshest_first"] = share
    cells = facts.Cells(_filled(changes.items), _filled(changes.suppliers), day=day)
    if cells.items or cells.suppliers:
        proposal.facts.append(cells)
    propose_listed_stock(proposal, contents, matches)
    return [theirs for theirs, key in matches.keys.items() if key in matches.new or proposal.file.answers.revises]


def _filled(changes: dict[str, Values]) -> dict[str, Values]:
    return {owner: cells for owner, cells in changes.items() if cells}


class _Changes:
    """The cells that change, of `items` and of `suppliers`."""

    def __init__(self, proposal: Proposal, contents: Contents, matches: Matches) -> None:
        self._proposal = proposal
        self._contents = contents
        self._matches = matches
        self._own = own = proposal.books.items
        self._said = {row: contents.rows[theirs] for theirs, row in matches.rows.items()}
        self._fresh = {row: self._fresh_cells(row, cells) for row, cells in self._said.items()}
        self.items = {row: differences(own.rows.get(row, {}), cells) for row, cells in self._fresh.items()}
        self.suppliers: dict[str, Values] = collections.defaultdict(dict)
        self._doubt_the_shop()
        self._rename_suppliers()
        self._settle_suppliers()
        self._tell_changes()
        self._settle_gone()

    def _fresh_cells(self, row: str, cells: Values) -> Values:
        """Return what a row says anew. A cost that it lacks, or a cell that cannot be read, leaves a known value."""
        fresh = dict(cells)
        if row in self._own.rows:
            known = self._own.in_force(row)
            unsaid = set() if self._proposal.file.answers.revises else self._contents.assumed
            fresh = {
                name: text
                for name, text in differences(self._matches.before.get(row, {}), cells).items()
                if name not in unsaid and not (name in known and text == UNREADABLE) and (text or name != "unit_cost")
            }
            is_back = self._contents.has_version and row not in self._matches.before
            if is_back and known.get("active") == _STOPPED:
                fresh.setdefault("active", "")
        if fresh.get("supplier"):
            fresh["supplier"] = self._matches.suppliers[fresh["supplier"]]
        return fresh

    def _doubt_the_shop(self) -> None:
        """Ask about a list that looks like another shop's."""
        own, matches = self._own, self._matches
        if own.rows and 2 * len(matches.new) > len(matches.keys):
            unknown = f"{len(matches.new):,} of its {count(len(matches.keys), 'item')}"
            self._proposal.ask(f"Your shop does not have {unknown}. Is this a list of your shop?")
        if without_cost := sum("unit_cost" not in self._said[key] for key in matches.new):
            new = count(without_cost, "new item")
            self._proposal.ask(f"No column is read as what you pay, so its {new} cannot be ordered. Is there none?")
        known = [key for key in matches.keys.values() if key not in matches.new]
        strange = [
            key
            for key in known
            if (self.items[key].get("description") and "description" in own.rows[key])
            or (self.items[key].keys() & own.rows[key].keys()) >= {"supplier", "unit_cost"}
        ]
        if len(strange) > 1 and 2 * len(strange) > len(known):
            most = f"{len(strange):,} of the {len(known):,} codes that you have too"
            self._proposal.ask(f"{most} have another name, or another supplier and cost. Is this a list of your shop?")

    def _rename_suppliers(self) -> None:
        before = {folded(cells.get("supplier")) for cells in self._matches.before.values()}
        asked = {point.name for point in self._proposal.points}
        for name, supplier in self._matches.suppliers.items():
            present = self._own.supplier_name(supplier)
            is_asked = f"supplier {name}" in asked
            is_respelled = is_asked or (bool(before) and folded(name) not in before)
            if is_respelled and folded(name) != folded(present):
                self.suppliers[supplier]["name"] = name
                if not is_asked:
                    self._proposal.points.append(Point("renamed", name, f"The supplier {present} has this name again."))

    def _settle_suppliers(self) -> None:
        members = collections.defaultdict(list)
        for row in self._own.rows | self.items:
            supplier = self.items.get(row, {}).get("supplier", self._own.rows.get(row, {}).get("supplier"))
            if supplier:
                members[supplier].append(row)
        for supplier, rows in members.items():
            for name in SUPPLIER_COLUMNS:
                self._settle_column(supplier, rows, name)

    def _settle_column(self, supplier: str, rows: list[str], name: str) -> None:
        """Keep a value as the supplier's if its rows share it, and else as each row's own."""
        own = self._own
        shared = own.suppliers.get(supplier, {}).get(name, "")
        fresh = {row: self._fresh[row][name] for row in rows if name in self._fresh.get(row, ())}
        if shared:  # a new item takes it too, unless the list says more of that item than it did of the others
            usual = {self._matches.before.get(row, {}).get(name) for row in rows} | {""}
            is_assumed = name in self._contents.assumed
            fresh = {row: text for row, text in fresh.items() if row in own.rows or not (is_assumed or text in usual)}
        values = {row: fresh.get(row, shared or self._own_value(row, name)) for row in rows}
        if shared and len(set(fresh.values())) == 1 and fresh.keys() >= self._said.keys() & rows:
            values = dict.fromkeys(rows, next(iter(fresh.values())))
        is_shared = len(set(values.values())) == 1 and bool(fresh or shared or supplier not in own.suppliers)
        new_shared = values[rows[0]] if is_shared else ""
        for row, text in values.items():
            cells = self.items.setdefault(row, {})
            cells.pop(name, None)
            if not new_shared:
                cells |= differences(own.rows.get(row, {}), {name: text})
        if new_shared != shared:
            self.suppliers[supplier][name] = new_shared
        former = {row: own.in_force(row).get(name, "") for row in rows if row in own.rows}
        changed = [row for row in former if former[row] != values[row]]
        if is_shared and new_shared != shared and supplier in own.suppliers:
            subjects = {own.supplier_name(supplier): row for row in changed}
        else:
            subjects = {own.label(item_of(row)): row for row in changed}
        for subject, row in subjects.items():
            self._proposal.points.append(Point("changed", subject, column=name, old=former[row], new=values[row]))

    def _own_value(self, row: str, name: str) -> str:
        """Return a row's value where its supplier has none. One that moves to another supplier takes the list's."""
        cells = self._said[row] if "supplier" in self.items.get(row, ()) else self._own.rows.get(row, {})
        return cells.get(name, "")

    def _tell_changes(self) -> None:
        own = self._own
        for row, cells in self.items.items():
            label = own.label(item_of(row))
            if row not in own.rows:
                if item_of(row) in own.rows:
                    self._proposal.points.append(Point("new", label, f"Also from {self._said[row]['supplier']}."))
                continue
            has_supplier = cells.get("supplier", own.rows[row].get("supplier"))
            for name, new in cells.items():
                old = own.rows[row].get(name, "")
                if name == "supplier":
                    old, new = own.supplier_name(old), self._said[row]["supplier"]
                is_told = name in SUPPLIER_COLUMNS and has_supplier
                if not is_told and not (name == "item" and row in self._matches.renamed):
                    self._proposal.points.append(Point("changed", label, column=name, old=old, new=new))

    def _settle_gone(self) -> None:
        """Offer to stop the items that have left the list, unless it is only a small part of the last."""
        own, listed = self._own, self._matches.listed
        gone = [row for row in listed if row not in self._said and own.rows[row].get("active") != _STOPPED]
        if 2 * len(gone) > len(listed):
            if self._contents.has_version:
                lacking = f"{len(gone):,} of the {count(len(listed), 'item')} of its last version"
                self._proposal.ask(f"It lacks {lacking}. Those stay as they are. Is the export complete?")
            return
        options = {"stop": "Stop ordering it", "keep": "Go on ordering it"}
        if not self._contents.has_version:
            options = dict(reversed(options.items()))
        for row in gone:
            words = "" if item_of(row) == row else f"From {own.in_force(row).get('supplier')}."
            if self._proposal.choose("gone", f"gone {row}", own.label(item_of(row)), words, options) == "stop":
                self.items.setdefault(row, {})["active"] = _STOPPED
