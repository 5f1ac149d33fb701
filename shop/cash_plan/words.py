"""The weeks ahead in a few sentences."""

import math
from collections.abc import Iterator

import pandas as pd

from ...data.purchasing.invoice import HALF_A_CENT
from ...data.text.figures import about
from ...data.text.messages import count, first_few
from ..labels import short_date
from .planning import DatedPlan
from .shortage import MORE_CREDIT, Shortage

_MOST_NAMED = 5


def _money(amount: float) -> str:
    return f"{amount:z,.2f}" if abs(amount) < 100 else f"{amount:z,.0f}"


def sentences_of(
    plan: DatedPlan, days: pd.DataFrame, shortage: Shortage, table: pd.DataFrame, chance: float, gap: float
) -> list[str]:
    line = plan.setting.options.credit_line
    lowest = days.loc[days["balance"].idxmin()]
    opening = _money(plan.setting.options.cash)
    when = short_date(lowest["date"])
    sentences = [f"From {opening}, the balance is lowest on {when}, at {_money(lowest['balance'])}."]
    if math.isfinite(line):
        sentences += _about_the_line(plan, days, chance)
        sentences += _about_the_shortage(plan, shortage, table)
    unmet = [goods.name for goods in plan.setting.problem.goods if not goods.price and plan.run.lost(goods).sum() > 0.5]
    if unmet:
        sentences.append(
            f"Not all demand can be met in time, or within the limits, for {first_few(unmet, _MOST_NAMED)}."
        )
    if days["balance"].min() > -line - HALF_A_CENT and not unmet:
        sentences.append(
            f"No plan that begins so is better by more than {_money(plan.search.gap)}, a gap of {gap:.2%}."
        )
    return sentences


def _about_the_line(plan: DatedPlan, days: pd.DataFrame, chance: float) -> Iterator[str]:
    line = plan.setting.options.credit_line
    beyond = -days["balance"] - line
    if beyond.max() > HALF_A_CENT:
        first, worst = (short_date(days["date"][place]) for place in ((beyond > HALF_A_CENT).idxmax(), beyond.idxmax()))
        is_certain = plan.outset.within.x[plan.programme.columns("most_missed")].max() > HALF_A_CENT
        verdict = "No plan keeps" if is_certain else "No plan was found that keeps"
        since = "" if first == worst else f" It is first crossed on {first}."
        least = f"This one misses it least: by {_money(beyond.max())} on {worst}."
        yield f"{verdict} the credit line of {_money(line)}. {least}{since}"
        return
    yield f"That keeps the credit line of {_money(line)}, with {_money(max(-beyond.max(), 0))} to spare."
    if plan.draws.vary:
        words = "under 1%" if chance < 0.01 else f"about {chance:.0%}"
        yield f"Since sales vary, the chance of crossing it on some day is {words}."


def _about_the_shortage(plan: DatedPlan, shortage: Shortage, table: pd.DataFrame) -> Iterator[str]:
    discounts, sales = (table[table["matter"] == matter] for matter in ("discount passed up", "sales given up"))
    if len(discounts):
        suppliers = first_few(list(dict.fromkeys(discounts["supplier"])), _MOST_NAMED, write=str)
        first, last = short_date(discounts["date"].min()), short_date(discounts["date"].max())
        when = f"on {first}" if first == last else f"from {first} to {last}"
        yield (
            f"For want of cash, discounts of {_money(discounts['cost'].sum())} are passed up, on "
            f"{count(len(discounts), 'invoice')} from {suppliers}, delivered {when}."
        )
    if len(sales):
        dearest = sales.sort_values("cost", ascending=False)
        named = [f"{about(units)} {item}" for item, units in zip(dearest["item"], dearest["units"], strict=True)]
        listed = first_few(named, _MOST_NAMED, write=str)
        yield f"Sales with a margin of {_money(sales['cost'].sum())} are given up: {listed}."
    if plan.outset.binds:
        yield (
            f"In all, the line costs about {_money(shortage.without_line)}. "
            f"{MORE_CREDIT:,} more of it would earn about {_money(shortage.more_credit)}."
        )
    elif not len(table):
        yield f"The line costs nothing, and {MORE_CREDIT:,} more of it would earn nothing."
