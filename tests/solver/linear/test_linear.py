"""Linear problems with whole numbers, against a list of all their points and against SciPy."""

import itertools
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import optimize, sparse

from termlot import InfeasibleError, NoOptimumError, SolverError
from termlot.solver.linear.diving import Dive
from termlot.solver.linear.highs import Relaxation, solve_whole
from termlot.solver.linear.matrix import CompiledModel, Matrix
from termlot.solver.linear.milp import Ending, milp

SEEDS = range(40)


def whole_problem(entries, row_lower, row_upper, costs, upper, constant=0.0):
    """Every column is a whole number from 0 to `upper`."""
    entries = np.array(entries, dtype=float)
    height, width = entries.shape
    return Matrix(
        entries=sparse.csc_array(entries),
        row_lower=np.full(height, row_lower, dtype=float),
        row_upper=np.full(height, row_upper, dtype=float),
        costs=np.array(costs, dtype=float),
        constant=constant,
        lower=np.zeros(width),
        upper=np.full(width, upper, dtype=float),
        is_whole=np.ones(width, dtype=bool),
    )


def random_problem(seed):
    """Four columns from 0 to 3, under an upper row, a lower row and a range. Some have no whole point."""
    rng = np.random.default_rng(seed)
    entries = rng.integers(1, 7, (3, 4)) * rng.choice([-1, 0, 1, 1], (3, 4))
    middle = entries @ rng.uniform(0, 3, 4)
    lower = np.round(middle - [np.inf, 2, 0.4])
    upper = np.round(middle + np.array([2, np.inf, 0.4]))
    return whole_problem(entries, lower, upper, rng.normal(size=4), 3, constant=rng.normal())


def whole_points(matrix):
    return np.array(list(itertools.product(*(range(int(most) + 1) for most in matrix.upper))), dtype=float)


def keeps_rows(matrix, points):
    rows = points @ matrix.entries.toarray().T
    return ((matrix.row_lower - 1e-6 <= rows) & (rows <= matrix.row_upper + 1e-6)).all(axis=-1)


def least_cost(matrix):
    """Infinite if no whole point keeps the rows."""
    points = whole_points(matrix)
    return (points[keeps_rows(matrix, points)] @ matrix.costs).min(initial=np.inf) + matrix.constant


def scipy_cost(matrix, is_whole=False):
    rows = optimize.LinearConstraint(matrix.entries.toarray(), matrix.row_lower, matrix.row_upper)
    bounds = optimize.Bounds(matrix.lower, matrix.upper)
    options = {"mip_rel_gap": 0, "presolve": False}  # older SciPys' presolve misses an optimum
    result = optimize.milp(matrix.costs, constraints=rows, bounds=bounds, integrality=is_whole, options=options)
    return result.fun + matrix.constant if result.success else np.inf


def cost_of(found):
    return found.cost if found else np.inf


def test_the_random_problems_are_of_every_kind():
    costs = np.array([(least_cost(matrix), scipy_cost(matrix)) for matrix in map(random_problem, SEEDS)])
    has_point = np.isfinite(costs[:, 0])
    assert 0 < (~has_point).sum() < 20 and (costs[has_point, 0] > costs[has_point, 1] + 0.01).sum() > 10


# The matrix


def test_a_point_is_allowed_if_it_keeps_the_rows_and_the_bounds():
    for matrix in map(random_problem, SEEDS[:5]):
        points = whole_points(matrix)
        assert [matrix.allows(point) for point in points] == keeps_rows(matrix, points).tolist()
    matrix = whole_problem([[1, 1]], 1, 4, [1, 1], upper=3)
    assert matrix.allows(np.array([3, 1 + 1e-7])) and matrix.allows(np.array([-1e-7, 1]))
    assert not any(matrix.allows(np.array(point)) for point in ([3, 1.001], [0.999, 0], [3.001, 0], [-0.001, 2]))


def test_a_part_has_the_costs_and_the_rules_of_the_whole():
    columns = np.array([3, 1])
    for matrix in map(random_problem, SEEDS):
        points = whole_points(matrix)
        for held in points[keeps_rows(matrix, points)][:1]:
            before = held.copy()
            part = matrix.part(columns, held)
            assert (held == before).all()
            for values in whole_points(part):
                held[columns] = values
                assert part.cost_of(values) == approx(held @ matrix.costs + matrix.constant)
                assert keeps_rows(part, values) == keeps_rows(matrix, held)


def test_a_part_leaves_out_the_rows_without_its_columns():
    matrix = whole_problem([[1, 0], [2, 3]], 0, [5, 9], [1, 1], upper=3)
    part = matrix.part(np.array([1]), np.array([2.0, 1.0]))
    assert (part.entries.toarray().tolist(), part.row_lower.tolist(), part.row_upper.tolist()) == ([[3]], [-4], [5])


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.packs = pyo.Var(within=pyo.NonNegativeIntegers)
    m.is_open = pyo.Var(within=pyo.Binary)
    m.balance = pyo.Var()
    m.fixed = pyo.Var()
    m.fixed.fix(2)
    m.unused = pyo.Var()
    m.only_if_open = pyo.Constraint(expr=m.packs <= 9 * m.is_open)
    m.paying = pyo.Constraint(expr=m.balance == m.fixed - 3 * m.packs)
    m.credit = pyo.Constraint(expr=pyo.inequality(-12, m.balance, 1))
    m.profit = pyo.Objective(expr=5 * m.packs + m.balance - 4 * m.is_open + 10, sense=pyo.maximize)
    return m


def test_a_compiled_model_means_what_the_pyomo_model_does(model):
    compiled = CompiledModel(model)
    columns = compiled.columns_of([model.packs, model.is_open, model.balance])
    assert compiled.columns_of([model.fixed, model.unused]).tolist() == [-1, -1]
    assert compiled.matrix.is_whole[columns].tolist() == [True, True, False]
    assert compiled.matrix.lower[columns].tolist() == [0, 0, -np.inf]
    assert compiled.matrix.upper[columns].tolist() == [np.inf, 1, np.inf]
    point = np.zeros(3)
    for values in itertools.product(range(6), (0, 1), range(-14, 3)):
        point[columns] = values
        compiled.load(point)
        assert (model.packs.value, model.is_open.value, model.balance.value) == values
        assert compiled.matrix.cost_of(point) == -model.profit()
        holds = all(rule.slack() >= 0 for rule in model.component_data_objects(pyo.Constraint))
        assert compiled.matrix.allows(point) == holds


@pytest.mark.parametrize(
    "spoil",
    [
        lambda m: m.add_component("square", pyo.Constraint(expr=m.packs**2 <= 4)),
        lambda m: m.add_component("second", pyo.Objective(expr=m.packs)),
        lambda m: m.profit.deactivate(),
        lambda m: setattr(m.packs, "domain", pyo.RangeSet(0, 9, 3)),
    ],
    ids=["not linear", "two objectives", "no objective", "a stepped domain"],
)
def test_what_is_no_linear_problem_is_refused(model, spoil):
    spoil(model)
    with pytest.raises(ValueError):
        CompiledModel(model)


# HiGHS


def test_a_relaxation_follows_its_bounds():
    for matrix in map(random_problem, SEEDS[:15]):
        relaxation = Relaxation(matrix)
        assert cost_of(relaxation.solve()) == approx(scipy_cost(matrix))
        narrow = replace(matrix, lower=np.array([2.0, 0, 2, 0]), upper=np.array([2.0, 3, 3, 3]))
        relaxation.bound(np.array([0, 2]), 2, np.array([2, 3]))
        assert cost_of(relaxation.solve()) == approx(scipy_cost(narrow))
        follower = Relaxation(matrix)
        follower.start_from(relaxation)
        assert cost_of(follower.solve()) == approx(scipy_cost(matrix))


def test_a_relaxation_takes_more_columns_and_other_sides():
    relaxation = Relaxation(whole_problem([[1.0]], 4, 4, [3.0], upper=9))
    assert relaxation.solve().cost == approx(12)
    relaxation.add_columns(np.array([1.0]), sparse.csc_array([[2.0]]))
    relaxation.bound_rows(np.array([0]), np.array([6.0]))
    assert relaxation.solve().x == approx([0, 3]) and relaxation.row_prices() == approx([0.5])


def test_a_rows_price_is_the_cost_of_one_more_unit():
    # The cheap column is capped at 2, and the dear one makes up the 5 that are needed.
    matrix = whole_problem([[1, 1], [1, 0], [0, 1]], [5, 0, 0], [np.inf, 2, 8], [3, 7], upper=9)
    relaxation = Relaxation(matrix)
    found = relaxation.solve()
    assert (*found.x, found.cost, found.bound) == approx((2, 3, 27, 27))
    assert relaxation.row_prices().tolist() == approx([7, 3 - 7, 0])


def test_an_unbounded_problem_has_no_optimum():
    with pytest.raises(NoOptimumError):
        Relaxation(whole_problem([[1, -1]], 0, 1, [-1, 0], upper=np.inf)).solve()


def test_the_whole_optimum_is_the_best_of_all_points():
    for matrix in map(random_problem, SEEDS):
        found = solve_whole(matrix, None, gap=0, nodes=1000)
        assert cost_of(found) == approx(least_cost(matrix))
        if found:
            assert keeps_rows(matrix, found.x) and found.x == approx(found.x.round(), abs=1e-6)
            assert (matrix.cost_of(found.x), found.bound) == approx((found.cost, found.cost), abs=1e-6)


@pytest.mark.parametrize("is_whole", [[True, False, True, False], [False] * 4])
def test_real_columns_beside_whole_ones(is_whole):
    for seed in SEEDS[:10]:
        matrix = replace(random_problem(seed), is_whole=np.array(is_whole))
        found = solve_whole(matrix, None, gap=0, nodes=1000)
        assert cost_of(found) == approx(scipy_cost(matrix, is_whole), abs=1e-5)
        assert not found or found.bound == approx(found.cost, abs=1e-5)


@pytest.mark.parametrize(("gap", "nodes"), [(15, 1000), (0, 1)])
def test_a_search_that_stops_early_keeps_its_start_and_a_true_bound(gap, nodes):
    for seed in SEEDS[:3]:
        rng = np.random.default_rng(seed)
        weights = rng.integers(20, 60, (3, 12))
        matrix = whole_problem(weights, -np.inf, 230, -weights.mean(axis=0) - rng.random(12), upper=1, constant=500)
        start = np.array([1.0] * 3 + [0.0] * 9)
        found = solve_whole(matrix, start, gap, nodes)
        assert found.bound - 1e-6 <= least_cost(matrix) <= found.cost + 1e-6 <= matrix.cost_of(start) + 2e-6
        assert keeps_rows(matrix, found.x) and (not gap or found.cost - found.bound <= gap)


# Diving


def dived(matrix, blocks, by_block):
    dive = Dive(matrix, np.array(blocks))
    dive.round(np.flatnonzero(matrix.is_whole), by_block)
    return dive.found


def lots_and_lost_sales(sales, pack_costs, budget):
    """A block for each item: its whole packs, and then its real lost sales at 1 each. All share a budget."""
    count = len(sales)
    entries = np.vstack([np.hstack([np.eye(count), np.eye(count)]), [*pack_costs, *[0] * count]])
    matrix = whole_problem(entries, [*sales, 0], [*[np.inf] * count, budget], [*pack_costs, *[1] * count], upper=9)
    return replace(matrix, is_whole=np.arange(2 * count) < count), [*range(count)] * 2


@pytest.mark.parametrize("by_block", [False, True])
def test_blocks_that_share_nothing_scarce_each_take_their_better_side(by_block):
    for seed in SEEDS[:10]:
        rng = np.random.default_rng(seed)
        sales, pack_costs = rng.uniform(0, 8, 6), rng.uniform(0.1, 0.9, 6)
        found = dived(*lots_and_lost_sales(sales, pack_costs, budget=99), by_block)
        # The last pack pays if it saves more lost sales than it costs.
        assert found.x[:6] == approx(np.floor(sales) + (sales % 1 > pack_costs))


@pytest.mark.parametrize("by_block", [False, True])
def test_a_dive_ends_on_a_whole_point_that_is_allowed(by_block):
    problems = [(random_problem(seed), [0, 0, 1, 1]) for seed in SEEDS]
    ends = [(matrix, found) for matrix, blocks in problems if (found := dived(matrix, blocks, by_block))]
    assert len(ends) > 10  # a dive never turns back, so it may miss the points that there are
    for matrix, found in ends:
        assert found.x == approx(found.x.round(), abs=1e-6) and keeps_rows(matrix, found.x)
        assert found.cost == approx(matrix.cost_of(found.x)) and found.cost >= least_cost(matrix) - 1e-6


def test_a_dive_keeps_a_scarce_budget():
    for seed in SEEDS[:10]:
        rng = np.random.default_rng(seed)
        sales, pack_costs = rng.uniform(0, 8, 6), rng.uniform(0.1, 0.9, 6)
        matrix, blocks = lots_and_lost_sales(sales, pack_costs, budget=0.9 * sales @ pack_costs)
        found = dived(matrix, blocks, True)
        assert keeps_rows(matrix, found.x) and found.x[:6] == approx(found.x[:6].round(), abs=1e-6)
        assert found.cost >= scipy_cost(matrix, matrix.is_whole) - 1e-6


def test_blocks_that_must_go_opposite_ways_are_rounded_one_at_a_time():
    # The relaxation has (1.5, 1.5). Both down and both up break the sum of 3.
    matrix = whole_problem([[1, 1, 0], [1, 0, -1]], [3, -np.inf], [3, 1.5], [-1, 0, 3], upper=3)
    found = dived(replace(matrix, is_whole=np.array([True, True, False])), [0, 1, 0], by_block=True)
    assert found.x == approx([1, 2, 0])


@pytest.mark.parametrize("sides", [(1.2, 1.8), (4, 5)], ids=["no whole point", "no point"])
def test_a_dive_without_a_point_finds_none(sides):
    assert dived(whole_problem([[1]], *sides, [1], upper=3), [0], by_block=False) is None


# What is not infeasible


@pytest.mark.parametrize("solve", [lambda matrix: Relaxation(matrix).solve(), lambda m: solve_whole(m, None, 0, 100)])
def test_a_refused_or_unbounded_problem_is_not_called_infeasible(solve):
    with pytest.raises(SolverError, match="1e\\+15"):
        solve(whole_problem([[1e15, 1]], 1, np.inf, [1, 1], upper=3))
    with pytest.raises(NoOptimumError):
        solve(whole_problem([[1, -1]], 1, np.inf, [-1, 0], upper=np.inf))
    assert solve(whole_problem([[0, 1]], -2, -1, [-1, 0], upper=np.inf)) is None


def test_milp_agrees_with_the_list_of_all_points_and_prints_nothing(capfd):
    for matrix in map(random_problem, SEEDS):
        rows = [(matrix.entries, matrix.row_lower, matrix.row_upper)]
        result = milp(matrix.costs, constraints=rows, bounds=(0, 3), integrality=1, options={"mip_rel_gap": 0})
        assert result.fun + matrix.constant == approx(least_cost(matrix))
        assert result.status == (Ending.INFEASIBLE if result.x is None else Ending.OPTIMAL)
    for factor in (1e15, 1e-10):
        assert milp(np.ones(1), constraints=[([[factor]], 1, 2)], bounds=(0, np.inf)).status == Ending.UNSETTLED
    assert capfd.readouterr() == ("", "")


def test_a_variable_that_is_fixed_outside_its_domain_is_infeasible(model):
    model.packs.fix(2.5, skip_validation=True)
    with pytest.raises(InfeasibleError, match="packs is fixed at 2"):
        CompiledModel(model)
