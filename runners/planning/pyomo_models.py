"""Plain Pyomo models for analysts: of one case, or of a whole plan."""

import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.checking.item import Item
from ...errors import InputError
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.model import AccuracyHints, accuracy_hints, add_objective, fill_block
from ...formulations.general.outputs import DECISIONS
from ...formulations.general.ranges import Runaway
from ...formulations.general.starts import estimate
from ...formulations.layer.table import Named
from ...solver.compile.formulas import Formulas
from ...solver.compile.kernel import LOCK
from ..cases.forms import take_rows
from ..cases.picking import chosen_cases
from ..cases.solving import solve_cases
from ..limits.kinds import Limit, SharedLimit
from ..steady.causes import runaway_cause
from .grouping import OrderGroups
from .one_item import Case, cases, catalogue_of
from .plan import Plan

Block = Any
"""A Pyomo block, or a whole model."""


class _BuiltCase(NamedTuple):
    """Tells `solve_model` what it needs of a block of the built-in model; see its `BuiltCase`."""

    case: Cases

    def accuracy_hints(self, block: Block) -> AccuracyHints:
        return accuracy_hints(block, self.case.row(0))

    def runaway_cause(self, block: Block, values: Named) -> str | None:
        names = ("stock_days", "cycle_days", "selling_price", "annual_profit")
        found = dict(zip(names, Formulas([block.component(name) for name in names])(values), strict=True))
        reason = Runaway(self.case.runaway(found)[0])
        if not reason:
            return None
        return runaway_cause(self.case.row(0), reason, found["selling_price"][0], found["annual_profit"][0])


def _build_case(block: Block, case: Cases, decisions: Named) -> None:
    """Build a table's one case on a block, with its variables at the `decisions`."""
    parameters = {name: values[0] for name, values in case.parameters().items()}
    fill_block(block, case.row(0), parameters)
    block._termlot_case = _BuiltCase(case)
    for name in DECISIONS:
        component = block.component(name)
        if component.ctype is pyo.Var:
            value = float(np.clip(decisions[name][0], component.lb, component.ub))
            component.set_value(round(value) if component.is_integer() else value, skip_validation=True)
    pack_size = case.buying.pack_size[0]
    if pack_size > 0:
        packs = max(1, round(pyo.value(block.order_quantity) / pack_size))
        block.packs = pyo.Var(within=pyo.PositiveIntegers, initialize=packs)
        block.whole_packs = pyo.Constraint(expr=block.order_quantity / block.pack_size == block.packs)


def _starting_decisions(case: Cases) -> Named:
    """Return the decisions at the optimum of a table's one case, or an estimate if it has none."""
    solved = solve_cases(case)
    if solved.done[0] and not solved.runaway[0]:
        return solved.values
    shortest = np.maximum(case.region.stock_from, case.search.shortest_days)
    longest = np.maximum(case.region.stock_to, case.search.shortest_days)
    return estimate(case, shortest, longest)


def build_model(item: Item, case: Case, block: BlockData | None = None) -> BlockData:
    """Build one case of a steady item as a plain Pyomo model, for any solver.

    Parameters
    ----------
    item : Item
        An item without `demand_sd` or shared deliveries.
    case : Case
        One of `cases(item)`.
    block : Pyomo block
        Your own block to build on. It gets no objective.

    Returns
    -------
    ConcreteModel, or the `block`
        Its variables start at the case's own optimum, where it has one. Its mutable parameters can be changed, but the
        structure stays: `decay_scale` does nothing in a model that was built without decay.

    Raises
    ------
    InputError
        If the item is not steady and on its own, or the case is not one of its own.

    Examples
    --------
    >>> from termlot import solve_model
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> model = build_model(bolts, cases(bolts)[0])
    >>> model.rarely = pyo.Constraint(expr=model.cycle_days >= 146)
    >>> round(solve_model(model).order_quantity(), 4)
    520.0
    """
    catalogue = catalogue_of(item)
    if len(OrderGroups(catalogue)):
        raise InputError("this is the steady model of an item on its own; leave out demand_sd and the delivery columns")
    item_cases = cases(item)
    if case not in item_cases:
        raise InputError(f"{case!r} is not one of termlot.cases(item)")
    table = list_cases(catalogue.complete(np.arange(1)))
    row = table.take(np.array([item_cases.index(case)]))
    decisions = _starting_decisions(row)
    with LOCK:
        m = pyo.ConcreteModel(case.name) if block is None else block
        _build_case(m, row, decisions)
        if block is None:
            add_objective(m, bool(row.pricing.priced[0]))
    return m


def joint_model(plan: Plan) -> pyo.ConcreteModel:
    """Build a plan's chosen cases as one Pyomo model, with its variables at the plan.

    Parameters
    ----------
    plan : Plan
        A plan of steady items on their own.

    Returns
    -------
    ConcreteModel
        `item[name]` is each planned item's block; a repeated name gets its row, as in "bolt (row 7)". `limit[k]` is the
        k-th shared limit, and `total_cost` sums the yearly costs. `objective` is the least sum of the items' costs,
        with minus the profit for those that have a price.

    Raises
    ------
    InputError
        If an item is planned by the day or with its supplier, or none has a policy.

    Examples
    --------
    >>> import termlot
    >>> bolts = Item(item="bolts", demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> round(joint_model(termlot.plan(bolts)).item["bolts"].order_quantity(), 4)
    304.0468
    """
    source = plan._source
    if len(OrderGroups(source.items)):
        raise InputError("only steady items on their own have a joint model, and this plan has others")
    rows = np.flatnonzero(source.policies.planned)
    if not len(rows):
        raise InputError("no item of this plan has a policy")
    items = source.items.complete(rows)
    policies = source.policies.take(rows)
    chosen = chosen_cases(list_cases(items), policies.choice)
    decisions = policies.decisions(items)
    names = _block_names(source.items, rows)
    with LOCK:
        m = pyo.ConcreteModel("plan")
        m.item = pyo.Block(names)
        blocks = [m.item[name] for name in names]
        for position, block in enumerate(blocks):
            row = np.array([position])
            _build_case(block, chosen.take(row), take_rows(decisions, row))
            source.additions.add_to(block, has_values=True)
        _add_limits(m, blocks, source.limits, source.shares[rows])
        m.total_cost = pyo.Expression(expr=sum(block.annual_cost for block in m.item.values()))
        m.objective = pyo.Objective(expr=-sum(block.annual_profit for block in m.item.values()))
    return m


def _block_names(catalogue: Catalogue, rows: Array) -> list[str]:
    """Return the items' names, each with its row number if an earlier item has the same."""
    names = []
    seen = set()
    for name, number in zip(catalogue.names[rows], catalogue.rows[rows], strict=True):
        names.append(f"{name} (row {number})" if name in seen else name)
        seen.add(name)
    return names


def _add_limits(m: Block, blocks: Sequence[Block], limits: Sequence[SharedLimit], shares: Array) -> None:
    """Add `limit[k]`, Σ share · use ≤ amount, for each limit in which some item counts."""
    m.limit = pyo.Constraint(range(len(limits)))
    for k, limit in enumerate(limits):
        use_of = limit.expression if isinstance(limit, Limit) else operator.attrgetter(str(limit.measure))
        block_shares = zip(blocks, shares[:, k].tolist(), strict=True)
        terms = [share * use_of(block) for block, share in block_shares if share]
        if terms:
            m.limit[k] = (None, sum(terms), limit.amount)
