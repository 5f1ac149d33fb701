"""Games between two models, against answers that are known in closed form or from a nested brute force."""

import math
import re
import shutil
import subprocess

import games
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import optimize

import termlot
from termlot import Game, InfeasibleError, InputError, Model, NoOptimumError


def model(name, parameters, decisions, formula, sense="maximize", **keywords):
    made = Model(name, parameters, decisions, **{sense: "profit" if sense == "maximize" else "cost"}, **keywords)
    if formula:
        made.case("always")(formula)
    return made


def copier(ends=(None, None), reply=lambda m: m.x):
    return model("b", ["x"], {"y": ends}, lambda m: 1 + (m.y - reply(m)) ** 2, "minimize")


def credit_game(owner_of_demand=0):
    def D(m):
        return 1000 * pyo.exp(1.2 * m.M)

    takes = [["D"], []][1 - owner_of_demand], [["D"], []][owner_of_demand]
    supplier = model("supplier", ["b", "T", *takes[0]], {"M": (0, 1)}, None)
    supplier.case("always")(lambda m: m.D * (12 * pyo.exp(-m.b * m.M) - 7 - 1.2 * m.M) - 300 / m.T)
    retailer = model("retailer", ["M", *takes[1]], {"T": (0, None)}, None)
    (supplier, retailer)[owner_of_demand].output(D)

    def earns(interest):
        return lambda m: m.D * (8 - m.T - 12 * interest(m)) - 100 / m.T

    late = earns(lambda m: (0.15 * (m.T - m.M) ** 2 - 0.08 * m.M**2) / (2 * m.T))
    retailer.case("stock left", when=lambda m: m.M <= m.T)(late)
    retailer.case("sold out", when=lambda m: m.T <= m.M)(earns(lambda m: -0.08 * (m.M - m.T / 2)))
    return Game(supplier, retailer)


def pricing_game(ends=(0, None)):
    maker = model("maker", {"c": 2, "D": None}, {"w": ends}, lambda m: (m.w - m.c) * m.D)
    shop = model("shop", {"a": 10, "w": None}, {"p": (0, "a")}, lambda m: (m.p - m.w) * m.D)

    @shop.output
    def D(m):
        return m.a - m.p

    return Game(maker, shop)


@pytest.mark.parametrize(
    ("b", "play", "M", "T", "supplier", "retailer"),
    [
        (0.30, "stackelberg", "0.22686", "0.22686", "3848.076", "9907.4"),
        (0.30, "nash", "0.263431", "0.221935", "3822.698", "10420.073"),
        (0.30, "centralized", "1.000000", "0.285314", "1238.804", "27995.790"),
        (0.35, "stackelberg", "0.000000", "0.229416", "3692.330", f"{8000 - 2 * math.sqrt(100 * 1900):.3f}"),
    ],
)
def test_the_credit_game_to_every_digit(b, play, M, T, supplier, retailer):
    answer = getattr(credit_game(), play)(b=b)
    found = [answer["supplier"].M, answer["retailer"].T, answer["supplier"].profit, answer["retailer"].profit]
    for value, text in zip(found, [M, T, supplier, retailer], strict=True):
        assert f"{value:.{len(text.partition('.')[2])}f}" == text
    assert (answer.status, answer.message, answer.total) == ("optimal", "", approx(found[2] + found[3]))
    assert answer["retailer"].cases["chosen"].sum() == 1


def test_a_side_foresees_how_it_moves_the_others_output():
    assert credit_game(owner_of_demand=1).nash(b=0.3)["supplier"].M == approx(0.263431, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_generated_games_agree_with_a_nested_brute_force(seed):
    result = games.judged(seed)
    assert result.status == "optimal" and not result.is_wrong, result


def test_double_marginalisation_and_a_price_that_only_moves_money():
    game = pricing_game()
    led, joint = game.stackelberg(), game.centralized()
    assert (led["maker"].w, led["shop"].p, led["shop"].D, led.total) == approx((6, 8, 2, 12))
    assert (joint["shop"].p, joint.total) == approx((6, 16))
    assert "w only moves money" in joint.message and joint["maker"].w == 1
    assert repr(led["shop"]) == repr(game._models[1].solve(w=6))


def test_a_cost_counts_against_a_profit_and_two_costs_add_up():
    earner = model("a", ["y"], {"x": (0, 9)}, lambda m: 4 * m.x - m.y**2)
    assert Game(earner, copier()).centralized().total == approx(7)  # at x = 4 and y = 2
    payer = model("a", ["y"], {"x": (0, 9)}, lambda m: m.y**2 - 4 * m.x, "minimize")
    assert Game(payer, copier()).centralized().total == approx(-7)


def break_game():
    """The buyer's EOQ of 200 costs 400. An order of 500 costs 580, less 1000 d."""
    seller = model("seller", ["Q"], {"d": (0, 1)}, lambda m: 1000 * (2 - m.d) - 200_000 / m.Q)
    buyer = model("buyer", ["d"], {"Q": (0, None)}, None, "minimize")
    buyer.case("small", when=lambda m: m.Q <= 500)(lambda m: 40_000 / m.Q + m.Q)
    buyer.case("large", when=lambda m: m.Q >= 500)(lambda m: 40_000 / m.Q + m.Q - 1000 * m.d)
    return Game(seller, buyer)


def test_a_tie_between_cases_favours_the_leader_and_says_so():
    answer = break_game().stackelberg()
    assert (answer["seller"].d, answer["buyer"].case) == (0.18, "large")
    assert (answer["buyer"].Q, answer["seller"].profit) == approx((500, 1420))
    assert "as well at Q = 200" in answer.message and "favours seller" in answer["buyer"].message
    assert "favours seller" in break_game().latex(answer)


@pytest.mark.parametrize("integers", [[], ["y"]])
def test_a_tie_within_a_case_favours_the_leader(integers):
    # At x = 3, which is the leader's bound, the follower gains nothing from any y.
    leader = model("a", ["y"], {"x": (0, 3)}, lambda m: 20 - m.x - 9 * (m.y - 2) ** 2)
    follower = model("b", ["x"], {"y": (0, 5)}, lambda m: 1 + (m.x - 3) * m.y, integers=integers)
    answer = Game(leader, follower).stackelberg()
    assert (answer["a"].x, answer["b"].y, answer["a"].profit) == approx((3, 2, 17), rel=1e-4)
    assert "tie" in answer.message


def test_a_follower_of_whole_numbers_jumps_within_its_case():
    leader = model("a", ["y"], {"x": (0, 3.4)}, lambda m: 2 * m.y - m.x)
    follower = model("b", ["x"], {"y": (0, 9)}, lambda m: 1 + (m.y - m.x) ** 2, "minimize", integers=["y"])
    answer = Game(leader, follower).stackelberg()
    assert (answer["a"].x, answer["b"].y) == (2.5, 3) and isinstance(answer["b"].y, int)
    assert "tie" in answer.message


def test_a_leader_of_whole_numbers_far_from_its_end():
    leader = model("a", ["y"], {"x": (1, None)}, lambda m: 1 + (m.y - 12345.4) ** 2, "minimize", integers=["x"])
    assert Game(leader, copier()).stackelberg()["a"].x == 12345


def test_the_leaders_cases_and_constraints_see_the_reply():
    leader = model("a", ["y"], {"x": (0, 10)}, None)
    leader.case("low", when=lambda m: m.y <= 4)(lambda m: 5 - (m.x - 1) ** 2)
    leader.case("high", when=lambda m: m.y >= 4)(lambda m: m.y - 1)
    leader.case("never", when=lambda m: m.y >= 30)(lambda m: 99)
    leader.constraint(lambda m: m.y <= 7)
    best = Game(leader, copier(reply=lambda m: 2 * m.x)).stackelberg()["a"]
    assert (best.x, best.case) == (3.5, "high")
    assert best.cases["status"].tolist() == ["optimal", "optimal", "infeasible"]
    assert best.cases["profit"][:2].tolist() == approx([5, 6])


def test_the_leader_must_leave_the_follower_a_choice():
    game = pricing_game(ends=(0, 4.2))
    game._models[1].constraint(lambda m: m.profit >= 9)  # declared after the game, and still honoured
    assert game.stackelberg()["maker"].w == approx(4, rel=1e-6)


def test_a_window_narrower_than_the_scan_is_found():
    leader = model("a", ["y"], {"x": (0, 10)}, lambda m: m.x)
    leader.constraint(lambda m: (3.14159, m.y, 3.1416))
    assert Game(leader, copier()).stackelberg()["a"].x == approx(3.1416)


def test_three_decisions_of_a_leader_on_a_curved_constraint():
    decisions = {"x": (0, None), "u": (0, 5), "v": (None, None)}
    leader = model("a", ["y"], decisions, lambda m: m.y + 2 * m.u - 2 * m.v)
    leader.constraint(lambda m: m.y**2 + m.u**2 + m.v**2 <= 9)
    best = Game(leader, copier()).stackelberg()["a"]
    assert best.profit == approx(9, rel=1e-7) and (best.x, best.u, best.v) == approx((1, 2, -2), rel=1e-3)


def test_integrals_and_closed_forms_pass_through():
    leader = model("a", ["y"], {"x": (0, 3)}, lambda m: termlot.integral(lambda t: 2 - pyo.exp(t), 0, m.y))
    follower = model("b", ["x"], {"y": (0, 9)}, lambda m: termlot.integral(lambda t: m.x - t**2, 0, m.y))
    follower.closed_form(lambda p: {"y": p.x**0.5})
    assert Game(leader, follower).stackelberg()["a"].x == approx(math.log(2) ** 2, rel=1e-4)


@pytest.mark.parametrize(
    ("ends", "profit", "words"),
    [
        ((0, None), lambda m: m.y, "as x rises"),
        ((1, None), lambda m: 5 - 1 / m.y, "as x rises"),
        ((0, None), lambda m: 5 - pyo.exp(-m.y), "as x rises"),
        ((0, None), lambda m: pyo.exp(m.x) - m.y, "as x rises"),
        ((None, 0), lambda m: pyo.log(1 - m.y), "as x falls"),
        ((0, 1), lambda m: 1 / m.x + m.y, "as x nears 0"),
        ((0, 1), lambda m: -pyo.log(m.x) + m.y, "as x nears 0"),
        ((0, 1), lambda m: 1 / (m.x - 0.3137) + m.y, "as x nears 0.3137"),
    ],
)
def test_a_leader_that_improves_without_end_has_no_optimum(ends, profit, words):
    with pytest.raises(NoOptimumError, match=f"profit of a improves without end {words}"):
        Game(model("a", ["y"], {"x": ends}, profit), copier()).stackelberg()


def test_a_plateau_is_no_escape():
    answer = pricing_game().stackelberg(c=12)  # nothing can be sold at a gain
    assert answer["maker"].profit == approx(0, abs=1e-6) and answer["maker"].w >= 10 - 1e-6


def test_a_game_without_replies_says_whose_they_are():
    leader = model("a", ["y"], {"x": (1, 2)}, lambda m: m.x - m.y)
    with pytest.raises(NoOptimumError, match=r"b has no best reply.*as y rises"):
        Game(leader, model("b", ["x"], {"y": (0, None)}, lambda m: m.x * m.y)).stackelberg()
    leader.constraint(lambda m: m.y >= 3)
    with pytest.raises(InfeasibleError, match="reply of b"):
        Game(leader, copier()).stackelberg()


def test_nash_finds_a_point_that_alternating_replies_run_away_from():
    first = model("a", ["y"], {"x": (None, None)}, lambda m: 1 + (m.x + 3 * m.y - 8) ** 2, "minimize")
    answer = Game(first, copier()).nash()
    assert (answer["a"].x, answer["b"].y, answer.others) == (approx(2), approx(2), [])


def test_nash_with_two_decisions_a_side():
    first = model("a", ["y", "z"], {"x": (0, 9), "u": (0, None)}, None, "minimize")
    first.case("always")(lambda m: 1 + (m.x - 1 - m.z / 2) ** 2 + (m.u - m.y - m.x) ** 2)
    second = model("b", ["x", "u"], {"y": (0, None), "z": (0, 2)}, None, "minimize")
    second.case("always")(lambda m: 1 + (m.y - m.u / 3) ** 2 + (m.z - m.u) ** 2)
    answer = Game(first, second).nash()
    assert (answer["a"].x, answer["a"].u, answer["b"].y, answer["b"].z) == approx((2, 3, 1, 2), rel=1e-6)


def test_several_nash_points_are_all_told():
    first = model("a", ["y"], {"x": (0, 1)}, lambda m: m.y - (m.x - 3 * m.y**2 + 2 * m.y**3) ** 2)
    with pytest.warns(termlot.TermlotWarning, match="3 Nash points"):
        answer = Game(first, copier()).nash()
    assert [each["a"].x for each in (answer, *answer.others)] == approx([1, 0.5, 0], abs=1e-6)
    assert "Also at x = 0.5" in repr(answer)


def test_no_nash_point_is_told():
    evader = model("a", ["y"], {"x": (0, 1)}, lambda m: (m.x - m.y) ** 2)
    with pytest.raises(NoOptimumError, match="no Nash point was found: wherever"):
        Game(evader, copier()).nash()


def test_nash_of_a_generated_game_agrees_with_a_root_of_the_replies():
    drawn = games.credit(np.random.default_rng(0).uniform)
    answer = games.game_of(drawn).nash()
    M, T = answer["leader"].M, answer["follower"].T
    best = optimize.minimize_scalar(lambda M: -drawn.profit(games.at(drawn, {"M": M}, T)), bounds=(0, 1))
    assert M == approx(best.x, abs=1e-4) and T == approx(games.reply(drawn, {"M": np.array([M])})[0][0])


@pytest.fixture(scope="module")
def swept():
    game = pricing_game(ends=(0, 9))
    return game, game.sweep({"c": [2, 4]})


def test_a_sweep_has_each_play_and_what_it_loses(swept):
    _, table = swept
    assert table["play"].tolist() == ["stackelberg", "nash", "centralized"] * 2
    assert table["total"].tolist() == approx([12, 3.75, 16, 6.75, 2.75, 9])
    assert table["loss_percent"][[0, 2, 3]].tolist() == approx([25, 0, 25])
    assert (table["profit_maker"] + table["profit_shop"]).tolist() == approx(table["total"].tolist())
    (totals,) = [axes for axes in table.figure.axes if axes.get_title("left") == "total"]
    assert totals.get_lines()[0].get_ydata() == approx([12, 6.75])


def test_a_play_without_an_answer_is_a_row_of_a_sweep():
    evader = model("a", {"y": None, "k": 1}, {"x": (0, 1)}, lambda m: m.k * (m.x - m.y) ** 2)
    game = Game(evader, copier(ends=(0, 1)))
    table = game.sweep("k=+100%")
    assert table["status"].tolist() == ["optimal", "no_optimum", "optimal"] and table["value"][0] == 2
    assert "no Nash point" in table["message"][1] and math.isnan(table["loss"][1])
    assert re.search(r"Nash \(no optimum\)(\S+) &.*\1 no Nash point", game.latex(table), re.DOTALL)


def test_each_side_keeps_its_own_default_unless_a_value_is_given():
    first = model("a", {"y": None, "h": 1}, {"x": (0, 9)}, lambda m: -((m.x - m.h) ** 2))
    second = model("b", {"h": 2}, {"y": (0, 9)}, lambda m: -((m.y - m.h) ** 2))
    for given, right in [({}, (1, 2)), ({"h": 5}, (5, 5))]:
        answer = Game(first, second).centralized(**given)
        assert (answer["a"].x, answer["b"].y) == approx(right)


def test_what_cannot_be_played_is_refused_with_the_cause():
    game = credit_game()
    for parameters, words in [
        ({}, "supplier needs a value for b, which is no decision or output of retailer"),
        ({"b": 0.3, "bb": 1}, "no parameter 'bb'"),
        ({"b": 0.3, "M": 0.1}, "'M' cannot be given, since it is a result of supplier"),
        ({"b": 0.3, "fix": {"M": 0.1}}, "to hold a decision"),
        ({"b": "much"}, "b: 'much'"),
    ]:
        with pytest.raises(InputError, match=words):
            game.stackelberg(**parameters)
    with pytest.raises(InputError, match="'M' cannot be given"):
        game.sweep({"M": [0.1]}, b=0.3)
    with pytest.raises(KeyError, match="it has 'supplier' and 'retailer'"):
        game.centralized(b=0.3)["buyer"]

    leader = model("a", {"y": None, "k": 1}, {"x": (0, 1), "u": (0, 1)}, lambda m: m.y)
    leader.constraint(lambda m: [m.x + m.u == 1, m.k >= 0])
    with pytest.raises(InputError, match="no scan meets the equation"):
        Game(leader, copier()).stackelberg()
    with pytest.raises(InputError, match="k = -1"):
        Game(leader, copier()).nash(k=-1)
    for other, words in [
        (leader, "both models are named 'a'"),
        ("b", "two termlot.Models, not str"),
        (model("b", ["profit"], {"y": (0, 1)}, lambda m: m.y, "minimize"), "is the objective of a"),
        (model("b", [], {"y": (0, 1)}, lambda m: m.x), "b: case 'always': the model has no 'x'"),
        (model("b", ["n"], {"y": (0, 1)}, lambda m: m.y[0], lengths={"y": "n"}), "lengths="),
    ]:
        with pytest.raises(InputError, match=words):
            Game(leader, other)


def test_a_decision_is_held_by_equal_ends():
    table = pricing_game(ends=("c", "c")).sweep({"c": [2, 4]})
    assert table["w"].tolist() == [2] * 3 + [4] * 3 and table["total"].tolist() == approx([16] * 3 + [9] * 3)


def test_a_circular_link_is_refused():
    first, second = model("a", ["Q"], {"x": (0, 1)}, lambda m: m.x), model("b", ["w"], {"y": (0, 1)}, lambda m: m.y)

    @first.output
    def w(m):
        return m.x - m.Q

    @second.output
    def Q(m):
        return m.y - m.w

    with pytest.raises(InputError, match="circular: the outputs w, Q are defined by each other"):
        Game(first, second)


def test_a_search_that_runs_out_of_time_is_not_optimal():
    with pytest.raises(termlot.SolverError, match="time ran out"):
        credit_game().stackelberg(b=0.3, seconds=1e-9)


def test_answers_show_as_tables_and_figures():
    game = break_game()
    answer = game.stackelberg()
    assert repr(answer).splitlines()[:4] == [
        "Stackelberg, where seller leads: total profit 1020",
        "        seller  buyer",
        "case    always  large",
        "d         0.18",
    ]
    assert max(map(len, repr(answer).splitlines())) <= 80
    assert "<td>1420</td>" in answer._repr_html_() and "<td>Q</td>" in game._repr_html_()
    drawn = {line.get_label(): line.get_ydata() for line in answer.figure.axes[0].get_lines()}
    assert np.nanmax(drawn["buyer: large"]) == approx(1420) and np.nanmax(drawn["buyer: small"]) == approx(1000)
    for play in (game.nash, game.centralized):
        assert (play().figure.axes[0].get_xlabel(), play().figure.axes[0].get_ylabel()) == ("d", "Q")


def test_a_sweep_refuses_uncertain_values():
    with pytest.raises(InputError, match="only a number can be used here"):
        credit_game().sweep({"b": [termlot.Fuzzy(0.1, 0.2, 0.4)]})


def test_two_sides_names_never_print_as_one_symbol():
    first = model("a", ["y"], {"Ic": (0, 9)}, lambda m: -((m.Ic - m.y) ** 2))
    second = model("b", [], {"y": (0, 9)}, lambda m: -((m.I_c - 2) ** 2))

    @second.output
    def I_c(m):
        return 2 * m.y

    game = Game(first, second)
    assert r"$\mbox{\textit{Ic}}^*$ & $y^*$ & $I_{c}^*$" in game.centralized().latex()
    assert r"0 \le \mbox{\textit{Ic}} \le 9" in game.latex()


def test_latex_has_the_papers_symbols(swept, tmp_path):
    game, table = swept
    parts = [game.latex(table), credit_game().latex(), credit_game().centralized(b=0.3).latex()]
    assert r"$c$ & Play & $w^*$ & $p^*$ & $D^*$ & $\mathit{profit}_{\mathrm{maker}}^*$" in parts[0]
    assert "given $M$, $D$ of supplier" in parts[1] and parts[1].count("D &= ") == 1
    assert r"Case 2: \emph{sold out}" in parts[1] and r"Case 2: \emph{sold out} (retailer)" in parts[2]
    if shutil.which("pdflatex"):
        body = "\n\n".join(parts)
        source = rf"\documentclass{{article}}\usepackage{{amsmath,booktabs}}\begin{{document}}{body}\end{{document}}"
        (tmp_path / "game.tex").write_text(source)
        subprocess.run(["pdflatex", "-halt-on-error", "game.tex"], cwd=tmp_path, check=True, capture_output=True)
