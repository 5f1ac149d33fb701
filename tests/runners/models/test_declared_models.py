"""A user's own Model: the calls, the messages for the usual slips, and the audit."""

import math
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import integrate, optimize

import termlot
from termlot import InputError, Model

SOURCE = """
import termlot

goyal = termlot.Model(
    "goyal", parameters=["D", "K", "h", "c", "Ic", "Ie", "M"], decisions={"T": (0, None)}, minimize="cost"
)

@goyal.output
def Q(m):
    return m.D * m.T

@goyal.case("stock left when paying", when=lambda m: m.M <= m.T)
def financed(m):
    interest = m.Ic * (m.T - m.M) ** 2 - m.Ie * m.M**2
    return m.K / m.T + m.h * m.Q / 2 + m.c * m.D * interest / (2 * m.T)

@goyal.case("sold out before paying", when=lambda m: m.T <= m.M)
def sold_out(m):
    return m.K / m.T + m.h * m.Q / 2 - m.c * m.D * m.Ie * (m.M - m.T / 2)

@goyal.closed_form
def eoq(p):
    return {"T": (2 * p.K / (p.D * p.h)) ** 0.5}
"""
BASE = {"D": 1000, "K": 200, "h": 2, "c": 20, "Ic": 0.15, "Ie": 0.1, "M": 30 / 365}
ROWS = pd.DataFrame([BASE, BASE | {"M": 0.5}, BASE | {"M": 0}])


@pytest.fixture
def goyal():
    Path("goyal.py").write_text(SOURCE)
    return runpy.run_path("goyal.py")["goyal"]


def goyal_cycle(p):
    outlasts = 2 * p.K >= p.D * p.M**2 * (p.h + p.c * p.Ie)
    fixed = 2 * p.K + outlasts * p.D * p.c * p.M**2 * (p.Ic - p.Ie)
    return np.sqrt(fixed / (p.D * (p.h + p.c * np.where(outlasts, p.Ic, p.Ie))))


def simple(objective, ends=(0, None), when=None, **options):
    model = Model("simple", {"a": 1}, {"x": ends}, **{"minimize": "f"} | options)
    model.case("only", when)(objective)
    return model


def test_the_example(goyal):
    best = goyal.solve(**BASE)
    cycle = goyal_cycle(ROWS)[0]
    assert (best.T, best.Q, best.case) == (approx(cycle), approx(1000 * cycle), "stock left when paying")
    assert best.cases["chosen"].tolist() == [True, False] and best.cases["T"][1] == approx(30 / 365)
    item = termlot.Item(
        demand=1000,
        order_cost=200,
        holding_cost=2,
        unit_cost=20,
        interest_charged=0.15,
        interest_earned=0.1,
        terms="net 30",
    )
    assert best.cost == approx(termlot.solve(item).annual_cost)
    assert goyal.solve(constraints=lambda m: [m.Q <= 50], **BASE).case == "sold out before paying"
    assert goyal.solve(**BASE | {"M": 0}).cases["status"].tolist() == ["optimal", "infeasible"]


def test_a_table_keeps_its_rows_and_columns(goyal):
    rows = ROWS.assign(name=["a", "b", "c"], T=1).set_axis([7, 3, 5]).astype(object)
    rows.loc[9] = [*(BASE | {"K": "much"}).values(), "d", 1]
    with pytest.warns(termlot.TermlotWarning, match="'T' is a result"):
        table = goyal.solve_table(rows)
    assert list(table) == [*BASE, "name", "input_T", "status", "message", "case", "T", "Q", "cost"]
    assert table["T"][[7, 3, 5]].tolist() == approx(goyal_cycle(ROWS).tolist())
    assert table.loc[9, ["status", "message"]].tolist() == ["invalid", "row 4, K: 'much' is not a number"]
    with pytest.raises(InputError, match="lacks the column Ic; did you mean 'ic'"):
        goyal.solve_table(ROWS.rename(columns={"Ic": "ic"}))
    with pytest.raises(InputError, match="no parameter 'DD'"):
        goyal.solve(**BASE, DD=1)
    assert goyal.solve_table([BASE | {"M": "30 days"}])["status"][0] == "invalid"


def test_workers_give_the_same_table(goyal, monkeypatch):
    monkeypatch.setattr("termlot.runners.cases.workers._BATCH_WORK", 2)
    pd.testing.assert_frame_equal(goyal.solve_table(ROWS, workers=2), goyal.solve_table(ROWS, workers=1))


def test_a_shared_limit_equals_one_joint_search(goyal):
    table = goyal.solve_table(ROWS, limits=[termlot.Limit(400, lambda m: m.Q)])

    def cost(T, p=ROWS):
        interest = np.where(T > p.M, (p.Ic * (T - p.M) ** 2 - p.Ie * p.M**2) / (2 * T), -p.Ie * (p.M - T / 2))
        return (p.K / T + p.h * p.D * T / 2 + p.c * p.D * interest).sum()

    best = optimize.minimize(lambda t: cost(np.append(t, 0.4 - t.sum())), [0.13, 0.13], method="Nelder-Mead", tol=1e-10)
    assert (table["Q"].sum(), table["cost"].sum()) == approx((400, best.fun))
    assert table.attrs["limits"][0]["shadow_price"] > 0 and set(table["status"]) == {"optimal"}
    with pytest.raises(InputError, match="sums the output order_value"):
        goyal.solve_table(ROWS, limits=[termlot.Budget(5)])


def test_whole_numbers_under_a_shared_limit():
    model = Model("packs", ["K", "h"], {"n": (1, None)}, integers=["n"], minimize="cost")
    model.case("always")(lambda m: m.K / m.n + m.h * m.n)
    rows = pd.DataFrame({"K": [100, 300, 50], "h": [1, 2, 1], "size": [1, 2, 3]})
    table = model.solve_table(rows, limits=termlot.Limit(31, lambda m: m.n, weight="size"))
    n = np.reshape(np.meshgrid(*[np.arange(1, 30)] * 3), (3, -1)).T
    n = n[n @ rows["size"] <= 31]
    assert table["cost"].sum() == approx((rows["K"].to_numpy() / n + rows["h"].to_numpy() * n).sum(axis=1).min())


def test_a_limit_bounds_a_row_without_an_optimum():
    table = simple(lambda m: m.a / m.x).solve_table([{"a": 1}, {"a": 4}], limits=[termlot.Limit(3, lambda m: m.x)])
    assert table["x"].tolist() == approx([1, 2], rel=1e-5)


def test_sweep_and_compare(goyal):
    table = goyal.sweep({"M": [0.05, 0.5]}, **BASE)
    assert table["T"].tolist() == approx(goyal_cycle(pd.DataFrame([BASE | {"M": 0.05}, BASE | {"M": 0.5}])).tolist())
    assert table["case_changed"].tolist() == [False, True]
    everything = goyal.sweep("all=-10%,+10%", **BASE)
    assert everything["vary"].tolist() == np.repeat(list(BASE), 2).tolist()
    assert everything["cost_change"][3] == approx(goyal.solve(**BASE | {"K": 220}).cost - goyal.solve(**BASE).cost)
    compared = goyal.compare(ROWS)
    held = goyal.solve(lambda m: m.T == 0.2**0.5, **BASE | {"M": 0.5})
    assert compared.loc[1, ["rule", "case", "cost"]].tolist() == ["eoq", held.case, approx(held.cost)]
    assert compared["loss"].tolist() == approx((compared["cost"] - goyal.solve_table(ROWS)["cost"]).tolist())


def test_a_built_case_is_plain_pyomo(goyal):
    m = goyal.build("stock left when paying", **BASE)
    m.K.set_value(800)
    assert termlot.solve_model(m).T.value == approx(goyal.solve(**BASE | {"K": 800}).T)


def test_each_closed_form_is_a_start():
    model = simple(lambda m: (m.x - 1) ** 2 - 50 * pyo.exp(-(((m.x - 3.21) / 1e-3) ** 2)))
    model.closed_form(lambda p: {"x": 1})

    @model.closed_form
    def well(p):
        return {"x": 3.2101}

    assert model.solve().x == approx(3.21)


@pytest.mark.parametrize(
    ("objective", "ends", "cause"),
    [
        (lambda m: m.a / m.x, (0, None), "x rises"),
        (lambda m: -m.x, (0, None), "x rises"),
        (lambda m: -pyo.exp(m.x), (None, None), "x rises"),
        (lambda m: pyo.exp(m.x), (None, 5), "x falls"),
        (lambda m: pyo.log(m.x), (0, 1), "x falls"),
        (lambda m: -1 / (1 - m.x), (0, 1), "x rises"),
        (lambda m: (m.x - 1) ** 2 - 1e-6 * m.x**3, (0, None), "x rises"),
    ],
)
def test_no_optimum_has_its_cause(objective, ends, cause):
    with pytest.raises(termlot.NoOptimumError, match=cause):
        simple(objective, ends).solve()


@pytest.mark.parametrize(
    ("objective", "options", "x"),
    [
        (lambda m: m.x, {}, 0),
        (lambda m: pyo.sqrt(m.x), {}, 0),
        (lambda m: m.x * pyo.log(m.x), {}, 1 / math.e),
        (lambda m: (m.x + 4e5) ** 2, {"ends": (None, None)}, -4e5),
        (lambda m: 1e9 + (m.x - 2) ** 2, {}, 2),
        (lambda m: -m.x, {"ends": (0, "a")}, 1),
        (lambda m: -m.x, {"integers": ["x"], "when": lambda m: m.x < 5}, 4),
        (lambda m: 1e6 / m.x + m.x / 3, {"integers": ["x"]}, 1732),
    ],
)
def test_optima_at_awkward_places(objective, options, x):
    assert simple(objective, **options).solve().x == approx(x, abs=1e-7, rel=1e-6)


@pytest.mark.parametrize(
    ("objective", "advice"),
    [
        (lambda m: math.exp(m.x), "Write pyo.exp"),
        (lambda m: m.x if m.x > 1 else 1, "a case of its own"),
        (lambda m: m.x if m.a > 1 else 1, "a case of its own"),
        (lambda m: max(m.x, 1), "a case of its own"),
        (lambda m: m.X, "did you mean 'x'"),
        (lambda m: None, "returns nothing"),
        (lambda m: m.x <= 1, "belong in when="),
        (lambda m: m.x * pyo.value(m.a), "without value"),
    ],
)
def test_slips_name_the_case_and_the_remedy(objective, advice):
    with pytest.raises(InputError, match=f"case 'only'.*{advice}"):
        simple(objective).solve()


def test_integrals_and_stock_curves():
    for power in (-0.49, -0.2, 0.3, 2.5):
        assert termlot.integral(lambda t, p=power: (t - 2) ** p, 2, 5) == approx(
            3 ** (power + 1) / (power + 1), rel=1e-7
        )
    assert termlot.integral(lambda t: termlot.integral(lambda u: u * t, 0, t), 0, 2) == approx(2, rel=1e-9)

    def demand(t):
        return 100 + 40 * t

    def decay(t):
        return 0.9 * t**0.5

    exact = integrate.solve_ivp(
        lambda t, y: [-demand(t) - decay(t) * y[0], -y[0]], (2, 0), [0, 0], rtol=1e-12, atol=1e-12, dense_output=True
    ).sol
    stock = termlot.stock_curve(demand=demand, decay=decay, until=2)
    assert [stock.level(0), stock.level(0.7)] == approx([exact(0)[0], exact(0.7)[0]], rel=1e-7)
    assert stock.held(0.2, 1.5) == approx(exact(0.2)[1] - exact(1.5)[1], rel=1e-7)


def pieces(second=lambda m: 1 / m.x + m.x, start=2, choice=None):
    model = Model("pieces", {"a": 2}, {"x": (0, None), "y": (0, 5)}, minimize="f")
    model.case("low", lambda m: m.x <= m.a)(lambda m: 1 / m.x + m.x + (m.y - 1) ** 2)
    model.case("high", lambda m: m.x - m.a * start / 2 >= 0, choice)(lambda m: second(m) + (m.y - 1) ** 2)
    return model


@pytest.mark.parametrize(
    ("model", "kind", "x"),
    [
        (pieces(lambda m: 1.001 / m.x + m.x), "jump", 2),
        (pieces(lambda m: 1 / m.x + m.x + (m.y - 1) ** 2), "jump", 2),
        (pieces(start=2.001), "gap", 2),
        (pieces(lambda m: 4.5 - m.x), "unbounded", None),
        (pieces(lambda m: 1.5 + pyo.sqrt((m.x - 3) * (m.x - 4) / 2)), "undefined", 3.5),
        (pieces(lambda m: 0.5 + m.x / 2 + 25 / (m.x - 7) ** 2), "undefined", 7),
    ],
)
def test_the_audit_finds_what_was_planted(model, kind, x):
    found = model.audit([{"a": 2}])
    assert found["kind"].tolist() == [kind] and found["row"][0] == 1
    assert x is None or found["x"][0] == approx(x, rel=0.15 if x == 3.5 else 1e-3)


def test_the_audit_finds_nothing_in_sound_models(goyal):
    assert goyal.audit(ROWS).empty and pieces().audit([{"a": 0.3}, {"a": 2}]).empty
    assert pieces(lambda m: 3 / m.x + m.x, choice="another").audit([{"a": 2}]).empty


def test_the_command(cli, goyal):
    ROWS.drop(columns="K").assign(name=["a_1 & b", "x|y", "c"]).to_csv("rows.csv", sep=";", decimal=",", index=False)
    call = ["solve", "goyal.py", "rows.csv", "--set", "K=200"]
    assert cli(*call).table()["T"].tolist() == approx(goyal_cycle(ROWS).tolist())
    assert cli(*call, "-o", "t.tex", "-o", "t.md", "-o", "t.xlsx", "-o", "t.html", "-o", "t.json").code == 0
    assert r"a\_1 \& b" in Path("t.tex").read_text() and r"\toprule" in Path("t.tex").read_text()
    assert r"| x\|y | optimal |" in Path("t.md").read_text()
    assert len(cli(*call, "--vary", "D").table()) == 15 and set(cli(*call, "--compare").table()["rule"]) == {"eoq"}
    assert "Nothing found in 3 rows" in cli(*call, "--audit").err
    assert "lacks the column K" in cli("solve", "goyal.py:goyal", "rows.csv").err
    assert "has no model 'other'" in cli("solve", "goyal.py:other").err
    assert all(name in cli("solve", "--list").out for name in ("epq", "ramp-demand", "gor-5"))
    Path("broken.py").write_text("import termlot\ntermlot.Model('m')\n")
    broken = cli("solve", "broken.py")
    assert broken.code == 2 and "broken.py, line 2: a Model needs" in broken.err
