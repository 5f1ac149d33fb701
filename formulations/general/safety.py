"""The cycle model of an item whose sales vary: safety stock as a decision, and shortage and expiry as smooth terms.

These terms are approximations. They choose the case, the price and where the simulation starts; no figure of theirs
is reported as a plan's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, otherwise
from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Items
from ..layer.pyomo_types import Block, Expr
from ..layer.table import Built, Guide, Named
from .cases import Cases, Structure, list_cases
from .features.feature import Feature, Parameter

# The safety factor z: its bounds, where the solver starts, and the values that are scanned.
_LEAST_FACTOR_IF_DEMAND_WAITS = -1.0
_LEAST_FACTOR_IF_DEMAND_IS_LOST = -3.0
_MOST_FACTOR = 6
_FIRST_FACTOR = 1.5
_SCANNED_FACTORS = [-3, -1, 0, 1, 2, 3, 4.5]

_ROUNDING_VARIANCE = 1 / 12
"""The variance of a time that is rounded to whole days. It also keeps each spread above 0."""
_LOGISTIC_SLOPE = 1.74
"""With this slope, the logistic law's G(0) = ln 2 / slope is about the normal law's 0.4."""
_HYPERBOLA_GAP = 0.64
"""Likewise for the hyperbola, whose G(0) is √gap / 2."""
_ENDLESS_LIFE_DAYS = 1e7
"""A finite shelf life for an item that has none."""
_HIGHEST_FILL_TARGET = 0.99
"""These approximations are asked for no more; the simulation meets the real target."""


def _excess_by_logistic(spread: Expr, z: Expr) -> Expr:
    """Return σ ln(1 + e^(−1.74 z)) / 1.74, which is about σ G(z): G(z) = E max(Z − z, 0) for a standard normal Z."""
    return spread * pyo.log(1 + pyo.exp(-_LOGISTIC_SLOPE * z)) / _LOGISTIC_SLOPE


def _excess_by_hyperbola(spread: Expr, z: Expr) -> Expr:
    """Return σ (√(z² + 0.64) − z) / 2, which is about σ G(z) too, and stays finite however far out z is."""
    return spread * ((pyo.sqrt(z**2 + _HYPERBOLA_GAP) - z) / 2)


@dataclass
class Safety(Feature):
    """`variation` is a day's standard deviation over its mean. `lost_share` of the unmet demand does not wait."""

    variation: Parameter
    lead_days: Parameter
    lead_sd_days: Parameter
    life_days: Parameter
    lost_share: Parameter
    fill_target: Parameter
    least_safety: Parameter

    def add_terms(self, m: Block) -> None:
        """Add the safety stock zσ, its yearly `cost_variation`, and the bound on the expected fill rate.

        σ is the spread of demand from one order to a day past its delivery. Each cycle then lacks σ G(z), and has
        σ (z + G(z)) left over. That and the order expire as far as they exceed the demand of a shelf life.
        """
        daily_demand = m.demand_rate / DAYS_A_YEAR
        lead_variance = (m.lead_days + 1) * m.variation**2 + m.lead_sd_days**2 + _ROUNDING_VARIANCE
        spread = daily_demand * pyo.sqrt(lead_variance)
        m.safety_factor = pyo.Var(bounds=(m.least_safety, _MOST_FACTOR))
        m.safety_stock = pyo.Expression(expr=m.safety_factor * spread)
        short = _excess_by_logistic(spread, m.safety_factor)
        left_over = m.safety_stock + short

        life_spread = daily_demand * pyo.sqrt(m.life_days * m.variation**2 + _ROUNDING_VARIANCE)
        demand_to_spare = daily_demand * m.life_days - m.peak_stock - left_over
        expired = _excess_by_hyperbola(life_spread, demand_to_spare / life_spread)

        # What one unit costs: if it is wasted, kept for a year, lost, or kept waiting.
        waste = m.paid_price - m.salvage_value
        keeping = m.holding_cost + m.holding_rate * m.list_price + m.interest_charged * m.paid_price
        keeping += waste * m.spoiled_share * m.orders_per_year
        losing = m.lost_share * (m.lost_sale_cost + m.selling_price - m.unit_cost)
        waiting = (1 - m.lost_share) * m.backorder_cost * (short / daily_demand + 1) / (2 * DAYS_A_YEAR)

        per_cycle = (losing + waiting) * short + waste * expired
        m.cost_variation = pyo.Expression(expr=keeping * left_over + per_cycle * m.orders_per_year)
        m.expected_fill = pyo.Constraint(expr=short / m.sold_units <= 1 - m.fill_target, doc="min_fill_rate")


@dataclass(frozen=True)
class _SafetyStructure(Structure):
    """A form of the general model, with the terms of `Safety` on top."""

    case: "SafetyCases" = field(compare=False)

    def build(self, values: Mapping[str, float] | None = None) -> Built:
        """Build the steady model, and take the cost of varying sales off its profit."""
        steady = super().build(values)
        m = steady.model
        self.case.safety.add_terms(m)
        m.objective.expr = m.annual_profit - m.cost_variation
        return replace(
            steady,
            outputs=steady.outputs | {"safety_stock": m.safety_stock, "cost_variation": m.cost_variation},
            size=steady.size + m.cost_variation,
            typical=[*steady.typical, (m.safety_factor, 1)],
        )


@dataclass
class SafetyCases(Cases):
    """Cases of the general model with one more feature, and one more decision: the `safety_factor` z."""

    safety: Safety

    @property
    def all_features(self) -> list[Feature]:
        return [*super().all_features, self.safety]

    def kin(self) -> Sequence[Array]:
        """Keep each form to itself."""
        return self.switches()

    def form(self) -> Structure:
        return _SafetyStructure(self._first_switches(), self._first_case())

    def guess(self, lower: Named, upper: Named) -> Named:
        factor = np.full(len(self), _FIRST_FACTOR)
        return super().guess(lower, upper) | {"safety_factor": factor}

    def guide(self, guess: Named, lower: Named, upper: Named) -> Guide:
        """Have every case scanned once, over the steady model's axes and the safety factor."""
        steady = super().guide(guess, lower, upper)
        factors = np.outer(_SCANNED_FACTORS, np.ones(len(self)))
        return Guide(
            single_valley=np.zeros(len(self), dtype=bool),
            axes=lambda: steady.axes() | {"safety_factor": factors},
            pins={},
            taut={},
        )


def safety_cases(items: Items, fill_target: Array) -> SafetyCases:
    """Return the cases of items whose sales vary, each with its target for the fill rate."""
    waits = ~np.isnan(items.backorder_cost) & (items.backorder_share > 0)
    safety = Safety(
        variation=np.nan_to_num(items.demand_sd) * DAYS_A_YEAR / items.demand,
        lead_days=np.ceil(items.lead_time_days),
        lead_sd_days=items.lead_time_sd_days,
        life_days=np.floor(otherwise(items.shelf_life_days, _ENDLESS_LIFE_DAYS)),
        lost_share=1 - waits * items.backorder_share,
        fill_target=np.minimum(fill_target, _HIGHEST_FILL_TARGET),
        least_safety=np.where(waits, _LEAST_FACTOR_IF_DEMAND_WAITS, _LEAST_FACTOR_IF_DEMAND_IS_LOST),
    )
    cases = list_cases(_relaxed(items, fill_target))
    return SafetyCases(owner=cases.owner, safety=safety.take(cases.owner), **cases.features_by_name())


def _relaxed(items: Items, fill_target: Array) -> Items:
    """Return the items as the steady part of the model sees them.

    The shelf life becomes a cost, and the packs a least order: whole numbers are the simulation's to settle. A shortage
    is only planned where all demand waits, and at a cost.
    """
    unset = np.full(len(items), np.nan)
    one_unit = np.fmin(1, items.max_order)
    one_pack = otherwise(items.pack_size, one_unit)
    plans_shortage = (items.backorder_share == 1) & (items.backorder_cost > 0)
    return replace(
        items,
        shelf_life_days=unset,
        pack_size=unset,
        min_order=np.maximum(items.min_order, one_pack),
        backorder_cost=np.where(plans_shortage, items.backorder_cost, np.nan),
        min_fill_rate=np.where(fill_target > 0, fill_target, np.nan),
    )
