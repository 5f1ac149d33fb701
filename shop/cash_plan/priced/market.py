"""What all items buy at some prices of cash, and the money that this moves."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....arrays import Array
from ..method import Pins
from .offers import Offers
from .paths import Bands, Bought, Choices, compiled_buying
from .stock import opening_of


class Quote(NamedTuple):
    """The `prices` of each day's cash, and at those the `bands`, each sale's `worth` and each line's `way` to pay."""

    prices: Array
    bands: Bands
    worth: Array
    way: Array
    in_packs: bool


class Market:
    """The `offers` that some pins leave open, and the `shelves` that they serve.

    `pinned` has the packs that are held, `most` each band's largest order under the pins, and
    `pinned_ways` each invoice's way, or −1.
    """

    def __init__(self, offers: Offers, pins: Pins) -> None:
        self.offers = offers
        problem = offers.problem
        self._days = np.arange(problem.day_count)
        places = {goods.name: item for item, goods in enumerate(offers.goods)}
        self.is_open = offers.order_day >= 0
        self.pinned = np.zeros(self.is_open.shape)
        self.most = offers.most.copy()
        for (name, day), packs in pins.packs.items():
            line = (places[name], day)
            self.is_open[line] = pins.may_shrink and packs > 0
            if pins.may_shrink:
                self.most[line] = np.minimum(self.most[line], packs) * (offers.fewest[line] <= packs)
            else:
                self.pinned[line] = packs
        is_reached = (offers.most > 0) & (offers.fewest <= self.pinned[..., None])
        self._pinned_band = np.maximum(is_reached.sum(axis=2) - 1, 0)
        self.pinned_ways = np.array([pins.ways.get(key, -1) for key in offers.invoices] or [-1])

        self._supply, self._rebate, self._price, self._tax, self._order_cost = map(
            offers.of_items, ("supply_rate", "rebate", "price", "tax_rate", "order_cost")
        )
        self._paid_on = self._days + offers.of_items("credit_days")
        passed_over = offers.of_items("pack") * self._supply * offers.of_items("passed_over")
        self._salvage = (offers.of_items("salvage_value") * passed_over)[..., None]
        self.shelves, self._opening_cost = opening_of(offers.goods, self.pinned, self._closing_worth())
        self._opening_cost += (self._salvage[..., 0] * self.pinned).sum(axis=1)  # which the bands have too

    def _closing_worth(self) -> Array:
        """Return the least that a unit can cost, where sales go on after the last day. No plan gains by buying it."""
        problem = self.offers.problem
        days_later = np.maximum(np.arange(self.offers.ledger.day_count) - problem.day_count + 1, 0)
        lowest_prices = (1 + problem.account.charged) ** -days_later.astype(float)
        per_pack = self._bands_at(lowest_prices, in_packs=False)[0].per_pack
        least = (
            np.where(self.offers.most > 0, per_pack, np.inf).min(axis=(1, 2)) / self.offers.of_items("sellable")[:, 0]
        )
        return np.where(np.isfinite(least) & (problem.day_count > problem.reported_days), least, 0.0)

    def quote(self, prices: Array, in_packs: bool) -> Quote:
        """Price all offers and sales. Without whole packs, a band's surcharge is spread over its packs."""
        of_sale = (1 + self._tax) * prices[self._paid_on] - self._tax * prices[self.offers.ledger.settled][
            self._paid_on
        ]
        worth = self._price * of_sale + self.offers.lost_cost[:, None] + self.shelves.waited - self.shelves.safe
        bands, way = self._bands_at(prices, in_packs)
        return Quote(prices, bands, worth, way, in_packs)

    def _bands_at(self, prices: Array, in_packs: bool) -> tuple[Bands, Array]:
        offers = self.offers
        by_way = offers.paying @ prices
        held = self.pinned_ways[offers.invoice]
        way = np.where(held >= 0, held, by_way.argmin(axis=1)[offers.kind])
        paid = self._supply[..., None] * (by_way[offers.kind, way] - self._rebate[..., None])
        value, surcharge = self._values(in_packs)
        per_order = paid * surcharge + self._order_cost[..., None]
        return Bands(offers.fewest, self.most, paid * value - self._salvage, per_order), way

    def _values(self, in_packs: bool) -> tuple[Array, Array]:
        offers = self.offers
        if in_packs:
            return offers.value, offers.surcharge
        packs = np.where(offers.surcharge > 0, offers.most, offers.fewest)
        return offers.value + offers.surcharge / np.maximum(packs, 1), 0 * offers.surcharge

    def buy(self, quote: Quote, choices: Choices, items: Array | None = None) -> Bought:
        """Return the best plan of some items, or of all, with their pinned orders."""
        shape = self.pinned.shape
        bought = Bought(np.zeros(shape), np.zeros(shape, dtype=int), np.zeros(shape), np.zeros(len(self.pinned)))
        items = np.arange(len(self.pinned)) if items is None else items
        compiled_buying()(items, self.shelves, quote.bands, choices, quote.worth, quote.in_packs, bought)
        lines = np.nonzero(self.pinned)
        cells = (*lines, self._pinned_band[lines])
        bought.packs[lines], bought.band[lines] = self.pinned[lines], cells[2]
        costs = self.pinned[lines] * quote.bands.per_pack[cells] + quote.bands.per_order[cells]
        return bought._replace(cost=bought.cost + self._opening_cost + np.bincount(lines[0], costs, len(self.pinned)))

    def list_values(self, bought: Bought, in_packs: bool = True) -> Array:
        """Return each line's value at list prices, [item, day]."""
        lines = np.nonzero(bought.packs)
        cells = (*lines, bought.band[lines])
        value, surcharge = self._values(in_packs)
        values = np.zeros(self.pinned.shape)
        values[lines] = bought.packs[lines] * value[cells] + surcharge[cells]
        return values

    def invoiced(self, bought: Bought, in_packs: bool = True) -> tuple[tuple[Array, ...], Array]:
        """Return the item, the day and the band of each line, and what it adds to its invoice."""
        lines = np.nonzero(bought.packs)
        return (*lines, bought.band[lines]), (self._supply * self.list_values(bought, in_packs))[lines]

    def flows(self, quote: Quote, bought: Bought) -> Array:
        """Return each item's flow [item, day]: what it pays, and the takings that it loses."""
        offers = self.offers
        cells, values = self.invoiced(bought, quote.in_packs)
        kind_count, way_count, day_count = offers.paying.shape
        cases = (cells[0], offers.kind[cells] * way_count + quote.way[cells])
        by_case = sparse.csr_array((values, cases), shape=(len(self.pinned), kind_count * way_count))
        return by_case @ offers.paying.reshape(-1, day_count) + self.lost_takings(bought)

    def lost_takings(self, bought: Bought) -> Array:
        """Return the flow [item, day] of the sales that a plan loses."""
        return self.takings(self.shelves.needs - bought.served)

    def takings(self, sales: Array) -> Array:
        """Return the money [item, day] that some sales bring in, less their tax on the days when that is settled."""
        net = np.zeros((len(self.pinned), self.offers.ledger.day_count))
        np.put_along_axis(net, self._paid_on, self._price * sales, axis=1)
        return self.offers.ledger.with_tax(net, self._tax * net)
