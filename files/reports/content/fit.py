"""Decay fitted to spoilage records, as people read it."""

import math

import pandas as pd

from ....data.text.figures import amount, figure
from ....runners.studies.decay.fitting import DecayFit
from ..fields import ITEM
from ..problems import problem_lines
from ..result import Drawing, Result
from ..views import Block, Field, view, words

_PARAMETERS = ["decay_scale", "decay_shape", "decay_start_days"]
_FIELDS = [
    ITEM,
    words("model", "Model"),
    *(words(name, name) for name in _PARAMETERS),
    Field("spoiled", "Spoiled", figure),
    Field("sound", "Sound", figure),
]
_ADVICE = "In brackets: 95% intervals. Write the table with -o FILE, and plan with --decay FILE."
_EXPONENT_FROM = 1e9  # a steep curve's scale can have dozens of digits


def fit_result(fit: DecayFit) -> Result:
    """Return what `termlot fit-decay` gives."""
    return Result(
        title="Decay fitted to records",
        tables={"decay": fit.table, "models": fit.models, "curves": fit.curves},
        complete=(fit.table["status"] == "fitted").all(),
        screen=lambda: _screen(fit.table),
        summary=lambda: _notes(fit.table),
        chart=lambda: _chart(fit),
    )


def _chart(fit: DecayFit) -> Drawing:
    from ..charts.fit import fit_chart

    return fit_chart(fit)


def _screen(table: pd.DataFrame) -> list[Block]:
    """Lay out each item's model and parameters. An item without a model shows its status in that place."""
    models = table["model"].astype(object)
    shown = table.assign(model=models.where(models.notna(), table["status"]))
    for name in _PARAMETERS:
        estimates = table[[name, f"{name}_low", f"{name}_high"]].astype(float)
        shown[name] = [_with_interval(value, low, high) for value, low, high in estimates.to_numpy().tolist()]
    return [view(shown, _FIELDS), _ADVICE, *_notes(table)]


def _with_interval(value: float, low: float, high: float) -> str | None:
    """Write an estimate, with its interval if it has one."""
    if math.isnan(value):
        return None
    if low < high:
        return f"{_number(value)} ({_number(low)} to {_number(high)})"
    return _number(value)


def _number(value: float) -> str:
    return amount(value) if value < _EXPONENT_FROM else f"{value:.3g}"


def _notes(table: pd.DataFrame) -> list[str]:
    return problem_lines(table[table["message"] != ""])
