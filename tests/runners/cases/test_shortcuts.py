"""Each thing that saves time, beside the plain way."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import samples
from pytest import approx

import termlot
from termlot.formulations.general.cases import Cases, list_cases
from termlot.formulations.general.starts import dead_ends
from termlot.runners.cases.forms import BoundsAndPrices
from termlot.runners.cases.solving import solve_cases
from termlot.shop.reading import read_items
from termlot.solver.ipopt.whole_numbers import solve_whole


def cases_of(items):
    catalogue = read_items(items)
    return list_cases(catalogue.complete(catalogue.selling))


def test_an_outdone_way_never_wins_and_is_still_in_the_table_of_cases():
    rng, count = np.random.default_rng(1), 300
    items = pd.DataFrame(samples.weibull_items(count, seed=3)).assign(
        terms=rng.choice(["2/10 net 30", "1/10 net 60", "3/10, 2/20, net 60"], count),
        interest_earned=rng.uniform(0, 0.4, count),
        late_interest=rng.uniform(0, 0.5, count),
        late_after_days=20,
        earn_on=rng.choice(["cost", "price"], count),
        price=lambda table: table["unit_cost"] * rng.uniform(1.2, 3, count),
    )
    plan, outdone = termlot.plan(items), cases_of(items).payment.outdone
    assert 0.05 < outdone.mean() < 0.5 and (plan.cases["status"][outdone] == "optimal").all()
    best = plan.cases.groupby("item", sort=False)["annual_profit"].max().to_numpy()
    assert plan.table["annual_profit"].to_numpy() == approx(best, rel=1e-10) and plan.cases["chosen"].sum() == count


def test_ipopt_alone_on_each_form_alone_finds_the_same(monkeypatch):
    cases = cases_of([samples.random_item(seed, rules=seed % 2, features=0.8) for seed in range(900, 925)])
    fast = solve_cases(cases)
    monkeypatch.setattr("termlot.solver.ipopt.local.suits", lambda _: False)
    monkeypatch.setattr("termlot.runners.cases.solving.squeezed_out", lambda batch, _: np.zeros(len(batch), dtype=bool))
    plain = solve_cases(cases, steering=BoundsAndPrices())
    assert (fast.status == plain.status).all() and not fast.done.all()
    sound = fast.done & (fast.runaway == 0)
    assert (np.abs(fast.objective[sound] - plain.objective[sound]) < 1e-7 * fast.size[sound]).all()


def test_each_length_of_series_agrees_with_the_formula_written_out():
    for scale in (0.01, 8, 400):
        item = termlot.Item(**samples.CHEESE | {"decay_scale": scale, "terms": "net 5", "order_cost": 1500})
        policy = termlot.solve(item)
        case = next(each for each in termlot.cases(item) if each.name == policy.case)
        assert pyo.value(termlot.build_model(item, case).annual_cost) == approx(policy.annual_cost, rel=1e-12)


def priced_items():
    """Linear demand, from margins that leave no profit to ample ones, and from slow decay to fast."""
    rng, count = np.random.default_rng(2), 120
    items = pd.DataFrame([samples.CHEESE] * count)
    price = items["unit_cost"] * (1 + 10 ** rng.uniform(-2, 0.5, count))
    slope = items["demand"] / price * 10 ** rng.uniform(0, 1.7, count)
    return items.assign(price=price, price_slope=slope, decay_scale=10 ** rng.uniform(-2, 1.5, count))


def test_dead_ends_are_left_out_and_no_answer_changes(monkeypatch):
    start_counts = []

    def counted(batch, x, *others):
        start_counts.append(len(x))
        return solve_whole(batch, x, *others)

    monkeypatch.setattr("termlot.runners.cases.solving.solve_whole", counted)
    cases = cases_of(priced_items())
    fast, fast_starts = solve_cases(cases), sum(start_counts)
    guide = Cases.guide
    monkeypatch.setattr(Cases, "guide", lambda *given: replace(guide(*given), tame=False))
    plain, plain_starts = solve_cases(cases), sum(start_counts) - fast_starts
    assert fast_starts < 0.8 * plain_starts and 0 < (plain.runaway > 0).mean() < 0.5
    assert fast.done.all() and (fast.runaway == plain.runaway).all()
    sound = plain.runaway == 0
    assert (np.abs(fast.objective - plain.objective) < 1e-8 * fast.size)[sound].all()


def test_a_price_is_no_dead_end_where_later_sales_may_cost_less():
    priced = samples.CHEESE | {"price": 30, "price_slope": 100, "terms": "net 0"}
    changes = [{}, {"demand_shape": 1.5}, {"stock_effect": 0.1}, {"backorder_cost": 9}]
    ends = dead_ends(cases_of([priced | change for change in changes]))["selling_price"]
    assert ends == approx([30 + 2400 / 100, np.nan, np.nan, np.nan], nan_ok=True)
    cases = cases_of([priced | {"terms": "5/0 net 30", "salvage_value": 19.5}])
    pays_less_than_salvage = cases.payment.discount > 0
    assert pays_less_than_salvage.any()
    assert (np.isnan(dead_ends(cases)["selling_price"]) == pays_less_than_salvage).all()
