"""One way to pay for each invoice of some orders."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....arrays import Array, group_starts
from ..running import Schedule
from .market import Market
from .master import Account, Master, blocks_of
from .paths import Bought

_BLOCKS = 400
_CLOSE_ENOUGH = 3e-4
"""The search ends at this share of the margin from the best ways."""


class _Batches(NamedTuple):
    """Invoices that are decided together: each of the `invoices` has a `batch`, whose `values` go by [batch, kind]."""

    invoices: Array
    batch: Array
    values: sparse.csr_array

    @property
    def first_invoices(self) -> Array:
        return self.invoices[group_starts(self.batch)]


def choose_ways(
    market: Market, account: Account, bought: Bought, rest: Array, credit_line: float
) -> tuple[Array, Array]:
    """Return each invoice's way to pay beside the `rest` of the flow, and the flow of all invoices."""
    offers = market.offers
    ways = np.maximum(market.pinned_ways, 0)
    if not bought.packs.any():
        return ways, np.zeros(len(rest))
    batches = _batches_of(market, bought)
    firsts = batches.first_invoices
    way_counts = np.array([len(offers.problem.invoices[offers.invoices[each]]) for each in firsts.tolist()])

    master = Master(account, len(firsts))
    way_of_plan, flows = [], []
    for way in range(offers.paying.shape[1]):
        may_take = np.flatnonzero((way < way_counts) & np.isin(market.pinned_ways[firsts], (-1, way)))
        way_of_plan += [way] * len(may_take)
        flows.append(batches.values[may_take] @ offers.paying[:, way])
        master.add(may_take, np.zeros(len(may_take)), flows[-1])
    master.fix(rest, credit_line)
    chosen = master.search(_CLOSE_ENOUGH * offers.problem.margin)
    ways[batches.invoices] = np.array(way_of_plan)[chosen][batches.batch]
    return ways, np.vstack(flows)[chosen].sum(axis=0)


def _batches_of(market: Market, bought: Bought) -> _Batches:
    """Give each invoice a batch of its own; but of very many, small ones with the same ways share one."""
    offers = market.offers
    cells, line_values = market.invoiced(bought)
    invoices, first_lines, of_line = np.unique(offers.invoice[cells], return_index=True, return_inverse=True)
    kinds = offers.kind[cells][first_lines]
    pinned = market.pinned_ways[invoices]
    order = np.lexsort((kinds, pinned))
    by_size = blocks_of(np.bincount(of_line, line_values)[order], _BLOCKS)
    batch = np.cumsum(_begins_run(by_size) | _begins_run(kinds[order]) | _begins_run(pinned[order])) - 1
    batch_of_line = batch[np.argsort(order)][of_line]
    shape = (batch[-1] + 1, len(offers.paying))
    return _Batches(invoices[order], batch, sparse.csr_array((line_values, (batch_of_line, offers.kind[cells])), shape))


def _begins_run(numbers: Array) -> Array:
    return np.append(True, numbers[1:] != numbers[:-1])


def schedule_of(market: Market, bought: Bought, ways: Array) -> Schedule:
    offers = market.offers
    packs = {}
    for goods, by_day in zip(offers.goods, bought.packs, strict=True):
        packs[goods.name] = by_day[[offer.day for offer in goods.offers]]
    return Schedule(packs, dict(zip(offers.invoices, ways.tolist(), strict=False)))
