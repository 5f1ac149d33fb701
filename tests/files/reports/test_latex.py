"""A declared model's formulas and tables, as LaTeX that can be printed as it is."""

import re
import shutil
import subprocess
from pathlib import Path

import pyomo.environ as pyo
import pytest
import sympy

import termlot
from termlot import Model
from termlot.files.reports.formats import formulas
from termlot.files.reports.formats.layout import Column, laid_out
from termlot.files.reports.formats.notation import Notation
from termlot.files.reports.formats.typeset import latex_text
from termlot.formulations.layer.building import build_case

SOURCE = """
import termlot

values = {"D": 1000, "K": 200, "Ic": 0.15, "I_c": 0.1, "theta": 2, "M": 0.1}
model = termlot.Model("credit", parameters=values, decisions={"T_1": (0, None)}, minimize="TC")
plain = lambda m: m.K / m.T_1 + m.theta * m.D * m.T_1 / 2
model.case("stock left", when=lambda m: m.M <= m.T_1)(lambda m: plain(m) + m.Ic * m.D * (m.T_1 - m.M) + 5)
model.case("sold out", when=lambda m: m.T_1 <= m.M)(lambda m: plain(m) - m.I_c * m.D * (m.M - m.T_1))

@model.closed_form
def eoq(p):
    return {"T_1": (2 * p.K / (p.D * p.theta)) ** 0.5}
"""
ROWS = [{"theta": 2, "M": 0.1}, {"theta": 3, "M": 0.9}]


@pytest.fixture(scope="module")
def model():
    exec(SOURCE, names := {})
    return names["model"]


@pytest.fixture(scope="module")
def tables(model):
    results = {
        "rows": model.solve_table(ROWS),
        "sweep": model.sweep("theta=2,3"),
        "compare": model.compare(ROWS),
        "audit": model.audit(ROWS),
        "explain": model.explain(),
        "solve": model.solve(),
        "frontier": model.frontier("T_1", 2, constraints=lambda m: m.T_1 >= 0.2),
        "limit": model.sweep("room=0.2,0.3", limits=termlot.Limit(1, lambda m: m.T_1, name="room")),
        "fuzzy": model.sweep({"theta": [2, termlot.Fuzzy(1, 2, 4)]}),
    }
    return {name: model.latex(result) for name, result in results.items()}


def declared(parameters, cases=("always",), **more):
    more = {"decisions": {"x": (0, None)}} | more
    model = Model("names", parameters=parameters, minimize="cost", **more)
    for name in cases:
        model.case(name)(lambda m: m.x)
    return model


def long_model():
    def series(m, t):
        return sum(pyo.exp(k * m.theta * t) * m.D / (k + m.e) for k in range(1, 9))

    def cost(m):
        held = termlot.integral(lambda t: series(m, t), 0, m.T)
        return pyo.sqrt(series(m, m.T)) - m.A_1 / series(m, 1) - series(m, m.T) * series(m, 2) / m.T + held

    model = Model("long", parameters=["theta", "D", "e", "A_1"], decisions={"T": (0, None)}, minimize="cost")
    model.case("long", when=lambda m: series(m, m.T) <= m.D)(cost)
    return model


def test_every_table_has_the_symbols_in_its_head_and_the_formulas_name_for_a_case(model, tables):
    heading = r"Case 1: \emph{stock left}"
    assert heading in model.latex()
    for source in tables.values():
        heads = " ".join(re.findall(r"\\toprule\n(.*)", source))
        assert "$T_{1}" in heads and r"\_" not in heads and heading in source
    assert all(r"$\theta$" in tables[name] for name in ("rows", "sweep", "explain"))
    with pytest.raises(termlot.InputError, match="not list"):
        model.latex(ROWS)


def test_the_command_writes_the_same(cli, tables):
    Path("credit.py").write_text(SOURCE)
    Path("rows.csv").write_text("theta,M\n2,0.1\n3,0.9\n")
    jobs = {"sweep": ["--vary=theta=2,3"], "explain": ["--explain"], "rows": ["rows.csv"]}
    for name, job in (jobs | {name: ["rows.csv", f"--{name}"] for name in ("compare", "audit")}).items():
        cli("solve", "credit.py", *job, "-o", "out.tex")
        heads = (re.findall(r"\\toprule\n(.*)", source) for source in (Path("out.tex").read_text(), tables[name]))
        assert next(heads) == next(heads)


def test_the_ranges_of_alpha_cuts_have_the_symbols_too():
    model = declared(["Ic", "I_c", "alpha"], decisions={"x": ("Ic", None)})
    source = model.latex(model.alpha_cuts([1], Ic=termlot.Fuzzy(1, 2, 4), I_c=1, alpha=1))
    assert r"$\alpha_{\mathrm{cut}}$ & ${\mbox{\textit{Ic}}}^L$ & ${\mbox{\textit{Ic}}}^U$ & ${x}^L$" in source


def test_a_row_without_an_optimum_says_why(model):
    source = model.latex(model.solve_table([{"theta": 2}, {"theta": -9}]))
    assert "no optimum" in source and "improves without end" in source


def test_so_does_one_of_a_sweep_a_limit_or_an_alpha_cut(model):
    plain = Model("plain", {"h": 1}, {"x": (0.5, None)}, minimize="cost")
    plain.case("always")(lambda m: 1 / m.x + m.h * m.x)
    limit = termlot.Limit(1, lambda m: m.x, name="room")
    for owner, table, cell in [
        (model, model.sweep("theta=2,-9"), "no optimum"),
        (plain, plain.sweep({"x": [1, 0.1]}), "infeasible"),
        (plain, plain.sweep("room=1,0.1", limits=limit), "infeasible"),
        (plain, plain.alpha_cuts([1, 0], h=termlot.Fuzzy(0, 1, 2)), "no optimum"),
    ]:
        rows, notes = owner.latex(table).split(r"\bottomrule")
        assert rf"{cell}\textsuperscript{{(1)}}" in rows and rows.count("textsuperscript") == 1
        assert rf"\textsuperscript{{(1)}} {latex_text(table['message'][1])}" in notes


def test_a_table_that_is_too_wide_is_cut_into_like_parts():
    columns = [Column(f"c{place}", ["$1234567.89$"] * 2) for place in range(8)]
    assert re.findall(r"\\begin{tabular}{(\w+)}", laid_out(columns)) == ["r" * 5, "r" * 4]


def test_two_names_never_print_as_one_symbol():
    names = ["Ic", "I_c", "T1", "T_1", "T_1_", "theta", "θ", "lam", "lamda", "x_0", "x0", "n"]
    notation = Notation(declared(names, lengths={"x": "n"})._declared)
    symbols = [notation(name) for name in [*names, "x[0]"]]
    assert len(set(symbols)) == len(symbols) and notation("I_c") == "I_{c}"


def test_nor_does_a_name_print_as_the_stock_or_as_eulers_number():
    model = declared(["I", "e"], cases=())
    model.case("always")(lambda m: m.I * termlot.stock_curve(demand=lambda t: m.e, until=m.x).level(0) + pyo.exp(m.x))
    assert "I_{2}'(t)" in model.latex() and r"\exp" in model.latex()


@pytest.mark.parametrize(
    ("cases", "labels", "first"),
    [
        (["late", "early"], ["1", "2"], r"Case 1: \emph{late}"),
        (["Case 2", "Case 1"], ["2", "1"], "Case 2"),
        (["II", "I"], ["II", "I"], "Case II"),
        (["case 1.2: late", "case 1.1: early"], ["1.2", "1.1"], r"Case 1.2: \emph{late}"),
    ],
)
def test_cases_that_have_labels_get_no_second_number(cases, labels, first):
    notation = Notation(declared(["a"], cases)._declared)
    assert list(notation.labels.values()) == labels and notation.title(cases[0]) == first


def test_a_long_formula_keeps_its_value_when_its_parts_get_names():
    declaration = long_model()._declared
    writer = formulas._Writer(declaration)
    whole = writer._defined(build_case(declaration, declaration.cases[0]), "cost")
    whole = sympy.Add(*(term for term in whole.args if not term.has(formulas._Integral)))
    shortened = writer._breakable(whole)
    assert len(writer._parts) >= 3
    for part, name in reversed(writer._parts.items()):
        shortened = shortened.subs(name, part)
    point = {name: 0.1 + 0.05 * place for place, name in enumerate(sorted(whole.free_symbols, key=str))}
    exp = formulas._function(r"\exp")  # a mere name, since the model has an e of its own
    ours, theirs = (float(each.replace(exp, sympy.exp).subs(point)) for each in (shortened, whole))
    assert ours == pytest.approx(theirs)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_nothing_runs_off_the_page(model, tables):
    wide = model.solve_table(
        [{"M": 0.01 * k, "θ²": 1} | {f"note {j}": "some words" for j in range(8)} for k in range(70)]
    )
    parts = [model.latex(), long_model().latex(), Model.bundled("epq").latex(), model.latex(wide), *tables.values()]
    body = "\n\n".join(f"\\begin{{center}}\n{part}\\end{{center}}" for part in parts)
    preamble = r"\documentclass{article}\usepackage{amsmath,booktabs}"
    Path("paper.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}", "utf-8")
    ended = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"], capture_output=True)
    assert ended.returncode == 0 and b"Overfull" not in ended.stdout, ended.stdout[-2000:]
