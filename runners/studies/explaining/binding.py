"""Find the bounds that hold each case's optimum where it is."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from ....formulations.general.cases import Cases
from ...cases.additions import Additions
from ...cases.forms import compile_cases, take_rows
from ...steady.policies import CaseResults

# Two numbers that differ by less than this count as equal.
_RELATIVE_TOLERANCE = 1e-7
_ABSOLUTE_TOLERANCE = 1e-12


@np.errstate(all="ignore")
def binding_bounds(cases: Cases, optima: CaseResults, additions: Additions) -> list[str]:
    """Name, for each case, the constraints that hold with equality at its optimum."""
    at_optimum = {field.name: getattr(optima, field.name) for field in fields(optima)}
    at_optimum["shortage_days"] = optima.cycle_days - optima.stock_days
    names_by_case = [""] * len(cases)
    for group in compile_cases(cases, additions):
        batch = group.batch
        bounds = batch.problem.bounds
        point = group.point(take_rows(at_optimum, group.where))
        bounded_columns = [bound.column for bound in bounds]
        values = batch.columns(point)[:, bounded_columns, None]  # by case, bound and side
        tolerance = _RELATIVE_TOLERANCE * np.abs(values) + _ABSOLUTE_TOLERANCE
        is_tight = (np.abs(values - batch.limits) <= tolerance).any(axis=2)
        for place, case_is_tight in zip(group.where.tolist(), is_tight, strict=True):
            names = [bound.doc for bound, tight in zip(bounds, case_is_tight, strict=True) if tight]
            is_solved = optima.status[place] == "optimal"
            names_by_case[place] = _as_users_rules(cases.row(place), names, is_solved)
    return names_by_case


def _as_users_rules(case: Cases, bound_names: Sequence[str | None], is_solved: bool) -> str:
    """Name one case's tight bounds by the user's columns: its smallest order may be min_order_value or pack_size."""
    buying = case.buying
    names = [name for name in bound_names if name]
    smallest_value = (1 - _RELATIVE_TOLERANCE) * buying.min_order * buying.break_price
    if buying.min_order_value >= smallest_value > 0:
        names = ["min_order_value" if name == "min_order" else name for name in names]
    if buying.pack_size and is_solved:
        is_above_one_pack = buying.min_order > buying.pack_size
        if not is_above_one_pack:
            names = [name for name in names if name != "min_order"]
        names.append("pack_size")
    return ", ".join(dict.fromkeys(names))
