"""`termlot fit-decay`: fit decay to spoilage records."""

from pathlib import Path

from ...forecasting.decay import fit_records
from ...reports.content.fit import fit_result
from ..arguments import check_outputs, file_format
from ..options import FileOptions
from ..output import deliver, tell


def run(records_path: str, outputs: list[Path], file_options: FileOptions) -> int:
    """Fit each item's decay, and deliver the table."""
    check_outputs(outputs, [records_path], charts=True)
    fit, notices = fit_records(records_path, file_format(file_options))
    tell(notices)
    return deliver(fit_result(fit), outputs)
