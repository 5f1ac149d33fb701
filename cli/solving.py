"""`termlot solve`: find the model, read its rows, and do the one job that is asked for."""

import contextlib
import re
import runpy
import sys
import traceback
from pathlib import Path
from typing import Any

from ..data.checking.variations import read_variations
from ..data.files.cells.grids import Format
from ..data.files.tables.parameters import Defaults, ParameterRows, one_row, read_parameters, with_settings
from ..errors import InputError, TermlotError
from ..formulations.bundled import bundled_model
from ..formulations.layer.model import DeclaredModel
from ..reports import models
from ..runners.models.audit import audit_rows
from ..runners.models.cases import Sealed
from ..runners.models.closed_forms import compare_rows
from ..runners.models.sensitivity import left_open, sweep_rows
from ..runners.models.tables import solve_rows
from .options import FileOptions, ModelOptions, WorkerOptions
from .output import check_outputs, deliver, name_value_pairs, working


def _run_file(path: Path) -> dict[str, Any]:
    """The names that a Python file defines. It may import the modules beside it, and prints to standard error."""
    if not path.is_file():
        raise InputError(f"{path} does not exist")
    sys.path.insert(0, str(path.resolve().parent))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return runpy.run_path(str(path), run_name="termlot_model")
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        kind = "" if isinstance(error, TermlotError) else f"{type(error).__name__}: "
        raise InputError(f"{path}{f', line {lines[-1]}' if lines else ''}: {kind}{error}") from error


def _find_model(text: str) -> tuple[DeclaredModel, str | None]:
    """The model, and its file."""
    if not (parts := re.fullmatch(r"(.*\.py)(?::(.+))?", text, re.IGNORECASE)):
        return bundled_model(text), None
    path, wanted = parts.groups()
    known = {name: value for name, value in _run_file(Path(path)).items() if isinstance(value, DeclaredModel)}
    if not known:
        raise InputError(f"{path} defines no termlot.Model at its top level")
    named = [known[wanted]] if wanted in known else [each for each in known.values() if wanted in (None, each.name)]
    if len(set(named)) != 1:
        trouble = f"has no model '{wanted}'" if not named else "has several models"
        raise InputError(f"{path} {trouble}; write {path}:NAME, with one of {', '.join(known)}")
    return named[0], path


def _read(rows: str | None, defaults: Defaults, file: FileOptions) -> ParameterRows:
    if rows is not None:
        return read_parameters(rows, defaults, Format(**vars(file)))
    try:
        return one_row(defaults)
    except InputError as error:
        raise InputError(f"{error}; give a file of rows, or --set NAME=VALUE") from None


def solve(
    name: str | None, rows: str | None, outputs: list[Path], job: ModelOptions, file: FileOptions, crew: WorkerOptions
) -> int:
    if sum(map(bool, (job.vary, job.compare, job.audit, job.prove, job.listing))) > 1:
        raise InputError("give only one of --vary, --compare, --audit, --prove and --list")
    if job.listing:
        check_outputs(outputs, [])
        return deliver(models.of_bundled(), outputs)
    if name is None:
        raise InputError("name a model: a file such as model.py, or one of those that --list shows")
    model, path = _find_model(name)
    check_outputs(outputs, [rows, path])
    declared, sealed = model._declared, Sealed(model._declared)
    variations = read_variations(job.vary, list(declared.parameters)) if job.vary else []
    defaults = with_settings(declared.parameters, name_value_pairs("--set", job.values))
    read = _read(rows, left_open(defaults, variations), file)
    with working(read.notices) as progress:
        if variations:
            result = models.of_sensitivity(declared, sweep_rows(sealed, read, variations, **vars(crew)))
        elif job.compare:
            result = models.of_closed_forms(declared, compare_rows(sealed, read, **vars(crew)))
        elif job.audit:
            result = models.of_audit(declared, audit_rows(sealed, read, progress=progress, **vars(crew)), len(read))
        else:
            result = models.of_answers(
                declared,
                solve_rows(sealed, read, progress=progress, prove=job.prove, **vars(crew)),
                read.numbers,
                job.prove,
            )
    return deliver(result, outputs)
