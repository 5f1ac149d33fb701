"""Set each line that needs it to the first step of its best dated plan."""

import bisect
import functools
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....data.suppliers import Supplier
from ...saved_plan.policies import PeriodicReview
from ..line import Line, most_allowed, quantity_for
from ..policies import policy_of
from ..reasons import need_of
from ..worth import Cover
from .choosing import credit_differs, cycle_days, last_day_planned, needs_dated_plan, sales_vary, was_promised
from .days import planned_days
from .path import TINY, Charges
from .problem import Problem
from .room import Bounds, Room
from .sharing import solve_together
from .words import Step, cause_of, further_reasons

_ARCS_PRICED = 5
_LEAST_SAVING = 1e-4
_CLEAR_SAVING = 2e-3
"""The usual order stands unless another saves a share of a cycle's purchases; the larger where that is in doubt."""


class _Group(NamedTuple):
    """The lines that share a `supplier`'s deliveries: the `dated` ones, and the `others`."""

    supplier: Supplier | None
    dated: list[Line]
    others: list[Line]


def follow_dates(lines: Collection[Line], room: Room | None = None) -> None:
    """Change the lines whose prices or days of credit differ between deliveries. All others are left as they are."""
    is_dated = {line.article.row: not line.finish_dated and needs_dated_plan(line) for line in lines}
    if not any(is_dated.values()):
        return
    groups: dict[str | int, _Group] = {}
    for line in lines:
        supplier = line.article.supplier
        group = groups.setdefault(supplier.name if supplier else line.article.row, _Group(supplier, [], []))
        (group.dated if is_dated[line.article.row] else group.others).append(line)

    def bounds_of(line: Line) -> Bounds:
        return room.bounds(line, lines) if room else Bounds()

    for group in groups.values():
        if not group.dated:
            continue
        ends = list(map(last_day_planned, group.dated))
        shared_days = _days_coming_anyway(group, max(ends))
        problems = [
            Problem(line, end, shared_days, bounds_of(line)) for line, end in zip(group.dated, ends, strict=True)
        ]
        _solve(problems, group.supplier, shared_days)
        for problem in problems:
            problem.bounds = bounds_of(problem.line)  # of which earlier lines may have taken more since
            _take_first_step(problem, is_alone=len(problems) == 1)


def _days_coming_anyway(group: _Group, end: int) -> set[int]:
    """Return the deliveries of the lines that keep their rhythm or their cycle."""
    if group.supplier is None:
        return set()
    today = group.dated[0].article.today
    keeping = group.others + [line for line in group.dated if sales_vary(line.article)]
    days = {line.delivery for line in keeping if line.quantity}
    ordered = [(line.article.ordering, line.article.calendar) for line in keeping]
    for schedule in {each.on(calendar) for each, calendar in ordered if isinstance(each, PeriodicReview)}:
        days |= planned_days(schedule, schedule.slot(today + 1).delivery, end)

    at_cycle = [line for line in keeping if line.article.ordering.common_cycle_days]
    if at_cycle:
        calendar = at_cycle[0].article.calendar
        first = min(today if line.quantity else policy_of(line.article).next_order(line) for line in at_cycle)
        cycle = max(at_cycle[0].article.ordering.common_cycle_days or 0, 1)
        days |= {calendar.arrival(int(day)) for day in np.arange(first + cycle * bool(days), end, cycle)}
    return days


def _solve(problems: Sequence[Problem], supplier: Supplier | None, shared_days: set[int]) -> None:
    paths = [problem.path for problem in problems]
    days, first_places = np.unique(np.concatenate([path.supply.days for path in paths]), return_index=True)
    charges = Charges.none(len(days))
    if supplier:
        # The charge is paid with the goods, and without their discount.
        paid = np.concatenate([_worth_of_last_payment(problem) for problem in problems])[first_places]
        spent = np.concatenate([path.worth.costs[path.supply.days] for path in paths])[first_places]
        least_values = np.full(len(days), supplier.least_value)
        charges = Charges(supplier.charge * paid, supplier.handling * spent, least_values, supplier.free_from)
        charges = charges.only(~np.isin(days + problems[0].today, list(shared_days)))
    solve_together(paths, days, charges, [problem.leeways for problem in problems])


def _worth_of_last_payment(problem: Problem) -> Array:
    path = problem.path
    last_days = np.array([way.days[:, -1] for way in path.supply.ways])
    return path.worth.cash[last_days[path.way, np.arange(len(path.way))]]


def _take_first_step(problem: Problem, is_alone: bool) -> None:
    """Change a line to the best step where that is clearly better than its usual one, and say why."""
    line = problem.line
    waiting = _waiting(problem)
    usual = _priced(problem, problem.node_of(line.delivery), [line.quantity])[0] if line.quantity else waiting
    todays_nodes = np.flatnonzero(problem.order_days == problem.today).tolist()
    steps = [step for node in todays_nodes for step in _priced(problem, node, _quantities(problem, node))]
    steps += [] if was_promised(line) else [waiting]
    best = min([usual, *steps], key=lambda step: (round(step.cost, 6), step.quantity))
    cause = cause_of(problem, usual, best)
    if not _is_clearly_better(problem, best, usual, has_cause=bool(cause)):
        best = usual

    if best is not usual:
        _change(problem, best, cause or "to keep in step with the coming prices and days of credit")
    line.finish_dated = functools.partial(_finish, problem, usual, best)
    _settle_cover(problem, best)
    if credit_differs(line.article) and line.quantity and (is_alone or not problem.keeps_rhythm):
        line.way = line.article.item.offer.terms.ways[problem.path.way[best.node]]


def _finish(problem: Problem, usual: Step, best: Step) -> None:
    """Give a line whose quantity is settled its next order, and the reasons that follow its figures."""
    line = problem.line
    taken = best
    if line.quantity != best.quantity:
        node = min(problem.node_of(line.delivery), len(problem.days) - 1)
        taken = _priced(problem, node, [line.quantity])[0] if line.quantity else _waiting(problem)
    turn = line.next_order if line.article.ordering.rhythm else None
    line.next_order = _next_order(problem, taken)
    line.dated_reasons = list(further_reasons(problem, usual, best, taken, turn))
    line.reasons += line.dated_reasons


def _is_clearly_better(problem: Problem, best: Step, usual: Step, has_cause: bool) -> bool:
    """With steady sales, whether to order at all is the plan's to say, since it has announced that."""
    article = problem.article
    if not problem.varies and bool(best.quantity) != bool(usual.quantity):
        return True
    if problem.varies and not has_cause:
        return False
    is_exact = not problem.varies and (has_cause or credit_differs(article))
    purchases = cycle_days(article) * article.outlook.usual.mean * article.item.offer.unit_cost
    return best.cost < usual.cost - (_LEAST_SAVING if is_exact else _CLEAR_SAVING) * purchases


def _waiting(problem: Problem) -> Step:
    """Return the best plan that orders nothing today."""
    path = problem.path
    cost, node = path.start(first=int(np.searchsorted(problem.order_days, problem.today, side="right")))
    return Step(0.0, 0, cost, node)


def _priced(problem: Problem, node: int, quantities: Sequence[float]) -> list[Step]:
    offer = problem.article.item.offer
    if not quantities:
        return []
    values = np.array([offer.value_of(quantity) for quantity in quantities])
    units = np.array(quantities)
    costs, later = problem.path.first_costs(node, units, values, has_credit=units >= offer.credit_from)
    return [
        Step(quantity, node, *each) for quantity, *each in zip(quantities, costs.tolist(), later.tolist(), strict=True)
    ]


def _quantities(problem: Problem, node: int) -> list[float]:
    """List the orders worth pricing: about the best arcs, for each price band and free set, and the largest."""
    path = problem.path
    line = problem.line
    offer = line.article.item.offer
    day = problem.day_of(node)
    cover = Cover(line.shelf, day, day + 1)
    room = problem.bounds.stock - max(line.article.outlook.total(day, day + 1) - cover.lacking, 0.0)
    most = min(path.units_serving(node, path.supply.most[node]), most_allowed(cover), problem.bounds.most, room)
    most = math.floor(most / offer.pack + 1e-6) * offer.pack

    thresholds = [*(start for start, *_ in offer.prices), offer.credit_from]
    promising = path.promising_units(node, _ARCS_PRICED)
    wanted = np.concatenate([[path.units[node, path.following[node]]], promising, promising - offer.pack, thresholds])
    in_packs = np.ceil(np.maximum(wanted, max(offer.least, problem.bounds.least)) / offer.pack - 1e-6) * offer.pack
    is_needed = path.units[node, path.following[node]] > TINY
    if in_packs[0] > most:  # even the days until the next delivery take more than may be bought ahead
        return [float(in_packs[0])] if is_needed and not line.quantity else []
    quantities = {most, *in_packs[in_packs <= most].tolist()}
    if offer.free:
        quantities |= {offer.next_with_more_free(quantity) for quantity in quantities}
        quantities.add(offer.free.least_with(offer.free_among(most), offer.pack))
    return sorted(quantity for quantity in quantities if in_packs[0] <= quantity <= most)


def _change(problem: Problem, best: Step, cause: str) -> None:
    line = problem.line
    quantity = best.quantity
    day = problem.day_of(best.node)
    if quantity and (not line.quantity or day != line.delivery):
        first_until = problem.day_of(int(problem.path.following[best.node]))
        line.cover = Cover(line.shelf, day, first_until)
        line.is_due = bool(line.article.ordering.rhythm)
        line.start_from(need_of(line.cover, problem.safety))
        if line.cover.until < first_until:  # it does not keep until the next delivery
            quantity = min(quantity, quantity_for(line.cover, problem.safety))
    line.was_cut = False
    line.change_to(quantity, cause)
    line.cap()


def _settle_cover(problem: Problem, step: Step) -> None:
    """Let a line stand in for the days until its next order comes. What it buys ahead of a cycle saves no sales."""
    line = problem.line
    next_delivery = problem.day_of(step.next_node)
    until = min(line.cover.next_arrival, next_delivery)
    if line.quantity and line.article.ordering.rhythm and not problem.keeps_rhythm:
        until = min(line.delivery + math.ceil(cycle_days(line.article)), next_delivery)
    if until != line.cover.next_arrival:
        line.cover = Cover(line.shelf, line.delivery, max(until, line.delivery))


def _next_order(problem: Problem, step: Step) -> int:
    """Return the day of the dated plan's next order after a step."""
    line = problem.line
    path = problem.path
    calendar = line.article.calendar
    soonest = calendar.next_order_day(problem.today + 1)
    if math.isinf(step.cost):
        return line.next_order if problem.keeps_rhythm else soonest
    node = next(iter(path.orders_from(step.next_node)), len(problem.days))
    if node < len(problem.days) and not problem.leeways[node]:
        return int(problem.order_days[node])

    # Such a node stands for the last delivery before the stock runs out.
    served = path.needed_by_day
    lasts_until = problem.today + int(np.searchsorted(served, line.quantity + TINY, side="right")) - 1
    if lasts_until >= problem.day_of(len(problem.days)) or len(path.needs.left):
        return max(policy_of(line.article).next_order(line), calendar.order_day(problem.day_of(node)), soonest)
    possible = problem.possible_days
    return max(calendar.order_day(possible[max(bisect.bisect_right(possible, lasts_until) - 1, 0)]), soonest)
