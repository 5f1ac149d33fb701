"""`termlot solve`: find the model, read its rows, and do the one job that is asked for."""

import contextlib
import re
import runpy
import sys
import traceback
from pathlib import Path
from typing import Any

from ....data.checking.variations import Variation, read_variations
from ....data.parameters import Defaults, ParameterRows, one_row, with_settings
from ....errors import InputError, TermlotError
from ....files.reports.content import evidence, models
from ....files.reports.result import Result
from ....files.tables.parameters import read_parameters
from ....files.writing import replacing
from ....formulations.bundled import bundled_model
from ....formulations.layer.model import DeclaredModel
from ....runners.cases.additions import NOTHING_ADDED
from ....runners.models.audit import audit_rows
from ....runners.models.cases import Sealed
from ....runners.models.closed_forms import compare_rows
from ....runners.models.sensitivity import left_open, sweep_rows
from ....runners.models.tables import solve_rows
from ....runners.running import Running
from ....solver.clock import checked_seconds
from ..arguments import check_outputs, file_format, name_value_pairs
from ..options import FileOptions, ModelOptions, WorkerOptions
from ..output import deliver, say, working

_MODEL_IN_FILE = re.compile(r"(?P<path>.*\.py)(?::(?P<name>.+))?", re.IGNORECASE)
"""FILE.py or FILE.py:NAME."""


def run(
    model_name: str | None,
    rows_path: str | None,
    outputs: list[Path],
    options: ModelOptions,
    file_options: FileOptions,
    worker_options: WorkerOptions,
) -> int:
    """Solve, sweep, compare or audit a model, or list the bundled ones, and deliver the table."""
    jobs = [
        options.vary,
        options.compare,
        options.audit,
        options.explain,
        options.latex,
        options.prove,
        options.listing,
    ]
    if sum(map(bool, jobs)) > 1:
        raise InputError("give only one of --vary, --compare, --audit, --explain, --latex, --prove and --list")
    if options.listing:
        check_outputs(outputs, [])
        return deliver(models.bundled_result(), outputs)
    if model_name is None:
        raise InputError("name a model: a file such as model.py, or one of those that --list shows")

    in_file = _MODEL_IN_FILE.fullmatch(model_name)
    if in_file:
        model_path = in_file["path"]
        model = _model_from_file(model_path, in_file["name"])
    else:
        model_path = None
        model = bundled_model(model_name)
    check_outputs(outputs, [rows_path, model_path], charts=bool(options.explain or options.vary))
    if options.latex:
        return _write_formulas(model, outputs, has_values=bool(rows_path or options.values))

    sealed = Sealed(model._declared, checked_seconds(options.seconds))
    parameters = model._declared.parameters
    variations = read_variations(options.vary, [*parameters, *model._declared.decisions]) if options.vary else []
    defaults = with_settings(parameters, name_value_pairs("--set", options.values))
    rows = _read_rows(rows_path, left_open(defaults, variations), file_options)
    with working(rows.notices, worker_options) as running:
        result = _do_job(sealed, rows, variations, options, running)
    return deliver(result, outputs)


def _write_formulas(model: DeclaredModel, outputs: list[Path], has_values: bool) -> int:
    if has_values or any(path.suffix.lower() != ".tex" for path in outputs):
        raise InputError("--latex takes no rows and no --set, and writes only .tex files")
    source = evidence.latex_of(model._declared)
    if not outputs:
        sys.stdout.write(source)
    for path in outputs:
        with replacing(path) as scratch:
            scratch.write_text(source, encoding="utf-8")
        say(f"Wrote {path}")
    return 0


def _do_job(
    model: Sealed, rows: ParameterRows, variations: list[Variation], options: ModelOptions, running: Running
) -> Result:
    """Do what the options ask for. Without any, each row is solved."""
    if variations:
        table = sweep_rows(model, rows, variations, running=running)
        return models.sensitivity_result(model.declared, table)
    if options.explain:
        if len(rows) != 1:
            raise InputError(f"--explain takes one row of parameters, not {len(rows)}")
        return evidence.evidence_result(model.declared.name, evidence.explained(model, rows, NOTHING_ADDED))
    if options.compare:
        table = compare_rows(model, rows, running=running)
        return models.closed_forms_result(model.declared, table)
    if options.audit:
        table = audit_rows(model, rows, running=running)
        return models.audit_result(model.declared, table, len(rows))
    table = solve_rows(model, rows, running=running, prove=options.prove)
    return models.optima_result(model.declared, table, rows.numbers, options.prove)


def _model_from_file(path: str, wanted: str | None) -> DeclaredModel:
    """Return a file's only model, or the `wanted` one: by the name of its variable, or else by its own name."""
    variables = _run_file(Path(path))
    by_variable = {name: value for name, value in variables.items() if isinstance(value, DeclaredModel)}
    if not by_variable:
        raise InputError(f"{path} defines no termlot.Model at its top level")
    if wanted in by_variable:
        return by_variable[wanted]
    matches = {model for model in by_variable.values() if wanted is None or model.name == wanted}
    if len(matches) != 1:
        trouble = "has several models" if matches else f"has no model '{wanted}'"
        raise InputError(f"{path} {trouble}; write {path}:NAME, with one of {', '.join(by_variable)}")
    return matches.pop()


def _run_file(path: Path) -> dict[str, Any]:
    """Return the names that a Python file defines. It may import the modules beside it; it prints to standard error."""
    if not path.is_file():
        raise InputError(f"{path} does not exist")
    sys.path.insert(0, str(path.resolve().parent))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return runpy.run_path(str(path), run_name="termlot_model")
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        line_numbers = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {line_numbers[-1]}" if line_numbers else str(path)
        kind = "" if isinstance(error, TermlotError) else f"{type(error).__name__}: "
        raise InputError(f"{place}: {kind}{error}") from error


def _read_rows(path: str | None, defaults: Defaults, file_options: FileOptions) -> ParameterRows:
    """Read the parameters from a file, or without one make a single row of the defaults."""
    if path is not None:
        return read_parameters(path, defaults, file_format(file_options))
    try:
        return one_row(defaults)
    except InputError as error:
        raise InputError(f"{error}; give a file of rows, or --set NAME=VALUE") from None
