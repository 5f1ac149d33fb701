"""What is bought and how it is paid: packs, price bands, deliveries, and each invoice's payment cases."""

import collections
from dataclasses import dataclass, field

import pyomo.core as pyo

from ..layer.pyomo_types import Expr
from .linear import Terms, times, total
from .problem import Band, DatedProblem, Goods, InvoiceKey, Offer


@dataclass
class Purchases:
    """Each line's `value` at list prices, by item and day; the `order_costs`; and what is `due` on each day."""

    value: dict[tuple[str, int], Terms] = field(default_factory=dict)
    order_costs: Terms = field(default_factory=list)
    due: dict[int, Terms] = field(default_factory=lambda: collections.defaultdict(list))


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
    m.buying = pyo.ConstraintList()

    purchases = Purchases()
    invoiced: dict[InvoiceKey, Terms] = {key: [] for key in problem.invoices}
    largest = dict.fromkeys(problem.invoices, 0.0)
    by_delivery: dict[tuple[str, int], Terms] = collections.defaultdict(list)
    for goods, offer in lines:
        line = (goods.name, offer.day)
        m.quantity[line] = goods.pack * m.packs[line]
        m.buying.add(m.ordered[line] <= m.delivered[goods.supplier, offer.day])
        purchases.order_costs.append((goods.order_cost, m.ordered[line]))
        purchases.value[line] = []
        for band, value in _add_bands(m, goods, offer):
            purchases.value[line] += value
            invoiced[band.invoice] += value
            largest[band.invoice] += goods.value_of(offer, band.most)
        by_delivery[goods.supplier, offer.day] += purchases.value[line]

    for (supplier, day), value in by_delivery.items():
        least_value = problem.suppliers[supplier].least_value
        if least_value:
            m.buying.add(total([*value, (-least_value, m.delivered[supplier, day])]) >= 0)
    for goods in problem.goods:
        today = [m.ordered[goods.name, offer.day] for offer in goods.offers if offer.order_day == 0]
        if len(today) > 1:  # a morning's order has one line for an item
            m.buying.add(sum(today) <= 1)
    _add_invoices(m, problem, invoiced, largest, purchases)
    return purchases


def _add_bands(m: Expr, goods: Goods, offer: Offer) -> list[tuple[Band, Terms]]:
    """Keep a line within one of its bands, and return the value of each."""
    line = (goods.name, offer.day)
    choices = [(m.ordered[line], m.packs[line])]
    if len(offer.bands) > 1:
        choices = [(m.in_band[*line, band], m.band_packs[*line, band]) for band in range(len(offer.bands))]
        m.buying.add(sum(chosen for chosen, _ in choices) == m.ordered[line])
        m.buying.add(sum(packs for _, packs in choices) == m.packs[line])
    values = []
    for band, (chosen, packs) in zip(offer.bands, choices, strict=True):
        m.buying.add(packs >= band.fewest * chosen)
        m.buying.add(packs <= band.most * chosen)
        values.append((band, [(band.price * goods.pack, packs), (band.surcharge, chosen)]))
    return values


def _add_invoices(
    m: Expr,
    problem: DatedProblem,
    invoiced: dict[InvoiceKey, Terms],
    largest: dict[InvoiceKey, float],
    purchases: Purchases,
) -> None:
    """Put each invoice's value, and the delivery's charge, under the one way in which it is paid."""
    cases = [(*key, way) for key, ways in problem.invoices.items() for way in range(len(ways))]
    m.payment_cases = pyo.Set(initialize=cases, dimen=4, doc="A supplier, a day, an invoice of it, and a way to pay")
    m.pays = pyo.Var(m.payment_cases, within=pyo.Binary)
    m.invoiced = pyo.Var(m.payment_cases, within=pyo.NonNegativeReals)
    m.charged = pyo.Var(m.payment_cases, within=pyo.NonNegativeReals)
    m.paying = pyo.ConstraintList()
    for key, ways in problem.invoices.items():
        own = [(*key, way) for way in range(len(ways))]
        charge = problem.suppliers[key.supplier].charge if key.number == 0 else 0.0
        m.paying.add(sum(m.pays[case] for case in own) == 1)
        m.paying.add(total([*invoiced[key], *((-1, m.invoiced[case]) for case in own)]) == 0)
        m.paying.add(sum(m.charged[case] for case in own) == charge * m.delivered[key.supplier, key.day])
        for case, way in zip(own, ways, strict=True):
            if len(ways) > 1:
                m.paying.add(m.invoiced[case] <= largest[key] * m.pays[case])
                m.paying.add(m.charged[case] <= charge * m.pays[case])
            for day, share in way.instalments:
                purchases.due[day] += times(share, [(1 - way.discount, m.invoiced[case])])
            purchases.due[way.last_day].append((1, m.charged[case]))
