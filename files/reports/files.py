"""Write a result to files, each in the form that its name asks for."""

import contextlib
from pathlib import Path

from ..writing import replacing, save_csv, save_json
from .formats.typeset import as_latex, as_markdown
from .result import Result

TABLE_SUFFIXES = [".csv", ".tsv", ".xlsx", ".json", ".html", ".md", ".tex"]
CHART_SUFFIXES = [".png", ".svg", ".pdf"]


def save(result: Result, paths: list[Path]) -> None:
    """Write the result to each path. No file appears until all are complete."""
    with contextlib.ExitStack() as stack:
        for path in paths:
            scratch = stack.enter_context(replacing(path))
            _write(result, scratch, path.suffix.lower())


def _write(result: Result, path: Path, suffix: str) -> None:
    """Write one file in the format of `suffix`. A format's library is imported only if it is needed."""
    if suffix == ".xlsx":
        from .formats.workbook import save_workbook

        save_workbook(result.tables, path, result.add_first_sheets)
    elif suffix == ".json":
        save_json(result.json or result.tables, path)
    elif suffix == ".html":
        from .formats.page import as_html

        path.write_text(as_html(result), encoding="utf-8", errors="replace")
    elif suffix == ".tex":
        path.write_text(result.latex() if result.latex else as_latex(result.first_table), encoding="utf-8")
    elif suffix == ".md":
        path.write_text(as_markdown(result.first_table), encoding="utf-8")
    elif suffix in CHART_SUFFIXES:
        from .charts.canvas import render

        assert result.chart
        path.write_bytes(render(result.chart, suffix.removeprefix(".")))
    else:
        separator = "\t" if suffix == ".tsv" else ","
        save_csv(result.first_table, path, separator)
