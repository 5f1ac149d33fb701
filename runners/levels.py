"""The stock level on any day of a planned cycle, and from it the reorder point."""

import dataclasses
import functools

import numpy as np
import pyomo.core as pyo

from ..data.catalogue import Columns
from ..formulations.cases import take
from ..formulations.model import fill_block, net_stock
from ..formulations.structure import Moment, Structure
from ..solver.kernel import LOCK
from ..solver.problem import Formulas


@functools.cache
def _formulas(structure: Structure) -> Formulas:
    with LOCK:
        m = pyo.ConcreteModel()
        stock = fill_block(m, structure)
        m.day = pyo.Param(mutable=True)
        return Formulas(net_stock(m, stock, m.day))


def stock_on(policies: Columns, day: np.ndarray) -> np.ndarray:
    """Stock less backlog, `day` days after the delivery. `policies` holds cases with their decisions."""
    level = np.empty(len(day))
    for code in np.unique(policies["structure"]).tolist():
        where = np.flatnonzero(policies["structure"] == code)
        structure = dataclasses.replace(Structure.decode(code), due=Moment.AFTER_STOCK, late=Moment.AFTER_STOCK)
        part = take(policies | {"day": day}, where)
        fresh, decaying, short = _formulas(structure)(part)
        stocked = np.where(part["day"] <= part["decay_start_days"], fresh, decaying)
        level[where] = np.where(part["day"] < part["stock_days"], stocked, short)
    return level


def reorder_point(policies: Columns) -> np.ndarray:
    """Stock on hand + on order − backorders, `lead_time_days` before a delivery."""
    under_way, rest = np.divmod(policies["lead_time_days"], policies["cycle_days"])
    level = -policies["backlog"]
    where = np.flatnonzero(rest > 0)
    level[where] = stock_on(take(policies, where), (policies["cycle_days"] - rest)[where])
    return level + under_way * policies["order_quantity"]
