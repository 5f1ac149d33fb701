"""From prices to policies that fit, with a bound; or the least amounts that would do."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import InfeasibleError, SolverError
from ..cases.workers import Workers
from .joint import Joint, polish, significant
from .pool import WITHIN, Pick, Pool
from .prices import Market, Round, Unmeetable
from .search import search

_CORE, _FEW = 120, 12


@dataclass
class Allocation:
    pick: Pick
    prices: Array
    bound: float


def _core(market: Market, split: Array) -> Array:
    """The items whose combinations are searched: those near a tie between two choices, and the largest."""
    pool, best = market.pool, market.best
    large = significant(best.pick, best.prices, 1e-8)
    regret, weights = np.full(len(pool), np.inf), pool.weights(best.prices)
    stepped = {each.name: each.step > 0 for each in pool.members.chosen(best.pick.choice).cases.ranges()}
    for other in market.rounds:
        differs = [other.pick.choice != best.pick.choice]
        differs += [(other.pick.at[name] != best.pick.at[name]) & whole for name, whole in stepped.items()]
        loss = (other.pick.values - best.pick.values) @ weights
        regret = np.minimum(regret, np.where(np.any(differs, axis=0), loss, np.inf))
    tied = large[np.argsort(regret[large], kind="stable")[: _CORE // 2]]
    ranked = np.concatenate([split[np.isin(split, large)], tied[np.isfinite(regret[tied])], large[:_CORE]])
    return np.sort(ranked[np.sort(np.unique(ranked, return_index=True)[1])][:_CORE])


def _allocate(pool: Pool, first: Round, crew: Workers) -> Allocation:
    if pool.fits(first.pick):
        return Allocation(first.pick, first.prices, first.bound)
    market, few = Market(pool, first, crew), len(pool) <= _FEW
    tolerance = 1e-7 if few else 2e-6
    plans: list[Joint] = []
    bound = -np.inf

    def total() -> float:
        return min((pool.total(plan.pick) for plan in plans), default=np.inf)

    def closes(joint: Joint, within: float) -> bool:
        plans.extend([joint] * (joint.sound and pool.fits(joint.pick)))
        return total() - max(bound, market.bound) <= within * pool.size

    for attempt in range(3):
        market.settle(1e-6 / 10**attempt, (10 if few else 25) + 4 * len(pool.limited))
        # If nothing has fitted so far, the blend aims a little below the limits.
        margin = 0 if plans else (0, 1e-4, 1e-2)[attempt]
        pick, split = market.blend(pool.amounts - margin * pool.scales)
        if closes(polished := polish(pool, pick, market.best.prices), tolerance):
            break
        if not plans:
            closes(Joint(pick, market.best.prices, True), tolerance)
        core = _core(market, split)
        part, others = pool.part(core, pick), pool.total(pick) - (pick.values[core] @ pool.goal).sum()
        prices = [each.prices for each in sorted(market.rounds, key=lambda each: each.bound)[-3:]]
        found = search(part, prices, total() - others, tolerance, 60 if few else 8)
        outside = np.setdiff1d(np.arange(len(pool)), core)
        if exhaustive := (unsearched := pick.size[outside].sum()) <= 1e-6 * pool.size:
            bound = max(bound, found.bound + others - unsearched)
        if found.joint:
            polished = Joint(pick.but(core, found.joint.pick), found.joint.prices, True)
            if not closes(polished, tolerance) and not exhaustive:
                closes(polish(pool, polished.pick, market.best.prices), tolerance)
        if (plans and total() - max(bound, market.bound) <= 3e-5 * pool.size) or (
            exhaustive and (plans or bound == np.inf)
        ):
            break
    plans += [Joint(each.pick, each.prices, True) for each in market.rounds if not plans and pool.fits(each.pick)]
    if not plans:
        raise Unmeetable
    best = min(plans, key=lambda plan: pool.total(plan.pick))
    # Among many items, the next unit goes to whichever pack or break is next, which the NLP's multipliers do not see.
    agreed = np.allclose(best.prices * pool.scales, market.best.prices * pool.scales, 0.02, 1e-6 * pool.size)
    return Allocation(
        best.pick, best.prices if agreed or len(pool) <= _CORE else market.best.prices, max(bound, market.bound)
    )


def _least(pool: Pool, limit: int, others: Array, near: Pick, crew: Workers) -> Pick:
    """The policies that use least of one limit while they keep to the `others`."""
    amounts = np.where(np.isin(np.arange(len(pool.amounts)), others), pool.amounts, np.inf)
    pool = replace(pool, amounts=amounts, goal=np.eye(len(pool.goal))[limit + 1], size=pool.scales[limit])
    pick, sure = pool.respond(pool.goal, near, crew)
    return _allocate(pool, Round(np.zeros(len(amounts)), pick, pool.total(pick), sure), crew).pick


def _rounded_up(amount: float) -> str:
    step = 10.0 ** (np.floor(np.log10(abs(amount) or 1)) - 6)
    return f"{np.ceil(amount / step - 1e-2) * step:.12g}"


def allocate(pool: Pool, free: Pick, titles: list[str], crew: Workers) -> Allocation:
    """The best policies within the limits, starting from those that are best without them."""
    first = Round(np.zeros(len(titles)), free, pool.total(free))
    try:
        return _allocate(pool, first, crew)
    except Unmeetable:
        pass
    for together in (False, True):
        faults = []
        for k, title in enumerate(titles):
            try:
                pick = _least(pool, k, np.arange(k * together), free, crew)
            except Unmeetable:
                break
            if pool.excess(pick)[k] > WITHIN * pool.scales[k]:
                beside = f" together with {' and '.join(titles[:k])}" * together
                least = _rounded_up(pool.excess(pick)[k] + pool.amounts[k])
                faults.append(
                    f"{title} ({pool.amounts[k]:.12g}) cannot be met{beside}: the least that would do is {least}"
                )
            elif pool.fits(pick):  # the limits leave so little room that only this search found it
                joint = polish(pool, pick, first.prices)
                return Allocation(
                    joint.pick if joint.sound and pool.fits(joint.pick) else pick, joint.prices, first.bound
                )
        if faults:
            raise InfeasibleError("; ".join(faults))
    raise SolverError("no plan within the limits was found, though none is proved impossible; try looser limits")
