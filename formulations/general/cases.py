"""The general model as the one runner sees it. `layer/table.py` says what each of these methods is for."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, distinct_objects
from ...data.catalogue import Items
from ..layer.table import Built, CaseTable, Form, Guide, Named, Range, RowTable
from . import starts
from .endless import runaway
from .features.feature import Feature
from .features.stock import Phase
from .item_features import Features
from .model import accuracy_hints, add_objective, fill_block
from .outputs import DECISIONS, OUTPUTS, Outputs

MEASURES = ["order_quantity", "order_value", "space", "orders_per_year"]
"""The amounts that a rule or a shared limit may bound."""

_EXTRA_WORK = 2
"""What each trait that needs a scan or whole packs adds to the work on a case, in plain cases."""


@dataclass(frozen=True)
class Structure(Form):
    """The values of all switches, and some case that has them."""

    switches: tuple[float, ...]
    case: Features = field(compare=False)

    def build(self, values: Mapping[str, float] | None = None) -> Built:
        """Build the case's model, with the greatest profit as its objective."""
        m = pyo.ConcreteModel()
        fill_block(m, self.case, values)
        add_objective(m)
        monotone = ["order_quantity"]
        for feature in self.case.all_features:
            monotone += [bound.name for bound in feature.bounds(m) if bound.monotone]
        hints = accuracy_hints(m, self.case)
        return Built(
            model=m,
            outputs={name: m.component(name) for name in OUTPUTS},
            measures={name: m.component(name) for name in MEASURES},
            monotone=monotone,
            size=hints.size,
            typical=hints.typical,
        )


@dataclass
class Cases(Features, CaseTable):
    """A row for each case of some items."""

    has_extra_cost: bool = field(default=False, kw_only=True)

    knows_its_ends = True

    def decisions(self) -> list[str]:
        return DECISIONS

    def switches(self) -> Sequence[Array]:
        return _switches_of(self.all_features)

    def stock_switches(self) -> list[Array]:
        """Return the switches of the features that shape the stock curve."""
        return _switches_of([self.demand, self.pricing, self.credit, self.decay, self.shortage])

    def kin(self) -> Sequence[Array]:
        """Return the features' kin, and keep apart the cases whose widening would slow all others down."""
        # After a delay, it is the demand's shape that makes a quadrature of a series.
        costly = self.demand.shaped & (self.decay.phase == Phase.DELAYED) & ~self.demand.on_display
        columns = [costly]
        for feature in self.all_features:
            columns += feature.kin()
        return columns

    def widened(self) -> Self:
        """Widen each feature. A case that allowed no shortage gets that decision, with no room for it."""
        features = {name: feature.widened() for name, feature in self.features_by_name().items()}
        longest_shortage_days = self.search.longest_shortage_days * self.shortage.allowed
        features["search"] = replace(self.search, longest_shortage_days=longest_shortage_days)
        return replace(self, **features)

    def with_extra_cost(self) -> Self:
        return replace(self, has_extra_cost=True)

    def form(self) -> Structure:
        return Structure(self._first_switches(), self._first_case())

    def _first_switches(self) -> tuple[float, ...]:
        return tuple(float(switch[0]) for switch in self.switches())

    def _first_case(self) -> Self:
        """Return a copy of the first row. A form is kept for later calls, and must hold no view of all the others."""
        return self.take(np.arange(1)).row(0)

    def parameters(self) -> Named:
        parameters: Named = {}
        for feature in self.all_features:
            parameters |= feature.parameters()
        return parameters

    def guess(self, lower: Named, upper: Named) -> Named:
        return starts.estimate(self, lower["stock_days"], upper["stock_days"])

    def guide(self, guess: Named, lower: Named, upper: Named) -> Guide:
        axes = functools.partial(starts.grid, self, guess, lower, upper)
        if self.has_extra_cost:
            return Guide(
                axes=lambda: starts.fine_grid(axes(), guess, lower, upper),
                single_valley=np.zeros(len(self), dtype=bool),
                pins=starts.pins(self, lower, upper) | starts.fading_price(self, lower, upper),
                taut=starts.taut(self),
            )
        return Guide(
            axes=axes,
            single_valley=starts.single_valley(self),
            pins=starts.pins(self, lower, upper),
            taut=starts.taut(self),
            tame=True,
            dead_ends=starts.dead_ends(self),
        )

    def runaway(self, values: Named) -> Array:
        return runaway(self, values["stock_days"], values["cycle_days"], values["selling_price"])

    def preference(self) -> Sequence[Array]:
        """Prefer the later payment, and then the lower price."""
        return -self.payment.pay_day, self.buying.break_price

    def ranges(self) -> tuple[Range, ...]:
        """Return the customers' credit, in whole days where it is decided, and the order, in whole packs if any."""
        credit = Range(
            name="customer_credit_days",
            lower=self.region.credit_from,
            upper=self.region.credit_to,
            step=np.where(self.credit.decided, 1.0, 0.0),
        )
        order = Range(
            name="order_quantity",
            lower=np.maximum(self.buying.smallest, 0),
            upper=self.buying.largest,
            step=self.buying.pack_size,
        )
        return credit, order

    def cost_size(self, values: Named, objective: Array) -> Array:
        return Outputs(**values).size

    def fixed_cost(self, values: Named, objective: Array) -> Array:
        return values["cost_ordering"]


def _switches_of(features: list[Feature]) -> list[Array]:
    return [switch for feature in features for switch in feature.switches()]


def list_cases(items: Items, features: Features | None = None) -> Cases:
    """Return all cases of some items, item by item. A caller who has their `features` may pass them."""
    owner, cases = (Features.of(items) if features is None else features).split(items)
    return Cases(owner=owner, **cases.features_by_name())


@dataclass
class ItemRows(RowTable):
    """Some items of the general model."""

    items: Items

    def list_cases(self) -> Cases:
        return list_cases(self.items)

    def workload(self) -> tuple[Array, Array]:
        return _work(self.items), _form_code(self.items)


def _work(items: Items) -> Array:
    """Estimate the work on each item, without listing its cases."""
    distinct_terms, kind = distinct_objects(items.terms)
    way_counts = np.array([len(terms.ways) for terms in distinct_terms], dtype=int)[kind]
    band_counts = np.array([1 + len(breaks) if breaks else 1 for breaks in items.price_breaks.tolist()], dtype=int)
    slow_traits = [
        items.demand_shape != 1,
        items.stock_effect > 0,
        items.max_demand > 0,
        items.price_slope > 0,
        items.price_elasticity > 0,
        items.pack_size > 0,
    ]
    work_on_a_case = 1 + _EXTRA_WORK * np.sum(slow_traits, axis=0)
    return way_counts * band_counts * work_on_a_case


def _form_code(items: Items) -> Array:
    """Give each item a number with a bit for each trait that changes its forms.

    The traits that set the kin have the high bits, so that items of one kin are neighbours when sorted.
    """
    traits_within_a_kin = [
        items.backorder_cost >= 0,
        items.price_slope > 0,
        items.price_elasticity > 0,
        items.demand_shape != 1,
    ]
    traits_of_the_kin = [
        items.late_interest >= 0,
        items.max_demand > 0,
        items.decay_start_days > 0,
        items.decay_scale > 0,
        items.stock_effect > 0,
    ]
    traits = traits_within_a_kin + traits_of_the_kin
    bits = [trait * 2**place for place, trait in enumerate(traits)]
    return np.sum(bits, axis=0)
