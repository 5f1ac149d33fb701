"""The HTML report, in a real browser."""

import re
from pathlib import Path

import pandas as pd
import pytest
import samples

pytestmark = pytest.mark.usefixtures("plans_once")

SLY = '</script><img src=x onerror="document.title=1">'


def column(page, number):
    return page.locator(f"#plan tbody td:nth-child({number})").all_inner_texts()


def test_the_report_sorts_filters_and_keeps_text_as_text(cli, page):
    items = pd.DataFrame(samples.weibull_items(250)).assign(item=[f"part {n}" for n in range(250)], aisle=SLY)
    items.loc[0, ["item", "current_order_quantity"]] = SLY, 1
    items.loc[1, "demand"] = -1
    items.to_csv("in.csv", index=False)
    assert cli("plan", "in.csv", "--budget", 1.5e6, "-o", "plan.html", "-o", "plan.csv").code == 1
    plan = pd.read_csv("plan.csv")
    page.goto(Path("plan.html").resolve().as_uri())
    assert page.title() == "Plan for in.csv" and page.locator("h3").first.inner_text() == column(page, 1)[0] == SLY
    text = page.inner_text("body")
    assert all(
        part in text for part in ("249 of 250", f"{plan['annual_cost'].sum():,.2f}", "would save", "'-1' must be")
    )
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 12

    for ascending in (True, False):
        page.get_by_role("button", name="Order").click()
        assert column(page, 1) == plan.sort_values("order_quantity", ascending=ascending)["item"][:100].tolist()
    page.click("#more")
    assert len(column(page, 1)) == 250
    page.fill("#filter", "PART 249 net")
    assert "part 249" in column(page, 1) and len(column(page, 1)) < 20
    page.fill("#filter", "")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(column(page, 1)) == 250

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_shops_plan_and_its_order_page(cli, page):
    files = ["shop.csv", "--sales", "shop-sales.csv"]
    assert cli("plan", *files, "-o", "plan.html").code == 0
    page.goto(Path("plan.html").resolve().as_uri())
    assert all(part in page.inner_text("body") for part in ("Deliveries", "Greengrocer", "Fill rate", "of fill rate"))
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 12

    assert cli("order", *files, "--date", "2026-12-24", "-o", "order.html", "-o", "order.csv").code == 0
    lines = pd.read_csv("order.csv").query("order_now > 0")
    page.goto(Path("order.html").resolve().as_uri())
    assert page.locator(".slip tbody td:first-child").all_inner_texts() == lines["item"].tolist() != []
    pages = len(re.findall(rb"/Type\s*/Page\b", page.pdf()))
    assert pages == 1 + lines["supplier"].nunique() and "On order" not in page.locator(".slip").first.inner_text()
