"""Plan many random items, and judge each by the ODE and the brute-force search.

python tests/support/stress.py [COUNT [FIRST_SEED]] [--prove]
"""

import collections
import multiprocessing
import sys
import warnings

import judge
import samples

import termlot


def examine(seeds):
    warnings.simplefilter("ignore")
    items, found = [samples.random_item(seed, rules=seed % 2) for seed in seeds], []
    rows = termlot.plan(items, workers=1).table.to_dict("records")
    proofs = termlot.plan(items, workers=1, prove=True).table.to_dict("records") if "--prove" in sys.argv else None
    for i, (seed, item, row) in enumerate(zip(seeds, items, rows, strict=True)):
        faults, status = judge.faults(item, row), row["status"]
        if faults == [judge.NOT_CONFIRMED]:
            status, faults = "no_optimum, not confirmed", []
            print(f"seed {seed}: not confirmed: {row['message']}")
        if proofs and status == "optimal":
            status += ", proved" * proofs[i]["proved"]
            gain = row["annual_cost"] - proofs[i]["annual_cost"]
            faults += ["the proof found a better plan"] * (not abs(gain) <= 1e-9 * abs(row["annual_cost"]))
        found.append((seed, status, faults))
    return found


if __name__ == "__main__":
    numbers = [int(each) for each in sys.argv[1:] if each != "--prove"]
    count, first = numbers + [20_000, 0][len(numbers) :]
    size = 50 if "--prove" in sys.argv else 500
    statuses, wrong, seeds = collections.Counter(), 0, range(first, first + count)
    with multiprocessing.get_context("spawn").Pool() as pool:
        for part in pool.imap(examine, [seeds[start : start + size] for start in range(0, count, size)]):
            for seed, status, faults in part:
                statuses[status] += 1
                wrong += bool(faults)
                if faults:
                    print(f"seed {seed}: {faults}")
            print(f"{dict(statuses)}, {wrong} wrong", flush=True)
    sys.exit(wrong > 0)
