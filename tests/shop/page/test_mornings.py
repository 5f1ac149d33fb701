"""The page as a buyer uses it, day after day."""

import datetime
import json
import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import web
from web import MONDAY, serving

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")


def proposed(client):
    pattern = r'aria-label="Units of ([^"]*)" value="([^"]*)"'
    return {
        item: float(units)
        for item, units in re.findall(pattern, client.get("/order?supplier=Dairy").text)
        if float(units)
    }


def ordered(order):
    return order.items.query("order_now > 0").set_index("item")["order_now"].to_dict()


def test_from_an_empty_folder_to_the_next_order(page, cli):
    def press(name):
        page.get_by_role("button", name=name).first.click()

    def settle():
        """Wait until all work is done, and the page has renewed itself."""
        client.wait()
        finished = json.loads(client.get("/status").text)["finished"]
        page.locator(f'#work[data-finished="{finished}"]').wait_for(state="attached")

    web.items().to_csv("items.csv", index=False)
    web.sales().assign(Status=["Paid"] * 110 + ["Zap"] * 2).to_csv("sales.csv", index=False)
    web.sales(0, 3).assign(Status="Paid").to_csv("later.csv", index=False)
    page.set_default_timeout(120_000)
    with serving("shop") as client:
        page.goto(client.address)
        page.set_input_files("#file", ["sales.csv", "items.csv"])
        page.get_by_role("link", name="Check how it was read").wait_for()
        settle()
        page.get_by_role("link", name="Check how it was read").click()
        assert page.get_by_label("What Cost is").input_value() == "unit_cost"
        page.get_by_label("What does keeping stock cost").fill("lots")
        press("Use this file")
        assert "'lots'" in page.locator("span.fault").inner_text()
        page.get_by_label("What does keeping stock cost").fill("20")
        press("Use this file")
        page.get_by_label("2 lines with “Zap”").wait_for()
        settle()
        page.get_by_label("2 lines with “Zap”").select_option("yes")
        press("Use this file")

        milk = page.get_by_label("Units of Milk")
        milk.wait_for()
        settle()
        milk.fill("61")
        press("Update the figures")
        assert "packs of 6: take 60 or 66" in page.locator("span.fault").inner_text() and milk.input_value() == "61"
        milk.fill("240")
        page.get_by_label("Units of Oats").fill("40")
        press("Update the figures")
        page.locator("span.fault").wait_for(state="detached")
        assert re.search(r"240\.00\s+Mon 11 Jan\s+⚠ about 1\d\d", page.locator("tr", has_text="Milk").inner_text())
        milk.fill("90")
        press("Mark as sent")
        settle()
        assert re.search(r"Fri 15 Jan\s*2% off\s+174.00\s+3.40\s+170.60", page.inner_text("main"))
        assert "90.00" in client.get("/orders/1/print").text and client.get("/orders/1/order.xlsx").content[:2] == b"PK"

        settle()
        client.clock.date = MONDAY + datetime.timedelta(3)
        page.goto(client.address + "deliveries")
        page.get_by_role("link", name="Something differs").click()
        page.get_by_label("Units of Milk that came").fill("60")
        page.get_by_label("It came on").fill("2027-01-05")
        press("Put it into stock")
        settle()
        assert page.get_by_label("Amount paid to Dairy").input_value() == "141.20"
        press("Mark as paid")
        settle()
        assert "Nothing is to be paid" in page.inner_text("main")
        page.get_by_role("link", name="Today").click()
        page.get_by_role("heading", name="Today,").wait_for()
        settle()
        with page.expect_response("**/files"):
            page.set_input_files("#file", "later.csv")
        settle()

        sold = web.sales(0, 3).groupby("SKU")["Qty"].sum()
        stock = [
            {"item": "Milk", "quantity": 30 + 60 - sold["Milk"], "expires_on": "2027-01-10"},
            {"item": "Oats", "quantity": 12 + 40 - sold["Oats"]},
        ]
        answers = {"defaults": {"holding_rate": "20%", "cost_of_money": "9%"}, "columns": {"unit_cost": "Cost"}}
        termlot.plan("items.csv", sales=web.sales(), save_plan="plan.json", **answers)
        right = termlot.order(
            "items.csv", client.clock.date, sales=web.sales(end=3), stock=stock, plan="plan.json", **answers
        )
        assert float(milk.input_value()) == ordered(right)["Milk"] and proposed(client) == ordered(right)


def test_two_weeks_of_orders_equal_those_of_the_command(cli, jobs_here):
    with serving("shop") as client:
        client.use("items.csv", web.items())
        client.use("sales.csv", web.sales())
        order_count = 0
        for day in range(14):
            client.clock.date = date = MONDAY + datetime.timedelta(day)
            if day:
                client.drop(f"day {day}.csv", web.sales(day - 1, day))
            for action, fields in client.forms("/deliveries", "All came"):
                assert client.post(action, fields | {"do": "all"}).status == 303
            client.wait()
            assert cli("app", "shop", "--export", "export", "--date", date).code == 0
            table = cli("order", "--settings", "export/shop.toml", "--date", date).table()
            shown = proposed(client)
            assert shown == table.query("order_now > 0").set_index("item")["order_now"].to_dict()
            if shown:
                order_count += 1
                action, fields = client.forms("/", "Mark as sent")[0]
                assert [client.post(action, fields | {"do": "send"}).status for _ in range(2)] == [303, 303]
        assert order_count >= 3 and not client.wait().count("Mark as sent") and not proposed(client)
        assert pd.read_csv("export/sales-1.csv")["quantity"].sum() == web.sales(end=13)["Qty"].sum()

        before = client.get("/items").text
        assert client.drop("again.csv", web.sales(12, 13)).headers["location"].endswith("done=same")
        client.use("count.csv", pd.DataFrame({"SKU": ["Oats"], "In stock": [777]}))
        assert "777" in client.get("/items").text
        assert client.submit("/files", ">Undo<").status == 303
        client.wait()
        assert re.findall(r'In stock">(\d+)', client.get("/items").text) == re.findall(r'In stock">(\d+)', before)


def test_every_screen_changes_what_it_says_and_keeps_markup_as_text(jobs_here):
    sly = "<img src=x onerror=alert(1)>\"'{{7*7}}"
    with serving("shop") as client:
        client.use("items <b>.csv", web.items(sly, sly))
        client.use("sales.csv", web.sales(name=sly))
        item, supplier = (
            re.search(rf'href="(/{kind}\?[^"]*)"', client.get(f"/{kind}s").text)[1] for kind in ("item", "supplier")
        )

        assert client.submit(item, "Save the count", units="5").status == 303
        action, fields = client.forms(item, "Save the target")[0]
        assert client.post(action, fields | {"min_fill_rate": "99"}).status == 303
        other_tab = client.post(action, fields | {"min_fill_rate": "88"})
        assert other_tab.status == 409 and 'value="88"' in other_tab.text
        assert client.submit(item, "Add the event", event=sly, first="2027-01-06", change="50").status == 303
        assert client.submit("/files", "Delivery address", buyer=sly, country="DE").status == 303
        client.wait()
        assert all(words in client.get(item).text for words in ("<dd>5</dd>", "serve 99%", "50% more"))

        assert client.submit(supplier, "what it would cost", delivery_cost="40", delivery_days="Mon, Tue").status == 303
        client.wait()
        assert "It would cost about" in client.get(supplier).text and "Fri" in client.get("/suppliers").text
        shown = web.table_rows(client.get(supplier).text, "With the change")[1]["Planned for"]
        assert client.submit(supplier, "Keep the change", do="keep").status == 303
        client.wait()
        assert "Fri" not in shown and f'Planned for">{shown}' in client.get("/suppliers").text

        assert client.submit("/", "Mark as sent", do="send").status == 303
        assert client.submit("/ahead", "Add the payment", purpose=sly, day="2027-01-20", amount="9000").status == 303
        assert client.submit("/ahead", "Balance this morning", balance="100").status == 303
        assert client.submit("/record", "Replay").status == client.submit("/suppliers", "Review it").status == 303
        client.wait()
        assert "9,000" in client.get("/ahead").text and "Textbook" in client.get("/record").text
        screens = [
            "/",
            "/attention",
            "/deliveries",
            "/items",
            "/suppliers",
            "/ahead",
            "/record",
            "/files",
            "/files/1",
            "/files/2",
        ]
        screens += ["/orders/1?tick=off", "/orders/1/print", "/ahead/print", "/ahead/chart.svg", item, supplier]
        for path in [*screens, item.replace("?", "/chart.svg?"), supplier.replace("supplier?name", "order?supplier")]:
            answer = client.get(path)
            assert answer.status == 200 and "<img src=x" not in answer.text and "<b>" not in answer.text, path
            assert "script-src 'unsafe" not in answer.headers["content-security-policy"]
        Path("backup.zip").write_bytes(client.get("/backup.zip").content)
        assert {"shop.toml", "backup.sqlite", "orders.csv"} <= set(zipfile.ZipFile("backup.zip").namelist())


def test_a_proposed_change_waits_for_its_answer(jobs_here):
    with serving("shop") as client:
        client.use("items.csv", web.items().assign(**{"Delivery days": "Mon, Wed, Fri, Sat", "Delivery cost": 0.01}))
        client.use("sales.csv", web.sales())
        before = re.search(r'Planned for">(.*?)<', client.get("/suppliers").text)[1]
        client.use("new.csv", web.items().assign(**{"Delivery days": "Mon, Wed, Fri, Sat", "Delivery cost": 15}))
        client.clock.date = MONDAY + datetime.timedelta(63)
        client.use("more.csv", web.sales(0, 63))
        assert "proposed change" in client.wait() and f'Planned for">{before}<' in client.get("/suppliers").text
        assert client.submit("/supplier?name=Dairy", "Accept", do="accept").status == 303
        assert "proposed change" not in client.wait() and f'Planned for">{before}<' not in client.get("/suppliers").text
