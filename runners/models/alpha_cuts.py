"""The range of a model's optimum as its fuzzy parameters move within their α-cuts: Zadeh's extension principle.

A result need not be least or greatest at a cut's corners. So each cut is scanned, and searched around its extremes.
"""

import itertools
import numbers
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.parameters import ParameterRows, rows_like
from ...data.uncertain import Fuzzy, alpha_cut
from ...errors import InputError
from ...solver.loading import require_ipopt
from ..cases.additions import Additions
from ..cases.picking import TIE
from ..cases.workers import Workers
from .answers import answer_all
from .cases import Sealed
from .records import Answers
from .rows import prepare

_STOPS = {1: 17, 2: 5, 3: 3, 4: 3, 5: 2, 6: 2, 7: 2, 8: 2}
"""For so many fuzzy parameters, the stops of the scan along each."""
_LEVELS = 8
_MOST_ROUNDS = 60
_STEPS = np.array([-3, -2, -1, 1, 2, 3])
_SHRINKING = 4
"""At each level, the search's steps are so many times shorter."""


def alpha_cut_table(model: Sealed, row: ParameterRows, additions: Additions, levels: Iterable[float]) -> pd.DataFrame:
    """Return a row for each level, with the least and the greatest value of each result at the optimum."""
    alphas = list(levels) if isinstance(levels, Iterable) else [levels]
    if not alphas or not all(isinstance(alpha, numbers.Real) and 0 <= alpha <= 1 for alpha in alphas):
        raise InputError(f"alpha_cuts: levels are numbers from 0 to 1, such as [0, 0.5, 1], not {levels!r}")
    require_ipopt()
    search = _Search(model, row, additions)
    cuts = [np.transpose([alpha_cut(number, alpha) for number in search.fuzzy.values()]) for alpha in alphas]
    stops = _STOPS[len(search.fuzzy)]
    search.solve([point for low, high in cuts for point in itertools.product(*np.linspace(low, high, stops).T)])

    # An extreme at a corner stays there, unless one of the first steps from it gains.
    corners = {point for cut in cuts for point in itertools.product(*cut.T)}
    level = 1
    for _ in range(_MOST_ROUNDS):
        trials = []
        for low, high in cuts:
            steps = np.diag((high - low) / (stops - 1) / _SHRINKING**level)
            for extreme in search.extremes(low, high) - (corners if level > 2 else set()):
                trials += [tuple(np.clip(extreme + times * step, low, high)) for step in steps for times in _STEPS]
        before = [search.extremes(*cut) for cut in cuts]
        search.solve(trials)
        level += len(search.fuzzy) == 1 or before == [search.extremes(*cut) for cut in cuts]
        if level > _LEVELS:
            break
    return pd.DataFrame([{"alpha": alpha} | search.ranges(*cut) for alpha, cut in zip(alphas, cuts, strict=True)])


class _Search:
    """The optima at the values of the `fuzzy` parameters that were tried so far."""

    def __init__(self, model: Sealed, row: ParameterRows, additions: Additions) -> None:
        self._model = model
        self._additions = additions
        self._settings = row.settings(0)
        self.fuzzy = {name: value for name, value in self._settings.items() if isinstance(value, Fuzzy)}
        if len(self.fuzzy) not in _STOPS:
            raise InputError(
                f"alpha_cuts needs from 1 to {max(_STOPS)} parameters such as termlot.Fuzzy(0.1, 0.2, 0.4)"
            )
        self._names = [name for name in model.declared.results if name not in model.declared.lengths]
        self._points: list[tuple[float, ...]] = []
        self._answers = Answers.blank(model, 0, "")

    def solve(self, points: list[tuple[float, ...]]) -> None:
        new = sorted(set(points) - set(self._points))
        if not new:
            return
        rows = rows_like(self._settings, len(new))
        for name, values in zip(self.fuzzy, np.transpose(new).tolist(), strict=True):
            rows.set(name, np.arange(len(new)), values)
        with Workers() as workers:
            answers = answer_all(prepare(self._model, rows), rows.faults, workers, self._additions)
        self._points += new
        self._answers = Answers.join([self._answers, answers])

    def _within(self, low: Array, high: Array) -> Array:
        points = np.array(self._points)
        return np.flatnonzero(((low <= points) & (points <= high)).all(axis=1))

    def extremes(self, low: Array, high: Array) -> set[tuple[float, ...]]:
        """Return the points of a cut at which a result is least or greatest, unless it is the same everywhere."""
        inside = self._within(low, high)
        if not self._answers.planned[inside].all():
            return set()
        columns = [self._answers.values[name][inside] for name in self._names]
        moving = [values for values in columns if np.ptp(values) > TIE * np.abs(values).max()]
        return {self._points[inside[pick(values)]] for values in moving for pick in (np.argmin, np.argmax)}

    def ranges(self, low: Array, high: Array) -> dict[str, object]:
        """Return a cut's row of the table. One point without an optimum leaves it without ranges."""
        inside = self._within(low, high)
        answers = self._answers.take(inside)
        worst = np.lexsort((answers.status == "optimal", answers.planned))[0]
        row: dict[str, object] = {"status": answers.status[worst], "message": ""}
        if answers.status[worst] != "optimal":
            point = zip(self.fuzzy, self._points[inside[worst]], strict=True)
            place = ", ".join(f"{name} = {value:.6g}" for name, value in point)
            row["message"] = f"at {place}: {answers.message[worst].split(': ', answers.status[worst] == 'invalid')[-1]}"
        ends = dict(zip(self.fuzzy, zip(low, high, strict=True), strict=True))
        ends |= {name: (answers.shown()[name].min(), answers.shown()[name].max()) for name in self._names}
        for name, (least, greatest) in ends.items():
            row |= {f"{name}_low": least, f"{name}_high": greatest}
        return row
