"""The checks that each item must pass, and the notes on cells that have no effect."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ..catalogue import Catalogue
from ..columns import BY_THE_DAY, COLUMNS, LARGEST, NEEDED, RATES, STOCK
from ..spelling.values import Parsed, parse_typed
from ..suppliers import planned_by_the_day, spread_delivery_cells
from ..text import quoted
from .conversions import convert

SMALLEST = 1e-15


def range_faults(items: Catalogue) -> Iterator[tuple[str, np.ndarray, str]]:
    """For each rule on one cell: its column, where it is broken, and what it asks."""
    for name, values in items.values.items():
        column = COLUMNS[name]
        if column.numeric:
            allowed = "above 0, or 0 for an item without sales" if name == "demand" else column.allowed
            yield name, column.outside(values), f"must be {allowed}"
            # A steep Weibull curve over a few days has a huge scale when time is in years.
            largest, smallest = (1e200, 0) if name == "decay_scale" else (LARGEST, SMALLEST)
            yield name, np.abs(values) > largest, f"is beyond {largest:g}, the largest number that can be planned"
            yield name, (values != 0) & (np.abs(values) < smallest), f"is not 0, yet smaller than {smallest:g}"


def _pair_faults(items: Catalogue) -> Iterator[tuple[str, np.ndarray, str]]:
    given, number = items.given, items.number
    sloped, elastic = number("price_slope") > 0, number("price_elasticity") > 0
    unpriced = ~given("price") & ~sloped
    grows = sloped | given("max_demand") | (number("stock_effect") > 0)
    yield "demand", (number("demand") == 0) & grows, "must be above 0 where price, credit or stock draws sales"
    free = (number("min_order_value") > 0) & (number("unit_cost") == 0) & (number("demand") > 0)
    yield "min_order_value", free, "cannot be reached, since unit_cost is 0"
    yield "price_elasticity", sloped & elastic, "cannot be used together with price_slope"
    yield "price_elasticity", elastic & ~given("price"), "needs the price at which demand holds; fill in price"
    yield "max_demand", given("max_demand") & unpriced, "needs a price, since credit is weighed against profit"
    yield "max_demand", given("max_demand") & ~given("demand_saturation"), "needs demand_saturation"
    yield "max_demand", number("max_demand") < number("demand"), "must not be below demand"
    yield "demand_saturation", given("demand_saturation") & ~given("max_demand"), "needs max_demand"
    yield "salvage_value", number("salvage_value") > number("unit_cost"), "must not be above unit_cost"
    yield "decay_scale", given("spoilage") & (number("decay_scale") > 0), "cannot be used together with spoilage"
    yield "decay_shape", given("spoilage") & (number("decay_shape") != 1), "needs decay_scale, not spoilage"
    if "earn_on" in items.values:
        yield "earn_on", (items.values["earn_on"] == "price") & unpriced, "needs a price"
    if "price_breaks" in items.values:
        first = np.array([breaks[0][1] if breaks else np.nan for breaks in items.values["price_breaks"]])
        yield "price_breaks", first > number("unit_cost"), "must not hold a price above unit_cost"


def _day_faults(items: Catalogue) -> Iterator[tuple[str, np.ndarray, str]]:
    """What has no meaning for an item that is planned by the day, or is beyond its simulation."""
    number, by_day = items.number, "for an item that is planned by the day"
    yield "demand_shape", number("demand_shape") != 1, f"has no meaning {by_day}, since its days are alike"
    yield "stock_effect", number("stock_effect") > 0, f"has no meaning {by_day}, since its stock draws no sales"
    yield "shelf_life_days", number("shelf_life_days") < 1, f"must be at least 1 {by_day}"
    for name in ("lead_time_days", "lead_time_sd_days"):
        yield name, number(name) > 730, f"must be at most 730 {by_day}"
    yield "demand_sd", number("demand_sd") > number("demand"), "is more than a year's demand, but is that of one day"


def _day_notes(items: Catalogue, by_day: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
    for name in BY_THE_DAY:
        idle = ~by_day & items.given(name) & (items.number(name) != 0)
        yield idle, f"{name} has no effect on steady sales; give demand_sd or --sales"
    waiting = (items.number("backorder_share") < 1) & ~items.given("backorder_cost")
    yield by_day & waiting, "backorder_share has no effect: without backorder_cost, all unmet demand is lost"


def _idle_columns(items: Catalogue, by_day: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
    """Cells that have no effect, which their author is unlikely to have meant."""
    given, number = items.given, items.number
    shortage = (number("backorder_share") < 1) | (number("lost_sale_cost") > 0)
    yield shortage & ~given("backorder_cost") & ~by_day, "no shortages are planned, since backorder_cost is empty"
    always_filled = given("min_fill_rate") & ~given("backorder_cost") & ~by_day
    yield always_filled, "min_fill_rate has no effect: demand is steady, and without backorder_cost none goes unmet"
    yield number("unit_cost") == 0, "unit_cost is 0, so holding_rate, interest and discounts count for nothing"
    overruled = given("cost_of_money") & given(RATES[0]) & given(RATES[1])
    yield overruled, "cost_of_money has no effect, since interest_charged and interest_earned are both filled"
    shaped = (number("decay_shape") != 1) | (number("decay_start_days") > 0)
    yield shaped & ~given("decay_scale") & ~given("spoilage"), "nothing spoils, since decay_scale is empty"
    yield (number("late_after_days") > 0) & ~given("late_interest"), "late_after_days is idle without late_interest"
    replaced = given("max_demand") & (number("customer_credit_days") > 0)
    yield replaced, "the given customer_credit_days is replaced, since max_demand makes it a decision"
    if "terms" in items.values:
        credit = np.array([terms is not None and terms.ways[-1].last_day > 0 for terms in items.values["terms"]])
        valued = np.any([given(name) for name in (*RATES, "cost_of_money", "late_interest")], axis=0)
        cause = "interest_charged and interest_earned are empty; cost_of_money fills both"
        yield credit & ~valued, f"the credit was valued at nothing, since {cause}"
        ahead = np.array([terms is not None and terms.asks_ahead for terms in items.values["terms"]])
        yield (
            ahead & ~given("lead_time_days"),
            "money due with the order counts as due on delivery, since lead_time_days is empty",
        )
        yield ahead & ~valued & ~credit & given("lead_time_days"), f"paying ahead was costed at nothing, since {cause}"


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return "; ".join(f"{quantity:g}:{price:g}" for quantity, price in value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def check(items: Catalogue) -> Catalogue:
    """Record every row's faults and notes."""
    spread_delivery_cells(items)
    for names in NEEDED:
        empty = ~np.any([items.given(name) for name in names], axis=0)
        for i in np.flatnonzero(empty & (items.number("demand") != 0)).tolist():
            if not any(name in items.faults[i] for name in ("", *names)):
                items.faults[i][" or ".join(names)] = "is empty, and is needed"
    for rules in (range_faults, _pair_faults):
        # A clash between two cells is only worth naming where both could be read.
        faulty = set(items.faults) if rules is _pair_faults else set()
        for name, wrong, reason in rules(items):
            for i in np.flatnonzero(wrong).tolist():
                if i not in faulty:
                    items.faults[i].setdefault(name, f"'{_shown(items.values[name][i])}' {reason}")
        items.set_aside((*STOCK, *BY_THE_DAY))
    selling = items.number("demand") > 0
    if (by_day := planned_by_the_day(items) & selling).any():
        items.recall(BY_THE_DAY, np.flatnonzero(by_day).tolist())
        for name, wrong, reason in _day_faults(items):
            for i in np.flatnonzero(wrong & by_day).tolist():
                items.faults[i].setdefault(name, f"'{_shown(items.values[name][i])}' {reason}")
    for idle, note in (*_idle_columns(items, by_day), *_day_notes(items, by_day)):
        items.remark(idle & selling, note)
    for i, terms in enumerate(items.values.get("terms", ())):
        if terms is not None and terms.note:
            items.notes[i].append(terms.note)
    return items


def from_records(records: Sequence[Mapping[str, Any]], rows: Iterable[int]) -> Catalogue:
    """A checked catalogue from mappings whose keys are exactly our columns."""
    items = Catalogue(np.fromiter(rows, dtype=int))
    for name in set().union(*records):
        items.fill(name, parse_typed([record.get(name) for record in records], COLUMNS[name]))
    convert(items)
    items.values = {name: items.values[name] for name in COLUMNS if name in items.values}
    return check(items)


def parse_setting(name: str, cells: list[Any], option: str) -> Parsed:
    """Values typed for a column, or an error."""
    parsed = parse_typed(cells, COLUMNS[name])
    faults = list(parsed.faults.values())
    for _, wrong, reason in range_faults(Catalogue(np.zeros(len(cells)), {name: parsed.values})):
        faults += [f"{quoted(cells[i])} {reason}" for i in np.flatnonzero(wrong)]
    if faults:
        raise InputError(f"{option} {name}: {faults[0]}")
    return parsed
