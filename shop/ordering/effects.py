"""What another quantity would do to one line of an order. It is worked out from a record that can be kept."""

import math
from typing import NamedTuple

from msgspec import Struct

from ...data.parsing.terms import parse_terms
from ...data.purchasing.invoice import Purchase
from ...data.purchasing.offer import order_value
from ...data.purchasing.terms import ON_DELIVERY, Terms
from ...data.shelf import NEVER, Forward, Lot, Shelf
from .line import Line

DAYS_AHEAD = 91


class Paying(Struct, frozen=True):
    """Terms as text, with a `note` if they count from a month's end; and the place of the `way` to pay, or None."""

    terms: str
    note: str
    way: int | None

    def purchase(self, value: float, ordered: int, delivered: int) -> Purchase:
        terms = Terms(parse_terms(self.terms).ways, from_month_end=bool(self.note))
        return Purchase(value, terms, ON_DELIVERY if self.way is None else terms.ways[self.way], ordered, delivered)


class Effect(NamedTuple):
    """The first day from the delivery on that the stock does not serve, if any; and what spoils of it."""

    runs_out_on: int | None
    waste: float


class LineFacts(Struct, frozen=True):
    """A line's rules, and its `sales` from `today` on. `lots` are triples of a last day, an arrival and units."""

    today: int
    delivery: int
    pack: float
    least: float
    most: float | None
    life: int
    loss_at: list[float]
    bands: list[tuple[float, float, float]]
    credit_from: float
    paying: Paying
    sales: list[float]
    lots: list[tuple[int, int, float]]

    @classmethod
    def of(cls, line: Line) -> "LineFacts":
        article = line.article
        item = article.item
        rules = item.rules
        terms = item.offer.terms
        way = line.way or article.decision.way_in(terms)
        return cls(
            today=article.today,
            delivery=line.delivery,
            pack=rules.pack,
            least=float(rules.least),
            most=float(rules.most) if math.isfinite(rules.most) else None,
            life=rules.life,
            loss_at=item.loss_at[: 2 * DAYS_AHEAD].tolist(),
            bands=item.offer.prices,
            credit_from=rules.credit_from,
            paying=Paying(str(terms), terms.note, terms.ways.index(way) if way in terms.ways else None),
            sales=[round(units, 3) for units in article.outlook.daily(article.today + DAYS_AHEAD)],
            lots=[
                (int(lot.last_day), int(lot.arrival), float(lot.units))
                for lot in line.shelf.in_stock + line.shelf.coming
            ],
        )

    def value_of(self, quantity: float) -> float:
        return order_value(self.bands, quantity)

    def paying_for(self, quantity: float) -> Paying:
        return self.paying if quantity >= self.credit_from else Paying(self.paying.terms, self.paying.note, None)

    def purchase(self, quantity: float) -> Purchase:
        return self.paying_for(quantity).purchase(self.value_of(quantity), self.today, self.delivery)

    def _forward(self, quantity: float, sales: list[float]) -> Forward:
        lots = [*(Lot(*lot) for lot in self.lots), Lot.fresh(self.delivery, self.life, quantity)]
        return Shelf(lots, self.loss_at).forward(self.today, sales, self.today)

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
