"""Blocks on a terminal. All text goes in as `Text`, so none of it is read as markup."""

from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .text import printable, shortened
from .views import Block, Heading, View

_LONGEST_CELL, _LONGEST_WORD, _PIPE_WIDTH = 120, 18, 160


def _widths(shown: View, rows: list[list[str]], room: int) -> list[int]:
    """Headers wrap first, and then the widest words. A number is never cut, even if the table then does not fit."""
    least, cells, whole = [], [], []
    for field, column in zip(shown.fields, zip(*rows, strict=True), strict=True):
        pieces = [min(cell_len(word), _LONGEST_WORD) for cell in column for word in cell.split()]
        head = max(map(cell_len, field.header.split()), default=1)
        cells.append(max(head, *map(cell_len, column)))
        least.append(max(head, *pieces, min(cells[-1], 12)) if field.words else cells[-1])
        whole.append(max(cells[-1], cell_len(field.header)))
    widths = whole
    for floor in (cells, least):
        while sum(widths) > room and (slack := [w - f for w, f in zip(widths, floor, strict=True)]) and max(slack) > 0:
            widths[slack.index(max(slack))] -= 1
    return widths


def _print_table(shown: View, console: Console) -> None:
    rows = [[shortened(cell, _LONGEST_CELL) for cell in row] for row in shown.rows]
    gaps = 2 * (len(shown.fields) - 1)
    widths = _widths(shown, rows, console.width - gaps)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False, width=sum(widths) + gaps)
    for field, width in zip(shown.fields, widths, strict=True):
        table.add_column(Text(field.header), justify="left" if field.words else "right", width=width, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console.print(table, crop=False)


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
