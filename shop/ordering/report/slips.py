"""One supplier's order, with nothing about any other."""

import datetime
import re
import zlib
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ....data.purchasing.invoice import in_cents
from ....data.text.cells import as_text, folded, is_empty, single_spaced, without_accents
from ....data.text.figures import figure, money
from ....files.reports.views import Field, View, view, words
from ....files.settings import Routine
from ...labels import long_date, short_date, with_labels
from ..tables import Order

_LETTERS_IN_NUMBER = 4


def supplier_title(row: dict[Any, Any]) -> str:
    """Return a supplier's name, with the store that it delivers to if there are several."""
    location = row.get("location")
    return row["supplier"] if is_empty(location) else f"{row['supplier']} ({location})"


def order_number(date: datetime.date, title: str) -> str:
    """Return a number that is the same whenever that day's order is written, and differs between suppliers."""
    letters = re.sub(r"[^A-Z0-9]", "", without_accents(title).upper())[:_LETTERS_IN_NUMBER]
    check = zlib.crc32(folded(title).encode(errors="replace")) % 10_000
    return f"{date:%y%m%d}-{letters}{check:04}"


@dataclass(frozen=True)
class Slip:
    """One supplier's order on a `date`. `row` is its row of the table `orders`, and `lines` are the items to order.

    It may be an addition to the order whose number is `adds_to`.
    """

    date: datetime.date
    row: dict[Any, Any]
    lines: pd.DataFrame
    currency: str | None
    own_number: str | None = None
    adds_to: str | None = None

    @property
    def title(self) -> str:
        return supplier_title(self.row)

    @property
    def number(self) -> str:
        return self.own_number or order_number(self.date, self.title)

    @property
    def delivery_dates(self) -> list[datetime.date]:
        return sorted(set(self.lines["delivery_date"]))

    @property
    def heading(self) -> str:
        return f"{self.title}: for {', '.join(map(short_date, self.delivery_dates))}"

    @property
    def totals(self) -> str:
        charge = f", delivery {money(self.row['delivery_cost'])}" if self.row["delivery_cost"] else ""
        tax = ", plus tax" if self.row.get("has_tax") else ""
        return f"Goods {money(self.row['value'])}{charge}{tax}; {self.row.get('transfers') or self.row['payment']}."

    @property
    def sums(self) -> list[tuple[str, float]]:
        """The lines under the goods, at list prices."""
        goods = self.row["value"]
        charge = self.row["delivery_cost"]
        total = "Total without tax" if self.row.get("has_tax") else "Total"
        total = f"{total} ({self.currency})" if self.currency else total
        if not charge:
            return [(total, goods)]
        return [("Goods", goods), ("Delivery", charge), (total, in_cents(goods + charge))]

    def facts(self, routine: Routine) -> dict[str, str]:
        """Return what stands above the goods, by its name."""
        location = self.row.get("location")
        facts = {
            "From": routine.buyer,
            "Deliver to": ", ".join(filter(None, [as_text(location), routine.address])),
            "Order number": self.number,
            "Adds to order": self.adds_to,
            "Order date": long_date(self.date),
            "Delivery date": ", ".join(map(long_date, self.delivery_dates)),
            "Currency": self.currency,
        }
        return {name: text for name, text in facts.items() if text}

    def as_text(self, routine: Routine) -> str:
        """Write the order for a message, in which columns would not line up."""
        head = [f"Order to {self.row['supplier']}", *(f"{name}: {text}" for name, text in self.facts(routine).items())]
        goods = [self._line_text(line) for line in self.lines.to_dict("records")]
        foot = [*(f"{name}: {amount:,.2f}" for name, amount in self.sums), f"We will {self.row['payment']}."]
        return "\n\n".join("\n".join(map(single_spaced, part)) for part in (head, goods, foot)) + "\n"

    def _line_text(self, line: dict[Any, Any]) -> str:
        name, code = as_text(line.get("description")) or line["item"], as_text(line.get("supplier_item"))
        units, packs = line["order_now"], line["packs"]
        details = [f"your code {code}"] if code else []
        if packs != units:
            details.append(f"{figure(packs)} x {figure(units / packs)}")
        if len(self.delivery_dates) > 1:
            details.append(f"for {short_date(line['delivery_date'])}")
        return f"{figure(units)} {name}" + f" ({', '.join(details)})" * bool(details)

    def for_buyer(self) -> View:
        """Show the lines with their reasons."""
        lines = with_labels(self.lines)
        fields = [words("label", "Item"), Field("order_now", "Units", figure)]
        if (lines["packs"] != lines["order_now"]).any():
            fields.append(Field("packs", "Packs", figure))
        fields += self._delivery_field()
        return view(lines, [*fields, Field("value", "Value", money), words("reason", "Why")], most=None)

    def for_supplier(self) -> tuple[pd.DataFrame, list[Field]]:
        """Return the lines without stock figures and reasons, and the fields that have anything to show."""
        lines = self.lines
        pack_sizes = (lines["order_now"] / lines["packs"]).round(9)
        lines = lines.assign(pack_size=pack_sizes)
        fields = [words("item", "Item"), words("description", "Description"), words("supplier_item", "Your code")]
        fields += [Field("pack_size", "Pack size", figure), Field("packs", "Packs", figure)]
        fields += [Field("order_now", "Units", figure), *self._delivery_field()]
        fields += [Field("unit_price", "Unit price", _price_words), Field("value", "Value", money)]
        return lines, [field for field in fields if field.name in lines and lines[field.name].notna().any()]

    def _delivery_field(self) -> list[Field]:
        return [words("delivery_date", "Delivery", short_date)] if len(self.delivery_dates) > 1 else []


def _price_words(price: float) -> str:
    """Write a price to the cent, or with up to four decimals where it has them."""
    return f"{price:,.4f}".removesuffix("0").removesuffix("0")


def slips(order: Order, currency: str | None = None) -> list[Slip]:
    """Return a slip for each supplier that has an order. `currency` counts where its prices name none."""
    ordered = order.items[order.items["order_now"] > 0]
    titles = [supplier_title(row) for row in ordered.to_dict("records")]
    lines = dict(list(ordered.groupby(pd.Series(titles, index=ordered.index, dtype=object), sort=False)))
    rows = order.orders.to_dict("records")
    for row, more in zip(rows, order._for_slips, strict=False):
        row |= more
    return [
        Slip(order.date, row, lines[supplier_title(row)], order._currencies.get(row["supplier"], currency))
        for row in rows
        if row["lines"]
    ]
