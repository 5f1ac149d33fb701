"""Follow `termlot.order` on small shelves, beside the best possible rule: python benchmarks/shelves.py [SEED [DAYS]].

A rule's cost over the best one's is 1 + its mean regret / the best cost. That has far less noise than the costs that
happened to arise, which are printed beside it.
"""

import itertools
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

from best_rule import ZIPKIN, BestRule, SmallShelf
from small_shelves import follow, largest_order

import termlot

SEED = 3421
DAYS = 364
MOST_STATES = 4e6


def draw_shelves(seed: int) -> list[SmallShelf]:
    """Draw six shelves whose goods keep, and two for each life and each share of customers who pick."""
    rng = np.random.default_rng(seed)
    shelves = [
        SmallShelf(round(rng.uniform(2, 6), 1), lead, 1.0, float(rng.integers(4, 25))) for lead in (1, 1, 2, 2, 3, 3)
    ]
    for share, life, _ in itertools.product((0.0, 0.5, 1.0), (2, 3, 4, 5), range(2)):
        while True:
            costs = (round(rng.uniform(0.05, 1), 2), float(rng.integers(4, 20)), life, float(rng.integers(2, 10)))
            shelf = SmallShelf(round(rng.uniform(1.5, 5), 1), int(rng.integers(1, 3)), *costs, share)
            if (largest_order(shelf) + 1) ** (life + shelf.lead) <= MOST_STATES:
                break
        shelves.append(shelf)
    return shelves


def main(seed: int = SEED, day_count: int = DAYS) -> None:
    for (lead, lost), printed in ZIPKIN.items():
        cost = BestRule(SmallShelf(5, lead, 1, lost), largest=14).cost
        print(f"lead {lead}, a lost sale {lost}: {cost:.4f} a day; Zipkin has {printed:.2f}", flush=True)
    rules = [BestRule(shelf, largest_order(shelf)) for shelf in draw_shelves(seed)]
    with tempfile.TemporaryDirectory() as folder:
        table = follow(rules, seed, day_count, Path(folder, "plan.json"))
    shelves = table.pivot(index=list(vars(rules[0].shelf)), columns=["dated", "on_calendar"], values="ratio")
    print(shelves.sort_index(level=["freshest_first", "life"]).round(3).to_string())
    groups = table.assign(picking=table["freshest_first"] > 0).groupby(["dated", "picking", "on_calendar"])
    print(groups.agg({"ratio": ["mean", "max"], "as it fell": "mean"}).round(3).to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore", termlot.TermlotWarning)
    main(*map(int, sys.argv[1:]))
