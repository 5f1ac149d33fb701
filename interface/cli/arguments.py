"""Check and convert what was typed, before any work is done."""

from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError
from ...files.cells.grids import Format
from ...files.reports.files import CHART_SUFFIXES, TABLE_SUFFIXES
from ...files.writing import check_output
from .options import FileOptions


def name_value_pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    """Read the NAME=VALUE texts of a repeatable option."""
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} '{text}' must have the form NAME=VALUE")
        if name in pairs and pairs[name] != value:
            raise InputError(f"{option} {name} is given twice, as '{pairs[name]}' and '{value}'")
        pairs[name] = value
    return pairs


def file_format(options: FileOptions) -> Format:
    """Return the options as the file readers take them."""
    return Format(sheet=options.sheet, encoding=options.encoding, decimal=options.decimal)


def check_outputs(outputs: list[Path], inputs: list[str | None], charts: bool = False) -> None:
    """Refuse outputs that cannot be written or would overwrite an input. `charts` says whether the command has one."""
    if inputs.count("-") > 1:
        raise InputError("only one table can come from standard input")
    suffixes = TABLE_SUFFIXES + CHART_SUFFIXES if charts else TABLE_SUFFIXES
    for path in outputs:
        check_output(path, suffixes, inputs)
