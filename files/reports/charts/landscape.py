"""A declared model's objective around its optimum: curves for one decision, and contours for two."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ....runners.models.landscape import Landscape
from ..text import shortened
from .canvas import DARK_GREY, LINE_COLOURS, LONG_NAME, RED, STYLE, empty_panels

_TINT = 0.16
_FEW_POINTS = 5
_CONTOUR_SHARES = np.array([0.02, 0.07, 0.15, 0.27, 0.42, 0.6, 0.8])
"""Contours enclose these shares of the picture, so that they are dense near the optimum."""


def landscape_chart(landscape: Landscape) -> Figure:
    with matplotlib.rc_context(STYLE):
        figure, (axes,) = empty_panels(1)
        names = list(landscape.stops)
        others = [landscape.objective] if len(names) == 1 else []
        x, y = (landscape.optimum[name] for name in names + others)
        patches = _draw_curves(axes, landscape) if others else _draw_contours(axes, landscape)
        for place, (name, trace) in enumerate(landscape.traces.items(), start=len(landscape.regions)):
            colour, label = LINE_COLOURS[place % len(LINE_COLOURS)], shortened(name, LONG_NAME)
            size = 9 if len(trace[names[0]]) < _FEW_POINTS else 3
            axes.plot(
                *(trace[each] for each in names + others),
                "s",
                markersize=size,
                clip_on=False,
                color=colour,
                label=label,
            )
        axes.plot(x, y, "o", color=RED, label="optimum", zorder=5, clip_on=False)
        axes.set(xlabel=names[0], ylabel=(names + others)[1])
        if not others:
            held = ", with the other decisions held" if landscape.held else ""
            axes.set_title(f"{landscape.objective}{held}")
        handles = patches + axes.get_legend_handles_labels()[0]
        figure.legend(handles=handles, loc="outside lower center", ncols=2)
    return figure


def _best_values(landscape: Landscape) -> np.ndarray:
    """Return what is minimised [case, ...], with infinity where a case does not hold."""
    sign = -1 if landscape.maximize else 1
    pairs = zip(landscape.regions.values(), landscape.objectives.values(), strict=True)
    return np.array([np.where(region & np.isfinite(values), sign * values, np.inf) for region, values in pairs])


def _draw_curves(axes: Axes, landscape: Landscape) -> list[Patch]:
    """Draw each case in full where it holds, and dotted beyond."""
    (stops,) = landscape.stops.values()
    marker = "." if len(stops) < 40 else None
    for place, (name, values) in enumerate(landscape.objectives.items()):
        colour = LINE_COLOURS[place % len(LINE_COLOURS)]
        inside = np.where(landscape.regions[name], values, np.nan)
        axes.plot(stops, inside, color=colour, linewidth=2, marker=marker, label=shortened(name, LONG_NAME))
        axes.plot(stops, values, color=colour, linewidth=1, linestyle=":")
    inside = _best_values(landscape) * (-1 if landscape.maximize else 1)
    traced = [trace[landscape.objective] for trace in landscape.traces.values()]
    inside = np.concatenate([inside.ravel(), *traced, [landscape.optimum[landscape.objective]]])
    inside = inside[np.isfinite(inside)]
    margin = 0.12 * np.ptp(inside) or 1.0
    axes.set_ylim(inside.min() - margin, inside.max() + margin)
    return []


def _draw_contours(axes: Axes, landscape: Landscape) -> list[Patch]:
    """Tint the region in which each case is the best, and draw the contours of that best."""
    x, y = landscape.stops.values()
    values = _best_values(landscape)
    if min(len(x), len(y)) < 2 or not np.isfinite(values).any():
        return []
    best = values.min(axis=0)
    is_allowed = np.isfinite(best)
    patches = []
    for place, name in enumerate(landscape.objectives):
        wins = is_allowed & (values.argmin(axis=0) == place)
        if wins.any():
            colour = LINE_COLOURS[place % len(LINE_COLOURS)]
            axes.contourf(x, y, 1.0 * wins, levels=[0.5, 1.5], colors=[colour], alpha=_TINT)
            patches.append(Patch(color=colour, alpha=_TINT, linewidth=0, label=shortened(name, LONG_NAME)))
    sign = -1 if landscape.maximize else 1
    levels = sign * np.quantile(best[is_allowed], _CONTOUR_SHARES)
    digits = 1 - int(np.floor(np.log10(np.abs(np.diff(levels)).max() or 1)))
    heights = np.ma.masked_invalid(sign * best)
    lines = axes.contour(
        x, y, heights, np.unique(levels.round(digits)), colors=DARK_GREY, linewidths=0.7, linestyles="-"
    )
    axes.clabel(lines, fontsize=8, fmt=lambda level: f"{level:,.{max(digits, 0)}f}")
    return patches
