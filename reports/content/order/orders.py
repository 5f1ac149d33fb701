"""Today's order, as a buyer reads it and as a supplier gets it."""

import datetime
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ....data.figures import amount, figure, money
from ....data.messages import first_few
from ....runners.cases.picking import PLANNED
from ....runners.morning.today import Order
from ...problems import problem_lines
from ...views import Block, Field, Heading, View, unless, view, words


def long_date(date: datetime.date) -> str:
    return f"{date:%a} {date.day} {date:%b %Y}"


def _short_date(date: datetime.date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


@dataclass(frozen=True)
class Slip:
    """One supplier's order. `row` is its row of the table `orders`, and `lines` are the items to order."""

    row: dict[Any, Any]
    lines: pd.DataFrame

    @property
    def heading(self) -> str:
        return f"{self.row['supplier']}: for {', '.join(map(_short_date, sorted(set(self.lines['delivery_date']))))}"

    @property
    def totals(self) -> str:
        charge = f", delivery {money(self.row['delivery_cost'])}" * bool(self.row["delivery_cost"])
        return f"Goods {money(self.row['value'])}{charge}; {self.row['payment']}."

    def table(self) -> View:
        fields = [words("item", "Item"), words("description", "Description"), Field("order_now", "Units", figure)]
        fields += [Field("packs", "Packs", figure)] * bool((self.lines["packs"] != self.lines["order_now"]).any())
        fields += [words("delivery_date", "Delivery", _short_date)] * (self.lines["delivery_date"].nunique() > 1)
        return view(self.lines, [*fields, Field("value", "Value", money)], None)


def slips(order: Order) -> list[Slip]:
    lines = dict(list(order.items[order.items["order_now"] > 0].groupby("supplier", sort=False)))
    return [Slip(row, lines[row["supplier"]]) for row in order.orders.to_dict("records") if row["lines"]]


def order_notes(order: Order) -> list[Block]:
    """What the buyer should know besides the orders themselves."""
    items, orders, blocks = order.items, order.orders, list[Block]()
    if len(waiting := orders[orders["lines"] == 0]):
        fields = [words("supplier", "Supplier"), words("next_order_date", "Next order", _short_date)]
        blocks += [
            Heading("Not today"),
            view(waiting, [*fields, words("reason", "Why", unless("nothing is due today"))]),
        ]
    if len(short := items[items["runs_out"]]):
        fields = [
            words("item", "Item"),
            Field("on_hand", "In stock", amount),
            Field("on_order", "On order", unless(0, amount)),
        ]
        fields += [words("delivery_date", "Delivery", _short_date), words("next_order_date", "Next order", _short_date)]
        blocks += [Heading("Likely to run out before their delivery"), view(short, fields)]
    notes = items[~items["status"].isin(PLANNED) | (items["on_hand"] < 0)]
    if len(notes):
        blocks += [Heading("Problems and notes"), *problem_lines(notes.assign(message=notes["reason"]), 50)]
    return blocks


def order_screen(order: Order) -> list[Block]:
    blocks: list[Block] = []
    for slip in slips(order):
        blocks += [
            Heading(slip.heading),
            slip.table(),
            slip.totals,
            *[f"{slip.row['reason']}."] * bool(slip.row["reason"]),
        ]
    return (blocks or [f"Nothing is to be ordered on {long_date(order.date)}."]) + order_notes(order)


def order_summary(order: Order) -> list[str]:
    faulty = order.items[~order.items["status"].isin(PLANNED)]
    lines = problem_lines(faulty.assign(message=faulty["reason"]), 10)
    lines += [f"{slip.heading}. {slip.totals}" for slip in slips(order)] or ["Nothing is to be ordered."]
    short = order.items["item"][order.items["runs_out"]].tolist()
    return lines + [f"Likely to run out before their delivery: {first_few(short)}."] * bool(short)
