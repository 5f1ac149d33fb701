"""The seconds that planning a table spends in evaluating formulas and derivatives: python floor.py ITEMS."""

import sys
import time
from collections.abc import Callable
from typing import Any

import termlot
from termlot.solver.compile.kernel import Kernel

spent = 0.0


def clocked(function: Callable[..., Any]) -> Callable[..., Any]:
    def run(*arguments: Any) -> Any:
        global spent
        began = time.perf_counter()
        result = function(*arguments)
        spent += time.perf_counter() - began
        return result

    return run


if __name__ == "__main__":
    for name in ("_by_point", "_by_instruction"):
        setattr(Kernel, name, clocked(getattr(Kernel, name)))
    termlot.plan(sys.argv[1], workers=1)
    print(spent)
