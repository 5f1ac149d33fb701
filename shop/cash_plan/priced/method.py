"""The decomposition, as the weeks ahead call it."""

import math
from collections.abc import Mapping

from ....arrays import Array
from ....data.purchasing.invoice import HALF_A_CENT
from ....formulations.dated.problem import DatedProblem, InvoiceKey
from ....runners.running import Progress
from ..method import Pins, Relaxed, Searched
from ..running import Schedule
from .bound import Bound
from .market import Market
from .master import Account
from .offers import Offers
from .paths import Bought
from .paying import choose_ways, schedule_of
from .repair import Repair, Whole


class ByPrices:
    """A `Method` for a problem without caps. Its work is counted, so the same input gives the same plan."""

    def __init__(self, problem: DatedProblem, progress: Progress) -> None:
        self._offers = Offers(problem)
        self._account = Account(problem, self._offers.ledger.day_count)
        self._progress = progress
        self._bounds: list[tuple[Pins, Bound]] = []
        self._found: tuple[Bound, Bought] | None = None

    def relax(self, pins: Pins, credit_line: float) -> Relaxed | None:
        can_order_today = (self._offers.order_day == 0).any()
        if self._offers.problem.spend is not None and can_order_today and not pins.packs:
            return None  # only the morning's order is known to keep to the money for today
        return self._bound(pins).solve(credit_line)[0]

    def without_line(self, pins: Pins) -> Schedule:
        bound = self._bound(pins)
        _, priced = bound.solve(math.inf)
        bought = bound.deliveries.at_shares(bound.market.quote(priced.prices, in_packs=True))
        return schedule_of(bound.market, bought, self._ways_without_line(bound, bought))

    def keep_reserve(self, reserve: Array) -> None:
        self._account.reserve = reserve[: len(self._account.reserve)]

    def search(self, pins: Pins) -> Searched:
        plan, least_cost = self._repair(pins)
        if pins.may_shrink and self._spends_too_much(self._bound(pins), plan.bought):
            plan, _ = self._repair(Pins(pins.packs, pins.ways))
        return Searched(plan.run, max(float(plan.cost - least_cost), 0.0))

    def _repair(self, pins: Pins) -> tuple[Whole, float]:
        """Return a plan in whole packs, and the cost that no other falls below."""
        bound = self._bound(pins)
        relaxed, priced = bound.solve(self._offers.problem.account.credit_line)
        plan = Repair(bound, self._account, priced, self._progress).best_plan(relaxed.most_missed <= HALF_A_CENT)
        self._found = (bound, plan.bought)
        return plan, priced.bound

    def _spends_too_much(self, bound: Bound, bought: Bought) -> bool:
        """Say whether today's order exceeds the money for it. Less may lose a break or the free delivery."""
        spend = self._offers.problem.spend
        if spend is None:
            return False
        today = bought._replace(packs=bought.packs * (self._offers.order_day == 0))
        charges, _ = bound.deliveries.costs_of(today)
        return bound.market.list_values(today).sum() + charges.sum() > spend + HALF_A_CENT

    def ways_without_line(self) -> Mapping[InvoiceKey, int]:
        assert self._found
        bound, bought = self._found
        return schedule_of(bound.market, bought, self._ways_without_line(bound, bought)).ways

    def _ways_without_line(self, bound: Bound, bought: Bought) -> Array:
        rest = bound.deliveries.costs_of(bought)[0] + bound.market.lost_takings(bought).sum(axis=0)
        return choose_ways(bound.market, self._account, bought, rest, math.inf)[0]

    def _bound(self, pins: Pins) -> Bound:
        for known, bound in self._bounds:
            if known == pins:
                return bound
        self._progress("Pricing the cash", 0, 0)
        self._bounds.append((pins, Bound(Market(self._offers, pins), self._account, self._progress)))
        return self._bounds[-1][1]
