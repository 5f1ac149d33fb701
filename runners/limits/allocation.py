"""From prices to policies that fit, with a bound; or the least amounts that would do."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import InfeasibleError, SolverError
from ..cases.workers import Workers
from .joint import Joint, polish, significant
from .lagrangian import LagrangianPrices, Round, Unmeetable
from .pool import ENDLESS, WITHIN, Pick, Pool
from .search import search


class _Thoroughness(NamedTuple):
    """The gap to aim for, as a share of the goal's size, and the most rounds and steps in one attempt."""

    tolerance: float
    pricing_rounds: int
    search_steps: int


_FEW_ITEMS = 12
_FOR_FEW = _Thoroughness(tolerance=1e-7, pricing_rounds=10, search_steps=60)
_FOR_MANY = _Thoroughness(tolerance=2e-6, pricing_rounds=25, search_steps=8)
"""The prices alone come close for many items, but for few the search among their combinations must do more."""
_ROUNDS_PER_LIMIT = 4
_MARGINS = (0, 1e-4, 1e-2)
"""If nothing has fitted so far, each attempt aims this share below the limits."""
_FIRST_PRICING_TOLERANCE = 1e-6
"""Each further attempt settles the prices ten times as finely."""
_ROUGH_PRICING = 3e-3
"""Where all items will be searched, the first attempt leaves the fine pricing to the joint NLP, which is faster."""
_GOOD_ENOUGH = 3e-5
"""A gap of this share of the size is not worth a further attempt."""
_CORE_ITEMS = 120
"""The most items whose combinations are searched."""
_FIRST_CUTS = 3
"""That search starts from the prices of so many of the best rounds."""
_NEGLIGIBLE_ITEM = 1e-8
_NEGLIGIBLE_REST = 1e-6
"""The search counts as exhaustive if the items that it leaves out are at most this share of the size."""
_TOKEN_PRICE = 1e-4
"""A limit that is worth this share of the goal's size keeps its use finite, and hardly moves the goal."""


@dataclass
class Allocation:
    """Policies that fit the limits, the limits' shadow prices, and a bound below which no plan's total lies."""

    pick: Pick
    prices: Array
    bound: float


def allocate(pool: Pool, free: Pick, titles: list[str], workers: Workers) -> Allocation:
    """Find the best policies within the limits, starting from those that are best without them.

    If nothing fits, the error says which limit cannot be met and what would do.
    """
    first = Round(np.zeros(len(titles)), free, pool.total(free))
    try:
        return _allocate(pool, first, workers)
    except Unmeetable:
        pass
    return _allocate_by_least_use(pool, first, titles, workers)


def _allocate(pool: Pool, first: Round, workers: Workers) -> Allocation:
    """Find the best policies within the limits from a first round without prices, or raise `Unmeetable`."""
    if pool.fits(first.pick):
        return Allocation(first.pick, first.prices, first.bound)
    allocator = _Allocator(pool, LagrangianPrices(pool, first, workers))
    for attempt in range(len(_MARGINS)):
        if allocator.make_attempt(attempt):
            break
    return allocator.best_allocation()


class _Allocator:
    """The `plans` that were found to fit so far, and the bounds on the best one."""

    def __init__(self, pool: Pool, dual: LagrangianPrices) -> None:
        self.pool = pool
        self.dual = dual
        self.thoroughness = _FOR_FEW if len(pool) <= _FEW_ITEMS else _FOR_MANY
        self.plans: list[Joint] = []
        self.search_bound = -np.inf

    @property
    def best_total(self) -> float:
        return min((self.pool.total(plan.pick) for plan in self.plans), default=np.inf)

    @property
    def bound(self) -> float:
        return max(self.search_bound, self.dual.bound([plan.pick for plan in self.plans]))

    def _gap_is_within(self, share: float) -> bool:
        return self.best_total - self.bound <= share * self.pool.size

    def _keep_if_it_fits(self, joint: Joint) -> None:
        if joint.sound and self.pool.fits(joint.pick):
            self.plans.append(joint)

    def make_attempt(self, attempt: int) -> bool:
        """Settle the prices, recover a plan from their rounds, and search around it. Return whether that is enough."""
        pool = self.pool
        dual = self.dual
        most_rounds = self.thoroughness.pricing_rounds + _ROUNDS_PER_LIMIT * len(pool.limited)
        is_rough = attempt == 0 and len(pool) <= _CORE_ITEMS
        dual.settle(_ROUGH_PRICING if is_rough else _FIRST_PRICING_TOLERANCE / 10**attempt, most_rounds)

        margin = 0 if self.plans else _MARGINS[attempt]
        pick, split = dual.recover(pool.amounts - margin * pool.scales)
        self._keep_if_it_fits(polish(pool, pick, dual.best.prices))
        if dual.met_endless_prices and self.plans:  # the rounds ended early, and the plan's own prices may do better
            dual.ask(self.plans[-1].prices)
        if self._gap_is_within(self.thoroughness.tolerance):
            return True
        if not self.plans:
            self._keep_if_it_fits(Joint(pick, dual.best.prices, sound=True))

        exhaustive = self._search_core(pick, _choose_core(dual, split))
        if self.plans:
            finer_prices_may_help = is_rough and len(pool) > _FEW_ITEMS
            return self._gap_is_within(_GOOD_ENOUGH) or (exhaustive and not finer_prices_may_help)
        return exhaustive and self.search_bound == np.inf  # then nothing can fit

    def _search_core(self, pick: Pick, core: Array) -> bool:
        """Search the combinations of the `core` items, while the others do as in `pick`.

        Returns whether the search was exhaustive, in that the others hardly matter.
        """
        pool = self.pool
        tolerance = self.thoroughness.tolerance
        total_of_others = pool.total(pick) - (pick.values[core] @ pool.goal).sum()
        prices = [round_.prices for round_ in self.dual.ranked[-_FIRST_CUTS:]]
        prices += [plan.prices for plan in self.plans[-1:]]
        ceiling = self.best_total - total_of_others
        result = search(pool.part(core, pick), prices, ceiling, tolerance, self.thoroughness.search_steps)

        others = np.setdiff1d(np.arange(len(pool)), core)
        size_of_others = _largest_sizes(self.dual)[others].sum()
        exhaustive = bool(size_of_others <= _NEGLIGIBLE_REST * pool.size)
        if exhaustive:
            self.search_bound = max(self.search_bound, result.bound + total_of_others - size_of_others)
        if result.joint:
            combined = pick.but(core, result.joint.pick)
            self._keep_if_it_fits(Joint(combined, result.joint.prices, sound=True))
            if not self._gap_is_within(tolerance) and not exhaustive:
                self._keep_if_it_fits(polish(pool, combined, self.dual.best.prices))
        return exhaustive

    def best_allocation(self) -> Allocation:
        """Return the best plan, or without one the best round that happens to fit."""
        pool = self.pool
        plans = self.plans
        if not plans:
            fitting = [round_ for round_ in self.dual.rounds if pool.fits(round_.pick)]
            plans = [Joint(round_.pick, round_.prices, sound=True) for round_ in fitting]
        if not plans:
            raise Unmeetable
        best = min(plans, key=lambda plan: pool.total(plan.pick))

        # Among many items, the next unit goes to whichever pack or break is next, which the NLP's multipliers do not
        # see. So they are reported only if they are near the Lagrangian prices.
        lagrangian_prices = self.dual.best.prices
        agree = np.allclose(
            best.prices * pool.scales, lagrangian_prices * pool.scales, rtol=0.02, atol=1e-6 * pool.size
        )
        prices = best.prices if agree or len(pool) <= _CORE_ITEMS else lagrangian_prices
        return Allocation(best.pick, prices, self.bound)


def _choose_core(dual: LagrangianPrices, split: Array) -> Array:
    """Choose the items whose combinations are searched: those that are `split`, those near a tie, and the largest."""
    large = significant(replace(dual.best.pick, size=_largest_sizes(dual)), dual.best.prices, _NEGLIGIBLE_ITEM)
    regret = _regrets(dual)
    nearest_tie_first = large[np.argsort(regret[large], kind="stable")]
    tied = nearest_tie_first[: _CORE_ITEMS // 2]
    tied = tied[np.isfinite(regret[tied])]

    candidates = np.concatenate([split[np.isin(split, large)], tied, large[:_CORE_ITEMS]])
    _, first_places = np.unique(candidates, return_index=True)
    without_repeats = candidates[np.sort(first_places)]
    return np.sort(without_repeats[:_CORE_ITEMS])


def _largest_sizes(dual: LagrangianPrices) -> Array:
    """Return each item's size at the best prices, or without any if that is more. One that is priced out may return."""
    return np.maximum(dual.best.pick.size, dual.rounds[0].pick.size)


def _regrets(dual: LagrangianPrices) -> Array:
    """Return the least that each item would lose at the best prices by a case or whole number from another round.

    It is infinite for an item that chose the same in all rounds.
    """
    pool = dual.pool
    best = dual.best.pick
    weights = pool.weights(dual.best.prices)
    ranges = pool.members.chosen(best.choice).cases.ranges()
    is_whole = {bounds.name: bounds.step > 0 for bounds in ranges}
    regret = np.full(len(pool), np.inf)
    for round_ in dual.rounds:
        other = round_.pick
        differs = other.choice != best.choice
        for name, whole in is_whole.items():
            differs |= whole & (other.at[name] != best.at[name])
        loss = (other.values - best.values) @ weights
        regret = np.minimum(regret, np.where(differs, loss, np.inf))
    return regret


def _allocate_by_least_use(pool: Pool, first: Round, titles: list[str], workers: Workers) -> Allocation:
    """Minimise the use of each limit, to say which cannot be met; or to find a plan after all.

    Each limit is tried by itself first, and then together with those before it.
    """
    for together in (False, True):
        faults = []
        for limit, title in enumerate(titles):
            kept_count = limit if together else 0
            try:
                pick = _least_use(pool, limit, kept_count, first.pick, workers)
            except Unmeetable:
                break
            excess = pool.excess(pick)[limit]
            if excess > WITHIN * pool.scales[limit]:
                amount = pool.amounts[limit]
                beside = f" together with {' and '.join(titles[:limit])}" if together else ""
                least = _rounded_up(excess + amount)
                faults.append(f"{title} ({amount:.12g}) cannot be met{beside}: the least that would do is {least}")
            elif pool.fits(pick):  # the limits leave so little room that only this search found it
                joint = polish(pool, pick, first.prices)
                polished_fits = joint.sound and pool.fits(joint.pick)
                return Allocation(joint.pick if polished_fits else pick, joint.prices, first.bound)
        if faults:
            raise InfeasibleError("; ".join(faults))
    raise SolverError("no plan within the limits was found, though none is proved impossible; try looser limits")


def _least_use(pool: Pool, limit: int, kept_count: int, near: Pick, workers: Workers) -> Pick:
    """Find the policies that use least of one limit, while they keep to the first `kept_count` limits."""
    limit_count = len(pool.amounts)
    amounts = np.where(np.arange(limit_count) < kept_count, pool.amounts, np.inf)
    use_alone = np.eye(limit_count + 1)[limit + 1]
    pool = replace(pool, amounts=amounts, goal=use_alone, size=pool.scales[limit])
    prices = np.zeros(limit_count)
    pick, sure, _ = pool.respond(pool.goal, near, workers)
    if (pool.excess(pick) > ENDLESS * pool.scales).any():  # ever fewer orders take ever more money, for example
        prices[:kept_count] = _TOKEN_PRICE * pool.size / pool.scales[:kept_count]
        pick, sure, _ = pool.respond(pool.weights(prices), near, workers)
    bound = (pick.values @ pool.weights(prices)).sum() - pool.worth(prices)
    return _allocate(pool, Round(prices, pick, bound, sure), workers).pick


def _rounded_up(amount: float) -> str:
    """Write an amount with seven significant digits, rounded up so that it would really do."""
    exponent = np.floor(np.log10(abs(amount) or 1))
    last_digit = 10.0 ** (exponent - 6)
    digits = np.ceil(amount / last_digit - 1e-2)  # a hundredth of the last digit is the solver's noise
    return f"{digits * last_digit:.12g}"
