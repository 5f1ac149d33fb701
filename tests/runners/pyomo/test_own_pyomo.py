"""Users' own Pyomo: every active component is honoured or refused by name."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from hock_schittkowski import PROBLEMS
from pyomo import dae, gdp, mpec
from pytest import approx
from scipy import optimize

import termlot
import termlot.pyomo
from termlot import InputError, solve_model

BOLTS = {"demand": 1300, "unit_cost": 0.75, "order_cost": 8, "holding_cost": 0.225}
SOLVER = pyo.SolverFactory("termlot")


def nearest(target=3.3, **variable):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(**{"bounds": (0, 10)} | variable)
    m.goal = pyo.Objective(expr=(m.x - target) ** 2)
    return m


def problem(start, bounds, statement):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(start)), initialize=dict(enumerate(start)))
    for variable, ends in zip(
        m.x.values(), bounds if isinstance(bounds, list) else itertools.repeat(bounds), strict=False
    ):
        variable.bounds = ends
    objective, *relations = statement(*m.x.values())
    m.goal, m.rules = (
        pyo.Objective(expr=objective),
        pyo.Constraint(range(len(relations)), rule=dict(enumerate(relations))),
    )
    return m


@pytest.mark.parametrize("number", PROBLEMS)
def test_hock_schittkowski(number):
    m = problem(*PROBLEMS[number][:3])
    assert pyo.check_optimal_termination(SOLVER.solve(m))
    assert m.goal() == approx(PROBLEMS[number][3], rel=1e-7, abs=1e-8)
    assert all(each.slack() > -1e-8 * max(1, abs(each.lb or each.ub or 1e6)) for each in m.rules.values())


def adds_a_component(m):
    m.mine = pyo.Constraint(expr=m.cycle_days <= 20)


@pytest.mark.parametrize(
    "constraints",
    [
        lambda m: [pyo.Constraint(expr=m.cycle_days <= 20)],
        lambda m: pyo.Constraint(expr=m.cycle_days <= 20),
        lambda m: pyo.Constraint([20, 30], rule=lambda m, days: m.cycle_days <= days),
        lambda m: m.cycle_days <= 20,
        lambda m: (m.cycle_days <= days for days in (30, 20)),
        lambda m: m.stock_days.setub(20),
        lambda m: m.stock_days.fix(20),
        lambda m: m.order_quantity <= pyo.value(m.demand) * 20 / 365,
        adds_a_component,
    ],
)
def test_constraints_in_any_form(constraints):
    item = termlot.Item(**BOLTS, terms="net 10")
    assert termlot.solve(item, constraints).cycle_days == approx(20)
    plan = termlot.plan([item, termlot.Item(**BOLTS | {"demand": 900})], constraints=constraints)
    assert plan.table["cycle_days"].tolist() == approx([20, 20])
    assert solve_model(termlot.joint_model(plan)).total_cost() == approx(plan.total_cost)


def test_plan_keeps_constraints_under_limits():
    plan = termlot.plan(
        [BOLTS, BOLTS | {"order_cost": 200}], termlot.Budget(300), constraints=lambda m: m.cycle_days <= 73
    )
    assert plan.table["order_quantity"].tolist() == approx([140, 260])


def with_disjunction(m):
    variable = next(m.component_data_objects(pyo.Var))
    m.either = gdp.Disjunction(expr=[[variable <= 0.01], [variable >= 500]])
    return variable if variable.name == "stock_days" else []


@pytest.mark.parametrize(
    "call",
    [
        lambda: termlot.solve(termlot.Item(**BOLTS), lambda m: with_disjunction(m) >= 0),
        lambda: termlot.plan([BOLTS], constraints=lambda m: with_disjunction(m) >= 0),
        lambda: termlot.reproduce("gor-2.1", constraints=with_disjunction),
        lambda: termlot.Model.bundled("epq").solve(with_disjunction, K=1, h=1, D=1, P=2),
    ],
)
def test_a_disjunction_in_a_function_is_refused_by_name(call):
    with pytest.raises(InputError, match="Disjunction 'either'"):
        call()


def test_a_limit_may_not_change_the_model():
    with pytest.raises(InputError, match="must not change the model"):
        termlot.plan([BOLTS], termlot.Limit(5, with_disjunction))


def test_disjunctions():
    m = nearest()
    m.either = gdp.Disjunction(expr=[[m.x <= 1], [m.x >= 5], [pyo.log(m.x - 8) >= 0]])
    assert solve_model(m).x.value == approx(5)
    assert [each.indicator_var.value for each in m.either.disjuncts] == [False, True, False]
    first, second, third = m.either.disjuncts
    second.inner = gdp.Disjunction(expr=[[m.x >= 7], [m.x**2 == 36]])
    assert solve_model(m).x.value == approx(1) and not any(each.indicator_var.value for each in second.inner.disjuncts)
    m.never = pyo.LogicalConstraint(expr=first.indicator_var.implies(third.indicator_var))
    assert solve_model(m).x.value == approx(6)
    m.goal.expr += 30 * second.binary_indicator_var
    assert solve_model(m).x.value == approx(9)
    third.deactivate()
    assert solve_model(m).x.value == approx(6)


def test_infeasible_combinations_are_dropped_early_and_too_many_are_refused():
    lengths, m = [3, 1, 4, 2, 5], pyo.ConcreteModel()
    m.start = pyo.Var(range(5), bounds=(0, 20))
    m.apart = gdp.Disjunction(
        list(itertools.combinations(range(5), 2)),
        rule=lambda m, i, j: [[m.start[i] + lengths[i] <= m.start[j]], [m.start[j] + lengths[j] <= m.start[i]]],
    )
    m.goal = pyo.Objective(expr=sum(m.start.values()))
    assert "combinations solved: 120" in SOLVER.solve(m).solver.message and m.goal() == approx(1 + 3 + 6 + 10)
    m = nearest()
    m.y = pyo.Var(range(20))
    m.many = gdp.Disjunction(range(20), rule=lambda m, i: [[m.y[i] <= 0], [m.y[i] >= 1]])
    with pytest.raises(InputError, match="more than 4,096 combinations"):
        solve_model(m)


@pytest.mark.parametrize(("order_cost", "charged"), [(150, 0.14), (150, 0.6), (2, 0.6)])
def test_a_payment_model_in_gdp_equals_solve(order_cost, charged):
    D, c, h, earned = 2400, 20, 3, 0.05
    m = pyo.ConcreteModel()
    m.T, m.cost, ways = pyo.Var(bounds=(1e-4, 5)), pyo.Var(), []
    for M, paid in ((10 / 365, 0.98 * c), (30 / 365, c)):
        common = order_cost / m.T + h * D * m.T / 2 - (c - paid) * D
        ways.append([m.T >= M, m.cost == common + paid * D * (charged * (m.T - M) ** 2 - earned * M**2) / (2 * m.T)])
        ways.append([m.T <= M, m.cost == common - paid * D * earned * (M - m.T / 2)])
    m.pay, m.goal = gdp.Disjunction(expr=ways), pyo.Objective(expr=m.cost)
    item = termlot.Item(
        demand=D,
        unit_cost=c,
        order_cost=order_cost,
        holding_cost=h,
        terms="2/10 net 30",
        interest_charged=charged,
        interest_earned=earned,
    )
    policy = termlot.solve(item)
    assert (solve_model(m).cost.value, 365 * m.T.value) == approx((policy.annual_cost, policy.cycle_days))

    m, cases = pyo.ConcreteModel(), termlot.cases(item)
    m.cost, m.case = pyo.Var(), gdp.Disjunct(range(len(cases)))
    for case, disjunct in zip(cases, m.case.values(), strict=True):
        termlot.build_model(item, case, disjunct)
        disjunct.priced = pyo.Constraint(expr=m.cost == disjunct.annual_cost)
    m.pay, m.goal = gdp.Disjunction(expr=list(m.case.values())), pyo.Objective(expr=m.cost)
    assert solve_model(m).cost.value == approx(policy.annual_cost)


@pytest.mark.parametrize(
    ("domain", "x"),
    [([1, 2.5, 7], 2.5), ([0, 5, 10], 5), ((0, 10, 2), 4), ((0.5, 9.5, 1), 3.5), ((1, 2), 2), ((0, 3, 0), 3)],
)
def test_domains(domain, x):
    m = nearest()
    m.domain = pyo.Set(initialize=domain) if isinstance(domain, list) else pyo.RangeSet(*domain)
    m.x.domain = m.domain
    assert solve_model(m).x.value == approx(x)


@pytest.mark.parametrize("form", ["SOS2", "INC", "CC"])
def test_piecewise(form):
    m = nearest()
    m.y = pyo.Var()
    m.curve = pyo.Piecewise(m.y, m.x, pw_pts=[0, 3, 6, 10], f_rule=[0, 30, -9, 40], pw_constr_type="EQ", pw_repn=form)
    m.goal.expr += m.y
    assert (solve_model(m).x.value, m.y.value) == approx((6, -9))


def test_ordered_sets():
    m = problem([1, 1, 1], (0, 5), lambda a, b, c: [(a - 1) ** 2 + (b - 3) ** 2 + (c - 2) ** 2])
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    assert list(solve_model(m).x.extract_values().values()) == approx([0, 3, 0])


@pytest.mark.parametrize(
    "make",
    [
        lambda m: mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.x <= 2)),
        lambda m: pyo.LogicalConstraint(expr=m.truth),
        lambda m: pyo.Constraint(expr=pyo.Expr_if(m.x >= 1, m.x, 0) <= 2),
        lambda m: pyo.Constraint(expr=pyo.floor(m.x) <= 2),
        lambda m: dae.DerivativeVar(m.path),
        lambda m: gdp.Disjunct(),
    ],
)
def test_the_rest_is_refused_by_name(make):
    m = nearest(initialize=7)
    m.truth, m.time = pyo.BooleanVar(), dae.ContinuousSet(bounds=(0, 1))
    m.path = pyo.Var(m.time)
    m.odd = make(m)
    with pytest.raises(InputError, match="'odd' cannot be honoured"):
        solve_model(m)
    assert m.x.value == 7


@pytest.mark.parametrize(
    ("objective", "x"), [(lambda x: x - 3 * pyo.log(x), 3), (lambda x: x - 12**0.5 * pyo.sqrt(x), 3)]
)
@pytest.mark.parametrize("count", [1, 60])
@pytest.mark.parametrize("start", [None, 0])
def test_no_start_is_needed(objective, x, count, start):
    m = pyo.ConcreteModel()
    m.x, m.idle = (
        pyo.Var(range(count), within=pyo.NonNegativeReals, initialize=start),
        pyo.Var([0, 1], bounds=(1, 2), initialize={0: 1.25}),
    )
    m.goal = pyo.Objective(expr=sum(map(objective, m.x.values())))
    assert list(solve_model(m).x.extract_values().values()) == approx([x] * count)
    assert m.idle.extract_values() == {0: 1.25, 1: None}


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("load", [True, False])
def test_duals_are_the_slopes_of_the_optimum(sense, load):
    def solved(moved=None):
        sides = [side + 1e-5 * (i == moved) for i, side in enumerate([2, -1, 3, 9, 0.5, 4])]
        m = problem([1] * 7, (None, None), lambda a, b, c, d, e, f, g: [
            sense * sum((x - 3) ** 2 for x in (a, b, c, d, e, f, g)),
            a**2 + b <= sides[0], -2 * c >= sides[1], d + 2 * e == sides[2], a * b <= sides[3],
        ])  # fmt: skip
        m.goal.sense, m.x[5].upper, m.x[6].lower = pyo.minimize if sense > 0 else pyo.maximize, sides[4], sides[5]
        m.dual, m.ipopt_zL_out, m.ipopt_zU_out = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
        results = SOLVER.solve(m, load_solutions=load)
        if not load:
            assert m.x[0].value == 1
            m.solutions.load_from(results)
        return m

    m = solved()
    found = [*(m.dual[each] for each in m.rules.values()), m.ipopt_zU_out[m.x[5]], m.ipopt_zL_out[m.x[6]]]
    assert found == approx([(solved(i).goal() - m.goal()) / 1e-5 for i in range(6)], abs=1e-3)


def test_the_factory_follows_pyomos_conventions(capsys):
    def ending(m, **keywords):
        return str(SOLVER.solve(m, **keywords).solver.termination_condition)

    assert SOLVER.available() and ending(nearest(), tee=True, options={"tol": 1e-3, "max_cpu_time": 10}) == "optimal"
    assert "Number of Iterations" in capsys.readouterr().out
    assert ending(problem(*PROBLEMS[100][:3]), options={"max_iter": 2}) == "maxIterations"
    assert ending(problem([1, 1], (0, None), lambda a, b: [-a - b, a - 2 * b == 1])) == "unbounded"
    assert ending(problem([1, 1], (0, None), lambda a, b: [a, a**2 + b**2 <= 1, a + b >= 3])) == "infeasible"
    for keywords in ({"options": {"no_such": 1}}, {"misspelt": True}):
        with pytest.raises(InputError, match=r"no_such|misspelt"):
            SOLVER.solve(nearest(), **keywords)


def test_degenerate_linear_models_end_as_highs_says():
    rng = np.random.default_rng(3)
    for _ in range(40):
        width, height = rng.integers(2, 9), rng.integers(1, 6)
        matrix = rng.integers(1, 6, (height, width)) * rng.choice([-1, 0, 1, 1], (height, width))
        matrix[:, 0] += ~matrix.any(axis=1)
        sides, costs = rng.integers(0, 12, height) * rng.choice([0, 1, 1], height), rng.integers(-5, 5, width)
        expected = optimize.linprog(costs, matrix[1:], sides[1:], matrix[:1], sides[:1], options={"presolve": False})
        m = problem([None] * width, (0, None), lambda *x: [0])
        m.goal.expr = sum(a * m.x[j] for j, a in enumerate(costs.tolist()) if a)
        m.rows = pyo.ConstraintList()
        for i, (row, side) in enumerate(zip(matrix.tolist(), sides.tolist(), strict=True)):
            m.rows.add((side if i == 0 else None, sum(a * m.x[j] for j, a in enumerate(row) if a), side))
        ending = str(SOLVER.solve(m).solver.termination_condition)
        assert ending == {0: "optimal", 2: "infeasible", 3: "unbounded"}[expected.status]
        assert ending != "optimal" or m.goal() == approx(expected.fun, abs=1e-6)
