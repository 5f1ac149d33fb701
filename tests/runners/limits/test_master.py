"""The master problem, against every selection of columns and against the dual programme, written out by itself."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from termlot.runners.limits.master import MasterProblem

DEAR = 1e3
"""A penalty at which no limit is overdrawn needlessly."""
seeds = pytest.mark.parametrize("seed", range(25))


def random_master(seed):
    """A few blocks with unequal numbers of columns, in units far from 1. At least one selection fits."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(2, 5, rng.integers(1, 6))
    units = 10.0 ** rng.integers(-3, 7, rng.integers(2, 5))
    uses = rng.uniform(-0.2, 1, (counts.sum(), len(units) - 1))
    objectives = rng.uniform(-3, -2, counts.sum()) - uses.sum(axis=1)  # a cheap column uses much
    fitting = counts.cumsum() - 1 - rng.integers(counts)
    amounts = (uses[fitting].sum(axis=0) + rng.uniform(0.01, 0.3, len(units) - 1)) * units[1:]
    block = np.repeat(np.arange(len(counts)), counts)
    columns = np.column_stack([objectives, uses]) * units
    return MasterProblem(columns, block, amounts, scales=2 * units[1:], size=3 * units[0], base=seed % 2)


def by_block(master, values):
    return [values[master.block == block] for block in np.unique(master.block)]


def best_selection(master):
    totals = np.array([sum(columns) for columns in itertools.product(*by_block(master, master.columns))])
    return totals[(totals[:, 1:] <= master.amounts).all(axis=1), 0].min()


def dual_optimum(master, penalty):
    """Maximise Σ floor − prices · amounts, where no column's objective + prices · use is below its block's floor."""
    floor_of_column = np.eye(master.block.max() + 1)[master.block]
    block_count = floor_of_column.shape[1]
    result = linprog(
        np.append(master.amounts / master.scales, -np.ones(block_count)),
        A_ub=np.hstack([-master.columns[:, 1:] / master.scales, floor_of_column]),
        b_ub=master.columns[:, 0] / master.size,
        bounds=[(0, penalty)] * len(master.amounts) + [(None, None)] * block_count,
    )
    return -result.fun * master.size, result.x[:-block_count] * master.size / master.scales


def two_items(amount):
    """The first saves 3 for each unit of the limit, and the second 1. Each can take 2 units."""
    columns = np.array([[10.0, 0], [4, 2], [7, 0], [5, 2]])
    return MasterProblem(columns, np.array([0, 0, 1, 1]), np.array([amount]), scales=np.array([4.0]), size=20)


@pytest.mark.parametrize(
    ("amount", "price", "objective", "split"),
    [(0.5, 3, 15.5, [True, False]), (3.5, 1, 9.5, [False, True]), (5, 0, 9, [False, False])],
)
def test_the_price_is_what_the_last_unit_saves(amount, price, objective, split):
    relaxed = two_items(amount).relax(DEAR)
    assert (relaxed.prices[0], relaxed.objective) == approx((price, objective))
    assert relaxed.split.tolist() == split and not relaxed.overdrawn
    assert relaxed.chosen.tolist() == [amount > 1, amount > 3]


def test_a_limit_out_of_reach_is_overdrawn_by_the_least_that_would_do():
    master = two_items(-1)
    relaxed = master.relax(DEAR)
    assert relaxed.overdrawn and relaxed.overdraft * master.scales == approx([1])
    assert master.select(relaxed) is None


def test_a_selection_does_not_use_the_solvers_tolerance():
    master = two_items(4 - 1e-11)
    assert master.select(master.relax(DEAR)).chosen.tolist() == [1, 0]


def test_a_column_that_has_run_away_is_passed_over():
    master = two_items(3.5)
    master = replace(master, columns=np.vstack([master.columns, [0, 1e30]]), block=np.append(master.block, 1))
    assert master.relax(DEAR).chosen.tolist() == [1, 1]


def test_of_many_blocks_those_with_least_at_stake_keep_their_column(monkeypatch):
    columns = np.array([[10.0, 0], [0, 4], [1, 0], [0, 1], [1.5, 0], [0, 1]])
    master = MasterProblem(columns, np.repeat([0, 1, 2], 2), np.array([3.0]), scales=np.array([3.0]), size=10)
    relaxed = master.relax(DEAR)
    assert master.select(relaxed).chosen.tolist() == [0, 1, 1]
    monkeypatch.setattr("termlot.runners.limits.master._MOST_SEARCHED", 2)
    assert master.select(relaxed).chosen.tolist() == [0, 0, 1]


@seeds
def test_no_selection_that_fits_is_below_the_bound_at_any_prices(seed):
    master = random_master(seed)
    shares = np.random.default_rng(seed).exponential(size=(20, len(master.amounts)))
    all_prices = [*(shares * master.size / master.scales), master.relax(DEAR).prices]
    assert max(map(master.bound, all_prices)) <= best_selection(master) + 1e-9 * master.size


@seeds
@pytest.mark.parametrize("penalty", [0.3, DEAR])
def test_the_prices_are_the_duals_and_their_bound_is_tight(seed, penalty):
    master = random_master(seed)
    relaxed = master.relax(penalty)
    highest_bound, prices = dual_optimum(master, penalty)
    assert relaxed.prices * master.scales == approx(prices * master.scales, abs=1e-7 * master.size)
    assert [relaxed.objective, master.bound(relaxed.prices)] == approx([highest_bound] * 2)

    objective, *used = relaxed.weights @ master.columns
    assert np.bincount(master.block, relaxed.weights) == approx(1)
    assert relaxed.overdraft == approx(np.maximum(used - master.amounts, 0) / master.scales, abs=1e-9)
    assert relaxed.objective == approx(objective + penalty * master.size * relaxed.overdraft.sum())
    assert relaxed.split.sum() <= len(master.amounts)


@seeds
def test_the_selection_fits_and_is_the_best_of_all(seed):
    master = random_master(seed)
    selection = master.select(master.relax(DEAR))
    blocks = zip(by_block(master, master.columns), selection.chosen, strict=True)
    objective, *used = sum(columns[place] for columns, place in blocks)
    assert (used <= master.amounts).all() and not selection.split.any() and not selection.overdrawn
    assert [objective, selection.objective] == approx([best_selection(master)] * 2)


@seeds
def test_only_a_divisible_block_is_split(seed):
    master = random_master(seed)
    relaxed = master.relax(DEAR)
    selection = master.select(relaxed, divisible=[0])
    assert not selection.split[1:].any()
    assert (selection.weights @ master.columns[:, 1:] <= master.amounts).all()
    assert selection.objective <= best_selection(master) + 1e-7 * master.size
    assert master.select(relaxed, divisible=set(master.block)).objective == approx(relaxed.objective)
