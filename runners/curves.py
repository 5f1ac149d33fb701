"""The points behind an item's two charts: the objective against the cycle, and the stock over time."""

import numpy as np
import pandas as pd

from ..data.catalogue import Columns
from ..data.unit_words import DAYS_A_YEAR
from ..formulations.cases import take
from .engine import DECISIONS, evaluate_cases
from .levels import stock_on
from .limits.pool import chosen_cases
from .practice import broken_rules, price_policies

_POINTS, _BETWEEN = 48, 9


def _at_cycles(item: Columns, day: np.ndarray, cycle: np.ndarray) -> Columns:
    items = take(item, np.zeros(len(day), dtype=int))
    short = item["backorder_cost"][0] >= 0 and item["min_fill_rate"][0] != 1
    held = {"orders_per_year": DAYS_A_YEAR / cycle} if short else {"stock_days": cycle}
    # These follow from the cycle, but as bounds they rule out many cases without a solve.
    within = {"most:stock_days": cycle, "most:shortage_days": cycle}
    table = price_policies(items | within, held, day, keep_fill_rate=True)
    # Whole packs would leave only single points allowed.
    broken = broken_rules(items | {"pack_size": np.full(len(day), np.nan)}, table)
    return table | {"way": day, "cycle_days": cycle, "breaks": np.array(broken, dtype=object)}


def cycle_curves(item: Columns, cycles: np.ndarray) -> pd.DataFrame:
    """For each way to pay, the best value at each cycle length around `cycles`, and the rules that it breaks.

    Points are added wherever the case changes, so that a boundary or a jump is drawn where it is.
    """
    days = np.array([day for day, _ in item["terms"][0].ways])
    grid = np.union1d(np.geomspace(0.3 * cycles.min(), 2.4 * cycles.max(), _POINTS), cycles)
    table = _at_cycles(item, np.repeat(days, len(grid)), np.tile(grid, len(days)))
    for _ in range(2):
        way, cycle = table["way"], table["cycle_days"]
        differs = [table[name][1:] != table[name][:-1] for name in ("case", "breaks")]
        if not len(edges := np.flatnonzero(np.any(differs, axis=0) & (way[1:] == way[:-1]))):
            break
        between = np.linspace(cycle[edges], cycle[edges + 1], _BETWEEN + 2)[1:-1]
        more = _at_cycles(item, np.tile(way[edges], _BETWEEN), between.ravel())
        table = {name: np.append(table[name], more[name]) for name in table}
        table = take(table, np.lexsort((table["cycle_days"], table["way"])))
    shown = ["cycle_days", "order_quantity", "annual_cost", "annual_profit", "case", "breaks"]
    return pd.DataFrame({"pay_day": table["way"]} | {name: table[name] for name in shown})


def stock_curve(item: Columns, policy: Columns) -> pd.DataFrame:
    """Stock less backlog over two cycles of a planned item."""
    case = chosen_cases(item, policy["choice"])
    at = {name: np.nan_to_num(policy[name], nan=item["unit_cost"][0]) for name in DECISIONS}
    cycle = policy["cycle_days"][0]
    day = np.union1d(np.linspace(0, cycle, 100), policy["stock_days"])
    level = stock_on(take(case | evaluate_cases(case, at), np.zeros(len(day), dtype=int)), day)
    return pd.DataFrame({"day": np.append(day, day + cycle), "stock": np.tile(level, 2)})
