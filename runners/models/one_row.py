"""One set of a model's parameters: its best case, or one case as a Pyomo model."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...data.parameters import ParameterRows
from ...data.text.messages import Notice, warn
from ...errors import InfeasibleError, InputError
from ...formulations.layer.building import build_plain_case
from ...solver.compile.kernel import LOCK
from ...solver.loading import require_ipopt
from ..cases.additions import Additions
from ..cases.picking import raise_for
from .answers import answer_rows, proof_columns, with_integers
from .cases import ModelRows, Sealed
from .records import NO_CASE, Answers, RowAnswers
from .rows import prepare
from .uncertain import Means, UncertainSearch


class Optimum(SimpleNamespace):
    """What `Model.solve` returns. Each decision, each output and the objective is an attribute; a vector is a list.

    Attributes
    ----------
    case : str
        The winning case's name.
    cases : DataFrame
        Each case's `status` and own optimum; `chosen` marks the winner.
    status, message : str
        "optimal", or "feasible" for the best point so far; and a note, or "".
    proved, bound : bool, float
        Only with `prove`: whether the objective is within 1e-6 of the bound, and a value that no point betters.
    """

    case: str
    cases: pd.DataFrame
    status: str
    message: str
    proved: bool
    bound: float

    def _shown(self) -> dict[str, Any]:
        hidden = ["cases", *(["status"] if self.status == "optimal" else []), *([] if self.message else ["message"])]
        return {name: value for name, value in vars(self).items() if name not in hidden}

    def __repr__(self) -> str:
        return f"Optimum({', '.join(f'{name}={value!r}' for name, value in self._shown().items())})"

    def _repr_html_(self) -> str:
        return pd.DataFrame([self._shown()]).to_html(index=False)


class Setting(NamedTuple):
    """A model whose vectors have their lengths, with its `parameters`, and its `results` at the optimum."""

    model: Sealed
    parameters: dict[str, float]
    results: dict[str, float]


def setting_of(model: Sealed, parameter_row: ParameterRows, optimum: dict[str, Any]) -> Setting:
    declared = model.declared
    known: dict[str, Any] = {name: float(column[0]) for name, column in parameter_row.values.items()} | optimum
    if declared.lengths:
        declared = declared.sized({name: int(known[name]) for name in declared.lengths.values()})
        for name in model.declared.lengths:
            known |= dict(
                zip(
                    declared.entries_of(name),
                    np.broadcast_to(known[name], declared.vectors[name]).tolist(),
                    strict=True,
                )
            )
    parameters, results = ({name: known[name] for name in names} for names in (declared.parameters, declared.results))
    return Setting(replace(model, declared=declared), parameters, results)


def solve_one(model: Sealed, parameter_row: ParameterRows, additions: Additions, prove: bool) -> Optimum:
    """Return the optimum for one row, or raise the error that says why it has none."""
    require_ipopt()
    row = prepare_valid_row(model, parameter_row)
    if not row.applies.any():
        raise InfeasibleError(NO_CASE)
    return _optimum(model, answer_rows(row, additions, prove=prove), prove)


def solve_for_means(model: Sealed, parameter_row: ParameterRows, additions: Additions) -> tuple[Optimum, Means]:
    """Return the optimum for one row with uncertain parameters, and the plain model whose optimum it is."""
    require_ipopt()
    model.declared.refuse_vectors("explain with an uncertain parameter")
    search = UncertainSearch(prepare_valid_row(model, parameter_row), additions, answer_rows)
    return _optimum(model, search.run(), prove=False), search.last


def _optimum(model: Sealed, answers: RowAnswers, prove: bool) -> Optimum:
    best, by_case = answers
    raise_for(best.status[0], best.message[0])
    columns = with_integers(model, best.shown())
    if prove:
        columns |= proof_columns(model, best, best.floor)
    values = {name: column.tolist()[0] for name, column in columns.items()}
    winner = best.place[0]
    status, message = best.status[0], best.message[0]
    if status != "optimal":
        warn([Notice(message)])
    cases = case_table(model, by_case, winner)
    return Optimum(**values, case=model.names[winner], cases=cases, status=status, message=message)


def build_one(model: Sealed, case: str, parameter_row: ParameterRows) -> Any:
    """Return one case as a Pyomo model. Its variables stand at that case's optimum, if it has one."""
    declared = model.declared
    case_names = model.names[:-1].tolist()
    if case not in case_names:
        raise InputError(f"the model has no case '{case}'; it has {', '.join(map(repr, case_names))}")
    parameter_row.refuse_uncertain("build")
    row = prepare_valid_row(model, parameter_row)
    place = case_names.index(case)
    if not row.applies[0, place]:
        raise InputError(f"the case '{case}' does not apply to these parameters")

    only_this_case = np.arange(len(case_names))[None] == place
    answer = answer_rows(replace(row, applies=only_this_case)).best
    if declared.decided_length:  # without an optimum, there is no length to build it for
        raise_for(answer.status[0], answer.message[0])
    optimum = {name: column.tolist()[0] for name, column in with_integers(model, answer.shown()).items()}
    setting = setting_of(model, parameter_row, optimum)
    sized = setting.model.declared
    with LOCK:
        m = build_plain_case(sized, sized.cases[place], setting.parameters).model
    for name in sized.decisions if answer.planned[0] else ():
        m.find_component(name).set_value(setting.results[name], skip_validation=True)
    return m


def prepare_valid_row(model: Sealed, parameter_row: ParameterRows) -> ModelRows:
    """Return the one row for the runner, or raise its fault."""
    row = prepare(model, parameter_row)
    if parameter_row.faults:
        raise InputError(parameter_row.faults[0].removeprefix("row 1: "))
    return row


def case_table(model: Sealed, by_case: Answers, winner: int) -> pd.DataFrame:
    """Return a row for each of the model's cases, also for those that do not apply."""
    count = len(model.declared.cases)
    answers = Answers.blank(model, count, "not_applicable")
    answers.put(by_case.place, by_case)
    labels = {"case": model.names[:-1], "status": answers.status, "chosen": np.arange(count) == winner}
    return pd.DataFrame(labels | with_integers(model, answers.shown()))
