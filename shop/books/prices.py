"""What an item cost and sold for on each day, with tax and without; and the deals and rises that hold for it."""

import collections
import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.columns import TAX_FLAGS
from ...data.purchasing.net_prices import cost_factor
from ...data.purchasing.prices import NO_END, Costs, DatedPrice, PriceList, overlaps
from ...data.text.figures import figure
from ...files.tables.prices import read_free_units
from .facts import Price
from .items import OwnItems, as_number, item_of

_COLUMNS = ("price", "unit_cost", "tax_rate", "trade_discount", "rebate", *TAX_FLAGS)


class Held(NamedTuple):
    """A `fact` as it holds for one row: as this `price`, which ends early where the row has got a new cost since."""

    fact: Price
    price: DatedPrice


def dated(fact: Price) -> DatedPrice:
    free = read_free_units(fact.free) if fact.free else None
    return DatedPrice(fact.day, fact.last_day, fact.min_order, fact.unit_cost, fact.change, free)


def _cost_under(usual: float, held: list[Held], day: int) -> float:
    announced = tuple(price._replace(last=fact.last_day) for fact, price in held)
    return PriceList(Costs(usual), (), announced).on(day).unit_cost if held else usual


def price_words(fact: Price, items: OwnItems, day_words: Callable[[int], str]) -> str:
    percent = f"{abs(100 * (fact.change or 0)):g} %"
    what = f"{percent} off" if (fact.change or 0) < 0 else f"A rise of {percent}"
    if fact.change is None:
        what = f"{fact.free} free" if fact.free else f"A price of {fact.unit_cost:g}"
    name = items.supplier_name(fact.supplier)
    goods = items.label(fact.item) if fact.item else f"all items of {name}"
    goods += f" from {name}" * bool(fact.item and name and len(items.offers(fact.item)) > 1)
    least = f", in orders of {figure(fact.min_order)} or more" * bool(fact.min_order)
    end = "on" if fact.last_day == NO_END else f"to {day_words(fact.last_day)}"
    return f"{what} for {goods}{least}, from {day_words(fact.day)} {end}"


class Prices:
    """Each method returns an item's amount on each day from `start` to `today`. Its first values hold before too."""

    def __init__(self, items: OwnItems, announced: Sequence[Price], today: int) -> None:
        self._items = items
        self._announced = announced
        self._today = today

    @functools.cached_property
    def _histories(self) -> dict[str, dict[str, list[tuple[int, float]]]]:
        return {name: self._items.history(name) for name in _COLUMNS}

    def _cell(self, name: str, key: str, start: int) -> Array:
        days, values = zip(*self._histories[name][key], strict=True)
        places = np.searchsorted(days, np.arange(start, self._today + 1), side="right") - 1
        return np.array(values)[places.clip(0)]

    def _tax_in(self, flag: str, key: str, start: int) -> Array:
        return self._cell("tax_rate", key, start) * self._cell(flag, key, start)

    def without_tax(self, key: str, start: int) -> Array:
        """Return the selling price of which margins are made."""
        return self._cell("price", key, start) / (1 + self._tax_in("price_includes_tax", key, start))

    def at_the_till(self, key: str, start: int) -> Array:
        return self.without_tax(key, start) * (1 + self._cell("tax_rate", key, start))

    def invoiced(self, key: str, start: int) -> Array:
        """Return the regular cost, without tax and after the trade discount. A rise counts, and a deal does not."""
        listed = self._cell("unit_cost", key, start)
        held = self.held.get(key, [])
        for place, day in enumerate(range(start, self._today + 1)) if held else ():
            holding = [each for each in held if each.price.holds_on(day)]
            lasting = [each for each in holding if each.fact.last_day == NO_END]
            listed[place] = max(_cost_under(listed[place], own, day) for own in (holding, lasting))
        tax = self._tax_in("cost_includes_tax", key, start)
        return listed * cost_factor(self._cell("trade_discount", key, start), 0.0, tax)

    def planned(self, key: str, start: int) -> Array:
        """Return that cost after the rebate."""
        return self.invoiced(key, start) * (1 - self._cell("rebate", key, start))

    def rows_of(self, fact: Price) -> list[str]:
        """Return the rows that a deal or a rise is for. An item that has gone to another supplier is not among them."""
        items = self._items
        if not fact.item:
            return items.rows_from(fact.supplier)
        offers = items.offers(fact.item) if fact.item in items.rows else []
        return [row for row in offers if items.rows[row].get("supplier", "") == fact.supplier]

    @functools.cached_property
    def held(self) -> dict[str, list[Held]]:
        """By row, what counts for it. Of two that overlap, as they can after a redo, that is the one entered last."""
        held: dict[str, list[Held]] = collections.defaultdict(list)
        for fact in reversed(self._announced):
            for row in self.rows_of(fact):
                price = self._until_a_new_cost(fact, row)
                if price.first <= price.last and not clashes(fact, price, held[row]):
                    held[row].append(Held(fact, price))
        return dict(held)

    def _until_a_new_cost(self, fact: Price, row: str) -> DatedPrice:
        """End a rise where the row gets another cost, as from the supplier's new list. Else it would count twice."""
        price = dated(fact)
        if fact.last_day != NO_END or fact.free or fact.min_order:
            return price
        days = [
            cells.day
            for cells in self._items.changes_of(row, "unit_cost")[1:]
            if (cells.day, cells.id) > (fact.day, fact.id if cells.day == fact.day else 0)
        ]
        return price._replace(last=min(days) - 1) if days else price

    def to_come(self) -> dict[str, list[Price]]:
        """Return by row what holds today or later."""
        held = {row: [fact for fact, price in own if price.last >= self._today] for row, own in self.held.items()}
        return {row: own for row, own in held.items() if own}

    def next_costs(self) -> dict[str, Price]:
        """Return the next cost that is entered for each row as a rise, unless it has one already."""
        to_come, rows = self.to_come(), self._items.rows
        return {
            row: Price(rows[row].get("supplier", ""), item_of(row), unit_cost=cost, day=fact.day)
            for fact in reversed(self._items.to_come)
            for row, cells in fact.items.items()
            if row in rows and (cost := as_number(cells.get("unit_cost", "")))
            if not cells.keys() & {"supplier", "price_breaks", "cost_includes_tax", "trade_discount"}
            if all(each.last_day < NO_END or each.min_order for each in to_come.get(row, ()))
        }


def clashes(fact: Price, price: DatedPrice, others: Sequence[Held]) -> list[Price]:
    """Return those that hold for the same orders as some price, while neither overrides the other."""
    alike = [other for other in others if (other.fact.last_day == NO_END) == (fact.last_day == NO_END)]
    return [other.fact for other in alike if price == other.price or any(overlaps([price, other.price]))]
