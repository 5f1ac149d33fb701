"""Follow `termlot.order` in generated shops: python benchmarks/little_evidence.py [SEED [SHOPS [DAYS]]].

It counts the shelves that stay empty and the orders that are far too large, as tests/support/changing_shops.py defines
them. The first day's plan is kept.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

from changing_shops import PAST, draw_goods, faults_of, follow


def main(seed: int = 3420, shop_count: int = 200, days: int = 84) -> None:
    goods = draw_goods(seed, shop_count, days)
    with tempfile.TemporaryDirectory() as folder:
        follow(goods, days, Path(folder, "plan.json"))
    rows = []
    for good in goods:
        faults = faults_of(good)
        if faults:
            print(faults, good.course, good.cells)
        wanted = good.wanted[PAST : PAST + days].sum()
        figures = {"items": 1, "wanted": wanted, "sold": good.sold, "spoiled": good.spoiled}
        rows.append({"course": good.course, **figures, **{kind: kind in faults for kind in ("empty", "too much")}})
    print(pd.DataFrame(rows).groupby("course").sum().round().to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
