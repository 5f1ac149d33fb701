"""A catalogue's prices by date, for all that has no dates: the regular price of one day, and the offers that lapse."""

import numpy as np

from .assortment import articles_of
from .calendar import date_of
from .catalogue import Catalogue
from .purchasing.prices import Costs, PriceList
from .text.messages import Notice, first_few


def own_costs(items: Catalogue, row: int) -> Costs:
    """Return the prices in a row's cells."""
    unit_cost = float(items.values["unit_cost"][row]) if "unit_cost" in items.values else np.nan
    return Costs(unit_cost, items.cell("price_breaks", row) or ())


def use_prices_of(items: Catalogue, day: int) -> None:
    """Put a day's regular prices into the cells, and leave out the offers that do not hold then."""
    for row, prices in items.prices.items():
        put_costs(items, row, prices.regular_on(day))
        items.left_out.pop(row, None)
    items.left_out |= lapsed_offers(items, day)


def put_costs(items: Catalogue, row: int, costs: Costs) -> None:
    items.values.setdefault("unit_cost", np.full(len(items), np.nan))[row] = costs.unit_cost
    if costs.price_breaks or "price_breaks" in items.values:
        items.values.setdefault("price_breaks", np.full(len(items), None))[row] = costs.price_breaks or None


def lapsed_offers(items: Catalogue, day: int) -> dict[int, str]:
    """Return the rows that have no price on a day while another offer of their article has, each with its reason."""
    lapsed = {row for row, prices in items.prices.items() if not prices.is_listed_on(day)}
    reasons: dict[int, str] = {}
    for rows in articles_of(items) if lapsed else ():
        if any(row not in lapsed and row not in items.faults for row in rows):
            own_rows = lapsed.intersection(rows)
            reasons |= {row: f"it is not ordered, since {lapse_words(items.prices[row], day)}" for row in own_rows}
    return reasons


def warn_of_lapsed_prices(items: Catalogue, day: int) -> None:
    """Name the items that are ordered at a price which does not hold, since they have no other."""
    rows = [row for row, prices in items.prices.items() if not prices.is_listed_on(day) and row not in items.left_out]
    if rows:
        names = items.names
        listed = first_few([f"'{names[row]}' ({lapse_words(items.prices[row], day)})" for row in rows], write=str)
        text = f"no price holds on {date_of(day)}, so the nearest is taken: {listed};"
        items.warn_once(Notice(text, remedy="add a row with the price that holds"))


def lapse_words(prices: PriceList, day: int) -> str:
    nearest = prices.nearest_listed_day(day)
    return f"its price {'ended on' if nearest < day else 'begins on'} {date_of(nearest)}"
