"""One item from Python: its cases, and its best policy."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from ...data.catalogue import Catalogue
from ...data.checking.checks import from_records
from ...data.checking.item import Item
from ...data.text import warn
from ...errors import InputError
from ...formulations.general.cases import Cases, list_cases
from ...formulations.layer.slips import Function
from ..cases.additions import Additions
from ..cases.picking import raise_for
from .plan import plan_catalogue


@dataclass(frozen=True)
class Case:
    """One way to pay, in one stretch of the stock's lifetime and of the order quantity; `bounds` says which."""

    name: str
    pay_day: float
    discount: float
    bounds: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Policy:
    """An item's best policy. The attributes are the output columns, and None stands for an empty cell."""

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
    if not isinstance(item, Item):
        raise InputError(f"expected a termlot.Item, not {type(item).__name__}; termlot.plan takes tables")
    return from_records([item.given()], [0])


def _between(name: str, low: float, high: float) -> list[str]:
    above, below = f"{low:.10g} ≤ " * bool(low > 0), f" ≤ {high:.10g}" * bool(high < math.inf)
    return [f"{above}{name}{below}"] * bool(above or below)


def describe_cases(rows: Cases) -> list[Case]:
    described = []
    for i, name in enumerate(rows.names()):
        case = rows.row(i)
        bounds = _between("stock_days", case.region.stock_from, case.region.stock_to)
        bounds += _between("order_quantity", case.buying.order_from, case.buying.order_to)
        if case.credit.decided:
            bounds += _between("customer_credit_days", case.region.credit_from, case.region.credit_to)
        described.append(Case(name, float(case.payment.pay_day), float(case.payment.discount), ", ".join(bounds)))
    return described


def cases(item: Item) -> list[Case]:
    """The item's cases, in the order of `Policy.cases`.

    >>> for case in cases(Item(demand=100, unit_cost=1, order_cost=5, holding_rate=0.2, terms="net 30")):
    ...     print(case.name, "|", case.bounds)
    pay day 30; sold out before paying | stock_days ≤ 30
    pay day 30; stock left when paying | 30 ≤ stock_days
    """
    catalogue = catalogue_of(item)
    return describe_cases(list_cases(catalogue.complete(catalogue.selling))) if len(catalogue.selling) else []


def solve(item: Item, constraints: Function | None = None, *, prove: bool = False) -> Policy:
    """The item's best policy, or a `TermlotError` that says why there is none.

    `constraints` is given each case's Pyomo model, and returns relations between its components. `prove` fills
    `proved` and `bound`.

    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> round(solve(bolts).order_quantity, 4)
    304.0468
    >>> solve(bolts, constraints=lambda m: [m.cycle_days <= 73]).cycle_days
    73.0
    """
    additions, catalogue = Additions.of(constraints, valued=True), catalogue_of(item)
    if constraints is not None and not len(catalogue.selling):
        raise InputError("an item with a demand of 0 orders nothing, and has no model to add constraints to")
    made = plan_catalogue(catalogue, workers=1, additions=additions, with_cases=True, prove=prove)
    warn(catalogue.notices)
    policies = made._source.policies
    raise_for(policies.status[0], policies.message[0])
    row: dict[Any, Any] = made.table.to_dict("records")[0]
    values = {each.name: None if pd.isna(row.get(each.name)) else row[each.name] for each in fields(Policy)}
    return Policy(**values | {"cases": made.cases})  # type: ignore[arg-type]
