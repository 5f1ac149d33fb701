"""Efficient points, held decisions, a limit's sweep, and the figures of a model."""

import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx
from uncertain import GOYAL, decay, goyal, goyal_cost, model_of

import termlot
from termlot import Fuzzy, InputError, Model


def is_efficient(front, second):
    return (np.diff(front["cost"]) > 0).all() and (np.diff(front[second]) < 0).all()


def test_a_front_runs_through_the_cases():
    front = goyal().frontier("Q", 7, constraints=lambda m: m.Q >= 100, M=0.2, **GOYAL)
    assert front["Q"].tolist() == approx(np.linspace(goyal().solve(M=0.2, **GOYAL).Q, 100, 7))
    assert front["cost"].tolist() == approx([goyal_cost(T, 0.2) for T in front["T"]])
    assert front["case"].tolist() == ["financed" if T > 0.2 else "sold out" for T in front["T"]]
    assert [text.get_text() for text in front.figure.axes[0].get_legend().texts] == ["financed", "sold out"]
    assert r"Case & $T^*$ & $Q^*$ & $\mathit{cost}^*$" in goyal().latex(front)
    assert type(pickle.loads(pickle.dumps(front))) is type(front.head()) is pd.DataFrame


def test_a_front_that_is_not_convex_with_both_senses_turned():
    model = Model("arc", [], {"x": (0, 1)}, maximize="profit")
    model.case("always")(lambda m: (1 - m.x) ** 2)
    front = model.frontier("x", 5, maximize=True)
    assert front["x"].tolist() == approx([0, 0.25, 0.5, 0.75, 1], abs=1e-6)


def test_a_gap_between_cases_holds_no_point():
    model = Model("two plants", [], {"x": (0, 10)}, minimize="cost")
    model.case("dirty", when=lambda m: m.x >= 7, choice=1)(lambda m: 10 - m.x)
    model.case("clean", when=lambda m: m.x <= 4, choice=2)(lambda m: 5 + (m.x - 2) ** 2)
    front = model.frontier("x", 12)
    assert len(front) == 12 and is_efficient(front, "x")
    assert not front["x"].between(2.0001, 6.9999).any()
    assert front["x"].iloc[[0, -1]].tolist() == approx([10, 0], abs=1e-6)


def test_the_ends_are_not_only_weakly_efficient():
    decisions = {"x": (0, 1), "y": (1, 2), "z": (1, 2)}
    model = model_of(lambda m: (m.x - 1) ** 2 + m.z, [], decisions, {"waste": lambda m: m.x + m.y})
    front = model.frontier("waste", 3)
    assert front[["cost", "waste"]].to_numpy() == approx(np.array([[1, 2], [1.25, 1.5], [2, 1]]), abs=2e-4)


def test_whole_numbers_give_only_the_points_that_exist():
    model = model_of(lambda m: 16 / m.n + m.n, [], {"n": (1, 9)}, integers=["n"])
    with pytest.warns(termlot.TermlotWarning, match="only 4 exist"):
        assert model.frontier("n", 6)["n"].tolist() == [4, 3, 2, 1]


def test_a_front_of_means():
    front = decay().frontier("Q", 3, constraints=lambda m: m.T >= 0.1, theta=Fuzzy(0.1, 0.2, 0.4))
    assert front["cost"][0] == approx(1607.745, abs=5e-4)
    assert front["Q"][2] == approx(
        np.average([1000 * np.expm1(0.1 * x) / x for x in (0.1, 0.2, 0.4)], weights=[1, 4, 1])
    )


def test_a_front_without_an_end_or_with_a_bad_argument():
    with pytest.raises(termlot.NoOptimumError, match="where Q is best, cost has no finite value"):
        goyal().frontier("Q", M=0.2, **GOYAL)
    with pytest.raises(InputError, match="'q' is no output or decision of goyal"):
        goyal().frontier("q", M=0.2, **GOYAL)
    with pytest.raises(InputError, match="points is a whole number"):
        goyal().frontier("Q", 1, M=0.2, **GOYAL)


def shipments():
    return model_of(
        lambda m: (m.K + 10 * m.n) / m.T + 100 * m.T * (1 + 4 / m.n),
        {"K": 90},
        {"n": (1, 9), "T": (0, None)},
        integers=["n"],
    )


def shipments_cost(n, K=90):
    return 2 * ((K + 10 * n) * 100 * (1 + 4 / n)) ** 0.5


def test_a_held_decision():
    best = shipments().solve(fix={"n": 3})
    assert (best.n, best.cost) == (3, approx(shipments_cost(3)))
    assert shipments().explain(fix={"n": 3}).figure.axes[0].get_xlabel() == "T"
    with pytest.raises(termlot.InfeasibleError):
        shipments().solve(fix={"n": 12})


@pytest.mark.parametrize(
    ("fix", "words"),
    [
        ({"N": 3}, "no decision 'N'"),
        ({"K": 3}, "it is a parameter"),
        ({"n": 2.5}, "n can only be held at a whole number, not at 2.5"),
        ({"n": "many"}, "n: 'many'"),
        ({"n": None}, "n needs a value"),
        ({"T": Fuzzy(1, 2, 3)}, "only a number"),
        (3, "fix gives decisions their values"),
    ],
)
def test_a_bad_fix(fix, words):
    with pytest.raises(InputError, match=words):
        shipments().solve(fix=fix)


def test_a_sweep_of_a_decision_is_measured_from_the_optimum():
    table = shipments().sweep({"n": [1, 2, 6, 12]})
    assert table["status"].tolist() == ["optimal"] * 3 + ["infeasible"]
    assert table["cost_change"][:3].tolist() == approx([shipments_cost(n) - shipments_cost(6) for n in (1, 2, 6)])
    assert [axes.get_ylabel() for axes in table.figure.axes] == ["cost", "T"]
    assert "$n$ & Status & $T^*$ & $\\mathit{cost}^*$" in shipments().latex(table)
    grid = shipments().sweep({"K": [50, 60], "n": [1, 2]})
    assert grid["cost"].tolist() == approx([shipments_cost(n, K) for K in (50, 60) for n in (1, 2)])
    assert shipments().sweep("all", fix={"n": 2}).figure.axes[0].get_lines()
    with pytest.raises(InputError, match="no such parameter"):
        shipments().sweep({"m": [1]})


def test_parameters_that_are_named_like_keywords():
    names = ["fix", "points", "maximize", "rows", "limits", "budget"]
    model = model_of(lambda m: sum(getattr(m, name) for name in names) / m.T + m.T, names, {"T": (1, None)})
    values = dict.fromkeys(names, 6)
    assert model.solve(**values).T == approx(6) == model.explain(**values).optimum.T
    assert model.sweep({"budget": [6, 19]}, **values)["T"].tolist() == approx([6, 7])
    assert model.frontier("T", 2, defaults=values)["T"].tolist() == approx([6, 1])
    with pytest.raises(InputError, match="give the parameter of that name as defaults="):
        model.frontier("T", **values)


def test_a_sweep_of_a_limit():
    model = model_of(lambda m: m.K / m.T + m.T, ["K"], {"T": (0.5, None)}, {"space": lambda m: m.T})
    one = model.sweep({"capacity": [0.1, 2, 5]}, K=16)
    assert one["status"].tolist() == ["infeasible", "optimal", "optimal"]
    assert one.loc[1:, ["T", "cost", "shadow_price"]].to_numpy() == approx(np.array([[2, 10, 3], [4, 8, 0]]), rel=1e-5)
    limit = termlot.Limit(6, lambda m: m.T, name="room")
    both = model.sweep("room=-50%,+0%", limits=limit, rows=[{"K": 16}, {"K": 64}])
    assert both["cost"].tolist() == approx([144 / 3 + 3, 144 / 6 + 6])
    assert both.figure.axes[1].get_ylabel() == "Shadow price" and "Room &" in model.latex(both)
    with pytest.raises(InputError, match="go only with a sweep of a limit"):
        model.sweep("K", limits=limit, K=16)


def test_greek_headers():
    model = model_of(lambda m: (m.theta + m.lam + m.mu_1 + m.Delta) / m.T + m.T, ["theta", "lam", "mu_1", "Delta"])
    assert model.solve_table([{"θ": 1, "λ": 2, "µ₁": 5, "Δ": 8}])["T"][0] == approx(4)
    with pytest.raises(InputError, match="has the column theta twice"):
        model.solve_table([{"θ": 1, "theta": 2}])


def test_a_case_with_an_equation_is_drawn_only_where_that_holds():
    model = Model("tied", [], {"x": (0, None), "y": (0, None)}, minimize="cost")
    model.case("free", choice=1)(lambda m: (m.x - 2) ** 2 + (m.y - 1) ** 2 + pyo.exp(1))
    model.case("together", when=lambda m: m.x == m.y, choice=2)(lambda m: (m.x - 2) ** 2 + (m.y - 1) ** 2)
    figure = model.explain().figure
    (trace,) = [line for line in figure.axes[0].get_lines() if line.get_label() == "together"]
    assert len(trace.get_xdata()) > 50 and trace.get_xdata() == approx(trace.get_ydata())
    assert [text.get_text() for text in figure.legends[0].texts] == ["free", "together", "optimum"]
