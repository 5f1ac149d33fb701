"""How far the search goes, and how to tell that an answer has run to its end instead of to an optimum."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...arrays import Array, finite
from ...data.calendar import DAYS_A_YEAR
from .features.basics import Basics
from .features.buying import Buying
from .features.decay import Decay
from .features.demand import Demand
from .features.feature import Feature, Parameter
from .features.integrals import MOST_LOSS
from .features.payment import Payment
from .features.pricing import Pricing
from .features.shortage import Shortage

# The ends of the search, as multiples of the longest and the shortest cycle that an item's data suggest.
_FAR_ABOVE = 1e4
_FAR_BELOW = 1e-9
_LEAST_LONG_YEARS = 10

# What stands in for the square-root formula's cycle where that is infinite, or 0.
_YEARS_IF_HOLDING_IS_FREE = 1.0
_YEARS_IF_ORDERING_IS_FREE = 0.1


class Runaway(IntEnum):
    """The end of the search at which a case's decisions rest."""

    NONE = 0
    STOCK = 1  # the stock lasts ever longer
    SPOILAGE = 2  # likewise, until nearly all of the order spoils
    SHORTAGE = 3  # the shortage lasts ever longer
    SHRINKING = 4  # the cycle gets ever shorter
    PRICE = 5  # the price rises or falls without end


@dataclass
class SearchRange(Feature):
    """Bounds on the times, many powers of ten beyond any cycle that the item's data suggest.

    `usual_days` is a first guess at the stock's time. Where `lossy`, the longest time is the one beyond which the
    integrals are not accurate.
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
        """Return each item's range, from the longest and the shortest cycles that its data suggest."""
        price = pricing.usual_price
        rate = pricing.usual_demand
        shape = demand.demand_shape

        def economic_years(holding: Array) -> Array:
            """Return the square-root formula's cycle, (2K / hD)^(1 / (k + 1))."""
            return (2 * basics.order_cost / (holding * rate)) ** (1 / (shape + 1))

        holding = basics.storage(basics.unit_cost) + basics.unit_cost * payment.interest_charged
        economic = economic_years(holding)
        economic = np.where(economic > 0, finite(economic, _YEARS_IF_HOLDING_IS_FREE), _YEARS_IF_ORDERING_IS_FREE)

        least_order = np.maximum(finite(buying.min_order), buying.credit_min_order)
        selling_least_order = (least_order / rate) ** (1 / shape)
        # Demand that rises within the cycle rewards long ones, until holding a unit has cost as much as its price.
        holding_eats_price = finite(price / holding) * (shape > 1)
        long_stock = np.maximum.reduce([economic, selling_least_order, holding_eats_price])
        economic_shortage = finite(economic_years(shortage.backorder_cost * shortage.backorder_share))
        long_shortage = np.maximum(long_stock, economic_shortage)

        # Demand that falls within the cycle rewards very short ones: the takings D T^k need only cover the order cost.
        covering = np.where(basics.order_cost > 0, basics.order_cost / (rate * (price + basics.unit_cost)), np.inf)
        short_stock = np.minimum(covering, buying.max_order / rate) ** (1 / shape)

        accurate_days = _accurate_days(demand, decay)
        usual_days = np.minimum.reduce([DAYS_A_YEAR * economic, accurate_days / 4, decay.shelf_life_days])
        longest_days = np.minimum(accurate_days, _days_far_beyond(long_stock))
        return cls(
            usual_days=usual_days,
            shortest_days=_FAR_BELOW * np.minimum(usual_days, DAYS_A_YEAR * short_stock),
            longest_days=longest_days,
            longest_shortage_days=_days_far_beyond(long_shortage),
            lossy=longest_days >= accurate_days,
        )


def _accurate_days(demand: Demand, decay: Decay) -> Array:
    """Return the day on which α(t − γ)^β or δt reaches `MOST_LOSS`."""
    by_decay = decay.decay_start_days + DAYS_A_YEAR * (MOST_LOSS / decay.decay_scale) ** (1 / decay.decay_shape)
    by_display = DAYS_A_YEAR * MOST_LOSS / demand.stock_effect
    return np.minimum(by_decay, by_display)


def _days_far_beyond(years: Array) -> Array:
    """Return an end for the search that no optimum of about that many years comes near."""
    return _FAR_ABOVE * DAYS_A_YEAR * np.maximum(years, _LEAST_LONG_YEARS)
