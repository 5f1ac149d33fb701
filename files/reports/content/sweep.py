"""A sweep, as people read it.

Its table names what is varied in `vary`, `value` and `change`. A grid has the same again with the suffix "_2".
"""

import pandas as pd

from ....data.columns import COLUMNS
from ....data.purchasing.terms import PaymentOption
from ....data.text.figures import amount, figure, money, percent
from ..fields import (
    CUSTOMER_CREDIT,
    CYCLE,
    DELIVERED_ON,
    FILL_RATE,
    ORDER_QUANTITY,
    PAY,
    PROFIT,
    REORDER_POINT,
    SELLING_PRICE,
    WASTE,
    change_words,
    objective_field,
    pay_column,
)
from ..problems import is_planned, problem_lines, why_nothing_is_paid
from ..result import Drawing, Result
from ..views import Block, Field, Heading, marked, unless, view, words

_LIMIT_FIELDS = [
    words("status", "Status", unless("optimal")),
    Field("used", "Used", figure),
    Field("total_cost", "Cost a year", money),
    Field("limits_cost", "The limits cost", money),
    Field("shadow_price", "Shadow price", amount),
    Field("cases_changed", "Cases changed", amount),
]


def sweep_result(table: pd.DataFrame, ways: list[PaymentOption]) -> Result:
    """Return what `termlot sweep` gives."""
    return Result(
        title="What if",
        tables={"sweep": table},
        complete=is_planned(table).all(),
        screen=lambda: _screen(table, ways),
        summary=lambda: _problems(table),
        chart=lambda: draw_item_sweep(table),
    )


def draw_item_sweep(table: pd.DataFrame) -> Drawing:
    from ..charts.sweep import sweep_chart

    return sweep_chart(table)


def _screen(table: pd.DataFrame, ways: list[PaymentOption]) -> list[Block]:
    """Lay out the varied values, and beside them the totals of all items or the policy of the one."""
    shown = table.copy()
    for suffix in _suffixes(table):
        shown[f"value{suffix}"] = _typed_values(table, suffix)
    is_limit_sweep = "total_cost" in table
    if is_limit_sweep:
        return [view(shown, _varied_fields(table) + _LIMIT_FIELDS), *_problems(table)]

    shown = shown.assign(pay=pay_column(shown, ways))
    shown["pay"] = shown["pay"].fillna(why_nothing_is_paid(shown))
    fields = _varied_fields(table) + _policy_fields(table)
    blocks: list[Block] = [Heading(table["item"].iloc[0]), view(shown, fields)]
    if table["case_changed"].any():
        blocks.append("* Another case wins than in the row before.")
    return [*blocks, *_problems(table)]


def _suffixes(table: pd.DataFrame) -> list[str]:
    return ["", "_2"] if "vary_2" in table else [""]


def _varied_fields(table: pd.DataFrame) -> list[Field]:
    """Choose the columns that say what is varied. If it is the same in all rows, its name is the values' header."""
    varies_several = table["vary"].nunique() > 1
    fields = [words("vary", "Column")] if varies_several else []
    for suffix in _suffixes(table):
        header = "Value" if varies_several else table[f"vary{suffix}"].iloc[0]
        fields.append(Field(f"value{suffix}", header))
        fields.append(Field(f"change{suffix}", "Change", change_words))
    return fields


def _policy_fields(table: pd.DataFrame) -> list[Field]:
    """Choose the columns of one item's policy. Price and credit are shown only if they move."""
    fields = [ORDER_QUANTITY, CYCLE, PAY]
    for field in (SELLING_PRICE, CUSTOMER_CREDIT):
        if table[field.name].nunique() > 1:
            fields.append(field)
    if "safety_stock" in table:
        fields += [DELIVERED_ON, REORDER_POINT, FILL_RATE, WASTE]
    objective = objective_field(table)
    change_name = "profit_change" if objective is PROFIT else "cost_change"
    return [
        *fields,
        objective,
        Field(change_name, "Against now", _signed_money),
        Field("break_even_discount", "Break-even discount", percent),
        words("case_changed", "", marked("*")),
    ]


def _signed_money(value: float) -> str:
    return f"+{money(value)}" if value > 0 else money(value)


def _typed_values(table: pd.DataFrame, suffix: str = "") -> list[str]:
    """Write the varied values as they would be typed."""
    shares = {name for name, column in COLUMNS.items() if column.kind in ("rate", "share")}
    pairs = zip(table[f"vary{suffix}"], table[f"value{suffix}"], strict=True)
    return [percent(value) if name in shares else figure(value) for name, value in pairs]


def _problems(table: pd.DataFrame) -> list[str]:
    """Write a line for each value at which there is no plan."""
    unplanned = table[~is_planned(table)]
    pairs = zip(unplanned["vary"], _typed_values(unplanned), strict=True)
    labels = [f"{name} = {value}" for name, value in pairs]
    return problem_lines(unplanned.assign(item=labels))
