"""Write a result to files, each in the form that its name asks for."""

import contextlib
import functools
from pathlib import Path

from ..data.files.writing import replacing, save_csv, save_json
from .results import Result
from .typeset import as_latex, as_markdown

TABLES = [".csv", ".tsv", ".xlsx", ".json", ".html", ".md", ".tex"]
CHARTS = [".png", ".svg", ".pdf"]


def _write(result: Result, path: Path, kind: str) -> None:
    if kind == ".xlsx":
        from .order_sheets import add_order_sheets
        from .workbook import save_workbook

        save_workbook(result.tables, path, functools.partial(add_order_sheets, result.order) if result.order else None)
    elif kind == ".json":
        save_json(result.json or result.tables, path)
    elif kind == ".html":
        from .pages import page

        path.write_text(page(result), encoding="utf-8", errors="replace")
    elif kind in (".tex", ".md"):
        typeset = as_latex if kind == ".tex" else as_markdown
        path.write_text(typeset(next(iter(result.tables.values()))), encoding="utf-8")
    elif kind in CHARTS:
        from .charts import draw

        assert result.chart
        path.write_bytes(draw(*result.chart, kind[1:]))
    else:
        save_csv(next(iter(result.tables.values())), path, "\t" if kind == ".tsv" else ",")


def save(result: Result, paths: list[Path]) -> None:
    """No file appears until all are complete."""
    with contextlib.ExitStack() as stack:
        for path in paths:
            _write(result, stack.enter_context(replacing(path)), path.suffix.lower())
