"""Hand a catalogue's rows to the workers in batches, and put their results in order."""

import functools
from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...formulations.general.cases import ItemRows
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.proving import PROOF_WORK
from ..cases.workers import KILLER, Workers, split_work
from .plan import Results, plan_alone
from .policies import CaseResults, Policies


def split_items(items: Catalogue, rows: Array, prove: bool = False) -> tuple[list[Array], float]:
    """Some rows in batches, and their work in all."""
    return split_work(lambda which: ItemRows(items.complete(which)), rows, PROOF_WORK if prove else 1)


def solve_alone(
    items: Catalogue,
    parts: list[Array],
    crew: Workers,
    additions: Additions = NOTHING_ADDED,
    others: Sequence[CaseResults] = (),
    with_cases: bool = False,
    prove: bool = False,
) -> Results:
    """The results of every row, without shared limits. `others` are the cases of rows in no part."""
    policies = Policies.blank(len(items), "invalid")
    for position in items.faults:
        policies.message[position] = items.complaint(position)
    policies.put(np.setdiff1d(items.valid, items.selling), Policies.without_sales().row(0))
    found = [CaseResults.empty(), *others]
    task = functools.partial(plan_alone, additions=additions, with_cases=with_cases, prove=prove)
    for which, results in crew.run("Proving" if prove else "Planning", task, parts, items.complete):
        if results is None:
            policies.withdraw(which, "failed", KILLER)
        else:
            policies.put(which, results.policies)
            found.append(replace(results.cases, owner=which[results.cases.owner]))
    return Results(policies, _in_order(found))


def _in_order(parts: list[CaseResults]) -> CaseResults:
    """Column by column, dropping each from the parts, so that a million items' cases are never held twice."""
    order = np.argsort(np.concatenate([part.owner for part in parts]), kind="stable")
    names = [each.name for each in fields(CaseResults)]
    return CaseResults(*(np.concatenate([vars(part).pop(name) for part in parts])[order] for name in names))
