"""Hand a catalogue's rows to the workers in batches, and put their results in order."""

import functools
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...formulations.general.cases import ItemRows
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.proving import PROOF_WORK
from ..cases.workers import WORKER_DIED, Workers, split_work
from .plan import Results, plan_steady_items
from .policies import CaseResults, Policies


class RowBatches(NamedTuple):
    """Holds some rows in `parts` of about equal work, and their `work` in all."""

    parts: list[Array]
    work: float


def split_items(items: Catalogue, rows: Array, prove: bool = False) -> RowBatches:
    """Split some rows into batches for the workers."""
    work_factor = PROOF_WORK if prove else 1
    parts, work = split_work(lambda part: ItemRows(items.complete(part)), rows, work_factor)
    return RowBatches(parts, work)


def plan_in_batches(
    catalogue: Catalogue,
    parts: list[Array],
    workers: Workers,
    additions: Additions = NOTHING_ADDED,
    other_cases: Sequence[CaseResults] = (),
    with_cases: bool = False,
    prove: bool = False,
) -> Results:
    """Plan the rows in `parts` without shared limits, and return results with a row for each of the catalogue's.

    `other_cases` are those of rows in no part. They are moved into the results, and cannot be used afterwards.
    """
    policies = _policies_before_solving(catalogue)
    case_tables = [CaseResults.empty(), *other_cases]
    stage = "Proving" if prove else "Planning"
    task = functools.partial(plan_steady_items, additions=additions, with_cases=with_cases, prove=prove)
    for rows, results in workers.run(stage, task, parts, catalogue.complete):
        if results is None:
            policies.withdraw(rows, "failed", WORKER_DIED)
        else:
            policies.put(rows, results.policies)
            case_tables.append(replace(results.cases, owner=rows[results.cases.owner]))
    return Results(policies, _merge_by_owner(case_tables))


def _policies_before_solving(catalogue: Catalogue) -> Policies:
    """Return a blank row for each item, with those filled in that need no solver: faulty ones, and unsold ones."""
    policies = Policies.blank(len(catalogue), "invalid")
    for position in catalogue.faults:
        policies.message[position] = str(catalogue.complaint(position))
    unsold = np.setdiff1d(catalogue.valid, catalogue.selling, assume_unique=True)
    policies.put(unsold, Policies.without_sales().row(0))
    for position, reason in catalogue.left_out.items():
        if position not in catalogue.faults:
            policies.case[position] = "not ordered"
            policies.message[position] = reason
    return policies


def _merge_by_owner(tables: list[CaseResults]) -> CaseResults:
    """Join tables of cases in the order of their items, and leave the given tables without their columns.

    Each column is taken out of the tables as it is joined, so that a million items' cases are never held twice.
    """
    order = np.argsort(np.concatenate([table.owner for table in tables]), kind="stable")
    columns = {}
    for column in fields(CaseResults):
        columns[column.name] = np.concatenate([table.pop_column(column.name) for table in tables])[order]
    return CaseResults(**columns)
