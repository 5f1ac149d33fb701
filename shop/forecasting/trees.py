"""Gradient-boosted trees that correct the factors' forecast, from what all items of a large shop have in common.

They learn from forecasts that were really made on past mornings, and count only as far as they did better of late.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import date_of, weekday_of
from .factors import TINY
from .season import YEAR
from .special_days import near_holidays
from .tracker import Parts, Tracker

DAYS_AHEAD = 28
_REFIT_DAYS = 84
_LEAST_DAYS = 250
_LEAST_ITEM_DAYS = 4000
_LEARNING_DAYS = 3 * YEAR
_SAMPLE_EVERY = 3
_SAMPLE_SIZE = 330
"""Every third morning adds so many forecasts to learn from, most of them for the nearest days."""
_CHECKED_DAYS = 56
_SHARES = (0.0, 0.3, 0.55)
_WINDOWS = (1, 2, 4, 7, 14, 28, 91)
_BINS = 50
_FLOOR = 0.05
"""Is added to a forecast, so that a correction can raise it from 0."""


class _Sample(NamedTuple):
    """Some forecasts of one morning: the `places` of their days in the records, their columns, and their inputs."""

    places: Array
    columns: Array
    forecast: Array
    inputs: Array


class _Model:
    """Trees that were fitted to some inputs. These are binned here, since scikit-learn is slow at it with weights."""

    def __init__(self, inputs: Array, ratios: Array, weights: Array) -> None:
        from sklearn.ensemble import HistGradientBoostingRegressor
        from threadpoolctl import threadpool_limits

        self._edges = np.quantile(inputs, np.arange(1, _BINS) / _BINS, axis=0).T
        self._trees = HistGradientBoostingRegressor(
            loss="poisson",
            learning_rate=0.05,
            max_iter=120,
            max_leaf_nodes=16,
            min_samples_leaf=150,
            max_bins=2 * _BINS,
            max_features=0.3,
            early_stopping=False,
            random_state=0,
        )
        with threadpool_limits(1):  # so that the sums are the same on every machine
            self._trees.fit(self._binned(inputs), ratios, sample_weight=weights / weights.mean())

    def predict(self, inputs: Array) -> Array:
        return self._trees.predict(self._binned(inputs))

    def _binned(self, inputs: Array) -> Array:
        """Return each input's bin. A value on an edge, such as a factor of 1, has a bin of its own."""
        return np.column_stack(
            [
                np.searchsorted(edges, values, "left") + np.searchsorted(edges, values, "right")
                for edges, values in zip(self._edges, inputs.T, strict=True)
            ]
        )


class _Fit(NamedTuple):
    model: _Model
    share: float


Fits = dict[int, _Fit | None]
"""The trees as of some days; None where they do not serve."""


class Trees:
    """Watches a tracker's mornings, and corrects its forecasts. Trackers of the same records may share their `fits`."""

    def __init__(self, tracker: Tracker, fits: Fits) -> None:
        self._tracker = tracker
        self._samples: list[_Sample] = []
        self._fits = fits
        records = tracker.records
        self._could_serve = len(records.units) >= _LEAST_DAYS and records.units.size >= _LEAST_ITEM_DAYS

    def take_sample(self) -> None:
        """Keep some of this morning's forecasts. Which ones depends on the date alone."""
        tracker = self._tracker
        today = tracker.today
        is_daily = tracker.records.period_ends is None
        is_due = today % _SAMPLE_EVERY == 0 if is_daily else tracker.records.known_until(today) == today
        if not (self._could_serve and is_due):
            return
        ready = np.flatnonzero((tracker.days_seen >= DAYS_AHEAD) & (tracker.level.value > 0))
        if not len(ready):
            return
        rng = np.random.default_rng(today)
        size = _SAMPLE_SIZE if is_daily else 3 * _SAMPLE_SIZE
        columns = ready[rng.integers(len(ready), size=size)]
        ahead = (DAYS_AHEAD * rng.random(size) ** (2 if is_daily else 1)).astype(int)
        ahead, columns = np.unique([ahead, columns], axis=1)
        parts = tracker.forecast(today, DAYS_AHEAD)
        inputs = _inputs(tracker, parts, today, ahead, columns)
        self._samples.append(
            _Sample(today - tracker.records.start + ahead, columns, parts.sales[ahead, columns], inputs)
        )

    def corrections(self, parts: Parts, first: int) -> Array:
        """Return the factors [day, item] on a forecast of the days from `first` on."""
        tracker = self._tracker
        sales = parts.sales
        corrections = np.ones(sales.shape)
        day_count = min(len(sales), tracker.today + DAYS_AHEAD - first)
        fit = self._fit_as_of(tracker.today - (tracker.today - 1) % _REFIT_DAYS) if day_count > 0 else None
        if fit is None:
            return corrections
        is_known = (tracker.days_seen >= DAYS_AHEAD) & (sales[:day_count] > 0)
        days, columns = np.nonzero(is_known)
        if len(days):
            ratio = fit.model.predict(_inputs(tracker, parts, first, days, columns))
            forecast = sales[days, columns]
            corrections[days, columns] = 1 + fit.share * (ratio * (forecast + _FLOOR) / forecast - 1)
        return corrections

    def _fit_as_of(self, day: int) -> _Fit | None:
        if day not in self._fits:
            self._fits[day] = self._fit(day - self._tracker.records.start)
        return self._fits[day]

    def _fit(self, end: int) -> _Fit | None:
        """Learn from the days before the place `end`, but for the last, on which the trees' share is chosen."""
        units = self._tracker.records.units
        if not self._samples or end < _LEAST_DAYS or np.count_nonzero(units[: max(end, 0)] >= 0) < _LEAST_ITEM_DAYS:
            return None
        places, columns, forecast, inputs = (np.concatenate(part) for part in zip(*self._samples, strict=True))
        is_past = (places < end) & (places >= end - _LEARNING_DAYS)
        places, columns, forecast, inputs = places[is_past], columns[is_past], forecast[is_past], inputs[is_past]
        sold = np.minimum(units[places, columns], 10 * (forecast + 1))
        is_known = ~np.isnan(sold) & (forecast > 0)
        learnt = is_known & (places < end - _CHECKED_DAYS)
        checked = is_known & ~learnt
        if not (sold[learnt].any() and checked.any()):
            return None

        base = forecast + _FLOOR
        model = _Model(inputs[learnt], (sold / base)[learnt], base[learnt] ** 0.75)
        corrected = model.predict(inputs[checked]) * base[checked]
        errors = [
            np.sum(
                (forecast[checked] + share * (corrected - forecast[checked]) - sold[checked]) ** 2 / (base[checked] + 1)
            )
            for share in _SHARES
        ]
        share = _SHARES[int(np.argmin(errors))]
        return _Fit(model, share) if share else None


def _inputs(tracker: Tracker, parts: Parts, first: int, days: Array, columns: Array) -> Array:
    """Describe the forecasts of some `days` from `first` on, each for the item in one of the `columns`."""
    end = tracker.today - tracker.records.start
    level = tracker.level.value
    items, item_of = np.unique(columns, return_inverse=True)
    recent = slice(max(end - max(_WINDOWS), 0), end)
    sold = tracker.sold[recent][::-1, items]  # the latest day first
    expected = tracker.factors[recent][::-1, items] * level[items]
    sold_since, expected_since = sold.cumsum(axis=0), expected.cumsum(axis=0)
    windows = np.minimum(_WINDOWS, len(sold)) - 1
    by_item = [
        *((sold_since[windows] + 0.3) / (expected_since[windows] + 0.3)),
        (sold[:DAYS_AHEAD] > 0).mean(axis=0),
        np.log(level[items] + TINY),
        tracker.dispersion[items],
        tracker.level.empty_days[items],
    ]
    last_week = slice(max(end - 7, 0), end)
    shop_sold = (tracker.sold[last_week][::-1] @ (1 / np.sqrt(level + 1))).cumsum()
    shop_expected = (tracker.factors[last_week][::-1] @ (level / np.sqrt(level + 1))).cumsum()
    shop = ((shop_sold + TINY) / (shop_expected + TINY))[np.minimum([0, 2, 6], len(shop_sold) - 1)]

    ahead = first + days - tracker.today
    same_weekday = np.minimum((6 - ahead % 7)[:, None] + 7 * np.arange(4), len(sold) - 1)
    sold_then, expected_then = sold[same_weekday, item_of[:, None]], expected[same_weekday, item_of[:, None]]
    dates = range(first, first + len(parts.weekday))
    offsets = [near[0].offset if (near := near_holidays(tracker.country, day)) else 5 for day in dates]
    by_day = np.array([[weekday_of(day), date_of(day).day, offset] for day, offset in zip(dates, offsets, strict=True)])
    return np.column_stack(
        [
            ahead,
            by_day[days],
            *(
                factor[days, columns]
                for factor in (parts.weekday, parts.month_day, parts.season, parts.holiday, parts.event)
            ),
            (sold_then[:, 0] + 0.3) / (expected_then[:, 0] + 0.3),
            (sold_then.sum(axis=1) + 0.3) / (expected_then.sum(axis=1) + 0.3),
            np.array(by_item).T[item_of],
            np.broadcast_to(shop, (len(days), len(shop))),
        ]
    ).astype(np.float32)
