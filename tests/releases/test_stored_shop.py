"""A shop's folder, as it was stored with version 1 of the kept plan and version 2 of the settings, still works."""

import shutil
from pathlib import Path

STORED = Path(__file__).parent / "stored" / "shop-1"


def test_the_stored_plan_and_settings_give_a_morning(cli):
    shutil.copytree(STORED, "shop")
    run = cli("order", "--settings", "shop/shop.toml", "--date", "2026-11-30")
    lines = run.table().set_index("item")
    assert run.code == 0 and "kept plan" not in run.err
    assert lines.loc["Tea", "order_now"] == 190 and lines.loc["Milk", "on_order"] == 24
    dates = lines.loc["Milk", ["delivery_date", "pay_date", "next_order_date"]]
    assert dates.tolist() == ["2026-12-01", "2026-12-11", "2026-12-03"]
    assert lines.loc["Salt", "next_order_date"] == "2027-01-30"
    page = next(Path("shop/orders").glob("*Dairy.html")).read_text("utf-8")
    assert all(words in page for words in ("Corner Shop", "1 Market Street", "EUR"))
    assert Path("shop/plan.json").read_bytes() == (STORED / "plan.json").read_bytes()


def test_the_stored_plan_can_be_reviewed(cli):
    shutil.copytree(STORED, "shop")
    assert cli("plan", "--settings", "shop/shop.toml", "--plan", "shop/plan.json", "--save-plan", "new.json").code == 0
    assert '"version": 1' in Path("new.json").read_text("utf-8")
