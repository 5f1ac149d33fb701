"""Share limits among groups that offer whole plans, and steady items that can adapt to any amount.

Each round puts a price on every limit. Each group, and the steady items as one more part, answers with its best plan
at those prices. The best selection from all answers fixes the groups, and the steady items share what is left.

How either side makes its plans is not known here: `GroupSide` and `SteadySide` say what is asked of them.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

import numpy as np

from ...arrays import Array
from ...data.text.figures import figure
from ...errors import InfeasibleError, SolverError
from .kinds import SharedLimit
from .pool import Pick
from .sharing import Outcome

if TYPE_CHECKING:
    from .menus import Selection

PlanT = TypeVar("PlanT")

_MOST_ROUNDS = 24

# Overdrawing a whole limit costs a penalty, in sizes of the costs. It starts low, which keeps the first prices within
# reach, and grows for as long as no blend fits. Beyond the highest, the limits are taken to be out of reach.
_FIRST_PENALTY = 0.5
_PENALTY_GROWTH = 4
_HIGHEST_PENALTY = 3e3

_CLOSE_ENOUGH = 3e-5
"""The rounds end once the best blend is within this share of the size from the bound."""

_SAME_PRICES = 3e-3
"""Prices that differ by less than this share from earlier ones are not worth asking."""

_ROUNDED_UP = 1.00001
"""Raises the least amount that is named to the user, so that it still suffices after it is rounded for printing."""


@dataclass(frozen=True)
class Offer(Generic[PlanT]):
    """Holds a plan, with its objective and its use of each limit."""

    plan: PlanT
    objective: float
    uses: Array

    @property
    def row(self) -> Array:
        """Return the offer as `Menus` holds it."""
        return np.append(self.objective, self.uses)


class GroupSide(Protocol[PlanT]):
    """Speaks for the groups, each of which must follow one whole plan."""

    def free_offers(self) -> list[Offer[PlanT]]:
        """Return each group's best plan without the limits."""

    def offers_at(self, prices: Array) -> list[Offer[PlanT] | None]:
        """Return each group's best plan at some prices; None where that cannot take the place of its free plan."""


class SteadySide(Protocol):
    """Speaks for the steady items, all as one part."""

    def free_offer(self) -> Offer[Pick] | None:
        """Return their best policies without the limits; None if no planned item counts in a limit."""

    def offer_at(self, prices: Array) -> Offer[Pick]:
        """Return their best policies at some prices. It is asked only if there is a free offer."""

    def plan_within(self, limits: Sequence[SharedLimit]) -> Outcome:
        """Take on the best policies within some limits, or raise `InfeasibleError` and keep the old ones."""


@dataclass
class MixedOutcome(Generic[PlanT]):
    """Holds what the limits come to for all items together, and the plan that each group is to follow."""

    outcome: Outcome
    group_plans: list[PlanT]


class MixedMarket(Generic[PlanT]):
    """Runs the rounds of prices, and keeps all offers. `size` is that of the costs, against which a gap is judged.

    In the `menus`, the groups are the first parts, and the steady items the last if they have an offer.
    """

    def __init__(
        self, limits: Sequence[SharedLimit], groups: GroupSide[PlanT], steady: SteadySide, size: float
    ) -> None:
        from .menus import Menus  # which loads SciPy

        self.limits = limits
        self.groups = groups
        self.steady = steady
        self.size = size
        self.amounts = np.array([limit.amount for limit in limits])

        free_offers = groups.free_offers()
        self.group_offers = [[offer] for offer in free_offers]
        free_rows = [offer.row for offer in free_offers]
        self.steady_part: int | None = None
        steady_offer = steady.free_offer()
        if steady_offer is not None:
            self.steady_part = len(free_rows)
            free_rows.append(steady_offer.row)
        self.menus = Menus(free_rows, self.amounts, size)

        self.free_objective = float(np.array(free_rows)[:, 0].sum())
        self.bound = self.free_objective
        self.asked_prices = [np.zeros(len(limits))]

    def share(self) -> MixedOutcome[PlanT]:
        """Find the best plans within the limits. The steady side takes on its own, and the groups' are returned."""
        blend = self._run_rounds()
        if blend.overdrawn:
            raise self._unmet_limits(blend)

        # The steady items can follow a blend of their offers, nearly. If they fail to, they are held to one offer.
        attempts: list[list[int]] = [[]] if self.steady_part is None else [[self.steady_part], []]
        free_plans_fit = len(self.asked_prices) == 1
        for divisible in attempts:
            selection = blend if free_plans_fit else self.menus.best_whole_plans(blend, divisible)
            if selection is None:
                continue
            try:
                return self._follow(selection, blend.prices)
            except InfeasibleError:
                continue
        raise SolverError("no plan within the limits was found, though none is proved impossible; try looser limits")

    def _run_rounds(self) -> "Selection":
        """Ask for offers at new prices until little is left to gain, and return the best blend of all offers."""
        penalty = _FIRST_PENALTY
        for _ in range(_MOST_ROUNDS):
            blend = self.menus.best_blend(penalty)
            if self._is_final(blend) or penalty > _HIGHEST_PENALTY:
                break
            self._ask(blend.prices)
            if self.menus.best_blend(penalty).overdrawn:
                penalty *= _PENALTY_GROWTH
        return self.menus.best_blend(penalty)

    def _is_final(self, blend: "Selection") -> bool:
        """Tell whether a blend fits the limits, and another round would hardly improve it."""
        is_near_bound = blend.total - self.bound <= _CLOSE_ENOUGH * self.size
        was_asked = any(np.allclose(blend.prices, prices, rtol=_SAME_PRICES, atol=0) for prices in self.asked_prices)
        return not blend.overdrawn and (is_near_bound or was_asked)

    def _ask(self, prices: Array) -> None:
        """Add the answers to some prices, and raise the bound by them. It holds as far as the searches are right."""
        self.asked_prices.append(prices)
        for part, offer in enumerate(self.groups.offers_at(prices)):
            if offer is not None:
                self.group_offers[part].append(offer)
                self.menus.plans[part].append(offer.row)
        if self.steady_part is not None:
            self.menus.plans[self.steady_part].append(self.steady.offer_at(prices).row)
        self.bound = max(self.bound, self.menus.least_value(prices))

    def _follow(self, selection: "Selection", prices: Array) -> MixedOutcome[PlanT]:
        """Give each group its selected plan, and let the steady items share what is left."""
        chosen = []
        for part, offers in enumerate(self.group_offers):
            chosen.append(offers[selection.weights[part].argmax()])
        totals = np.sum([offer.row for offer in chosen], axis=0)
        groups_objective = totals[0]
        groups_uses = totals[1:]
        steady_outcome = self.steady.plan_within(self._limits_at(self.amounts - groups_uses))

        groups_free_objective = sum(offers[0].objective for offers in self.group_offers)
        cost = groups_objective - groups_free_objective + steady_outcome.cost
        doubt = max(self.free_objective + np.nan_to_num(cost) - self.bound, 0)
        outcome = Outcome(
            used=groups_uses + steady_outcome.used,
            prices=prices,
            cost=max(cost, 0),
            doubt=doubt,
            gap=doubt / self.size,
        )
        return MixedOutcome(outcome, [offer.plan for offer in chosen])

    def _limits_at(self, amounts: Array) -> list[SharedLimit]:
        """Return copies of the limits with other amounts."""
        limits = [copy.copy(limit) for limit in self.limits]
        for limit, amount in zip(limits, amounts.tolist(), strict=True):
            object.__setattr__(limit, "amount", amount)  # what is left may be 0, which a new limit would refuse
        return limits

    def _unmet_limits(self, blend: "Selection") -> InfeasibleError:
        """Return the error that names each overdrawn limit, and the least amount that was found."""
        least_amounts = self.amounts + blend.overdraft * self.menus.scales
        faults = []
        for limit, overdraft, least in zip(self.limits, blend.overdraft, least_amounts.tolist(), strict=True):
            if overdraft > 0:
                advice = f"the least that was found is {figure(least * _ROUNDED_UP)}"
                faults.append(f"{limit.title} ({limit.amount:.12g}) cannot be met: {advice}")
        return InfeasibleError("; ".join(faults))
