"""The shortest paths, against the textbook and against trying everything."""

import itertools

import numpy as np
import pytest

from termlot.shop.ordering.dated.path import Band, Charges, Needs, Path, Supply, Way, Worth
from termlot.shop.ordering.dated.sharing import solve_together


def path_of(units, prices, order_costs, holding, worth=None, ways=((0, 1.0),), most=np.inf, **needs):
    """An order can come on each day, at once."""
    days = np.arange(len(units))
    each = lambda value: np.broadcast_to(np.array(value, dtype=float), days.shape)  # noqa: E731
    band = Band(each(0), each(np.inf), each(prices), each(0), each(1))
    ways = [Way((days + wait)[:, None], each(share)[:, None]) for wait, share in ways]
    supply = Supply(days, days, [band], ways, each(order_costs), each(holding), each(most))
    return Path(Needs(np.array(units, dtype=float), **needs), supply, worth or Worth.at_interest(0, 60))


def solved(path):
    path.solve(Charges.none(len(path.supply.days)))
    cost, first = path.start()
    return cost, path.orders_from(first)


def test_wagner_and_whitin_s_own_example():
    sales = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    setups = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
    cost, orders = solved(path_of(sales, 0, setups, 1))
    assert orders == [0, 2, 4, 7, 9, 10]
    assert cost == pytest.approx(864 + sum(sales) / 2)  # here a unit is held until the noon of its day


@pytest.mark.parametrize("seed", range(4))
def test_no_choice_of_days_is_cheaper_with_decay_prices_and_ways_to_pay(seed):
    rng = np.random.default_rng(seed)
    units, prices, cash = rng.integers(1, 9, 7), rng.uniform(8, 12, 7), rng.uniform(0.9, 1, 20)
    worth = Worth(cash, 0.99 ** np.arange(20))
    left = 0.97 ** np.arange(7)
    ways = [(1, 0.98), (5, 1.0)]

    def cost_of(days):
        total = 0.0
        for first, end in itertools.pairwise([*days, 7]):
            ordered = sum(units[day] / left[day - first] for day in range(first, end))
            total += ordered * prices[first] * min(cash[first + wait] * share for wait, share in ways)
            total += 6 * worth.costs[first]
            for day in range(first, end):
                total += 0.2 * (ordered - units[day] / 2) * worth.costs[day]
                ordered = (ordered - units[day]) * 0.97
        return total

    plans = [(0, *later) for count in range(7) for later in itertools.combinations(range(1, 7), count)]
    cost, orders = solved(path_of(units, prices, 6, 0.2, worth, ways, left=left))
    assert (cost, tuple(orders)) == (pytest.approx(min(map(cost_of, plans))), min(plans, key=cost_of))


def test_dear_cash_on_some_days_changes_the_way_to_pay_and_then_the_day():
    cash = np.ones(60)
    cash[10:14] = 1.5
    path = path_of([0, 0, 0, 5, 5], 10, 1, 0.01, Worth(cash, np.ones(60)), ways=[(10, 0.98), (30, 1.0)])
    assert path.way.tolist() == [1, 1, 1, 1, 0]
    cash[30:34] = 1.2
    path = path_of([0, 0, 0, 5, 5], 10, 1, 0.01, Worth(cash, np.ones(60)), ways=[(10, 0.98), (30, 1.0)])
    assert solved(path)[1] == [3, 4]


def test_a_delivery_serves_no_more_than_it_may():
    assert solved(path_of([5] * 6, [5, 9, 9, 9, 9, 9], 1, 0.01, most=20))[1] == [0, 4]


def test_a_real_first_order_is_credited_with_what_is_left_of_it():
    path = path_of([10] * 4, 2, 5, 0.0, most=20)
    path.solve(Charges.none(4))
    quantities = np.array([5.0, 20, 24])
    costs, later = path.first_costs(0, quantities, 2 * quantities, has_credit=quantities > 0)
    assert (costs.tolist(), later[1:].tolist()) == ([np.inf, 90, 90], [2, 2])


@pytest.mark.parametrize("seed", range(6))
def test_shared_days_come_close_to_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    count, charge = 8, 25.0
    paths = [path_of(rng.integers(3, 15, count), rng.choice([9, 10, 10, 10], count), cost, 0.3) for cost in (0, 2, 15)]

    def cost_on(days):
        closed = 1e6 * ~np.isin(np.arange(count), days)
        for path in paths:
            path.solve(Charges(closed, np.zeros(count), np.zeros(count)))
        return charge * len(days) + sum(path.start()[0] for path in paths)

    solve_together(
        paths, np.arange(count), Charges(np.full(count, charge), *np.zeros((2, count))), [np.zeros(count)] * 3
    )
    chosen = sorted({node for path in paths for node in path.orders_from(path.start()[1])})
    best = min(cost_on((0, *later)) for size in range(5) for later in itertools.combinations(range(1, count), size))
    assert cost_on(chosen) <= best + charge / 4
