"""Price how steady items are ordered and paid for at present, and what the plan saves against that."""

import functools
from dataclasses import replace

import numpy as np

from ...arrays import Array, objects, otherwise
from ...data.catalogue import Catalogue, Items
from ...data.columns import CURRENT_RULE
from ...data.purchasing.terms import PaymentOption
from ...data.suppliers import planned_by_the_day
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.picking import denoised
from ..cases.workers import Workers
from .batching import split_items
from .given_policies import Held, broken_rules, price_policies
from .policies import Policies, Savings


def price_current_practice(items: Items, additions: Additions = NOTHING_ADDED) -> Policies:
    """Price the current order and pay day, at the row's own price and credit, with the shortage that suits them best.

    An item that does not tell its pay day pays in the usual way. The messages say what the current practice breaks.
    """
    usual_ways: list[PaymentOption] = [terms.ways[-1] for terms in items.terms]
    lead_days = items.lead_time_days.tolist()
    usual_pay_day = np.array(list(map(PaymentOption.pay_day, usual_ways, lead_days)))
    net_day = np.array(list(map(_last_due_day, usual_ways, lead_days)))
    held = replace(
        Held.nothing(len(items)),
        pay_day=otherwise(items.current_pay_day, usual_pay_day),
        order_quantity=items.current_order_quantity,
        selling_price=items.price,
        customer_credit_days=np.floor(items.customer_credit_days),
    )
    longest_credit = np.fmax(items.max_customer_credit_days, items.customer_credit_days)
    with_credit = replace(items, max_customer_credit_days=longest_credit)
    policies = price_policies(with_credit, held, keep_fill_rate=True, additions=additions.without_constraints)

    broken = broken_rules(items, policies)
    policies.message = objects([f"today's order breaks {rules}" if rules else "" for rules in broken])
    for position in np.flatnonzero(held.pay_day > net_day).tolist():
        policies.remark(position, "today's payment is after the net day")
    policies.message[~policies.planned] = "today's order could not be priced"
    return policies


def _last_due_day(way: PaymentOption, lead_days: float) -> float:
    day, _share = way.dated(lead_days)[-1]
    return day


def savings_against_current_practice(
    catalogue: Catalogue, steady_rows: Array, policies: Policies, workers: Workers, additions: Additions
) -> Savings | None:
    """Return a table of savings with the `steady_rows` filled in; None if no item tells its current practice.

    What that practice breaks is added to the messages of the `policies`.
    """
    tells_quantity = catalogue.given("current_order_quantity")
    if not tells_quantity.any():
        tells_rule = catalogue.any_given(CURRENT_RULE) & planned_by_the_day(catalogue)
        if not tells_rule.any():
            return None

    savings = Savings.blank(len(catalogue))
    comparable = tells_quantity & policies.planned
    parts = split_items(catalogue, steady_rows[comparable[steady_rows]]).parts
    task = functools.partial(price_current_practice, additions=additions)
    for rows, current in workers.run("Pricing today's practice", task, parts, catalogue.complete):
        if current is None:
            continue
        best = policies.take(rows)
        annual_saving = denoised(current.objective - best.objective, best.size)
        savings.put(rows, Savings(current.annual_cost, annual_saving))
        for position, note in zip(rows.tolist(), current.message, strict=True):
            policies.remark(position, note)
    return savings
