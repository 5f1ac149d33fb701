"""A game's figures: the leader's view, the two sides' replies, the total, and a sweep of all three plays."""

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....arrays import Array
from ....errors import InputError
from ....runners.games.curves import Curve, leader_curves, reply_curves
from ....runners.games.pair import SIDES, Pair
from ....runners.games.records import Outcome
from ....runners.games.sides import Players
from ....runners.models.landscape import landscape_of
from ....runners.models.one_row import Setting
from ..text import shortened
from .canvas import LINE_COLOURS, LONG_NAME, RED, STYLE, empty_panels
from .landscape import landscape_chart

_FEW_STOPS = 40
_JUMP = 8
"""A line is broken at a step that is so many times as large as those beside it."""


def outcome_chart(players: Players, outcome: Outcome) -> Figure:
    if outcome.play == "centralized":
        parameters = {label: outcome.point[label] for label in players.pair.parameters}
        return landscape_chart(
            landscape_of(Setting(players.joint, parameters, outcome.point | {"total": outcome.total}))
        )
    with matplotlib.rc_context(STYLE):
        figure = _leader_chart(players, outcome) if outcome.play == "stackelberg" else _replies_chart(players, outcome)
        _add_legend(figure)
    return figure


def _leader_chart(players: Players, outcome: Outcome) -> Figure:
    """Draw the leader's objective and the follower's first decision, in the colour of the follower's case."""
    leader, follower = players.sides
    curves = leader_curves(players, outcome)
    figure, panels = empty_panels(2 * len(curves))
    best = outcome.point | {leader.objective: getattr(outcome.optima[0], leader.own.objective)}
    titles = {
        leader.objective: f"{leader.name}, given the reply" + (" (others held)" if len(curves) > 1 else ""),
        follower.decisions[0]: f"The reply of {follower.name}",
    }
    for curve, row in zip(curves, zip(panels[::2], panels[1::2], strict=True), strict=True):
        for axes, (label, title) in zip(row, titles.items(), strict=True):
            for place, case in enumerate(follower.own.cases):
                if (curve.place == place).any():
                    values = np.where(curve.place == place, curve.values[label], np.nan)
                    _draw_line(axes, *_broken(curve, values), place, f"{follower.name}: {case.name}")
            axes.plot(best[curve.label], best[label], "o", color=RED, label="Stackelberg", zorder=5, clip_on=False)
            axes.set(xlabel=curve.label, ylabel=label, title=title)
            _leave_out_tails(axes, curve.values[label][curve.place >= 0], best[label])
    return figure


def _replies_chart(players: Players, outcome: Outcome) -> Figure:
    """Draw both sides' best replies in the plane of their first decisions. They cross at the Nash points."""
    figure, (axes,) = empty_panels(1)
    across, up = (side.decisions[0] for side in players.sides)
    curves = reply_curves(players, outcome)
    for place, (side, curve) in enumerate(zip(players.sides, curves, strict=True)):
        stops, replies = _broken(curve, curve.values[side.decisions[0]])
        x, y = (stops, replies) if place else (replies, stops)
        _draw_line(axes, x, y, place, f"best reply of {side.name}")
    points = [each.point for each in (outcome, *outcome.others)]
    axes.plot([each[across] for each in points], [each[up] for each in points], "o", color=RED, label="Nash", zorder=5)
    for curve, limits in zip(curves, ("ylim", "xlim"), strict=True):
        margin = 0.04 * np.ptp(curve.stops) or 1
        axes.set(**{limits: (curve.stops[0] - margin, curve.stops[-1] + margin)})
    is_held = any(len(side.decisions) > 1 for side in players.sides)
    axes.set(xlabel=across, ylabel=up, title="Each replies to one decision; the rest are held" if is_held else "")
    return figure


def _broken(curve: Curve, values: Array) -> tuple[Array, Array]:
    """Return the stops and the values, with a gap at each jump."""
    if len(values) < _FEW_STOPS:
        return curve.stops, values
    steps = np.pad(np.abs(np.diff(values)), 1, constant_values=np.nan)
    jumps = np.flatnonzero(steps[1:-1] > _JUMP * np.fmax(steps[:-2], steps[2:]) + 1e-6 * np.abs(values[1:])) + 1
    return np.insert(curve.stops, jumps, np.nan), np.insert(values, jumps, np.nan)


def _draw_line(axes: Axes, x: Array, y: Array, place: int, label: str) -> None:
    colour = LINE_COLOURS[place % len(LINE_COLOURS)]
    axes.plot(x, y, ".-" if len(x) < _FEW_STOPS else "-", color=colour, linewidth=2, label=shortened(label, LONG_NAME))


def _leave_out_tails(axes: Axes, values: Array, best: float) -> None:
    """Keep a pole at a line's end from flattening the rest."""
    low, high = np.quantile(values, [0.15, 0.85]) if len(values) else (best, best)
    low, high = min(low, best), max(high, best)
    bottom, top = axes.get_ylim()
    if high > low:
        bottom, top = max(bottom, low - (high - low)), min(top, high + (high - low))
        margin = 0.08 * (top - bottom)
        axes.set_ylim(max(bottom, values.min() - margin), min(top, values.max() + margin))


def _add_legend(figure: Figure) -> None:
    entries = {str(line.get_label()): line for axes in figure.axes for line in axes.get_lines()}
    columns = 2 if len(figure.axes) == 1 else 4
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def sweep_chart(pair: Pair, sweep: pd.DataFrame) -> Figure:
    """Draw each decision, each objective, the total and the loss, with a line for each play."""
    if sweep["vary"].nunique() > 1 or ("value_2" in sweep and sweep["value_2"].nunique() > 1):
        raise InputError("a figure shows one parameter; draw its rows: game.figure(table[table.vary == 'K'])")
    columns = [*pair.decisions(0), *pair.decisions(1), *map(pair.objective, SIDES), "total", "loss_percent"]
    with matplotlib.rc_context(STYLE):
        figure, panels = empty_panels(len(columns))
        figure.set_figheight(0.7 * figure.get_figheight())
        for axes, column in zip(panels, columns, strict=True):
            for (play, rows), style in zip(sweep.groupby("play", sort=False), ("o-", "s--", "^:"), strict=False):
                rows = rows.sort_values("value")
                axes.plot(rows["value"], rows[column], style, markersize=4, label=str(play).title())
            title = "loss against acting as one (%)" if column == "loss_percent" else column
            axes.set(xlabel=sweep["vary"].iloc[0], title=title)
        _add_legend(figure)
    return figure
