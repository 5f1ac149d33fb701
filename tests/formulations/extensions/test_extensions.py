"""Models of other shapes against SciPy, and the four bundled ones against their stock equations and simpler models."""

import functools

import numpy as np
import pandas as pd
import pytest
import shapes
from pytest import approx
from scipy import integrate

import termlot
from termlot import Model

CREDIT = {"c": 20, "Ic": 0.15, "Ie": 0.1}
ITEM = {
    "demand": 1000,
    "order_cost": 200,
    "holding_cost": 2,
    "unit_cost": 20,
    "interest_charged": 0.15,
    "interest_earned": 0.1,
}


@pytest.mark.parametrize("shape", [shapes.shipments, shapes.pricing, shapes.nested])
def test_other_shapes_agree_with_scipy(shape):
    model, draw, best = shape()
    rows = draw(np.random.default_rng(1), 100)
    table = model.solve_table(rows)
    assert set(table["status"]) == {"optimal"}
    assert table["value"].tolist() == approx([best(row) for row in rows.itertuples()], rel=1e-6, abs=0)


def run(slopes, start, state, end=50, until=None):
    """An ODE from `start`, up to `end` or until a function of its state is 0. Returns the last time and state."""
    event = until and functools.partial(lambda t, y: until(y))
    if event:
        event.terminal = True
    path = integrate.solve_ivp(
        slopes, (start, end), state, "DOP853", events=event, rtol=1e-11, atol=1e-11, max_step=0.01
    )
    return path.t[-1], path.y[:, -1]


def interest(p, t, stock, taken):
    return p.c * (p.Ic * stock if t > p.M else -p.Ie * taken)


def epq_cost(p, building, clearing):
    """The state is the stock less the backlog, the units handed over, and the cost so far."""

    def slopes(t, y, making):
        stock, short = max(y[0], 0), max(-y[0], 0)
        handed = p.D if y[0] >= 0 else making
        cost = (p.h + p.c * p.theta) * stock + p.b * short + interest(p, t, stock, y[1])
        return [making - p.D - p.theta * stock, handed, cost]

    backlog = (p.P - p.D) * clearing
    t, y = run(lambda t, y: slopes(t, y, p.P), 0, [-backlog, 0, p.K], clearing + building)
    t, y = run(lambda t, y: slopes(t, y, 0), t, y, until=lambda y: y[0] + backlog)
    return (y[2] - p.c * p.Ie * y[1] * max(p.M - t, 0)) / t


def warehouse_cost(p, own, rented_time):
    """The state is the two stocks, and the cost so far."""

    def slopes(t, y, renting):
        cost = (p.h_own + p.c * p.theta_own) * y[0] + (p.h_rented + p.c * p.theta_rented) * y[1]
        flows = [-p.theta_own * y[0] - p.D * (not renting), -p.theta_rented * y[1] - p.D * renting]
        return [*flows, cost + interest(p, t, y[0] + y[1], p.D * t)]

    rented = run(lambda t, y: [p.D + p.theta_rented * y[0]], 0, [0], rented_time)[1][0]
    t, y = run(lambda t, y: slopes(t, y, True), 0, [own, rented, p.K], rented_time)
    t, y = run(lambda t, y: slopes(t, y, False), t, y, until=lambda y: y[0])
    return (y[2] - p.c * p.Ie * p.D * t * max(p.M - t, 0)) / t


def present_cost(p, T):
    _, (order, stored) = run(lambda t, y: [-p.D - p.theta * y[0], -y[0] * np.exp((p.f - p.r) * t)], T, [0, 0], 0)
    cycle = p.K + p.h * stored + p.c * order * np.exp(-p.r * p.M)
    return (p.r - p.f) * cycle * np.exp((p.f - p.r) * T * np.arange(100_000)).sum()


def ramp_cost(p, T1, shortage):
    def demand(t):
        return p.D * min(t / p.mu, 1)

    def backwards(t, y):
        lost = p.alpha * p.beta * max(t, 0) ** (p.beta - 1) * y[0]
        return [
            -demand(t) - lost,
            -(p.h + p.c * p.Ic * (t > p.M)) * y[0] - p.c * (lost - p.Ie * demand(t) * max(p.M - t, 0)),
        ]

    backlog, waited = run(lambda t, y: [demand(t), y[0]], T1, [0, 0], T1 + shortage)[1]
    return (p.K + run(backwards, T1, [0, 0], 0)[1][1] + p.b * waited - p.c * p.Ie * backlog * p.M) / (T1 + shortage)


BUNDLED = {
    "epq": (
        epq_cost,
        {"K": 200, "h": 2, "D": 1000, "P": 2500, "b": 9, "theta": 0.3, **CREDIT},
        {"M": [0.01, 0.09, 0.17, 0.6]},
    ),
    "present-value": (
        present_cost,
        {"K": 200, "h": 2, "D": 1000, "c": 20, "r": 0.12, "f": 0.04, "M": 0.1},
        {"theta": [0, 0.7]},
    ),
    "two-warehouse": (
        warehouse_cost,
        {"K": 200, "D": 1000, "W": 90, "h_own": 2, "h_rented": 4, "theta_own": 0.1, "theta_rented": 0.05, **CREDIT},
        {"M": [0.03, 0.15, 0.5]},
    ),
    "ramp-demand": (
        ramp_cost,
        {"K": 200, "h": 2, "D": 1000, "b": 8, "alpha": 0.3, "beta": 1.5, **CREDIT},
        {"mu": [0.05, 0.05, 0.22, 0.22, 2, 2], "M": [0.08, 0.6] * 3},
    ),
}


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_models_solve_their_stock_equations(name):
    (cost, fixed, varied), model = BUNDLED[name], Model.bundled(name)
    table = model.solve_table(pd.DataFrame(fixed | varied))
    assert set(table["case"]) == {case.name for case in model._declared.cases}
    for row in table.itertuples():
        x = np.array([getattr(row, decision) for decision in model._declared.decisions])
        assert cost(row, *x) == approx(row.cost, rel=1e-7, abs=1e-5)
        moves = [x * (1 + move) for move in np.vstack([0.02 * np.eye(len(x)), -0.02 * np.eye(len(x))])]
        assert all(cost(row, *moved) > row.cost for moved in moves if moved[0] <= fixed.get("W", np.inf))
    assert model.audit(table[[*fixed, *varied]][:2]).empty


def test_bundled_models_reduce_to_simpler_ones():
    def general(**more):
        return termlot.solve(termlot.Item(**ITEM, terms="net 73", **more))

    epq, shared = Model.bundled("epq"), {"K": 200, "D": 1000, "M": 0.2, **CREDIT}
    assert epq.solve(K=8, h=0.225, D=1300, P=1700).Q == approx((2 * 8 * 1300 / (0.225 * 4 / 17)) ** 0.5)
    assert epq.solve(K=8, h=2, D=100, P=200, b=6).cost == approx((2 * 8 * 100 * 2 * 0.5 * 6 / 8) ** 0.5)
    assert epq.solve(h=2, P=1e11, theta=0.3, **shared).cost == approx(general(decay_scale=0.3).annual_cost)

    stores = Model.bundled("two-warehouse").solve_table(
        [{"W": 1e6, "h_own": 2, "h_rented": 5}, {"W": 0, "h_own": 1, "h_rented": 2}],
        defaults=shared | {"theta_own": 0.3, "theta_rented": 0.3},
    )
    assert stores["cost"].tolist() == approx([general(decay_scale=0.3).annual_cost] * 2)

    present = Model.bundled("present-value").solve(K=200, h=2, D=1000, c=20, r=1e-9, theta=0.3)
    plain = termlot.solve(termlot.Item(**ITEM | {"interest_charged": 0}, decay_scale=0.3))
    assert present.cost == approx(plain.annual_cost + 20 * 1000)

    ramps = Model.bundled("ramp-demand").solve_table(
        {"mu": [1e-9, 5]}, defaults=shared | {"h": 2, "b": 8, "alpha": 0.3, "beta": 1.5}
    )
    weibull = {"decay_scale": 0.3, "decay_shape": 1.5, "backorder_cost": 8}
    rising = termlot.solve(termlot.Item(**ITEM | {"demand": 100}, terms="net 73", demand_shape=2, **weibull))
    assert ramps["cost"].tolist() == approx([general(**weibull).annual_cost, rising.annual_cost])


def test_a_bundled_model_says_which_rows_it_cannot_take():
    with pytest.raises(termlot.InputError, match=r"P must be above D.*\(D = 9, P = 5\)"):
        Model.bundled("epq").solve(K=1, h=1, D=9, P=5)
    changed = Model.bundled("epq")
    changed.constraint(lambda m: m.Q <= 1)
    assert changed.solve(K=9, h=1, D=5, P=9).Q == approx(1) and Model.bundled("epq").solve(K=9, h=1, D=5, P=9).Q > 2
