"""The master problem: the account, and for each block of items a mix of its plans. HiGHS solves it."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....arrays import Array, group_starts
from ....formulations.dated.model import build_account_model
from ....formulations.dated.problem import DatedProblem
from ....solver.linear.highs import Relaxation, solve_whole
from ....solver.linear.matrix import CompiledModel, Matrix

_WHOLE = 1e-6
_NODES = 20


class Account:
    """The `matrix` of the account alone, whose `columns` go by the names of its variables, and its `reserve`."""

    def __init__(self, problem: DatedProblem, day_count: int) -> None:
        model = build_account_model(problem, day_count)
        compiled = CompiledModel(model)
        self.matrix = compiled.matrix
        self.columns = {
            name: compiled.columns_named(model, name) for name in ("flow", "credit_line", "reserve", "most_missed")
        }
        self.weighed = compiled.columns_named(model, "missed", "most_missed", "reserve_used")
        self.reserve = np.zeros(len(self.columns["reserve"]))


class Mix(NamedTuple):
    """The best `shares` of the plans, their `cost`, the `prices` of cash, and the account's `own_cost` at those."""

    cost: float
    shares: Array
    prices: Array
    own_cost: float
    weighed: float
    most_missed: float


class Master:
    """Each day's flow is a fixed one, and that of one plan of each block, or of a mix. `blocks` has each plan's."""

    def __init__(self, account: Account, block_count: int) -> None:
        self._account = account
        own = account.matrix
        flows = account.columns["flow"]
        self._flow_rows = own.entries.shape[0] + np.arange(len(flows))
        self._block_rows = self._flow_rows[-1] + 1 + np.arange(block_count)
        self._width = len(own.costs)
        self.blocks = np.zeros(0, dtype=int)
        new_rows = sparse.csc_array(
            (np.ones(len(flows)), (np.arange(len(flows)), flows)), shape=(len(flows) + block_count, self._width)
        )
        sides = np.append(np.zeros(len(flows)), np.ones(block_count))
        entries = sparse.csc_array(sparse.vstack([own.entries, new_rows]))
        row_lower, row_upper = np.append(own.row_lower, sides), np.append(own.row_upper, sides)
        self._relaxation = Relaxation(
            Matrix(entries, row_lower, row_upper, own.costs, own.constant, own.lower, own.upper, own.is_whole)
        )

    def add(self, blocks: Array, costs: Array, flows: Array) -> None:
        """Add a plan for each of some blocks, with its `costs` that are no cash and its `flows` [plan, day]."""
        belongs = sparse.csr_array(
            (np.ones(len(blocks)), (np.arange(len(blocks)), blocks)), (len(blocks), len(self._block_rows))
        )
        above = sparse.csr_array((len(blocks), self._flow_rows[0]))
        entries = sparse.hstack([above, sparse.csr_array(-flows.round(6)), belongs])
        self._relaxation.add_columns(costs, sparse.csc_array(entries.T))
        self.blocks = np.append(self.blocks, blocks)

    def fix(self, flow: Array, credit_line: float) -> None:
        """Set the fixed flow and the line, which may be infinite."""
        columns = self._account.columns
        self._relaxation.bound_rows(self._flow_rows, flow)
        self._relaxation.bound(columns["credit_line"], credit_line if math.isfinite(credit_line) else 0, credit_line)
        self._relaxation.bound(columns["reserve"], self._account.reserve, self._account.reserve)

    def solve(self) -> Mix:
        found = self._relaxation.solve()
        assert found, "the line is only weighed, so any flows are allowed"
        duals = self._relaxation.row_prices()
        account = self._account
        return Mix(
            cost=found.cost,
            shares=found.x[self._width :],
            prices=duals[self._flow_rows],
            own_cost=found.cost - duals[self._block_rows].sum(),
            weighed=account.matrix.costs[account.weighed] @ found.x[account.weighed],
            most_missed=found.x[account.columns["most_missed"]].max(initial=0.0),
        )

    def choose(self, also_tried: int = 0) -> Array:
        """Return one plan of each block. The least mixed block takes its best, and the others make up for it.

        That is one of those that it mixes, or of its last few.
        """
        mix = self.solve()
        while (is_mixed := (mix.shares > _WHOLE) & (mix.shares < 1 - _WHOLE)).any():
            block = self.blocks[np.argmax(mix.shares * is_mixed)]
            own = np.flatnonzero(self.blocks == block)
            rivals = self._width + np.union1d(own[mix.shares[own] > _WHOLE], own[len(own) - also_tried :])
            self._relaxation.bound(np.array([min(rivals, key=self._cost_with)]), 1, 1)
            mix = self.solve()
        self._relaxation.bound(self._width + np.arange(len(self.blocks)), 0, np.inf)
        return self._in_order(mix.shares)

    def search(self, gap: float) -> Array:
        """Return one plan of each block, by branching. That is for plans that move money on few days."""
        matrix = self._relaxation.as_matrix(whole=self._width + np.arange(len(self.blocks)))
        found = solve_whole(matrix, None, gap, _NODES, math.inf)
        return self._in_order(found.x[self._width :]) if found else self.choose()

    def _in_order(self, shares: Array) -> Array:
        chosen = np.flatnonzero(shares > 0.5)
        return chosen[np.argsort(self.blocks[chosen])]

    def _cost_with(self, column: int) -> float:
        self._relaxation.bound(np.array([column]), 1, 1)
        cost = self.solve().cost
        self._relaxation.bound(np.array([column]), 0, np.inf)
        return cost


def blocks_of(sizes: Array, most: int) -> Array:
    """Number runs of neighbours, so that there are at `most` so many blocks of about the same size."""
    if len(sizes) <= most:
        return np.arange(len(sizes))
    before = np.cumsum(sizes) - sizes
    return np.unique((most * before / (sizes.sum() or 1)).astype(int), return_inverse=True)[1]


def by_block(blocks: Array, amounts: Array) -> Array:
    """Sum some amounts [member, ...] for each block of `blocks_of`."""
    return np.add.reduceat(amounts, group_starts(blocks))
