"""One morning's decision. `order` and `replay` both call `decide_morning`, and nothing else orders."""

import collections
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...data.stock import Stock
from ...data.suppliers import Supplier
from .credit_limit import CreditAccount, order_less_where_cheaper
from .dated.first_step import follow_dates
from .extra import add_extras
from .free_delivery import reach_free_delivery
from .line import Line
from .minimum import reach_minimum
from .other_offers import add_other_offers
from .policies import policy_of
from .safety_net import mostly_bare, restock
from .shop import Assortment, Idle
from .spending import cut_to
from .stock import shelf_of


@dataclass
class Morning:
    """By row, the `lines` of the articles, and why the others are `idle`. `remarks` go by the supplier's name.

    `accounts` are the suppliers' credit limits, within which the lines are paid.
    """

    lines: dict[int, Line]
    idle: dict[int, Idle]
    remarks: dict[str, str]
    accounts: Sequence[CreditAccount] = ()


def decide_morning(
    assortment: Assortment,
    stocks: Sequence[Stock] | Mapping[int, Stock],
    spend: float | None,
    accounts: Sequence[CreditAccount] = (),
) -> Morning:
    """Decide what is ordered, from the plan, the forecast and the calendar in the `assortment`, and each row's stock.

    1. Each article orders what its plan asks for today.
    2. Where prices or days of credit differ between deliveries, it orders the first step of its best dated plan.
       Another of its suppliers may bridge a gap.
    3. Each supplier's lines are brought together: an extra delivery or a common one, its least and its free value.
       A shelf that would still stay empty gets a trial order.
    4. All orders are cut to the money that there is to `spend`, and where that pays for a credit limit in `accounts`.
    """
    morning = Morning({}, dict(assortment.idle), {}, accounts)
    by_supplier: dict[str, list[Line]] = collections.defaultdict(list)
    shelves = []
    for article in assortment.articles:
        stock = stocks[article.row]
        if stock.fault:
            morning.idle[article.row] = Idle("invalid", stock.fault)
            continue
        shelf = shelf_of(article, stock)
        shelves.append(replace(shelf, article=article.with_empty_shelf()) if stock.on_hand <= 0 else shelf)
    hurried = mostly_bare(shelves)
    for shelf in shelves:
        article = shelf.article
        morning.lines[article.row] = policy_of(article).planned_line(shelf, article.supplier in hurried)

    follow_dates(morning.lines.values(), assortment.room)
    add_other_offers(morning.lines, assortment.rivals)
    usual_lines = [line for line in morning.lines.values() if line.stands_in_for is None]
    if len(usual_lines) < len(morning.lines):
        follow_dates(usual_lines, assortment.room)  # a line that another supplier helps out has begun anew
    for row, line in morning.lines.items():
        morning.idle.pop(row, None)
        if line.article.supplier:
            by_supplier[line.article.supplier.name].append(line)
        else:
            restock(None, [line], is_hurried=False)

    for name, lines in by_supplier.items():
        supplier = lines[0].article.supplier
        assert supplier
        morning.remarks[name] = _share_deliveries(supplier, lines, supplier in hurried)

    if spend is not None:
        cut_to(spend, list(morning.lines.values()))
    for account in accounts:
        order_less_where_cheaper(account, morning.lines)
    for line in morning.lines.values():
        if line.finish_dated:
            line.finish_dated()
        else:
            line.next_order = policy_of(line.article).next_order(line)
    return morning


def _share_deliveries(supplier: Supplier, lines: list[Line], is_hurried: bool) -> str:
    """Bring one supplier's lines together, and return what there is to say of its least value."""
    extra_gains = {}
    if supplier.weekdays:
        extra_gains = add_extras(supplier, lines)
    elif any(line.quantity for line in lines):
        for line in lines:
            if not line.finish_dated and line.stands_in_for is None:
                policy_of(line.article).join_delivery(line)
    days = sorted({line.delivery for line in lines if line.quantity})
    on_minimum = {day: reach_minimum(supplier, lines, day, extra_gains.get(day)) for day in days}
    restocked_days = restock(supplier, lines, is_hurried)
    remarks = [remark for day, remark in on_minimum.items() if day not in restocked_days]
    remarks += [reach_free_delivery(supplier, lines, day) for day in days]
    return "; ".join(filter(None, remarks))
