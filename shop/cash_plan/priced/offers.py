"""All offers of a problem as arrays."""

import numpy as np

from ....arrays import Array
from ....data.purchasing.net_prices import before_rebate
from ....formulations.dated.problem import DatedProblem
from ....formulations.dated.selling import weight_if_unmet
from .ledger import Ledger


class Offers:
    """The `goods`, each supplier's together, and arrays by [item], [item, day] or [item, day, band].

    | Attribute | Holds |
    |---|---|
    | `fewest`, `most` | Each band's packs; 0 where there is none |
    | `value`, `surcharge` | Its value at list prices, for each pack and for the order |
    | `invoice`, `kind` | Its place in `invoices`, and its kind in the `ledger`, whose flows are `paying` |
    | `order_day` | Of each delivery; −1 where there is none |
    | `supplier` | Each item's place in `suppliers`, whose first items are `firsts` |
    | `charged_on` | By [supplier, day]: the last day on which a delivery's charge can be paid |
    | `lost_cost` | What a lost sale costs besides its takings |
    """

    def __init__(self, problem: DatedProblem) -> None:
        self.problem = problem
        self.ledger = ledger = Ledger(problem)
        self.goods = sorted(problem.goods, key=lambda goods: goods.supplier)
        names, self.firsts, self.supplier = np.unique(
            [goods.supplier for goods in self.goods], return_index=True, return_inverse=True
        )
        self.suppliers = [problem.suppliers[name] for name in names.tolist()]
        self.invoices = list(problem.invoices)
        places = {key: place for place, key in enumerate(self.invoices)}

        band_count = max((len(offer.bands) for goods in self.goods for offer in goods.offers), default=1)
        shape = (len(self.goods), problem.day_count, band_count)
        self.fewest, self.most, self.value, self.surcharge = np.zeros((4, *shape))
        self.invoice, self.kind = np.zeros((2, *shape), dtype=int)
        self.order_day = np.full(shape[:2], -1)
        self.charged_on = np.zeros((len(names), problem.day_count), dtype=int)
        for item, goods in enumerate(self.goods):
            listed = before_rebate(1, goods.rebate)
            for offer in goods.offers:
                self.order_day[item, offer.day] = offer.order_day
                for number, band in enumerate(offer.bands):
                    cell = (item, offer.day, number)
                    self.fewest[cell], self.most[cell] = band.fewest, band.most
                    self.value[cell], self.surcharge[cell] = listed * band.price * goods.pack, listed * band.surcharge
                    self.invoice[cell] = places[band.invoice]
                    self.kind[cell] = ledger.kind_of(problem.invoices[band.invoice], goods.tax_rate)
        supplier_places = {name: place for place, name in enumerate(names.tolist())}
        for key, ways in problem.invoices.items():
            delivery = (supplier_places[key.supplier], key.day)
            self.charged_on[delivery] = max(self.charged_on[delivery], *(way.last_day for way in ways))
        self.paying = ledger.paying()
        self.lost_cost = np.array(
            [each.lost_sale_cost + each.target_price + weight_if_unmet(problem, each) for each in self.goods]
        )

    def of_items(self, name: str) -> Array:
        """Return a field of all goods, as a column."""
        return np.array([getattr(goods, name) for goods in self.goods])[:, None]

    def of_suppliers(self, name: str) -> Array:
        return np.array([getattr(supplier, name) for supplier in self.suppliers])[:, None]

    def by_supplier(self, amounts: Array) -> Array:
        """Sum some amounts [item, ...] for each supplier."""
        return np.add.reduceat(amounts, self.firsts)
