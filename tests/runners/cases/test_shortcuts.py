"""Each thing that saves time, beside the plain way."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import samples
from pytest import approx

import termlot
from termlot.formulations.general.cases import list_cases
from termlot.runners.cases.forms import BoundsAndPrices
from termlot.runners.cases.solving import solve_cases
from termlot.shop.reading import read_items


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
