"""From the prices to a plan in whole packs and whole invoices, within the line.

1. Each supplier's days are chosen at the prices of the bound.
2. The items answer those and nearby prices in whole packs, and the master takes one answer for each small block.
3. Another master takes one way to pay for each invoice.
4. The plan is run day by day. If it crosses a line that the master kept, that learns the difference and tries again.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....data.purchasing.invoice import HALF_A_CENT
from ....runners.running import Progress
from ..running import Run
from .bound import CALMING, Bound, Priced
from .market import Quote
from .master import Account, Master, blocks_of, by_block
from .paths import Bought
from .paying import choose_ways, schedule_of

_BLOCKS = 150
_FIRST_ROUNDS = 6
_ROUNDS = 12
_ROUNDINGS = (1e-6, 0.5)
"""A mix of plans is one too, with its packs so far rounded down, or to the nearest."""
_MOST_REPAIRS = 6


class Whole(NamedTuple):
    """What is `bought`, how it runs, and its `cost` as the master counts it."""

    bought: Bought
    run: Run
    cost: float


class Repair:
    """Plans in whole packs at and near the prices of a `bound`."""

    def __init__(self, bound: Bound, account: Account, priced: Priced, progress: Progress) -> None:
        self._market = market = bound.market
        self._deliveries = bound.deliveries
        self._account = account
        self._progress = progress
        self._problem = market.offers.problem
        progress("Choosing the suppliers' days", 0, 0)
        self._quote = market.quote(priced.prices, in_packs=True)
        self._days = self._deliveries.best_days(self._quote)
        self._blocks = blocks_of(bound.sizes, _BLOCKS)
        self._master = Master(account, self._blocks[-1] + 1)
        self._answers: list[Bought] = []  # with only their costs that are no cash
        self._answer(self._quote)
        for prices in priced.in_use[:_FIRST_ROUNDS]:
            self._answer(market.quote(prices, in_packs=True))

    def _answer(self, quote: Quote, packs: Array | None = None) -> None:
        """Give the master the items' best plans at a quote's prices, or those with some `packs`."""
        choices = self._deliveries.choices(self._days)
        if packs is not None:
            choices = choices._replace(shared=choices.shared + np.inf, at_least=packs)
        bought = self._market.buy(quote, choices)
        flows = self._market.flows(quote, bought)
        self._answers.append(bought._replace(cost=bought.cost - flows @ quote.prices))
        costs = by_block(self._blocks, self._answers[-1].cost)
        self._master.add(np.arange(len(costs)), costs, by_block(self._blocks, flows))

    def best_plan(self, can_keep_line: bool) -> Whole:
        line = self._problem.account.credit_line
        charges, _ = self._deliveries.costs_of(self._answers[0])
        unseen = np.zeros(len(charges))
        plans = []
        for attempt in range(_MOST_REPAIRS):
            self._progress("Dating the orders", attempt, 0)
            bought = self._choose_orders(charges + unseen, line, _ROUNDS // (attempt + 1))
            charges, handling = self._deliveries.costs_of(bought)
            rest = charges + self._market.lost_takings(bought).sum(axis=0)
            ways, paid = choose_ways(self._market, self._account, bought, rest + unseen, line)
            run = Run.expected(self._problem, schedule_of(self._market, bought, ways))
            difference = self._unseen(run, rest + paid)
            plans.append(Whole(bought, run, self._cost_of(rest + paid + difference) + bought.cost.sum() + handling))
            unseen = np.diff(np.maximum(unseen.cumsum(), difference.cumsum()), prepend=0)  # the worst so far
            if run.beyond_line.max() <= 0 or (attempt and self._master.solve().most_missed > HALF_A_CENT):
                break
            if can_keep_line:
                line -= attempt * run.beyond_line.max() + 1
        return min(plans, key=lambda plan: (can_keep_line and plan.run.beyond_line.max() > HALF_A_CENT, plan.cost))

    def _choose_orders(self, fixed_flow: Array, credit_line: float, round_count: int) -> Bought:
        self._master.fix(fixed_flow, credit_line)
        for _ in range(round_count):
            prices = CALMING * self._quote.prices + (1 - CALMING) * self._master.solve().prices
            self._answer(self._market.quote(prices, in_packs=True))
        block_count = self._blocks[-1] + 1
        shares = self._master.solve().shares.reshape(-1, block_count)[:, self._blocks, None]
        so_far = sum(share * answer.packs for share, answer in zip(shares, self._answers, strict=True) if share.any())
        for rounding in _ROUNDINGS:
            whole_so_far = np.floor(np.cumsum(so_far, axis=1) + rounding)
            self._answer(self._quote, np.diff(whole_so_far, prepend=0))
        answer_of = (self._master.choose(also_tried=len(_ROUNDINGS)) // block_count)[self._blocks]
        bought = Bought(*(field.copy() for field in self._answers[0]))
        for number in np.unique(answer_of).tolist():
            _take(bought, self._answers[number], answer_of == number)

        is_short = self._deliveries.lacking(bought).sum(axis=1) > 0
        if is_short.any():
            filled = self._deliveries.reach_least_values(self._quote, self._days, is_short)
            cash = self._market.flows(self._quote, filled) @ self._quote.prices
            _take(bought, filled._replace(cost=filled.cost - cash), is_short[self._market.offers.supplier])
        return bought

    def _unseen(self, run: Run, flow: Array) -> Array:
        """Return how a run's flow differs from the master's, through rounding, the charges' days and credit limits."""
        market, problem = self._market, self._problem
        takings = market.takings(np.array([goods.demand for goods in market.offers.goods])).sum(axis=0)
        other_tax = np.pad(problem.account.tax, (0, len(flow) - len(problem.account.tax)))
        foreseen = flow - takings - market.offers.ledger.with_tax(-other_tax, other_tax)
        days = problem.day_count
        difference = (run.paid + run.tax_paid - run.takings[:days])[:, 0] - foreseen[:days]
        return np.pad(np.append(difference, -difference.sum()), (0, len(flow) - days - 1))

    def _cost_of(self, flow: Array) -> float:
        account = Master(self._account, 0)
        account.fix(flow, self._problem.account.credit_line)
        return account.solve().cost


def _take(bought: Bought, other: Bought, items: Array) -> None:
    for own, others in zip(bought, other, strict=True):
        own[items] = others[items]
