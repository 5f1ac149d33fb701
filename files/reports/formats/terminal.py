"""Blocks on a terminal. All text goes in as `Text`, so none of it is read as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from ..text import printable, shortened
from ..views import Block, Field, Heading, View

# All of these count characters.
_PIPE_WIDTH = 160
_GAP = 2  # between two columns
_LONGEST_CELL = 320  # a longer one is cut off
_LONGEST_WORD = 24  # a longer one may be broken
_SHORT_TEXT = 16  # short texts, such as "day 10, 2% off", are read at a glance only if they stay on one line
_NARROWEST_WRAPPED_TEXT = 14

_SECOND_NAMES = ("rule", "case", "value")
"""As a table's second column, these name its rows together with the first."""


@dataclass(frozen=True)
class _Column:
    """A column's cells and three widths, from the most that it could use to the least that it needs."""

    field: Field
    cells: Sequence[str]
    full_width: int
    """Nothing is wrapped."""
    cells_width: int
    """Only the header is wrapped."""
    least_width: int
    """Long texts are wrapped too."""


def show(blocks: list[Block], stream: TextIO) -> None:
    """Print the blocks. An empty line sets off each table, and comes before each heading."""
    on_terminal = stream.isatty()
    console = Console(file=stream, width=None if on_terminal else _PIPE_WIDTH)
    previous: Block | None = None
    for block in blocks:
        is_set_off = isinstance(previous, View) or isinstance(block, View | Heading)
        if previous is not None and is_set_off:
            console.print()
        if isinstance(block, View):
            _print_view(block, console)
        elif isinstance(block, Heading):
            console.print(Text(printable(block.text), "bold"))
        else:
            console.print(Text(printable(block)), soft_wrap=not on_terminal)
        previous = block


def _print_view(view: View, console: Console) -> None:
    """Print a table, in several panels if it is too wide, and say how many rows it leaves out."""
    if view.rows:
        columns = [_measure(field, [row[place] for row in view.rows]) for place, field in enumerate(view.fields)]
        panels = _split_into_panels(columns, console.width)
        for number, panel in enumerate(panels):
            if number > 0:
                console.print()
            _print_panel(panel, console)
    if view.left_out:
        console.print(Text(f"... and {view.left_out:,} more rows; -o FILE writes them all."))


def _measure(field: Field, texts: Sequence[str]) -> _Column:
    """Find the widths that a column could have."""
    cells = [shortened(text, _LONGEST_CELL) for text in texts]
    wrapped_header = max(map(cell_len, field.header.split()), default=1)
    cells_width = max(wrapped_header, *map(cell_len, cells))
    full_width = max(cells_width, cell_len(field.header))
    least_width = cells_width
    if field.words and cells_width > _SHORT_TEXT:
        word_widths = [min(cell_len(word), _LONGEST_WORD) for cell in cells for word in cell.split()]
        least_width = max(wrapped_header, *word_widths, _NARROWEST_WRAPPED_TEXT)
    return _Column(field, cells, full_width, cells_width, least_width)


def _split_into_panels(columns: list[_Column], room: int) -> list[list[_Column]]:
    """Split a table that is too wide for the screen into parts, each led by the columns that name its rows."""
    has_second_name = len(columns) > 1 and columns[1].field.name in _SECOND_NAMES
    leading = columns[:2] if has_second_name else columns[:1]
    panel = list(leading)
    panels = [panel]
    for column in columns[len(leading) :]:
        needed = sum(member.least_width + _GAP for member in panel) + column.least_width
        if needed > room and len(panel) > len(leading):
            panel = list(leading)
            panels.append(panel)
        panel.append(column)
    return panels


def _fit_widths(columns: list[_Column], room: int) -> list[int]:
    """Return widths that fit the room. Headers wrap first, and then the longest texts. A number is never cut."""
    widths = [column.full_width for column in columns]
    widths = _narrowed(widths, [column.cells_width for column in columns], room)
    return _narrowed(widths, [column.least_width for column in columns], room)


def _narrowed(widths: list[int], floors: list[int], room: int) -> list[int]:
    """Take a character at a time from the column furthest above its floor, until all fit or none can give."""
    widths = list(widths)
    while sum(widths) > room:
        slack = [width - floor for width, floor in zip(widths, floors, strict=True)]
        if max(slack) <= 0:
            break
        widths[slack.index(max(slack))] -= 1
    return widths


def _print_panel(columns: list[_Column], console: Console) -> None:
    """Print some columns side by side."""
    gaps = _GAP * (len(columns) - 1)
    widths = _fit_widths(columns, console.width - gaps)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False, width=sum(widths) + gaps)
    for column, width in zip(columns, widths, strict=True):
        side: JustifyMethod = "left" if column.field.words else "right"
        table.add_column(Text(column.field.header), justify=side, width=width, overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))
    console.print(table, crop=False)
