"""Today's order: read the stock, decide the morning, and put it into tables."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...data.assortment import articles_of, warn_of_mixed_offers
from ...data.catalogue import Catalogue
from ...data.parsing.dates import read_day
from ...data.parsing.numbers import parse_number
from ...data.stock import Stock
from ...data.suppliers import find_supplier
from ...data.text.cells import Percent
from ...data.text.messages import Notice, first_few, quoted
from ...errors import InputError
from ...files.settings import Settings
from ...files.tables.payments import read_payments
from ...files.tables.stock import read_stock
from ...runners.limits.kinds import Budget, SharedLimit
from ...runners.running import Running
from ..forecasting.sales import warn_of_stale_records
from ..saved_plan.file import load_plan
from ..saved_plan.matching import tell_of_age
from .credit_limit import credit_accounts
from .decision import Morning, decide_morning
from .shop import Assortment, Shop
from .tables import Order, OrderTables


def day_to_order(date: Any) -> int:
    return datetime.date.today().toordinal() if date is None else read_day(date, "--date")


def read_spend(given: float | str | None) -> float | None:
    """Return the money that may be spent on one morning, or None if there is no cap."""
    if given is None:
        return None
    try:
        amount = parse_number(str(given))
    except InputError as fault:
        raise InputError(f"--spend: {quoted(given)} {fault}") from None
    if isinstance(amount, Percent) or not 0 <= amount < np.inf:
        raise InputError(f"--spend: {quoted(given)} must be an amount of money, and at least 0")
    return float(amount)


def open_shop(
    items: Catalogue,
    settings: Settings,
    limits: Sequence[SharedLimit],
    running: Running,
    day: int,
    only: Collection[int] | None = None,
) -> Shop:
    """Return the shop, with its kept plan if it has one, and tell what its mornings should know."""
    kept = None if settings.routine.plan is None else load_plan(settings.routine.plan)
    if kept:
        tell_of_age(items, kept, day)
    if any(isinstance(limit, Budget) for limit in limits):
        meaning = "--budget limits the plan's lots, as if all were ordered at once"
        items.notices.append(Notice(f"{meaning}. To cap what is ordered on one day, use --spend", warning=False))
    warn_of_mixed_offers(items)
    return Shop(items, kept, limits, running, only)


@dataclass(frozen=True)
class Today:
    """A decided `morning`, of which some `rows` were asked for."""

    items: Catalogue
    day: int
    stocks: list[Stock]
    morning: Morning
    rows: list[int]
    spend: float | None
    shop: Shop

    def order(self) -> Order:
        return OrderTables(self.items, self.day, self.stocks, self.morning).order(self.rows)


def decide_today(
    items: Catalogue,
    today: int,
    settings: Settings,
    limits: Sequence[SharedLimit],
    running: Running,
    needs_all: bool,
    joining: Collection[int] = (),
) -> Today:
    """Decide a morning for items that have been read. If it `needs_all`, even for one supplier all are decided.

    The `joining` rows would be added to an order that has been sent, so they have no least value to reach.
    """
    routine = settings.routine
    spend = read_spend(routine.spend)
    stocks = read_stock(items, settings)
    warn_of_stale_records(items, today)
    rows = list(range(len(items)))
    only = None
    if routine.supplier is not None:
        rows = find_supplier(items, routine.supplier)[1].tolist()
        if not (needs_all or limits or spend is not None or _has_rivals(items, rows)):
            only = rows  # nothing ties them to the others

    shop = open_shop(items, settings, limits, running, today, only)
    has_limits = items.given("supplier_credit_limit").any()
    payments = read_payments(routine.payments, settings, today, notices=[]) if has_limits else []  # told with the cash
    assortment = _without_least_values(shop.assortment(today), joining)
    morning = decide_morning(assortment, stocks, spend, credit_accounts(items, payments, today))
    _warn_of_short_forecasts(items, morning)
    return Today(items, today, stocks, morning, rows, spend, shop)


def _without_least_values(assortment: Assortment, rows: Collection[int]) -> Assortment:
    articles = [
        replace(each, supplier=replace(each.supplier, least_value=0.0)) if each.supplier and each.row in rows else each
        for each in assortment.articles
    ]
    return assortment._replace(articles=articles)


def _has_rivals(items: Catalogue, rows: list[int]) -> bool:
    """Say whether another supplier offers any of these rows' articles."""
    wanted = set(rows)
    return any(len(offers) > 1 and wanted.intersection(offers) for offers in articles_of(items))


def _warn_of_short_forecasts(items: Catalogue, morning: Morning) -> None:
    """Warn where an order needs days that the user's own forecast does not have."""
    short = []
    for row, line in morning.lines.items():
        own = line.article.outlook.own
        if own and (own.first > line.article.today or own.end < line.cover.until):
            short.append(row)
    if short:
        names = first_few(items.names[short].tolist())
        items.warn_once(
            f"--forecast lacks days that today's order depends on, for {names}; the usual sales count on those"
        )
