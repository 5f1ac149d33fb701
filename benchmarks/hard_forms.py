"""Time tables of models that lose their digits, or have kinks: python benchmarks/hard_forms.py

Each figure is the CPU time of `Model.solve_table` on one worker, with the model's compilation.
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import literature
import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from termlot import Model

ROWS = 1000
KINKED_ROWS = 200


def timed(model: Model, rows: pd.DataFrame) -> tuple[float, pd.DataFrame]:
    began = time.process_time()
    table = model.solve_table(rows, workers=1)
    assert (table["status"] == "optimal").all()
    return time.process_time() - began, table


def series(x: Any, first: int) -> Any:
    """Σ xʲ / (j + first)!, to twelve terms."""
    total = 1
    for power in range(first + 11, first, -1):
        total = 1 + total * x / power
    return total / first


def decay_model(by_hand: bool, preserves: bool) -> Model:
    """The cost of decay, with or without spending on preservation."""
    decisions = {"T": (0, None), "xi": (0, None if preserves else 0)}
    model = Model("decay", ["K", "rate"], decisions if preserves else {"T": (0, None)}, minimize="cost")

    @model.case("only")
    def cost(m: Any) -> Any:
        spending = m.xi if preserves else 0
        theta = m.rate * pyo.exp(-0.01 * spending)
        x = theta * m.T
        bought = m.T * series(x, 1) if by_hand else (pyo.exp(x) - 1) / theta
        held = m.T**2 * series(x, 2) if by_hand else (pyo.exp(x) - 1 - x) / theta**2
        return spending + (m.K + 20000 * bought + 2000 * held) / m.T

    return model


def kinked_models(rng: np.random.Generator) -> dict[str, tuple[Model, pd.DataFrame]]:
    """About half of the optima lie on a kink."""
    store = Model("store", ["K", "W", "rent"], {"T": (0, None)}, minimize="cost")
    store.case("only")(lambda m: m.K / m.T + 1000 * m.T + m.rent * MaxExpression((1000 * m.T - m.W, 0)))
    rows = pd.DataFrame(rng.uniform([50, 100, 0.1], [200, 400, 5], (KINKED_ROWS, 3)), columns=["K", "W", "rent"])

    credit = Model("credit", ["K", "W", "rent"], {"T": (0, None), "p": (10, 50)}, maximize="profit")

    @credit.case("only")
    def profit(m: Any) -> Any:
        sales = 2000 - 40 * m.p
        banked = MinExpression((m.T, 0.3)) * (0.3 - MinExpression((m.T, 0.3)) / 2)
        return sales * (m.p - 10 - m.T + banked / m.T) - m.K / m.T - m.rent * abs(sales * m.T - m.W)

    backlog, draw, _ = literature.partial_backlog(rng)
    drawn = pd.DataFrame([draw() for _ in range(KINKED_ROWS)])
    return {
        "a rented store": (store, rows),
        "price and credit": (credit, rows),
        "backlog, at any scale": (backlog, drawn),
    }


def main() -> None:
    rng = np.random.default_rng(1)
    rows = pd.DataFrame({"K": rng.uniform(50, 300, ROWS), "rate": 10 ** rng.uniform(-6, -0.3, ROWS)})
    timed(decay_model(by_hand=True, preserves=False), rows[:2])  # for the imports
    for preserves in (False, True):
        (written, ours), (by_hand, theirs) = (timed(decay_model(each, preserves), rows) for each in (False, True))
        assert np.allclose(ours["cost"], theirs["cost"], rtol=1e-9, atol=0)
        name = "preservation" if preserves else "decay"
        print(f"{name}: {written:.2f} s for {ROWS} rows, {written / by_hand:.2f} times the series by hand")
    for name, (model, table) in kinked_models(rng).items():
        print(f"{name}: {1000 * timed(model, table)[0] / len(table):.1f} ms a row")


if __name__ == "__main__":
    main()
