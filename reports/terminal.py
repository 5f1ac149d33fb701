"""Blocks on a terminal. All text goes in as `Text`, so none of it is read as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .text import printable, shortened
from .views import Block, Field, Heading, View

_LONGEST_CELL, _LONGEST_WORD, _PIPE_WIDTH = 120, 24, 160
_SHORT_TEXT, _WRAPPED_TEXT, _GAP = 16, 14, 2


@dataclass(frozen=True)
class _Column:
    """`widths` run from the most that the column could use to the least that it needs."""

    field: Field
    cells: Sequence[str]
    widths: tuple[int, int, int]

    @classmethod
    def of(cls, field: Field, cells: Sequence[str]) -> "_Column":
        pieces = [min(cell_len(word), _LONGEST_WORD) for cell in cells for word in cell.split()]
        head = max(map(cell_len, field.header.split()), default=1)
        unwrapped = max(head, *map(cell_len, cells))
        # Short texts, such as "day 10, 2% off", are read at a glance only if they stay on one line.
        wrapped = unwrapped if unwrapped <= _SHORT_TEXT else max(head, *pieces, _WRAPPED_TEXT)
        least = wrapped if field.words else unwrapped
        return cls(field, cells, (max(unwrapped, cell_len(field.header)), unwrapped, least))


def _panels(columns: list[_Column], room: int) -> list[list[_Column]]:
    """A table too wide for the screen goes on below, each part led by the columns that name its rows."""
    names = columns[:1] + [column for column in columns[1:2] if column.field.name in ("rule", "case", "value")]
    panels = [list(names)]
    for column in columns[len(names) :]:
        needed = sum(each.widths[-1] + _GAP for each in (*panels[-1], column)) - _GAP
        if needed > room and len(panels[-1]) > len(names):
            panels.append(list(names))
        panels[-1].append(column)
    return panels


def _widths(columns: list[_Column], room: int) -> list[int]:
    """Headers wrap first, and then the longest texts. A number is never cut."""
    widths = [column.widths[0] for column in columns]
    for level in (1, 2):
        while sum(widths) > room:
            slack = [width - column.widths[level] for width, column in zip(widths, columns, strict=True)]
            if max(slack) <= 0:
                break
            widths[slack.index(max(slack))] -= 1
    return widths


def _print_panel(columns: list[_Column], console: Console) -> None:
    gaps = _GAP * (len(columns) - 1)
    widths = _widths(columns, console.width - gaps)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False, width=sum(widths) + gaps)
    for column, width in zip(columns, widths, strict=True):
        side: Any = "left" if column.field.words else "right"
        table.add_column(Text(column.field.header), justify=side, width=width, overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))
    console.print(table, crop=False)


def _print_table(shown: View, console: Console) -> None:
    if not shown.rows:
        return
    rows = [[shortened(cell, _LONGEST_CELL) for cell in row] for row in shown.rows]
    columns = list(map(_Column.of, shown.fields, zip(*rows, strict=True)))
    for number, panel in enumerate(_panels(columns, console.width)):
        if number:
            console.print()
        _print_panel(panel, console)


def show(blocks: list[Block], stream: TextIO) -> None:
    console = Console(file=stream, width=None if stream.isatty() else _PIPE_WIDTH)
    for before, block in zip([None, *blocks], blocks, strict=False):
        if before is not None and (isinstance(before, View) or not isinstance(block, str)):
            console.print()
        if isinstance(block, View):
            _print_table(block, console)
            if block.left_out:
                console.print(Text(f"... and {block.left_out:,} more rows; -o FILE writes them all."))
        elif isinstance(block, Heading):
            console.print(Text(printable(block.text), "bold"))
        else:
            console.print(Text(printable(block)), soft_wrap=not stream.isatty())
