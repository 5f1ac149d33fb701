"""`termlot fit-decay`: fit decay to spoilage records."""

from pathlib import Path

from ....files.reports.content.fit import fit_result
from ....files.tables.decay import read_spoilage
from ....runners.studies.decay.fitting import fit_records
from ..arguments import check_outputs, file_format
from ..options import FileOptions
from ..output import deliver, tell


def run(
    records_path: str, outputs: list[Path], file_options: FileOptions, ignore: list[str] | None, skip: list[str] | None
) -> int:
    """Fit each item's decay, and deliver the table."""
    check_outputs(outputs, [records_path], charts=True)
    records = read_spoilage(records_path, file_format(file_options), ignore, skip)
    fit = fit_records(records)
    tell(records.notices)
    return deliver(fit_result(fit), outputs)
