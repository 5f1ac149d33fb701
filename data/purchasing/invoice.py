"""An invoice: from a delivery's lines and its charge to dated amounts in whole cents. Start at `dues_of`.

1. Each line's value is rounded to the cent; half a cent goes up.
2. The lines that are paid in the same way are summed. The tax of each rate is added, in cents, and the cash discount
   comes off the sum with tax.
3. Each instalment is its share of the rest, and the last one takes what remains, so that they add up.
4. The charge gets no discount, and is paid with the delivery's last payment. It bears tax as the goods do, by their
   values. There is none from the value for free delivery on.

`order`, `ahead` and the web page all price a delivery here. The Pyomo models share `after_discount`, and do not round.
"""

import collections
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..calendar import date_of, day_words
from ..text.figures import percent
from .due_days import due_day
from .terms import PaymentOption, Terms

HALF_A_CENT = 0.005
"""Amounts that differ by less are the same money."""
_ROUNDING_OF_A_CENT = 1e-6
"""So that 1.005, which floating point holds as a little less, goes up too."""

Money = Any
"""An amount; or an array of them, for many runs at once."""


class DatedOption(NamedTuple):
    """A way to pay on the calendar: pairs of a day and the share that is then due, and the `discount`."""

    instalments: tuple[tuple[int, float], ...]
    discount: float

    @property
    def first_day(self) -> int:
        return self.instalments[0][0]

    @property
    def last_day(self) -> int:
        return self.instalments[-1][0]

    def counted_from(self, today: int) -> "DatedOption":
        return DatedOption(tuple((day - today, share) for day, share in self.instalments), self.discount)


class InvoiceLine(NamedTuple):
    """Goods of some `value` without tax, and the way in which they are paid."""

    option: DatedOption
    value: Money
    tax_rate: float = 0.0


class Billed(NamedTuple):
    """The `amounts` of one way's instalments, and the `tax` in each."""

    amounts: list[Money]
    tax: list[Money]


class Purchase(NamedTuple):
    """Goods of some `value` at list prices, without tax, and the days when they are `ordered` and `delivered`."""

    value: float
    terms: Terms
    way: PaymentOption
    ordered: int
    delivered: int
    tax_rate: float = 0.0

    @property
    def option(self) -> DatedOption:
        return due_dates(self.terms, self.way, self.ordered, self.delivered)


@dataclass(frozen=True)
class Due:
    """One payment, after its `discount`."""

    day: int
    amount: float
    discount: float

    def words(self, bank_day: int) -> str:
        """Say what to pay, and by which day the money must leave."""
        date = date_of(self.day)
        when = f"{date.day} {date:%b}"
        if bank_day != self.day:
            when = f"{day_words(bank_day)} (due {day_words(self.day)})"
        words = f"pay {self.amount:,.2f} by {when}"
        return f"{words}, {percent(self.discount)} off" if self.discount else words

    def __str__(self) -> str:
        return self.words(self.day)


def due_dates(terms: Terms, way: PaymentOption, ordered: int, delivered: int) -> DatedOption:
    """Date one of the terms' ways to pay. Nothing is due before it is ordered."""
    dated = []
    for days, share, chain in way.parts:
        plain_day = delivered + int(max(days, ordered - delivered))
        dated.append((due_day(chain, delivered, terms.statement_day) if chain else plain_day, share))
    return DatedOption(tuple(sorted(dated, key=lambda pair: pair[0])), way.discount)


def in_cents(amount: Money) -> Money:
    """Round to the nearest cent, and half a cent away from 0."""
    rounded = np.copysign(np.floor(100 * abs(amount) + 0.5 + _ROUNDING_OF_A_CENT), amount) / 100 + 0.0
    return rounded if np.ndim(rounded) else float(rounded)


def after_discount(value: Any, discount: Any) -> Any:
    """Return what is paid for a value at list prices. Either may be a number, an array or a Pyomo expression."""
    return value * (1 - discount)


def charge_on(value: Money, charge: Money, free_from: float) -> Money:
    """Return what is charged for a delivery of some value."""
    return charge * (value < free_from - HALF_A_CENT)


def bill(lines: Iterable[InvoiceLine], charge: Money, free_from: float = math.inf) -> dict[DatedOption, Billed]:
    """Price one delivery. Return the instalments of each way in which some of its `lines` are paid."""
    values: dict[DatedOption, dict[float, Money]] = collections.defaultdict(dict)
    for option, value, tax_rate in lines:
        values[option][tax_rate] = values[option].get(tax_rate, 0.0) + in_cents(value)
    billed = {}
    all_value = all_tax = 0.0
    for option, by_rate in values.items():
        value = sum(by_rate.values())
        tax = sum(in_cents(rate * taxed) for rate, taxed in by_rate.items() if rate)
        to_pay = in_cents(after_discount(value + tax, option.discount))
        earlier = [in_cents(share * to_pay) for _, share in option.instalments[:-1]]
        taxes = [share * after_discount(tax, option.discount) for _, share in option.instalments]
        billed[option] = Billed([*earlier, in_cents(to_pay - sum(earlier))], taxes)
        all_value = all_value + value
        all_tax = all_tax + sum(rate * taxed for rate, taxed in by_rate.items())
    if billed:
        charge = charge_on(all_value, charge, free_from)
        tax_on_charge = in_cents(charge * all_tax / np.maximum(all_value, HALF_A_CENT))
        paid_last = billed[max(billed, key=lambda option: (option.last_day, -option.discount, option))]
        paid_last.amounts[-1] = in_cents(paid_last.amounts[-1] + charge + tax_on_charge)
        paid_last.tax[-1] = paid_last.tax[-1] + tax_on_charge
    return billed


class JointInvoice:
    """One delivery without a charge, whose lines are priced in parts. The parts add up to the `bill` of all lines."""

    def __init__(self) -> None:
        self._values: dict[DatedOption, dict[float, Money]] = collections.defaultdict(dict)
        self._billed: dict[DatedOption, Billed] = {}

    def add(self, lines: list[InvoiceLine]) -> dict[DatedOption, Billed]:
        """Return what some more lines add to each instalment."""
        for option, value, tax_rate in lines:
            self._values[option][tax_rate] = self._values[option].get(tax_rate, 0.0) + in_cents(value)
        options = dict.fromkeys(line.option for line in lines)
        sums = [InvoiceLine(option, value, rate) for option in options for rate, value in self._values[option].items()]
        added = {}
        for option, now in bill(sums, 0.0).items():
            before = self._billed.get(option)
            self._billed[option] = added[option] = now
            if before:
                more = in_cents(np.subtract(now.amounts, before.amounts))
                added[option] = Billed(list(more), [new - old for new, old in zip(now.tax, before.tax, strict=True)])
        return added


def invoice(
    lines: Iterable[tuple[Any, ...]], charge: Money, free_from: float = math.inf
) -> dict[DatedOption, list[Money]]:
    """Return only the amounts of a `bill`. Each line has the fields of an `InvoiceLine`."""
    billed = bill([InvoiceLine(*line) for line in lines], charge, free_from)
    return {option: each.amounts for option, each in billed.items()}


def dues_of(purchases: Iterable[Purchase], charge: float, free_from: float = math.inf) -> list[Due]:
    """List an order's payments by date. Each delivery that is worth less than `free_from` bears the `charge`."""
    by_delivery = collections.defaultdict(list)
    for purchase in purchases:
        by_delivery[purchase.delivered].append((purchase.option, purchase.value, purchase.tax_rate))
    totals: dict[tuple[int, float], float] = collections.defaultdict(float)
    for lines in by_delivery.values():
        for option, amounts in invoice(lines, charge, free_from).items():
            for (day, _), amount in zip(option.instalments, amounts, strict=True):
                totals[day, option.discount] += amount
    return [Due(day, in_cents(total), discount) for (day, discount), total in sorted(totals.items())]


def after_lapsing(due: Due, purchases: Iterable[Purchase]) -> list[Due]:
    """Return what a discounted payment of some purchases becomes under each later way to pay."""
    own = [each for each in purchases if each.way.discount == due.discount and each.option.last_day == due.day]
    if not (due.discount and own):
        return []

    def paid_as(way: PaymentOption) -> float:
        return sum(each.amount for each in dues_of([each._replace(way=way) for each in own], 0.0))

    charge = due.amount - paid_as(own[0].way)
    later = [own[0]._replace(way=way) for way in own[0].terms.ways if way.discount < due.discount]
    return [Due(each.option.last_day, in_cents(paid_as(each.way) + charge), each.way.discount) for each in later]
