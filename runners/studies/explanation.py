"""One item's plan with its reasons: every case, the bounds that bind, the costs, and the data of its charts."""

import functools
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.catalogue import Catalogue, Items
from ...data.columns import DELIVERY
from ...data.purchasing.terms import ON_DELIVERY, PaymentOption
from ...data.statuses import PLANNED
from ...data.suppliers import companions, find_supplier
from ...data.text.figures import amount, money
from ...errors import InputError
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.outputs import COSTS
from ..cases.additions import NOTHING_ADDED, Additions
from ..joint_replenishment.summary import Deliveries
from ..lazy import lazy_field
from ..planning.grouping import OrderGroups
from ..planning.offers import find_article
from ..planning.one_item import describe_cases
from ..planning.plan import Plan, choose_among_offers, plan_catalogue
from ..planning.planner import CHANGED_OBJECTIVE
from ..planning.tables import case_frame, delivery_frame, supplier_names
from ..running import IN_THIS_PROCESS, Running
from ..steady.plan import Results
from ..steady.policies import CaseResults
from .concessions import Offer, concessions_of
from .explaining.binding import binding_bounds
from .explaining.by_day import describe_by_day, sample_stock, service_curve
from .explaining.curves import cycle_curves, stock_over_time
from .explaining.deliveries import alternatives_frame, delivery_words, describe_alternatives, describe_conditions
from .explaining.sentences import describe_policy, describe_reasons

_MOST_UNPLANNED_NAMED = 10


@lazy_field("curves")
@lazy_field("concessions")
@dataclass(frozen=True, eq=False)
class Explained:
    """One plan with its reasons, as `explain` returns it. A table that does not apply is empty.

    Attributes
    ----------
    item : str
        The name of the item, or of the supplier.
    sentences : list of str
        The plan and its reasons, or why there is none.
    policy : Series
        The item's row of `Plan.table`, or the supplier's of `Plan.deliveries`.
    cases : DataFrame
        Each case's own optimum; for a steady item on its own, with its `bounds` and those that are `binding`.
    costs : DataFrame
        Each `cost` by name, with its `annual` amount of money.
    curves : DataFrame
        For a steady item on its own: the best yearly cost and profit at each `cycle_days`, for each way to pay. It is
        worked out when it is first read, which can take longer than the call did.
    stock : DataFrame
        The units in `stock` by `day`: over two cycles, or some simulated weeks if the item is planned by the day.
    service : DataFrame
        For an item that is planned by the day: its yearly cost at other fill rates.
    deliveries : DataFrame
        What other deliveries of the supplier would cost.
    concessions : DataFrame
        For a supplier: each `concession` to ask for, its `annual_worth` in money after planning again, the
        `equal_price_cut` as a share of all prices, and a `note`. It is worked out when it is first read, unless an
        offer was given, and takes as long as some ten plans of the supplier.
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
    concessions: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    _way: PaymentOption = field(repr=False, default=ON_DELIVERY)


def explain_item_or_supplier(
    items: Catalogue,
    item: str | None,
    supplier: str | None,
    within: Plan | None = None,
    prove: bool = False,
    additions: Additions = NOTHING_ADDED,
    offer: Offer | None = None,
    running: Running = IN_THIS_PROCESS,
) -> Explained:
    """Explain whichever is named, of items that have been read. `within` is their plan, if it has been made.

    A supplier's own `offer` is priced beside the usual concessions.
    """
    if item is not None and supplier is not None:
        raise InputError("give either --item or --supplier")
    if offer and supplier is None:
        raise InputError("--offer goes with --supplier")
    choose_among_offers(items, running, additions)
    if supplier is None:
        return explain_row(items, find_article(items, item), within, prove, additions)
    concessions = functools.partial(concessions_of, items, supplier, offer, additions, running)
    worked_out = concessions() if offer else concessions  # a faulty offer is refused at once
    return replace(_explain_supplier(items, supplier, within, prove, additions), concessions=worked_out)


def explain_row(
    items: Catalogue,
    position: int,
    within: Plan | None = None,
    prove: bool = False,
    additions: Additions = NOTHING_ADDED,
) -> Explained:
    """Explain one row. If the plan it is `within` has limits that moved it, that policy is the one shown."""
    single = items.take(np.array([position]))
    if single.faults:
        raise InputError(single.complaint(0))
    if not len(OrderGroups(single)):
        alone = _plan_of(items, np.array([position]), prove, additions)
        return _explain_steady_item(alone, within, position)
    if within is not None:
        return _explain_group_member(within, position)
    rows = companions(items, position)
    group_plan = _plan_of(items, rows, prove, additions)
    return _explain_group_member(group_plan, rows.tolist().index(position))


def _plan_of(items: Catalogue, rows: Array, prove: bool, additions: Additions) -> Plan:
    """Plan some rows without the others."""
    some = items.take(rows)
    plan = plan_catalogue(some, running=IN_THIS_PROCESS, additions=additions, with_cases=True, prove=prove)
    items.notices += [notice for notice in some.notices if notice.text == CHANGED_OBJECTIVE]
    return plan


def _explain_steady_item(alone: Plan, within: Plan | None, position: int) -> Explained:
    """Explain a steady item from its plan `alone`. `position` is its row in the plan that it is `within`."""
    single = alone._source.items
    additions = alone._source.additions
    item = single.complete(np.arange(1))
    case_table = alone.cases.drop(columns="item")
    if not len(single.selling):
        sentences = [f"Order nothing: {single.left_out.get(0, 'the item has no sales')}."]
        return _without_plan(single.names[0], sentences, alone.table.iloc[0], case_table)

    if within is not None and within._source.policies.planned[position]:
        plan = within
    else:
        plan = alone
        position = 0
    row = plan.table.iloc[position]
    policies = plan._source.policies.take(np.array([position]))
    policy = policies.row(0)

    cases = list_cases(item)
    optima = _case_optima(cases, case_table)
    is_chosen = np.arange(len(case_table)) == policy.choice
    case_table = case_table.assign(chosen=is_chosen, binding=binding_bounds(cases, optima, additions))
    case_table.insert(1, "bounds", [case.bounds for case in describe_cases(cases)])
    if not policy.planned:
        return _without_plan(row["item"], [f"There is no plan: {row['message']}."], row, case_table)

    unlimited = alone._source.policies.row(0)
    sentences = [
        *describe_policy(item, policy),
        *describe_reasons(item, policy, unlimited, optima, additions),
        *_closing_sentences(item, row, plan._source.with_proofs),
    ]
    cycles = np.array([days for days in (unlimited.cycle_days, policy.cycle_days) if days > 0])
    return Explained(
        item=row["item"],
        sentences=sentences,
        policy=row,
        cases=case_table,
        costs=_cost_table(row, additions),
        curves=functools.partial(cycle_curves, item, cycles, additions),
        stock=stock_over_time(item, policies),
        _way=policy.way,
    )


def _case_optima(cases: Cases, case_table: pd.DataFrame) -> CaseResults:
    """Read the cases' optima back from their table, which has every field but `owner`."""
    names = [column.name for column in fields(CaseResults) if column.name != "owner"]
    return CaseResults(owner=cases.owner, **{name: case_table[name].to_numpy() for name in names})


def _explain_group_member(plan: Plan, position: int) -> Explained:
    """Explain an item that is planned by the day, or with its supplier."""
    source = plan._source
    row = plan.table.iloc[position]
    item = source.items.complete(np.array([position]))
    policies = source.policies.take(np.array([position]))
    policy = policies.row(0)
    optima = source.cases.take(source.cases.owner == position)
    case_table = case_frame(source.items, Results(source.policies, optima)).drop(columns="item")
    if not policy.planned:
        return _without_plan(row["item"], [f"There is no plan: {row['message']}."], row, case_table)

    if policy.by_day:
        service = service_curve(policy.by_day)
        stock = sample_stock(policy.by_day)
        delivery_charges = np.nan_to_num(policy.cost_delivery)
        service["annual_cost"] += delivery_charges
        service["annual_profit"] -= delivery_charges
        sentences = describe_by_day(policy.by_day, service)
    else:
        service = pd.DataFrame()
        stock = stock_over_time(item, policies)
        sentences = [*describe_policy(item, policy), f"It comes with {policy.delivered_on}."]

    deliveries = _deliveries_of(plan, position)
    if deliveries:
        sentences += [delivery_words(deliveries), *describe_conditions(deliveries)]
    return Explained(
        item=row["item"],
        sentences=sentences + _closing_sentences(item, row, source.with_proofs),
        policy=row,
        cases=case_table,
        costs=_cost_table(row, source.additions),
        curves=pd.DataFrame(),
        stock=stock,
        service=service,
        _way=policy.way,
        deliveries=alternatives_frame(deliveries) if deliveries else pd.DataFrame(),
    )


def _explain_supplier(
    items: Catalogue, wanted: str, within: Plan | None, prove: bool, additions: Additions
) -> Explained:
    """Explain a supplier's deliveries. `policy` is its row of the deliveries, and `costs` sums its items'."""
    name, positions = find_supplier(items, wanted)
    shares_deliveries = items.any_given(DELIVERY)[positions].any()
    if within is None:
        within = _plan_of(items, np.asarray(positions), prove, additions)
        positions = np.arange(len(positions))
    table = within.table.iloc[positions]
    unplanned = table[~table["status"].isin(PLANNED)]
    problems = [f"{row['item']} has no plan: {row['message']}." for row in unplanned.to_dict("records")]

    deliveries = _deliveries_of(within, positions[0])
    policies = within._source.policies.take(positions)
    elsewhere = [
        f"{row['item']}: {row['message']}." for row in table[table["case"] == "not ordered"].to_dict("records")
    ]
    if not policies.planned.any() or (shares_deliveries and deliveries is None):
        status = pd.Series({"status": table["status"].iloc[0]})
        sentences = problems or ["Nothing is ordered.", *elsewhere[:_MOST_UNPLANNED_NAMED]]
        return _without_plan(name, sentences, status, pd.DataFrame())

    payments = {f"pay {way.words()}" for way in policies.way[policies.planned & (policies.order_quantity > 0)]}
    payment_words = " or ".join(sorted(payments)).capitalize()
    sentences = [
        f"{name}'s items are each ordered on their own; with delivery_cost or delivery_days they come together."
    ]
    if deliveries:
        sentences = [delivery_words(deliveries), *describe_alternatives(deliveries), *describe_conditions(deliveries)]
    sentences += [f"{payment_words}.", *(problems + elsewhere)[:_MOST_UNPLANNED_NAMED]]
    if prove:
        sentences.append("Not proved: a supplier's deliveries have no proof.")
    delivery_row = delivery_frame([deliveries]).iloc[0] if deliveries else pd.Series({"supplier": name})
    return Explained(
        item=name,
        sentences=sentences,
        policy=pd.concat([delivery_row, pd.Series({"status": "optimal"})]),
        cases=pd.DataFrame(),
        costs=_cost_table(table.sum(numeric_only=True), additions),
        curves=pd.DataFrame(),
        stock=pd.DataFrame(),
        deliveries=alternatives_frame(deliveries) if deliveries else pd.DataFrame(),
    )


def _without_plan(name: str, sentences: list[str], row: pd.Series, case_table: pd.DataFrame) -> Explained:
    """Return an explanation that only says why nothing is ordered."""
    return Explained(
        name, sentences, row, case_table, costs=pd.DataFrame(), curves=pd.DataFrame(), stock=pd.DataFrame()
    )


def _deliveries_of(plan: Plan, position: int) -> Deliveries | None:
    """Return the deliveries of an item's supplier, if its items share them."""
    supplier = supplier_names(plan._source.items)[position]
    for deliveries in plan._source.deliveries:
        if deliveries.supplier == supplier:
            return deliveries
    return None


def _cost_table(row: pd.Series, additions: Additions) -> pd.DataFrame:
    """List the yearly costs in a row of the plan, with the delivery charges and the user's own if it has any."""
    names = list(COSTS)
    if row.get("cost_delivery", np.nan) >= 0:
        names.append("cost_delivery")
    if additions.extra_cost:
        names.append("cost_extra")
    return pd.DataFrame({"cost": names, "annual": [float(row[name]) for name in names]})


def _closing_sentences(item: Items, row: pd.Series, with_proof: bool) -> list[str]:
    """Say what the plan saves against today's practice, what is proved, and what its row's message notes."""
    sentences = []
    saving = row.get("annual_saving", np.nan)
    if saving == saving:  # not NaN
        current_order = item.current_order_quantity[0]
        is_ordered_so = current_order > 0 and np.isnan(item.current_order_up_to[0])
        practice = f"today's order of {amount(current_order)}" if is_ordered_so else "today's practice"
        verb = "saves" if saving >= 0 else "costs"
        sentences.append(f"This {verb} {money(abs(saving))} a year against {practice}.")
    if with_proof and row["proved"]:
        does_better = "costs less" if np.isnan(row["annual_profit"]) else "earns more"
        sentences.append(f"Proved: no policy {does_better} than {money(row['bound'])} a year.")
    if row["message"]:
        sentences.append(f"Note: {row['message']}.")
    return sentences
