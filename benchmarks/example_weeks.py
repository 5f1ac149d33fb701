"""Make `shop/books/example-weeks.csv` anew: the weeks for which termlot has run the example shop.

    python benchmarks/example_weeks.py

The first day's `received` is the opening stock.
"""

from pathlib import Path

import termlot
from termlot.shop.books.example import WEEKS, example_items

EXAMPLES = Path(__file__).parent.parent / "data" / "examples"
START = "2026-11-02"

if __name__ == "__main__":
    days = termlot.replay(example_items(), START, sales=EXAMPLES / "shop-sales.csv").days
    followed = days[days["rule"] == "plan"].sort_values("date", kind="stable")
    columns = ["date", "item", "ordered", "received", "sold", "spoiled"]
    followed[columns].to_csv(str(WEEKS), index=False, float_format="%g", lineterminator="\n")
