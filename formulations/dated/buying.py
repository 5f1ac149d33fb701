"""What is bought and how it is paid: packs, price bands, deliveries, and each invoice's payment cases."""

import collections
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import pyomo.core as pyo

from ...data.purchasing.credit_limit import Debt
from ...data.purchasing.invoice import after_discount
from ...data.purchasing.net_prices import before_rebate
from ..layer.pyomo_types import Expr
from .credit_limits import add_credit_limits
from .linear import Terms, require, times, total
from .problem import Band, DatedOffer, DatedProblem, Goods, InvoiceKey


@dataclass
class Purchases:
    """Each line's `value` at list prices, by item and day; the `order_costs`; and what is `due` on each day.

    That is with tax, and less the tax that comes back. `charges` has each delivery's, without tax.
    """

    value: dict[tuple[str, int], Terms] = field(default_factory=dict)
    order_costs: Terms = field(default_factory=list)
    due: dict[int, Terms] = field(default_factory=lambda: collections.defaultdict(list))
    charges: dict[tuple[str, int], Terms] = field(default_factory=dict)


@dataclass
class _Contents:
    """An invoice's `value` at list prices, the number of its `lines`, and the `largest` that it can be.

    `tax` is that on its value, at some `tax_rates`.
    """

    value: Terms = field(default_factory=list)
    tax: Terms = field(default_factory=list)
    tax_rates: set[float] = field(default_factory=set)
    lines: Terms = field(default_factory=list)
    largest: float = 0.0


def add_buying(m: Expr, problem: DatedProblem) -> Purchases:
    lines = [(goods, offer) for goods in problem.goods for offer in goods.offers]
    most_packs = {(goods.name, offer.day): (0, offer.bands[-1].most) for goods, offer in lines}
    several = [(goods, offer) for goods, offer in lines if len(offer.bands) > 1]
    bands = [(goods.name, offer.day, band) for goods, offer in several for band in range(len(offer.bands))]

    m.lines = pyo.Set(initialize=list(most_packs), dimen=2, doc="An item, and a day on which it can come")
    m.packs = pyo.Var(m.lines, within=pyo.NonNegativeIntegers, bounds=most_packs)
    m.ordered = pyo.Var(m.lines, within=pyo.Binary)
    m.quantity = pyo.Expression(m.lines)
    m.bands = pyo.Set(initialize=bands, dimen=3)
    m.in_band = pyo.Var(m.bands, within=pyo.Binary)
    m.band_packs = pyo.Var(m.bands, within=pyo.NonNegativeReals)
    m.deliveries = pyo.Set(
        initialize=list(dict.fromkeys((goods.supplier, offer.day) for goods, offer in lines)), dimen=2
    )
    m.delivered = pyo.Var(m.deliveries, within=pyo.Binary)
    m.comes_with_delivery = pyo.Constraint(m.lines)
    m.one_band = pyo.Constraint(m.lines)
    m.packs_of_bands = pyo.Constraint(m.lines)
    m.fewest_packs = pyo.Constraint(pyo.Any, doc="By item, day and band")
    m.most_packs = pyo.Constraint(pyo.Any, doc="By item, day and band")
    m.min_delivery_value = pyo.Constraint(m.deliveries)
    m.one_line_today = pyo.Constraint(pyo.Any, doc="By item: a morning's order has one line for it")

    purchases = Purchases()
    contents = {key: _Contents() for key in problem.invoices}
    by_delivery: dict[tuple[str, int], Terms] = collections.defaultdict(list)
    for goods, offer in lines:
        line = (goods.name, offer.day)
        m.quantity[line] = goods.pack * m.packs[line]
        require(m.comes_with_delivery, line, m.ordered[line] <= m.delivered[goods.supplier, offer.day])
        purchases.order_costs.append((goods.order_cost, m.ordered[line]))
        if goods.passed_over and goods.salvage_value:
            salvage = goods.salvage_value * (goods.pack * goods.supply_rate - goods.sellable)
            purchases.order_costs.append((-salvage, m.packs[line]))
        purchases.value[line] = []
        for band, chosen, packs in _add_bands(m, goods, offer):
            value = [(band.price * goods.pack, packs), (band.surcharge, chosen)]
            value = times(before_rebate(1, goods.rebate), value)
            purchases.value[line] += value
            value = times(goods.supply_rate, value)
            purchases.order_costs += times(-goods.rebate, value) if goods.rebate else []
            contents[band.invoice].tax += times(goods.tax_rate, value) if goods.tax_rate else []
            contents[band.invoice].tax_rates.add(goods.tax_rate)
            contents[band.invoice].value += value
            contents[band.invoice].lines.append((1, chosen))
            contents[band.invoice].largest += goods.supply_rate * goods.value_of(offer, band.most)
        by_delivery[goods.supplier, offer.day] += purchases.value[line]

    for (supplier, day), value in by_delivery.items():
        least_value, handling = problem.suppliers[supplier].least_on(day), problem.suppliers[supplier].handling
        if handling:
            purchases.order_costs.append((handling, m.delivered[supplier, day]))
        if least_value:
            require(
                m.min_delivery_value, (supplier, day), total([*value, (-least_value, m.delivered[supplier, day])]) >= 0
            )
    for goods in problem.goods:
        today = [m.ordered[goods.name, offer.day] for offer in goods.offers if offer.order_day == 0]
        if len(today) > 1:
            require(m.one_line_today, goods.name, sum(today) <= 1)
    purchases.charges = _add_charges(m, problem, by_delivery)
    _add_invoices(m, problem, contents, purchases)
    return purchases


def _add_charges(m: Expr, problem: DatedProblem, values: dict[tuple[str, int], Terms]) -> dict[tuple[str, int], Terms]:
    """Return each delivery's charge. One that `comes_free` has none, and is worth enough for that."""
    may_be_free = [key for key in values if math.isfinite(problem.suppliers[key[0]].free_from)]
    m.comes_free = pyo.Var(may_be_free, within=pyo.Binary)
    m.free_delivery_value = pyo.Constraint(may_be_free)
    m.free_if_delivered = pyo.Constraint(may_be_free)
    charges = {key: [(problem.suppliers[key[0]].charge, m.delivered[key])] for key in values}
    for key in may_be_free:
        supplier = problem.suppliers[key[0]]
        require(m.free_delivery_value, key, total([*values[key], (-supplier.free_from, m.comes_free[key])]) >= 0)
        require(m.free_if_delivered, key, m.comes_free[key] <= m.delivered[key])
        charges[key].append((-supplier.charge, m.comes_free[key]))
    return charges


def _add_bands(m: Expr, goods: Goods, offer: DatedOffer) -> Iterator[tuple[Band, Expr, Expr]]:
    """Keep a line within one of its bands. Yield each band with whether it is chosen, and with its packs."""
    line = (goods.name, offer.day)
    choices = [(m.ordered[line], m.packs[line])]
    if len(offer.bands) > 1:
        choices = [(m.in_band[*line, band], m.band_packs[*line, band]) for band in range(len(offer.bands))]
        require(m.one_band, line, sum(chosen for chosen, _ in choices) == m.ordered[line])
        require(m.packs_of_bands, line, sum(packs for _, packs in choices) == m.packs[line])
    for number, (band, (chosen, packs)) in enumerate(zip(offer.bands, choices, strict=True)):
        require(m.fewest_packs, (*line, number), packs >= band.fewest * chosen)
        require(m.most_packs, (*line, number), packs <= band.most * chosen)
        yield band, chosen, packs


def _add_invoices(m: Expr, problem: DatedProblem, contents: dict[InvoiceKey, _Contents], purchases: Purchases) -> None:
    """Put each invoice's value, and the delivery's charge, under the one way in which it is paid.

    This is `data/purchasing/invoice.py` without its rounding, and a test ties the two. Where the rates of tax differ,
    the charge is taken to bear the supplier's mean.
    """
    cases = [(*key, way) for key, ways in problem.invoices.items() for way in range(len(ways))]
    m.invoices = pyo.Set(initialize=list(problem.invoices), dimen=3, doc="A supplier, a day, and an invoice of it")
    m.payment_cases = pyo.Set(initialize=cases, dimen=4, doc="An invoice, and a way to pay it")
    m.pays = pyo.Var(m.payment_cases, within=pyo.Binary)
    m.invoiced = pyo.Var(m.payment_cases, within=pyo.NonNegativeReals)
    m.charged = pyo.Var(m.payment_cases, within=pyo.NonNegativeReals)
    m.one_way_to_pay = pyo.Constraint(m.invoices)
    m.invoice_value = pyo.Constraint(m.invoices)
    m.invoice_charge = pyo.Constraint(m.invoices)
    m.value_if_paid_so = pyo.Constraint(m.payment_cases)
    m.charge_if_paid_so = pyo.Constraint(m.payment_cases)
    m.charged_once = pyo.Constraint(pyo.Any, doc="By supplier and day, for a delivery with several invoices")
    mixed = [case for case in cases if len(contents[InvoiceKey(*case[:3])].tax_rates) > 1]
    m.taxed = pyo.Var(mixed, within=pyo.NonNegativeReals, doc="The tax on an invoice that has several rates")
    m.invoice_tax = pyo.Constraint(m.invoices)
    m.tax_if_paid_so = pyo.Constraint(m.payment_cases)
    charge_rates = _mean_tax_rates(problem)
    of_delivery = collections.defaultdict(list)
    debts = collections.defaultdict(list)
    for key, ways in problem.invoices.items():
        own = [(*key, way) for way in range(len(ways))]
        charge = problem.suppliers[key.supplier].charge
        charged = sum(m.charged[case] for case in own)
        require(m.one_way_to_pay, key, sum(m.pays[case] for case in own) == 1)
        require(m.invoice_value, key, total([*contents[key].value, *((-1, m.invoiced[case]) for case in own)]) == 0)
        if charge and key._replace(number=1) in problem.invoices:
            require(m.invoice_charge, key, charged <= total(times(charge, contents[key].lines)))
            of_delivery[key.supplier, key.day].append(key)
        else:
            require(m.invoice_charge, key, charged == total(purchases.charges[key.supplier, key.day]))
        for case, way, tax in zip(own, ways, _add_tax(m, key, own, contents[key]), strict=True):
            if len(ways) > 1:
                require(m.value_if_paid_so, case, m.invoiced[case] <= contents[key].largest * m.pays[case])
                require(m.charge_if_paid_so, case, m.charged[case] <= charge * m.pays[case])
            for day, share in way.instalments:
                paid = share * after_discount(1, way.discount)
                _pay(purchases.due, problem, day, [(paid, m.invoiced[case])], times(paid, tax))
                debts[key.supplier].append(Debt(key.day, day, [(paid, m.invoiced[case]), *times(paid, tax)]))
            debts[key.supplier].append(Debt(key.day, way.last_day, [(1 + charge_rates[key.supplier], m.charged[case])]))
            _pay_charge(purchases.due, problem, way.last_day, [(1, m.charged[case])], charge_rates[key.supplier])
    add_credit_limits(m, problem, debts, purchases.due)
    for keys in of_delivery.values():
        _share_charge(m, problem, keys, purchases, charge_rates[keys[0].supplier])


def _add_tax(m: Expr, key: InvoiceKey, cases: list[tuple[str, int, int, int]], contents: _Contents) -> list[Terms]:
    """Return the tax on an invoice's value, under each of its ways to pay."""
    highest = max(contents.tax_rates, default=0.0)
    if len(contents.tax_rates) < 2:
        return [[(highest, m.invoiced[case])] if highest else [] for case in cases]
    require(m.invoice_tax, key, total([*contents.tax, *((-1, m.taxed[case]) for case in cases)]) == 0)
    for case in cases:
        require(m.tax_if_paid_so, case, m.taxed[case] <= highest * m.invoiced[case])
    return [[(1, m.taxed[case])] for case in cases]


def _mean_tax_rates(problem: DatedProblem) -> dict[str, float]:
    """Return each supplier's rate of tax, weighed by what is bought."""
    values = dict.fromkeys(problem.suppliers, 0.0)
    taxes = dict.fromkeys(problem.suppliers, 0.0)
    for goods in problem.goods:
        value = before_rebate(goods.unit_cost, goods.rebate) * float(goods.demand.sum())
        values[goods.supplier] += value
        taxes[goods.supplier] += goods.tax_rate * value
    return {supplier: taxes[supplier] / (value or 1) for supplier, value in values.items()}


def _pay(due: dict[int, Terms], problem: DatedProblem, day: int, net: Terms, tax: Terms) -> None:
    """Pay an amount with its tax, which comes back when the tax is settled."""
    due[day] += net + tax
    if tax:
        due[problem.account.tax_day(day)] += times(-1, tax)


def _pay_charge(due: dict[int, Terms], problem: DatedProblem, day: int, charge: Terms, tax_rate: float) -> None:
    _pay(due, problem, day, charge, times(tax_rate, charge) if tax_rate else [])


def _share_charge(
    m: Expr, problem: DatedProblem, keys: list[InvoiceKey], purchases: Purchases, tax_rate: float
) -> None:
    """Let any of a delivery's invoices that has a line bear its charge. Paying early never gains, so the last does.

    What none bears is due at the earliest, so that a delivery without lines is dear, and not impossible.
    """
    supplier, day, _ = keys[0]
    ways = {(*key, place): way for key in keys for place, way in enumerate(problem.invoices[key])}
    rest = [*purchases.charges[supplier, day], *((-1, m.charged[case]) for case in ways)]
    require(m.charged_once, (supplier, day), total(rest) >= 0)
    _pay_charge(purchases.due, problem, min(way.first_day for way in ways.values()), rest, tax_rate)
