"""The dated plan, against printed answers, a separate MILP's values, and a day-by-day run of its own."""

import itertools

import cash
import numpy as np
import pandas as pd
import pytest
from cash import PROBLEMS, START, TEA, date, lots, small
from pytest import approx

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")


@pytest.mark.parametrize(
    ("demand", "order_costs", "holding", "least"),
    [
        (
            [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56],
            [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114],
            1,
            864,
        ),
        ([10, 62, 12, 130, 154, 129, 88, 52, 124, 160, 238, 41], [54] * 12, 0.4, 501.2),
        ([90, 120, 80, 70], [500] * 4, 2, 1380),
    ],
)
def test_dated_lots(demand, order_costs, holding, least):
    def dearer_days(m):
        m.objective.expr -= sum((order_costs[day] - min(order_costs)) * m.ordered[item, day] for item, day in m.lines)

    item = {"item": "A", "unit_cost": 1, "order_cost": min(order_costs), "holding_cost": 365 * holding, "on_hand": 0}
    forecast = pd.DataFrame({"date": map(date, range(14)), "A": demand + [0] * (14 - len(demand))})
    made = termlot.ahead([item], START, weeks=2, forecast=forecast, constraints=dearer_days)
    closing = np.cumsum([lots(made).get(day, 0) - units for day, units in enumerate(demand)])
    assert closing.min() >= 0 and made.gap == approx(0, abs=1e-6)
    assert sum(order_costs[day] for day in lots(made)) + holding * closing.sum() == approx(least)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_reference_problems(problem):
    made = cash.planned(problem)
    value, balances = cash.priced(problem, made)
    best = problem["best"]
    assert min(balances) >= -problem["credit_line"] - 1e-6 and made.days["balance"].tolist() == approx(balances)
    assert made.value == approx(value) and best["value"] - 0.002 * best["margin"] <= value <= best["bound"]
    assert made.bound >= best["value"] and made.gap == approx((made.bound - value) / best["margin"], rel=1e-3)


@pytest.mark.parametrize(
    "item",
    [
        {"decay_scale": 8},
        {"decay_scale": 300, "decay_shape": 2, "shelf_life_days": 6, "lost_sale_cost": 1, "lead_time_days": 1},
        {"customer_credit_days": 10, "on_hand": 33},
        {"interest_earned": 0.3},
    ],
)
def test_the_model_and_a_separate_run_agree(item):
    problem = small(item, [(9, 600)], credit_line=100)
    made = cash.planned(problem | {"cash": 1500 * ("customer_credit_days" in item)})
    value, balances = cash.priced(problem | {"cash": 1500 * ("customer_credit_days" in item)}, made)
    assert made.value == approx(value) and min(balances) >= -100 - 1e-6
    assert made.model.worth() == approx(value, abs=0.05)


def test_no_plan_of_a_small_problem_is_better():
    problem = small({"pack_size": 70, "delivery_days": "Mon"}, [(8, 1500)], credit_line=300)
    made = cash.planned(problem)
    values = []
    for packs, late in itertools.product(itertools.product(range(5), repeat=2), itertools.product((0, 1), repeat=2)):
        used = [(date(7 * week), 70 * packs[week], late[week]) for week in range(2) if packs[week]]
        orders = [("Tea", "Mill", day, day, units) for day, units, _ in used]
        invoices = [
            ("Mill", day, day + pd.Timedelta(days=14 * waits), 0.02 * (1 - waits), units * (9.8 + 0.2 * waits) + 20)
            for day, units, waits in used
        ]
        other = type(
            "Plan",
            (),
            {
                "orders": pd.DataFrame(orders, columns=made.orders.columns[:5]),
                "invoices": pd.DataFrame(invoices, columns=made.invoices.columns),
            },
        )
        value, balances = cash.priced(problem, other)
        values += [value] * (min(balances) >= -300)
    assert made.value == approx(max(values)) and made.bound >= max(values) - 1e-6


def test_steady_sales_come_close_to_the_plan_and_do_not_run_down():
    item = {"demand": 3650, "unit_cost": 10, "price": 12, "order_cost": 20, "holding_rate": 0.3, "on_hand": 0}
    item |= {"terms": "2/10 net 30", "cost_of_money": 0.1}
    policy = termlot.solve(termlot.Item(**item))
    made = termlot.ahead([item], START, weeks=16, seconds=5)
    assert made.orders["quantity"].tolist() == approx([policy.order_quantity] * len(made.orders), rel=0.15)
    assert set(made.invoices["discount"]) == {policy.discount} and made.days["takings"].min() == approx(120)
    assert made.days["interest"][1] == approx(0.1 / 365 * 120)
    assert made.closing_stock == approx(10 * (made.orders["quantity"].sum() - 1120))


def test_buying_rules_are_kept():
    def quantities(item, **more):
        return list(lots(cash.planned(small(item), **more)).values())

    assert min(quantities({"min_order": 200})) >= 200 and max(quantities({"max_order": 70})) <= 70
    assert min(quantities({"min_delivery_value": 2500})) >= 250
    assert quantities({"price_breaks": "300:8"}) == [300]
    assert max(quantities({"max_stock": 80})) <= 80
    assert max(quantities({}, limits=[termlot.Budget(900)])) <= 90
    assert max(quantities({"volume": 2}, limits=[termlot.Capacity(170)])) <= 85
    assert lots(cash.planned(small(), spend=420))[0] <= 40
    assert 0 not in lots(cash.planned(small(), events=[{"from": START, "event": "closed", "supplier": "Mill"}]))
    assert lots(cash.planned(small(), constraints=lambda m: [m.quantity["Tea", 3] == 35]))[3] == 35
    assert sum(quantities({"on_order": 100, "due_on": date(1), "on_hand": 20})) == 160


def test_instalments_and_small_orders():
    made = cash.planned(small({"terms": "30% deposit, balance net 10", "lead_time_days": 3, "on_hand": 60}))
    order, (deposit, rest) = made.orders.iloc[0], made.invoices[made.invoices["delivery_date"] == date(3)].itertuples()
    assert (deposit.pay_date, rest.pay_date) == (START, date(13))
    assert (deposit.amount, rest.amount) == approx((0.3 * order["value"], 0.7 * order["value"] + 20))
    made = cash.planned(small({"terms": "net 14", "credit_min_order": 1000}))
    assert (made.invoices["pay_date"] == made.invoices["delivery_date"]).all()


def test_what_cannot_be_honoured_is_refused_or_told():
    for keywords, words in [
        ({"constraints": lambda m: m.balance[3] ** 2 <= 1}, "linear"),
        ({"constraints": lambda m: m.quantity["Tea", 1] <= 1}, "m.lines"),
        ({"limits": [termlot.Limit(1e6, lambda m: m.peak_stock)]}, "constraints="),
        ({"credit_line": -5}, "at least 0"),
        ({"payments": [{"date": "2027-01-05", "amount": "lots"}]}, r"row \d.*amount.*'lots'"),
        ({"payments": [{"date": "2027-13-45", "amount": 1}]}, r"row \d.*date.*2027-13-45"),
        ({"payments": [{"date": "2027-01-05", "amount": 1, "every": "blue moon"}]}, r"row \d.*every.*blue moon"),
    ]:
        with pytest.raises(termlot.InputError, match=words):
            cash.planned(small(), **keywords)
    with pytest.raises(termlot.InfeasibleError):
        cash.planned(small(), constraints=lambda m: m.quantity["Tea", 3] == 33)
    two = [TEA | {"demand": 999}, TEA | {"item": "Rum", "demand": 999, "interest_charged": 0.2}]
    with pytest.raises(termlot.InputError, match=r"one account.*12% in row.*20% in row"):
        termlot.ahead(two, START)
    assert any("no customer waits" in text for text in cash.planned(small({"backorder_cost": 5})).warnings)


def test_payments_repeat():
    payments = [
        {"date": "2026-10-31", "amount": 100, "every": "month"},
        {"date": "2027-01-05", "amount": -7, "every": "2 weeks", "until": "2027-02-01"},
        {"date": "2026-12-31", "amount": 55},
    ]
    made = cash.planned(small(), payments=payments, weeks=9)
    due = made.days[made.days["payments"] != 0]
    assert dict(zip(map(str, due["date"]), due["payments"], strict=True)) == {
        "2027-01-05": -7,
        "2027-01-19": -7,
        "2027-01-31": 100,
        "2027-02-28": 100,
    }
    assert any("2026-12-31" in text and "taken as paid" in text for text in made.warnings)


def test_a_line_that_cannot_be_kept_is_missed_least():
    made = cash.planned(small({"interest_charged": 0, "interest_earned": 0}, [(4, 2000), (15, -9000)], credit_line=100))
    assert made.shortfall == approx(2000 - 5 * 280 - 100)
    assert "No plan keeps the credit line of 100" in made.sentences[1] and "by 500 on Fri 8 Jan" in made.sentences[1]


def test_sales_are_given_up_for_want_of_cash():
    made = cash.planned(small({"terms": "net 0"}, cash=100, credit_line=0))
    lost = 280 - made.days["takings"].sum() / 14
    assert made.shortage["units"].sum() == approx(lost) and lost > 20 and "given up" in " ".join(made.sentences)


def test_one_answer_for_today():
    def today(problem):
        keywords = {name: value for name, value in cash.keywords(problem).items() if value is not None}
        return termlot.order(problem["items"], START, **keywords)

    assert today(small(cash=1e6, credit_line=0)).items.equals(today(small()).items)
    for problem in (small({"terms": "net 0"}, cash=300, credit_line=0), small(credit_line=0)):
        made, (line,) = cash.planned(problem), today(problem).items.itertuples()
        assert (line.order_now, line.pay_date) == (
            lots(made)[0],
            made.invoices.sort_values("delivery_date")["pay_date"].iloc[0],
        )
        assert "cash is tight" in line.reason
