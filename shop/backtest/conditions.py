"""What a replay's accounts of single items leave out: free deliveries, credit limits and other suppliers' lines."""

import collections
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Catalogue
from ...data.purchasing.credit_limit import Debt, paid_within
from ...data.purchasing.invoice import Purchase, after_discount
from ...data.purchasing.terms import ON_DELIVERY
from ...data.suppliers import Supplier
from ...runners.stochastic.kernel import LEDGER
from ..ordering.article import Article
from ..ordering.credit_limit import Bought, CreditAccount, credit_accounts, debts_of
from ..ordering.decision import Morning
from .accounts import Replayed

_PLAN = "plan"


class _Entry(NamedTuple):
    """A `quantity` of an `article`, which counts in the account of the `row`. For a rival's offer that is another."""

    row: int
    article: Article
    quantity: float
    bought: Bought

    @property
    def is_rivals(self) -> bool:
        return self.row != self.article.row


_Cost = tuple[str, float, Sequence[_Entry]]
"""The name of a cost, its amount, and the entries among which it is shared by their value."""


class Conditions:
    """Follows a replay's orders from its `start`. `accounts` have what is unpaid on the next morning."""

    def __init__(self, items: Catalogue, start: int, end: int) -> None:
        self.accounts = credit_accounts(items)
        self._start = start
        self._end = end
        self._entries: list[_Entry] = []
        self._limited = {row for account in self.accounts for row in account.rows}

    def record(self, morning: Morning, today: int) -> None:
        entries = []
        for row, line in morning.lines.items():
            if line.quantity:
                own_row = row if line.stands_in_for is None else line.stands_in_for
                entries.append(
                    _Entry(own_row, line.article, line.quantity, Bought(line.purchase, line.article.supplier))
                )
        self._entries += entries
        self.accounts = [_after(account, entries, today) for account in self.accounts]

    def yearly_costs(
        self, articles: Mapping[int, Article], results: Mapping[int, Mapping[str, Replayed]]
    ) -> dict[tuple[int, str], dict[str, float]]:
        """Return what is to be added to the costs, by row and rule."""
        by_rule = collections.defaultdict(list, {_PLAN: self._entries})
        for row, own in results.items():
            supplier = articles[row].supplier
            if row in self._limited or (supplier and np.isfinite(supplier.free_from)):
                for rule in own.keys() - {_PLAN}:
                    by_rule[rule] += self._entries_in(own[rule], articles[row])

        costs: dict[tuple[int, str], dict[str, float]] = collections.defaultdict(lambda: collections.defaultdict(float))
        yearly = DAYS_A_YEAR / (self._end - self._start)
        for rule, all_entries in by_rule.items():
            entries = [each for each in all_entries if each.bought.purchase.delivered < self._end]
            for name, cost, sharing in (*_charges(entries), *_of_rivals(entries, articles), *self._interest(entries)):
                values = np.array([each.bought.purchase.value for each in sharing]) + 1e-12
                for each, share in zip(sharing, values / values.sum(), strict=True):
                    costs[each.row, rule][name] += float(yearly * cost * share)
        return costs

    def _entries_in(self, replayed: Replayed, article: Article) -> Iterator[_Entry]:
        """Read another rule's orders from its ledger."""
        ordered = replayed.ledger[:, LEDGER.index("ordered")]
        for day in np.flatnonzero(ordered).tolist():
            today = self._start + day
            offer = article.offer_on(today)
            way = article.decision.way_in(offer.terms) if ordered[day] >= offer.credit_from else ON_DELIVERY
            purchase = Purchase(
                offer.invoiced_for(ordered[day]), offer.terms, way, today, today + offer.lead, offer.tax_rate
            )
            yield _Entry(article.row, article, ordered[day], Bought(purchase, article.supplier))

    def _interest(self, entries: list[_Entry]) -> Iterator[_Cost]:
        for account in self.accounts:
            own = _within(account, entries)
            debts = [debt for _, _, debt in debts_of(each.bought for each in own)]
            days_lost = sum(
                part.amount * (debts[part.place].due - part.day) for part in paid_within(account.limit, debts)
            )
            if days_lost:
                yield "cost_interest_charged", own[0].article.item.cells.interest_charged * days_lost / DAYS_A_YEAR, own


def with_costs(figures: dict[str, Any], costs: Mapping[str, float]) -> dict[str, Any]:
    """Return a row's figures with some more yearly costs, by their names."""
    more = {**costs, "annual_cost": sum(costs.values()), "annual_profit": -sum(costs.values())} if costs else {}
    return figures | {name: round(figures[name] + amount, 9) + 0.0 for name, amount in more.items()}


def _within(account: CreditAccount, entries: list[_Entry]) -> list[_Entry]:
    rows = set(account.rows)
    return [each for each in entries if each.article.row in rows]


def _after(account: CreditAccount, entries: list[_Entry], today: int) -> CreditAccount:
    """Return an account as it stands on the next morning."""
    debts = [*account.unpaid, *(debt for _, _, debt in debts_of(each.bought for each in _within(account, entries)))]
    parts = [part for part in paid_within(account.limit, debts) if part.day > today + 1]
    return replace(account, unpaid=tuple(Debt(debts[part.place].since, part.day, part.amount) for part in parts))


def _charges(entries: list[_Entry]) -> Iterator[_Cost]:
    """Take off the charges that are waived, and add those of the deliveries that only a rival's lines bring about."""
    deliveries: dict[tuple[Supplier, int], list[_Entry]] = collections.defaultdict(list)
    for each in entries:
        if each.bought.supplier:
            deliveries[each.bought.supplier, each.bought.purchase.delivered].append(each)
    for (supplier, _), own in deliveries.items():
        usual = [each for each in own if not each.is_rivals]
        cost = supplier.handling + supplier.charge_on(sum(each.bought.purchase.value for each in own))
        if more := cost - supplier.fixed_cost * bool(usual):
            yield "cost_delivery", more, usual or own


def _of_rivals(entries: list[_Entry], articles: Mapping[int, Article]) -> Iterator[_Cost]:
    """Price a rival's lines, which the account has taken as free of order costs, and at its own first price."""
    for each in entries:
        if each.is_rivals:
            own = articles[each.row]
            purchase = each.bought.purchase
            usual_discount = own.decision.way_in(own.item.offer.terms).discount
            counted = after_discount(each.quantity * own.item.offer.unit_cost, usual_discount)
            paid = after_discount(each.article.item.offer.value_of(each.quantity), purchase.way.discount)
            yield "cost_discount", paid - counted, [each]
            yield "cost_ordering", each.article.item.cells.order_cost, [each]
