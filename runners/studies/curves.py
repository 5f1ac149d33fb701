"""The points behind an item's two charts: the objective against the cycle, and the stock over time."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Array, Record, objects
from ...data.catalogue import Items
from ...formulations.general.cases import list_cases
from ..cases.picking import chosen_cases
from ..steady.current_practice import Held, broken_rules, price_policies
from ..steady.policies import Policies
from ..steady.stock_levels import stock_on

_POINTS, _BETWEEN = 48, 9


@dataclass
class _Points(Record):
    """The best policy for each way to pay and cycle, and the rules that it `breaks`."""

    way: Array
    cycle_days: Array
    policies: Policies
    breaks: Array


def _at_cycles(item: Items, way: Array, cycle: Array) -> _Points:
    items = replace(item.take(np.zeros(len(way), dtype=int)), terms=objects(list(map(item.terms[0].only, way))))
    policies = price_policies(items, replace(Held.nothing(len(way)), cycle_days=cycle), keep_fill_rate=True)
    # Whole packs would leave only single points allowed.
    return _Points(way, cycle, policies, broken_rules(replace(items, pack_size=np.full(len(way), np.nan)), policies))


def cycle_curves(item: Items, cycles: Array) -> pd.DataFrame:
    """For each way to pay, the best value at each cycle length around `cycles`, and the rules that it breaks.

    Points are added wherever the case changes, so that a boundary or a jump is drawn where it is.
    """
    ways = item.terms[0].ways
    grid = np.union1d(np.geomspace(0.3 * cycles.min(), 2.4 * cycles.max(), _POINTS), cycles)
    points = _at_cycles(item, np.repeat(np.arange(len(ways)), len(grid)), np.tile(grid, len(ways)))
    for _ in range(2):
        way, cycle = points.way, points.cycle_days
        differs = [words[1:] != words[:-1] for words in (points.policies.case, points.breaks)]
        if not len(edges := np.flatnonzero(np.any(differs, axis=0) & (way[1:] == way[:-1]))):
            break
        between = np.linspace(cycle[edges], cycle[edges + 1], _BETWEEN + 2)[1:-1]
        points = _Points.join([points, _at_cycles(item, np.tile(way[edges], _BETWEEN), between.ravel())])
        points = points.take(np.lexsort((points.cycle_days, points.way)))
    shown = {
        name: getattr(points.policies, name) for name in ("order_quantity", "annual_cost", "annual_profit", "case")
    }
    days = np.array([way.pay_day(item.lead_time_days[0]) for way in ways])[points.way]
    curves = pd.DataFrame({"pay_day": days, "cycle_days": points.cycle_days, **shown, "breaks": points.breaks})
    return (
        curves
        if all(way.is_plain for way in ways)
        else curves.assign(way=objects([way.words() for way in ways])[points.way])
    )


def stock_over_time(item: Items, policy: Policies) -> pd.DataFrame:
    """Stock less backlog over two cycles of a planned item."""
    case, cycle = chosen_cases(list_cases(item), policy.choice), policy.cycle_days[0]
    day = np.union1d(np.linspace(0, cycle, 100), policy.stock_days)
    repeated = np.zeros(len(day), dtype=int)
    level = stock_on(case.take(repeated), replace(policy, **policy.decisions(item)).take(repeated), day)
    return pd.DataFrame({"day": np.append(day, day + cycle), "stock": np.tile(level, 2)})
