"""When money moves. A *flow* is what goes out on each day, with tax, and less the tax when that is settled."""

import numpy as np

from ....arrays import Array
from ....data.purchasing.invoice import DatedOption, after_discount
from ....formulations.dated.problem import DatedProblem


class Ledger:
    """The flows of a problem, over `day_count` days, which go on until the last invoice and its tax are paid.

    A line's *kind* is its ways to pay with its rate of tax. `paying()` has the flow of 1 at list prices by [kind, way].
    """

    def __init__(self, problem: DatedProblem) -> None:
        last_days = [way.last_day for ways in set(problem.invoices.values()) for way in ways]
        credit_days = max((goods.credit_days for goods in problem.goods), default=0)
        money_days = max([problem.day_count + credit_days, *last_days]) + 1
        settled = [problem.account.tax_day(day) for day in range(money_days)]
        self.day_count = max(money_days, *settled) + 1
        self.settled = np.append(settled, np.arange(money_days, self.day_count))
        self._kinds: dict[tuple[tuple[DatedOption, ...], float], int] = {}

    def kind_of(self, ways: tuple[DatedOption, ...], tax_rate: float) -> int:
        return self._kinds.setdefault((ways, tax_rate), len(self._kinds))

    def paying(self) -> Array:
        """Return the flows [kind, way, day]. A kind with fewer ways than others repeats its last."""
        way_count = max((len(ways) for ways, _ in self._kinds), default=1)
        net = np.zeros((max(len(self._kinds), 1), way_count, self.day_count))
        tax = np.zeros_like(net)
        for (ways, tax_rate), kind in self._kinds.items():
            for place in range(way_count):
                way = ways[min(place, len(ways) - 1)]
                for day, share in way.instalments:
                    net[kind, place, max(day, 0)] += share * after_discount(1, way.discount)
            tax[kind] = tax_rate * net[kind]
        return self.with_tax(net, tax)

    def with_tax(self, net: Array, tax: Array) -> Array:
        """Return the flows of some amounts [..., day] and their tax."""
        flows = net + tax
        np.subtract.at(np.moveaxis(flows, -1, 0), self.settled, np.moveaxis(tax, -1, 0))
        return flows
