"""Why a dated plan orders more or less than usual, what that saves, and why a deal is let pass."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ....data.calendar import LAST_DAY, day_words
from ....data.purchasing.invoice import HALF_A_CENT
from ....data.purchasing.net_prices import before_rebate
from ....data.purchasing.offer import Offer
from ....data.text.figures import about, figure, money
from ..article import Article
from ..line import most_allowed, most_possible
from .choosing import credit_differs, cycle_days
from .days import changes_of, credit_days, is_dearer, lowest_price
from .problem import Problem

_AHEAD = 1.25
"""An order is said to buy ahead if it is so many times the usual one."""


class Step(NamedTuple):
    """An order of today at a `node`, the `cost` of the best plan that begins with it, and that plan's `next_node`."""

    quantity: float
    node: int
    cost: float
    next_node: int


def price_words(offer: Offer, other: Offer) -> str:
    """Name an offer's price, as far as it differs from another."""
    if offer.free and offer.free != other.free:
        least = f" from {figure(offer.free.min_order)} units" if offer.free.min_order else ""
        return f"{offer.free} free{least}"
    if offer.unit_cost != other.unit_cost or not offer.price_breaks:
        return money(before_rebate(offer.unit_cost, offer.rebate))
    start, price = min(offer.price_breaks, key=lambda pair: pair[1])
    return f"{money(before_rebate(price, offer.rebate))} from {figure(start)} units"


def _next_rise(article: Article) -> int | None:
    offer = article.item.offer
    return next((day for day in changes_of(article, LAST_DAY) if is_dearer(article.offer_on(day), offer)), None)


def _rise_beaten(problem: Problem, step: Step) -> int | None:
    """Return the first day before a step's next delivery on which its order would cost more."""
    article = problem.article
    value = article.item.offer.value_of(step.quantity)
    changes = changes_of(article, problem.day_of(step.next_node) + 1)
    return next((day for day in changes if article.offer_on(day).value_of(step.quantity) > value), None)


def _rise_words(article: Article, rise: int) -> str:
    """Name today's deal with its end, or the coming rise."""
    now, then = article.item.offer, article.offer_on(rise)
    assert article.prices
    if article.prices.on(article.today) != article.prices.regular_on(article.today):
        return f"the deal of {price_words(now, then)} until {day_words(rise - 1)}"
    return f"{price_words(now, then)} before the rise to {price_words(then, now)} on {day_words(rise)}"


def cause_of(problem: Problem, usual: Step, best: Step) -> str:
    """Say what a step's difference from the usual one is for, going on from "12 added"; or nothing if it is unclear."""
    article = problem.article
    offer = article.item.offer
    next_delivery = problem.day_of(best.next_node)
    is_more = best.quantity > usual.quantity
    if is_more and (rise := _rise_beaten(problem, best)):
        return f"to buy ahead at {_rise_words(article, rise)}"
    if is_more and article.prices and _reaches_deal(article, best.quantity, usual.quantity):
        return f"for the deal of {price_words(offer, article.prices.regular_on(article.today).applied_to(offer))}"
    if best.next_node == len(problem.days):
        return ""

    next_order = int(problem.order_days[best.next_node])
    if is_dearer(offer, later := article.offer_on(next_order)):
        return f"to last just until the order of {day_words(next_order)}, at {price_words(later, offer)}"
    if not is_more and _next_rise(article) and next_delivery in problem.turning and not credit_differs(article):
        return f"to last just until {day_words(next_order)}, the day on which to buy ahead"
    if not credit_differs(article):
        return ""
    now, then = (credit_days(offer.terms, day) for day in (problem.day_of(best.node), next_delivery))
    if then > now:
        turn = "the month's turn" if offer.terms.from_month_end else "a later pay day"
        credit = f"the delivery of {day_words(next_delivery)} gets {about(then - now)} more days of credit"
        return f"to {'last until' if is_more else 'wait for'} {turn}, since {credit}"
    if is_more and problem.day_of(best.node) in problem.turning:
        return f"since this delivery gets {about(now)} days of credit, and later ones fewer"
    return ""


def _reaches_deal(article: Article, quantity: float, usual: float) -> bool:
    """Say whether a larger order gets a lower price than the usual one only because of a deal."""
    offer = article.item.offer
    assert article.prices
    regular = article.prices.regular_on(article.today)
    if not offer.free and offer.price_breaks == regular.price_breaks:
        return False
    return offer.value_of(quantity) / quantity < (offer.value_of(usual) / usual if usual else offer.unit_cost) - 1e-9


def further_reasons(problem: Problem, usual: Step, best: Step, taken: Step, turn: int | None) -> Iterator[str]:
    """Yield what follows a line's figures, whose quantity was the `best` step's and is now that of the step `taken`.

    `turn` is the day on which its rhythm would order next.
    """
    line = problem.line
    article = problem.article
    if free := article.item.offer.free_among(line.quantity):
        yield f"that includes {figure(free)} free"
    is_more = min(best.quantity, taken.quantity) > usual.quantity
    rise = _next_rise(article)
    buys_ahead = is_more and _rise_beaten(problem, taken) is not None
    if is_more:
        saved = usual.cost - taken.cost
        saves = f", which saves about {money(saved)}" if HALF_A_CENT < saved < math.inf else ""
        yield f"the stock then lasts until about {day_words(_lasts_until(problem) - 1)}{saves}"
    if buys_ahead and (cap := _cap_reached(problem, line.quantity)):
        yield f"no more is bought ahead, for {cap}"
    elif rise and not (buys_ahead or line.left_out) and problem.order_days[0] < rise <= problem.order_days[-1]:
        yield _why_not_now(problem, taken, rise)
    if turn is not None and turn != line.next_order:
        estimate = "about " if problem.varies else ""
        is_for_price = changes_of(article, max(turn, line.next_order) + 2) or not credit_differs(article)
        why = "the changing price" if is_for_price else "the days of credit"
        move = f"from {day_words(turn)} to {estimate}{day_words(line.next_order)}"
        yield f"for {why}, the next order moves {move}"


def _lasts_until(problem: Problem) -> int:
    end = problem.day_of(len(problem.days))
    return problem.line.lasts_until(end) or end


def _cap_reached(problem: Problem, quantity: float) -> str | None:
    """Name what keeps an order of today from being larger than some quantity, if anything does."""
    line = problem.line
    offer = problem.article.item.offer
    node = min(problem.node_of(line.delivery), len(problem.days) - 1)
    step = offer.next_with_more_free(quantity) - quantity if offer.free_among(quantity) else offer.pack
    more = quantity + step
    if more > offer.most:
        return "the largest order"
    if more > problem.bounds.most:
        return "the shared limits"
    if more > problem.path.units_serving(node, problem.path.supply.most[node]) + 1e-6:
        return min(problem.caps, key=lambda cap: cap.stock[node]).why
    if more > most_allowed(line.cover):
        return "max_stock" if more > most_possible(line.cover) else "the little that is known of its sales"
    return None


def _why_not_now(problem: Problem, taken: Step, rise: int) -> str:
    """Say when the plan buys ahead of a rise, or why it does not."""
    article = problem.article
    path = problem.path
    offer = article.item.offer
    usual = cycle_days(article) * article.outlook.usual.mean
    price = _rise_words(article, rise)
    for node in path.orders_from(taken.next_node) if math.isfinite(taken.cost) else ():
        is_ahead = path.units[node, path.best.next[node]] > _AHEAD * usual or problem.day_of(node) in problem.turning
        if problem.order_days[node] < rise and is_ahead:
            return f"buying ahead at {price} is planned for {day_words(int(problem.order_days[node]))}"

    quantity = problem.line.quantity
    least = max(offer.next_with_more_free(0.0) if offer.free else 0.0, *(start for start, *_ in offer.prices))
    is_unreached = lowest_price(offer) < offer.unit_cost >= article.offer_on(rise).unit_cost and quantity < least
    cap = _cap_reached(problem, max(quantity, least - offer.pack) if is_unreached else quantity)
    if cap:
        why = f"{cap} would not allow it"
    elif is_unreached:
        why = "so many would cost more to keep than they save"
    else:
        why = f"the stock lasts until about {day_words(_lasts_until(problem) - 1)}, and more would not repay its keep"
    return f"nothing is bought ahead at {price}, since {why}"
