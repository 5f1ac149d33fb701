"""Decay parameters from spoilage records, by maximum likelihood with censoring."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....data.calendar import DAYS_A_YEAR
from ....data.columns import DECAY
from ....data.table import Records
from ....errors import InputError
from .lifetimes import Lifetimes, Span, interval


class DecayModel(NamedTuple):
    """A model to try. It needs `least_spoiled` spoiled units, at `least_ages` different ages."""

    name: str
    parameter_count: int
    least_spoiled: int
    least_ages: int


MODELS = [
    DecayModel("constant", parameter_count=1, least_spoiled=5, least_ages=2),
    DecayModel("weibull", parameter_count=2, least_spoiled=10, least_ages=3),
    DecayModel("weibull_delayed", parameter_count=3, least_spoiled=20, least_ages=4),
]

_MOST_HEADERS_SHOWN = 40
_LOG_SCALE_REACH = 200
"""How far from its estimate an interval for ln α may reach: in effect without end, and short of an overflow."""

_INTERVAL_COLUMNS = [f"{name}_{end}" for name in DECAY for end in ("low", "high")]
_TABLE_COLUMNS = ["item", "status", "message", "model", *DECAY, *_INTERVAL_COLUMNS, "spoiled", "sound"]
_MODELS_COLUMNS = ["item", "model", "chosen", *DECAY, "log_likelihood", "bic"]

Row = dict[str, Any]
"""One row of a table of results, by column."""


@dataclass(frozen=True, eq=False)
class DecayFit:
    """The decay that spoilage records show, as `fit_decay` returns it.

    Attributes
    ----------
    table : DataFrame
        Each item's `status` and chosen `model`, for `plan(decay=...)`: `decay_scale` with time in years, `decay_shape`
        and `decay_start_days`, each with its 95 % interval from `_low` to `_high`.
    models : DataFrame
        Every model that was tried, with its `log_likelihood` and `bic`; `chosen` marks the winner.
    curves : DataFrame
        The share still sound at each `age_days`: `observed` (Kaplan–Meier) and `fitted`.
    """

    table: pd.DataFrame
    models: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)


@dataclass(frozen=True)
class _Weibull:
    """α, β and γ, with the names and the units of the columns that `plan` reads."""

    decay_scale: float
    decay_shape: float
    decay_start_days: float

    def share_sound(self, age_days: np.ndarray) -> np.ndarray:
        """Return exp(−α (t − γ)^β)."""
        years_decaying = np.maximum(age_days - self.decay_start_days, 0) / DAYS_A_YEAR
        return np.exp(-self.decay_scale * years_decaying**self.decay_shape)


@dataclass(frozen=True)
class _ModelFit:
    """One model's best parameters for one item, and their scores."""

    model: DecayModel
    weibull: _Weibull
    log_likelihood: float
    bic: float


class _ItemFit(NamedTuple):
    """One item's part of each of the three tables of a `DecayFit`."""

    row: Row
    model_rows: list[Row]
    curve: pd.DataFrame


def fit_records(records: Records) -> DecayFit:
    """Fit each item of some spoilage records."""
    rows = []
    model_rows = []
    curves = []
    for name, item_counts in _checked_counts(records).groupby("item", sort=False):
        by_age = item_counts.groupby("age")[["spoiled", "units"]].sum()
        item_fit = _fit_item(name, by_age.index.to_numpy(), by_age["spoiled"].to_numpy(), by_age["units"].to_numpy())
        rows.append(item_fit.row)
        model_rows += item_fit.model_rows
        curves.append(item_fit.curve)
    return DecayFit(
        table=pd.DataFrame(rows, columns=_TABLE_COLUMNS),
        models=pd.DataFrame(model_rows, columns=_MODELS_COLUMNS),
        curves=pd.concat(curves, ignore_index=True),
    )


def _checked_counts(records: Records) -> pd.DataFrame:
    """Return each record's `item` and `age`, its `spoiled` units and all its `units`, or raise an error."""
    values = records.values
    table = records.table
    counts_good_units = "sound" in values or "sold" in values
    if "spoiled" not in values or not counts_good_units:
        headers = ", ".join(f"'{header}'" for header in table.headers[:_MOST_HEADERS_SHOWN])
        raise InputError(f"{table.name} needs the columns age_days, spoiled, and sound or sold; it has {headers}")

    age = values["age_days"]
    no_units = np.zeros(len(age))
    spoiled = np.nan_to_num(values["spoiled"])
    sound = np.nan_to_num(values.get("sound", no_units))
    sold = np.nan_to_num(values.get("sold", no_units))
    names = values.get("item", np.full(len(age), "1", dtype=object))

    faults = []
    for row in np.flatnonzero((age == 0) & (spoiled > 0)):
        reason = "must be above 0 where units spoiled; write 0.5 for the first day"
        faults.append(records.fault(row, "age_days", reason))
    for row in np.flatnonzero(pd.isna(names)):
        faults.append(f"row {table.rows[row]}, item: is empty")
    records.refuse(faults)
    return pd.DataFrame({"item": names, "age": age, "spoiled": spoiled, "units": spoiled + sound + sold})


@np.errstate(all="ignore")
def _fit_item(name: Any, age: np.ndarray, spoiled: np.ndarray, units: np.ndarray) -> _ItemFit:
    """Try each model that the item has records enough for, and choose one. `age` is distinct and rising."""
    spoiled_count = spoiled.sum()
    sound_count = units.sum() - spoiled_count
    age_count = np.count_nonzero(spoiled)
    row: Row = {"item": name, "spoiled": spoiled_count, "sound": sound_count}
    curve = pd.DataFrame({"item": name, "age_days": age, "observed": _kaplan_meier(spoiled, units), "fitted": np.nan})

    oldest = age[-1]
    lifetimes = Lifetimes(age / oldest, spoiled, units)
    fits = []
    for model in MODELS:
        if spoiled_count >= model.least_spoiled and age_count >= model.least_ages:
            fits.append(_fit_model(model, lifetimes, oldest))
    if not fits:
        simplest = MODELS[0]
        needs = f"a fit needs {simplest.least_spoiled} spoiled units at {simplest.least_ages} or more ages"
        row |= {"status": "too_few", "message": f"{needs}; there are {spoiled_count:g} at {age_count}"}
        return _ItemFit(row, [], curve)

    best = min(fits, key=lambda fit: fit.bic)
    row |= {"status": "fitted", "message": _caveats(len(fits), sound_count), "model": best.model.name}
    row |= asdict(best.weibull)
    row |= _intervals(best, lifetimes, oldest)
    curve["fitted"] = best.weibull.share_sound(age)
    model_rows = [_model_row(name, fit, chosen=fit is best) for fit in fits]
    return _ItemFit(row, model_rows, curve)


def _kaplan_meier(spoiled: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Return the share still sound at each age by Kaplan and Meier's estimate, which assumes no model."""
    at_risk = np.cumsum(units[::-1])[::-1]  # the units that reached each age
    spoiled_share = np.nan_to_num(spoiled / at_risk)
    return np.cumprod(1 - spoiled_share)


def _fit_model(model: DecayModel, lifetimes: Lifetimes, oldest: float) -> _ModelFit:
    """Fit one model, and bring its results from the lifetimes' unit of time, `oldest` days, to years and days."""
    shapes, starts = lifetimes.ranges(model.parameter_count)
    estimate = lifetimes.best(shapes, starts)
    yearly_log_scale = estimate.log_scale + estimate.shape * np.log(DAYS_A_YEAR / oldest)
    weibull = _Weibull(
        decay_scale=float(np.exp(yearly_log_scale)),
        decay_shape=estimate.shape,
        decay_start_days=estimate.start * oldest,
    )
    spoiled_count = lifetimes.spoiled.sum()
    log_likelihood = estimate.log_likelihood - spoiled_count * np.log(oldest)
    bic = model.parameter_count * np.log(spoiled_count) - 2 * log_likelihood
    return _ModelFit(model, weibull, log_likelihood, bic)


def _intervals(fit: _ModelFit, lifetimes: Lifetimes, oldest: float) -> dict[str, float]:
    """Return the ends of each parameter's 95 % interval, by column.

    A parameter's profile is the greatest likelihood with that one held, and the others free.
    """
    shapes, starts = lifetimes.ranges(fit.model.parameter_count)
    log_year = np.log(DAYS_A_YEAR / oldest)

    def scale_profile(yearly_log_scale: float) -> float:
        estimate = lifetimes.best(shapes, starts, log_scale_at=lambda shape: yearly_log_scale - shape * log_year)
        return estimate.log_likelihood

    def shape_profile(shape: float) -> float:
        return lifetimes.best(Span.at(shape), starts).log_likelihood

    def start_profile(start: float) -> float:
        return lifetimes.best(shapes, Span.at(start)).log_likelihood

    log_scale = np.log(fit.weibull.decay_scale)
    log_scales = Span(log_scale - _LOG_SCALE_REACH, log_scale + _LOG_SCALE_REACH)
    log_scale_ends = interval(scale_profile, log_scale, log_scales)
    shape_ends = interval(shape_profile, fit.weibull.decay_shape, shapes)
    start_ends = interval(start_profile, fit.weibull.decay_start_days / oldest, starts)
    ends = np.concatenate([np.exp(log_scale_ends), shape_ends, np.multiply(start_ends, oldest)])
    return dict(zip(_INTERVAL_COLUMNS, ends.tolist(), strict=True))


def _caveats(tried_count: int, sound_count: float) -> str:
    """Say what limits an item's fit, if anything. The models that were tried are the first of `MODELS`."""
    caveats = []
    untried = [model.name for model in MODELS[tried_count:]]
    if untried:
        caveats.append(f"too few records to try {' and '.join(untried)}")
    if not sound_count:
        caveats.append("no unit is recorded as sold or sound; if some were, this overstates the decay")
    return "; ".join(caveats)


def _model_row(name: Any, fit: _ModelFit, chosen: bool) -> Row:
    """Return the row of one item and model, for the table of all that were tried."""
    return {
        "item": name,
        "model": fit.model.name,
        "chosen": chosen,
        **asdict(fit.weibull),
        "log_likelihood": fit.log_likelihood,
        "bic": fit.bic,
    }
