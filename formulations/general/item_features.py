"""All features of the general model together, and the cases that they make of an item."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from ...arrays import Array, Record, distinct, objects
from ...data.catalogue import Items
from .features.basics import Basics
from .features.buying import Buying
from .features.customer_credit import CustomerCredit
from .features.deadlines import split_at_deadlines
from .features.decay import Decay
from .features.demand import Demand
from .features.feature import Feature, Region
from .features.payment import Payment
from .features.pricing import Pricing
from .features.shortage import Shortage
from .ranges import SearchRange


@dataclass
class Features(Record):
    """A row for each item, and after `split`, for each case. A model's components come in the order of the fields."""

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
        """Return the features of some items, not yet split into cases."""
        basics = Basics.of(items)
        demand = Demand.of(items)
        pricing = Pricing.of(items)
        credit = CustomerCredit.of(items)
        decay = Decay.of(items)
        shortage = Shortage.of(items)
        buying = Buying.of(items)
        payment = Payment.of(items)
        region = credit.whole_region()
        search = SearchRange.of(basics, demand, pricing, decay, shortage, buying, payment)
        return Features(basics, demand, pricing, credit, decay, shortage, buying, payment, region, search)

    def features_by_name(self) -> dict[str, Any]:
        """Return the features above as keywords for a subclass, each under the name of its field."""
        return {field.name: getattr(self, field.name) for field in fields(Features)}

    @property
    def all_features(self) -> list[Feature]:
        """The features that a model is built from, in order."""
        return list(self.features_by_name().values())

    def split(self, items: Items) -> tuple[Array, Self]:
        """Split items into cases: every price band, way to pay, phase of decay, and timing of the payments.

        Return the position of each case's item, and the cases.
        """
        owner, cases = self._split_by_band(items)
        for split_further in (Features._split_by_way, Features._split_by_decay, Features._split_by_timing):
            parent, cases = split_further(cases)
            owner = owner[parent]
        return owner, cases

    def _split_by_band(self, items: Items) -> tuple[Array, Self]:
        """Make a case for each band of the order quantity."""
        parent, buying = self.buying.split(items, self.payment.offers_credit)
        return parent, replace(self.take(parent), buying=buying)

    def _split_by_way(self) -> tuple[Array, Self]:
        """Make a case for each way to pay, and mark those that cannot win."""
        parent, payment = self.payment.split_by_way(self.buying.gets_credit)
        cases = replace(self.take(parent), payment=payment)
        markup = cases.pricing.highest_markup(cases.buying.lowest_price)
        payment.mark_outdone(offer=parent, markup=markup)
        return parent, cases

    def _split_by_decay(self) -> tuple[Array, Self]:
        """Make a case for stock that is gone before decay starts, and one for stock that is not."""
        parent, region = self.region.cut_stock(self.decay.decay_start_days)
        cases = self.take(parent)
        return parent, replace(cases, decay=cases.decay.with_phase_in(region), region=region)

    def _split_by_timing(self) -> tuple[Array, Self]:
        """Make a case for each stretch between neighbouring deadlines: the instalments, and the late rate's start."""
        timings = split_at_deadlines(self.payment.deadlines, self.decay, self.region)
        cases = self.take(timings.parent)
        payment = cases.payment.with_moments(timings.moments)
        return timings.parent, replace(cases, payment=payment, region=timings.region)

    @property
    def has_rules(self) -> Array:
        """Where a bound on the order or the fill rate ties the decisions together."""
        limits = [self.buying.smallest, self.buying.largest, self.shortage.min_fill_rate]
        return np.asarray(np.isfinite(limits).any(axis=0))

    def names(self) -> Array:
        """Return a readable name for each case. Each different name is only put into words once."""
        keys = [
            *self.payment.named_by(),
            *self.buying.named_by(),
            *self.decay.named_by(),
            *self.credit.named_by(self.region),
        ]
        samples, kind = distinct(keys)
        sample_names = [self._name(position) for position in samples.tolist()]
        return objects(sample_names)[kind]

    def _name(self, position: int) -> str:
        """Name one case, such as "pay day 30; order 500 or more; stock left when paying"."""
        payment = self.payment.row(position)
        region = self.region.row(position)
        phrases = [
            f"pay {payment.way.words()}",
            self.buying.row(position).words(),
            self.credit.row(position).words(region),
            *payment.timing_words(),
            self.decay.row(position).words(),
        ]
        return "; ".join(phrase for phrase in phrases if phrase)
