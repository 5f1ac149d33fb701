"""Every way of asking gives one delivery the same dated amounts, whatever the order of the rows.

To add a way of asking, put into `ASKERS` a function from the rows and the day to the payments of that day's order.
"""

import collections
import datetime
import re
import tempfile
from unittest import mock

import pandas as pd
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from own_shop import OwnShop
from web import serving, text_of

import termlot
from termlot.shop.page.work.scheduler import Scheduler

TERMS = [
    *("net 7", "net 30", "2/10 net 30", "30/60/90", "30% deposit, balance end of following month"),
    *("2% by the 10th, net 25th", "60 days, on the 15th", "30/60 gg DFFM", "Friday of the following week"),
]


def in_cents(payments):
    """Sum up pairs of a date and an amount by the date, as a buyer says it."""
    cents = collections.Counter()
    for date, amount in payments:
        cents[date if isinstance(date, str) else f"{date.day} {date:%b}"] += round(100 * amount)
    return dict(cents)


def told(words):
    """Read the payments in a text such as "pay 1,176.00 by 12 Feb, 2% off"."""
    payments = re.findall(r"pay ([\d,.]+) by (\d+ \w{3})", words)
    return in_cents((date, float(amount.replace(",", ""))) for amount, date in payments)


def by_order(rows, today):
    (row,) = termlot.order(rows, today).orders.to_dict("records")
    payments = told(row["payment"])
    assert sum(payments.values()) == round(100 * row["amount"])
    return payments


def only_weekly_later_on(m):
    """Keep the search short."""
    return [m.delivered[supplier, day] == 0 for supplier, day in m.deliveries if day > 2 and day % 7]


def by_ahead(rows, today):
    made = termlot.ahead(rows, today, weeks=1, seconds=0.01, constraints=only_weekly_later_on)
    (delivered,) = set(made.orders.loc[made.orders["order_date"] == today, "delivery_date"])
    invoices = made.invoices[made.invoices["delivery_date"] == delivered]
    return in_cents(zip(invoices["pay_date"], invoices["amount"], strict=True))


def by_the_page(rows, today):
    """Send the draft, and tick off its delivery. The slip, the expected invoices and the real ones must agree."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(Scheduler, "_next_job", return_value=None),
        serving(folder, today) as client,
    ):
        shop = OwnShop(client, folder).with_items(rows).morning()
        client.submit("/", "Mark as sent", do="send")
        on_the_slip, expected = told(text_of(client.get("/orders/1").text)), shop.invoices
        client.clock.date = datetime.date.fromordinal(shop.books.orders[1].due_on)
        client.submit("/deliveries", 'value="all"', do="all")
        assert not shop.books.open_orders
        assert in_cents(shop.invoices) == in_cents(expected) == on_the_slip
        return on_the_slip


ASKERS = [by_order, by_ahead, by_the_page]

ITEM = {
    "unit_cost": st.integers(101, 9999).map(lambda tenths_of_a_cent: tenths_of_a_cent / 1000),
    "terms": st.sampled_from(TERMS),
    "tax_rate": st.sampled_from([0, 0.07, 0.19]),
    "cost_includes_tax": st.sampled_from(["no", "yes"]),
    "trade_discount": st.sampled_from([0, 0.125]),
    "rebate": st.sampled_from([0, 0.03]),
}
SUPPLIER = {
    "delivery_cost": st.sampled_from([None, 12.5, 50]),
    "statement_day": st.sampled_from([None, 10, 25]),
    "free_delivery_value": st.sampled_from([None, 300]),
    "lead_time_days": st.integers(0, 2),
}
# Each item is out of stock and comes in one size, so that all ways of asking order the same.
FIXED = {"supplier": "Mill", "demand": 3650, "price": 20, "holding_rate": 0.25, "cost_of_money": 0.08, "on_hand": 0}
FIXED |= {"min_order": 91, "max_order": 91, "order_cost": 1}


@settings(max_examples=6, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.fixed_dictionaries(ITEM), min_size=2, max_size=3),
    st.fixed_dictionaries(SUPPLIER),
    st.dates(datetime.date(2027, 1, 1), datetime.date(2028, 3, 1)),
    st.data(),
)
def test_one_delivery_has_the_same_dated_amounts_everywhere(items, supplier, today, data):
    rows = [FIXED | supplier | item | {"item": f"Item {number}"} for number, item in enumerate(items)]
    expected = by_order(rows, today)
    assert expected
    for ask in ASKERS:
        assert ask(data.draw(st.permutations(rows[::-1])), today) == expected, ask.__name__


def test_the_charge_goes_with_the_last_payment_whichever_row_comes_first():
    rows = pd.read_csv(samples.REFERENCE / "buying" / "charge-and-row-order.csv").to_dict("records")
    today = datetime.date(2027, 1, 4)
    flour, sugar = (round(100 * value) for value in termlot.order(rows, today).items["value"])
    for ask in ASKERS:
        for listed in (rows, rows[::-1]):
            assert ask(listed, today) == {"11 Jan": flour, "3 Feb": sugar + 5000}
