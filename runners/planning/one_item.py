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
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.picking import raise_for
from ..running import IN_THIS_PROCESS
from .plan import Plan, plan_catalogue


@dataclass(frozen=True)
class Case:
    """One way to pay, in one stretch of the stock's lifetime and of the order quantity, as `cases` lists them.

    Attributes
    ----------
    name : str
        The case in words, as in `Policy.case`.
    pay_day : float
        Days from delivery to payment.
    discount : float
        The cash discount, as a fraction.
    bounds : str
        The stretch, such as "30 ≤ stock_days"; empty if nothing bounds it.
    """

    name: str
    pay_day: float
    discount: float
    bounds: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Policy:
    """An item's best policy, as `solve` returns it. The attributes but `cases` are also the columns of `Plan.table`.

    None stands for an empty cell. An item without sales has it also for its days, its discount and its shares.

    Attributes
    ----------
    item : str
        The item's name or code.
    status, message : str
        "optimal", or "feasible" where a gap could not be closed; and a note, or "".
    order_quantity : float
        Units to order; for a steady item, whole only with a `pack_size`. On a calendar, the mean order.
    cycle_days, stock_days : float
        Days between deliveries, and until a delivery is used up.
    pay_day, discount : float
        Days from delivery to payment, and the cash discount as a fraction.
    case : str
        The winning case, in words.
    selling_price, customer_credit_days : float
        As decided or as given.
    reorder_point : float
        The inventory position at which to order, in units. A steady item's holds no safety stock; None on a calendar.
    peak_stock : float
        Units in stock just after a delivery, once backorders are served.
    order_value : float
        The money paid for one order.
    spoiled_share, fill_rate : float
        The share of an order that spoils, and of demand that is served from stock.
    annual_cost : float
        The sum of the `cost_*`. It leaves out the price of the goods sold, so it can be negative.
    annual_profit : float or None
        Money a year; None without a price.
    cost_ordering, cost_holding, cost_spoilage, cost_backorders, cost_lost_sales, cost_interest_charged : float
        Money a year.
    cost_interest_earned, cost_discount : float
        Money a year. They are gains, and so negative.
    terms : str
        The payment terms as they were understood.
    current_annual_cost, annual_saving : float or None
        If today's practice is given: its cost, and what the policy saves a year. With a price, the gain in profit.
    cases : DataFrame
        Each case's own optimum; `chosen` marks the winner.
    safety_stock : float or None
        If planned by the day: the mean stock, less backorders, that a delivery finds.
    order_up_to : float or None
        On a calendar: the highest of the item's order-up-to levels, in units.
    cost_delivery : float or None
        With shared deliveries: the item's share of their charges for a year, by the value bought.
    every, delivered_on : float or None, str or None
        With shared deliveries: it comes with every so many, or on a calendar every so many weeks; and that in words.
    cost_extra : float or None
        With `extra_cost`: what that comes to, in money a year.
    proved, bound : bool or None, float or None
        With `prove`: whether the policy is within 1e-6 of the bound; and a yearly cost that no policy undercuts, or
        with a price a profit that none exceeds.
    """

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
    cost_extra: float | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        shown = {name: value for name, value in vars(self).items() if name != "cases" and value not in (None, "")}
        return pd.Series(shown).to_frame().to_html(header=False)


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
    """List the cases into which an item's terms and rules divide its model.

    Parameters
    ----------
    item : Item
        The item.

    Returns
    -------
    list of Case
        In the order of `Policy.cases`; empty for an item without sales.

    Raises
    ------
    InputError
        If `item` is no `Item`.

    Examples
    --------
    >>> for case in cases(Item(demand=100, unit_cost=1, order_cost=5, holding_rate=0.2, terms="net 30")):
    ...     print(case.name, "|", case.bounds)
    pay day 30; sold out before paying | stock_days ≤ 30
    pay day 30; stock left when paying | 30 ≤ stock_days
    """
    catalogue = catalogue_of(item)
    if not len(catalogue.selling):
        return []
    return describe_cases(list_cases(catalogue.complete(catalogue.selling)))


def solve(
    item: Item, constraints: Function | None = None, *, extra_cost: Function | None = None, prove: bool = False
) -> Policy:
    """Find one item's best order quantity, cycle and way to pay.

    Parameters
    ----------
    item : Item
        The item. `plan` takes tables.
    constraints : callable
        Is given each case's Pyomo model, whose components are named as the input and output columns. It returns smooth
        relations or `Constraint`s, one or a list. What it adds to the model, fixes or bounds counts too.
    extra_cost : callable
        Is given the same model, and returns a cost of your own in money a year, such as a carbon tax. It counts in the
        optimum and the totals, and is shown as `cost_extra`.
    prove : bool
        Whether to try to prove the optimum global, which fills `proved` and `bound`.

    Returns
    -------
    Policy
        The best of all cases.

    Raises
    ------
    InputError
        If `item` is no `Item`, or the constraints or the cost cannot be used, as for an item planned by the day.
    InfeasibleError
        If the item's rules and the constraints contradict each other.
    NoOptimumError
        If the objective improves without end.
    SolverError
        If Ipopt is missing, or no answer passed the checks.

    Examples
    --------
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> round(solve(bolts).order_quantity, 4)
    304.0468
    >>> solve(bolts, constraints=lambda m: [m.cycle_days <= 73]).cycle_days
    73.0
    >>> round(solve(bolts, extra_cost=lambda m: 24 * m.orders_per_year).order_quantity, 4)
    608.0936
    """
    additions = Additions.of(constraints, valued=True, extra_cost=extra_cost)
    catalogue = catalogue_of(item)
    if additions != NOTHING_ADDED and not len(catalogue.selling):
        raise InputError("an item with a demand of 0 orders nothing, and has no model to add constraints or a cost to")
    plan = plan_catalogue(catalogue, running=IN_THIS_PROCESS, additions=additions, with_cases=True, prove=prove)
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
