"""Solve a table of cases: group them by structure, find starts, and hand each group to the solver."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from ..data.catalogue import Columns
from ..errors import InputError
from ..formulations import starts
from ..formulations.cases import take
from ..formulations.model import MONOTONE, RESULTS, accuracy_hints, add_objective, fill_block
from ..formulations.ranges import runaway
from ..formulations.structure import Structure
from ..solver.kernel import LOCK
from ..solver.local import Solution, Status, solve_local, unreachable
from ..solver.point import Point
from ..solver.problem import Batch, Problem
from ..solver.scan import scan
from ..solver.whole import round_bounds, solve_whole

Measure = Callable[[Any], Any]
Constraints = Callable[[Any], Any]
DECISIONS = ["stock_days", "shortage_days", "selling_price", "customer_credit_days"]
OUTPUTS = [*RESULTS, "shortage_days", "backlog", "demand_rate"]
MEASURES = ["order_quantity", "order_value", "space", "orders_per_year"]


def add_constraints(m: Any, constraints: Constraints) -> None:
    """Add what the user's function returns for the model: one relation, several, or None if it adds its own."""
    made = constraints(m)
    several = isinstance(made, list | tuple | Iterator)
    m.your_constraints = pyo.ConstraintList()
    for relation in made if several else [] if made is None else [made]:
        if isinstance(relation, bool | np.bool_):
            if not relation:
                m.your_constraints.add(next(m.component_data_objects(pyo.Var)) <= -1)  # which no time can meet
        elif relation is not pyo.Constraint.Skip and getattr(relation, "ctype", None) is not pyo.Constraint:
            try:
                m.your_constraints.add(relation)
            except (ValueError, TypeError, AttributeError) as error:
                raise InputError(f"constraints must return relations such as m.cycle_days <= 30: {error}") from error


def compile_case(
    structure: Structure,
    own: tuple[Measure, ...] = (),
    values: Mapping[str, float] | None = None,
    constraints: Constraints | None = None,
) -> Problem:
    """The compiled model, with the user's `own` measures named by their position."""
    with LOCK:
        m = pyo.ConcreteModel()
        fill_block(m, structure, values)
        add_objective(m)
        if constraints:
            add_constraints(m, constraints)
        size, typical = accuracy_hints(m, structure)
        measures = {name: m.component(name) for name in MEASURES} | {str(i): each(m) for i, each in enumerate(own)}
        outputs = {name: m.component(name) for name in OUTPUTS}
        return Problem(m, outputs=outputs, measures=measures, size=size, typical=typical)


@functools.lru_cache(maxsize=1024)
def template(code: int, own: tuple[Measure, ...] = ()) -> Problem:
    """The model that all cases of one structure share."""
    return compile_case(Structure.decode(code), own)


@dataclass
class Group:
    """The cases at the positions `where` of a table, which share a structure."""

    where: np.ndarray
    cases: Columns
    batch: Batch

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.batch.problem.variables]

    def point(self, columns: Columns) -> np.ndarray:
        """The variables' values from columns named after them. The user's own variables start where they stand."""
        count, variables = len(self.where), self.batch.problem.variables
        return np.column_stack([columns.get(v.name, np.full(count, v.value or 1.0)) for v in variables])


def groups(cases: Columns, own: tuple[Measure, ...] = (), constraints: Constraints | None = None) -> Iterator[Group]:
    """The table's cases by structure. With the user's constraints, each has a model of its own, holding its values.

    A column `weight:NAME` adds that measure to the objective, and `weight:` scales the objective itself.
    Columns `least:NAME` and `most:NAME` bound a measure or a decision, where they are not NaN.
    """
    keys = np.arange(len(cases["structure"])) if constraints else cases["structure"]
    order = np.argsort(keys, kind="stable")
    for where in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else []:
        part = take(cases, where)
        code = int(part["structure"][0])
        structure = Structure.decode(code)
        if constraints:
            problem = compile_case(structure, own, {name: values[0] for name, values in part.items()}, constraints)
        else:
            problem = template(code, own)
        batch = problem.batch({} if constraints else part, len(where))
        batch.steps[:, problem.measures["order_quantity"]] = part["pack_size"]
        for name, values in part.items():
            kind, colon, measure = name.partition(":")
            if colon and kind == "weight":
                batch.weights[:, problem.measures[measure] - problem.width if measure else 0] = values
            elif kind in ("least", "most") and (column := problem.column(measure)) is not None:
                ends, tighter = (batch.lower, np.fmax) if kind == "least" else (batch.upper, np.fmin)
                ends[:, column] = tighter(ends[:, column], values)
        round_bounds(batch)
        yield Group(where, part, batch)


def _starts(group: Group, hopeful: np.ndarray, warm: Columns | None) -> tuple[np.ndarray, np.ndarray]:
    batch, cases, names = group.batch, group.cases, group.names
    structure = Structure.decode(int(cases["structure"][0]))
    lower, upper = (dict(zip(names, side.T, strict=True)) for side in batch.box)
    guess = starts.estimate(cases, structure, lower, upper)
    x = np.clip(group.point(guess), *batch.box)
    # With prices on the measures nothing is proved, so those are scanned too unless the caller knows where to start.
    near = (batch.weights[:, 1:] == 0).all(axis=1)
    if warm is not None:
        known = np.isfinite(previous := group.point(take(warm, group.where))).all(axis=1)
        x[known] = np.clip(previous, *batch.box)[known]
        guess |= dict(zip(names, x.T, strict=True))
        near |= known
    unbounded = np.isinf(np.hstack(batch.band)).all(axis=1) & set(names).issubset(DECISIONS)
    direct = starts.single_valley(cases, structure) & near & unbounded
    points, owners = [x[hopeful & direct]], [np.flatnonzero(hopeful & direct)]
    if (scanned := hopeful & ~direct).any():
        grid = starts.grid(cases, structure, guess, lower, upper)
        axes = [grid.get(name, x[None, :, j]) for j, name in enumerate(names)]
        rest = np.flatnonzero(scanned)
        found, owner = scan(batch.take(rest), x[rest], [axis[:, rest] for axis in axes])
        points.append(found)
        owners.append(rest[owner])
        for name, held in starts.pins(cases, structure, upper).items():
            if len(rest := np.flatnonzero(scanned & ~np.isnan(held))):
                part, j = batch.take(rest), names.index(name)
                part.lower[:, j] = part.upper[:, j] = np.clip(held, lower[name], upper[name])[rest]
                found, owner = scan(part, x[rest], [axis[: 1 if k == j else None, rest] for k, axis in enumerate(axes)])
                # Solved while it is held, or Ipopt could slide back to the first scan's valley on its way.
                points.append(solve_local(part.take(owner), found).x)
                owners.append(rest[owner])
    return np.vstack(points), np.concatenate(owners)


def report(group: Group, solution: Solution) -> Columns:
    """The outputs of a group at its solution, with the solver's `status`, `objective` and `size`."""
    batch, problem = group.batch, group.batch.problem
    result = problem.show(solution.x, batch)
    columns = batch.columns(solution.x)
    result |= {f"use:{name}": columns[:, column] for name, column in problem.measures.items()}
    # An order that rests on a break or a pack is that many units, not 799.9999999.
    column, quantity = problem.measures["order_quantity"], result["order_quantity"]
    pack = batch.steps[:, column]
    for exact in (batch.lower[:, column], batch.upper[:, column], np.round(quantity / pack) * pack):
        quantity = np.where(np.abs(quantity - exact) <= 1e-8 * quantity, exact, quantity)
    result["order_quantity"] = quantity
    result |= {
        "status": solution.status,
        "objective": solution.objective,
        "size": solution.size,
        "floor": solution.floor,
    }
    result["runaway"] = runaway(group.cases, result) * (solution.status == Status.SOLVED)
    return result


def fixed(name: str, values: np.ndarray) -> Columns:
    """The columns that hold a measure or a decision at `values`, where they are not NaN."""
    return {f"least:{name}": values, f"most:{name}": values}


def gather(count: int, parts: list[tuple[np.ndarray, Columns]]) -> Columns:
    """One table from the tables of its parts."""
    whole = {name: np.empty((count, *values.shape[1:]), values.dtype) for name, values in parts[0][1].items()}
    for where, part in parts:
        for name, values in part.items():
            whole[name][where] = values
    return whole


@np.errstate(all="ignore")
def solve_groups(
    parts: Iterable[Group],
    find_starts: Callable[[Group, np.ndarray], tuple[np.ndarray, np.ndarray]],
    tabulate: Callable[[Group, Solution], Columns],
) -> Columns:
    """The best point of each case of any formulation. `find_starts` is told which cases may be feasible."""
    solved = []
    for group in parts:
        batch = group.batch
        columns = [batch.problem.column(name) for name in MONOTONE]
        monotone = [column for column in columns if column is not None and column >= batch.problem.width]
        solution = solve_whole(batch, *find_starts(group, ~unreachable(batch, monotone)), monotone)
        solved.append((group.where, tabulate(group, solution)))
    return gather(sum(len(where) for where, _ in solved), solved)


def solve_cases(
    cases: Columns,
    own: tuple[Measure, ...] = (),
    constraints: Constraints | None = None,
    warm: Columns | None = None,
) -> Columns:
    """The best point of each case of the general model. `warm` holds decisions to start near."""
    return solve_groups(groups(cases, own, constraints), functools.partial(_starts, warm=warm), report)


@np.errstate(all="ignore")
def evaluate_cases(cases: Columns, at: Columns, own: tuple[Measure, ...] = ()) -> Columns:
    """The outputs of each case at given decisions."""
    parts = []
    for group in groups(cases, own):
        point = Point(group.batch, group.point(take(at, group.where)))
        solution = Solution.at(point.x, point.objective, point.size)
        parts.append((group.where, report(group, solution)))
    return gather(len(cases["structure"]), parts)
