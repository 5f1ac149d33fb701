"""The chart of fitted decay: the share that is still sound at each age, as recorded and as fitted."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ....arrays import Array
from ....runners.studies.decay.fitting import DecayFit
from ..text import shortened
from .canvas import LONG_NAME, MOST_PANELS, empty_panels

_THREE_ACROSS_FROM = 5  # panels


def fit_chart(fit: DecayFit) -> Figure:
    """Draw a panel for each of the first items."""
    rows = fit.table.head(MOST_PANELS).to_dict("records")
    figure, panels = empty_panels(len(rows), most_across=2 if len(rows) < _THREE_ACROSS_FROM else 3)
    for axes, row in zip(panels, rows, strict=True):
        curve = fit.curves[fit.curves["item"] == row["item"]]
        ages = np.append(0, curve["age_days"])
        axes.step(ages, _percent_from_age_0(curve["observed"]), where="post", label="Records (Kaplan–Meier)")
        if row["status"] == "fitted":
            axes.plot(ages, _percent_from_age_0(curve["fitted"]), label=f"Fit: {row['model']}")
        axes.set(xlabel="Age in days", ylabel="Still sound, %", title=shortened(row["item"], LONG_NAME))
        axes.legend()
    if len(fit.table) > len(rows):
        figure.suptitle(f"The first {len(rows)} of {len(fit.table):,} items")
    return figure


def _percent_from_age_0(shares: pd.Series) -> Array:
    """Return the sound shares in percent, led by the 100 of new stock."""
    return 100 * np.append(1, shares)
