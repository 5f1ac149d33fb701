"""Time forty items under two limits, with order-linked credit and without it, and each without the limits.

python benchmarks/valleys.py [COUNT [SEEDS [FIRST_SEED]]]

Credit that is given only from some order on puts a cliff in an item's cost, so prices alone leave a gap, and the
combinations have to be searched. Times are CPU seconds in one process, after the models have been compiled.
"""

import sys
import time

import numpy as np
import pandas as pd
from workloads import catalogue

import termlot


def timed(items: pd.DataFrame, limits: list[termlot.Budget | termlot.Capacity]) -> tuple[float, termlot.Plan]:
    began = time.process_time()
    plan = termlot.plan(items, limits, workers=1)
    return time.process_time() - began, plan


def binding_limits(items: pd.DataFrame, free: pd.DataFrame) -> list[termlot.Budget | termlot.Capacity]:
    room = items["volume"].to_numpy() @ free["peak_stock"].to_numpy()
    return [termlot.Budget(0.7 * free["order_value"].sum()), termlot.Capacity(0.55 * room)]


def main(count: int = 40, seeds: int = 5, first_seed: int = 100) -> None:
    for seed in range(first_seed, first_seed + seeds):
        rng = np.random.default_rng(seed)
        plain = catalogue("limits", 50 * count).sample(count, random_state=rng, ignore_index=True)
        usual = timed(plain, [])[1].table
        linked = plain.assign(credit_min_order=usual["order_quantity"].to_numpy() * rng.uniform(0.6, 2, count))
        limits = binding_limits(linked, timed(linked, [])[1].table)
        plain_limits = binding_limits(plain, usual)
        if seed == first_seed:
            timed(linked, limits)
        alone, _ = timed(linked, [])
        without_credit, _ = timed(plain, plain_limits)
        seconds, plan = timed(linked, limits)
        print(
            f"seed {seed}: {seconds:.2f} s, {seconds / alone:.1f} times as long as without the limits, "
            f"{seconds / without_credit:.1f} times as long as without credit_min_order; gap {plan.gap:.0e}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
