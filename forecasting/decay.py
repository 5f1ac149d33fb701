"""Decay parameters from spoilage records, by maximum likelihood with censoring."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..data.columns import Column
from ..data.files.cells.grids import Format
from ..data.files.headers.synonyms import SYNONYMS
from ..data.files.tables.decay import DECAY
from ..data.files.tables.records import read_records
from ..data.spelling.unit_words import DAYS_A_YEAR
from ..data.text import Notice, warn
from ..errors import InputError
from .lifetimes import Lifetimes, Parameters, interval

MODELS = ["constant", "weibull", "weibull_delayed"]
LEAST = [(5, 2), (10, 3), (20, 4)]
"""For each model: the spoiled units that it needs, and at how many different ages."""
_SCHEMA = {
    "item": Column("", "text", ""),
    "age_days": Column("", "days", "", "[0, 36500]"),
    "spoiled": Column("", "number", "", "[0, 1e15]"),
    "sound": Column("", "number", "", "[0, 1e15]"),
    "sold": Column("", "number", "", "[0, 1e15]"),
}
_SYNONYMS = {
    "item": ",".join(SYNONYMS["item"]),
    "age_days": "age in days,days,day,days old,days in stock",
    "spoiled": "units spoiled,spoiled units,spoiled qty,spoilt,wasted,waste,discarded",
    "sound": "units sound,sound units,still sound,censored,good,sold or sound,sold or still sound,units sold or sound",
    "sold": "units sold,sold units,sold qty",
}
_INTERVALS = [f"{name}_{end}" for name in DECAY for end in ("low", "high")]


@dataclass(frozen=True, eq=False)
class DecayFit:
    """`table` has each item's chosen model, in columns that `plan` reads, with 95 % intervals.

    `models` has every model that was tried, and `curves` the share still sound by age: observed and fitted.
    """

    table: pd.DataFrame
    models: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)


def _in_columns(parameters: Parameters, oldest: float) -> dict[str, float]:
    log_scale, shape, start = parameters
    scale = float(np.exp(log_scale + shape * np.log(DAYS_A_YEAR / oldest)))
    return dict(zip(DECAY, (scale, shape, start * oldest), strict=True))


def _intervals(data: Lifetimes, count: int, fitted: dict[str, float], oldest: float) -> dict[str, float]:
    shapes, starts = ranges = data.ranges(count)
    log_scale, year = np.log(fitted["decay_scale"]), np.log(DAYS_A_YEAR / oldest)

    def by_scale(yearly: float) -> float:
        return data.best(ranges, lambda shape: yearly - shape * year)[0]

    ends: list[Any] = [
        np.exp(interval(by_scale, log_scale, log_scale - 200, log_scale + 200)),
        interval(lambda shape: data.best([(shape, shape), starts])[0], fitted["decay_shape"], *shapes),
        np.multiply(
            interval(lambda start: data.best([shapes, (start, start)])[0], fitted[DECAY[2]] / oldest, *starts), oldest
        ),
    ]
    return dict(zip(_INTERVALS, np.ravel(ends).tolist(), strict=True))


@np.errstate(all="ignore")
def _fit_item(
    age: np.ndarray, spoiled: np.ndarray, units: np.ndarray
) -> tuple[dict[str, Any], list[dict[str, Any]], pd.DataFrame]:
    """The item's row, its models' rows, and its curves. `age` is distinct and rising."""
    events, ages, oldest = spoiled.sum(), np.count_nonzero(spoiled), age[-1]
    row: dict[str, Any] = {"spoiled": events, "sound": units.sum() - events}
    # Kaplan and Meier's estimate, which assumes no model.
    observed = np.cumprod(1 - np.nan_to_num(spoiled / np.cumsum(units[::-1])[::-1]))
    curves = pd.DataFrame({"age_days": age, "observed": observed, "fitted": np.nan})
    data = Lifetimes(age / oldest, spoiled, units)
    tried: list[dict[str, Any]] = []
    for count, (model, (least, least_ages)) in enumerate(zip(MODELS, LEAST, strict=True), 1):
        if events >= least and ages >= least_ages:
            value, parameters = data.best(data.ranges(count))
            value -= events * np.log(oldest)
            scores = {"log_likelihood": value, "bic": count * np.log(events) - 2 * value}
            tried.append({"model": model} | _in_columns(parameters, oldest) | scores)
    if not tried:
        needs = f"a fit needs {LEAST[0][0]} spoiled units at {LEAST[0][1]} or more ages"
        return row | {"status": "too_few", "message": f"{needs}; there are {events:g} at {ages}"}, [], curves
    best = min(tried, key=lambda each: each["bic"])
    row |= {name: best[name] for name in ("model", *DECAY)} | _intervals(
        data, MODELS.index(best["model"]) + 1, best, oldest
    )
    since = np.maximum(age - best["decay_start_days"], 0) / DAYS_A_YEAR
    curves["fitted"] = np.exp(-best["decay_scale"] * since ** best["decay_shape"])
    notes = [f"too few records to try {' and '.join(MODELS[len(tried) :])}"] * (len(tried) < len(MODELS))
    notes += ["no unit is recorded as sold or sound; if some were, this overstates the decay"] * (not row["sound"])
    row |= {"status": "fitted", "message": "; ".join(notes)}
    return row, [each | {"chosen": each is best} for each in tried], curves


def fit_records(source: Any, given: Format | None = None) -> tuple[DecayFit, list[Notice]]:
    records = read_records(source, _SCHEMA, ["age_days"], given, _SYNONYMS)
    values, table = records.values, records.table
    if "spoiled" not in values or not {"sound", "sold"} & set(values):
        found = ", ".join(f"'{header}'" for header in table.headers[:40])
        raise InputError(f"{table.name} needs the columns age_days, spoiled, and sound or sold; it has {found}")
    counts = {name: np.nan_to_num(values.get(name, 0 * values["age_days"])) for name in ("spoiled", "sound", "sold")}
    newborn = np.flatnonzero((values["age_days"] == 0) & (counts["spoiled"] > 0))
    faults = [
        records.fault(i, "age_days", "must be above 0 where units spoiled; write 0.5 for the first day")
        for i in newborn
    ]
    names = values.get("item", np.full(len(table.rows), "1", dtype=object))
    records.refuse(faults + [f"row {table.rows[i]}, item: is empty" for i in np.flatnonzero(pd.isna(names))])
    frame = pd.DataFrame(
        {"item": names, "age": values["age_days"], "spoiled": counts["spoiled"], "units": sum(counts.values())}
    )
    rows, models, curves = [], [], []
    for name, own in frame.groupby("item", sort=False):
        sums = own.groupby("age")[["spoiled", "units"]].sum()
        row, tried, curve = _fit_item(sums.index.to_numpy(), sums["spoiled"].to_numpy(), sums["units"].to_numpy())
        rows.append({"item": name} | row)
        models += [{"item": name} | each for each in tried]
        curves.append(curve.assign(item=name)[["item", *curve.columns]])
    shown = ["item", "status", "message", "model", *DECAY, *_INTERVALS, "spoiled", "sound"]
    compared = ["item", "model", "chosen", *DECAY, "log_likelihood", "bic"]
    fit = DecayFit(
        pd.DataFrame(rows, columns=shown), pd.DataFrame(models, columns=compared), pd.concat(curves, ignore_index=True)
    )
    return fit, records.notices


def fit_decay(
    records: Any, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> DecayFit:
    """Fit constant and Weibull decay to a table of `item`, `age_days`, `spoiled` and `sound`; the least BIC wins.

    `sound` counts the units that were sold at that age, or were still good when the records end.

    >>> records = pd.DataFrame({"age_days": [10, 30, 50], "spoiled": [3, 2, 0], "sound": [0, 0, 35]})
    >>> fit_decay(records).table[["model", "decay_scale"]].round(3).values.tolist()
    [['constant', 0.992]]
    """
    fit, notices = fit_records(records, Format(sheet, encoding, decimal))
    warn(notices)
    return fit
