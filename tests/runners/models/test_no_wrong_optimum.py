"""Models that a local solver and a fixed rule get wrong, and generated ones with independent answers."""

import math

import fading
import literature
import numpy as np
import pricing
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import stats

import termlot
from termlot import Model, integral


def only(objective, parameters, decisions, **sense):
    model = Model("one case", parameters, decisions, **(sense or {"minimize": "cost"}))
    model.case("only")(objective)
    return model


def test_rounding_does_not_win_where_nothing_sells():
    model = Model("price", ["b"], decisions={"p": (20, "top"), "T": (0, 100)}, maximize="profit")

    @model.output
    def top(m):
        return 1000 / m.b

    @model.case("only")
    def profit(m):
        held = (pyo.exp(0.4 * m.T) - 1 - 0.4 * m.T) / 0.4**2
        return (1000 - m.b * m.p) * (m.p - 20 - 10 * held / m.T) - 300 / m.T

    def loss(T, b):
        return 300 / T - (1000 - b * (20 + 10 * T * literature.excess(0.4 * T))) ** 2 / (4 * b)

    assert model.solve(b=13.4).profit == approx(8489.347, abs=1e-3)
    slopes = np.arange(100, 200, 2) / 10
    right = [-literature.least(lambda T, b=b: loss(T, b), np.linspace(0.05, 2, 50)) for b in slopes]
    assert model.sweep({"b": list(slopes)})["profit"].tolist() == approx(right, rel=1e-8)


def test_weekly_waves():
    def cost(m):
        return (m.K + integral(lambda t: 2000 * t * (1 + 0.8 * pyo.sin(104 * math.pi * t)), 0, m.T)) / m.T

    assert only(cost, ["K"], {"T": (0, 5)}).solve(K=1000).cost == approx(1995.103, abs=1e-3)


def density(x, mean, deviation):
    return pyo.exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * math.sqrt(2 * math.pi))


def test_a_narrow_density_and_what_its_proof_is_of():
    def profit(m):
        return 3 * m.Q - 5 * integral(lambda x: (m.Q - x) * density(x, m.mean, 30), 0, m.Q)

    model = only(profit, ["mean"], {"Q": (0, 3000)}, maximize="profit")
    (row,) = model.solve_table([{"mean": 1000}], prove=True, seconds=10).itertuples()
    assert row.status == "optimal" and row.profit == approx(3000 - 150 * stats.norm.pdf(stats.norm.ppf(0.6)), rel=1e-7)
    assert not row.proved or "quadrature" in row.message


def test_an_infinite_integral_at_any_scale():
    def cost(m):
        return m.Q + 4 * integral(lambda x: (x - m.Q) * density(x, m.mean, m.s), m.Q, math.inf)

    rows = [{"mean": mean, "s": mean * share} for mean in (1e-4, 1e7) for share in (0.3, 1e-3)]
    table = only(cost, ["mean", "s"], {"Q": (0, None)}).solve_table(rows)
    assert ((table["Q"] - table["mean"]) / table["s"]).tolist() == approx([stats.norm.ppf(0.75)] * 4, rel=1e-3)


def test_a_better_point_on_a_kink_is_kept():
    model = only(lambda m: 5 + 0.01 * (m.x + 1) ** 2 - 4 / (1 + 1e5 * abs(m.x - 3.3)), [], {"x": (-10, 10)})
    best = model.solve(prove=True)
    assert (best.x, best.cost) == approx((3.3, 1.1849), rel=1e-6)


def test_a_pole_is_no_optimum():
    (row,) = only(lambda m: m.x**2 + 1 / (m.x - m.a), ["a"], {"x": (0, 5)}).solve_table([{"a": 2}]).itertuples()
    assert row.status == "no_optimum" and "pole at x = 2" in row.message


def test_an_integral_that_does_not_converge_is_named():
    model = only(lambda m: (m.T - 2) ** 2 + integral(lambda t: 1 / t, m.T, math.inf), {"a": 1}, {"T": (1, 5)})
    (row,) = model.solve_table([{"a": 1}]).itertuples()
    assert row.status == "failed" and "integral" in row.message


def test_infeasible_says_whether_it_is_proved():
    model = only(lambda m: m.x + m.y, ["r"], {"x": (0, 1), "y": (0, 1)})
    model.constraint(lambda m: [m.x * m.y >= m.r, m.x + m.y <= 1])
    table = model.solve_table([{"r": 0.2}, {"r": 0.26}])
    assert table["status"].tolist() == ["optimal", "infeasible"] and "not proved" in table["message"][1]


def test_a_proof_that_runs_out_of_time_gives_its_point_and_bound():
    def cost(m):
        stock = termlot.stock_curve(lambda t: 100 + 40 * t, lambda t: m.a * t**0.5, m.T)
        return (50 + 2 * stock.held(0, m.T) + 400 * m.S**2) / (m.T + m.S)

    model = only(cost, {"a": 0.3}, {"T": (0, None), "S": (0, None)})
    best = model.solve(prove=True, seconds=3)
    assert best.cost == approx(model.solve().cost) and best.bound <= best.cost


def test_a_row_that_runs_out_of_time_is_not_optimal():
    (row,) = only(lambda m: m.a / m.T + m.T, ["a"], {"T": (0, None)}).solve_table([{"a": 4}], seconds=1e-9).itertuples()
    assert row.status != "optimal" and "time ran out" in row.message


@pytest.mark.parametrize("seed", range(10))
def test_generated_models(seed):
    table = literature.judged(seed, rows=1)
    assert not table["is_wrong"].any() and (table["status"] == "optimal").all()


def test_a_narrow_density_under_an_open_end_is_no_escape():
    def cost(m):
        return 5 * integral(lambda x: (m.Q - x) * density(pyo.log(x / 8), 0, 0.005) / x, 0, m.Q) - 2 * m.Q

    assert only(cost, [], {"Q": (0, None)}).solve().Q == approx(stats.lognorm(0.005, scale=8).ppf(0.4), rel=1e-6)


@pytest.mark.parametrize(("cycle", "spending"), [((0, None), (0, None)), ((0.01, 2), (0, 7000))])
def test_spending_on_preservation(cycle, spending):
    def cost(m):
        theta = 0.2 * pyo.exp(-0.01 * m.xi)
        grown = pyo.exp(theta * m.T) - 1
        return m.xi + (120 + 20000 * grown / theta + 2000 * (grown - theta * m.T) / theta**2) / m.T

    best = only(cost, [], {"T": cycle, "xi": spending}).solve()
    assert (round(best.T, 6), round(best.xi, 3), round(best.cost, 3)) == (0.299578, 180.683, 20980.498)


@pytest.mark.parametrize("seed", [*range(8), 101342, 701472, 800096, 801131])  # far out on a plain; and underflows
def test_generated_models_whose_rate_fades(seed):
    table = fading.judged(seed)
    assert not table["is_wrong"].any() and (table["status"] != "failed").all()


def test_two_of_four_decisions_that_creep_away_together():
    def cost(m):
        return 1 + 1 / m.T + (m.p - 5) ** 2 + m.c * (1 + m.M)

    model = only(cost, [], {"c": (0, 8), "M": (0, None), "p": (0, None), "T": (0, None)})
    model.constraint(lambda m: [m.T <= m.M, m.M <= 2 * m.T])
    with pytest.raises(termlot.NoOptimumError, match="as M rises"):
        model.solve()


@pytest.mark.parametrize("seed", [1002, 1003, 1005, 1006])
def test_the_plain_where_nothing_sells_does_not_hide_the_optimum(seed):
    table = pricing.judged(seed)
    assert not table["is_wrong"].any() and (table["status"] == "optimal").all()


@pytest.mark.parametrize(
    "integrand",
    [lambda t: (pyo.exp(t) - 1) / t, lambda t: (pyo.exp(t) - 1 - t) / t**2, lambda t: pyo.sin(t) / t],
)
def test_a_removable_pole_at_an_end_is_no_pole(integrand):
    best = only(lambda m: 1 / m.T + integral(integrand, 0, m.T), [], {"T": (0, 2)}).solve()
    assert integrand(best.T) == approx(best.T**-2, rel=1e-6)
