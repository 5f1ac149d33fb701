"""A schedule on sales that vary."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, weekday_of
from ...data.purchasing.invoice import HALF_A_CENT
from ...runners.running import Progress
from ..forecasting.errors import POWER, RANGE
from ..ordering.article import Article
from .problem import Setting
from .recourse import followed_balance
from .running import Run
from .shelving import Shelved, run_goods

_RUNS = 400
_WEEKS_IN_A_ROW = 3
_WEEKS_OF_THE_LEVEL = 8
"""The level of sales is taken to be as far off as the mean of so many past weeks."""


class Range(NamedTuple):
    """The balance is between `low` and `high` in four runs of five. In nine of ten, it never crosses a `safe_line`.

    `chance` is that of ever crossing the line, if later mornings plan again.
    """

    low: Array
    high: Array
    chance: float
    safe_line: float


class Draws:
    """The same sales for every schedule. Past errors are drawn for all items from the same weeks."""

    def __init__(self, setting: Setting, progress: Progress) -> None:
        self._setting = setting
        self._progress = progress
        self._names = setting.today.items.names
        self.vary = any(line.article.outlook.usual.sd for line in setting.lines.values())
        rng = np.random.default_rng(0)
        days = weekday_of(setting.today.day) + np.arange(setting.problem.day_count)
        self._weekdays = days % DAYS_A_WEEK
        self._row, self._week_in_row = np.divmod(days // DAYS_A_WEEK, _WEEKS_IN_A_ROW)
        self._firsts = rng.random((self._row[-1] + 1, _RUNS))
        self._level_weeks = rng.random((_WEEKS_OF_THE_LEVEL, _RUNS))

    def range_of(self, expected: Run) -> Range:
        problem = expected.problem
        run = Run(problem, expected.schedule, self._shelves(expected), _RUNS) if self.vary else expected
        low, high = np.quantile(run.balance, RANGE, axis=1)
        followed = followed_balance(expected, run) if self.vary else run.balance[: problem.reported_days]
        chance = float((followed.min(axis=0) + problem.account.credit_line < -HALF_A_CENT).mean())
        safe_line = -float(np.quantile(run.balance[: problem.reported_days].min(axis=0), RANGE[0]))
        usual = expected.balance[:, 0]
        return Range(np.minimum(low, usual), np.maximum(high, usual), chance, safe_line)

    def _shelves(self, expected: Run) -> Iterator[Shelved]:
        all_goods = expected.problem.goods
        for number, goods in enumerate(all_goods):
            self._progress("Running the plan on drawn sales", number, len(all_goods))
            demand = self._demand(self._setting.lines[goods.name].article, goods.demand[:, None])
            position = expected.shelves[goods.name].position[:, 0]
            yield run_goods(goods, expected.schedule.packs[goods.name], demand, position)

    def _demand(self, article: Article, expected: Array) -> Array:
        """Return one item's sales, [day, run]."""
        items = self._setting.today.items
        if items.history_of(article.row):
            morning = items.forecaster.on(article.today)
            weeks = morning.sales_of(morning.tracker.records.column_of[article.row]).weeks
            if weeks is not None and weeks.any():
                return self._from_past_weeks(weeks, expected)
        return self._from_spread(article, expected)

    def _from_spread(self, article: Article, expected: Array) -> Array:
        """Draw independent days from a gamma distribution, with a seed that is the item's own."""
        usual = article.outlook.usual
        scale = usual.sd**2 / usual.mean
        if not scale:
            return np.tile(expected, _RUNS)
        location = self._setting.today.items.location_of(article.row) or ""
        name = self._names[article.row] + location
        rng = np.random.default_rng(zlib.crc32(name.encode(errors="replace")))
        return rng.gamma(expected / scale, scale, (len(expected), _RUNS))

    def _from_past_weeks(self, weeks: Array, expected: Array) -> Array:
        """Add the errors of some past `weeks` [week, weekday] in a row, and let each run's level be off."""
        week_count = len(weeks)
        means = weeks.mean(axis=0)
        first_weeks = (self._firsts[self._row] * week_count).astype(int)
        drawn_weeks = (first_weeks + self._week_in_row[:, None]) % week_count
        errors = (weeks - means)[drawn_weeks, self._weekdays[:, None]]
        times_usual = expected / np.maximum(means[self._weekdays, None], 1e-9)
        demand = np.maximum(expected + errors * times_usual**POWER, 0)

        level_weeks = (self._level_weeks * week_count).astype(int)
        level = weeks.mean(axis=1)[level_weeks].mean(axis=0) / means.mean()
        drawn_total = demand.mean(axis=1).sum() or 1  # which the cut at 0 has raised
        return demand * level * (expected.sum() / drawn_total)
