"""Plain Pyomo models for analysts: of one case, or of a whole plan."""

import operator
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.checking.item import Item
from ...errors import InputError
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.model import add_objective, fill_block
from ...formulations.general.outputs import DECISIONS
from ...formulations.general.starts import estimate
from ...formulations.layer.table import Named
from ...solver.compile.kernel import LOCK
from ..cases.additions import add_constraints
from ..cases.forms import taken
from ..cases.picking import chosen_cases
from ..cases.solving import solve_cases
from ..limits.kinds import Limit
from .grouping import OrderGroups
from .one_item import Case, cases, catalogue_of
from .plan import Plan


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
    if len(OrderGroups(catalogue_of(item))):
        raise InputError("this is the steady model of an item on its own; leave out demand_sd and the delivery columns")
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
    if len(OrderGroups(source.items)):
        raise InputError("only steady items on their own have a joint model, and this plan has others")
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
