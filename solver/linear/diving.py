"""Round a relaxation step by step. Each step tries one column of every block down and up, and keeps the better.

Blocks share only a few rows. With those priced, each block has a cost of its own, so two solves judge all of them.
"""

import numpy as np
from scipy import sparse

from ...arrays import Array
from .highs import Found, Relaxation
from .matrix import Matrix

_WHOLE = 1e-6


class Dive:
    """`blocks` numbers each column's block, or is −1 for a column that all share. `found` is the present answer."""

    def __init__(self, matrix: Matrix, blocks: Array) -> None:
        self._matrix = matrix
        self._relaxation = Relaxation(matrix)
        self._blocks = blocks
        by_row = sparse.csr_array(matrix.entries)
        in_rows = blocks[by_row.indices]
        least, most = (ufunc.reduceat(in_rows, by_row.indptr[:-1]) for ufunc in (np.minimum, np.maximum))
        self._is_shared = least != most
        self.found = self._relaxation.solve()

    def round(self, columns: Array, by_block: bool) -> None:
        """Make some columns whole, in their order: those of each block side by side, or else one at a time."""
        chains = self._blocks[columns] if by_block else np.zeros(len(columns), dtype=int)
        while self.found and len(columns):
            values = self.found.x[columns]
            fractional = np.flatnonzero(np.abs(values - values.round()) > _WHOLE)
            first = np.full(chains.max() + 1, len(columns))
            np.minimum.at(first, chains[fractional], fractional)
            places = np.arange(len(columns))
            is_settled = places < first[chains]
            self._hold(columns[is_settled], values[is_settled].round())
            is_next = places == first[chains]
            if is_next.any():
                self._step(columns[is_next], values[is_next])
            columns, chains = columns[~is_settled & ~is_next], chains[~is_settled & ~is_next]

    def _hold(self, columns: Array, values: Array) -> None:
        self._relaxation.bound(columns, values, values)

    def _tried(self, columns: Array, values: Array) -> Found | None:
        self._hold(columns, values)
        return self._relaxation.solve()

    def _step(self, columns: Array, values: Array) -> None:
        costs = self._matrix.costs - (self._relaxation.row_prices() * self._is_shared) @ self._matrix.entries
        sides = [np.floor(values), np.ceil(values)]
        down, up = (self._tried(columns, side) for side in sides)
        tries = [(found.cost, side) for found, side in zip((down, up), sides, strict=True) if found]
        if down and up and len(columns) > 1:
            gains = np.bincount(self._blocks + 1, costs * (down.x - up.x))[self._blocks[columns] + 1]
            mixed = np.where(gains > 0, sides[1], sides[0])
            self.found = self._tried(columns, mixed)
            if self.found and self.found.cost <= min(down.cost, up.cost) + _WHOLE:
                return
        if tries:
            self.found = self._tried(columns, min(tries, key=lambda pair: pair[0])[1])
        elif len(columns) > 1:
            self._one_at_a_time(columns)
        else:
            self.found = None

    def _one_at_a_time(self, columns: Array) -> None:
        self._relaxation.bound(columns, self._matrix.lower[columns], self._matrix.upper[columns])
        self.found = self._relaxation.solve()
        self.round(columns, by_block=False)
