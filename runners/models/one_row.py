"""One set of a model's parameters: its best case, or one case as a Pyomo model."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ...data.files.tables.parameters import ParameterRows
from ...errors import InfeasibleError, InputError
from ...formulations.layer.building import build_case
from ...solver.compile.kernel import LOCK
from ...solver.loading import require_cyipopt
from ..cases.additions import Additions
from ..cases.picking import raise_for
from .answers import NO_CASE, Answers, answer_rows, proof_columns, with_integers
from .cases import ModelRows, Sealed
from .rows import prepare


class Optimum(SimpleNamespace):
    """The decisions, outputs and objective as attributes. `case` is the winner's name, and `cases` a table of all."""

    def __repr__(self) -> str:
        shown = [f"{name}={value!r}" for name, value in vars(self).items() if name != "cases"]
        return f"Optimum({', '.join(shown)})"


def solve_one(model: Sealed, parameter_row: ParameterRows, additions: Additions, prove: bool) -> Optimum:
    """Return the optimum for one row, or raise the error that says why it has none."""
    require_cyipopt()
    row = _prepare_valid_row(model, parameter_row)
    if not row.applies.any():
        raise InfeasibleError(NO_CASE)
    best, by_case = answer_rows(row, additions, prove=prove)
    raise_for(best.status[0], best.message[0])
    columns = with_integers(model, best.shown())
    if prove:
        columns |= proof_columns(model, best, best.floor)
    values = {name: column[0].item() for name, column in columns.items()}
    winner = best.place[0]
    return Optimum(**values, case=model.names[winner], cases=_case_table(model, by_case, winner))


def build_one(model: Sealed, case: str, parameter_row: ParameterRows) -> Any:
    """Return one case as a Pyomo model. Its variables stand at that case's optimum, if it has one."""
    declared = model.declared
    case_names = model.names[:-1].tolist()
    if case not in case_names:
        raise InputError(f"the model has no case '{case}'; it has {', '.join(map(repr, case_names))}")
    row = _prepare_valid_row(model, parameter_row)
    place = case_names.index(case)
    if not row.applies[0, place]:
        raise InputError(f"the case '{case}' does not apply to these parameters")

    only_this_case = np.arange(len(case_names))[None] == place
    answer = answer_rows(replace(row, applies=only_this_case)).best
    parameters = {name: column[0] for name, column in parameter_row.values.items()}
    with LOCK:
        m = build_case(declared, declared.cases[place], parameters).model
    if answer.planned[0]:
        optimum = with_integers(model, answer.values)
        for name in declared.decisions:
            m.component(name).set_value(optimum[name][0].item(), skip_validation=True)
    return m


def _prepare_valid_row(model: Sealed, parameter_row: ParameterRows) -> ModelRows:
    """Return the one row for the runner, or raise its fault."""
    row = prepare(model, parameter_row)
    if parameter_row.faults:
        raise InputError(parameter_row.faults[0].removeprefix("row 1: "))
    return row


def _case_table(model: Sealed, by_case: Answers, winner: int) -> pd.DataFrame:
    """Return a row for each of the model's cases, also for those that do not apply."""
    count = len(model.declared.cases)
    answers = Answers.blank(model, count, "not_applicable")
    answers.put(by_case.place, by_case)
    labels = {"case": model.names[:-1], "status": answers.status, "chosen": np.arange(count) == winner}
    return pd.DataFrame(labels | with_integers(model, answers.shown()))
