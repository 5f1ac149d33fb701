"""Today's order as a buyer reads it: what needs a person, each supplier's order, and who is not due."""

import pandas as pd

from ....data.text.messages import count
from ....files.reports.problems import is_planned, problem_lines
from ....files.reports.views import Block, Heading, unless, view, words
from ...labels import long_date, short_date, with_labels
from ..tables import Order
from .slips import slips, supplier_title

_REMARKS_ON_SCREEN = 40
_REMARKS_IN_SUMMARY = 20


def order_screen(order: Order) -> list[Block]:
    blocks = attention_blocks(order, _REMARKS_ON_SCREEN)
    all_slips = slips(order)
    for slip in all_slips:
        blocks += [Heading(slip.heading), slip.for_buyer(), slip.totals]
        if slip.row["reason"]:
            blocks.append(f"{slip.row['reason'][0].upper()}{slip.row['reason'][1:]}.")
    if not all_slips:
        blocks.append(Heading(f"Nothing is to be ordered on {long_date(order.date)}."))
    return blocks + not_today_blocks(order)


def attention_blocks(order: Order, most: int) -> list[Block]:
    """List the rows that cannot be ordered for, and then the remarks."""
    lines = _attention_lines(order, most)
    return [Heading("Needs a look"), *lines] if lines else []


def not_today_blocks(order: Order) -> list[Block]:
    waiting = order.orders[order.orders["lines"] == 0]
    if not len(waiting):
        return []
    waiting = waiting.assign(supplier=[supplier_title(row) for row in waiting.to_dict("records")])
    fields = [
        words("supplier", "Supplier"),
        words("next_order_date", "Next order", short_date),
        words("reason", "Why", unless("nothing is due today")),
    ]
    return [Heading("Not today"), view(waiting, fields)]


def order_summary(order: Order) -> list[str]:
    """Return what is said beside a file or a pipe."""
    orders = [f"{slip.heading}. {slip.totals}" for slip in slips(order)]
    return _attention_lines(order, _REMARKS_IN_SUMMARY) + (orders or ["Nothing is to be ordered."])


def _attention_lines(order: Order, most: int) -> list[str]:
    faulty = _labelled(order.items[~is_planned(order.items)])
    lines = problem_lines(faulty.assign(item=faulty["label"], message=faulty["reason"]), most)
    remarks = _labelled(order.attention.head(most))
    lines += [f"{label}: {message}." for label, message in zip(remarks["label"], remarks["message"], strict=True)]
    if len(order.attention) > most:
        lines.append(f"... and {count(len(order.attention) - most, 'more remark')}, in a workbook's sheet 'attention'")
    return lines


def _labelled(table: pd.DataFrame) -> pd.DataFrame:
    """Label each item with its name and code, and with its store if there are several."""
    table = with_labels(table)
    if "location" not in table:
        return table
    return table.assign(
        label=[f"{label} at {store}" for label, store in zip(table["label"], table["location"], strict=True)]
    )
