"""What the dated plan is given. Days count from 0, which is today; quantities are units, and rates are for a day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.purchasing.credit_limit import Debt
from ...data.purchasing.invoice import DatedOption
from ...data.purchasing.net_prices import before_rebate
from ...data.shelf import Lot


class InvoiceKey(NamedTuple):
    """One invoice of a delivery. A delivery has several only where its lines have different terms."""

    supplier: str
    day: int
    number: int


class Band(NamedTuple):
    """An order of `fewest` to `most` packs costs price · units + surcharge, on one `invoice`."""

    fewest: int
    most: int
    price: float
    surcharge: float
    invoice: InvoiceKey


class DatedOffer(NamedTuple):
    """A delivery in which an item could come, on some `day`."""

    day: int
    order_day: int
    bands: tuple[Band, ...]

    def band_of(self, packs: float) -> Band:
        """Return the band that an order falls in, or the nearest."""
        return next((band for band in reversed(self.bands) if band.fewest <= packs + 1e-6), self.bands[0])


@dataclass(frozen=True)
class Goods:
    """One item from one `supplier`. Without a `price` it has no takings, and must meet its demand.

    | Field | Meaning |
    |---|---|
    | `demand`, `safety` | For each day: the expected sales, and the stock that should be left after them |
    | `safety_price` | What a unit of safety protects in one cycle |
    | `target_price` | What is paid to serve one more unit for the sake of a fill rate. It steers, but is no cost |
    | `loss_at` | The share that decays over each day of age; empty without decay |
    | `tracked_days` | For so long, each delivery has sales variables of its own |
    | `is_by_day` | Whether it has them for each day, which is exact under decay too, or only for each period |
    | `tax_rate` | The tax on its invoices and its takings. All prices and costs are without |
    | `rebate` | The share of its invoices that comes back after all days. Its costs and bands are after that |
    | `supply_rate` | The share of an order that comes, and is paid for |
    | `passed_over` | The share of what comes that is never sold, since customers pick. It is taken off at once |
    """

    name: str
    supplier: str
    demand: Array
    safety: Array
    price: float
    credit_days: int
    unit_cost: float
    order_cost: float
    holding_cost: float
    lost_sale_cost: float
    salvage_value: float
    safety_price: float
    target_price: float
    pack: float
    life: int
    loss_at: Array
    max_stock: float
    tracked_days: int
    is_by_day: bool
    stock: list[Lot]
    offers: list[DatedOffer]
    tax_rate: float = 0.0
    rebate: float = 0.0
    supply_rate: float = 1.0
    passed_over: float = 0.0

    @property
    def sellable(self) -> float:
        """The units that one ordered pack brings for sale."""
        return self.pack * self.supply_rate * (1 - self.passed_over)

    def value_of(self, offer: DatedOffer, packs: float) -> float:
        """Return the value of an order at list prices, as it is invoiced if all of it comes."""
        band = offer.band_of(packs)
        return before_rebate(band.price * self.pack * packs + band.surcharge, self.rebate) if packs else 0.0


class Deliverer(NamedTuple):
    """A supplier's rules for one delivery. Its `charge` is billed below the value `free_from`.

    Its `handling` is the shop's own cost, and no cash. Those that have no charge and the same `biller` are only planned
    apart: their lines of one day are on one invoice. `on_order` has the value of the open orders of some days.
    """

    charge: float
    least_value: float
    handling: float = 0.0
    free_from: float = math.inf
    biller: str | None = None
    on_order: Mapping[int, float] = {}

    def least_on(self, day: int) -> float:
        """Return what the new lines of a day's delivery must be worth."""
        return max(self.least_value - self.on_order.get(day, 0.0), 0.0)


class CreditLimit(NamedTuple):
    """The most that may be owed at once for the deliveries of some `suppliers`, with what is `unpaid` already."""

    name: str
    suppliers: tuple[str, ...]
    limit: float
    unpaid: tuple[Debt, ...]


@dataclass(frozen=True)
class Account:
    """The opening `cash`, the other `payments` of each day, and a day's interest. `credit_line` may be infinite.

    `tax_days` has for each day that on which its tax is settled, and `tax` is what the other payments leave owing.
    """

    cash: float
    credit_line: float
    payments: Array
    earned: float
    charged: float
    tax_days: Array = field(default_factory=lambda: np.zeros(0))
    tax: Array = field(default_factory=lambda: np.zeros(0))

    def tax_day(self, day: int) -> int:
        """Return the day on which the tax in a day's money is settled. After the last day, that is at once."""
        return int(self.tax_days[day]) if day < len(self.tax_days) else max(day, len(self.payments))


class Cap(NamedTuple):
    """A limit on the "value" ordered in a day, the "space" taken, or the "orders" in a day on average.

    `weights` are by the name of each item that counts.
    """

    measure: str
    amount: float
    weights: dict[str, float]


@dataclass(frozen=True)
class DatedProblem:
    """All of it. Only the `reported_days` are shown; where sales go on, some more are planned."""

    reported_days: int
    goods: list[Goods]
    suppliers: dict[str, Deliverer]
    invoices: dict[InvoiceKey, tuple[DatedOption, ...]]
    account: Account
    caps: list[Cap]
    spend: float | None
    credit_limits: tuple[CreditLimit, ...] = ()

    @property
    def day_count(self) -> int:
        return len(self.account.payments)

    @property
    def margin(self) -> float:
        """The margin on all demand of the reported days. Without any, it is the cost of the goods."""
        units = [(each, float(each.demand[: self.reported_days].sum())) for each in self.goods]
        margin = sum(max(each.price - each.unit_cost, 0.0) * sold for each, sold in units)
        return margin or sum(each.unit_cost * sold for each, sold in units) or 1.0
