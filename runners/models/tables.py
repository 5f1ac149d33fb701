"""From a model's rows to the table of their answers: read, check, solve, share limits, report."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ...data.files.tables.parameters import ParameterRows
from ...data.text import Notice
from ...solver.loading import require_cyipopt
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.proving import PROOF_WORK
from ..cases.workers import Progress, Workers
from ..limits.kinds import SharedLimit
from ..limits.table import limit_frame
from .answers import answer_all, answer_columns, proof_columns, workload
from .cases import Sealed
from .limits import row_shares, share_among_rows
from .rows import prepare


def beside(given: pd.DataFrame, results: Mapping[str, Any], notices: list[Notice]) -> pd.DataFrame:
    """The user's columns, and then the results. One of theirs with a result's name is kept as `input_NAME`."""
    renamed = {}
    for header in (header for header in given.columns if header in results):
        renamed[header] = f"input_{header}"
        while renamed[header] in given.columns or renamed[header] in results:
            renamed[header] = f"input_{renamed[header]}"
        notices.append(Notice(f"column '{header}' is a result, and is not read; it is kept as {renamed[header]}"))
    return pd.concat([given.rename(columns=renamed), pd.DataFrame(results, index=given.index)], axis=1)


def solve_rows(
    model: Sealed,
    read: ParameterRows,
    additions: Additions = NOTHING_ADDED,
    limits: Sequence[SharedLimit] = (),
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    prove: bool = False,
) -> pd.DataFrame:
    """What there is to tell is added to the rows' notices."""
    require_cyipopt()
    shares = row_shares(model.declared, read, limits)
    rows, shared = prepare(model, read), {}
    with Workers(workers, scheduler, workload(rows) * (PROOF_WORK if prove else 4 if limits else 1), progress) as crew:
        answers = answer_all(rows, read.faults, crew, additions, prove=prove)
        floor = answers.floor.copy()
        if limits:
            outcome, notices = share_among_rows(rows, answers, limits, shares, crew, additions)
            read.notices += notices
            # As plain values: pandas compares and copies `attrs` in many operations.
            used = limit_frame(limits, outcome).to_dict("records")
            shared = {"limits": used, "limits_cost": float(outcome.cost), "gap": float(outcome.gap)}
    proofs = proof_columns(model, answers, floor) if prove else {}
    table = beside(read.given, answer_columns(model, answers) | proofs, read.notices)
    table.attrs = dict(shared.items())
    return table
