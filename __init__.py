"""How much to order, how often and when to pay, for stock that spoils and suppliers that give credit.

Start with `Item` and `solve` for one item, `plan` for a table, `order` for a morning, or `Model` for your own model.
Rates and flows are for a year, times are in days, and money is in the input's own currency.
"""

import importlib
import os
from typing import TYPE_CHECKING

from . import errors
from .errors import *  # noqa: F403
from .version import __version__ as __version__

__path__.append(os.path.join(os.path.dirname(__file__), "interface", "plugins"))  # noqa: F405

# Loaded on first use, so that `termlot --help` does not wait for Pyomo and pandas.
_HOMES = {
    "data.checking.item": ["Item"],
    "data.uncertain": ["Fuzzy"],
    "files.reports.content.explanation": ["Explanation"],
    "formulations.layer.quadrature": ["integral"],
    "formulations.layer.stock": ["stock_curve"],
    "interface.functions.ahead": ["ahead"],
    "interface.functions.forecast": ["forecast"],
    "interface.functions.game": ["Game"],
    "interface.functions.model": ["Model"],
    "interface.functions.order": ["order"],
    "interface.functions.plan": ["plan"],
    "interface.functions.replay": ["replay"],
    "interface.functions.studies": ["compare", "explain", "fit_decay", "reproduce", "sweep"],
    "runners.limits.kinds": ["Budget", "Capacity", "Limit", "MaxOrders"],
    "runners.planning.one_item": ["Case", "Policy", "cases", "solve"],
    "runners.planning.plan": ["Plan"],
    "runners.planning.pyomo_models": ["build_model", "joint_model"],
    "runners.pyomo.solving": ["solve_model"],
    "runners.studies.decay.fitting": ["DecayFit"],
    "shop.backtest.replay": ["Replay"],
    "shop.cash_plan.tables": ["Ahead"],
    "shop.forecasting.report.tables": ["Forecast"],
    "shop.ordering.tables": ["Order"],
    "solver.calculus.normal": ["normal_cdf", "normal_loss"],
}

if TYPE_CHECKING:
    from .data.checking.item import Item as Item
    from .data.uncertain import Fuzzy as Fuzzy
    from .files.reports.content.explanation import Explanation as Explanation
    from .formulations.layer.quadrature import integral as integral
    from .formulations.layer.stock import stock_curve as stock_curve
    from .interface.functions.ahead import ahead as ahead
    from .interface.functions.forecast import forecast as forecast
    from .interface.functions.game import Game as Game
    from .interface.functions.model import Model as Model
    from .interface.functions.order import order as order
    from .interface.functions.plan import plan as plan
    from .interface.functions.replay import replay as replay
    from .interface.functions.studies import compare as compare
    from .interface.functions.studies import explain as explain
    from .interface.functions.studies import fit_decay as fit_decay
    from .interface.functions.studies import reproduce as reproduce
    from .interface.functions.studies import sweep as sweep
    from .runners.limits.kinds import Budget as Budget
    from .runners.limits.kinds import Capacity as Capacity
    from .runners.limits.kinds import Limit as Limit
    from .runners.limits.kinds import MaxOrders as MaxOrders
    from .runners.planning.one_item import Case as Case
    from .runners.planning.one_item import Policy as Policy
    from .runners.planning.one_item import cases as cases
    from .runners.planning.one_item import solve as solve
    from .runners.planning.plan import Plan as Plan
    from .runners.planning.pyomo_models import build_model as build_model
    from .runners.planning.pyomo_models import joint_model as joint_model
    from .runners.pyomo.solving import solve_model as solve_model
    from .runners.studies.decay.fitting import DecayFit as DecayFit
    from .shop.backtest.replay import Replay as Replay
    from .shop.cash_plan.tables import Ahead as Ahead
    from .shop.forecasting.report.tables import Forecast as Forecast
    from .shop.ordering.tables import Order as Order
    from .solver.calculus.normal import normal_cdf as normal_cdf
    from .solver.calculus.normal import normal_loss as normal_loss
else:  # hidden from type checkers, which then report a misspelt name
    __all__ = sorted([*errors.__all__, *(name for names in _HOMES.values() for name in names)])

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f".{module}", __name__), name)
        raise AttributeError(f"module 'termlot' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
