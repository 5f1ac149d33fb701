"""Today's order within the cash. Where the line binds, it is that of the dated plan."""

import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from ...data.catalogue import Catalogue
from ...data.purchasing.terms import ON_DELIVERY
from ...data.text.figures import amount
from ...data.text.messages import option_name
from ...files.settings import Settings
from ...runners.limits.kinds import SharedLimit
from ...runners.running import Running
from ..learning.waste import check_waste
from ..ordering.line import Line
from ..ordering.order import Today, decide_today
from ..ordering.worth import Cover
from .options import read_cash_options

if TYPE_CHECKING:
    from ...formulations.dated.problem import Goods
    from .planning import DatedPlan

_AS_AHEAD = "cash is tight, so this follows the plan for the weeks ahead"


def decide_within_cash(
    items: Catalogue,
    day: int,
    settings: Settings,
    limits: Sequence[SharedLimit],
    running: Running,
    joining: Collection[int] = (),
) -> Today:
    """Decide a morning for items that have been read. What there is to tell is added to their notices."""
    options = read_cash_options(items, settings, day)
    has_line = math.isfinite(options.credit_line)
    today = decide_today(items, day, settings, limits, running, needs_all=has_line, joining=joining)
    check_waste(today)
    if has_line:
        from .planning import DatedPlan  # loads Pyomo and HiGHS

        follow(DatedPlan(today, options, limits, progress=running.progress))
    elif settings.routine.cash is not None or options.tax_due or (options.payments and not today.morning.accounts):
        text = "without " + option_name("--credit-line") + " there is no limit, so the cash changes no order"
        items.warn_once(text + "; give 0 if you have none", "no credit line")
    return today


def follow(plan: "DatedPlan") -> None:
    """Change the morning's lines to those of the dated plan, if the line binds."""
    if not plan.outset.binds:
        return
    morning = plan.setting.today.morning
    standing = dict(morning.remarks) if plan.outset.order_stands else {}
    for goods in plan.setting.problem.goods:
        line = plan.setting.lines[goods.name]
        before = (line.quantity, line.paying)
        if not plan.outset.order_stands:
            _follow_line(plan, goods, line)
        if line.quantity or before[0]:
            line.reasons.append(_AS_AHEAD + _change_words(line, before[0]))
            supplier = line.article.supplier
            if supplier:
                stands = standing.get(supplier.name)
                morning.remarks[supplier.name] = f"{stands}; {_AS_AHEAD}" if stands else _AS_AHEAD


def _follow_line(plan: "DatedPlan", goods: "Goods", line: Line) -> None:
    today = plan.setting.today.day
    schedule = plan.run.schedule
    wanted = line.quantity
    line.quantity = 0.0
    later_days = []
    for offer, packs in zip(goods.offers, schedule.packs[goods.name].tolist(), strict=True):
        if packs and offer.order_day:
            later_days.append(today + offer.order_day)
        elif packs:
            line.quantity = packs * goods.pack
            line.cover = Cover(line.shelf, today + offer.day, max(line.cover.next_arrival, today + offer.day + 1))
            has_credit = line.quantity >= line.article.item.rules.credit_from
            ways = line.article.item.offer.terms.ways
            line.way = ways[schedule.ways[offer.band_of(packs).invoice]] if has_credit else ON_DELIVERY
    if line.quantity != wanted:
        line.forget_dated_reasons()
    if line.quantity < wanted:
        line.was_cut = True
        line.left_out += wanted - line.quantity
        line.next_order = min(later_days, default=line.next_order)
    if not wanted and line.quantity:
        line.reasons.clear()
    line.is_extra &= bool(line.quantity)


def _change_words(line: Line, wanted: float) -> str:
    return "" if math.isclose(line.quantity, wanted) else f": {amount(line.quantity)} in place of {amount(wanted)}"
