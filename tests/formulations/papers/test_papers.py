"""The published models: their tables, a brute-force search, their own optimality conditions, and the general model."""

import functools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import termlot
from termlot.formulations.layer.building import build_case
from termlot.formulations.papers.sources import PAPERS
from termlot.solver.compile.formulas import Formulas

pytestmark = pytest.mark.xdist_group("papers")
COUNTS = {
    "jain-2008": (27, 27, 0), "tripathy-2012": (79, 78, 0), "tripathi-2015": (30, 0, 25), "shah-2009": (11, 3, 4),
    "jain-kumar-2009": (166, 163, 1), "gor-2.1": (26, 26, 0), "gor-2.2": (25, 0, 19), "gor-3.1": (31, 31, 0),
    "gor-3.2": (10, 0, 0), "gor-3.3": (53, 53, 0), "gor-4": (17, 0, 0), "gor-5": (69, 0, 0),
}  # fmt: skip
MONTHS = {"gor-5": lambda m: [(0.02, m.T, 0.5)]}


@functools.cache
def printed(model):
    return termlot.reproduce(model)


def unprinted(model, count=4, **held):
    """Parameter sets that no table has: the first row's, each moved by up to a third."""
    paper, rng = PAPERS[model], np.random.default_rng(len(model))
    first = {"M_days": 40} | printed(model).iloc[0].to_dict()
    rows = pd.DataFrame({name: first[name] * rng.uniform(0.67, 1.2, count) for name in paper.declared.parameters})
    special = {
        "tripathy-2012": {"beta": [2, 4] * (count // 2)},
        "jain-kumar-2009": {"M_days": 30, "t1_days": [60, 150] * (count // 2)},
    }
    return rows.assign(**special.get(model, {}) | held)


@pytest.mark.parametrize("model", COUNTS)
def test_verdict_counts(model):
    verdicts = printed(model)["verdict"]
    assert (len(verdicts), (verdicts == "reproduced").sum(), (verdicts == "improved").sum()) == COUNTS[model]
    assert set(verdicts) <= {"reproduced", "improved", "differs"}


def searched(paper, row, longest):
    """The best value on a grid over all cases, refined around its best point. It knows no derivatives."""
    sign, best = (-1 if paper.value == "profit" else 1), np.inf
    for case in paper.declared.cases:
        m = build_case(paper.declared, case, row).model
        rules = [each.to_bounded_expression() for each in m.component_data_objects(pyo.Constraint)]
        slacks = [body - low if low is not None else high - body for low, body, high in rules]
        formulas = Formulas([sign * m.component(paper.value), *slacks])
        ranges = {
            "T1": (0.005, longest),
            "shortage": (0, longest),
            "p": (0, hasattr(m, "highest_price") and m.highest_price()),
            "N_days": (0, 99),
        }
        ranges["T"] = (0.02, 0.5) if paper.name in MONTHS else ranges["T1"]
        names = [variable.name for variable in m.component_objects(pyo.Var)]
        low, high = ends = np.array([ranges[name] for name in names], dtype=float).T
        for _ in range(9):
            points = np.reshape(np.meshgrid(*np.linspace(low, high, 100).T), (len(names), -1))
            at = {name: np.round(x) if name == "N_days" else x for name, x in zip(names, points, strict=True)}
            value, *room = formulas({name: np.full(points.shape[1], each) for name, each in row.items()} | at)
            value = np.where(np.all(np.array(room) >= 0, axis=0) & np.isfinite(value), value, np.inf)
            best, centre, reach = min(best, value.min()), points[:, value.argmin()], (high - low) / 6
            low, high = np.maximum(centre - reach, ends[0]), np.minimum(centre + reach, ends[1])
    return sign * best


@pytest.mark.parametrize("model", COUNTS)
def test_the_solver_equals_a_brute_force_search(model):
    paper, rows = PAPERS[model], unprinted(model, 2)
    solved = termlot.reproduce(model, rows, MONTHS.get(model))
    assert (solved["status"] == "optimal").all() and solved["verdict"].isna().all()
    expected = [searched(paper, row, 30 if model == "tripathi-2015" else 2) for row in rows.to_dict("records")]
    assert solved[f"solved_{paper.value}"].tolist() == approx(expected, rel=1e-6)


def solved_rows(model, **held):
    rows = termlot.reproduce(model, unprinted(model, **held))
    for name in [name for name in rows if name.endswith("_days")]:
        rows[name.removesuffix("_days")] = rows[name] / 365
    return list(rows.assign(T=rows["solved_T"], T1=rows.get("solved_T1")).itertuples())


def test_jain_2008_condition_15a():
    for p in solved_rows("jain-2008", case=1):
        charged, weibull = p.c * p.Ip, p.alpha * p.beta / (p.beta + 1)
        terms = weibull * (p.c2 + charged) * p.T1 ** (p.beta + 1) + (p.c2 + p.c3 * p.delta + charged) * p.T1
        terms -= p.alpha * (charged * p.M1 + p.r * p.c - p.c5) * p.T1**p.beta + (p.c4 + p.r * p.c) * (1 - p.delta)
        terms -= charged * (p.M1 - p.alpha * p.M1 ** (p.beta + 1) / (p.beta + 1))
        assert p.M1 < p.T1 < p.T and terms == approx(p.T * p.c3 * p.delta, rel=1e-6)


def test_jain_kumar_2009_condition_of_case_ii():
    for p in solved_rows("jain-kumar-2009", case=2, c=20, A=200, D=1000, M_days=135, t1_days=320):
        terms = p.c * p.alpha * p.T1**p.beta * (1 + p.i * p.beta * p.T1 / (p.beta + 1))
        terms += (p.i * p.c + p.c * p.Ie + p.Cb) * p.T1 - p.c * p.Ie * p.M
        assert min(p.T, p.M) > p.T1 and terms == approx(p.Cb * p.T, rel=1e-6)


def test_tripathi_2015_conditions_14_and_20():
    for p in solved_rows("tripathi-2015", case=1):
        rising = (p.h * p.beta + p.s * p.beta + p.p * (p.Ir - p.Ie)) * p.T1**p.beta
        assert rising == approx(p.s * p.beta * p.T * p.T1 ** (p.beta - 1) + p.p * p.Ir * p.m**p.beta, rel=1e-6)
    for p in solved_rows("tripathi-2015", case=2, m=0.2, beta=1.5, alpha=100):
        assert min(p.m, p.T) > p.T1
        assert (p.s * p.T + p.p * p.Ie * p.m) / (p.h + p.s + p.p * p.Ie) == approx(p.T1, rel=1e-6)


def test_shah_2009_closed_form_23():
    for p in solved_rows("shah-2009", case=1):
        rate, left = p.Rm - (p.Rm - p.R0) * (1 - p.r) ** p.solved_N_days, p.M_days - p.solved_N_days
        fixed = 2 * p.A + (p.C * p.Ic - p.P * p.Ie) / 365 * rate * left**2
        cycle = (fixed / (rate * (p.C * (p.theta + p.I + p.Ic) - p.P * p.theta) / 365)) ** 0.5
        assert p.solved_T_days == approx(max(cycle, left), rel=1e-6)


def test_gor_without_decay_gives_the_square_root_formulas():
    for p in solved_rows("gor-2.1", alpha=0):
        assert p.solved_cost == approx((2 * p.A * p.R * p.C * p.I) ** 0.5)
    for p in solved_rows("gor-2.2", alpha=0):
        assert p.solved_cost == approx((2 * p.A * p.R * p.C * p.I * p.pi / (p.pi + p.C * p.I)) ** 0.5)
    for p in solved_rows("gor-3.1", alpha=0):
        fixed = 2 * p.A + p.R * p.C * p.M**2 * (p.Ic - p.Ie)
        assert p.solved_T == approx((fixed / (p.R * p.C * (p.I + p.Ic))) ** 0.5)


@pytest.mark.parametrize(
    ("model", "held", "order"),
    [
        ("jain-2008", {"r": 0, "Ie": 0}, 2),
        ("jain-kumar-2009", {"Ie": 0}, 2),
        ("tripathy-2012", {"gamma": 0, "beta": 1.5, "case": 1}, 2),
        ("gor-2.1", {}, 1),
        ("gor-2.2", {}, 1),
        ("gor-3.1", {}, 1),
        ("gor-3.2", {"Ie": 0}, 1),
    ],
)
def test_first_order_models_converge_to_the_general_one(model, held, order):
    """The thesis's series drops a first-order term, so it converges more slowly."""
    errors = []
    for alpha in (0.02, 0.002, 0):
        rows = termlot.reproduce(model, unprinted(model, alpha=alpha, **held))
        errors.append((rows["solved_cost"] / rows["general_value"] - 1).abs().max())
    assert errors[1] < 3 * errors[0] / 10**order and errors[2] < 1e-8


def test_the_documented_errors():
    def example(model, **given):
        rows = printed(model)
        return rows[(rows[list(given)] == list(given.values())).all(axis=1)].iloc[0]

    row = example("tripathi-2015", printed_cost=7.19826)
    assert row[["solved_T1", "solved_T", "solved_cost"]].tolist() == approx([3.096, 5.166, 5.134], abs=5e-4)
    assert example("tripathy-2012", printed_cost=1394.12)["solved_cost"] == approx(1394.12, abs=0.01)
    assert example("gor-2.2", printed_cost=1899.88)["solved_cost"] == approx(844.58, abs=0.01)
    row = example("gor-3.2", printed_cost=3593.72)
    assert (row["value_at_printed"], row["solved_cost"]) == approx((2044, 1888), abs=0.5)
    assert example("shah-2009", printed_N_days=43)["solved_N_days"] == 45


def test_gor_5_has_no_optimum_until_the_cycle_is_bounded(cli):
    assert set(printed("gor-5")["status"]) == {"no_optimum"} and printed("gor-5")["solved_profit"].isna().all()
    bounded = cli("reproduce", "gor-5", "--max-cycle-days", 73)
    assert bounded.code == 0 and bounded.table()["solved_T"].tolist() == approx([0.2] * 69)


def test_the_printed_policy_is_priced_under_the_general_model():
    row = printed("gor-2.1").iloc[0]
    item = termlot.Item(demand=1000, unit_cost=20, order_cost=150, holding_rate=0.12, decay_scale=0.02, decay_shape=1.5)
    held = termlot.solve(item, constraints=lambda m: [m.cycle_days == 365 * row["printed_T"]])
    assert row["general_value_at_printed"] == approx(held.annual_cost)
    assert row["general_value"] == approx(termlot.solve(item).annual_cost)


def test_the_command(cli):
    whole = cli("reproduce", "-o", "all.csv")
    assert whole.code == 0 and "544 rows: 381 reproduced" in whole.err and len(pd.read_csv("all.csv")) == 544
    unprinted("gor-3.3").to_csv("mine.csv", sep=";", decimal=",", index=False)
    mine = cli("reproduce", "gor-3.3", "--rows", "mine.csv")
    # The paper adds the discount to the cost, so its own best case never takes it.
    assert mine.code == 0 and set(mine.table()["solved_case"]) == {3}
    assert cli("reproduce", "gor-2.1", terminal=True).out.count("reproduced") == 27
    unprinted("gor-2.1", A=-1).to_csv("bad.csv", index=False)
    bad = cli("reproduce", "gor-2.1", "--rows", "bad.csv")
    assert bad.code == 2 and "row 2, A: '-1' must be above 0" in bad.err
    assert "did you mean 'gor-2.1'" in cli("reproduce", "gor-21x").err
