"""`termlot reproduce`: set published tables beside the solver's results."""

import math
from pathlib import Path

from ....errors import InputError
from ....files.reports.content.reproduction import reproduction_result
from ....files.tables.published import read_published
from ....formulations.layer.slips import Function
from ....runners.studies.reproduction import reproduce_tables
from ..arguments import check_outputs, file_format
from ..options import FileOptions
from ..output import deliver, tell


def run(
    model: str | None,
    rows_path: str | None,
    min_cycle_days: float | None,
    max_cycle_days: float | None,
    outputs: list[Path],
    file_options: FileOptions,
) -> int:
    """Solve the rows of one paper's model, or of all, and deliver them beside what was printed."""
    check_outputs(outputs, [rows_path])
    constraints = _cycle_constraints(min_cycle_days, max_cycle_days)
    rows_format = file_format(file_options) if rows_path else None
    tables = read_published(model, rows_path, rows_format)
    table = reproduce_tables(tables, constraints)
    notices = [notice for _, records in tables for notice in records.notices]
    tell(notices)
    return deliver(reproduction_result(table, all_models=model is None), outputs)


def _cycle_constraints(shortest: float | None, longest: float | None) -> Function | None:
    """Check the bounds on the cycle's days, and return the function that adds them to a model, if there are any."""
    for option, days in (("--min-cycle-days", shortest), ("--max-cycle-days", longest)):
        if days is not None and not 0 < days < math.inf:
            raise InputError(f"{option}: '{days:g}' must be above 0, and finite")
    if shortest and longest and shortest > longest:
        raise InputError(f"--min-cycle-days {shortest:g} is above --max-cycle-days {longest:g}")
    if shortest is None and longest is None:
        return None
    return lambda model: [(shortest, model.T_days, longest)]
