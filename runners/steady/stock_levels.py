"""The stock level on any day of a planned cycle, and from it the reorder point."""

import functools

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, distinct
from ...formulations.general.cases import Cases, Structure
from ...formulations.general.model import fill_block, net_stock
from ...formulations.general.outputs import DECISIONS, Outputs
from ...solver.compile.formulas import Formulas
from ...solver.compile.kernel import LOCK


@functools.cache
def _stock_formulas(structure: Structure) -> Formulas:
    """Compile the net stock on a day in each phase of the cycle: fresh, decaying, and out of stock."""
    with LOCK:
        m = pyo.ConcreteModel()
        stock = fill_block(m, structure.case)
        m.day = pyo.Param(mutable=True)
        return Formulas(net_stock(m, stock, m.day))


def stock_on(cases: Cases, policies: Outputs, day: Array) -> Array:
    """Return the stock less the backlog, `day` days after the delivery."""
    level = np.empty(len(day))
    switches = cases.stock_switches()
    samples, kind = distinct(switches)
    for number, sample in enumerate(samples.tolist()):
        sample_switches = tuple(float(switch[sample]) for switch in switches)
        formulas = _stock_formulas(Structure(sample_switches, cases.row(sample)))
        alike = np.flatnonzero(kind == number)
        level[alike] = _stock_by_phase(formulas, cases.take(alike), policies.take(alike), day[alike])
    return level


def _stock_by_phase(formulas: Formulas, cases: Cases, policies: Outputs, day: Array) -> Array:
    """Return the net stock of cases that share their `formulas`, each from the phase in which its `day` lies."""
    decisions = {name: getattr(policies, name) for name in DECISIONS}
    fresh, decaying, short = formulas(cases.parameters() | decisions | {"day": day})
    in_stock = np.where(day <= cases.decay.decay_start_days, fresh, decaying)
    return np.where(day < policies.stock_days, in_stock, short)


def reorder_point(cases: Cases, policies: Outputs) -> Array:
    """Return the stock on hand + on order − backorders, `lead_time_days` before a delivery."""
    orders_under_way, days_to_delivery = np.divmod(cases.basics.lead_time_days, policies.cycle_days)
    level = -policies.backlog  # as it is at the end of a cycle
    mid_cycle = np.flatnonzero(days_to_delivery > 0)
    if len(mid_cycle):
        day_of_cycle = policies.cycle_days - days_to_delivery
        level[mid_cycle] = stock_on(cases.take(mid_cycle), policies.take(mid_cycle), day_of_cycle[mid_cycle])
    return level + orders_under_way * policies.order_quantity
