"""What a command has to give, in one form that the screen and every kind of file are made from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from .views import Block

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing: TypeAlias = "Figure"
"""A matplotlib figure, named without loading matplotlib."""
Chart = Callable[[], Drawing]
"""Draws a chart when it is called, so that the plotting library is loaded only on demand."""
Book = Any
"""An XlsxWriter workbook."""


@dataclass(frozen=True)
class Page:
    """An HTML page: a file in the `templates` of a `package`, or else of `formats`, and the values that fill it."""

    template: str
    values: dict[str, Any]
    package: str | None = None


@dataclass(frozen=True)
class Result:
    """A command's outcome. The parts that take time are functions, called only for the outputs that need them."""

    title: str
    tables: dict[str, pd.DataFrame]
    """A workbook's sheets, by name. A file that holds one table gets the first."""
    complete: bool
    """Whether every row has its answer. The exit code says so."""
    screen: Callable[[], list[Block]]
    """What a terminal shows."""
    summary: Callable[[], list[str]] = list
    """What is said where the screen is not shown."""
    prose: bool = False
    """Whether the screen is shown even in a pipe, and beside files."""
    piped: str | None = None
    """The name of the table that a pipe gets, if that is not the first."""
    json: dict[str, Any] = field(default_factory=dict)
    """What a JSON file holds, if that is not the tables."""
    latex: Callable[[], str] | None = None
    """What a .tex file holds, if that is not simply the first table."""
    chart: Chart | None = None
    page_charts: Callable[[], list[Chart]] = list
    """A page shows these in place of the chart, if there are any."""
    page: Callable[[], Page] | None = None
    """A page of the command's own. Without one, a page shows the screen and the charts."""
    add_first_sheets: Callable[[Book], None] | None = None
    """Adds sheets of the command's own to a workbook, before those of the tables."""

    @property
    def first_table(self) -> pd.DataFrame:
        return next(iter(self.tables.values()))

    @property
    def piped_table(self) -> pd.DataFrame:
        return self.tables[self.piped] if self.piped else self.first_table
