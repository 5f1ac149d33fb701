"""One supplier's order before it is sent: its rows, the delivery that they come with, and what it costs."""

import collections
import functools
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from ....data.calendar import DAYS_A_WEEK
from ....data.purchasing.credit_limit import Debt
from ....data.purchasing.invoice import Due, charge_on, dues_of, in_cents
from ....data.shelf import FOREVER
from ...books.items import item_of, name_and_location, offer_key
from ...books.orders import Coming, OrderAccount
from ...books.store import entries
from ...ordering.effects import Buying, Effect, LineFacts
from ...ordering.risk import Risk
from ..work.outcomes import ItemToday, SupplierToday, last_orders
from .forms import token
from .pages import Visit, found

_UNKNOWN_COST = [(0.0, 0.0, 0.0)]
_SEVERAL_WEEKS = 1.5


class Row(NamedTuple):
    """An item on a draft, under the `name` by which its `quantity` is kept once the buyer has changed it.

    It `is_foreign` if the supplier has no offer for it.
    """

    name: str
    item: ItemToday
    rules: Buying
    proposal: float
    quantity: float = 0.0
    is_foreign: bool = False

    @property
    def field(self) -> str:
        return f"quantity-{token(self.name)}"

    @property
    def value(self) -> float:
        return in_cents(self.rules.value_of(self.quantity))

    @property
    def has_cost(self) -> bool:
        return self.rules.value_of(self.rules.least) > 0

    @property
    def effect(self) -> Effect | None:
        return self.rules.effect_of(self.quantity) if isinstance(self.rules, LineFacts) else None

    @property
    def weeks_taken_to_keep(self) -> int:
        """How many weeks' sales are ordered, if they are several and nothing says that the item spoils; else 0."""
        rules = self.rules
        if not isinstance(rules, LineFacts) or rules.life != FOREVER or any(rules.loss_at) or not any(rules.sales):
            return 0
        weeks = self.quantity / statistics.fmean(rules.sales) / DAYS_A_WEEK
        return round(weeks) if weeks >= _SEVERAL_WEEKS else 0

    @property
    def risk(self) -> Risk | None:
        """What the buyer risks by ordering less than is proposed, if that is worth a warning."""
        if self.quantity >= self.proposal or not isinstance(self.rules, LineFacts):
            return None
        risk = self.rules.risk_with(self.quantity)
        return risk if risk and risk.is_notable else None


@dataclass
class Draft:
    """The `rows` are the supplier's own, and those of other items that are ordered here.

    It has `open_orders` that are still to come, and is an addition to the one that it `joins`, if any. It `was_sent` if
    the supplier has had an order today, and `is_open` unless the morning may not know of that.
    """

    supplier: SupplierToday
    rows: list[Row]
    open_orders: list[OrderAccount]
    joins: OrderAccount | None
    was_sent: bool
    is_open: bool

    def unchanged(self, row: Row) -> float:
        """Return the quantity that a row starts at. What was left out of today's order is not put in again."""
        return 0.0 if self.was_sent else row.proposal

    @functools.cached_property
    def joined(self) -> dict[int, Coming]:
        return days_to_come(self.joins, self.rows[0].rules.today) if self.joins else {}

    @functools.cached_property
    def _days(self) -> list[int]:
        return sorted(self.joined or {row.rules.delivery for row in self.rows if row.proposal})

    def on_its_day(self, row: Row) -> Row:
        """Have a row come with the first delivery that is made anyway, and that it can make; or that it is to join."""
        earliest = row.rules.delivery
        day = next((day for day in self._days if day >= earliest), self._days[-1] if self.joins else earliest)
        return row if day == earliest else row._replace(rules=replace(row.rules, delivery=day))

    @property
    def ordered(self) -> list[Row]:
        return [row for row in self.rows if row.quantity]

    @property
    def proposed(self) -> list[Row]:
        return [row for row in self.rows if row.quantity or row.proposal]

    @property
    def deliveries(self) -> list[int]:
        return sorted({row.rules.delivery for row in self.ordered})

    @property
    def value(self) -> float:
        return sum(row.value for row in self.ordered)

    @property
    def charge(self) -> float:
        return 0.0 if self.joins else self.supplier.charge

    @property
    def charges(self) -> float:
        return sum(charge_on(value, self.charge, self._free_from) for value in self._values_by_day)

    @property
    def _free_from(self) -> float:
        return self.supplier.free_from or math.inf

    @property
    def _values_by_day(self) -> list[float]:
        return [sum(row.value for row in self.ordered if row.rules.delivery == day) for day in self.deliveries]

    @property
    def below_free(self) -> float:
        """What a delivery that bears a charge lacks of the value from which it is free."""
        is_charged = self.supplier.free_from and self.charges and len(self.deliveries) == 1
        return in_cents(self._free_from - self.value) if is_charged else 0.0

    @property
    def below_least(self) -> float:
        """What the goods lack of the supplier's least value. A delivery that is joined has been ordered as it is."""
        return 0.0 if self.joins else max(in_cents(self.supplier.least_value - self.value), 0.0)

    @property
    def has_tax(self) -> bool:
        return any(row.rules.paying.tax_rate for row in self.ordered)

    def _dues_of(self, rows: list[Row]) -> list[Due]:
        return dues_of([row.rules.purchase(row.quantity) for row in rows], self.charge, self._free_from)

    @property
    def dues(self) -> list[Due]:
        return self._dues_of(self.ordered)

    @property
    def debts(self) -> list[Debt]:
        return [
            Debt(day, due.day, due.amount)
            for day in self.deliveries
            for due in self._dues_of([row for row in self.ordered if row.rules.delivery == day])
        ]

    @property
    def state(self) -> list[object]:
        """All that the buyer has looked at, and that another tab or a new morning could change."""
        ordered = sorted((row.name, row.quantity, row.rules.delivery) for row in self.ordered)
        return [self.was_sent, self.joins and self.joins.state, *ordered]


def days_to_come(account: OrderAccount, today: int) -> dict[int, Coming]:
    """Return the days of an order's deliveries that are not overdue, each with one of its lines."""
    return {each.due_on: each for each in account.coming if each.due_on >= today}


class Drafts:
    """Makes the drafts of a visit."""

    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._stored = found(visit.morning)
        self._morning = self._stored.content
        self._changed = entries.drafts(visit.db, visit.today)
        self._sent_on = last_orders(visit.books)
        self._own: dict[str, list[Row]] = collections.defaultdict(list)
        for key, item in self._morning.items.items():
            if item.facts:
                self._own[item.supplier].append(Row(key, item, item.facts, item.quantity))
        for title, supplier in self._morning.suppliers.items():
            self._own[title] += [self._by_hand(title, key, rules) for key, rules in supplier.by_hand.items()]

    def _by_hand(self, title: str, key: str, rules: Buying, is_foreign: bool = False) -> Row:
        item = self._morning.items[key]
        if item.facts:
            rules = replace(item.facts, **{name: getattr(rules, name) for name in Buying.__struct_fields__})
        return Row(key if item.supplier == title else offer_key(key, title), item, rules, 0.0, is_foreign=is_foreign)

    def _foreign(self, supplier: SupplierToday, only_changed: bool) -> Iterator[Row]:
        """Yield the store's other items: in their usual packs and at their usual cost, on this supplier's terms."""
        own = self._own[supplier.title]
        if not own:
            return
        keys = {row.item.key for row in own}
        like = min((row.rules for row in own), key=lambda rules: rules.delivery)
        changed = [item_of(name) for name in self._changed if name == offer_key(item_of(name), supplier.title)]
        for key in changed if only_changed else self._morning.items:
            item = self._morning.items.get(key)
            if item is None or key in keys:
                continue
            usual_supplier = self._morning.suppliers[item.supplier]
            usual = item.facts or usual_supplier.by_hand.get(key)
            if usual and name_and_location(key)[1] == (supplier.location or ""):
                is_same_money = len({usual_supplier.currency, supplier.currency} - {None}) < 2
                bands = usual.bands[:1] if is_same_money else _UNKNOWN_COST
                paying = replace(like.paying, tax_rate=usual.paying.tax_rate)
                rules = replace(usual, delivery=like.delivery, paying=paying, credit_from=0.0, bands=bands)
                rules = replace(rules, least=usual.pack, most=None, supplier_item=None, free=None)
                yield self._by_hand(supplier.title, key, rules, is_foreign=True)

    @functools.cached_property
    def _open_orders(self) -> dict[str, list[OrderAccount]]:
        books = self._visit.books
        by_title = collections.defaultdict(list)
        for account in books.open_orders:
            if not account.order.is_from_file and days_to_come(account, books.today):
                by_title[books.title_of(account.order)].append(account)
        return by_title

    def _to_join(self, title: str, rows: list[Row], wish: str) -> OrderAccount | None:
        """Return the order that is named, if any. Without a wish it is today's, or one for this one's days."""
        accounts = self._open_orders[title] if rows else []
        if wish:
            return next((account for account in accounts if str(account.number) == wish), None)
        today = self._visit.today
        days = {row.rules.delivery for row in rows if row.proposal} or {
            min((row.rules.delivery for row in rows), default=0)
        }
        fitting = (
            each for each in accounts[::-1] if each.order.day == today or days <= days_to_come(each, today).keys()
        )
        return next(fitting, None)

    def of(self, title: str, join: str = "", with_all_items: bool = False) -> Draft:
        visit, stamp = self._visit, self._stored.stamp
        supplier = found(self._morning.suppliers.get(title))
        rows = self._own[title] + list(self._foreign(supplier, only_changed=not with_all_items))
        was_sent = self._sent_on.get(title) == visit.today
        is_open = stamp.day == visit.today and (not was_sent or visit.is_current(stamp))
        draft = Draft(supplier, rows, self._open_orders[title], self._to_join(title, rows, join), was_sent, is_open)
        draft.rows = [
            draft.on_its_day(row._replace(quantity=self._changed.get(row.name, draft.unchanged(row)))) for row in rows
        ]
        return draft

    def all(self) -> list[Draft]:
        return [self.of(title) for title in self._morning.suppliers]
