"""Plain Pyomo models for analysts: of one case, or of a whole plan; and their solve after the user's changes."""

import operator
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.item import Item
from ...errors import InfeasibleError, InputError, NoOptimumError, SolverError
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.model import accuracy_hints, add_objective, fill_block
from ...formulations.general.outputs import DECISIONS
from ...formulations.general.ranges import Runaway
from ...formulations.general.starts import estimate
from ...formulations.layer.table import Named
from ...solver.kernel import LOCK
from ...solver.local import Status
from ...solver.problem import Problem
from ...solver.scan import scan
from ...solver.whole import solve_whole
from ..cases.additions import add_constraints
from ..cases.groups import taken
from ..cases.picking import chosen_cases
from ..cases.solving import solve_cases
from ..limits.kinds import Limit
from .causes import without_end
from .pipeline import Plan
from .single import Case, cases, catalogue_of


def _fill(block: Any, case: Cases, at: Named) -> None:
    """Build a table's one case on a block, with its variables at the decisions `at`."""
    fill_block(block, case.row(0), {name: values[0] for name, values in case.parameters().items()})
    block._termlot_case = case  # as plain data on the block, so that it survives `clone`
    for name in DECISIONS:
        if (variable := block.component(name)).ctype is pyo.Var:
            value = float(np.clip(at[name][0], variable.lb, variable.ub))
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
    if (pack := case.buying.pack_size[0]) > 0:
        packs = max(1, round(pyo.value(block.order_quantity) / pack))
        block.packs = pyo.Var(within=pyo.PositiveIntegers, initialize=packs)
        block.whole_packs = pyo.Constraint(expr=block.order_quantity / block.pack_size == block.packs)


def build_model(item: Item, case: Case, block: Any = None) -> Any:
    """One case as a `ConcreteModel` with an objective; or built on your own `block`, without one.

    Its variables start at the case's own optimum, where it has one.

    >>> from termlot import solve_model
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> model = build_model(bolts, cases(bolts)[0])
    >>> model.rarely = pyo.Constraint(expr=model.cycle_days >= 146)
    >>> round(solve_model(model).order_quantity(), 4)
    520.0
    """
    if case not in (known := cases(item)):
        raise InputError(f"{case!r} is not one of termlot.cases(item)")
    rows = list_cases(catalogue_of(item).complete(np.arange(1)))
    row = rows.take(np.array([known.index(case)]))
    solved = solve_cases(row)
    at = solved.values
    if not solved.done[0] or solved.runaway[0]:
        ends = (np.maximum(end, row.search.shortest_days) for end in (row.region.stock_from, row.region.stock_to))
        at = estimate(row, *ends)
    with LOCK:
        m = pyo.ConcreteModel(case.name) if block is None else block
        _fill(m, row, at)
        if block is None:
            add_objective(m, bool(row.pricing.priced[0]))
    return m


def joint_model(plan: Plan) -> Any:
    """The plan's chosen cases as one `ConcreteModel`, with its variables at the plan.

    `item[name]` is each planned item's block, and `limit[k]` the k-th shared limit. The objective is the least sum
    of the items' costs, less their profits where they have a price. A repeated name gets its row: "bolt (row 7)".
    """
    source = plan._source
    rows = np.flatnonzero(source.policies.planned)
    if not len(rows):
        raise InputError("no item of this plan has a policy")
    items, policies = source.items.complete(rows), source.policies.take(rows)
    chosen, at = chosen_cases(list_cases(items), policies.choice), policies.decisions(items)
    names, seen = [], set()
    for name, number in zip(source.items.names[rows], source.items.rows[rows], strict=True):
        names.append(f"{name} (row {number})" if name in seen else name)
        seen.add(name)
    with LOCK:
        m = pyo.ConcreteModel("plan")
        m.item = pyo.Block(names)
        for i, name in enumerate(names):
            _fill(m.item[name], chosen.take(np.array([i])), taken(at, np.array([i])))
            if source.additions.constraints:
                add_constraints(m.item[name], source.additions.constraints.function, has_values=True)
        m.limit = pyo.Constraint(range(len(source.limits)))
        for k, limit in enumerate(source.limits):
            term = limit.expression if isinstance(limit, Limit) else operator.attrgetter(str(limit.measure))
            counted = [
                (share, m.item[name]) for share, name in zip(source.shares[rows, k].tolist(), names, strict=True)
            ]
            if terms := [share * term(block) for share, block in counted if share]:
                m.limit[k] = (None, sum(terms), limit.amount)
        m.total_cost = pyo.Expression(expr=sum(block.annual_cost for block in m.item.values()))
        m.objective = pyo.Objective(expr=-sum(block.annual_profit for block in m.item.values()))
    return m


def _case_blocks(model: Any) -> list[tuple[Any, Cases]]:
    blocks = model.block_data_objects(active=True)
    return [(block, block._termlot_case) for block in blocks if hasattr(block, "_termlot_case")]


def _refuse_runaways(model: Any) -> None:
    for block, case in _case_blocks(model):
        at = {name: np.array([pyo.value(block.component(name))], float) for name in ("cycle_days", *DECISIONS)}
        if reason := Runaway(case.runaway(at)[0]):
            cause = without_end(case.row(0), reason, at["selling_price"][0], pyo.value(block.annual_profit))
            raise NoOptimumError(f"{block.name}: {cause}")


@np.errstate(all="ignore")
def solve_model(model: Any) -> Any:
    """Solve a smooth Pyomo model with Ipopt, from its variables' values; load the answer, and return the model.

    Integer variables are solved by branch and bound. The optimum is a local one. Where there is none, the
    variables keep their values and a `TermlotError` is raised.
    """
    hints = [accuracy_hints(block, case.row(0)) for block, case in _case_blocks(model)]
    ours = hints and any(
        objective.local_name == "objective" for objective in model.component_objects(pyo.Objective, True)
    )
    typical = [pair for _, pairs in hints for pair in pairs]
    problem = Problem(model, size=sum(size for size, _ in hints) if ours else None, typical=typical)
    before = [variable.value for variable in problem.variables]
    batch = problem.batch({}, 1)
    x = np.clip([[1.0 if value is None else value for value in before]], *batch.box)
    if 0 < problem.width <= 5:
        factors = np.append(0, 2.0 ** np.arange(-12, 13))[:, None]
        x = np.vstack([x, scan(batch, x, [factors * (value or 1) for value in x[0]])[0]])
    solution = solve_whole(batch, x, np.zeros(len(x), dtype=int))
    if solution.status[0] == Status.INFEASIBLE:
        raise InfeasibleError("Ipopt found no point that meets all of the model's constraints")
    if solution.status[0] == Status.FAILED:
        raise SolverError("Ipopt gave no answer that passed the checks; the model may be unbounded or badly scaled")
    for variable, value in zip(problem.variables, solution.x[0].tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    try:
        _refuse_runaways(model)
    except NoOptimumError:
        for variable, value in zip(problem.variables, before, strict=True):
            variable.set_value(value, skip_validation=True)
        raise
    return model
