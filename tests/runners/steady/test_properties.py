"""What must hold of any item, on seeded random ones."""

import functools

import numpy as np
import oracle
import pandas as pd
import pyomo.environ as pyo
import pytest
import samples
from pytest import approx

import termlot
from termlot.solver.compile.formulas import Formulas

ITEMS = [samples.random_item(seed, rules=seed % 4 == 0, features=0.6) for seed in range(200_000, 200_040)]
MONEY = ["unit_cost", "order_cost", "holding_cost", "salvage_value", "backorder_cost", "lost_sale_cost", "price"]
pytestmark = pytest.mark.xdist_group("properties")


def planned(items):
    table = termlot.plan(items, workers=1).table
    assert not table["status"].isin(["failed", "invalid"]).any()
    objective = (-table["annual_profit"]).fillna(table["annual_cost"])
    return table.assign(objective=objective, size=table[oracle.COSTS].abs().sum(axis=1))


@functools.cache
def base():
    return planned(ITEMS)


def assert_no_worse(better, worse):
    both = (better["status"] == "optimal") & (worse["status"] == "optimal")
    assert both.sum() > 0.7 * len(both)
    assert (better["objective"] <= worse["objective"] + 1e-7 * worse["size"])[both].all()


def test_a_longer_credit_is_never_worse():
    assert_no_worse(*(planned([item | {"terms": terms} for item in ITEMS]) for terms in ("1/25 net 50", "1/10 net 30")))


def test_a_larger_discount_is_never_worse():
    assert_no_worse(*(planned([item | {"terms": terms} for item in ITEMS]) for terms in ("3/10 net 30", "1/10 net 30")))


def test_a_further_constraint_is_never_better():
    days = base()["stock_days"].fillna(1)
    assert_no_worse(base(), planned([item | {"shelf_life_days": 0.8 * days[i]} for i, item in enumerate(ITEMS)]))


def test_the_unit_of_money_does_not_matter():
    def scaled(item):
        breaks = "; ".join(f"{quantity!r}:{1000 * price!r}" for quantity, price in oracle.read(item).breaks)
        changed = {name: 1000 * item[name] for name in (*MONEY, "max_price") if name in item}
        return item | changed | {"price_breaks": breaks, "price_slope": item.get("price_slope", 0) / 1000}

    table = planned(list(map(scaled, ITEMS)))
    assert table["case"].equals(base()["case"])
    for name in ("order_quantity", "cycle_days", "customer_credit_days"):
        np.testing.assert_allclose(table[name], base()[name], rtol=1e-5)
    np.testing.assert_allclose(table["objective"], 1000 * base()["objective"], rtol=1e-7)


def test_order_and_company_do_not_matter():
    backwards = planned(ITEMS[::-1])[::-1].reset_index()
    alone = pd.concat([planned([item]) for item in ITEMS[:10]], ignore_index=True)
    for table in (backwards, alone):
        assert table["case"].tolist() == base()["case"][: len(table)].tolist()
        np.testing.assert_allclose(table["order_quantity"], base()["order_quantity"][: len(table)], rtol=1e-5)
        np.testing.assert_allclose(table["objective"], base()["objective"][: len(table)], rtol=1e-8)


def test_the_units_balance():
    for item, row in zip(ITEMS, base().to_dict("records"), strict=True):
        if row["status"] == "optimal":
            it, years = oracle.read(item), (row["stock_days"] / 365, row["cycle_days"] / 365)
            rate = oracle.base_demand(it, row["selling_price"], row["customer_credit_days"])
            from_stock, missed = np.diff([0, *(rate * each**it.demand_shape for each in years)])
            drawn = it.stock_effect * rate * oracle.OdeCurve(it, years[0]).beyond(0)[0]
            sold = from_stock + drawn + it.backorder_share * missed
            assert row["order_quantity"] == approx(row["peak_stock"] + it.backorder_share * missed, rel=1e-7)
            assert row["order_quantity"] == approx(sold + row["spoiled_share"] * row["order_quantity"], rel=1e-7)


@pytest.mark.parametrize("more", [{}, {"stock_effect": 0.3, "demand_shape": 1.4, "price": 30, "backorder_cost": 40}])
@pytest.mark.parametrize("fresh", [8, 30])
def test_the_objective_is_continuous_where_cases_meet(more, fresh):
    given = {"terms": "net 25", "customer_credit_days": 5, "late_interest": 0.4, "late_after_days": 45}
    item = termlot.Item(**samples.CHEESE | given | more, decay_start_days=fresh)
    models = [termlot.build_model(item, case) for case in termlot.cases(item)]
    assert len(models) == 4
    for day in (fresh, 20, 40):
        values = []
        for m in models:
            m.stock_days.set_value(day)
            if more:
                m.shortage_days.set_value(3)
            if all(each.slack() >= 0 for each in m.component_data_objects(pyo.Constraint)):
                values.append(Formulas([m.annual_cost])(leaves(m))[0, 0])
        assert len(values) == 2
        assert values[0] == approx(values[1], rel=1e-9)


def leaves(m):
    return {each.name: np.array([pyo.value(each)], float) for each in m.component_objects((pyo.Var, pyo.Param))}
