"""Has it paid? A week of a shop that is small enough to be worked out by hand."""

import numpy as np
import pytest
from web import MONDAY, number, serving, table_rows, text_of

from termlot.shop.books import facts
from termlot.shop.books.orders import OrderAccount
from termlot.shop.books.sales import SalesLines
from termlot.shop.books.store import journal
from termlot.shop.books.store.database import Store
from termlot.shop.ordering.effects import Paying

pytestmark = pytest.mark.usefixtures("jobs_here", "plans_once")

TODAY = MONDAY.toordinal()
START = TODAY - 7
SHARED = {"order_cost": "0.5", "holding_rate": "0.2", "lead_time_days": "1", "delivery_days": "Tue, Fri"}
DAIRY = {"supplier": "Dairy", "delivery_cost": "5", "terms": "2/3 net 30"}
ITEMS = {
    "M1": {"item": "M1", "description": "Crème", "unit_cost": "1", "price": "3", "shelf_life_days": "4"} | DAIRY,
    "Tea": {"item": "Tea", "unit_cost": "2", "price": "3", "supplier": "Mill", "delivery_cost": "9"},
}


def fill(folder, rule, counts):
    """10 creams a day are asked for. It has 10, gets 30 on Tuesday and 20 on Friday, and has none on Sunday."""
    sold = np.array([[10] * 62 + [0], [12] * 63], dtype=float)
    days, none = np.arange(TODAY - 63, TODAY), np.zeros(0, int)
    span = np.array([days[0], TODAY])
    sales = SalesLines(np.array(list(ITEMS)), np.repeat([0, 1], 63), np.tile(days, 2), sold.ravel(), span, none, none)
    cells = {key: SHARED | own | (rule if key == "M1" else {}) for key, own in ITEMS.items()}
    own = [facts.Cells(cells, day=START), facts.Setting("details", {"currency": "EUR"}, day=START)]
    own += [facts.Count({"M1": [(10, START + 3)]}, day=START)] * counts
    for order_number, (day, units) in enumerate([(START, 30), (START + 3, 20)], 1):
        line = facts.Line("M1", "M1", None, None, units, 1, 1.0, Paying(DAIRY["terms"], "", 0), day + 1)
        order = facts.Order(f"N{order_number}", "Dairy", "Dairy", [line], charge=5, day=day, order=order_number)
        own += [order, OrderAccount(order, [order]).delivery_of(day + 1, 1, [facts.Came(0, "M1", units)])]
    with Store(folder).changing() as db:
        journal.record(db, START, "Set up", [*own, facts.Sales(journal.add_blob(db, sales.packed()), TODAY, day=TODAY)])


@pytest.fixture
def record(folder):
    with serving("shop") as client:

        def page(rule, counts=1):
            fill(folder / "shop", rule, counts)
            client.post("/work", {})
            client.wait()
            client.get("/record")
            client.wait()
            return client.get("/record").text

        page.client = client
        yield page


def amounts(row):
    figures = [number(cell) for name, cell in row.items() if name not in ("Item", "Rule")]
    earned, thrown, charges, taken, result = figures[:5]
    assert earned - thrown - charges + taken == pytest.approx(result)
    return figures


def test_money_beside_a_par_level_on_the_same_items(record):
    page = record({"current_order_up_to": "60"})
    # The first delivery's discount has lapsed, and the second's can be taken today.
    (whole_shop,) = table_rows(page, "= Result")
    lost = number(whole_shop["Margin lost"])
    assert 20 <= lost < 23  # Sunday's, and a little on the evenings on which the last one went
    assert amounts(whole_shop)[:7] == pytest.approx([120 + 84, 0, 10, 0.4, 194.4, lost, 0.6])
    ordered, old, difference = table_rows(page, "Difference")
    assert amounts(ordered)[:7] == pytest.approx([120, 0, 10, 0.4, 110.4, lost, 0.6])
    # The par level orders 50 on Monday, of which about 10 expire on Friday night, and about 30 on Thursday.
    earned, thrown, charges, taken, result, old_lost, missed, _ = amounts(old)
    assert [earned + old_lost, charges, taken] == pytest.approx([120 + lost, 10, 0], abs=0.011)
    assert [thrown, old_lost, missed] == pytest.approx([10, 0, 1.6], abs=1)
    assert number(difference["= Result"]) == pytest.approx(110.4 - result)
    assert f"On 1 item and the same days, you earned {result - 110.4:.2f} EUR less than" in text_of(page)

    client = record.client
    client.submit("/record", "Replay")
    client.wait()
    found = client.get("/record?q=creme").text
    assert [row["Item"] for row in table_rows(found, "Orders")] == ["Crème (M1)"] * 3
    assert "Tea" not in [row["Item"] for row in table_rows(found, "Proposed")]
    assert "On the same item, termlot earns" in found
    rows = table_rows(found, "Orders")
    assert len({row["Margin on all demand"] for row in rows}) == 1
    for row in rows:
        margin, costs, gains, profit = map(number, list(row.values())[-4:])
        assert margin - costs + gains == pytest.approx(profit)


def test_the_old_rule_pays_on_its_own_day(record):
    _, old, _ = table_rows(record({"current_order_up_to": "60", "current_pay_day": "3"}), "Difference")
    assert number(old["+ Discounts taken"]) == pytest.approx(1.6, abs=0.1) and number(old["Discounts missed"]) == 0


def test_without_a_count_the_sales_are_right_and_nothing_is_guessed(record):
    page = record({"current_order_up_to": "60"}, counts=0)
    assert [row["Sold"] for row in table_rows(page, "Proposed")] == ["60", "84"]
    assert amounts(table_rows(page, "= Result")[0])[0] == 204 and "Difference" not in page
    assert "Never counted" in page


def test_without_a_rule_it_says_how_to_compare(record):
    page = record({})
    assert "To compare, enter" in page and "Difference" not in page
