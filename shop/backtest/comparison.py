"""The plan beside each other rule, on the items that both were replayed on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.text.figures import money
from ...data.text.messages import count
from ...files.reports.fields import FILL_RATE, PROFIT, RULE, WASTE
from ...files.reports.views import Field, unless
from ...formulations.general.outputs import COSTS
from ..money import with_currency

FIELDS = [
    RULE,
    FILL_RATE,
    WASTE,
    Field("costs", "Cost and lost margin", money),
    Field("gains", "Discounts, interest", unless(0, money)),
    PROFIT,
]
"""The columns that show a rule, for one item or for all."""
RIVAL_WORDS = {"safety_stock": "the textbook's rule", "current": "your own rule"}


class Comparison(NamedTuple):
    """The `totals` of the plan and of a `rival`, in that order, over `item_count` items.

    Units of different items are not added up, so the shares are medians. There is a profit only if all have a price.
    """

    rival: str
    item_count: int
    totals: pd.DataFrame

    @property
    def is_priced(self) -> bool:
        return bool(self.totals["annual_profit"].notna().all())

    @property
    def gain(self) -> float:
        """What the plan is better by, in a year."""
        totals = self.totals
        plan, rival = totals["annual_profit"] if self.is_priced else totals["gains"] - totals["costs"]
        return round(plan - rival, 2)

    def verdict(self, currency: str | None = None) -> str:
        amount = with_currency(money(abs(self.gain)), currency)
        verb, better, worse = ("earns", "more", "less") if self.is_priced else ("costs", "less", "more")
        by = f"{amount} a year {better if self.gain > 0 else worse} than" if self.gain else "the same as"
        items = "the same item" if self.item_count == 1 else f"the same {count(self.item_count, 'item')}"
        return f"On {items}, termlot {verb} {by} {RIVAL_WORDS[self.rival]}."


def with_costs_and_gains(items: pd.DataFrame) -> pd.DataFrame:
    """Return the replayed rows with their yearly `costs`, lost margin included, apart from their `gains`."""
    replayed = items[items["status"] == "replayed"]
    terms = replayed[[*COSTS, "cost_delivery", "lost_margin"]].astype(float)
    return replayed.assign(costs=terms.clip(lower=0).sum(axis=1), gains=(-terms).clip(lower=0).sum(axis=1).round(2))


def comparisons_of(items: pd.DataFrame) -> Iterator[Comparison]:
    """Compare the rules of a replay's table of items, in which each item's rows begin with the plan's."""
    table = with_costs_and_gains(items)
    is_plan = table["rule"] == "plan"
    item_numbers = is_plan.cumsum()
    for rival in RIVAL_WORDS:
        is_rival = table["rule"] == rival
        if is_rival.any():
            both = table[item_numbers.isin(item_numbers[is_rival]) & (is_plan | is_rival)]
            yield Comparison(rival, int(is_rival.sum()), _totals(both))


def _totals(rows: pd.DataFrame) -> pd.DataFrame:
    totals = rows.groupby("rule", sort=False).agg(
        fill_rate=("fill_rate", "median"),
        lowest_fill_rate=("fill_rate", "min"),
        spoiled_share=("spoiled_share", "median"),
        costs=("costs", "sum"),
        gains=("gains", "sum"),
        annual_profit=("annual_profit", lambda profits: np.sum(profits.to_numpy())),
    )
    return totals.round(dict.fromkeys(["costs", "gains", "annual_profit"], 2)).reset_index()
