"""What all charts share: the style, empty panels, and the way from a chart to the bytes of a file."""

import io
import itertools
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from ..result import Chart
from ..text import shortened

BLUE = "#0b6aa2"
ORANGE = "#d9730d"
GREEN = "#2e8b57"
PLUM = "#a23b72"
VIOLET = "#6b5bb3"
RED = "#b3261e"
LIGHT_GREY = "#9aa8b5"
GREY = "#777777"
DARK_GREY = "#555555"
LINE_COLOURS = [BLUE, ORANGE, GREEN, PLUM, VIOLET, GREY]

PANEL_WIDTH = 5.4  # inches
PANEL_HEIGHT = 3.9
MOST_PANELS = 24
SHORT_NAME = 28  # the characters of an item's name that fit a title beside other words
LONG_NAME = 40  # and those that fit a wide title or a legend

_DOTS_PER_INCH = 110
_LONGEST_MESSAGE = 500
_MESSAGE_LINE = 110
STYLE: Any = {
    "text.parse_math": False,  # an item's name may hold dollar signs
    "axes.prop_cycle": cycler(color=LINE_COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.hashsalt": "termlot",
    "svg.fonttype": "none",  # the viewer's fonts know more scripts than the bundled one
}


def styled(chart: Chart) -> Figure:
    """Draw a chart in the common style."""
    with matplotlib.rc_context(STYLE):
        return chart()


def render(chart: Chart, file_format: str) -> bytes:
    """Draw a chart in the common style, and return the content of a png, svg or pdf file."""
    content = io.BytesIO()
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        chart().savefig(content, format=file_format, dpi=_DOTS_PER_INCH)
    return content.getvalue()


def empty_panels(count: int, most_across: int = 2) -> tuple[Figure, list[Axes]]:
    """Return a figure, and so many panels on it in rows."""
    across = min(count, most_across)
    down = math.ceil(count / across)
    figure = Figure(figsize=(PANEL_WIDTH * across, PANEL_HEIGHT * down), layout="constrained")
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def wide_panels(drawings: Iterable[Callable[[Axes], None]], height: float, if_none: str) -> Figure:
    """Return a figure with the first drawings one under the other, each so many inches high; or else a message."""
    shown = list(itertools.islice(drawings, MOST_PANELS))
    if not shown:
        return message_chart(if_none)
    figure = Figure(figsize=(2 * PANEL_WIDTH, height * len(shown)), layout="constrained")
    for place, draw in enumerate(shown, 1):
        draw(figure.add_subplot(len(shown), 1, place))
    return figure


def message_chart(text: str) -> Figure:
    """Return a figure that only says why there is nothing to draw."""
    figure = Figure(figsize=(2 * PANEL_WIDTH, 2))
    wrapped = textwrap.fill(shortened(text, _LONGEST_MESSAGE), _MESSAGE_LINE)
    figure.text(0.03, 0.5, wrapped, va="center")
    return figure


def draw_zero_line(axes: Axes) -> None:
    axes.axhline(0, color=DARK_GREY, linewidth=0.6)


def has_labels(axes: Axes) -> bool:
    """Say whether a legend would have anything to show."""
    handles, _ = axes.get_legend_handles_labels()
    return bool(handles)
