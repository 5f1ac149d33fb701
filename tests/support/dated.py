"""Dated problems that are written by hand, with no morning before them."""

import math

import numpy as np

from termlot.data.purchasing.invoice import DatedOption
from termlot.data.shelf import FOREVER
from termlot.formulations.dated.problem import Account, Band, DatedOffer, DatedProblem, Deliverer, Goods, InvoiceKey

DAYS = 14
FREE = dict.fromkeys(
    ["order_cost", "holding_cost", "lost_sale_cost", "salvage_value", "safety_price", "target_price"], 0
)
PLAIN = {"supplier": "Mill", "price": 3, "credit_days": 0, "unit_cost": 1.115, "pack": 1, "life": FOREVER, "stock": []}
PLAIN |= {"loss_at": np.zeros(0), "max_stock": math.inf, "tracked_days": DAYS, "is_by_day": False} | FREE


def goods(name, invoice=None, **fields):
    """Ten are asked for a day. With the number of an invoice, up to 200 can come on day 0."""
    offers = [] if invoice is None else [DatedOffer(0, 0, (Band(1, 200, 1.115, 0, InvoiceKey("Mill", 0, invoice)),))]
    return Goods(name=name, demand=np.full(DAYS, 10.0), safety=np.zeros(DAYS), offers=offers, **PLAIN | fields)


def way(*days, discount=0.0):
    return DatedOption(tuple((day, 1 / len(days)) for day in days), discount)


def problem(all_goods, invoices=(), charge=0.0, credit_line=math.inf, payments=(0,), rate=0.0):
    account = Account(0.0, credit_line, np.pad(np.array(payments, float), (0, DAYS - len(payments))), rate, rate)
    ways = {InvoiceKey("Mill", 0, number): tuple(each) for number, each in enumerate(invoices)}
    return DatedProblem(DAYS, all_goods, {"Mill": Deliverer(charge, 0.0)}, ways, account, [], None)
