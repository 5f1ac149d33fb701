"""Random and fuzzy parameters, against SciPy's quadrature and a plain search."""

import math
import re

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import scipy
from pytest import approx
from scipy import integrate, stats
from uncertain import GOYAL, decay, decay_cost, goyal, goyal_cost, least, model_of

import termlot
from termlot import Fuzzy, InputError, SolverError

needs_cauchys_tails = pytest.mark.skipif(
    np.lib.NumpyVersion(scipy.__version__) < "1.15.0", reason="this SciPy's Cauchy is refused earlier, as too rough"
)


@pytest.mark.parametrize(
    ("theta", "T", "cost"),
    [
        (stats.uniform(0, 0.35), 0.264648, 1497.353),
        (stats.beta(2, 8), 0.252800, 1565.744),
        (Fuzzy(0.1, 0.2, 0.4), 0.246335, 1607.745),
        (Fuzzy(0.1, 0.2, 0.4, method="signed distance"), 0.242836, 1629.848),
    ],
)
def test_the_decay_table(theta, T, cost):
    best = decay().solve(theta=theta)
    assert (round(best.T, 6), round(best.cost, 3), best.status) == (T, cost, "optimal")


def test_an_output_is_its_mean_and_constraints_bound_that():
    theta = stats.beta(2, 8)
    best = decay().solve(lambda m: m.Q <= 200, theta=theta)
    assert theta.expect(lambda x: 1000 * math.expm1(x * best.T) / x) == approx(200, rel=1e-7) == best.Q
    with pytest.raises(InputError, match=r"m\.theta is uncertain"):
        decay().solve(lambda m: m.T <= m.theta, theta=theta)


HISTOGRAM = stats.rv_histogram(([1, 0, 3, 2], [1.0, 2, 3, 5, 6]), density=False)


@pytest.mark.parametrize(
    ("x", "power", "mean"),
    [
        (stats.uniform(0, 1), 0.5, 2 / 3),
        (stats.lognorm(1.0), 2, math.exp(2)),
        (stats.pareto(3), 1, 1.5),
        (stats.gamma(3), -1, 0.5),
        (stats.norm(1000, 100), 2, 1000**2 + 100**2),
        (stats.laplace(3, 1), 2, 11),
        (HISTOGRAM, 1, (1.5 + 3 * 4 + 2 * 5.5) / 6),
        (stats.poisson(1000), 2, 1000 + 1000**2),
        (stats.geom(0.01), 1, 100),
        (stats.binom(30, 0.1), 0.5, stats.binom(30, 0.1).expect(np.sqrt)),
        (stats.rv_discrete(values=([0.5, 2.5], [0.75, 0.25]))(loc=1), 2, 0.75 * 1.5**2 + 0.25 * 3.5**2),
    ],
)
def test_any_distribution(x, power, mean):
    best = model_of(lambda m: m.x**power / m.T + m.T, ["x"]).solve(x=x)
    assert (best.T, best.cost) == approx((mean**0.5, 2 * mean**0.5), rel=1e-7)


def test_several_parameters_are_independent():
    model = model_of(lambda m: pyo.exp(m.a * m.b * m.T) * m.c + 1 / m.T, ["a", "b", "c"])
    best = model.solve(a=stats.uniform(0, 2), b=stats.bernoulli(0.3), c=Fuzzy(1, 2, 6))
    T, cost = least(lambda T: 2.5 * (0.7 + 0.3 * math.expm1(2 * T) / (2 * T)) + 1 / T)
    assert (best.T, best.cost) == approx((T, cost), rel=1e-7)


def test_a_random_parameter_inside_an_integral():
    def cost(m):
        held = termlot.integral(lambda t: (pyo.exp(m.theta * t) - 1) / m.theta, 0, m.T)
        return (200 + (2 + 20 * m.theta) * 1000 * held) / m.T

    assert model_of(cost, ["theta"]).solve(theta=stats.beta(2, 8)).cost == approx(1565.744, abs=5e-4)


@pytest.mark.parametrize(
    ("term", "x"),
    [
        pytest.param(lambda x: x, stats.cauchy(5, 0.1), marks=needs_cauchys_tails),
        (lambda x: x, stats.pareto(1)),
        (lambda x: x**2, stats.t(2)),
        (lambda x: 1 / x, stats.uniform(0, 1)),
        (lambda x: pyo.exp(x), stats.lognorm(0.1)),
        (lambda x: pyo.exp(x), stats.expon(scale=1.1)),
        (lambda x: pyo.sqrt(x), stats.norm(3, 1)),
        (lambda x: pyo.log(x), stats.poisson(3)),
        (lambda x: 3.0**x, stats.geom(0.5)),
    ],
)
def test_a_mean_that_does_not_exist_is_refused(term, x):
    with pytest.raises(InputError, match="the expected cost does not exist"):
        model_of(lambda m: (20 + term(m.x)) / m.T + m.T, ["x"]).solve(x=x)


def test_a_failure_is_put_down_to_the_values_without_a_cost():
    with pytest.raises(InputError, match=r"it has no finite value at x = -.*, which norm\(1, 1\) allows"):
        model_of(lambda m: pyo.sqrt(m.x) / m.T + m.T, ["x"]).solve(x=stats.norm(1, 1))


@pytest.mark.parametrize("cost", [lambda m: abs(m.T - m.x) + 1 / m.T, lambda m: 1 / m.x + m.T + 1 / m.T])
def test_a_mean_that_no_rule_reaches_is_not_optimal(cost):
    with pytest.raises(SolverError, match="could not be made exact enough"):
        model_of(cost, ["x"]).solve(x=stats.uniform(-2, 4))


@pytest.mark.parametrize(
    ("theta", "words"),
    [
        (stats.norm(0, -1), r"theta: norm\(0, -1\) is no distribution"),
        (stats.norm, "needs its parameters"),
        (stats.norm([1, 2]), "is several distributions"),
        (stats.multivariate_normal([0, 0]), "is no frozen distribution of one number"),
    ],
)
def test_a_bad_distribution(theta, words):
    with pytest.raises(InputError, match=words):
        decay().solve(theta=theta)


@pytest.mark.parametrize("corners", [(1, 2), (3, 2, 1), (1, 2, math.inf), (1, "2", 3), ([1, 2, 3],)])
def test_bad_corners(corners):
    with pytest.raises(InputError, match="needs"):
        Fuzzy(*corners)


def test_a_trapezoid_by_each_method():
    def membership(x):
        return np.interp(x, [1, 2, 4, 9], [0, 1, 1, 0])

    moments = [integrate.quad(lambda x, k=k: x**k * membership(x), 1, 9, points=[2, 4])[0] for k in (0, 1)]
    means = {"graded mean": (1 + 4 + 8 + 9) / 6, "signed distance": 4, "centroid": moments[1] / moments[0]}
    rows = [{"x": Fuzzy(1, 2, 4, 9, method=method)} for method in means] + [{"x": Fuzzy(1, 2, 9, method="centroid")}]
    table = model_of(lambda m: m.x / m.T + m.T, ["x"]).solve_table(rows)
    assert (table["T"] ** 2).tolist() == approx([*means.values(), 4])
    with pytest.raises(InputError, match="method is one of"):
        Fuzzy(1, 2, 3, method="mean")


def test_fuzzy_parameters_take_their_corners_together():
    model = model_of(lambda m: m.a * m.b / m.T + m.T, ["a", "b"])
    assert model.solve(a=Fuzzy(1, 2, 3), b=Fuzzy(2, 3, 7)).T ** 2 == approx((2 + 4 * 6 + 21) / 6)
    with pytest.raises(InputError, match="weigh their corners differently"):
        model.solve(a=Fuzzy(1, 2, 3), b=Fuzzy(2, 3, 7, method="centroid"))


@pytest.mark.parametrize(
    ("M", "values", "weights"),
    [
        (Fuzzy(0.1, 0.25, 0.4), [0.1, 0.25, 0.4], [1, 4, 1]),
        (stats.rv_discrete(values=([0.1, 0.2, 0.35, 0.5], [0.1, 0.2, 0.3, 0.4])), [0.1, 0.2, 0.35, 0.5], [1, 2, 3, 4]),
    ],
)
def test_each_value_falls_in_its_own_case(M, values, weights):
    best = goyal().solve(**GOYAL | {"K": stats.gamma(4, scale=50)}, M=M)
    expected = least(lambda T: np.average([goyal_cost(T, each) for each in values], weights=weights))
    assert (best.T, best.cost) == approx(expected, rel=1e-7)
    share = np.average(np.array(values) <= best.T, weights=weights)
    assert f"{100 * share:.3g} % in 'financed'" in best.message
    assert best.cases.set_index("case").loc[best.case, "cost"] == best.cost


def test_a_condition_among_parameters_and_a_choice():
    model = termlot.Model("steps", ["x"], {"T": (0, None)}, minimize="cost")
    model.case("low", when=lambda m: m.x <= 2, choice="a")(lambda m: 1 / m.T + m.T)
    model.case("high", when=lambda m: m.x > 2, choice="a")(lambda m: 7 / m.T + m.T)
    model.case("other", choice="b")(lambda m: m.x**2 / m.T + m.T)
    assert model.solve(x=Fuzzy(0, 1.5, 3)).T ** 2 == approx((5 * 1 + 7) / 6)
    assert model.solve(x=stats.uniform(3, 1)).case == "high"
    with pytest.raises(InputError, match="x moves the bound of a case"):
        model.solve(x=stats.uniform(1, 2))


def test_bounds_and_requirements_hold_at_every_value():
    model = model_of(lambda m: 9 / m.T + m.T, ["life"], {"T": (0, "life")})
    model.constraint(lambda m: [m.life >= 0, m.T >= 0.5])
    assert model.solve(life=Fuzzy(1, 2, 3)).T == approx(1)
    with pytest.raises(termlot.InfeasibleError):
        model.solve(life=Fuzzy(0.4, 2, 3))
    with pytest.raises(InputError, match="life moves a bound or a constraint"):
        model.solve(life=stats.uniform(1, 2))
    with pytest.raises(InputError, match=r"0 <= life must hold \(life = -1\)"):
        model.solve(life=Fuzzy(-1, 2, 3))


def test_a_tables_cells_and_defaults():
    rows = pd.DataFrame({"θ": [0.2, None, Fuzzy(0.1, 0.2, 0.4), stats.norm(0, -1), stats.cauchy()]})
    table = decay().solve_table(rows, defaults={"theta": stats.beta(2, 8)})
    assert table["status"].tolist() == ["optimal"] * 3 + ["invalid"] * 2
    assert table["cost"][:3].tolist() == approx([least(lambda T: decay_cost(T, 0.2))[1], 1565.744, 1607.745], abs=5e-4)
    assert table["message"][3].startswith("row 4, theta: norm(0, -1) is no distribution")


def test_a_sweep_around_and_through_uncertain_values():
    around = decay().sweep("K=100,200", theta=stats.beta(2, 8))
    assert around["cost"][1] == approx(1565.744, abs=5e-4)
    through = decay().sweep({"theta": [stats.uniform(0, 0.35), Fuzzy(0.1, 0.2, 0.4)]})
    assert through["cost"].round(3).tolist() == [1497.353, 1607.745]
    assert "uniform(0, 0.35) &" in decay().latex(through)
    with pytest.raises(InputError, match=r"it is beta\(2, 8\), so give its values"):
        decay().sweep("theta", theta=stats.beta(2, 8))


def test_the_evidence_is_that_of_the_mean():
    evidence = decay().explain(theta=stats.beta(2, 8))
    assert list(evidence.derivatives.index) == ["K", "D"]
    assert evidence.derivatives.loc["K", "cost"] == approx(1 / 0.2528)
    assert evidence.figure.axes[0].get_ylabel() == "cost"


def test_a_vector_with_an_uncertain_parameter():
    def cost(m):
        return m.n * m.K + sum(m.h * m.t[i] ** 2 for i in range(m.n))

    model = model_of(cost, ["K", "h"], {"n": (1, 4), "t": (0, None)}, integers=["n"], lengths={"t": "n"})
    model.constraint(lambda m: sum(m.t[i] for i in range(m.n)) == 1)
    best = model.solve(K=1, h=stats.uniform(8, 2))
    assert (best.n, best.cost) == (3, approx(6))
    assert model.solve(K=1, h=9, fix={"n": 2}).cost == approx(6.5)


def test_the_other_jobs_refuse():
    model, row = decay(), {"theta": Fuzzy(0.1, 0.2, 0.4)}
    model.closed_form(lambda p: {"T": 0.2})
    limit = termlot.Limit(100, lambda m: m.Q)
    jobs = [model.audit, model.compare, lambda rows: model.solve_table(rows, limits=limit)]
    for job in [*jobs, lambda rows: model.build("always", **rows[0])]:
        with pytest.raises(InputError, match="cannot take an uncertain parameter; give a number for theta"):
            job([row])


def test_alpha_cuts_are_the_optima_at_the_ends_where_those_are_monotone():
    cuts = decay().alpha_cuts([0, 0.5, 1], theta=Fuzzy(0.1, 0.2, 0.4))
    low, high = (least(lambda T, theta=theta: decay_cost(T, theta)) for theta in (0.15, 0.3))
    assert cuts.loc[1, ["T_high", "cost_low", "T_low", "cost_high"]].tolist() == approx([*low, *high], rel=1e-7)
    assert cuts["cost_low"][2] == cuts["cost_high"][2]
    assert r"${\theta}^L$" in decay().latex(cuts)
    assert re.search(r"(\S+) & \1 & (\S+) & \2 & (\S+) & \3 \\\\\n\\bottomrule", decay().latex(cuts))  # rounded alike
    assert [axes.get_xlabel() for axes in cuts.figure.axes] == ["cost", "T"]


def test_alpha_cuts_find_an_extreme_inside_and_tell_of_a_point_without_an_optimum():
    model = model_of(lambda m: (1 + (m.a - 0.37) ** 2 + (m.b - 1.21) ** 2) / m.T + m.b * m.T / m.b, ["a", "b"])
    cuts = model.alpha_cuts([0], a=Fuzzy(0, 0.5, 1), b=Fuzzy(1, 1.5, 2))
    assert cuts.loc[0, ["cost_low", "cost_high"]].tolist() == approx([2, 2 * (1 + 0.63**2 + 0.79**2) ** 0.5], rel=1e-8)
    cuts = model_of(lambda m: 1 / m.T + m.h * m.T, ["h"]).alpha_cuts([0, 1], h=Fuzzy(0, 1, 2))
    assert cuts["status"].tolist() == ["no_optimum", "optimal"]
    assert cuts["message"][0].startswith("at h = 0: cost improves without end") and np.isnan(cuts["cost_low"][0])
