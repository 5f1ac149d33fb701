"""The rules that each item must keep, and the notes on cells that have no effect. `checks` applies them.

A rule is tested on all rows at once. To add one, yield another `Fault` or `Note`; the user sees them in this order.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array, distinct_objects
from ..catalogue import Catalogue
from ..columns import BY_THE_DAY, COLUMNS, LARGEST, RATES
from ..text.messages import Notice

SMALLEST = 1e-15
"""The smallest number but 0 that can be planned."""
_LARGEST_DECAY_SCALE = 1e200
"""A steep Weibull curve over a few days has a huge scale when time is in years."""
_LONGEST_SIMULATED_LEAD_DAYS = 730


class Fault(NamedTuple):
    """A rule on a `column`: `where` marks the rows that break it, and the `reason` follows the value in a message."""

    column: str
    where: Array
    reason: str


class Note(NamedTuple):
    """Something to tell the user about the rows that `where` marks. They are planned all the same."""

    where: Array
    text: str


def range_faults(items: Catalogue) -> Iterator[Fault]:
    """Yield the rules on each number by itself."""
    for name, values in items.values.items():
        column = COLUMNS[name]
        if not column.numeric:
            continue
        allowed = "above 0, or 0 for an item without sales" if name == "demand" else column.allowed
        yield Fault(name, column.outside(values), f"must be {allowed}")

        if name == "statement_day":
            yield Fault(name, values % 1 > 0, "must be a whole day of the month")

        sizes = np.abs(values)
        largest = _LARGEST_DECAY_SCALE if name == "decay_scale" else LARGEST
        yield Fault(name, sizes > largest, f"is beyond {largest:g}, the largest number that can be planned")
        if name != "decay_scale":
            yield Fault(name, (values != 0) & (sizes < SMALLEST), f"is not 0, yet smaller than {SMALLEST:g}")


def clash_faults(items: Catalogue) -> Iterator[Fault]:
    """Yield the rules on cells that contradict each other, or that need another."""
    demand = items.number("demand")
    unit_cost = items.number("unit_cost")
    has_price = items.given("price")
    has_slope = items.number("price_slope") > 0
    has_elasticity = items.number("price_elasticity") > 0
    unpriced = ~has_price & ~has_slope
    has_max_demand = items.given("max_demand")
    has_saturation = items.given("demand_saturation")
    has_spoilage = items.given("spoilage")

    draws_sales = has_slope | has_max_demand | (items.number("stock_effect") > 0)
    yield Fault("demand", (demand == 0) & draws_sales, "must be above 0 where price, credit or stock draws sales")

    has_least_value = items.number("min_order_value") > 0
    free_goods = (unit_cost == 0) & (demand > 0)
    yield Fault("min_order_value", has_least_value & free_goods, "cannot be reached, since unit_cost is 0")

    yield Fault("price_elasticity", has_slope & has_elasticity, "cannot be used together with price_slope")
    yield Fault("price_elasticity", has_elasticity & ~has_price, "needs the price at which demand holds; fill in price")

    yield Fault("max_demand", has_max_demand & unpriced, "needs a price, since credit is weighed against profit")
    yield Fault("max_demand", has_max_demand & ~has_saturation, "needs demand_saturation")
    yield Fault("max_demand", items.number("max_demand") < demand, "must not be below demand")
    yield Fault("demand_saturation", has_saturation & ~has_max_demand, "needs max_demand")

    yield Fault("salvage_value", items.number("salvage_value") > unit_cost, "must not be above unit_cost")
    above_net = items.number("salvage_value") > items.planned_cost()
    yield Fault("salvage_value", above_net, "must not be above unit_cost, less its tax, trade discount and rebate")
    has_scale = items.number("decay_scale") > 0
    has_shape = items.number("decay_shape") != 1
    yield Fault("decay_scale", has_spoilage & has_scale, "cannot be used together with spoilage")
    yield Fault("decay_shape", has_spoilage & has_shape, "needs decay_scale, not spoilage")

    if "earn_on" in items.values:
        earns_on_price = items.values["earn_on"] == "price"
        yield Fault("earn_on", earns_on_price & unpriced, "needs a price")
    if "price_breaks" in items.values:
        # The first pair has the highest price.
        highest_price = np.array([breaks[0][1] if breaks else np.nan for breaks in items.values["price_breaks"]])
        yield Fault("price_breaks", highest_price > unit_cost, "must not hold a price above unit_cost")


def day_faults(items: Catalogue) -> Iterator[Fault]:
    """Yield what has no meaning for an item that is planned by the day, or is beyond its simulation."""
    by_day = "for an item that is planned by the day"
    has_shape = items.number("demand_shape") != 1
    yield Fault("demand_shape", has_shape, f"has no meaning {by_day}, since its days are alike")
    has_stock_effect = items.number("stock_effect") > 0
    yield Fault("stock_effect", has_stock_effect, f"has no meaning {by_day}, since its stock draws no sales")
    yield Fault("shelf_life_days", items.number("shelf_life_days") < 1, f"must be at least 1 {by_day}")
    for name in ("lead_time_days", "lead_time_sd_days"):
        too_long = items.number(name) > _LONGEST_SIMULATED_LEAD_DAYS
        yield Fault(name, too_long, f"must be at most {_LONGEST_SIMULATED_LEAD_DAYS} {by_day}")
    too_wide = items.number("demand_sd") > items.number("demand")
    yield Fault("demand_sd", too_wide, "is more than a year's demand, but is that of one day")


def idle_cell_notes(items: Catalogue, by_day: Array) -> Iterator[Note]:
    """Yield the notes on cells that have no effect, which their author is unlikely to have meant."""
    yield from _steady_shortage_notes(items, by_day)
    yield from _overruled_cell_notes(items)
    if "terms" in items.values:
        yield from _terms_notes(items)
    yield from _day_notes(items, by_day)


def _steady_shortage_notes(items: Catalogue, by_day: Array) -> Iterator[Note]:
    """Yield the notes on cells about shortages, for items that never run short."""
    never_short = ~items.given("backorder_cost") & ~by_day
    describes_shortage = (items.number("backorder_share") < 1) | (items.number("lost_sale_cost") > 0)
    yield Note(never_short & describes_shortage, "no shortages are planned, since backorder_cost is empty")
    yield Note(
        never_short & items.given("min_fill_rate"),
        "min_fill_rate has no effect: demand is steady, and without backorder_cost none goes unmet",
    )


def _overruled_cell_notes(items: Catalogue) -> Iterator[Note]:
    """Yield the notes on cells that another cell, or the lack of one, leaves without effect."""
    free_goods = items.number("unit_cost") == 0
    yield Note(free_goods, "unit_cost is 0, so holding_rate, interest and discounts count for nothing")

    has_both_rates = items.given("interest_charged") & items.given("interest_earned")
    yield Note(
        items.given("cost_of_money") & has_both_rates,
        "cost_of_money has no effect, since interest_charged and interest_earned are both filled",
    )

    describes_decay = (items.number("decay_shape") != 1) | (items.number("decay_start_days") > 0)
    spoils = items.any_given(("decay_scale", "spoilage"))
    yield Note(describes_decay & ~spoils, "nothing spoils, since decay_scale is empty")

    if "statement_day" in items.values:
        by_month = np.array([terms is not None and terms.from_month_end for terms in items.terms], dtype=bool)
        yield Note(
            items.given("statement_day") & ~by_month,
            "statement_day has no effect, since the terms do not count from a month's end or a statement",
        )

    has_late_day = items.number("late_after_days") > 0
    yield Note(has_late_day & ~items.given("late_interest"), "late_after_days is idle without late_interest")

    gives_credit = items.number("customer_credit_days") > 0
    yield Note(
        gives_credit & items.given("max_demand"),
        "the given customer_credit_days is replaced, since max_demand makes it a decision",
    )


def _terms_notes(items: Catalogue) -> Iterator[Note]:
    """Yield the notes on payment terms that lack the interest or the lead time that would make them count."""
    all_terms, kind = distinct_objects(items.values["terms"])
    has_credit = np.array([terms is not None and terms.usual_way.last_day > 0 for terms in all_terms])[kind]
    asks_ahead = np.array([terms is not None and terms.asks_ahead for terms in all_terms])[kind]
    has_interest = items.any_given((*RATES, "cost_of_money", "late_interest"))
    has_lead_time = items.given("lead_time_days")
    cause = "interest_charged and interest_earned are empty; cost_of_money fills both"

    yield Note(has_credit & ~has_interest, f"the credit was valued at nothing, since {cause}")
    yield Note(
        asks_ahead & ~has_lead_time, "money due with the order counts as due on delivery, since lead_time_days is empty"
    )
    only_pays_ahead = asks_ahead & has_lead_time & ~has_credit
    yield Note(only_pays_ahead & ~has_interest, f"paying ahead was costed at nothing, since {cause}")


def _day_notes(items: Catalogue, by_day: Array) -> Iterator[Note]:
    """Yield the notes on cells that are idle because an item is planned by the day, or because it is not."""
    for name in BY_THE_DAY:
        is_set = items.given(name) & (items.number(name) != 0)
        yield Note(
            is_set & ~by_day, Notice(f"{name} has no effect on steady sales;", remedy="give demand_sd or --sales")
        )
    has_both = items.given("current_order_up_to") & items.given("current_order_quantity")
    yield Note(has_both & by_day, "current_order_quantity has no effect beside current_order_up_to")
    idle_share = (items.number("backorder_share") < 1) & ~items.given("backorder_cost")
    yield Note(idle_share & by_day, "backorder_share has no effect: without backorder_cost, all unmet demand is lost")
