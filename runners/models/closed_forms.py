"""A declared model's closed forms beside its optimum."""

import numpy as np
import pandas as pd

from ...arrays import Array, otherwise
from ...data.parameters import ParameterRows
from ...errors import InputError
from ...formulations.layer.table import Named, Range
from ...solver.loading import require_ipopt
from ..cases.picking import denoised
from ..cases.workers import Workers
from ..running import BY_NEED, Running
from .answers import answer_all, answer_columns, with_integers, workload
from .cases import ModelRows, Sealed
from .records import Answers
from .rows import prepare


def compare_rows(model: Sealed, parameter_rows: ParameterRows, running: Running = BY_NEED) -> pd.DataFrame:
    """Return a row for each of the table's rows and each closed form. Its `loss` is never below 0, in either sense."""
    declared = model.declared
    if not declared.closed_forms:
        raise InputError(f"the model {declared.name} has nothing to compare; declare a @model.closed_form")
    require_ipopt()
    declared.refuse_vectors("compare")
    parameter_rows.refuse_uncertain("compare")
    rows = prepare(model, parameter_rows)
    tables = []
    with Workers(running, workload(rows)) as started_workers:
        best = answer_all(rows, parameter_rows.faults, started_workers)
        for rule, decisions in zip(declared.closed_forms, rows.guesses, strict=True):
            priced = _price(rows, decisions, best, started_workers)
            tables.append(_rule_table(model, parameter_rows.numbers, rule, priced, best))
    row_by_row = pd.concat(tables).sort_index(kind="stable")
    return row_by_row.reset_index(drop=True)


def _price(rows: ModelRows, decisions: Named, best: Answers, workers: Workers) -> Answers:
    """Find the objective at one rule's decisions, in the best case that allows them. Any others are optimised."""
    integers = rows.model.declared.integers
    decisions = {name: np.round(values) if name in integers else values for name, values in decisions.items()}
    is_undefined = np.isnan(list(decisions.values())).all(axis=0)
    is_invalid = best.status == "invalid"
    skipped = np.flatnonzero(is_undefined | is_invalid).tolist()
    held = tuple(Range.at(name, values) for name, values in decisions.items())
    priced = answer_all(rows, dict.fromkeys(skipped, ""), workers, bounds=held)

    priced.message[priced.status == "infeasible"] = "its decisions lie outside the bounds, or in no case"
    priced.status[is_undefined] = "undefined"
    priced.message[is_undefined] = "the closed form has no value for this row"
    priced.put(is_invalid, best.take(is_invalid))

    # The rule's own decisions are shown even where they have no price.
    shown = priced.shown()
    for name, values in decisions.items():
        shown[name] = otherwise(values, shown[name])
    priced.values = shown
    return priced


def _rule_table(model: Sealed, row_numbers: Array, rule: str, priced: Answers, best: Answers) -> pd.DataFrame:
    """Return one closed form's answers, with the optimum and the loss against it."""
    declared = model.declared
    optimum = best.shown()[declared.objective]
    sign = -1 if declared.maximize else 1
    loss = (priced.values[declared.objective] - optimum) * sign

    columns: dict[str, Array | str] = {"row": row_numbers, "rule": rule}
    columns.update(answer_columns(model, priced))
    columns.update(with_integers(model, priced.values))
    columns["status"] = np.where(priced.planned, "priced", priced.status).astype(object)
    columns["message"] = np.where(priced.planned, best.message, priced.message)
    columns[f"optimal_{declared.objective}"] = optimum
    columns[declared.study_column("loss")] = denoised(loss, optimum)
    return pd.DataFrame(columns)
