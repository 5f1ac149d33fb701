"""Shared limits over the rows of a declared model."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ...arrays import Array
from ...data.files.tables.parameters import ParameterRows
from ...data.text import Notice, suggest
from ...errors import InputError
from ...formulations.layer.building import Declaration
from ..cases.additions import Additions
from ..cases.workers import Workers
from ..limits.kinds import Limit, SharedLimit
from ..limits.pool import Members
from ..limits.sharing import Outcome, caps_for, evaluated, left_out_notice, measures_of, members_of, share, weights_of
from .answers import Answers, answer_rows, case_answers
from .cases import ModelCases, ModelRows


def _cells(read: ParameterRows, wanted: str, limit: SharedLimit) -> Sequence[Any]:
    frame = read.given.reset_index() if wanted in read.given.index.names else read.given
    if wanted in frame:
        return frame[wanted].tolist()
    if wanted in read.values:
        return read.values[wanted].tolist()
    raise InputError(f"{limit.title}: the rows have no column '{wanted}'{suggest(wanted, list(map(str, frame)))}")


def row_shares(declared: Declaration, read: ParameterRows, limits: Sequence[SharedLimit]) -> Array:
    """How much each row counts in each limit. A row that lacks what a limit needs gets a fault."""
    shares = np.ones((len(read), len(limits)))
    for k, limit in enumerate(limits):
        if limit.measure and limit.measure not in declared.results:
            own = "termlot.Limit(amount, lambda m: ...) sums any expression"
            raise InputError(f"{limit.title} sums the output {limit.measure}, which the model does not have; {own}")
        if limit.column is not None:
            shares[:, k] = members_of(limit, _cells(read, limit.column, limit))
        if isinstance(limit, Limit) and limit.weight:
            weights, faults = weights_of(limit, _cells(read, limit.weight, limit))
            for i in (i for i in faults if shares[i, k]):
                read.faults.setdefault(i, f"row {read.numbers[i]}, {limit.weight}: {faults[i]}")
            shares[:, k] *= weights
    return shares


def share_among_rows(
    rows: ModelRows, answers: Answers, limits: Sequence[SharedLimit], shares: Array, crew: Workers, additions: Additions
) -> tuple[Outcome, list[Notice]]:
    """Change `answers`, the rows' optima on their own, into the best within the limits."""
    measures, counted = measures_of(limits, additions), shares.any(axis=1)
    caps = caps_for(answers.status == "no_optimum", shares, limits, measures)
    if len(endless := np.flatnonzero((answers.status == "no_optimum") & counted)):
        again = answer_rows(rows.take(endless), measures.additions, tuple(cap.take(endless) for cap in caps))[0]
        answers.put(endless[again.planned], again.take(again.planned))

    which = np.flatnonzero(answers.planned & counted)
    notices = left_out_notice(int(counted.sum()) - len(which), len(which))
    if not len(which):
        return Outcome.unused(limits), notices
    members, alone = Members(rows, shares, caps).take(which), answers.take(which)
    choice = rows.applies[which].cumsum(axis=1)[np.arange(len(which)), alone.place] - 1
    outcome = share(members, choice, alone.values, limits, measures, crew)
    if outcome.moved is not None:
        for part, options, solved in evaluated(members, outcome.moved.choice, outcome.moved.at, measures):
            answers.put(which[part], case_answers(cast(ModelCases, options.cases), solved))
    answers.status[which] = outcome.status
    return outcome, notices
