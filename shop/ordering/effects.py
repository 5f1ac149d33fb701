"""What another quantity would do to one line of an order. It is worked out from a record that can be kept."""

import math
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import asdict, replace

from ...data.parsing.terms import parse_terms
from ...data.purchasing.due_days import MONTH_END, Days
from ...data.purchasing.invoice import Purchase
from ...data.purchasing.net_prices import before_rebate
from ...data.purchasing.offer import FreeUnits, Offer, order_value
from ...data.purchasing.terms import MONTH_END_DAYS, ON_DELIVERY, Instalment, PaymentOption, Terms
from ...data.shelf import NEVER, Forward, Lot, Shelf
from .line import Line
from .risk import Risk, risk_of

DAYS_AHEAD = 91


class Paying(Struct, frozen=True, omit_defaults=True):
    """Terms as text; the place of the `way` to pay, or None; and the goods' `tax_rate`.

    Stored lines may have a `note`. Their terms are in mean days, and count from the month's end.
    """

    terms: str
    note: str
    way: int | None
    tax_rate: float = 0.0

    def purchase(self, value: float, ordered: int, delivered: int) -> Purchase:
        terms = _from_month_end(parse_terms(self.terms)) if self.note else parse_terms(self.terms)
        way = ON_DELIVERY if self.way is None else terms.ways[self.way]
        return Purchase(value, terms, way, ordered, delivered, self.tax_rate)


def _from_month_end(mean_terms: Terms) -> Terms:
    """Return the month-end terms that have these mean days."""

    def dated(part: Instalment) -> Instalment:
        return part._replace(chain=(MONTH_END, Days(int(part.day) - MONTH_END_DAYS))) if part.day > 0 else part

    return Terms(tuple(PaymentOption.of(map(dated, way.parts), way.discount) for way in mean_terms.ways))


class Effect(NamedTuple):
    """The first day from the delivery on that the stock does not serve, if any; and what spoils of it."""

    runs_out_on: int | None
    waste: float


class Buying(Struct, frozen=True, kw_only=True):
    """The rules by which an item is ordered `today` from one supplier, whether or not anything is planned for it."""

    today: int
    delivery: int
    pack: float
    least: float
    most: float | None
    bands: list[tuple[float, float, float]]
    credit_from: float
    paying: Paying
    supplier_item: str | None = None
    free: FreeUnits | None = None

    @staticmethod
    def under(offer: Offer, way: PaymentOption, today: int, delivery: int, supplier_item: str | None) -> "Buying":
        terms = offer.terms
        return Buying(
            today=today,
            delivery=delivery,
            pack=offer.pack,
            least=float(offer.least),
            most=float(offer.most) if math.isfinite(offer.most) else None,
            bands=[
                (least, float(before_rebate(price, offer.rebate)), float(before_rebate(surcharge, offer.rebate)))
                for least, price, surcharge in offer.prices
            ],
            credit_from=offer.credit_from,
            paying=Paying(
                terms.in_full(), "", terms.ways.index(way) if way in terms.ways else None, float(offer.tax_rate)
            ),
            supplier_item=supplier_item,
            free=offer.free,
        )

    def free_among(self, quantity: float) -> float:
        return self.free.among(quantity, self.pack) if self.free else 0.0

    def value_of(self, quantity: float) -> float:
        return order_value(self.bands, quantity - self.free_among(quantity))

    def paying_for(self, quantity: float) -> Paying:
        return self.paying if quantity >= self.credit_from else replace(self.paying, way=None)

    def purchase(self, quantity: float) -> Purchase:
        return self.paying_for(quantity).purchase(self.value_of(quantity), self.today, self.delivery)


class LineFacts(Buying, frozen=True, kw_only=True):
    """A line's rules, and its `sales` from `today` on. `lots` are triples of a last day, an arrival and units.

    `next_arrival` is the day on which the plan's next order would come, and `variance` is as an `Article` has it.
    """

    life: int
    loss_at: list[float]
    sales: list[float]
    lots: list[tuple[int, int, float]]
    next_arrival: int = 0
    variance: float = 0.0
    freshest_first: float = 0.0
    supply_rate: float = 1.0

    @classmethod
    def of(cls, line: Line, supplier_item: str | None = None) -> "LineFacts":
        article = line.article
        item = article.item
        way = line.way or article.decision.way_in(item.offer.terms)
        return cls(
            **asdict(Buying.under(item.offer, way, article.today, line.delivery, supplier_item)),
            life=item.rules.life,
            loss_at=item.loss_at[: 2 * DAYS_AHEAD].tolist(),
            sales=[round(units, 3) for units in article.outlook.daily(article.today + DAYS_AHEAD)],
            lots=[
                (int(lot.last_day), int(lot.arrival), float(lot.units))
                for lot in line.shelf.with_order(line.delivery, 0.0).lots
            ],
            next_arrival=line.cover.next_arrival,
            variance=float(article.variance),
            freshest_first=item.rules.freshest_first,
            supply_rate=article.supply_rate,
        )

    def _shelf(self, quantity: float) -> Shelf:
        ordered = Lot.fresh(self.delivery, self.life, self.supply_rate * quantity)
        return Shelf([*(Lot(*lot) for lot in self.lots), ordered], self.loss_at, self.freshest_first)

    def _forward(self, quantity: float, sales: list[float]) -> Forward:
        return self._shelf(quantity).forward(self.today, sales)

    def risk_with(self, quantity: float) -> Risk | None:
        """Return the risk that the stock, with a quantity, does not last until the next order would come."""
        sales = self.sales[: max(self.next_arrival - self.today, 0)]
        return risk_of(self._shelf(quantity), self.today, sales, self.variance, min(self.pack, 1.0))

    def effect_of(self, quantity: float) -> Effect:
        """Run the stock with a quantity, and with no later order."""
        sales = list(self.sales)
        until_delivery = min(self.delivery - self.today, len(sales))
        first_short = self._forward(0.0, sales[:until_delivery]).runs_out
        if quantity and first_short != NEVER:  # the days until the delivery are lost either way
            sales[first_short:until_delivery] = [0.0] * (until_delivery - first_short)
        day = self._forward(quantity, sales).runs_out
        return Effect(None if day == NEVER else self.today + day, self._forward(quantity, self.sales).spoiled)

    def stock_by_day(self, quantity: float, day_count: int) -> list[float]:
        """Return the stock after each day's sales."""
        return [self._forward(quantity, self.sales[: day + 1]).left for day in range(day_count)]
