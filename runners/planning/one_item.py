"""One item from Python: its cases, and its best policy."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from ...data.catalogue import Catalogue
from ...data.checking.checks import from_records
from ...data.checking.item import Item
from ...data.text.messages import warn
from ...errors import InputError
from ...formulations.general.cases import Cases, list_cases
from ...formulations.layer.slips import Function
from ..cases.additions import Additions
from ..cases.picking import raise_for
from .plan import Plan, plan_catalogue


@dataclass(frozen=True)
class Case:
    """Names one way to pay, in one stretch of the stock's lifetime and of the order quantity; `bounds` says which."""

    name: str
    pay_day: float
    discount: float
    bounds: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Policy:
    """Holds an item's best policy. The attributes are the output columns, and None stands for an empty cell."""

    item: str
    status: str
    message: str
    order_quantity: float
    cycle_days: float
    stock_days: float
    pay_day: float
    discount: float
    case: str
    selling_price: float | None
    customer_credit_days: float
    reorder_point: float
    peak_stock: float
    order_value: float
    spoiled_share: float
    fill_rate: float
    annual_cost: float
    annual_profit: float | None
    cost_ordering: float
    cost_holding: float
    cost_spoilage: float
    cost_backorders: float
    cost_lost_sales: float
    cost_interest_charged: float
    cost_interest_earned: float
    cost_discount: float
    terms: str
    current_annual_cost: float | None
    annual_saving: float | None
    cases: pd.DataFrame = field(repr=False, compare=False)
    safety_stock: float | None = field(default=None, repr=False)
    order_up_to: float | None = field(default=None, repr=False)
    cost_delivery: float | None = field(default=None, repr=False)
    every: float | None = field(default=None, repr=False)
    delivered_on: str | None = field(default=None, repr=False)
    proved: bool | None = field(default=None, repr=False)
    bound: float | None = field(default=None, repr=False)


def catalogue_of(item: Item) -> Catalogue:
    """Return a catalogue with the item as its only row."""
    if not isinstance(item, Item):
        raise InputError(f"expected a termlot.Item, not {type(item).__name__}; termlot.plan takes tables")
    return from_records([item.given()], [0])


def _range_words(name: str, low: float, high: float) -> str:
    """Return words such as "30 ≤ stock_days ≤ 60", without an end that bounds nothing; empty if neither does."""
    lower_end = f"{low:.10g} ≤ " if low > 0 else ""
    upper_end = f" ≤ {high:.10g}" if high < math.inf else ""
    if not lower_end and not upper_end:
        return ""
    return f"{lower_end}{name}{upper_end}"


def describe_cases(rows: Cases) -> list[Case]:
    """Return a table's cases as users see them."""
    described = []
    for position, name in enumerate(rows.names()):
        case = rows.row(position)
        ranges = [
            _range_words("stock_days", case.region.stock_from, case.region.stock_to),
            _range_words("order_quantity", case.buying.order_from, case.buying.order_to),
        ]
        if case.credit.decided:
            ranges.append(_range_words("customer_credit_days", case.region.credit_from, case.region.credit_to))
        bounds = ", ".join(filter(None, ranges))
        described.append(Case(name, float(case.payment.pay_day), float(case.payment.discount), bounds))
    return described


def cases(item: Item) -> list[Case]:
    """Return the item's cases, in the order of `Policy.cases`.

    >>> for case in cases(Item(demand=100, unit_cost=1, order_cost=5, holding_rate=0.2, terms="net 30")):
    ...     print(case.name, "|", case.bounds)
    pay day 30; sold out before paying | stock_days ≤ 30
    pay day 30; stock left when paying | 30 ≤ stock_days
    """
    catalogue = catalogue_of(item)
    if not len(catalogue.selling):
        return []
    return describe_cases(list_cases(catalogue.complete(catalogue.selling)))


def solve(item: Item, constraints: Function | None = None, *, prove: bool = False) -> Policy:
    """Return the item's best policy, or raise a `TermlotError` that says why there is none.

    `constraints` is given each case's Pyomo model, and returns relations between its components. `prove` fills
    `proved` and `bound`.

    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> round(solve(bolts).order_quantity, 4)
    304.0468
    >>> solve(bolts, constraints=lambda m: [m.cycle_days <= 73]).cycle_days
    73.0
    """
    additions = Additions.of(constraints, valued=True)
    catalogue = catalogue_of(item)
    if constraints is not None and not len(catalogue.selling):
        raise InputError("an item with a demand of 0 orders nothing, and has no model to add constraints to")
    plan = plan_catalogue(catalogue, workers=1, additions=additions, with_cases=True, prove=prove)
    warn(catalogue.notices)
    policies = plan._source.policies
    raise_for(policies.status[0], policies.message[0])
    return _only_policy(plan)


def _only_policy(plan: Plan) -> Policy:
    """Return the one row of a plan. A cell that is empty, or a column that this plan lacks, gives None."""
    row = plan.table.to_dict("records")[0]
    cells: dict[str, Any] = {}
    for column in fields(Policy):
        cell = row.get(column.name)
        cells[column.name] = None if pd.isna(cell) else cell
    cells["cases"] = plan.cases
    return Policy(**cells)
