"""A real restaurant's year, beside the textbook's rule at the same fill rates: python benchmarks/restaurant.py SALES

SALES is a CSV file of the restaurant YAZ's daily sales, from the package ddop 0.7.6 (BSD 3-clause). It has a column
`date`, and one for each item of `SUPPLIERS`. Costs and terms are made up.

The textbook's safety factor is chosen with hindsight, for each item, so that it serves as much as termlot did.
"""

import sys
import warnings
from dataclasses import replace
from typing import Any
from unittest import mock

import pandas as pd

import termlot
from termlot.runners.stochastic.baselines import textbook_rule
from termlot.shop.backtest import replay, rivals
from termlot.shop.backtest.accounts import Account, Replayed

FIRST_DAY = "2014-11-03"
SUPPLIERS = {
    ("Fishmonger", "net 14"): {"calamari": 2.1, "fish": 2.4, "shrimp": 2.8},
    ("Butcher", "2/10 net 30"): {"chicken": 1.2, "koefte": 1.4, "lamb": 2.6, "steak": 3.9},
}
SHARED_CELLS: dict[str, Any] = {
    "holding_rate": 0.2,
    "order_cost": 0.5,
    "cost_of_money": 0.1,
    "shelf_life_days": 4,
    "lead_time_days": 1,
    "min_fill_rate": 0.95,
    "delivery_days": "Mon, Wed, Fri",
    "delivery_cost": 10,
}
COSTS = ["cost_ordering", "cost_delivery", "cost_holding", "cost_spoilage", "cost_interest_charged"]
HALVINGS = 14


def textbook_for(target: float, account: Account, *arguments: Any) -> Replayed:
    """Replay the textbook's rule with the safety factor of another target."""

    def rule(item: Any, rhythm: Any) -> Any:
        return textbook_rule(replace(item, fill_target=target), rhythm)

    with mock.patch.object(rivals, "textbook_rule", rule):
        return rivals.replay_textbook(account, *arguments)


def textbook_at_equal_fill_rate(account: Account, article: Any, *arguments: Any) -> Replayed:
    """Replay the textbook's rule with the safety factor whose fill rate is nearest to the plan's."""
    wanted = account.result(article.decision.way or 0).figures.fill_rate
    low, high = 0.0, 1.0
    tried = []
    for _ in range(HALVINGS):
        target = (low + high) / 2
        tried.append(textbook_for(target, account, article, *arguments))
        low, high = (target, high) if tried[-1].figures.fill_rate < wanted else (low, target)
    return min(tried, key=lambda replayed: abs(replayed.figures.fill_rate - wanted))


def main(sales: str) -> None:
    items = [
        {"item": item, "unit_cost": cost, "supplier": supplier, "terms": terms, **SHARED_CELLS}
        for (supplier, terms), costs in SUPPLIERS.items()
        for item, cost in costs.items()
    ]
    with mock.patch.object(replay, "replay_textbook", textbook_at_equal_fill_rate):
        replayed = termlot.replay(items, FIRST_DAY, sales=sales, workers=1)
    table = replayed.items.assign(cost=replayed.items[COSTS].sum(axis=1))
    by_item = table.pivot(index="item", columns="rule", values=["fill_rate", "spoiled_share", "cost"])
    print(by_item.round(3).to_string(), end="\n\n")
    units = replayed.days.groupby("rule")[["demand", "sold", "received", "spoiled"]].sum()
    totals = {
        "fill_rate": units["sold"] / units["demand"],
        "spoiled_share": units["spoiled"] / units["received"],
        "cost": table.groupby("rule")["cost"].sum(),
    }
    print(pd.DataFrame(totals).round(3).to_string())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", termlot.TermlotWarning)
    main(sys.argv[1])
