"""All features of the general model together, and the cases that they make of an item."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from ...arrays import Array, Record, distinct, objects
from ...data.catalogue import Items
from .features.basics import Basics
from .features.buying import Buying
from .features.customer_credit import CustomerCredit
from .features.decay import Decay
from .features.demand import Demand
from .features.feature import Feature, Region
from .features.payment import Payment
from .features.pricing import Pricing
from .features.shortage import Shortage
from .ranges import SearchRange


@dataclass
class Features(Record):
    """A row for each item, and after `split`, for each case."""

    basics: Basics
    demand: Demand
    pricing: Pricing
    credit: CustomerCredit
    decay: Decay
    shortage: Shortage
    buying: Buying
    payment: Payment
    region: Region
    search: SearchRange

    @classmethod
    def of(cls, items: Items) -> "Features":
        basics, demand, pricing, credit = (
            Basics.of(items),
            Demand.of(items),
            Pricing.of(items),
            CustomerCredit.of(items),
        )
        decay, shortage, buying, payment = Decay.of(items), Shortage.of(items), Buying.of(items), Payment.of(items)
        search = SearchRange.of(basics, demand, pricing, decay, shortage, buying, payment)
        return Features(
            basics, demand, pricing, credit, decay, shortage, buying, payment, credit.whole_region(), search
        )

    @property
    def each(self) -> list[Feature]:
        return [getattr(self, field.name) for field in fields(Features)]

    def split(self, items: Items) -> tuple[Array, Self]:
        """Each item's cases, and the item of each: every price band, way to pay, phase of decay, and timing."""
        owner, buying = self.buying.split(items, self.payment.offers_credit)
        cases = replace(self.take(owner), buying=buying)

        which, payment = cases.payment.split_by_way(cases.buying.gets_credit)
        owner, cases = owner[which], replace(cases.take(which), payment=payment)
        payment.mark_outdone(which, cases.pricing.highest_markup(cases.buying.lowest_price))

        which, decay, region = cases.decay.split(cases.region)
        owner, cases = owner[which], replace(cases.take(which), decay=decay, region=region)

        which, payment, region = cases.payment.split_by_timing(cases.decay, cases.region)
        return owner[which], replace(cases.take(which), payment=payment, region=region)

    def names(self) -> Array:
        """A readable name for each case."""
        keys = [*self.payment.named_by(), *self.buying.named_by(), *self.decay.named_by()]
        first, kind = distinct([*keys, *self.credit.named_by(self.region)])
        return objects([self._name(i) for i in first.tolist()])[kind]

    @property
    def has_rules(self) -> Array:
        """Where a bound on the order or the fill rate ties the decisions together."""
        rules = [self.buying.smallest, self.buying.largest, self.shortage.min_fill_rate]
        return np.asarray(np.isfinite(rules).any(axis=0))

    def _name(self, position: int) -> str:
        payment, buying, credit = (each.row(position) for each in (self.payment, self.buying, self.credit))
        parts = [payment.way_words(), buying.words(), credit.words(self.region.row(position))]
        return "; ".join(filter(None, [*parts, *payment.timing_words(), self.decay.row(position).words()]))
