"""One item's plan with its reasons: every case, the bounds that bind, the costs, and the data of its charts."""

import functools
from dataclasses import dataclass, field, fields
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...data.catalogue import Catalogue, Items
from ...data.columns import DELIVERY
from ...data.figures import amount, money
from ...data.suppliers import companions, find_supplier
from ...data.text import warn
from ...errors import InputError
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.outputs import COSTS
from ..cases.forms import groups, taken
from ..cases.picking import PLANNED
from ..lazy import lazy_field
from ..planning.grouping import OrderGroups
from ..planning.one_item import describe_cases
from ..planning.plan import Plan, plan_catalogue
from ..planning.tables import case_frame, delivery_frame, supplier_names
from ..reading import Reading, read_items
from ..steady.plan import Results
from ..steady.policies import CaseResults
from ..suppliers.summary import Deliveries
from .curves import cycle_curves, stock_over_time
from .day_explanation import alternatives_frame, describe_by_day, describe_deliveries, sample_stock, service_curve
from .sentences import describe_discounts, describe_instalments, describe_policy, describe_rules, how_paid


@lazy_field("curves")
@dataclass(frozen=True, eq=False)
class Explanation:
    """`policy` is the item's row of the plan. `cases` adds each case's `bounds` and those that are `binding`.

    `curves` has the best value at each cycle length for each way to pay, and `stock` the stock over two cycles.
    Without a plan, those two and `costs` are empty, and the one sentence says why.

    An item that is planned by the day has no `curves`, but `service`: its cost at other fill rates. `deliveries` has
    what other deliveries of its supplier would cost.
    """

    item: str
    sentences: list[str]
    policy: pd.Series = field(repr=False)
    cases: pd.DataFrame = field(repr=False)
    costs: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)
    stock: pd.DataFrame = field(repr=False)
    service: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    deliveries: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)


def _rule_names(case: Cases, words: list[str | None], solved: bool) -> str:
    """One case's smallest order may come from min_order_value or from pack_size."""
    buying = case.buying
    if buying.min_order_value >= (1 - 1e-7) * buying.min_order * buying.break_price > 0:
        words = ["min_order_value" if word == "min_order" else word for word in words]
    if buying.pack_size and solved:
        words = [*(word for word in words if word != "min_order" or buying.min_order > buying.pack_size), "pack_size"]
    return ", ".join(dict.fromkeys(filter(None, words)))


@np.errstate(all="ignore")
def _binding(cases: Cases, found: CaseResults) -> list[str]:
    """For each case, the constraints that hold with equality at its optimum."""
    at = vars(found) | {"shortage_days": found.cycle_days - found.stock_days}
    named = [""] * len(cases)
    for group in groups(cases):
        batch, bounds = group.batch, group.batch.problem.bounds
        columns = batch.columns(group.point(taken(at, group.where)))
        values = columns[:, [bound.column for bound in bounds], None]
        tight = (np.abs(values - batch.limits) <= 1e-7 * np.abs(values) + 1e-12).any(axis=2)
        for place, holding in zip(group.where.tolist(), tight, strict=True):
            words = [bound.doc for bound, holds in zip(bounds, holding, strict=True) if holds]
            named[place] = _rule_names(cases.row(place), words, found.status[place] == "optimal")
    return named


def _reasons(item: Items, shown: Any, own: Any, found: CaseResults) -> list[str]:
    """`shown` is the item's policy in the plan, and `own` the one without shared limits."""
    said = describe_policy(item.row(0), shown)
    if not own.planned:
        return [*said, "Only the shared limits bound this order."]
    if not np.isclose(own.order_quantity, shown.order_quantity, 1e-6, 0) or own.choice != shown.choice:
        loss = money(float(shown.objective - own.objective))
        free = f"{amount(own.order_quantity)} and pay {how_paid(own)}"
        said.append(f"The shared limits cost this item {loss} a year. Without them it would order {free}, as follows.")
    return said + describe_discounts(item, own, found) + describe_instalments(item) + describe_rules(item, own)


def _closing_words(item: Items, policy: pd.Series, with_proof: bool) -> list[str]:
    said = []
    if (saving := policy.get("annual_saving", np.nan)) == saving:
        today = (
            f"today's order of {amount(item.current_order_quantity[0])}"
            if item.current_order_quantity[0] > 0
            else "today's practice"
        )
        said.append(f"This {'saves' if saving >= 0 else 'costs'} {money(abs(saving))} a year against {today}.")
    if with_proof and policy["proved"]:
        beaten = "costs less" if np.isnan(policy["annual_profit"]) else "earns more"
        said.append(f"Proved: no policy {beaten} than {money(policy['bound'])} a year.")
    return said + [f"Note: {policy['message']}."] * bool(policy["message"])


def _costs(policy: pd.Series) -> pd.DataFrame:
    names = [*COSTS, *["cost_delivery"] * bool(policy.get("cost_delivery", np.nan) >= 0)]
    return pd.DataFrame({"cost": names, "annual": [float(policy[name]) for name in names]})


def _deliveries_of(plan: Plan, position: int) -> Deliveries | None:
    name = supplier_names(plan._source.items)[position]
    return next((each for each in plan._source.deliveries if each.supplier == name), None)


def _explain_unit(items: Catalogue, position: int, within: Plan | None, prove: bool) -> Explanation:
    """An item that is planned by the day, or with its supplier."""
    if within is None:
        rows = companions(items, position)
        within, position = plan_catalogue(items.take(rows), workers=1, prove=prove), rows.tolist().index(position)
    source, policy, nothing = within._source, within.table.iloc[position], pd.DataFrame()
    item, planned = source.items.complete(np.array([position])), source.policies.take(np.array([position]))
    cases = case_frame(source.items, Results(source.policies, source.cases.take(source.cases.owner == position)))
    cases = cases.drop(columns="item")
    if not planned.planned[0]:
        return Explanation(policy["item"], [f"There is no plan: {policy['message']}."], policy, cases, *[nothing] * 3)
    if by_day := planned.by_day[0]:
        service, stock = service_curve(by_day), sample_stock(by_day)
        service["annual_cost"] += (charge := np.nan_to_num(planned.cost_delivery[0]))
        service["annual_profit"] -= charge
        said = describe_by_day(by_day, service)
    else:
        service, stock = nothing, stock_over_time(item, planned)
        said = [*describe_policy(item.row(0), planned.row(0)), f"It comes with {planned.delivered_on[0]}."]
    shared = _deliveries_of(within, position)
    said += (describe_deliveries(shared)[:1] if shared else []) + _closing_words(item, policy, source.with_proofs)
    others = alternatives_frame(shared) if shared else nothing
    return Explanation(policy["item"], said, policy, cases, _costs(policy), nothing, stock, service, others)


def explain_supplier(items: Catalogue, wanted: str, within: Plan | None = None, prove: bool = False) -> Explanation:
    """`policy` is the supplier's row of the deliveries, and `costs` sums its items'."""
    name, rows = find_supplier(items, wanted)
    if not any(items.given(column)[rows].any() for column in DELIVERY):
        raise InputError(f"{name}'s items are each ordered on their own; give it delivery_cost or delivery_days")
    if within is None:
        within, rows = plan_catalogue(items.take(rows), workers=1, prove=prove), np.arange(len(rows))
    table, nothing = within.table.iloc[rows], pd.DataFrame()
    missing = [
        f"{row['item']} has no plan: {row['message']}."
        for row in table[~table["status"].isin(PLANNED)].to_dict("records")
    ]
    if (shared := _deliveries_of(within, rows[0])) is None:
        return Explanation(
            name, missing or ["Nothing is ordered."], pd.Series({"status": table["status"].iloc[0]}), *[nothing] * 4
        )
    policy = pd.concat([delivery_frame([shared]).iloc[0], pd.Series({"status": "optimal"})])
    ways = sorted({case.split("; ")[0] for case in table["case"].dropna() if case.startswith("pay")})
    said = [*describe_deliveries(shared), f"{' or '.join(ways).capitalize()}.", *missing[:10]]
    said += ["Not proved: a supplier's deliveries have no proof."] * prove
    return Explanation(
        name,
        said,
        policy,
        nothing,
        _costs(table.sum(numeric_only=True)),
        nothing,
        nothing,
        nothing,
        alternatives_frame(shared),
    )


def explain_row(items: Catalogue, position: int, within: Plan | None = None, prove: bool = False) -> Explanation:
    """Explain one row. If the plan it is `within` has limits that moved it, that policy is the one shown."""
    one = items.take(np.array([position]))
    if one.faults:
        raise InputError(one.complaint(0))
    if len(OrderGroups(one)):
        return _explain_unit(items, position, within, prove)
    alone, item = plan_catalogue(one, workers=1, with_cases=True, prove=prove), one.complete(np.arange(1))
    cases, nothing = alone.cases.drop(columns="item"), [pd.DataFrame() for _ in range(3)]
    if not len(one.selling):
        return Explanation(
            one.names[0], ["Order nothing: the item has no sales."], alone.table.iloc[0], cases, *nothing
        )

    source, place = (within, position) if within and within._source.policies.planned[position] else (alone, 0)
    policy, planned = source.table.iloc[place], source._source.policies.take(np.array([place]))
    rows = list_cases(item)
    found = CaseResults(rows.owner, *(cases[each.name].to_numpy() for each in fields(CaseResults)[1:]))
    cases = cases.assign(chosen=np.arange(len(cases)) == planned.choice[0], binding=_binding(rows, found))
    cases.insert(1, "bounds", [case.bounds for case in describe_cases(rows)])
    if not planned.planned[0]:
        return Explanation(policy["item"], [f"There is no plan: {policy['message']}."], policy, cases, *nothing)

    own, shown = alone._source.policies.row(0), planned.row(0)
    said = _reasons(item, shown, own, found) + _closing_words(item, policy, source._source.with_proofs)
    costs = _costs(policy)
    cycles = np.array([cycle for cycle in (own.cycle_days, shown.cycle_days) if cycle > 0])
    return Explanation(
        policy["item"],
        said,
        policy,
        cases,
        costs,
        functools.partial(cycle_curves, item, cycles),
        stock_over_time(item, planned),
    )


def explain_either(
    items: Catalogue, item: str | None, supplier: str | None, within: Plan | None = None, prove: bool = False
) -> Explanation:
    if item is not None and supplier is not None:
        raise InputError("give either --item or --supplier")
    return (
        explain_row(items, items.find(item), within, prove)
        if supplier is None
        else explain_supplier(items, supplier, within, prove)
    )


def explain(
    items: Any, item: str | None = None, *, supplier: str | None = None, prove: bool = False, **reading: Unpack[Reading]
) -> Explanation:
    """Why one item's plan is the best. `items` is an `Item` or a table, in which `item` names the row.

    With `supplier`, it is that one's deliveries that are explained. `prove` and the keywords on how to read the
    table are as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, max_order=200)
    >>> print(*explain(bolts).sentences, sep="\\n")
    Order 200 units every 56.15 days, and pay on delivery.
    max_order (200) holds the plan: without it, the best order would be 304, which gains 6.09 a year.
    """
    catalogue = read_items(items, **reading)
    explanation = explain_either(catalogue, item, supplier, prove=prove)
    warn(catalogue.notices)
    return explanation
