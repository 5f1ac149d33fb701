"""The stock level on any day of a planned cycle, and from it the reorder point."""

import functools

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, distinct
from ...formulations.general.cases import Cases, Structure
from ...formulations.general.model import fill_block, net_stock
from ...formulations.general.outputs import DECISIONS, Outputs
from ...solver.compile.kernel import LOCK
from ...solver.compile.problem import Formulas


@functools.cache
def _formulas(structure: Structure) -> Formulas:
    with LOCK:
        m = pyo.ConcreteModel()
        stock = fill_block(m, structure.case)
        m.day = pyo.Param(mutable=True)
        return Formulas(net_stock(m, stock, m.day))


def stock_on(cases: Cases, policies: Outputs, day: Array) -> Array:
    """Stock less backlog, `day` days after the delivery."""
    level = np.empty(len(day))
    switches = cases.stock_switches()
    first, kind = distinct(switches)
    for number, sample in enumerate(first.tolist()):
        where = np.flatnonzero(kind == number)
        alike, decided, days = cases.take(where), policies.take(where), day[where]
        structure = Structure(tuple(float(switch[sample]) for switch in switches), cases.row(sample))
        given = alike.parameters() | {name: getattr(decided, name) for name in DECISIONS}
        fresh, decaying, short = _formulas(structure)(given | {"day": days})
        stocked = np.where(days <= alike.decay.decay_start_days, fresh, decaying)
        level[where] = np.where(days < decided.stock_days, stocked, short)
    return level


def reorder_point(cases: Cases, policies: Outputs) -> Array:
    """Stock on hand + on order − backorders, `lead_time_days` before a delivery."""
    under_way, rest = np.divmod(cases.basics.lead_time_days, policies.cycle_days)
    level = -policies.backlog
    if len(where := np.flatnonzero(rest > 0)):
        level[where] = stock_on(cases.take(where), policies.take(where), (policies.cycle_days - rest)[where])
    return level + under_way * policies.order_quantity
