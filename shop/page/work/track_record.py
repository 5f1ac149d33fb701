"""Has it paid? What the books say in money, beside what the shop's own rule would have done on the same days."""

import collections
import statistics
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....arrays import Array
from ....data.calendar import date_of
from ....data.columns import CURRENT_RULE
from ....data.purchasing.invoice import charge_on, in_cents
from ....data.purchasing.offer import order_value
from ....data.text.messages import count, first_few
from ....files.reports.views import Field, View, view, words
from ....runners.stochastic.baselines import with_current_terms
from ....runners.stochastic.kernel import LEDGER
from ...backtest.accounts import Account
from ...backtest.rivals import has_current_practice, replay_current_practice
from ...books.books import Books
from ...books.earnings import (
    Billed,
    ItemDays,
    best_discount,
    billed,
    days_on_record,
    first_counts,
    item_days,
    opening_stock,
)
from ...forecasting.outlook import outlook_of
from ...labels import long_date
from ...money import in_currency, with_currency
from ...ordering.article import Article
from ...ordering.order import open_shop
from ...reading import Job
from .outcomes import Made, Report
from .reports import BY_ITEM, OLD_RULE, label_with_code, shown
from .task import Task

_AS_ORDERED = "As you ordered"
_FEW_DAYS = 28
_MOST_SPREADS = 5.0
_CENTS = "{:z,.2f}".format
_FIELDS = [
    Field("earned", "Margin earned", _CENTS),
    Field("thrown", "− Thrown away", _CENTS),
    Field("charges", "− Delivery charges", _CENTS),
    Field("taken", "+ Discounts taken", _CENTS),
    Field("result", "= Result", _CENTS),
    Field("lost", "Margin lost", _CENTS),
    Field("missed", "Discounts missed", _CENTS),
    Field("stock", "Average stock", _CENTS),
]


class Money(NamedTuple):
    """Margin `earned` and `lost`; what was `thrown` away and the mean `stock`, at cost; and what was `Billed`."""

    earned: float
    lost: float
    thrown: float
    stock: float
    charges: float
    taken: float
    missed: float

    @classmethod
    def of(cls, own: ItemDays, lost: Array, bills: Billed) -> "Money":
        amounts = (own.sold @ own.margins, lost @ own.margins.clip(0), own.thrown @ own.costs)
        return cls(*(in_cents(each) for each in (*amounts, np.mean(own.stock * own.costs), *bills)))

    @classmethod
    def total(cls, amounts: Iterable["Money"]) -> "Money":
        return cls(*np.sum(list(amounts), axis=0).tolist())

    @property
    def result(self) -> float:
        return in_cents(self.earned - self.thrown - self.charges + self.taken)

    def row(self, **names: str) -> dict[str, object]:
        return {**names, **self._asdict(), "result": self.result}


class _Pair(NamedTuple):
    """One item on the same days, as it was `ordered` and under the `old` rule."""

    ordered: Money
    old: Money


def unmet_demand(sold: float, mean: float, sd: float) -> float:
    """Return the demand to expect beyond what was sold, on a day that sold out: E[D − s | D ≥ s] for a normal D.

    >>> [round(unmet_demand(sold, 20.0, 5.0), 1) for sold in (0, 10, 20, 40)]
    [20.0, 10.2, 3.7, 0.7]
    """
    if sold <= 0 or sd <= 0:
        return max(mean - sold, 0.0)
    half = min(0.5, sd / 2)  # since units are whole
    z = min((sold - half - mean) / sd, _MOST_SPREADS)
    normal = statistics.NormalDist()
    return max(sd * (normal.pdf(z) / normal.cdf(-z) - z) - half, 0.0)


class _Record:
    """All items on some `days`."""

    def __init__(self, task: Task, books: Books, job: Job, days: range) -> None:
        self.books = books
        self.days = days
        self._task = task
        self._job = job
        items = job.items
        self._keys = [books.items.key_of(name, items.location_of(row)) or "" for row, name in enumerate(items.names)]
        self.counted_on = {key: day for key, day in first_counts(books).items() if day < days.stop}
        self.own = {key: item_days(books, key, days, self.counted_on.get(key)) for key in books.items.keys}
        self._lost = self._lost_sales()

    def _lost_sales(self) -> dict[str, Array]:
        """Estimate the units that were asked for in vain, from each morning's own forecast."""
        items = self._job.items
        rows = {self._keys[row]: row for row in items.valid.tolist()[::-1] if self._keys[row] in self.own}
        lost = {key: np.zeros(len(self.days)) for key in self.own}
        for place, day in enumerate(self.days):
            self._task.progress("Looking at each day", place, len(self.days))
            for key, row in rows.items():
                if self.own[key].is_sold_out[place]:
                    outlook = outlook_of(items, row, day)
                    mean = outlook.total(day, day + 1)
                    if mean > 0:
                        lost[key][place] = unmet_demand(self.own[key].sold[place], mean, outlook.spread(day, day + 1))
        return lost

    def as_ordered(self) -> dict[str, Money]:
        bills = billed(self.books, dict.fromkeys(self.own, self.days.start), self.days.stop)
        return {key: Money.of(own, self._lost[key], bills.get(key, Billed())) for key, own in self.own.items()}

    def articles_with_a_rule(self) -> dict[str, Article]:
        job, task = self._job, self._task
        tells_rule = job.items.any_given(CURRENT_RULE)
        if not tells_rule.any():
            return {}
        articles = (
            open_shop(job.items, job.settings, job.limits, task.running, task.today).assortment(task.today).articles
        )
        return {self._keys[each.row]: each for each in articles if has_current_practice(each, tells_rule)}

    def pairs(self, articles: dict[str, Article]) -> dict[str, _Pair]:
        """Run the old rule for those of some items whose stock is known, from the first day on which it is."""
        starts = {key: max(self.counted_on[key], self.days.start) for key in articles if key in self.counted_on}
        bills = billed(self.books, starts, self.days.stop)
        ordered, runs = {}, {}
        for key, start in starts.items():
            own, lost = self.own[key].since(start), self._lost[key][start - self.days.start :]
            if len(articles[key].item.loss_at) and own.missing.sum() > 0:  # decay shows only at a count
                own = own._replace(thrown=own.thrown + own.missing)
            ordered[key] = Money.of(own, lost, bills.get(key, Billed()))
            runs[key] = _run_old_rule(articles[key], own, lost, opening_stock(self.books, key, start))
        charges = _shared_charges(articles, runs)
        return {
            key: _Pair(ordered[key], run.money._replace(charges=charges.get(key, 0.0))) for key, run in runs.items()
        }


class _OldRun(NamedTuple):
    """An item under the old rule, without charges; and the `value` of what came, also by the days of its `arrivals`."""

    money: Money
    value: float
    arrivals: dict[int, float]


def _run_old_rule(article: Article, own: ItemDays, lost: Array, opening: float) -> _OldRun:
    item = article.item
    account = Account(item, own.sold.clip(0) + lost, opening)
    replayed = replay_current_practice(account, article, own.days.start)
    ledger = dict(zip(LEDGER, replayed.ledger.T, strict=True))
    lots = [units for units in ledger["ordered"][: max(len(own.days) - item.lead, 0)].tolist() if units]
    value = sum(order_value(item.offer.prices, units) for units in lots)
    discount = with_current_terms(item).offer.terms.ways[0].discount
    off_the_price = max(item.offer.unit_cost * sum(lots) - value, 0)
    bills = Billed(0.0, discount * value + off_the_price, (best_discount(item.offer.terms) - discount) * value)
    refunds = own.sold.clip(max=0)
    old = own._replace(sold=ledger["sold"] + refunds, thrown=ledger["spoiled"], stock=ledger["stock"])
    days = sorted({own.days[place] for place in replayed.arrivals})
    arrivals = dict.fromkeys(days, 0.0) | dict(zip(days, map(item.offer.invoiced_for, lots), strict=False))
    return _OldRun(Money.of(old, ledger["lost"], bills), value, arrivals)


def _shared_charges(articles: dict[str, Article], runs: dict[str, _OldRun]) -> dict[str, float]:
    """Share the charges of each supplier's deliveries among its items, by their values."""
    together = collections.defaultdict(list)
    for key in runs:
        if supplier := articles[key].supplier:
            together[tuple(supplier.rows), supplier.charge, supplier.free_from].append(key)
    charges = {}
    for (_, charge, free_from), keys in together.items():
        days = {day for key in keys for day in runs[key].arrivals}
        left = sum(charge_on(sum(runs[key].arrivals.get(day, 0.0) for key in keys), charge, free_from) for day in days)
        for place, key in enumerate(keys):
            charges[key] = in_cents(left * runs[key].value / (sum(runs[each].value for each in keys[place:]) or 1))
            left -= charges[key]
    return charges


def make_record(task: Task) -> Made:
    snapshot = task.snapshot()
    books = snapshot.books
    days = days_on_record(books)
    job = task.read(snapshot)
    if job.items.mixed_currencies():
        report = Report(["Your items are in several currencies, so their amounts cannot be added up."], {})
    else:
        report = _report(_Record(task, books, job, days)) if days else Report([], {})
    return Made("record", report, task.today, books.step)


def _report(record: _Record) -> Report:
    books, days = record.books, record.days
    by_item = record.as_ordered()
    articles = record.articles_with_a_rule()
    pairs = record.pairs(articles)
    total = Money.total(by_item.values())

    def money(amount: float) -> str:
        return with_currency(_CENTS(amount), books.currency)

    period = f"From {long_date(date_of(days[0]))} to {long_date(date_of(days[-1]))}"
    sentences = [f"{period}, your items earned {money(total.result)}, after waste and delivery charges."]
    tables = {}
    if len(pairs) < len(by_item) or any(pair.ordered != by_item[key] for key, pair in pairs.items()):
        tables[f"All of your {count(len(by_item), 'item')}"] = _view([total.row()])
    if pairs:
        ordered, old = (Money.total(side) for side in zip(*pairs.values(), strict=True))
        gain = in_cents(ordered.result - old.result)
        by = f"{money(abs(gain))} {'more' if gain > 0 else 'less'} than" if gain else "as much as"
        sentences.append(f"On {count(len(pairs), 'item')} and the same days, you earned {by} your own rule would have.")
        rows = [ordered.row(rule=_AS_ORDERED), old.row(rule=OLD_RULE), {"rule": "Difference", "result": gain}]
        tables[f"Beside your own rule, on {count(len(pairs), 'item')}"] = _view(rows)
    tables = {in_currency(heading, books.currency): table for heading, table in tables.items()}
    tables[BY_ITEM] = _view(_item_rows(books, by_item, pairs))
    return Report(sentences, shown(tables), list(_remarks(record, articles, pairs)))


def _view(rows: Iterable[dict[str, object]]) -> View:
    return view(pd.DataFrame(list(rows)), [words("item", "Item"), words("rule", "Rule"), *_FIELDS], most=None)


def _item_rows(books: Books, by_item: dict[str, Money], pairs: dict[str, _Pair]) -> Iterator[dict[str, object]]:
    for key, own in by_item.items():
        label = label_with_code(books.items, key)
        if key in pairs:
            yield pairs[key].ordered.row(item=label, rule=_AS_ORDERED)
            yield pairs[key].old.row(item=label, rule=OLD_RULE)
        else:
            yield own.row(item=label, rule=_AS_ORDERED if pairs else "")


def _remarks(record: _Record, articles: dict[str, Article], pairs: dict[str, _Pair]) -> Iterator[str]:
    """Say what the figures rest on, and which items they tell less of."""
    books = record.books

    def about(keys: Iterable[str], text: str) -> list[str]:
        labels = [books.items.label(key) for key in keys]
        return [f"{text}: {first_few(labels)}."] if labels else []

    yield "Margin lost is an estimate for the days that sold out. A discount that can still be taken counts as taken."
    if pairs:
        yield (
            "Your own rule starts from the same stock, and meets the same customers. It orders for every day on which "
            "the supplier can deliver, and pays on the last day of the terms, unless the item's page gives another."
        )
    elif not articles:
        yield "To compare, enter on an item's page how you used to order it: a par level, or a usual order."
    if pairs and len(record.days) < _FEW_DAYS:
        yield f"This is only {count(len(record.days), 'day')}, so much of the difference is chance."
    yield from about(
        (key for key in pairs if not books.items.rows[key].keys() & set(CURRENT_RULE)),
        "These share their deliveries with an item that has a rule, and are taken to be topped up well each time",
    )
    yield from about(
        (key for key in pairs if record.counted_on[key] > record.days.start), "Compared only from their first count on"
    )
    yield from about(
        (key for key in record.own if key not in record.counted_on),
        "Never counted, so their waste is uncertain, and neither lost sales nor your own rule can be worked out",
    )
    yield from about(
        (key for key, own in record.own.items() if own.sold.any() and "price" not in books.items.rows[key]),
        "Without a selling price, so with no margin",
    )
    if missing := books.sales.missing_days(record.days.start):
        yield f"The sales of {count(len(missing), 'day')} are missing, and count as none."
