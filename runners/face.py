"""What the methods of `Model` call: the one way from `formulations` up to the runners."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..data.files.parameters import ParameterRows, one_row, read_parameters, with_settings
from ..data.text import warn
from ..data.variations import read_variations
from ..formulations.bundled import bundled_model
from ..formulations.layer.building import Declaration
from ..formulations.layer.slips import Function
from .cases.additions import Additions
from .declared.cases import Sealed
from .declared.single import Optimum, build_one, solve_one
from .declared.tables import solve_rows
from .limits.kinds import as_limits
from .studies.audit import audit_rows
from .studies.closed_forms import compare_rows
from .studies.sensitivity import left_open, sweep_rows

__all__ = ["audit", "build", "bundled_model", "compare", "solve", "solve_table", "sweep"]
Settings = Mapping[str, Any] | None


def _one(declared: Declaration, parameters: Settings) -> ParameterRows:
    return one_row(with_settings(declared.parameters, parameters))


def _many(declared: Declaration, rows: Any, defaults: Settings) -> ParameterRows:
    return read_parameters(rows, with_settings(declared.parameters, defaults))


def _told(table: pd.DataFrame, read: ParameterRows) -> pd.DataFrame:
    warn(read.notices, depth=2)
    return table


def solve(declared: Declaration, constraints: Function | None, prove: bool, parameters: Settings) -> Optimum:
    return solve_one(Sealed(declared), _one(declared, parameters), Additions.of(constraints, valued=True), prove)


def build(declared: Declaration, case: str, parameters: Settings) -> Any:
    return build_one(Sealed(declared), case, _one(declared, parameters))


def solve_table(
    declared: Declaration,
    rows: Any,
    constraints: Function | None,
    limits: Any,
    defaults: Settings,
    workers: int | None,
    scheduler: Any,
    prove: bool,
) -> pd.DataFrame:
    read = _many(declared, rows, defaults)
    shared = as_limits(limits, read.notices)
    return _told(
        solve_rows(Sealed(declared), read, Additions.of(constraints), shared, workers, scheduler, prove=prove), read
    )


def sweep(declared: Declaration, vary: Any, constraints: Function | None, parameters: Settings) -> pd.DataFrame:
    variations = read_variations(vary, list(declared.parameters))
    base = one_row(left_open(with_settings(declared.parameters, parameters), variations))
    return sweep_rows(Sealed(declared), base, variations, Additions.of(constraints))


def compare(declared: Declaration, rows: Any, defaults: Settings) -> pd.DataFrame:
    read = _many(declared, rows, defaults)
    return _told(compare_rows(Sealed(declared), read), read)


def audit(declared: Declaration, rows: Any, defaults: Settings) -> pd.DataFrame:
    read = _many(declared, rows, defaults)
    return _told(audit_rows(Sealed(declared), read), read)
