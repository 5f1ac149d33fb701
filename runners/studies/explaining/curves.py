"""The points behind a steady item's two charts: the objective against the cycle, and the stock over time."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....arrays import Array, Record, objects
from ....data.catalogue import Items
from ....formulations.general.cases import list_cases
from ...cases.additions import Additions
from ...cases.picking import chosen_cases
from ...steady.given_policies import Held, broken_rules, price_policies
from ...steady.policies import Policies
from ...steady.stock_levels import stock_on

# A curve runs between these multiples of the planned cycles.
_SHORTEST_CYCLE = 0.3
_LONGEST_CYCLE = 2.4
_GRID_POINTS = 48
_REFINEMENTS = 2
_POINTS_AT_AN_EDGE = 9  # added in each refinement
_STOCK_POINTS = 100  # in each cycle


@dataclass
class _Points(Record):
    """The best policy for each way to pay and cycle, and the rules that it `breaks`. `way` is a place in the terms."""

    way: Array
    cycle_days: Array
    policies: Policies
    breaks: Array


def cycle_curves(item: Items, cycles: Array, additions: Additions) -> pd.DataFrame:
    """Return, for each way to pay, the best value at each cycle length around `cycles`, and the rules that it breaks.

    Points are added wherever the case changes, so that a boundary or a jump is drawn where it is. One that
    the user's constraints rule out has no value.
    """
    ways = item.terms[0].ways
    spaced = np.geomspace(_SHORTEST_CYCLE * cycles.min(), _LONGEST_CYCLE * cycles.max(), _GRID_POINTS)
    grid = np.union1d(spaced, cycles)
    way_places = np.repeat(np.arange(len(ways)), len(grid))
    points = _price_points(item, way_places, np.tile(grid, len(ways)), additions)
    for _ in range(_REFINEMENTS):
        edges = _edges(points)
        if not len(edges):
            break
        points = _refined(item, points, edges, additions)

    pay_days = np.array([way.pay_day(item.lead_time_days[0]) for way in ways])
    curves = pd.DataFrame(
        {
            "pay_day": pay_days[points.way],
            "cycle_days": points.cycle_days,
            "order_quantity": points.policies.order_quantity,
            "annual_cost": points.policies.annual_cost,
            "annual_profit": points.policies.annual_profit,
            "case": points.policies.case,
            "breaks": points.breaks,
        }
    )
    if all(way.is_plain for way in ways):
        return curves
    way_words = objects([way.words() for way in ways])
    return curves.assign(way=way_words[points.way])


def _price_points(item: Items, way_places: Array, cycle_days: Array, additions: Additions) -> _Points:
    """Find the item's best policy at each pair of a way to pay and a cycle."""
    point_count = len(way_places)
    terms = objects([item.terms[0].only(place) for place in way_places])
    copies = replace(item.take(np.zeros(point_count, dtype=int)), terms=terms)
    held = replace(Held.nothing(point_count), cycle_days=cycle_days)
    policies = price_policies(copies, held, keep_fill_rate=True, additions=additions)
    # Whole packs would leave only single points allowed.
    without_packs = replace(copies, pack_size=np.full(point_count, np.nan))
    return _Points(way_places, cycle_days, policies, broken_rules(without_packs, policies))


def _edges(points: _Points) -> Array:
    """Find the points whose next one on the same curve has another case, or breaks other rules."""
    cases = points.policies.case
    case_changes = cases[1:] != cases[:-1]
    breaks_change = points.breaks[1:] != points.breaks[:-1]
    same_curve = points.way[1:] == points.way[:-1]
    return np.flatnonzero((case_changes | breaks_change) & same_curve)


def _refined(item: Items, points: _Points, edges: Array, additions: Additions) -> _Points:
    """Add points between each edge and the next point, and sort all by way and cycle."""
    with_ends = np.linspace(points.cycle_days[edges], points.cycle_days[edges + 1], _POINTS_AT_AN_EDGE + 2)
    between = with_ends[1:-1].ravel()
    added = _price_points(item, np.tile(points.way[edges], _POINTS_AT_AN_EDGE), between, additions)
    joined = _Points.join([points, added])
    return joined.take(np.lexsort((joined.cycle_days, joined.way)))


def stock_over_time(item: Items, policy: Policies) -> pd.DataFrame:
    """Return the stock less the backlog over two cycles of a planned item."""
    case = chosen_cases(list_cases(item), policy.choice)
    cycle_days = policy.cycle_days[0]
    days = np.union1d(np.linspace(0, cycle_days, _STOCK_POINTS), policy.stock_days)
    decided = replace(policy, **policy.decisions(item))
    once_a_day = np.zeros(len(days), dtype=int)
    levels = stock_on(case.take(once_a_day), decided.take(once_a_day), days)
    return pd.DataFrame({"day": np.append(days, days + cycle_days), "stock": np.tile(levels, 2)})
