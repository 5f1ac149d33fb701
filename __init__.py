"""How much to order, how often and when to pay, for stock that spoils and suppliers that give credit."""

import importlib
import os
from typing import TYPE_CHECKING, Any

from .errors import InfeasibleError, InputError, NoOptimumError, SolverError, TermlotError, TermlotWarning
from .version import __version__ as __version__

__path__.append(os.path.join(os.path.dirname(__file__), "interface", "plugins"))

if TYPE_CHECKING:
    from .data.checking.item import Item
    from .formulations.layer.quadrature import integral
    from .formulations.layer.stock import stock_curve
    from .interface.functions.ahead import ahead
    from .interface.functions.forecast import forecast
    from .interface.functions.model import Model
    from .interface.functions.order import order
    from .interface.functions.plan import plan
    from .interface.functions.replay import replay
    from .interface.functions.studies import compare, explain, fit_decay, reproduce, sweep
    from .runners.limits.kinds import Budget, Capacity, Limit, MaxOrders
    from .runners.planning.one_item import Case, Policy, cases, solve
    from .runners.planning.plan import Plan
    from .runners.planning.pyomo_models import build_model, joint_model
    from .runners.pyomo.solving import solve_model
    from .runners.studies.decay.fitting import DecayFit
    from .runners.studies.explanation import Explanation
    from .shop.backtest.replay import Replay
    from .shop.cash_plan.tables import Ahead
    from .shop.forecasting.report.tables import Forecast
    from .shop.ordering.tables import Order
    from .solver.calculus.normal import normal_cdf, normal_loss

# Loaded on first use, so that `termlot --help` does not wait for Pyomo and pandas.
_HOMES = {
    "data.checking.item": ["Item"],
    "formulations.layer.quadrature": ["integral"],
    "formulations.layer.stock": ["stock_curve"],
    "interface.functions.ahead": ["ahead"],
    "interface.functions.forecast": ["forecast"],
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
    "runners.studies.explanation": ["Explanation"],
    "shop.backtest.replay": ["Replay"],
    "shop.cash_plan.tables": ["Ahead"],
    "shop.forecasting.report.tables": ["Forecast"],
    "shop.ordering.tables": ["Order"],
    "solver.calculus.normal": ["normal_cdf", "normal_loss"],
}
__all__ = [
    "Ahead",
    "Budget",
    "Capacity",
    "Case",
    "DecayFit",
    "Explanation",
    "Forecast",
    "InfeasibleError",
    "InputError",
    "Item",
    "Limit",
    "MaxOrders",
    "Model",
    "NoOptimumError",
    "Order",
    "Plan",
    "Policy",
    "Replay",
    "SolverError",
    "TermlotError",
    "TermlotWarning",
    "ahead",
    "build_model",
    "cases",
    "compare",
    "explain",
    "fit_decay",
    "forecast",
    "integral",
    "joint_model",
    "normal_cdf",
    "normal_loss",
    "order",
    "plan",
    "replay",
    "reproduce",
    "solve",
    "solve_model",
    "stock_curve",
    "sweep",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module 'termlot' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
