"""Items with several valleys under shared limits, and items that the limits' prices drive to an open end."""

import markets
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import rebates
import samples
from pytest import approx
from scipy import optimize

import termlot
from termlot import Budget, Capacity, Limit, MaxOrders
from termlot.runners.limits import allocation

THREE = pd.DataFrame({"K": [13682, 5119, 19475], "h": [1.37, 1.06, 0.69], "g": [389, 297, 382], "q": [240, 204, 302]})


def test_the_room_goes_to_the_rebate_that_is_worth_most():
    table = rebates.rebate_model().solve_table(THREE, limits=[Capacity(368.8)])
    assert table["cost"].sum() == approx(619.190, abs=5e-4)
    assert table["Q"].tolist() == approx([258.7, 36.1, 74.0], abs=0.06)
    assert set(table["status"]) == {"optimal"} and set(table["message"]) == {""}


def test_a_search_that_is_cut_short_tells_a_gap_that_holds(monkeypatch):
    monkeypatch.setattr(allocation, "_FOR_FEW", allocation._FOR_FEW._replace(search_steps=1))
    table = rebates.rebate_model().solve_table(THREE, limits=[Capacity(368.8)])
    gap = table.attrs["gap"]
    assert set(table["status"]) == {"feasible"}
    assert table["message"].str.contains(f"a gap of {100 * gap:.2g}%").all()
    assert table["cost"].sum() - gap * table["cost"].abs().sum() <= 619.190


@pytest.mark.parametrize("seed", [1, 2, 7])
def test_random_rebates_against_a_grid(seed):
    result = rebates.judged(seed)
    assert result.status == "optimal" and not result.is_wrong


@pytest.mark.parametrize("seed", [0, 3])
def test_prices_and_credit_of_the_built_in_model_against_a_grid(seed):
    result = markets.judged(seed)
    assert result.status == "optimal" and not result.is_wrong


def test_an_item_is_searched_as_widely_near_an_earlier_policy_as_without_one(monkeypatch):
    def compared(shared, free, *_):
        options = shared.members.options()
        weights = shared.weights(20 * shared.size / free.used)
        near = {name: values[options.cases.owner] for name, values in free.at.items()}
        warm, cold = (shared.measures.solve(options, weights, start).objective for start in (near, None))
        assert warm == approx(cold, rel=1e-9)
        return allocation.Allocation(free, np.zeros(1), -np.inf)

    monkeypatch.setattr(allocation, "allocate", compared)
    assert termlot.plan([samples.random_item(19)], [Budget(1000)]).gap == np.inf


def test_valleys_along_the_second_decision():
    model = termlot.Model("second", ["K", "h", "g", "q"], {"x": (0, None), "Q": (0, None)}, minimize="cost")

    @model.case("all")
    def cost(m):
        return m.K / m.Q + m.h * m.Q - m.g / (1 + pyo.exp(-(m.Q - m.q) / (0.08 * m.q))) + (m.x - 3) ** 2

    table = model.solve_table(THREE, limits=[Limit(368.8, lambda m: m.Q)])
    assert table["cost"].sum() == approx(619.190, abs=5e-4) and set(table["status"]) == {"optimal"}


DECAYING = pd.DataFrame({"D": [1000, 500, 800], "K": [100, 150, 80], "c": [10, 20, 5], "theta": [0.1, 0.2, 0.05]})


def ordered(p, T, exp=np.exp):
    return p.D * (exp(p.theta * T) - 1) / p.theta


def decay_cost(p, T, exp=np.exp):
    return (p.K + p.c * ordered(p, T, exp) + 2 * (ordered(p, T, exp) - p.D * T) / p.theta) / T


@pytest.fixture(scope="module")
def decay():
    model = termlot.Model("decay", list(DECAYING), {"T": (0, None)}, minimize="cost")

    @model.output
    def Q(m):
        return ordered(m, m.T, pyo.exp)

    @model.output
    def order_value(m):
        return m.c * m.Q

    @model.output
    def orders_per_year(m):
        return 1 / m.T

    model.case("all")(lambda m: decay_cost(m, m.T, pyo.exp))
    return model


def least(total, room):
    rule = {"type": "ineq", "fun": room}
    return optimize.minimize(total, [0.3] * 3, bounds=[(0.01, 2)] * 3, constraints=rule, tol=1e-10).fun


def test_a_least_total_is_met_though_any_price_on_it_rewards_endless_orders(decay):
    table = decay.solve_table(DECAYING, limits=[Limit(-1000, lambda m: -m.Q)])
    best = least(lambda T: decay_cost(DECAYING, T).sum() / 1e4, lambda T: ordered(DECAYING, T).sum() / 1000 - 1)
    assert (table["Q"].sum(), table["cost"].sum()) == approx((1000, 1e4 * best), rel=1e-7)
    assert set(table["status"]) == {"optimal"}


def test_a_budget_that_contradicts_the_orders_is_refused_with_the_least_that_would_do(decay):
    with pytest.raises(termlot.InfeasibleError, match="cannot be met together with budget") as error:
        decay.solve_table(DECAYING, limits=[Budget(2000), MaxOrders(6)])
    fewest = least(lambda T: (1 / T).sum(), lambda T: 1 - DECAYING["c"] @ ordered(DECAYING, T) / 2000)
    assert float(str(error.value).split()[-1]) == approx(fewest, rel=1e-5)


@pytest.fixture(scope="module")
def pricing():
    model = termlot.Model("pricing", ["a", "e", "K", "h", "c"], {"T": (0, None), "p": ("c", None)}, maximize="profit")

    @model.output
    def D(m):
        return m.a * m.p**-m.e

    @model.output
    def order_value(m):
        return m.c * m.D * m.T

    model.case("all")(lambda m: (m.p - m.c) * m.D - m.K / m.T - m.h * m.D * m.T / 2)
    return model


def best_profit(row, money):
    """With D T = money / c, the profit is (p − c − K c / money) D − h money / 2c, and the best price a mark-up."""
    unit_cost = row.c + row.K * row.c / money
    price = unit_cost * row.e / (row.e - 1)
    return np.maximum((price - unit_cost) * row.a * price**-row.e - row.h * money / (2 * row.c), 0)


@pytest.mark.parametrize(("a", "budget", "is_stocked"), [(2e6, 300, True), (1e5, 300, False), (2e6, 40, False)])
def test_an_item_is_priced_out_only_where_that_pays_and_is_then_told_so(pricing, a, budget, is_stocked):
    rows = pd.DataFrame({"a": [1e6, a], "e": [2.2, 2.5], "K": [100, 150], "h": [2, 1], "c": [10, 8]})
    table = pricing.solve_table(rows, limits=[Budget(budget)])
    money = np.linspace(1e-9, budget - 1e-9, 20001)
    best = (best_profit(rows.iloc[0], money) + best_profit(rows.iloc[1], budget - money)).max()
    assert table["profit"].sum() == approx(best, rel=1e-6)
    assert table["status"].tolist() == ["optimal", "optimal" if is_stocked else "no_optimum"]
    assert ("not worth stocking" in table["message"][1]) == np.isnan(table["p"][1]) == (not is_stocked)


def test_ordering_nothing_is_an_optimum():
    model = termlot.Model("stall", ["margin"], {"Q": (0, None)}, maximize="profit")
    model.case("all")(lambda m: m.margin * m.Q - m.Q**2 / 100)
    table = model.solve_table(pd.DataFrame({"margin": [10, 1]}), limits=[Limit(100, lambda m: m.Q)])
    assert table["Q"].tolist() == approx([100, 0], abs=1e-5) and set(table["status"]) == {"optimal"}


def test_a_built_in_item_that_is_priced_out_is_told_so():
    item = {"unit_cost": 10, "order_cost": 100, "holding_rate": 0.2, "price": 20, "price_elasticity": 2.5}
    table = termlot.plan([item | {"demand": 2000}, item | {"demand": 30}], [Budget(500)]).table
    assert table["status"].tolist() == ["optimal", "no_optimum"]
    assert "not worth stocking" in table["message"][1]
    assert table["order_value"][0] == approx(500, rel=1e-6)
