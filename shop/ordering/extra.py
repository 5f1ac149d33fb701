"""A delivery off the rhythm: where the sales that it saves are worth more than its charges and its waste."""

from collections.abc import Sequence
from typing import NamedTuple

from ...data.calendar import day_words
from ...data.suppliers import Supplier
from .line import Line, most_allowed, quantity_for
from .worth import Cover, cost_of_chance, gain_of_line, keeping_cost, saving

LEAST_CHANCE = 0.02
"""A smaller chance of running out is not looked into."""


class _Extra(NamedTuple):
    """What one line would order for an extra delivery, what that would `gain`, and how likely it is to be needed."""

    quantity: float
    gain: float
    chance: float


_NO_EXTRA = _Extra(0.0, 0.0, 0.0)


def add_extras(supplier: Supplier, lines: Sequence[Line]) -> dict[int, float]:
    """Order what should not wait for its planned delivery. Return the gain of each delivery made only for that."""
    planned_days = sorted({line.cover.next_arrival for line in lines})
    going_days = {line.delivery for line in lines if line.quantity}
    candidates = [line for line in lines if _may_need_extra(line, planned_days)]
    gains = {}
    for day in sorted({line.delivery for line in candidates}):
        together = [line for line in candidates if line.delivery == day]
        extras = [_extra(line, line.cover, planned_days) for line in together]
        value = sum(line.value_of(extra.quantity) for line, extra in zip(together, extras, strict=True) if extra.gain)
        charge = 0.0 if day in going_days else supplier.handling + supplier.charge_on(value)
        gain = sum(extra.gain for extra in extras) - charge
        if gain <= 0 or gain <= _gain_of_waiting(together, planned_days, supplier.fixed_cost):
            continue
        if day not in going_days:
            gains[day] = gain
        for line, extra in zip(together, extras, strict=True):
            if extra.gain > 0:
                _order_extra(line)
    return gains


def _may_need_extra(line: Line, planned_days: list[int]) -> bool:
    """Say whether a line that is not due could run out, and today is the day to do something about it."""
    article = line.article
    cover = line.cover
    if line.stands_in_for is not None:
        return False
    if not article.ordering.rhythm or line.is_due or cover.arrival >= cover.next_arrival:
        return False
    calendar = article.calendar
    if calendar.next_order_day(article.today) != article.today or cover.chance_of_shortage < LEAST_CHANCE:
        return False
    # A later morning knows more, and its order would come as soon. But an empty shelf is known already.
    is_last_chance = calendar.order_day(cover.arrival) == article.today
    is_empty = not line.shelf.free and not line.shelf.due_before(cover.arrival + 1)
    return is_last_chance or (is_empty and cover.arrival not in planned_days)


def _extra(line: Line, cover: Cover, planned_days: list[int]) -> _Extra:
    """Price an order for some days, less what is gained as well by joining the supplier's next planned delivery."""
    now = priced_extra(line, cover, line_cost_share=1.0)
    later_days = [day for day in planned_days if cover.arrival < day < cover.next_arrival]
    if now.gain <= 0 or not later_days:
        return now
    joining = priced_extra(line, Cover(line.shelf, later_days[0], cover.next_arrival), line_cost_share=now.chance)
    return now._replace(gain=max(now.gain - joining.gain, 0.0))


def priced_extra(line: Line, cover: Cover, line_cost_share: float) -> _Extra:
    article = line.article
    quantity = min(quantity_for(cover, article.safety(cover.until)), most_allowed(cover))
    if not quantity:
        return _NO_EXTRA
    return _Extra(quantity, max(gain_of_line(cover, quantity, line_cost_share), 0.0), cover.chance_of_shortage)


def _gain_of_waiting(lines: list[Line], planned_days: list[int], charge: float) -> float:
    """Return the gain of the next extra delivery that is possible, whose charges are only paid if it proves needed."""
    extras = []
    for line in lines:
        cover = line.cover
        later = line.article.calendar.arrival_after(cover.arrival)
        if later < cover.next_arrival and _falls_short(line):
            extras.append(_put_off(line, later, planned_days, charge / len(lines)))
        elif later < cover.next_arrival and later not in planned_days:
            extra = _extra(line, Cover(line.shelf, later, cover.next_arrival), planned_days)
            line_cost_saved = (1 - extra.chance) * line.article.item.cells.order_cost if extra.gain else 0.0
            # Its gain has all that chance may leave unserved, but what is lost before it comes stays lost.
            lost_meanwhile = cost_of_chance(Cover(line.shelf, cover.arrival, later))
            extras.append(extra._replace(gain=max(extra.gain + line_cost_saved - lost_meanwhile, 0.0)))
    chance = max((extra.chance for extra in extras if extra.gain), default=0.0)
    return sum(extra.gain for extra in extras) - chance * charge


def _falls_short(line: Line) -> bool:
    """Say whether a cap or the shelf life keeps an extra delivery from lasting until the planned one."""
    cover = line.cover
    return cover.until < cover.next_arrival or most_allowed(cover) < quantity_for(
        cover, line.article.safety(cover.until)
    )


def _put_off(line: Line, later: int, planned_days: list[int], charge: float) -> _Extra:
    """Price the wait for an order that falls short, and so would gain as much on any later day.

    Waiting loses the sales until then, and saves the share of the charges that falls on those days.
    """
    article = line.article
    now = _extra(line, line.cover, planned_days)
    if not now.gain:
        return _NO_EXTRA
    meanwhile = Cover(line.shelf, line.delivery, later)
    share = min(article.outlook.total(meanwhile.arrival, meanwhile.until) / now.quantity, 1.0)
    saved = share * (charge + article.item.cells.order_cost + keeping_cost(line.cover, 0.0, now.quantity))
    return _Extra(now.quantity, now.gain - saving(meanwhile, now.quantity) + saved, chance=1.0)


def _order_extra(line: Line) -> None:
    cover = line.cover
    calendar = line.article.calendar
    why = f"the next planned one is on {day_words(cover.next_arrival)}"
    if calendar.has_stopped_by(cover.next_arrival):
        why = calendar.stop_words(line.article.today)
    line.is_extra = True
    line.order_what_is_missing(line.article.safety(cover.until), f"an extra delivery, since {why}")
    line.cap()
