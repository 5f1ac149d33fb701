"""A plan and an explanation, as a buyer reads them."""

import collections
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..data.figures import amount, figure, money, percent
from ..data.text import count
from ..data.ways import when_due
from ..runners.cases.picking import PLANNED
from ..runners.planning.plan import Plan
from ..runners.planning.tables import supplier_names
from ..runners.studies.explanation import Explanation
from ..runners.studies.sentences import way_in
from .views import MOST_ROWS, Block, Field, Heading, View, marked, unless, view, words

ORDER = [Field("order_quantity", "Order", amount), Field("cycle_days", "Every (days)", amount)]
VALUE = [Field("annual_cost", "Cost a year", money), Field("annual_profit", "Profit a year", money)]
PRICING = [Field("selling_price", "Sell at", money), Field("customer_credit_days", "Credit (days)", unless(0, amount))]
SERVICE = [Field("fill_rate", "Fill rate", "{:.1%}".format), Field("spoiled_share", "Waste", "{:.1%}".format)]
PROVED = Field("proved", "Proved", lambda proved: "yes" if proved else "no", True)
WHAT_COSTS_HOLD = "Costs leave out the price of the goods sold, so discounts and interest can make them negative."
_COST_NAMES = {
    "cost_backorders": "Waiting customers",
    "cost_discount": "Discounts and breaks",
    "cost_delivery": "Deliveries",
}


def tenths(value: float) -> str:
    return amount(round(value, 1))


def pay_words(day: float, discount: float = 0) -> str:
    return (f"day {day:g}" if day > 0 else when_due(day)) + f", {percent(discount)} off" * bool(discount > 0)


def with_pay(table: pd.DataFrame) -> pd.DataFrame:
    """With the day and the discount in one column, `pay`."""
    ways = zip(table["pay_day"].tolist(), table["discount"].tolist(), table["case"].tolist(), strict=True)
    return table.assign(
        pay=[way_in(case) or pay_words(day, discount) if day == day else None for day, discount, case in ways]
    )


def status_words(table: pd.DataFrame) -> pd.Series:
    """What stands in place of the way to pay in a row that has none."""
    return table["status"].where(~table["status"].isin(PLANNED), "no sales")


def plan_rows(plan: Plan, most: int | None = None) -> pd.DataFrame:
    """The plan's first rows, with what else people are shown. Those columns start with a space, as no header does."""
    table, items = with_pay(plan.table.iloc[:most]), plan._source.items
    table["pay"] = table["pay"].fillna(status_words(table))
    table[" demand"] = items.number("demand")[:most]
    if "description" in items.values:
        described = items.values["description"][:most]
        table[" description"] = pd.Series(described).where(described != items.names[:most])
    return table


def plan_fields(plan: Plan) -> list[Field]:
    items = plan._source.items
    fields = [words("item", "Item"), words(" description", "Description"), *ORDER, words("pay", "Pay")]
    by_day = bool(plan._source.policies.by_day.any())
    if plan._source.deliveries:  # the supplier's own table says when to pay
        comes = [words("delivered_on", "Comes"), Field("order_up_to", "Up to", amount)]
        on_own = np.isnan(plan._source.policies.every[plan._source.policies.planned]).any()
        fields[2:] = [*comes, *fields[2:]] if on_own else comes + ORDER * (not by_day)
    fields += [Field("reorder_point", "Reorder at", amount)] * bool(items.given("lead_time_days").any() or by_day)
    fields += [Field("safety_stock", "Safety stock", tenths), *SERVICE] * by_day
    decided = any(items.given(name).any() for name in ("price_slope", "price_elasticity", "max_demand"))
    return [
        *fields,
        *PRICING * (decided or not by_day),
        *VALUE,
        Field("annual_saving", "Saving a year", money),
        *[PROVED] * plan._source.with_proofs,
    ]


def problems(plan: Plan) -> pd.DataFrame:
    """The rows without a plan, and after them those with a note."""
    table = plan.table[["item", "status", "message"]].assign(row=plan._source.items.rows)
    unplanned = ~table["status"].isin(PLANNED)
    both = pd.concat([table[unplanned], table[~unplanned & (table["message"] != "")]])
    return both[["row", "item", "status", "message"]]


def limit_titles(plan: Plan) -> list[str]:
    return [limit.title for limit in plan._source.limits]


def limit_view(plan: Plan) -> View:
    fields = [words("limit", "Limit"), Field("amount", "Amount", figure), Field("used", "Used", figure)]
    fields += [Field("shadow_price", "Shadow price", amount), words("meaning", "Meaning")]
    return view(plan.limits.assign(limit=limit_titles(plan)), fields, None)


def delivery_view(plan: Plan) -> View:
    table = plan.deliveries
    days = [
        each if each and cycle <= 7.001 else f"{each} every {amount(cycle)} days".strip()
        for each, cycle in zip(table["weekdays"], table["cycle_days"], strict=True)
    ]
    policies, names = plan._source.policies, supplier_names(plan._source.items)
    ways: dict[str, dict[str, None]] = collections.defaultdict(dict)
    for name, case in zip(names[policies.planned], policies.case[policies.planned], strict=True):
        ways[name][case.split("; ")[0].removeprefix("pay ")] = None
    fields = [words("supplier", "Supplier"), words("days", "Delivers"), words("pay", "Pay")]
    fields += [Field("deliveries_per_year", "Times a year", tenths), Field("mean_value", "Mean value", money)]
    shown = table.assign(days=days, pay=["; ".join(ways[name]) for name in table["supplier"]])
    return view(shown, [*fields, Field("cost_delivery", "Charges a year", money)])


def steady_words(plan: Plan) -> list[str]:
    """Said once, if any item is planned as if every day sold the same."""
    items, planned = plan._source.items, plan._source.policies.planned
    steady = int((planned & ~(items.number("demand_sd") > 0) & ~items.recorded).sum())
    some = f" for {count(steady, 'item')}" * bool(steady < planned.sum())
    return [f"Steady sales are assumed{some}. For safety stock, give demand_sd or --sales."] * bool(steady)


def gap_words(plan: Plan) -> str:
    bound = "" if plan.gap < 1e-6 else f" by more than {percent(plan.gap)} of the costs (the gap)"
    cost = f"The limits cost {money(plan.limits_cost)} a year. " * (plan.limits_cost == plan.limits_cost)
    return f"{cost}No plan within them is better{bound}."


def totals(plan: Plan) -> dict[str, str]:
    table, planned = plan.table, int(plan.table["status"].isin(PLANNED).sum())
    found = {"Items planned": f"{planned:,}" + f" of {len(table):,}" * (planned < len(table))}
    found |= {"Proved best": f"{int(table['proved'].sum()):,}"} if plan._source.with_proofs else {}
    found |= {"Cost a year": money(plan.total_cost)} if planned else {}
    for name, label in (("annual_profit", "Profit a year"), ("annual_saving", "Saving a year")):
        ours = name != "annual_saving" or plan._source.savings is not None  # and not a column carried along
        if ours and (number := int(table[name].count())):
            found[label + f" on {count(number, 'item')}" * bool(number < planned)] = money(table[name].sum())
    return found


def total_words(plan: Plan) -> str:
    return " ".join(f"{label}: {value}." for label, value in totals(plan).items())


def problem_lines(table: pd.DataFrame, most: int) -> list[str]:
    """A line for each of the first rows, which all have a `message`."""
    lines = [
        f"{row['item']}: " + f"{row['status']}: " * (row["status"] not in [*PLANNED, "fitted"]) + row["message"]
        for row in table.head(most).to_dict("records")
    ]
    return lines + [f"... and {len(table) - most:,} more, in the column 'message'"] * (len(table) > most)


def plan_summary(plan: Plan) -> list[str]:
    """What is said beside a file or a pipe."""
    lines = problem_lines(plan.table[~plan.table["status"].isin(PLANNED)], 10)
    for title, row in zip(limit_titles(plan), plan.limits.to_dict("records"), strict=True):
        lines.append(f"{title}: {figure(row['used'])} of {figure(row['amount'])} used; {row['meaning']}.")
    return [*lines, *[gap_words(plan)] * bool(len(plan.limits)), total_words(plan), *steady_words(plan)]


def _gathered(problems: pd.DataFrame) -> pd.DataFrame:
    """The rows with the same message as one, so that a note on every item does not fill the screen."""
    items = problems.groupby(["status", "message"], sort=False)["item"].agg(list)
    names = [", ".join(each[:3]) + f" and {len(each) - 3:,} more" * (len(each) > 3) for each in items]
    return items.reset_index().assign(item=names)


def plan_screen(plan: Plan) -> list[Block]:
    top = plan_rows(plan, MOST_ROWS)
    shown = view(top, plan_fields(plan))
    blocks: list[Block] = [View(shown.fields, shown.rows, len(plan.table) - len(top))]
    blocks += [delivery_view(plan)] if len(plan.deliveries) else []
    if len(plan.limits):
        blocks += [limit_view(plan), gap_words(plan)]
    blocks += [total_words(plan), *[WHAT_COSTS_HOLD] * bool((top["annual_cost"] < 0).any())]
    blocks += steady_words(plan)
    if lines := problem_lines(_gathered(problems(plan)), 50):
        blocks += [Heading("Problems and notes"), *lines]
    return blocks


def case_view(explanation: Explanation) -> View:
    cases = explanation.cases
    fields = [words("chosen", "", marked("*")), words("case", "Case"), words("bounds", "Bounds")]
    fields += [words("status", "Status"), ORDER[0], VALUE[bool(cases["annual_profit"].count())]]
    return view(cases, [*fields, words("binding", "Held by")])


def cost_view(explanation: Explanation) -> View:
    names = [_COST_NAMES.get(name) or name[5:].replace("_", " ").capitalize() for name in explanation.costs["cost"]]
    values = explanation.costs["annual"].tolist()
    costs = pd.DataFrame({"cost": [*names, "Total"], "annual": [*values, sum(values)]})
    return view(costs, [words("cost", "Cost"), Field("annual", "A year", money)])


def explanation_views(explanation: Explanation) -> Iterator[View]:
    """The cases of an item that is planned by the day or with its supplier are only a start, and are not shown."""
    if len(explanation.service):
        fields = [
            words("chosen", "", marked("*")),
            Field("reorder_point", "Reorder at", amount),
            Field("order_up_to", "Up to", amount),
        ]
        chosen = int(explanation.service["chosen"].argmax())
        yield view(
            explanation.service[chosen % 2 :: 2],
            [*fields, Field("safety_stock", "Safety stock", tenths), *SERVICE, *VALUE],
        )
    elif len(explanation.deliveries):
        fields = [words("deliveries", "Deliveries"), Field("deliveries_per_year", "Times a year", tenths)]
        shown = explanation.deliveries.assign(
            extra_cost=lambda table: table["extra_cost"].map(money).replace("nan", "not possible")
        )
        yield view(shown, [*fields, Field("extra_cost", "More a year")])
    elif len(explanation.cases):
        yield case_view(explanation)
    if len(explanation.costs):
        yield cost_view(explanation)


def explanation_screen(explanation: Explanation) -> list[Block]:
    blocks: list[Block] = [Heading(explanation.item), *explanation.sentences]
    return blocks + list(explanation_views(explanation))
