"""How much to order, how often and when to pay, for stock that spoils and suppliers that give credit."""

import importlib
from typing import TYPE_CHECKING, Any

from .errors import InfeasibleError, InputError, NoOptimumError, SolverError, TermlotError, TermlotWarning

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .data.item import Item
    from .runners.comparison import compare
    from .runners.explanation import Explanation, explain
    from .runners.fitting import DecayFit, fit_decay
    from .runners.limits.kinds import Budget, Capacity, Limit, MaxOrders
    from .runners.models import build_model, joint_model, solve_model
    from .runners.planning import Plan, plan
    from .runners.reproduction import reproduce
    from .runners.single import Case, Policy, cases, solve
    from .runners.sweeps import sweep

# Loaded on first use, so that `termlot --help` does not wait for Pyomo and pandas.
_HOMES = {
    "data.item": ["Item"],
    "runners.comparison": ["compare"],
    "runners.explanation": ["Explanation", "explain"],
    "runners.fitting": ["DecayFit", "fit_decay"],
    "runners.limits.kinds": ["Budget", "Capacity", "Limit", "MaxOrders"],
    "runners.models": ["build_model", "joint_model", "solve_model"],
    "runners.planning": ["Plan", "plan"],
    "runners.reproduction": ["reproduce"],
    "runners.single": ["Case", "Policy", "cases", "solve"],
    "runners.sweeps": ["sweep"],
}
__all__ = [
    "Budget",
    "Capacity",
    "Case",
    "DecayFit",
    "Explanation",
    "InfeasibleError",
    "InputError",
    "Item",
    "Limit",
    "MaxOrders",
    "NoOptimumError",
    "Plan",
    "Policy",
    "SolverError",
    "TermlotError",
    "TermlotWarning",
    "build_model",
    "cases",
    "compare",
    "explain",
    "fit_decay",
    "joint_model",
    "plan",
    "reproduce",
    "solve",
    "solve_model",
    "sweep",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module 'termlot' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
