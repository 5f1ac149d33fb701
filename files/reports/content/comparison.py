"""The plan beside the closed-form rules, as people read it."""

import pandas as pd

from ....data.text.figures import money
from ....data.text.messages import count
from ..fields import COST, CYCLE, FILL_RATE, ITEM, ORDER_QUANTITY, PROFIT, RULE, RULE_NAMES, pay_words
from ..problems import problem_lines
from ..result import Result
from ..views import Block, Field, view, words

_FIELDS = [
    ITEM,
    RULE,
    ORDER_QUANTITY,
    CYCLE,
    words("pay_day", "Pay", pay_words),
    FILL_RATE,
    COST,
    PROFIT,
    Field("annual_loss", "Loses a year", money),
    words("breaks", "Breaks"),
]


def comparison_result(table: pd.DataFrame) -> Result:
    """Return what `termlot compare` gives."""
    return Result(
        title="The plan beside the formulas",
        tables={"comparison": table},
        complete=_unsolved_plans(table).empty,
        screen=lambda: _screen(table),
        summary=lambda: _summary(table),
    )


def _unsolved_plans(table: pd.DataFrame) -> pd.DataFrame:
    plans = table[table["rule"] == "plan"]
    return plans[plans["status"] != "optimal"]


def _screen(table: pd.DataFrame) -> list[Block]:
    """Lay out each item's plan, which alone bears the item's name, and under it the rules."""
    is_plan = table["rule"] == "plan"
    has_figures = table["status"].isin(["optimal", "priced"])
    shown = table.assign(
        item=table["item"].where(is_plan),
        annual_loss=table["annual_loss"].mask(is_plan),
        breaks=table["breaks"].where(has_figures, table["status"]),
    )
    return [view(shown, _FIELDS), *_summary(table)]


def _summary(table: pd.DataFrame) -> list[str]:
    """Say what each rule loses in all, with orders that can be placed."""
    lines = problem_lines(_unsolved_plans(table))
    if "rounded_annual_loss" in table:
        lines.append("With each formula's order rounded to the item's packs and raised to its minimum:")
        table = table.assign(annual_loss=table["rounded_annual_loss"], breaks=table["rounded_breaks"])
    priced = table[table["status"] == "priced"]
    for rule, rows in priced.groupby("rule", sort=False):
        lines.append(f"{RULE_NAMES[str(rule)]}: {_loss_words(rows)}.")
    return lines


def _loss_words(rows: pd.DataFrame) -> str:
    """Sum up one rule's loss. An item whose own rules it still breaks is counted apart."""
    is_allowed = (rows["breaks"] == "") & rows["annual_loss"].notna()
    allowed = rows[is_allowed]
    loss = allowed["annual_loss"].sum()
    text = f"loses {money(loss)} a year on {count(len(allowed), 'item')}"
    broken_count = len(rows) - len(allowed)
    if broken_count:
        text += f", and breaks a rule of {count(broken_count, 'other')}"
    return text
