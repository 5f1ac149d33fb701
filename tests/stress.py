"""Plan many random items, and judge each by the ODE and the brute-force search.

python tests/stress.py [COUNT [FIRST_SEED]]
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
    items = [samples.random_item(seed, rules=seed % 2) for seed in seeds]
    rows = termlot.plan(items, workers=1).table.to_dict("records")
    return [(seed, row["status"], judge.faults(item, row)) for seed, item, row in zip(seeds, items, rows, strict=True)]


if __name__ == "__main__":
    count, first = ([int(each) for each in sys.argv[1:]] + [20_000, 0][len(sys.argv) - 1 :])[:2]
    statuses, wrong, seeds = collections.Counter(), 0, range(first, first + count)
    with multiprocessing.get_context("spawn").Pool() as pool:
        for part in pool.imap(examine, [seeds[start : start + 1000] for start in range(0, count, 1000)]):
            for seed, status, faults in part:
                statuses[status] += 1
                wrong += bool(faults)
                if faults:
                    print(f"seed {seed}: {faults}")
            print(f"{dict(statuses)}, {wrong} wrong", flush=True)
    sys.exit(wrong > 0)
