"""The weeks ahead in a few sentences, for an owner who knows nothing of the model."""

import math
from collections.abc import Iterator

import pandas as pd

from ...data.purchasing.invoice import HALF_A_CENT
from ...data.text.figures import about
from ...data.text.messages import count, first_few
from ..labels import short_date
from ..money import whole, with_currency
from .drawn import Range
from .planning import DatedPlan
from .problem import name_of
from .shortage import MORE_CREDIT, Shortage

_MOST_NAMED = 5
_SMALL_CHANCE = 0.1
"""Above this chance of crossing the line, no money is said to be to spare."""


def sentences_of(
    plan: DatedPlan, days: pd.DataFrame, spread: Range, shortage: Shortage, table: pd.DataFrame
) -> list[str]:
    """Say when the balance is lowest, whether the credit line holds, and what tight cash costs."""
    setting = plan.setting
    lowest = days.loc[days["balance"].idxmin()]
    opening, least = _money(plan, setting.options.cash), _money(plan, lowest["balance"])
    sentences = [f"From {opening}, the balance is expected to be lowest on {short_date(lowest['date'])}, at {least}."]
    if math.isfinite(setting.options.credit_line):
        sentences += _about_the_line(plan, days, spread)
        sentences += _about_the_shortage(plan, shortage, table)
    unmet = [goods for goods in setting.problem.goods if not goods.price and plan.run.lost(goods).sum() > 0.5]
    if unmet:
        names = [name_of(setting.today.items, setting.lines[goods.name].article.row) for goods in unmet]
        sentences.append(
            f"Not all demand can be met in time, or within the limits, for {first_few(names, _MOST_NAMED)}."
        )
    return sentences


def _money(plan: DatedPlan, amount: float) -> str:
    return with_currency(
        f"{amount:z,.2f}" if abs(amount) < 100 else f"{whole(amount):,}", plan.setting.options.currency
    )


def chance_words(chance: float) -> str:
    """Write a chance no more exactly than some hundred runs can tell it.

    >>> [chance_words(each) for each in (0, 0.03, 0.47, 0.68, 1)]
    ['under 1%', 'about 3%', 'about even', 'about 70%', 'over 95%']
    """
    if chance < 0.01:
        return "under 1%"
    if chance > 0.95:
        return "over 95%"
    if abs(chance - 0.5) <= 0.05:
        return "about even"
    return f"about {chance if chance < _SMALL_CHANCE else round(20 * chance) / 20:.0%}"


def _about_the_line(plan: DatedPlan, days: pd.DataFrame, spread: Range) -> Iterator[str]:
    line = _money(plan, plan.setting.options.credit_line)
    beyond = -days["balance"] - plan.setting.options.credit_line
    chance = f"the chance of crossing it on some day is {chance_words(spread.chance)}"
    if beyond.max() > HALF_A_CENT:
        first, worst = (short_date(days["date"][place]) for place in ((beyond > HALF_A_CENT).idxmax(), beyond.idxmax()))
        verdict = "No plan keeps" if plan.cannot_keep_line else "No plan was found that keeps"
        since = "" if first == worst else f" It is first crossed on {first}."
        least = f"This one misses it least: by {_money(plan, beyond.max())} on {worst}."
        yield f"{verdict} the credit line of {line}. {least}{since}"
    elif spread.chance > _SMALL_CHANCE:
        yield f"That is within the credit line of {line}, but sales vary, and {chance}."
        yield f"For these orders, a line of {_money(plan, spread.safe_line)} would be enough in nine cases of ten."
    else:
        yield f"That keeps the credit line of {line}, with {_money(plan, max(-beyond.max(), 0))} to spare."
        if plan.draws.vary:
            yield f"Since sales vary, {chance}."


def _about_the_shortage(plan: DatedPlan, shortage: Shortage, table: pd.DataFrame) -> Iterator[str]:
    discounts, sales = (table[table["matter"] == matter] for matter in ("discount passed up", "sales given up"))
    if len(discounts):
        suppliers = first_few(list(dict.fromkeys(discounts["supplier"])), _MOST_NAMED, write=str)
        first, last = short_date(discounts["date"].min()), short_date(discounts["date"].max())
        when = f"on {first}" if first == last else f"from {first} to {last}"
        yield (
            f"For want of cash, discounts of {_money(plan, discounts['cost'].sum())} are passed up, on "
            f"{count(len(discounts), 'invoice')} from {suppliers}, delivered {when}."
        )
    if len(sales):
        dearest = sales.sort_values("cost", ascending=False)
        named = [f"{about(units)} {item}" for item, units in zip(dearest["item"], dearest["units"], strict=True)]
        listed = first_few(named, _MOST_NAMED, write=str)
        yield f"Sales with a margin of {_money(plan, sales['cost'].sum())} are given up: {listed}."
    if plan.outset.binds and shortage.without_line > HALF_A_CENT:
        yield (
            f"In all, tight cash costs about {_money(plan, shortage.without_line)}. With {_money(plan, MORE_CREDIT)} "
            f"more credit, about {_money(plan, shortage.more_credit)} of that would be saved."
        )
    elif not len(table):
        yield "No sale and no discount is given up for want of cash."
