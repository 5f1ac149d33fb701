"""A declared model's closed forms beside its optimum."""

from typing import Any

import numpy as np
import pandas as pd

from ...arrays import otherwise
from ...data.files.tables.parameters import ParameterRows
from ...errors import InputError
from ...formulations.layer.table import Named, Range
from ...solver.loading import require_cyipopt
from ..cases.picking import denoised
from ..cases.workers import Workers
from .answers import Answers, answer_all, answer_columns, typed, workload
from .cases import ModelRows, Sealed
from .rows import prepare


def _priced(rows: ModelRows, decided: Named, best: Answers, crew: Workers) -> Answers:
    """The objective at one rule's decisions, in the best case that allows them. Those it leaves out are optimised."""
    whole = rows.model.declared.integers
    decided = {name: np.round(values) if name in whole else values for name, values in decided.items()}
    silent = np.isnan(list(decided.values())).all(axis=0)
    skipped = dict.fromkeys(np.flatnonzero(silent | (best.status == "invalid")).tolist(), "")
    priced = answer_all(rows, skipped, crew, bounds=tuple(Range.at(*pair) for pair in decided.items()))
    priced.message[priced.status == "infeasible"] = "its decisions lie outside the bounds, or in no case"
    priced.status[silent], priced.message[silent] = "undefined", "the closed form has no value for this row"
    priced.put(best.status == "invalid", best.take(best.status == "invalid"))
    priced.values = priced.shown() | {name: otherwise(values, priced.shown()[name]) for name, values in decided.items()}
    return priced


def compare_rows(model: Sealed, read: ParameterRows, workers: int | None = None, scheduler: Any = None) -> pd.DataFrame:
    """A row for each of the table's rows and each closed form. Its `loss` is never below 0, whatever the sense."""
    declared = model.declared
    if not declared.closed_forms:
        raise InputError(f"the model {declared.name} has nothing to compare; declare a @model.closed_form")
    require_cyipopt()
    rows, tables = prepare(model, read), []
    with Workers(workers, scheduler, workload(rows)) as crew:
        best = answer_all(rows, read.faults, crew)
        optimum = best.shown()[declared.objective]
        for rule, decided in zip(declared.closed_forms, rows.guesses, strict=True):
            priced = _priced(rows, decided, best, crew)
            loss = (priced.values[declared.objective] - optimum) * (-1 if declared.maximize else 1)
            columns = {"row": read.numbers, "rule": rule} | answer_columns(model, priced) | typed(model, priced.values)
            columns["status"] = np.where(priced.planned, "priced", priced.status).astype(object)
            columns["message"] = np.where(priced.planned, best.message, priced.message)
            columns |= {f"optimal_{declared.objective}": optimum, declared.own_column("loss"): denoised(loss, optimum)}
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
