"""The cycle model of an item whose sales vary: safety stock as a decision, and shortage and expiry as smooth terms.

These terms are approximations. They choose the case, the price and where the simulation starts; no figure of theirs
is reported as a plan's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, otherwise
from ...data.catalogue import Items
from ...data.spelling.unit_words import DAYS_A_YEAR
from ..layer.quadrature import Expr
from ..layer.table import Built, Guide, Named
from .cases import Cases, Structure, list_cases
from .features.feature import Feature, Parameter


def _smooth_beyond(z: Expr) -> Expr:
    """About G(z) = E max(Z − z, 0) for a standard normal Z: a hyperbola, which stays finite however far out z is."""
    return (pyo.sqrt(z**2 + 0.64) - z) / 2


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

    def add_terms(self, m: Any) -> None:
        """With σ the spread of demand from one order to a day past its delivery, the safety stock is zσ.

        Each cycle then lacks σ G(z), and has σ (z + G(z)) left over. That and the order expire as far as they exceed
        the demand of a shelf life.
        """
        daily = m.demand_rate / DAYS_A_YEAR
        spread = daily * pyo.sqrt((m.lead_days + 1) * m.variation**2 + m.lead_sd_days**2 + 1 / 12)
        m.safety_factor = pyo.Var(bounds=(m.least_safety, 6))
        m.safety_stock = pyo.Expression(expr=m.safety_factor * spread)
        short = spread * pyo.log(1 + pyo.exp(-1.74 * m.safety_factor)) / 1.74  # G, by the nearest logistic law
        left = m.safety_stock + short
        life_spread = daily * pyo.sqrt(m.life_days * m.variation**2 + 1 / 12)
        expired = life_spread * _smooth_beyond((daily * m.life_days - m.peak_stock - left) / life_spread)

        waste = m.paid_price - m.salvage_value
        keeping = m.holding_cost + m.holding_rate * m.list_price + m.interest_charged * m.paid_price
        keeping += waste * m.spoiled_share * m.orders_per_year
        losing = m.lost_share * (m.lost_sale_cost + m.selling_price - m.unit_cost)
        waiting = (1 - m.lost_share) * m.backorder_cost * (short / daily + 1) / (2 * DAYS_A_YEAR)
        each_cycle = (losing + waiting) * short + waste * expired
        m.cost_variation = pyo.Expression(expr=keeping * left + each_cycle * m.orders_per_year)
        m.expected_fill = pyo.Constraint(expr=short / m.sold_units <= 1 - m.fill_target, doc="min_fill_rate")


@dataclass(frozen=True)
class _SafeStructure(Structure):
    def build(self, values: Mapping[str, float] | None = None) -> Built:
        built = super().build(values)
        m = built.model
        cast(SafetyCases, self.case).safety.add_terms(m)
        m.objective.expr = m.annual_profit - m.cost_variation
        built.outputs["safety_stock"], built.outputs["cost_variation"] = m.safety_stock, m.cost_variation
        return replace(built, size=built.size + m.cost_variation, typical=[*built.typical, (m.safety_factor, 1)])


@dataclass
class SafetyCases(Cases):
    safety: Safety

    @property
    def each(self) -> list[Feature]:
        return [*super().each, self.safety]

    def kin(self) -> Sequence[Array]:
        return self.switches()

    def form(self) -> Structure:
        steady = super().form()
        return _SafeStructure(steady.switches, steady.case)

    def guess(self, lower: Named, upper: Named) -> Named:
        return super().guess(lower, upper) | {"safety_factor": np.full(len(self), 1.5)}

    def guide(self, guess: Named, lower: Named, upper: Named) -> Guide:
        steady = super().guide(guess, lower, upper)
        factors = np.outer([-3, -1, 0, 1, 2, 3, 4.5], np.ones(len(self)))
        return Guide(np.zeros(len(self), dtype=bool), steady.axes | {"safety_factor": factors}, pins={}, taut={})


def safety_cases(items: Items, fill_target: Array) -> SafetyCases:
    """The shelf life becomes a cost, and the packs a least order: whole numbers are the simulation's to settle."""
    none, waits = np.full(len(items), np.nan), ~np.isnan(items.backorder_cost) & (items.backorder_share > 0)
    relaxed = replace(
        items,
        shelf_life_days=none,
        pack_size=none,
        min_order=np.maximum(items.min_order, otherwise(items.pack_size, np.fmin(1, items.max_order))),
        backorder_cost=np.where(
            waits & (items.backorder_share == 1) & (items.backorder_cost > 0), items.backorder_cost, np.nan
        ),
        min_fill_rate=np.where(fill_target > 0, fill_target, np.nan),
    )
    safety = Safety(
        variation=np.nan_to_num(items.demand_sd) * DAYS_A_YEAR / items.demand,
        lead_days=np.ceil(items.lead_time_days),
        lead_sd_days=items.lead_time_sd_days,
        life_days=np.floor(otherwise(items.shelf_life_days, 1e7)),
        lost_share=1 - waits * items.backorder_share,
        fill_target=np.minimum(fill_target, 0.99),
        least_safety=np.where(waits, -1.0, -3.0),
    )
    cases = list_cases(relaxed)
    return SafetyCases(**vars(cases), safety=safety.take(cases.owner))
