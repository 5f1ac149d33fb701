"""The items that share limits, and what each does when the limits have prices.

A *pick* is one policy for each item, as columns: its case (`choice`), its decisions, and `values`, which holds
the item's objective and then its use of each limit. `weights` are likewise one for the objective and one for
each limit.
"""

import functools
import uuid
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...data.catalogue import Columns
from ...errors import InputError
from ...formulations.cases import list_cases, take, workload
from ...solver.local import Status
from ..choice import first_cases, size_of, winners
from ..engine import DECISIONS, Measure, gather, solve_cases
from ..workers import Crew, batches

WITHIN = 2e-8
"""How far a sum may exceed its limit, as a share of the limit."""


@dataclass(frozen=True)
class OwnMeasure:
    """A user's function. Compiled models are kept by `token`, which survives the way to a worker."""

    function: Measure = field(compare=False)
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    def __call__(self, m: Any) -> Any:
        try:
            made = self.function(m)
            if made is None or (hasattr(made, "is_logical_type") and made.is_logical_type()):
                raise TypeError("it must return a sum's term, not None or a relation")
        except Exception as error:
            raise InputError(
                f"a limit's expression cannot be built: {error}. It is written once for all items, so it can use "
                "the model's components, such as m.peak_stock * m.unit_cost, but cannot test their values"
            ) from error
        return made


@dataclass(frozen=True)
class Measures:
    """What each limit sums. The items' column `shares` says how much each item counts in each."""

    names: tuple[str, ...]
    own: tuple[Measure, ...]

    def priced(self, cases: Columns, weights: np.ndarray) -> Columns:
        """The cases with the objective Σ weights · values. `weights` is one row, or one for each case."""
        weights = np.broadcast_to(weights, (len(cases["shares"]), len(self.names) + 1))
        prices = weights[:, 1:] * cases["shares"]
        columns = {f"weight:{name}": prices[:, np.array(self.names) == name].sum(axis=1) for name in self.names}
        return cases | columns | {"weight:": weights[:, 0]}

    def pick(self, cases: Columns, solved: Columns) -> Columns:
        uses = np.column_stack([solved[f"use:{name}"] for name in self.names])
        values = np.column_stack([-solved["annual_profit"], np.where(cases["shares"] != 0, uses * cases["shares"], 0)])
        kept = {name: solved[name] for name in (*DECISIONS, "order_quantity", "cost_ordering")}
        return kept | {"choice": cases["choice"], "values": values, "size": size_of(solved)}


def numbered_cases(items: Columns) -> Columns:
    """The items' cases, each with its place among those of its item."""
    cases = list_cases(items)
    return cases | {"choice": np.arange(len(cases["owner"])) - first_cases(cases["owner"])[cases["owner"]]}


def chosen_cases(items: Columns, choice: np.ndarray) -> Columns:
    cases = numbered_cases(items)
    return take(cases, first_cases(cases["owner"]) + choice)


def _respond(measures: Measures, weights: np.ndarray, items: Columns) -> Columns:
    """Each item's best policy at these weights. `sure` says that all of its cases were solved."""
    near = {name: items.pop(f"near:{name}") for name in DECISIONS}
    cases = measures.priced(numbered_cases(items), weights)
    warm = take(near, cases["owner"]) if weights[0] and not measures.own else None
    solved = solve_cases(cases, measures.own, warm=warm)
    if warm and len(again := np.flatnonzero(solved["status"] == Status.FAILED)):
        for name, values in solve_cases(take(cases, again), measures.own).items():
            solved[name][again] = values
    best = winners(cases, solved)
    found = solved["status"][best] == Status.SOLVED
    sure = found & (np.bincount(cases["owner"], solved["status"] == Status.FAILED) == 0)
    return measures.pick(take(cases, best), take(solved, best)) | {"found": found, "sure": sure}


def put(pick: Columns, where: np.ndarray, part: Columns) -> Columns:
    """A copy of `pick` in which some items do as in `part`."""
    merged = {name: values.copy() for name, values in pick.items()}
    for name, values in merged.items():
        values[where] = part[name]
    return merged


@dataclass(frozen=True)
class Pool:
    """Least Σ goal · values, with each limit's sum at most its amount. An infinite amount is no limit.

    `size` is the amount of goal against which gaps are judged, and `scales` the like for each limit.
    """

    items: Columns
    measures: Measures
    amounts: np.ndarray
    goal: np.ndarray
    size: float
    scales: np.ndarray

    def __len__(self) -> int:
        return len(self.items["shares"])

    @property
    def limited(self) -> np.ndarray:
        return np.flatnonzero(np.isfinite(self.amounts))

    def weights(self, prices: np.ndarray, with_goal: float = 1.0) -> np.ndarray:
        return with_goal * self.goal + np.append(0, prices)

    def total(self, pick: Columns) -> float:
        return float((pick["values"] @ self.goal).sum())

    def excess(self, pick: Columns) -> np.ndarray:
        return pick["values"][:, 1:].sum(axis=0) - self.amounts

    def fits(self, pick: Columns) -> bool:
        return bool((self.excess(pick) <= WITHIN * self.scales).all())

    def worth(self, prices: np.ndarray) -> float:
        """What the limits' amounts are worth at these prices."""
        return float(prices[self.limited] @ self.amounts[self.limited])

    def part(self, which: np.ndarray, pick: Columns) -> "Pool":
        """Some items, with what is left to them while the others do as in `pick`."""
        left = pick["values"][which, 1:].sum(axis=0) - self.excess(pick) if len(which) < len(self) else self.amounts
        return replace(self, items=take(self.items, which), amounts=left)

    def respond(self, weights: np.ndarray, near: Columns, crew: Crew) -> tuple[Columns, bool]:
        """Every item's best policy at these weights, and whether all are known to be the best."""
        items = self.items | {f"near:{name}": near[name] for name in DECISIONS}
        task = functools.partial(_respond, self.measures, weights)
        done = crew.run("Pricing the limits", task, batches(*workload(self.items)), functools.partial(take, items))
        parts = [(which, part) for which, part in done if part is not None]
        no = np.zeros(len(self), dtype=bool)
        answer = gather(len(self), [(np.arange(len(self)), near | {"found": no, "sure": no}), *parts])
        return put(near, answer["found"], take(answer, answer["found"])), bool(answer["sure"].all())
