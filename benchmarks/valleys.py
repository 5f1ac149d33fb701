"""Time forty items under two limits, with order-linked credit and without it, and each without the limits.

python benchmarks/valleys.py [COUNT [SEEDS [FIRST_SEED]]]

Credit that is given only from some order on puts a cliff in an item's cost, so prices alone leave a gap, and the
combinations have to be searched. Times are CPU seconds: of the whole command, as in run.py, and of `termlot.plan`
alone once the models have been compiled.
"""

import contextlib
import resource
import sys
import tempfile
import time

import numpy as np
import pandas as pd
import run
from workloads import catalogue

import termlot


def timed(items: pd.DataFrame, limits: list[termlot.Budget | termlot.Capacity]) -> tuple[float, termlot.Plan]:
    began = time.process_time()
    plan = termlot.plan(items, limits, workers=1)
    return time.process_time() - began, plan


def command_seconds(items: pd.DataFrame, limits: list[termlot.Budget | termlot.Capacity]) -> float:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    began = used()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        run.plan(items, *(f"--{limit.kind}={limit.amount}" for limit in limits))
    return used() - began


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
        whole = command_seconds(linked, limits)
        print(f"seed {seed}: gap {plan.gap:.0e}")
        print(f"  the command {whole:.1f} s, {whole / command_seconds(linked, []):.1f} times that without limits")
        print(f"  planning {seconds:.2f} s, {seconds / alone:.1f} times that without limits,", end=" ")
        print(f"{seconds / without_credit:.1f} times that without credit_min_order", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
