"""A schedule, run day by day. It is priced here, and not by the model, which only comes close where goods decay."""

import collections
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.purchasing.credit_limit import Debt, paid_within
from ...data.purchasing.invoice import DatedOption, InvoiceLine, JointInvoice, bill, in_cents
from ...formulations.dated.problem import DatedProblem, Goods, InvoiceKey
from .shelving import Shelved, run_goods


@dataclass(frozen=True)
class Schedule:
    """By item, the `packs` of each of its offers; and the place of each invoice's way to pay."""

    packs: dict[str, Array]
    ways: dict[InvoiceKey, int]


class _Line(NamedTuple):
    """A line of a delivery in each run: its `value`, and whether it `comes`, which in a relaxation is a share."""

    option: DatedOption
    value: Array
    comes: Array
    tax_rate: float


class Instalment(NamedTuple):
    """One payment of an invoice, with each run's `amount` and the `tax` in it. `order_day` is its earliest line's."""

    supplier: str
    delivered: int
    order_day: int
    day: int
    discount: float
    amount: Array
    tax: Array


class BroughtForward(NamedTuple):
    """An `amount` of an earlier invoice that is paid on a `day` before it is `due`."""

    supplier: str
    day: int
    due: int
    amount: Array


class Run:
    """A schedule's stock and money. Amounts by the day are [day, run], and go on past the account's last day.

    `invoiced` has each invoice's value at list prices. The `reported` ones have a line that is ordered on a shown day.
    `takings` and `paid` are with tax. `tax_owed` is what each day adds to the debt to the tax office, and `tax_paid`
    what goes there. `brought_forward` is what a credit limit has paid sooner of the invoices among the payments.
    The `shelves` are kept only for a single run: those of many would fill the memory.
    """

    def __init__(self, problem: DatedProblem, schedule: Schedule, shelves: Iterable[Shelved], run_count: int) -> None:
        self.problem = problem
        self.schedule = schedule
        self.shelves: dict[str, Shelved] = {}
        self.invoiced: dict[InvoiceKey, Array] = collections.defaultdict(lambda: np.zeros(run_count))
        self.reported: set[InvoiceKey] = set()
        self.brought_forward: list[BroughtForward] = []
        self.takings = np.zeros(
            (problem.day_count + max((each.credit_days for each in problem.goods), default=0), run_count)
        )
        self.tax_owed = np.zeros_like(self.takings)
        shares = {}
        for goods, days in zip(problem.goods, shelves, strict=True):
            if run_count == 1:
                self.shelves[goods.name] = days
            is_ordered = schedule.packs[goods.name] != 0
            shares[goods.name] = days.packs[is_ordered] / schedule.packs[goods.name][is_ordered, None]
            paid_on = slice(goods.credit_days, goods.credit_days + problem.day_count)
            net = goods.price * days.sold
            self.takings[paid_on] += net * (1 + goods.tax_rate)
            if goods.tax_rate:
                self.tax_owed[paid_on] += net * goods.tax_rate
        self.instalments = self._within_credit_limits(self._instalments(shares))
        self.paid = np.zeros((problem.day_count, run_count))
        for each in self.instalments:
            if each.day < problem.day_count:
                self.paid[each.day] += each.amount
                self.tax_owed[each.day] -= each.tax
        for _, day, due, amount in self.brought_forward:
            self.paid[day : day + 1] += amount
            self.paid[due : due + 1] -= amount
        self.tax_paid = self._tax_paid()
        self.balance = self._balance()

    @classmethod
    def expected(cls, problem: DatedProblem, schedule: Schedule) -> "Run":
        shelves = (run_goods(each, schedule.packs[each.name], each.demand[:, None]) for each in problem.goods)
        return cls(problem, schedule, shelves, run_count=1)

    def way_of(self, key: InvoiceKey) -> DatedOption:
        return self.problem.invoices[key][self.schedule.ways[key]]

    def _instalments(self, shares: dict[str, Array]) -> list[Instalment]:
        """Write each delivery's invoice. `shares` has for each item what a run orders of its orders, [order, run]."""
        lines = collections.defaultdict(list)
        order_days: dict[tuple[str, int, DatedOption], int] = {}
        for goods in self.problem.goods:
            packs = self.schedule.packs[goods.name]
            for place, share in zip(np.flatnonzero(packs).tolist(), shares[goods.name], strict=True):
                offer = goods.offers[place]
                key = offer.band_of(packs[place]).invoice
                value = share * goods.supply_rate * goods.value_of(offer, packs[place])
                line = _Line(self.way_of(key), value, min(packs[place], 1) * (share > 0), goods.tax_rate)
                lines[goods.supplier, offer.day].append(line)
                paid_together = (goods.supplier, offer.day, line.option)
                order_days[paid_together] = min(order_days.get(paid_together, offer.order_day), offer.order_day)
                if offer.order_day < self.problem.reported_days:
                    self.reported.add(key)
                self.invoiced[key] += line.value
        instalments = []
        joint_invoices: dict[tuple[str, int], JointInvoice] = collections.defaultdict(JointInvoice)
        for (supplier, day), own in lines.items():
            deliverer = self.problem.suppliers[supplier]
            charge = deliverer.charge * np.max([line.comes for line in own], axis=0)
            invoice_lines = [InvoiceLine(line.option, line.value, line.tax_rate) for line in own]
            if deliverer.biller is None:
                by_option = bill(invoice_lines, charge, deliverer.free_from)
            else:
                by_option = joint_invoices[deliverer.biller, day].add(invoice_lines)
            for option, billed in by_option.items():
                delivery = (supplier, day, order_days[supplier, day, option])
                for (due, _), amount, tax in zip(option.instalments, *billed, strict=True):
                    instalments.append(Instalment(*delivery, due, option.discount, amount, tax + 0 * amount))
        return instalments

    def _within_credit_limits(self, instalments: list[Instalment]) -> list[Instalment]:
        for name, suppliers, limit, unpaid in self.problem.credit_limits:
            own = [each for each in instalments if each.supplier in suppliers]
            instalments = [each for each in instalments if each.supplier not in suppliers]
            debts = [*(Debt(each.delivered, each.day, each.amount) for each in own), *unpaid]
            for place, day, amount in paid_within(limit, debts):
                if place < len(own):
                    tax = own[place].tax * amount / np.maximum(own[place].amount, 1e-9)
                    instalments.append(own[place]._replace(day=day, amount=amount, tax=tax))
                elif day < debts[place].due:
                    self.brought_forward.append(BroughtForward(name, day, debts[place].due, np.atleast_1d(amount)))
        return instalments

    def _tax_paid(self) -> Array:
        account = self.problem.account
        self.tax_owed[: len(account.tax)] += account.tax[:, None]
        paid = np.zeros_like(self.paid)
        for day in range(len(paid)):
            if account.tax_day(day) < len(paid):
                paid[account.tax_day(day)] += self.tax_owed[day]
        return in_cents(paid)

    def _balance(self) -> Array:
        account = self.problem.account
        balances = np.zeros_like(self.paid)
        balance = np.full(balances.shape[1], account.cash)
        for day in range(len(balances)):
            balance = balance * (1 + np.where(balance > 0, account.earned, account.charged))
            balance += self.takings[day] - self.paid[day] - self.tax_paid[day] - account.payments[day]
            balances[day] = balance
        return balances

    @property
    def beyond_line(self) -> Array:
        """How far the balance of each reported day is beyond the credit line, or 0."""
        return np.maximum(-self.balance[: self.problem.reported_days] - self.problem.account.credit_line, 0)

    def lost(self, goods: Goods) -> Array:
        """Return the expected run's lost sales on each reported day."""
        return (goods.demand - self.shelves[goods.name].sold[:, 0])[: self.problem.reported_days]

    def closing_stock(self) -> float:
        """Return the cost of what is in stock or on order after the reported days, as far as sales go on."""
        end = self.problem.reported_days
        going_on = [goods for goods in self.problem.goods if goods.demand[end:].any()]
        return float(sum(goods.unit_cost * self.shelves[goods.name].position[end, 0] for goods in going_on))

    def worth(self) -> float:
        """Return the expected run's closing balance with all that is owed, less the costs that are no cash.

        All tax counts as settled, and all rebates as received.
        """
        end = self.problem.reported_days
        worth = self.balance[end - 1, 0]
        worth -= self.tax_owed[:end, 0].sum() - self.tax_paid[:end, 0].sum()
        worth -= sum(each.amount[0] - each.tax[0] for each in self.instalments if each.order_day < end <= each.day)
        worth += sum(each.amount[0] for each in self.brought_forward if each.day < end <= each.due)
        deliveries = {(each.supplier, each.delivered) for each in self.instalments if each.order_day < end}
        worth -= sum(self.problem.suppliers[supplier].handling for supplier, _ in sorted(deliveries))
        for goods in self.problem.goods:
            days = self.shelves[goods.name]
            worth += goods.price * days.sold[max(end - goods.credit_days, 0) : end].sum()
            lines = zip(goods.offers, days.packs[:, 0], strict=True)
            ordered = [(offer, packs) for offer, packs in lines if packs and offer.order_day < end]
            worth -= goods.order_cost * len(ordered)
            if goods.rebate:
                worth += goods.rebate * goods.supply_rate * sum(goods.value_of(*each) for each in ordered)
            worth -= goods.holding_cost * days.held[:end].sum() + goods.lost_sale_cost * self.lost(goods).sum()
            worth += goods.salvage_value * days.spoiled[:end].sum()
        return float(worth)
