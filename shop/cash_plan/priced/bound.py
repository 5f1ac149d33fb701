"""The relaxation: the master finds prices, the items answer with plans, and each answer gives a bound."""

from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....runners.running import Progress
from ..method import Relaxed
from .deliveries import Deliveries
from .market import Market
from .master import Account, Master, blocks_of, by_block

_BLOCKS = 40
_MOST_ROUNDS = 120
_CLOSE_ENOUGH = 2e-5
"""The rounds end at this share of the margin from the bound."""
CALMING = 0.6
"""The master's prices swing, so the items get this share of the best ones so far."""


class Priced(NamedTuple):
    """The `prices` of the best `bound`, the account's `own_cost` at them, and those of the plans `in_use`."""

    bound: float
    prices: Array
    own_cost: float
    in_use: tuple[Array, ...] = ()


class Bound:
    """The relaxation of one `market`. Its plans are kept for other lines."""

    def __init__(self, market: Market, account: Account, progress: Progress) -> None:
        self.market = market
        self.deliveries = Deliveries(market)
        self._progress = progress
        self.sizes = market.shelves.needs.sum(axis=1) * market.offers.of_items("unit_cost")[:, 0]
        self._blocks = blocks_of(self.sizes, _BLOCKS)
        self._master = Master(account, self._blocks[-1] + 1)
        self._sunk_flow, self._handling = self.deliveries.sunk_costs()
        self._rounds: list[tuple[Array, Array]] = []  # the prices, and the lost sales at them
        self._answer(np.ones(market.offers.ledger.day_count))

    def _answer(self, prices: Array) -> float:
        """Give the master the items' plans at some prices, and return their cost at those."""
        market = self.market
        quote = market.quote(prices, in_packs=False)
        bought = market.buy(quote, self.deliveries.relaxed(quote))
        flows = market.flows(quote, bought) + self.deliveries.shared_flows(bought)
        costs = by_block(self._blocks, bought.cost - flows @ prices)
        self._master.add(np.arange(len(costs)), costs, by_block(self._blocks, flows))
        lost = (market.shelves.needs - bought.served)[:, : market.offers.problem.reported_days]
        self._rounds.append((prices, lost.astype(np.float32)))
        return float(bought.cost.sum())

    def solve(self, credit_line: float) -> tuple[Relaxed, Priced]:
        self._master.fix(self._sunk_flow, credit_line)
        mix = self._master.solve()
        best = Priced(mix.own_cost + self._answer(mix.prices), mix.prices, mix.own_cost)
        for number in range(_MOST_ROUNDS):
            self._progress("Pricing the cash", number, 0)
            mix = self._master.solve()
            if mix.cost - best.bound <= _CLOSE_ENOUGH * self.market.offers.problem.margin:
                break
            # The account's cost is concave in the prices, so their blend has at least the blend of the costs.
            prices = CALMING * best.prices + (1 - CALMING) * mix.prices
            own_cost = CALMING * best.own_cost + (1 - CALMING) * mix.own_cost
            best = max(best, Priced(own_cost + self._answer(prices), prices, own_cost), key=lambda each: each.bound)

        shares = mix.shares.reshape(-1, self._blocks[-1] + 1)  # by [round, block]
        used = np.flatnonzero(shares.any(axis=1)).tolist()
        lost = sum(shares[number, self._blocks, None] * self._rounds[number][1] for number in used)
        names = [goods.name for goods in self.market.offers.goods]
        by_name = dict(zip(names, np.asarray(lost), strict=True))
        in_use = tuple(self._rounds[number][0] for number in sorted(used, key=lambda number: -shares[number].sum()))
        relaxed = Relaxed(mix.cost + self._handling, mix.weighed, mix.most_missed, by_name)
        return relaxed, best._replace(bound=best.bound + self._handling, in_use=in_use)
