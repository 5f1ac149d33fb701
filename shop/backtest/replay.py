"""Follow the mornings on the recorded sales, beside the textbook's rule and the current practice.

No morning knows a later day. Each is told only the total in stock and the total on order, as most shops' are.
"""

import collections
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arrays import objects
from ...data.calendar import DAYS_A_YEAR, date_of
from ...data.catalogue import Catalogue
from ...data.columns import CURRENT_RULE
from ...data.dated_prices import use_prices_of
from ...data.statuses import PLANNED
from ...errors import InputError
from ...files.reports.fields import THROWN
from ...files.settings import Settings
from ...formulations.general.outputs import COSTS
from ...runners.limits.kinds import SharedLimit
from ...runners.running import Running
from ...runners.stochastic.kernel import LEDGER
from ..learning.waste import tell_of_waste, thrown_of
from ..ordering.article import Article
from ..ordering.dated.choosing import credit_differs
from ..ordering.decision import decide_morning
from ..ordering.order import open_shop, read_spend
from ..ordering.shop import Idle, Shop
from .accounts import Account, Replayed
from .by_date import ByDate
from .conditions import Conditions, with_costs
from .rivals import has_current_practice, replay_current_practice, replay_textbook

NOT_ORDERED = "not ordered"
"""The status of a row that is rightly never ordered, such as a discontinued one."""
REPLAY_INHERITS = ("spend",)
"""What a replay takes from a saved routine besides its limits. A kept plan would know later days."""

_FIGURES = ["fill_rate", "spoiled_share", "annual_cost", "annual_profit", *COSTS, "cost_delivery", "orders"]
_OPENING_SPREADS = 2
_DECIDING_SALES = ("price_slope", "price_elasticity", "max_demand", "demand_saturation")


@dataclass(frozen=True, eq=False)
class Replay:
    """What each rule would have done on the records, as `replay` returns it.

    Attributes
    ----------
    items : DataFrame
        For each `item` and `rule`: `fill_rate`, `spoiled_share`, and the costs and `lost_margin` scaled to a year.
        The rules are "plan", the textbook's "safety_stock", and "current" where today's practice is given.
        With `waste`, `recorded_spoiled_share` is what the shop really threw away on those days.
    days : DataFrame
        The ledger in units, by `date`, `item` and `rule`: `ordered`, `received`, `demand`, `sold`, `lost`, `spoiled`,
        `stock` and `backorders`.
    warnings : list of str
        Where the input was used, but perhaps not as it was meant.
    """

    items: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    warnings: list[str]


class _Followed(NamedTuple):
    """By row: the accounts, each article as it was on its first morning, and why the other rows never ordered."""

    accounts: dict[int, Account]
    articles: dict[int, Article]
    idle: dict[int, Idle]
    conditions: Conditions


def replay_catalogue(
    items: Catalogue, start: int, settings: Settings, limits: Sequence[SharedLimit], running: Running
) -> Replay:
    """Replay items that have been read with all their records. The limits hold for each plan that is made."""
    end = items.records_end
    if items.sales is None or end is None:
        raise InputError("a replay needs the records: add --sales FILE")
    if not min(history.first for history in items.sales[items.recorded]) < start < end:
        raise InputError(f"--from {date_of(start)} must lie after the first sale and before the records' end")
    _keep_recorded_prices(items)
    use_prices_of(items, start)
    shop = open_shop(items, settings, limits, running, start)
    followed = _follow(shop, start, end, read_spend(settings.routine.spend), running)
    results = _results(items, followed, start)
    tell_of_waste(items, followed.articles.values())
    warnings = [notice.text for notice in items.notices if notice.warning]
    return Replay(_item_frame(items, followed, results, start, end), _day_frame(items, results, start, end), warnings)


def _keep_recorded_prices(items: Catalogue) -> None:
    """Decide no price and no credit for the items whose records were made at the given ones."""
    is_fixed = items.recorded & items.given("price")
    for name in _DECIDING_SALES:
        if name in items.values:
            items.values[name][is_fixed] = np.nan


def _follow(shop: Shop, start: int, end: int, spend: float | None, running: Running) -> _Followed:
    """Decide each morning in turn, and place its orders."""
    followed = _Followed({}, {}, {}, Conditions(shop.items, start, end))
    for today in range(start, end):
        assortment = shop.assortment(today)
        assortment.articles[:] = [
            article for article in assortment.articles if _has_own_records(shop.items, article.row)
        ]
        for article in assortment.articles:
            if article.row not in followed.accounts:
                followed.accounts[article.row] = _open_account(shop.items, article, start, end)
                followed.articles[article.row] = article
        stocks = {
            article.row: followed.accounts[article.row].stock_on(today - start, start)
            for article in assortment.articles
        }

        morning = decide_morning(assortment, stocks, spend, followed.conditions.accounts)
        followed.conditions.record(morning, today)
        for row, line in morning.lines.items():
            if line.quantity and line.stands_in_for is not None:
                followed.accounts[line.stands_in_for].bridge(today - start, line.quantity, line.delivery - start)
            elif line.quantity:
                followed.accounts[row].order(today - start, line.quantity, line.delivery - start)
        for row, idle in morning.idle.items():
            followed.idle.setdefault(row, idle)
        if running.progress:
            running.progress("Replaying", today + 1 - start, end - start)
    return followed


def _has_own_records(items: Catalogue, row: int) -> bool:
    return items.history_of(row) is not None and row not in items.borrowed


def _open_account(items: Catalogue, article: Article, start: int, end: int) -> Account:
    """Open an item's account. One that sells from the start has what lasts until its first order can come."""
    history = items.history_of(article.row)
    assert history
    recorded = np.nan_to_num(history.units[max(start - history.first, 0) :])
    demand = np.concatenate([np.zeros(end - start - len(recorded)), recorded])
    buying = ByDate(article, start) if article.prices or credit_differs(article) else None
    if article.today > start:
        return Account(article.item, demand, 0.0, buying)
    first_arrival = article.ordering.next_arrival(article.calendar, start)
    until = min(first_arrival, start + article.item.rules.life)
    opening = article.outlook.total(start, until) + _OPENING_SPREADS * article.spread(start, until)
    return Account(article.item, demand, float(math.ceil(opening)), buying)


def _results(items: Catalogue, followed: _Followed, start: int) -> dict[int, dict[str, Replayed]]:
    """Return what each rule did, by row and by the rule's name."""
    tells_practice = items.any_given(CURRENT_RULE)
    results = {}
    for row, account in sorted(followed.accounts.items()):
        article = followed.articles[row]
        history = items.history_of(row)
        assert history
        results[row] = {
            "plan": account.result(article.decision.way or 0),
            "safety_stock": replay_textbook(account, article, history, start),
        }
        if has_current_practice(article, tells_practice):
            results[row]["current"] = replay_current_practice(account, article, start)
    return results


def _delivery_charges(
    followed: _Followed, results: dict[int, dict[str, Replayed]], day_count: int
) -> dict[tuple[int, str], float]:
    """Share the yearly charges of the deliveries that took place among each supplier's items, under each rule."""
    together = collections.defaultdict(list)
    for row, by_rule in results.items():
        supplier = followed.articles[row].supplier
        if supplier:
            for rule in by_rule:
                together[supplier.name, supplier.fixed_cost, rule].append(row)
    shares: dict[tuple[int, str], float] = {}
    for (_, charge, rule), rows in together.items():
        arrivals = set().union(*(results[row][rule].arrivals for row in rows))
        yearly = charge * len(arrivals) * DAYS_A_YEAR / day_count
        values = {row: results[row][rule].figures.annual_value for row in rows}
        total_value = sum(values.values()) or 1
        shares |= {(row, rule): yearly * value / total_value for row, value in values.items()}
    return shares


def _item_frame(
    items: Catalogue, followed: _Followed, results: dict[int, dict[str, Replayed]], start: int, end: int
) -> pd.DataFrame:
    charges = _delivery_charges(followed, results, end - start)
    further = followed.conditions.yearly_costs(followed.articles, results)
    rows: list[dict[str, Any]] = []
    for row, name in enumerate(items.names):
        names: dict[str, Any] = {"item": name, "location": items.location_of(row)}
        if row in results and row in items.waste and len((thrown := thrown_of(items, row, range(start, end))).units):
            names[THROWN.name] = thrown.share
        for rule, replayed in results.get(row, {}).items():
            is_priced = followed.articles[row].item.priced
            figures = _figures(replayed, charges.get((row, rule), 0.0), is_priced)
            rows.append(names | {"rule": rule} | with_costs(figures, further.get((row, rule), {})))
        if row not in results:
            rows.append(names | {"rule": "plan"} | _why_not_replayed(items, row, followed.idle.get(row)))
    columns = ["item", "rule", "status", "message", *_FIGURES]
    columns += ["location"] * (items.locations is not None)
    return pd.DataFrame(rows, columns=[*columns, "lost_margin", *[THROWN.name] * bool(items.waste)])


def _why_not_replayed(items: Catalogue, row: int, idle: Idle | None) -> dict[str, str]:
    if idle and idle.status not in PLANNED:
        return {"status": idle.status, "message": idle.reason}
    if idle is None or not _has_own_records(items, row):
        return {"status": "invalid", "message": "it has no sales records"}
    return {"status": NOT_ORDERED, "message": idle.reason}


def _figures(replayed: Replayed, charge: float, is_priced: bool) -> dict[str, Any]:
    figures = replayed.figures
    return {
        "status": "replayed",
        "message": "",
        **figures.costs,
        "cost_delivery": charge,
        "fill_rate": figures.fill_rate,
        "spoiled_share": figures.spoiled_share,
        "annual_cost": figures.annual_cost + charge,
        "annual_profit": figures.annual_profit - charge if is_priced else np.nan,
        "lost_margin": round(figures.loss - figures.annual_cost, 6) + 0.0,
        "orders": np.count_nonzero(replayed.ledger[:, LEDGER.index("ordered")]),
    }


def _day_frame(items: Catalogue, results: dict[int, dict[str, Replayed]], start: int, end: int) -> pd.DataFrame:
    dates = objects([date_of(day) for day in range(start, end)])
    names = items.names
    ledgers = []
    for row, by_rule in results.items():
        location = {} if items.locations is None else {"location": items.location_of(row)}
        for rule, replayed in by_rule.items():
            columns = dict(zip(LEDGER, replayed.ledger.T, strict=True))
            ledgers.append(pd.DataFrame({"date": dates, "item": names[row], "rule": rule, **columns, **location}))
    if not ledgers:
        return pd.DataFrame(columns=["date", "item", "rule", *LEDGER])
    return pd.concat(ledgers, ignore_index=True)
