"""Shared limits over the rows of a declared model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...data.parameters import ParameterRows
from ...data.text.messages import Notice, suggest
from ...errors import InputError
from ...formulations.layer.building import Declaration
from ...formulations.layer.table import Range
from ..cases.additions import Additions
from ..cases.workers import Workers
from ..limits.kinds import Limit, SharedLimit
from ..limits.pool import Members, Pick
from ..limits.sharing import (
    NOT_WORTH_STOCKING,
    Outcome,
    caps_for,
    evaluated,
    left_out_notice,
    measures_of,
    members_of,
    share,
    weights_of,
)
from .answers import answer_rows, case_answers
from .cases import ModelCases, ModelRows
from .records import Answers

_VANISHED = 1e-6
"""A use below this share of the item's use alone, and of all items' use, is none."""
_RUN_AWAY = 1e3
"""A decision that has grown by this factor, while the item's use has vanished, is only where the search ended."""
_PRICED_OUT = f"{NOT_WORTH_STOCKING}: its share does more for the other rows; drop the row, or loosen the limits"


def row_shares(declared: Declaration, parameter_rows: ParameterRows, limits: Sequence[SharedLimit]) -> Array:
    """Return how much each row counts in each limit, [row, limit]. A row that lacks what a limit needs gets a fault."""
    shares = np.ones((len(parameter_rows), len(limits)))
    for k, limit in enumerate(limits):
        declared.refuse_vectors("a shared limit")
        if limit.measure and limit.measure not in declared.results:
            advice = "termlot.Limit(amount, lambda m: ...) sums any expression"
            raise InputError(f"{limit.title} sums the output {limit.measure}, which the model does not have; {advice}")
        if limit.column is not None:
            shares[:, k] = members_of(limit, _column_cells(parameter_rows, limit.column, limit))
        if isinstance(limit, Limit) and limit.weight:
            weights, faults = weights_of(limit, _column_cells(parameter_rows, limit.weight, limit))
            for position, fault in faults.items():
                if shares[position, k]:
                    row_number = parameter_rows.numbers[position]
                    parameter_rows.faults.setdefault(position, f"row {row_number}, {limit.weight}: {fault}")
            shares[:, k] *= weights
    return shares


def _column_cells(parameter_rows: ParameterRows, name: str, limit: SharedLimit) -> Sequence[Any]:
    """Return the cells that a limit asks for: those of a column, of a level of the index, or of a parameter."""
    frame = parameter_rows.given
    if name in frame.index.names:
        frame = frame.reset_index()
    if name in frame:
        return frame[name].tolist()
    if name in parameter_rows.values:
        return parameter_rows.values[name].tolist()
    headers = [str(header) for header in frame]
    raise InputError(f"{limit.title}: the rows have no column '{name}'{suggest(name, headers)}")


def share_among_rows(
    rows: ModelRows,
    answers: Answers,
    limits: Sequence[SharedLimit],
    shares: Array,
    workers: Workers,
    additions: Additions,
) -> tuple[Outcome, list[Notice]]:
    """Change `answers`, the rows' optima on their own, into the best within the limits."""
    measures = measures_of(limits, additions)
    is_counted = shares.any(axis=1)
    is_endless = answers.status == "no_optimum"
    caps = caps_for(is_endless, shares, limits, measures)
    _solve_within_caps(rows, answers, np.flatnonzero(is_endless & is_counted), caps, measures.additions)

    sharing = np.flatnonzero(answers.planned & is_counted)
    left_out_count = int(is_counted.sum()) - len(sharing)
    notices = left_out_notice(left_out_count, len(sharing))
    if not len(sharing):
        return Outcome.unused(limits), notices

    members = Members(rows, shares, caps).take(sharing)
    alone = answers.take(sharing)
    choice = _place_among_applicable(rows.applies[sharing], alone.place)
    outcome = share(members, choice, alone.values, limits, measures, workers)
    if outcome.moved is not None:
        for part, options, solved in evaluated(members, outcome.moved.choice, outcome.moved.at, measures):
            assert isinstance(options.cases, ModelCases)
            answers.put(sharing[part], case_answers(options.cases, solved))
    answers.status[sharing] = outcome.status
    answers.message[sharing] = outcome.note or np.where(outcome.moved is None, alone.message, "")
    is_unfinished = alone.status == "feasible"
    answers.status[sharing[is_unfinished]] = "feasible"
    if not outcome.note:
        answers.message[sharing[is_unfinished]] = alone.message[is_unfinished]
    if outcome.moved is not None and outcome.free is not None:
        priced_out = _priced_out(outcome.free, outcome.moved)
        answers.status[sharing[priced_out]] = "no_optimum"
        answers.message[sharing[priced_out]] = _PRICED_OUT
        if rows.model.has_integrals and not priced_out.all():
            _check_integrals(rows, answers, sharing[~priced_out], additions)
    return outcome, notices


def _priced_out(free: Pick, moved: Pick) -> Array:
    """Mark the rows that give up their share of a limit by way of an endless decision, such as a price nobody pays.

    One that simply orders nothing has an optimum, and is not marked.
    """
    nothing = _VANISHED * np.minimum(free.uses, np.abs(moved.uses).sum(axis=0))
    has_vanished = (np.abs(moved.uses) < nothing).any(axis=1)
    has_grown = [(np.abs(moved.at[name]) > _RUN_AWAY * np.abs(was)) & (was != 0) for name, was in free.at.items()]
    return has_vanished & np.any(has_grown, axis=0)


def _check_integrals(rows: ModelRows, answers: Answers, sharing: Array, additions: Additions) -> None:
    """Fail the rows whose objective is not the true one. The joint solve has only the first rule of each integral."""
    declared = rows.model.declared
    shared = answers.take(sharing)
    own_case = np.arange(len(declared.cases)) == shared.place[:, None]
    held = tuple(Range.at(name, shared.values[name]) for name in declared.decisions)
    checked = answer_rows(replace(rows.take(sharing), applies=own_case), additions, held).best
    is_right = np.isclose(checked.values[declared.objective], shared.values[declared.objective], rtol=1e-6, atol=0)
    answers.status[sharing[~is_right]] = "failed"
    answers.message[sharing[~is_right]] = (
        "an integral is too sharp for a solve under shared limits; split it at its peaks"
    )


def _solve_within_caps(
    rows: ModelRows, answers: Answers, endless: Array, caps: Sequence[Range], additions: Additions
) -> None:
    """Solve again the rows that have no optimum on their own, since the limits' caps may give them one."""
    if not len(endless):
        return
    bounds = tuple(cap.take(endless) for cap in caps)
    capped = answer_rows(rows.take(endless), additions, bounds).best
    answers.put(endless[capped.planned], capped.take(capped.planned))


def _place_among_applicable(applies: Array, place: Array) -> Array:
    """Turn each row's place among all the model's cases into that among the cases that apply to it."""
    applicable_so_far = applies.cumsum(axis=1)
    return applicable_so_far[np.arange(len(place)), place] - 1
