"""How far the search goes, and how to tell that an answer has run to its end instead of to an optimum."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...arrays import Array, finite
from ...data.spelling.unit_words import DAYS_A_YEAR
from .features.basics import Basics
from .features.buying import Buying
from .features.decay import Decay
from .features.demand import Demand
from .features.feature import Feature, Parameter
from .features.integrals import MOST_LOSS
from .features.payment import Payment
from .features.pricing import Pricing
from .features.shortage import Shortage


class Runaway(IntEnum):
    NONE = 0
    STOCK = 1
    SPOILAGE = 2
    SHORTAGE = 3
    SHRINKING = 4
    PRICE = 5


@dataclass
class SearchRange(Feature):
    """Bounds on the times, many powers of ten beyond any cycle that the item's data suggest.

    Where `lossy`, the longest time is the one beyond which the integrals are not accurate.
    """

    usual_days: Parameter
    shortest_days: Parameter
    longest_days: Parameter
    longest_shortage_days: Parameter
    lossy: Array

    @classmethod
    @np.errstate(all="ignore")
    def of(
        cls,
        basics: Basics,
        demand: Demand,
        pricing: Pricing,
        decay: Decay,
        shortage: Shortage,
        buying: Buying,
        payment: Payment,
    ) -> "SearchRange":
        price, rate, shape = pricing.usual_price, pricing.usual_demand, demand.demand_shape

        def economic_years(holding: Array) -> Array:
            return (2 * basics.order_cost / (holding * rate)) ** (1 / (shape + 1))

        holding = basics.storage(basics.unit_cost) + basics.unit_cost * payment.interest_charged
        economic = economic_years(holding)
        economic = np.where(economic > 0, finite(economic, 1.0), 0.1)
        floor = np.maximum(finite(buying.min_order), buying.credit_min_order)
        long = np.maximum.reduce([economic, (floor / rate) ** (1 / shape), finite(price / holding) * (shape > 1)])
        waiting = finite(economic_years(shortage.backorder_cost * shortage.backorder_share))

        decayed = decay.decay_start_days + DAYS_A_YEAR * (MOST_LOSS / decay.decay_scale) ** (1 / decay.decay_shape)
        accurate = np.minimum(decayed, DAYS_A_YEAR * MOST_LOSS / demand.stock_effect)
        usual = np.minimum.reduce([DAYS_A_YEAR * economic, accurate / 4, decay.shelf_life_days])
        longest = np.minimum(accurate, 1e4 * DAYS_A_YEAR * np.maximum(long, 10))

        # Demand that falls within the cycle rewards very short ones: the takings D T^k need only cover the order cost.
        covered = np.where(basics.order_cost > 0, basics.order_cost / (rate * (price + basics.unit_cost)), np.inf)
        short = np.minimum(covered, buying.max_order / rate) ** (1 / shape)
        return cls(
            usual_days=usual,
            shortest_days=1e-9 * np.minimum(usual, DAYS_A_YEAR * short),
            longest_days=longest,
            longest_shortage_days=1e4 * DAYS_A_YEAR * np.maximum(np.maximum(long, waiting), 10),
            lossy=longest >= accurate,
        )
