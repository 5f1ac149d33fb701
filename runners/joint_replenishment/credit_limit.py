"""What a supplier's credit limit costs: whatever is beyond it on a delivery's day is paid then, oldest invoice first.

An item that may owe L, and is invoiced V every T days, can leave n = ⌊L / V⌋ invoices open, and the share
f = L / V − n of one more. So f of each invoice is paid by the day (n + 1) T, and the rest by the day n T. The cost is
the interest on the days of credit that are lost.

The limit is shared among the items by the most that each would owe without it. So it costs nothing where it is never
reached, and the items stay independent of each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR
from ...data.purchasing.invoice import after_discount
from ...data.purchasing.terms import PaymentOption
from ..stochastic.item import ItemCells

_ROUNDING = 1e-9


class Usual(NamedTuple):
    """How an item is bought without the limit: the place of its `way` to pay, its cycle, and its yearly value."""

    way: int
    cycle_days: float
    annual_value: float


@dataclass(frozen=True)
class Debtor:
    """One item, which may owe its `limit`. Cycles and yearly values at list prices may be arrays."""

    cells: ItemCells
    limit: float = np.inf

    def most_owed(self, way: int, cycle_days: float, annual_value: float) -> float:
        """Return what is owed just after a delivery, if all is paid when it is due."""
        option = self.cells.terms.ways[way]
        open_invoices = sum(share * np.ceil(day / cycle_days - _ROUNDING) for day, share in self._on_credit(option))
        return float(open_invoices * self._invoice(option, cycle_days, annual_value))

    @np.errstate(all="ignore")
    def cost(self, way: int, cycle_days: Array | float, annual_value: Array | float) -> Array:
        """Return the yearly interest that paying earlier costs."""
        option = self.cells.terms.ways[way]
        instalments = self._on_credit(option)
        invoice_on_credit = sum(share for _, share in instalments) * self._invoice(option, cycle_days, annual_value)
        whole, part = np.divmod(np.divide(self.limit, invoice_on_credit), 1)
        lost = np.zeros(np.shape(whole))
        for day, share in instalments:
            for latest, weight in ((whole * cycle_days, 1 - part), ((whole + 1) * cycle_days, part)):
                kept = self._worth(np.minimum(day, latest), cycle_days, option)
                lost = lost + share * weight * (self._worth(day, cycle_days, option) - kept)
        return np.nan_to_num(lost * annual_value / DAYS_A_YEAR)

    @staticmethod
    def _on_credit(option: PaymentOption) -> list[tuple[float, float]]:
        return [(day, share) for day, share in option.instalments if day > 0]

    def _invoice(self, option: PaymentOption, cycle_days: Array | float, annual_value: Array | float) -> Array:
        with_tax = annual_value * (1 + self.cells.tax_rate)
        return after_discount(with_tax, option.discount) * cycle_days / DAYS_A_YEAR

    def _worth(self, pay_day: Array | float, cycle_days: Array | float, option: PaymentOption) -> Array:
        """Return what credit until a day saves on a unit of value, in days at yearly rates.

        Goods that are unsold on that day would have been financed, and the takings of the others earn interest.
        """
        cells = self.cells
        days = pay_day - cells.customer_credit_days
        selling_days = np.clip(days, 0, cycle_days)
        earning_days = selling_days**2 / (2 * cycle_days) + np.maximum(days - cycle_days, 0)
        paid = after_discount(1, option.discount)
        earns_on_price = cells.earn_on == "price" and cells.price > 0 and cells.unit_cost > 0
        earning_value = cells.price / cells.unit_cost if earns_on_price else paid
        return (
            cells.interest_charged * paid * (days - earning_days) + cells.interest_earned * earning_value * earning_days
        )


def share_limit(limit: float, cells: Sequence[ItemCells], usual: Sequence[Usual | None]) -> list[Debtor] | None:
    """Return the items with their shares of a limit; None if they never reach it. One not bought has no `usual`."""
    debtors = list(map(Debtor, cells))
    peaks = [debtor.most_owed(*bought) if bought else 0.0 for debtor, bought in zip(debtors, usual, strict=True)]
    if sum(peaks) <= limit:
        return None
    return [replace(debtor, limit=limit * peak / sum(peaks)) for debtor, peak in zip(debtors, peaks, strict=True)]
