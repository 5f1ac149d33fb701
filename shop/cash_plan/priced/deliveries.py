"""The days on which each supplier comes: its items share the charge, and must reach the least value together."""

from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....data.purchasing.invoice import HALF_A_CENT
from .market import Market, Quote
from .paths import TINY, Bought, Choices

_SHARING_ROUNDS = 20
_FIRST_GROWTH = 2.0
"""In the first round, an item's share of a charge grows by so many times itself if it uses the delivery."""


class Days(NamedTuple):
    """Whether a supplier `comes` [supplier, day], and the packs that are added `at_least` [item, day]."""

    comes: Array
    at_least: Array


class Deliveries:
    """A market's deliveries, by [supplier, day]. One that has a pinned order `is_sunk`: it comes anyway."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._offers = offers = market.offers
        self._charge, self._handling, self._free_from = map(offers.of_suppliers, ("charge", "handling", "free_from"))
        days = np.arange(offers.problem.day_count)
        self._least = np.array([[each.least_on(day) for day in days.tolist()] for each in offers.suppliers])
        self.is_sunk = offers.by_supplier(market.pinned) > 0
        self._is_today = offers.order_day == 0
        self._life_ends = np.minimum(days + market.shelves.life[:, None], len(days)) * market.is_open
        self._ends = np.minimum(self._life_ends, self._ends_of_largest_orders())
        self._shares = self._share_charges()

    def _ends_of_largest_orders(self) -> Array:
        """Return the day until which the largest order of each day lasts, or that of the next offer."""
        market = self._market
        shelves = market.shelves
        largest = np.minimum(market.most.max(axis=2) * shelves.sellable[:, None], shelves.room)
        days = np.arange(largest.shape[1])
        ends = np.zeros(largest.shape, dtype=int)
        for item, needs in enumerate(shelves.needs):
            needed = np.cumsum(needs)
            offered = np.append(np.flatnonzero(market.is_open[item]), len(days))
            following = offered[np.searchsorted(offered, days, side="right")]
            ends[item] = np.maximum(np.searchsorted(needed, needed - needs + largest[item] + TINY), following)
        return ends

    # For the bound, each item pays a share of the charge. Any shares that add up to 1 give one.

    def shared(self, prices: Array, shares: Array | None = None) -> Array:
        """Return each line's share of its delivery's cost, [item, day]. One that may be free has no charge."""
        cost = self._handling + self._sure_charges * prices[self._offers.charged_on]
        return (self._shares if shares is None else shares) * cost[self._offers.supplier]

    @property
    def _sure_charges(self) -> Array:
        return self._charge * np.isinf(self._free_from)

    def relaxed(self, quote: Quote, shares: Array | None = None) -> Choices:
        fixed = self.shared(quote.prices, shares) + quote.bands.per_order[..., 0]
        return Choices(self._life_ends, fixed, np.zeros(fixed.shape), self._is_today)

    def shared_flows(self, bought: Bought) -> Array:
        """Return the flows [item, day] of the items' shares."""
        offers = self._offers
        flows = np.zeros((len(bought.cost), offers.ledger.day_count))
        items, days = np.nonzero(bought.packs)
        suppliers = offers.supplier[items]
        amounts = self._shares[items, days] * self._sure_charges[suppliers, 0]
        np.add.at(flows, (items, offers.charged_on[suppliers, days]), amounts)
        return flows

    def _share_charges(self) -> Array:
        """Move each charge to the items that use the delivery, and keep each supplier's shares with the best bound."""
        market, offers = self._market, self._offers
        quote = market.quote(np.ones(offers.ledger.day_count), in_packs=False)
        weights = (
            market.is_open * ~self.is_sunk[offers.supplier] * (market.shelves.needs.sum(axis=1, keepdims=True) + TINY)
        )
        weights *= offers.of_items("unit_cost") + TINY
        best, bounds = np.zeros(weights.shape), np.full(len(offers.suppliers), -np.inf)
        for number in range(_SHARING_ROUNDS):
            shares = weights / np.maximum(offers.by_supplier(weights), 1e-300)[offers.supplier]
            bought = market.buy(quote, self.relaxed(quote, shares))
            costs = offers.by_supplier(bought.cost)
            is_better = (costs > bounds)[offers.supplier]
            best[is_better], bounds = shares[is_better], np.maximum(bounds, costs)
            weights = shares * (1 + _FIRST_GROWTH / (1 + number) * (bought.packs > 0))
        return best

    # For a plan, each delivery is paid in full.

    def choices(self, days: Days) -> Choices:
        until = self._ends * days.comes[self._offers.supplier]
        return Choices(until, np.zeros(until.shape), days.at_least, self._is_today)

    def costs(self, values: Array, is_used: Array) -> tuple[Array, float]:
        """Return the flow of the charges on deliveries of some values, and their handling."""
        charges = is_used * self._charge * (values < self._free_from)
        flow = np.bincount(self._offers.charged_on.ravel(), charges.ravel(), self._offers.ledger.day_count)
        return flow, float((is_used * self._handling).sum())

    def costs_of(self, bought: Bought) -> tuple[Array, float]:
        return self.costs(*self._contents(bought))

    def sunk_costs(self) -> tuple[Array, float]:
        """Return the least that the deliveries with a pinned order can cost."""
        return self.costs(np.full(self.is_sunk.shape, np.finfo(float).max), self.is_sunk)

    def _contents(self, bought: Bought) -> tuple[Array, Array]:
        by_supplier = self._offers.by_supplier
        return by_supplier(self._market.list_values(bought)), by_supplier(bought.packs) > 0

    def lacking(self, bought: Bought) -> Array:
        """Return what each delivery lacks of its least value. Today's own order has been judged already."""
        values, is_used = self._contents(bought)
        lacking = (self._least - values) * (is_used & ~self.is_sunk)
        return np.where(lacking > HALF_A_CENT, lacking, 0.0)

    def _judged(self, quote: Quote, days: Days, suppliers: Array) -> tuple[Bought, Array]:
        """Return the plans of some suppliers' items, and each supplier's cost. What is lacking is paid for nothing."""
        offers = self._offers
        bought = self._market.buy(quote, self.choices(days), np.flatnonzero(suppliers[offers.supplier]))
        values, is_used = self._contents(bought)
        charges = self._handling + self._charge * (values < self._free_from) * quote.prices[offers.charged_on]
        lacking = np.maximum(self._least - values, 0.0) * ~self.is_sunk
        return bought, offers.by_supplier(bought.cost) + (is_used * (charges + lacking)).sum(axis=1)

    def at_shares(self, quote: Quote) -> Bought:
        """Return the plans of items that may use any delivery for their share of its cost."""
        shared = self.shared(quote.prices)
        return self._market.buy(quote, Choices(self._ends, shared, np.zeros(shared.shape), self._is_today))

    def best_days(self, quote: Quote) -> Days:
        """Begin with the days that the items take at their shares, and try each day the other way, twice over."""
        market, offers = self._market, self._offers
        is_offered = offers.by_supplier(market.is_open) > 0
        has_rules = (self._charge + self._handling + self._least.max(axis=1, keepdims=True))[:, 0] > 0
        is_taken = offers.by_supplier(self.at_shares(quote).packs) > 0
        days = Days(np.where(has_rules[:, None], is_taken, is_offered), np.zeros(market.pinned.shape))
        _, costs = self._judged(quote, days, has_rules)
        for day in [*range(is_offered.shape[1])] * 2:
            trying = has_rules & is_offered[:, day]
            if trying.any():
                days.comes[trying, day] ^= True
                _, new_costs = self._judged(quote, days, trying)
                is_better = trying & (new_costs < costs - HALF_A_CENT)
                days.comes[trying & ~is_better, day] ^= True
                costs = np.where(is_better, new_costs, costs)
        self.reach_least_values(quote, days, has_rules)
        return days

    def reach_least_values(self, quote: Quote, days: Days, suppliers: Array) -> Bought:
        """Change some suppliers' days until no delivery lacks anything, and return their plans.

        Each supplier's first such delivery is filled up or dropped, whichever costs less.
        """
        offers = self._offers
        while True:
            bought, _ = self._judged(quote, days, suppliers)
            lacking = self.lacking(bought) * suppliers[:, None]
            short = np.flatnonzero(lacking.any(axis=1))
            if not len(short):
                return bought
            first = (short, (lacking[short] > 0).argmax(axis=1))
            dropped, filled = Days(days.comes.copy(), days.at_least), Days(days.comes, days.at_least.copy())
            dropped.comes[first] = False
            can_fill = [self._fill(filled, bought, lacking, *each) for each in np.transpose(first).tolist()]
            is_short = lacking.any(axis=1)
            costs = [self._judged(quote, each, is_short)[1][short] for each in (filled, dropped)]
            is_filled = np.array(can_fill) & (costs[0] < costs[1])
            days.comes[first] = is_filled
            items = np.isin(offers.supplier, short[is_filled])
            days.at_least[items] = filled.at_least[items]

    def _fill(self, days: Days, bought: Bought, lacking: Array, supplier: int, day: int) -> bool:
        """Raise the order of the item that keeps longest, and of those sells most. Say whether one can be raised."""
        offers, shelves = self._offers, self._market.shelves
        most = self._market.most[:, day].max(axis=1)
        so_far = np.maximum(bought.packs[:, day], days.at_least[:, day])
        has_room = (so_far < most) & (days.at_least[:, day] <= bought.packs[:, day])
        items = np.flatnonzero(
            (offers.supplier == supplier) & self._market.is_open[:, day] & has_room & (offers.value[:, day, 0] > 0)
        )
        if not len(items):
            return False
        pack_values = offers.value[items, day, bought.band[items, day]]
        sells = pack_values * shelves.needs[items, day:].sum(axis=1) / shelves.sellable[items]
        best = np.lexsort((sells, shelves.life[items]))[-1]
        item = items[best]
        days.at_least[item, day] = min(
            so_far[item] + np.ceil(lacking[supplier, day] / max(pack_values[best], TINY)), most[item]
        )
        return True
