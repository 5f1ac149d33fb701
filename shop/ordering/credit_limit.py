"""An order within its supplier's credit limit: part is paid earlier or ordered later, whichever costs less."""

import collections
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...data.calendar import DAYS_A_YEAR, day_words
from ...data.catalogue import Catalogue
from ...data.payments import Payment
from ...data.purchasing.credit_limit import Debt, paid_within
from ...data.purchasing.invoice import Due, Purchase, dues_of, in_cents
from ...data.suppliers import Supplier
from ...data.text.cells import folded
from ...data.text.figures import money
from ...data.text.messages import first_few
from .line import Line
from .worth import Cover

_MOST_DAYS_TRIED = 8


@dataclass(frozen=True)
class CreditAccount:
    """What may be owed at once for some `rows`, and the earlier invoices that are `unpaid` on the morning."""

    name: str
    rows: tuple[int, ...]
    limit: float
    unpaid: tuple[Debt, ...] = ()


class Bought(NamedTuple):
    """A purchase from a `supplier`, if that shares deliveries. Those of one `store` and day are one invoice."""

    purchase: Purchase
    supplier: Supplier | None
    store: str | None = None


class Dated(NamedTuple):
    """An order's `own` payments, what is paid sooner of `earlier` invoices, and the `words` for why."""

    own: list[Due]
    earlier: list[Due]
    words: str


def credit_accounts(items: Catalogue, payments: Sequence[Payment] = (), today: int = 0) -> list[CreditAccount]:
    """Return an account for each supplier with a limit, which all stores share. Its unpaid invoices are `payments`."""
    limits = items.number("supplier_credit_limit")
    rows_by_name = collections.defaultdict(list)
    for row in items.by_name(np.flatnonzero(limits > 0).tolist()):
        rows_by_name[folded(items.cell("supplier", row)) or row].append(row)
    unpaid = collections.defaultdict(list)
    for payment in payments if rows_by_name else ():
        if payment.supplier and not payment.every and payment.day > today:
            unpaid[folded(payment.supplier)].append(Debt(today, payment.day, payment.amount))
    _warn_of_unknown_suppliers(items, payments if rows_by_name else ())

    names = items.names
    accounts = []
    for key, rows in rows_by_name.items():
        name = items.cell("supplier", rows[0]) or f"supplier of {names[rows[0]]}"
        accounts.append(CreditAccount(name, tuple(rows), float(limits[rows].min()), tuple(sorted(unpaid[str(key)]))))
    return accounts


def _warn_of_unknown_suppliers(items: Catalogue, payments: Iterable[Payment]) -> None:
    known = set(map(folded, items.values.get("supplier", ())))
    unknown = [each.supplier for each in payments if each.supplier and not each.every]
    if unknown := [name for name in dict.fromkeys(unknown) if folded(name) not in known]:
        items.warn_once(f"payments to {first_few(unknown)} count in no credit limit, since no item has that supplier")


def bought_in(lines: Iterable[Line], store: str | None = None) -> list[Bought]:
    return [Bought(line.purchase, line.article.supplier, store) for line in lines if line.quantity]


def _by_delivery(bought: Iterable[Bought]) -> Iterable[list[Bought]]:
    deliveries = collections.defaultdict(list)
    for each in bought:
        deliveries[each.store, each.supplier and each.supplier.name, each.purchase.delivered].append(each)
    return deliveries.values()


def debts_of(bought: Iterable[Bought]) -> list[tuple[str | None, Due, Debt]]:
    """Write the invoice of each delivery. Return each payment with its store, and as a debt."""
    debts = []
    for own in _by_delivery(bought):
        supplier = own[0].supplier
        charge, free_from = (supplier.charge, supplier.free_from) if supplier else (0.0, math.inf)
        dues = dues_of([each.purchase for each in own], charge, free_from)
        debts += [(own[0].store, due, Debt(own[0].purchase.delivered, due.day, due.amount)) for due in dues]
    return debts


def _summed(dues: Iterable[Due]) -> list[Due]:
    totals: dict[tuple[int, float], float] = collections.defaultdict(float)
    for due in dues:
        totals[due.day, due.discount] += due.amount
    return [Due(day, in_cents(total), discount) for (day, discount), total in sorted(totals.items())]


def dated_within(account: CreditAccount, bought: Sequence[Bought]) -> dict[str | None, Dated]:
    """Date the payments of some purchases, by store; none if they all keep their days.

    The earlier invoices that have to make room for them stand with the first store.
    """
    invoices = debts_of(bought)
    debts = [*(debt for _, _, debt in invoices), *account.unpaid]
    parts = paid_within(account.limit, debts)
    early = [part for part in parts if part.day < debts[part.place].due]
    if not early:
        return {}
    own: dict[str | None, list[Due]] = {store: [] for store, _, _ in invoices} or {None: []}
    for place, day, amount in parts:
        if place < len(invoices):
            store, due, _ = invoices[place]
            own[store].append(Due(day, amount, due.discount))
    earlier = _summed(Due(day, amount, 0.0) for place, day, amount in early if place >= len(invoices))
    sooner = money(sum(part.amount for part in early))
    words = f"{sooner} is paid earlier, to keep within the credit limit of {money(account.limit)}"
    return {
        store: Dated(_summed(dues), [] if place else earlier, words) for place, (store, dues) in enumerate(own.items())
    }


def dated_by_row(items: Catalogue, accounts: Iterable[CreditAccount], lines: Mapping[int, Line]) -> dict[int, Dated]:
    """Return for each row the payments of its supplier's order to its store, where a credit limit changes them."""
    by_row: dict[int, Dated] = {}
    for account in accounts:
        stores = {row: items.location_of(row) for row in account.rows}
        bought = [each for row, store in stores.items() if row in lines for each in bought_in([lines[row]], store)]
        dated = dated_within(account, bought)
        if dated and not bought:
            dated = {stores[account.rows[0]]: dated[None]}
        by_row |= {row: dated[store] for row, store in stores.items() if store in dated}
    return by_row


def order_less_where_cheaper(account: CreditAccount, lines: Mapping[int, Line]) -> None:
    """Leave part of an order that passes the limit for a later delivery, if that costs less than paying earlier."""
    ordered = [lines[row] for row in account.rows if row in lines and lines[row].quantity]
    if not ordered or not dated_within(account, bought_in(ordered)):
        return
    splits = [_Split(ordered, day) for day in _later_days(ordered)]
    splits = [split for split in splits if split.is_allowed]
    costs = [split.cost(account) for split in splits]
    paying_earlier = _Split(ordered, None).cost(account)
    if splits and min(costs) < paying_earlier:
        saved = money(paying_earlier - min(costs))
        splits[costs.index(min(costs))].apply(f"for the credit limit, which saves about {saved} over paying earlier")


def _lasts_until(line: Line) -> int:
    """Return the day on which the order after a line's is expected to come."""
    if line.article.ordering.rhythm:
        return line.cover.until
    return line.delivery + math.floor(line.quantity / line.article.outlook.usual.mean)


def _later_days(lines: list[Line]) -> Iterator[int]:
    """Yield some days of delivery, spread over the time that an order would last."""
    largest = max(lines, key=lambda line: line.value)
    calendar = largest.article.calendar
    first = max(calendar.arrival(largest.article.today + 1), *(line.delivery + 1 for line in lines))
    end = _lasts_until(largest)
    spread = np.linspace(first, end, _MOST_DAYS_TRIED, endpoint=False).astype(int).tolist() if first < end else []
    yield from sorted(day for day in set(map(calendar.next_delivery_day, spread)) if day < end)


class _Split:
    """Some lines, of which what is not needed before a `day` comes only then. Without a day, all comes at once."""

    def __init__(self, lines: list[Line], day: int | None) -> None:
        self.lines = lines
        self.day = day or 0
        self.rests = [self._rest(line) if day else 0.0 for line in lines]

    def _rest(self, line: Line) -> float:
        article = line.article
        rules = article.item.rules
        if line.stands_in_for is not None or article.calendar.next_delivery_day(self.day) != self.day:
            return 0.0
        sold_later = article.outlook.total(self.day, max(_lasts_until(line), self.day))
        rest = math.floor(min(sold_later, line.quantity - rules.least) / rules.pack + 1e-9) * rules.pack
        return rest if rest >= rules.least else 0.0

    def _purchases(self) -> list[Bought]:
        purchases = []
        for line, rest in zip(self.lines, self.rests, strict=True):
            purchases += bought_in([replace(line, quantity=line.quantity - rest)])
            if rest:
                purchases.append(_again(line, rest, self.day))
        return purchases

    @property
    def is_allowed(self) -> bool:
        values: dict[tuple[Supplier | None, int], float] = collections.defaultdict(float)
        for each in self._purchases():
            values[each.supplier, each.purchase.delivered] += each.purchase.value
        return any(self.rests) and all(
            not supplier or value >= supplier.least_value for (supplier, _), value in values.items()
        )

    def cost(self, account: CreditAccount) -> float:
        """Return today's worth of all payments, and the costs that are no cash. The next usual order needs room too."""
        purchases = self._purchases()
        following = [_again(line, line.quantity, max(_lasts_until(line), line.delivery + 1)) for line in self.lines]
        debts = [*account.unpaid, *(debt for _, _, debt in debts_of(purchases + following))]
        article = self.lines[0].article
        daily_rate = article.item.cells.interest_charged / DAYS_A_YEAR
        cost = sum(
            part.amount * (1 + daily_rate) ** (article.today - part.day) for part in paid_within(account.limit, debts)
        )
        deliveries = {(each.supplier, each.purchase.delivered) for each in purchases}
        cost += sum(supplier.handling for supplier, _ in deliveries if supplier)
        for line, rest in zip(self.lines, self.rests, strict=True):
            item = line.article.item
            holding = item.cells.holding_cost + item.cells.holding_rate * item.offer.unit_cost
            cost += item.cells.order_cost * bool(rest) - rest * holding * (self.day - line.delivery) / DAYS_A_YEAR
        return float(cost)

    def apply(self, why: str) -> None:
        for line, rest in zip(self.lines, self.rests, strict=True):
            if rest:
                line.change_to(line.quantity - rest, f"until {day_words(self.day)} {why}")
                line.cover = Cover(line.shelf, line.delivery, min(line.cover.next_arrival, self.day))
                line.next_order = line.article.calendar.order_day(self.day)


def _again(line: Line, quantity: float, day: int) -> Bought:
    """Return a later purchase of a line's article, at the prices that then hold."""
    ordered = line.article.calendar.order_day(day)
    value = line.article.offer_on(ordered).invoiced_for(quantity)
    later = replace(line, quantity=quantity).purchase._replace(value=value, ordered=ordered, delivered=day)
    return Bought(later, line.article.supplier)
