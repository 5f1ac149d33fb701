"""The three costs of a unit, and how one follows from the other.

| Cost | Is | Counts for |
|---|---|---|
| As given | The cell, which may include tax | |
| Invoiced | That, without tax and after the trade discount | `value`, invoices, least values and limits |
| Planned | That, after the rebate | Every decision, cost and margin |

`Catalogue.complete` makes the planned costs, so `Items` and an `Offer` hold those.
"""

from typing import Any


def cost_factor(trade_discount: Any, rebate: Any, included_tax: Any) -> Any:
    """Return the planned cost as a share of the given one. Each argument is a rate, or an array of them."""
    return (1 - trade_discount) * (1 - rebate) / (1 + included_tax)


def before_rebate(planned: Any, rebate: Any) -> Any:
    """Return what is invoiced for goods of some planned cost."""
    return planned / (1 - rebate)


def scaled_breaks(breaks: Any, factor: float) -> Any:
    """Return quantity:price pairs, or None, with each price times a factor."""
    return breaks and tuple((quantity, price * factor) for quantity, price in breaks)
