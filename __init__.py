"""How much to order, how often and when to pay, for stock that spoils and suppliers that give credit."""

import importlib
import os
from typing import TYPE_CHECKING, Any

from .errors import InfeasibleError, InputError, NoOptimumError, SolverError, TermlotError, TermlotWarning
from .version import __version__ as __version__

__path__.append(os.path.join(os.path.dirname(__file__), "plugins"))

if TYPE_CHECKING:
    from .api.ahead import ahead
    from .api.model import Model
    from .api.order import order
    from .api.plan import plan
    from .calculus.normal import normal_cdf, normal_loss
    from .data.checking.item import Item
    from .forecasting.decay import DecayFit, fit_decay
    from .formulations.layer.quadrature import integral
    from .formulations.layer.stock import stock_curve
    from .runners.ahead.tables import Ahead
    from .runners.forecast import Forecast, forecast
    from .runners.limits.kinds import Budget, Capacity, Limit, MaxOrders
    from .runners.morning.replay import Replay, replay
    from .runners.morning.tables import Order
    from .runners.planning.one_item import Case, Policy, cases, solve
    from .runners.planning.plan import Plan
    from .runners.planning.pyomo_models import build_model, joint_model
    from .runners.pyomo.solving import solve_model
    from .runners.studies.comparison import compare
    from .runners.studies.explanation import Explanation, explain
    from .runners.studies.reproduction import reproduce
    from .runners.studies.sweeps import sweep

# Loaded on first use, so that `termlot --help` does not wait for Pyomo and pandas.
_HOMES = {
    "forecasting.decay": ["DecayFit", "fit_decay"],
    "calculus.normal": ["normal_cdf", "normal_loss"],
    "data.checking.item": ["Item"],
    "api.model": ["Model"],
    "formulations.layer.quadrature": ["integral"],
    "formulations.layer.stock": ["stock_curve"],
    "runners.limits.kinds": ["Budget", "Capacity", "Limit", "MaxOrders"],
    "runners.planning.pyomo_models": ["build_model", "joint_model"],
    "runners.forecast": ["Forecast", "forecast"],
    "api.ahead": ["ahead"],
    "runners.ahead.tables": ["Ahead"],
    "api.order": ["order"],
    "api.plan": ["plan"],
    "runners.morning.tables": ["Order"],
    "runners.morning.replay": ["Replay", "replay"],
    "runners.pyomo.solving": ["solve_model"],
    "runners.planning.plan": ["Plan"],
    "runners.planning.one_item": ["Case", "Policy", "cases", "solve"],
    "runners.studies.comparison": ["compare"],
    "runners.studies.explanation": ["Explanation", "explain"],
    "runners.studies.reproduction": ["reproduce"],
    "runners.studies.sweeps": ["sweep"],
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
