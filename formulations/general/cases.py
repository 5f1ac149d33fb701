"""The general model as the one runner sees it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np
import pyomo.core as pyo

from ...arrays import Array
from ...data.catalogue import Items
from ..layer.table import Built, CaseTable, Form, Guide, Named, Range, RowTable
from . import starts
from .endless import runaway
from .features.decay import Phase
from .item_features import Features
from .model import accuracy_hints, add_objective, fill_block
from .outputs import DECISIONS, OUTPUTS, Outputs

MEASURES = ["order_quantity", "order_value", "space", "orders_per_year"]


@dataclass(frozen=True)
class Structure(Form):
    """The values of all switches, and some case that has them."""

    switches: tuple[float, ...]
    case: Features = field(compare=False)

    def build(self, values: Mapping[str, float] | None = None) -> Built:
        m = pyo.ConcreteModel()
        fill_block(m, self.case, values)
        add_objective(m)
        monotone = [bound.name for feature in self.case.each for bound in feature.bounds(m) if bound.monotone]
        outputs, measures = ({name: m.component(name) for name in names} for names in (OUTPUTS, MEASURES))
        return Built(m, outputs, measures, ["order_quantity", *monotone], *accuracy_hints(m, self.case))


@dataclass
class Cases(Features, CaseTable):
    """A row for each case of some items."""

    knows_its_ends = True

    def decisions(self) -> list[str]:
        return DECISIONS

    def switches(self) -> Sequence[Array]:
        return [switch for feature in self.each for switch in feature.switches()]

    def kin(self) -> Sequence[Array]:
        # After a delay, it is the demand's shape that makes a quadrature of a series.
        costly = self.demand.shaped & (self.decay.phase == Phase.DELAYED) & ~self.demand.on_display
        return [costly, *(switch for feature in self.each for switch in feature.kin())]

    def widened(self) -> Self:
        wide = replace(self, **{each.name: getattr(self, each.name).widened() for each in fields(Features)})
        wide.search = replace(
            self.search, longest_shortage_days=self.search.longest_shortage_days * self.shortage.allowed
        )
        return wide

    def stock_switches(self) -> list[Array]:
        """Those of the features that shape the stock curve."""
        shaping = [self.demand, self.pricing, self.credit, self.decay, self.shortage]
        return [switch for feature in shaping for switch in feature.switches()]

    def form(self) -> Structure:
        return Structure(tuple(float(switch[0]) for switch in self.switches()), self.take(np.arange(1)).row(0))

    def parameters(self) -> Named:
        return {name: values for feature in self.each for name, values in feature.parameters().items()}

    def guess(self, lower: Named, upper: Named) -> Named:
        return starts.estimate(self, lower["stock_days"], upper["stock_days"])

    def guide(self, guess: Named, lower: Named, upper: Named) -> Guide:
        axes = starts.grid(self, guess, lower, upper)
        return Guide(starts.single_valley(self), axes, starts.pins(self, lower, upper), starts.taut(self))

    def runaway(self, values: Named) -> Array:
        return runaway(self, values["stock_days"], values["cycle_days"], values["selling_price"])

    def preference(self) -> Sequence[Array]:
        """The later payment, and then the lower price."""
        return -self.payment.pay_day, self.buying.break_price

    def ranges(self) -> tuple[Range, ...]:
        credit = Range(
            "customer_credit_days", self.region.credit_from, self.region.credit_to, 1.0 * self.credit.decided
        )
        buying = self.buying
        return credit, Range("order_quantity", np.maximum(buying.smallest, 0), buying.largest, buying.pack_size)

    def cost_size(self, values: Named, objective: Array) -> Array:
        return Outputs(**values).size

    def fixed_cost(self, values: Named, objective: Array) -> Array:
        return values["cost_ordering"]


def list_cases(items: Items) -> Cases:
    owner, features = Features.of(items).split(items)
    return Cases(owner=owner, **vars(features))


@dataclass
class ItemRows(RowTable):
    items: Items

    def list_cases(self) -> Cases:
        return list_cases(self.items)

    def workload(self) -> tuple[Array, Array]:
        items = self.items
        ways = np.array([len(terms.ways) for terms in items.terms], dtype=int)
        bands = np.array([1 + len(breaks or ()) for breaks in items.price_breaks], dtype=int)
        scanned = [items.demand_shape != 1, items.stock_effect > 0, items.max_demand > 0]
        scanned += [items.price_slope > 0, items.price_elasticity > 0]
        of_kin = [items.late_interest >= 0, items.max_demand > 0, items.decay_start_days > 0]
        of_kin += [items.decay_scale > 0, items.stock_effect > 0]
        others = [items.backorder_cost >= 0, items.price_slope > 0, items.price_elasticity > 0, items.demand_shape != 1]
        kind = np.sum([flag * 2**i for i, flag in enumerate([*others, *of_kin])], axis=0)
        return ways * bands * (1 + 2 * np.sum([*scanned, items.pack_size > 0], axis=0)), kind
