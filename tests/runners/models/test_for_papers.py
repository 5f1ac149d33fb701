"""Unequal cycles, normal demand, the evidence at an optimum, and formulas and tables for LaTeX."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import uncertain
from pytest import approx
from scipy import stats
from uncertain import goyal

import termlot
from termlot import InputError, Model, integral

DONALDSON = """
import termlot

model = termlot.Model(
    "donaldson", {"b": 900, "H": 1, "K": 9, "h": 2}, {"n": (1, None), "length": (0, None)},
    integers=["n"], lengths={"length": "n"}, minimize="cost",
)
model.constraint(lambda m: sum(m.length[i] for i in range(m.n)) == m.H)

@model.case("always")
def cost(m):
    start, held = 0, 0
    for i in range(m.n):
        end = start + m.length[i]
        held += termlot.integral(lambda t: (t - start) * m.b * t, start, end)
        start = end
    return m.n * m.K + m.h * held
"""
GOYAL = uncertain.GOYAL | {"M": 30 / 365}


def declared(source):
    names = {}
    exec(source, names)
    return names["model"]


def reorder_point():
    parameters = {"D": 1300, "sigma": 150, "L": 1 / 12, "K": 8, "h": 0.225, "p": 7.5}
    model = Model("(Q, r)", parameters, {"Q": (0, None), "r": (0, None)}, minimize="cost")

    @model.case("always")
    def cost(m):
        deviation = m.sigma * pyo.sqrt(m.L)
        short = deviation * termlot.normal_loss((m.r - m.D * m.L) / deviation)
        return m.h * (m.r - m.D * m.L + m.Q / 2) + m.D * (m.K + m.p * short) / m.Q

    return model, parameters


def test_donaldson(cli):
    best = declared(DONALDSON).solve()
    assert best.n == len(best.length) == 7 and best.cost == approx(125.260, abs=5e-4)
    assert sum(best.length) == approx(1) and best.length == sorted(best.length, reverse=True)

    Path("donaldson.py").write_text(DONALDSON.replace("(1, None)", "(6, 7)"))
    assert cli("solve", "donaldson.py", *(f"-oout.{kind}" for kind in ("csv", "xlsx", "json", "md"))).code == 0
    for table in (pd.read_csv("out.csv"), pd.read_excel("out.xlsx")):
        assert json.loads(table["length"][0]) == approx(best.length, rel=1e-5)


def test_a_length_that_is_a_parameter():
    model = Model("split", ["n"], {"x": (0, None)}, lengths={"x": "n"}, minimize="cost")
    model.case("always")(lambda m: sum(m.x[i] + (i + 1) ** 2 / m.x[i] for i in range(m.n)))
    table = model.solve_table([{"n": 3}, {"n": 1}, {"n": 1.5}])
    assert table["x"][0] == approx([1, 2, 3]) and table["x"][1] == approx([1])
    assert table["status"].tolist() == ["optimal", "optimal", "invalid"]
    for refused in (model.audit, lambda rows: model.solve_table(rows, limits=[termlot.Budget(1)])):
        with pytest.raises(InputError, match="lengths="):
            refused([{"n": 3}])


def test_a_reorder_point_with_expected_shortages():
    best = reorder_point()[0].solve()
    assert (best.r, best.Q, best.cost) == approx((213.97, 318.59, 95.45), abs=5e-3)


@pytest.mark.parametrize(
    ("slip", "advice"),
    [(lambda m: stats.norm.cdf(m.T), "normal_cdf"), (lambda m: sum(m.T for _ in range(m.T)), "lengths")],
)
def test_usual_slips(slip, advice):
    model = Model("slip", [], {"T": (0, 1)}, minimize="cost")
    model.case("mine")(slip)
    with pytest.raises(InputError, match=f"mine.*{advice}"):
        model.solve()


def by_solving_again(model, parameters, columns, constraints=None):
    rows = [parameters | {name: value * factor} for name, value in parameters.items() for factor in (0.999, 1.001)]
    values = model.solve_table(rows, constraints)[columns].to_numpy()
    return (values[1::2] - values[::2]) / (0.002 * np.array(list(parameters.values())))[:, None]


def seasonal():
    parameters = {"K": 100, "h": 2, "D": 500, "theta": 0.3}
    model = Model("decay", parameters, {"T": (0, None)}, maximize="profit")

    @model.case("always")
    def profit(m):
        return 3 * m.D - (m.K + m.h * integral(lambda t: m.D * t * pyo.exp(m.theta * t), 0, m.T)) / m.T

    return model, parameters


@pytest.mark.parametrize(
    ("model", "parameters", "constraints"),
    [
        (goyal(), GOYAL, None),
        (goyal(), GOYAL, lambda m: m.c * m.Q <= 4000),
        (*reorder_point(), None),
        (*reorder_point(), lambda m: m.Q + m.r <= 400),
        (*seasonal(), None),
    ],
)
def test_derivatives_agree_with_solving_again(model, parameters, constraints):
    evidence = model.explain(constraints, **parameters)
    again = by_solving_again(model, parameters, list(evidence.derivatives.columns), constraints)
    assert evidence.derivatives.to_numpy() == approx(again, rel=1e-3, abs=1e-6) and not evidence.notes
    assert len(evidence.multipliers) == bool(constraints)


def test_the_evidence_has_its_closed_forms():
    model = Model("eoq", {"D": 1300, "K": 8, "h": 0.225, "most": 1000}, {"Q": (0, "most")}, minimize="cost")
    model.case("always")(lambda m: m.K * m.D / m.Q + m.h * m.Q / 2)
    free, bound = model.explain(), model.explain(most=200)
    bend = 2 * 8 * 1300 / free.optimum.Q**3
    assert free.hessian.loc["Q", "Q"] == approx(bend) and free.eigenvalues == approx([bend])
    assert free.gradient["Q"] == approx(0, abs=1e-8) and "<table" in free._repr_html_()
    assert bound.multipliers.tolist() == approx([8 * 1300 / 200**2 - 0.225 / 2]) and not len(bound.eigenvalues)
    assert bound.derivatives["Q"].tolist() == approx([0, 0, 0, 1])


def test_a_change_of_the_winning_case_is_said():
    at_the_edge = GOYAL | {"M": (2 * 200 / (1000 * (2 + 20 * 0.1))) ** 0.5}
    with pytest.warns(termlot.TermlotWarning, match="winning case changes"):
        assert any(note.startswith("as M ") for note in goyal().explain(**at_the_edge).notes)


def test_the_figure_has_a_curve_for_each_case_or_contours():
    (axes,) = goyal().explain(**GOYAL).figure.axes
    assert {"financed", "sold out"} <= {line.get_label() for line in axes.lines}
    axes = reorder_point()[0].explain().figure.axes[0]
    assert "Q" in axes.get_xlabel() and "r" in axes.get_ylabel() and axes.collections


def test_formulas_are_in_the_users_symbols():
    source = seasonal()[0].latex()
    assert r"\int" in source and r"\theta" in source and "sum" not in source
    assert r"\int" in declared(DONALDSON).latex()


NAMES = ["a--b", "~~c~~", "&amp;", "50% off_#1", "Ærø ą", "牛乳", "Молоко"]


def test_users_text_stays_text(cli):
    pd.DataFrame({"name": NAMES, "K": 8, "h": 0.225, "D": 1300, "P": 1700}).to_csv("rows.csv", index=False)
    assert cli("solve", "epq", "rows.csv", "-o", "out.md", "-o", "out.tex").code == 0
    from markdown_it import MarkdownIt

    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(Path("out.md").read_text("utf-8"))
    cells = ["".join(child.content for child in token.children) for token in tokens if token.type == "inline"]
    assert set(NAMES) <= set(cells)
    assert "a--b" not in Path("out.tex").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_tables_formulas_and_figures_compile(cli):
    values = ["--set=K=8", "--set=h=0.225", "--set=D=1300", "--set=P=1700"]
    pd.DataFrame({"name": NAMES, "K": 8}).to_csv("rows.csv", index=False)
    for job in (["rows.csv", *values, "-onames.tex"], [*values, "--vary=K", "-osweep.tex"], ["--latex", "-oforms.tex"]):
        assert cli("solve", "epq", *job).code == 0
    assert cli("solve", "epq", *values, "--explain", "-ofigure.pdf").code == 0
    body = r"\input{names} \input{sweep} \input{forms} \includegraphics{figure}"
    packages = r"\usepackage{amsmath,booktabs,graphicx}"
    Path("paper.tex").write_text(rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}")
    ended = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"], capture_output=True)
    assert ended.returncode == 0, ended.stdout[-2000:]


def test_a_derivative_that_rounding_spoils_comes_from_solving_again():
    model, parameters = Model.bundled("epq"), {"K": 8, "h": 0.225, "D": 1300, "P": 1700, "c": 1}
    evidence = model.explain(**parameters)
    slope = (model.solve(**parameters, theta=1e-4).cost - evidence.optimum.cost) / 1e-4
    assert evidence.derivatives.loc["theta", "cost"] == approx(slope, rel=0.01)
