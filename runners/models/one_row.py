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
from .answers import NO_CASE, Answers, answer_rows, proof_columns, typed
from .cases import ModelRows, Sealed
from .rows import prepare


class Optimum(SimpleNamespace):
    """The decisions, outputs and objective as attributes. `case` is the winner's name, and `cases` a table of all."""

    def __repr__(self) -> str:
        shown = {name: value for name, value in vars(self).items() if name != "cases"}
        return f"Optimum({', '.join(f'{name}={value!r}' for name, value in shown.items())})"


def _only_row(model: Sealed, read: ParameterRows) -> ModelRows:
    rows = prepare(model, read)
    if read.faults:
        raise InputError(read.faults[0].removeprefix("row 1: "))
    return rows


def _case_table(model: Sealed, each: Answers, winner: int) -> pd.DataFrame:
    count = len(model.declared.cases)
    answers = Answers.blank(model, count, "not_applicable")
    answers.put(each.place, each)
    named = {"case": model.names[:-1], "status": answers.status, "chosen": np.arange(count) == winner}
    return pd.DataFrame(named | typed(model, answers.shown()))


def solve_one(model: Sealed, read: ParameterRows, additions: Additions, prove: bool) -> Optimum:
    require_cyipopt()
    rows = _only_row(model, read)
    if not rows.applies.any():
        raise InfeasibleError(NO_CASE)
    best, each = answer_rows(rows, additions, prove=prove)
    raise_for(best.status[0], best.message[0])
    columns = typed(model, best.shown()) | (proof_columns(model, best, best.floor) if prove else {})
    values = {name: column[0].item() for name, column in columns.items()}
    return Optimum(**values, case=model.names[best.place[0]], cases=_case_table(model, each, best.place[0]))


def build_one(model: Sealed, case: str, read: ParameterRows) -> Any:
    declared, names = model.declared, model.names[:-1].tolist()
    if case not in names:
        raise InputError(f"the model has no case '{case}'; it has {', '.join(map(repr, names))}")
    rows, place = _only_row(model, read), names.index(case)
    if not rows.applies[0, place]:
        raise InputError(f"the case '{case}' does not apply to these parameters")
    own = answer_rows(replace(rows, applies=np.arange(len(names))[None] == place))[0]
    with LOCK:
        m = build_case(declared, declared.cases[place], {name: each[0] for name, each in read.values.items()}).model
    for name in declared.decisions if own.planned[0] else ():
        m.component(name).set_value(typed(model, own.values)[name][0].item(), skip_validation=True)
    return m
