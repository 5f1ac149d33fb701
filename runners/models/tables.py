"""From a model's rows to the table of their answers: read, check, solve, share limits, report."""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from ...data.parameters import ParameterRows
from ...data.text.messages import Notice
from ...formulations.layer.table import Named
from ...solver.loading import require_ipopt
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.proving import PROOF_WORK
from ..cases.workers import Workers
from ..limits.kinds import SharedLimit
from ..limits.sharing import Outcome
from ..limits.table import limit_frame
from ..running import BY_NEED, Running
from .answers import answer_all, answer_columns, proof_columns, workload
from .cases import Sealed
from .limits import row_shares, share_among_rows
from .rows import prepare

_LIMITS_WORK = 4
"""How many times the work of a solve it counts as to share limits."""


def solve_rows(
    model: Sealed,
    parameter_rows: ParameterRows,
    additions: Additions = NOTHING_ADDED,
    limits: Sequence[SharedLimit] = (),
    running: Running = BY_NEED,
    prove: bool = False,
) -> pd.DataFrame:
    """Return the user's table with each row's answer beside it. What there is to tell is added to the rows' notices."""
    require_ipopt()
    if limits:
        parameter_rows.refuse_uncertain("a shared limit")
    shares = row_shares(model.declared, parameter_rows, limits)
    rows = prepare(model, parameter_rows)
    work = workload(rows)
    if prove:
        work *= PROOF_WORK
    elif limits:
        work *= _LIMITS_WORK

    attributes: dict[Hashable, Any] = {}
    with Workers(running, work) as started_workers:
        answers = answer_all(rows, parameter_rows.faults, started_workers, additions, prove=prove)
        floor_alone = answers.floor.copy()  # sharing overwrites the answers that it moves
        if limits:
            outcome, notices = share_among_rows(rows, answers, limits, shares, started_workers, additions)
            parameter_rows.notices += notices
            attributes = _limit_attributes(limits, outcome)

    results = answer_columns(model, answers)
    if prove:
        results |= proof_columns(model, answers, floor_alone)
    table = _side_by_side(parameter_rows.given, results, parameter_rows.notices)
    table.attrs = attributes
    return table


def _limit_attributes(limits: Sequence[SharedLimit], outcome: Outcome) -> dict[Hashable, Any]:
    """Return what the limits came to, as plain values: pandas compares and copies `attrs` in many operations."""
    return {
        "limits": limit_frame(limits, outcome).to_dict("records"),
        "limits_cost": float(outcome.cost),
        "gap": float(outcome.gap),
    }


def _side_by_side(given: pd.DataFrame, results: Named, notices: list[Notice]) -> pd.DataFrame:
    """Return the user's columns, and then the results. One of theirs with a result's name is kept as `input_NAME`."""
    new_headers = {}
    for header in given.columns:
        if header not in results:
            continue
        new_header = f"input_{header}"
        while new_header in given.columns or new_header in results:
            new_header = f"input_{new_header}"
        new_headers[header] = new_header
        notices.append(Notice(f"column '{header}' is a result, and is not read; it is kept as {new_header}"))
    inputs = given.rename(columns=new_headers)
    return pd.concat([inputs, pd.DataFrame(results, index=given.index)], axis=1)
