"""The same made-up sales as eight programs export them. Each adds lines that are no sales."""

import numpy as np
import pandas as pd

ITEMS = pd.DataFrame({"item": ["OAT-1", "RYE-2"], "description": ["Rolled oats", "Rye flour"]}).assign(
    unit_cost=2, order_cost=5, holding_rate=0.2, lead_time_days=1
)
DAYS = pd.date_range("2026-09-07", periods=84)
SOLD = 1 + np.random.default_rng(0).poisson([9, 4], (len(DAYS), 2))
PLAIN = pd.DataFrame(SOLD, columns=ITEMS["item"].tolist()).assign(date=DAYS)


def _rows(headers, lines_of_day):
    rows = [
        row
        for number, (day, sold) in enumerate(zip(DAYS, SOLD, strict=True))
        for row in lines_of_day(number, day, *sold)
    ]
    return pd.DataFrame(rows, columns=headers.split(","))


def shopify():
    def lines(n, day, oats, rye):
        at = f"{day:%Y-%m-%d} 09:50:26 +0200"
        yield (
            f"#{n}",
            ["paid", "pending", "partially_refunded"][n % 3],
            "fulfilled",
            at,
            oats,
            "Rolled oats",
            "OAT-1",
            "",
        )
        yield f"#{n}", "", "", at, rye, "Rye flour", "", ""
        yield f"#{n}c", "paid", "unfulfilled", at, 3, "Rolled oats", "OAT-1", at
        yield f"#{n}c", "", "", at, 2, "Rye flour", "RYE-2", ""
        yield f"#{n}r", ["refunded", "voided"][n % 2], "", at, 3, "Rolled oats", "OAT-1", ""
        yield f"#{n}r", "", "", at, 2, "Rye flour", "RYE-2", ""

    order = "Name,Financial Status,Fulfillment Status,Created at"
    return _rows(f"{order},Lineitem quantity,Lineitem name,Lineitem sku,Cancelled at", lines).to_csv(index=False)


def shopify_report():
    def lines(n, day, oats, rye):
        yield f"{day:%Y-%m-%d}", "OAT-1", oats, oats + 1, 2.5 * oats
        yield f"{day:%Y-%m-%d}", "RYE-2", rye, rye, 2.5 * rye

    return _rows("Day,Product variant SKU,Net items sold,Quantity ordered,Net sales", lines).to_csv(index=False)


def square():
    def lines(n, day, oats, rye):
        yield f"{day:%Y-%m-%d}", "10:02:11", "Rolled oats", f"{oats + 1}.0", "OAT-1", "$9.00", "Payment", "Main", 1
        yield f"{day:%Y-%m-%d}", "11:02:11", "Rye flour", rye, "", "$4.00", "Payment", "Main", 1
        yield f"{day:%Y-%m-%d}", "12:02:11", "Rolled oats", "-1.0", "OAT-1", "-$1.00", "Refund", "Main", -1

    table = _rows("Date,Time,Item,Qty,SKU,Net Sales,Event Type,Location,Count", lines)
    return table.to_csv(index=False, sep="\t").encode("utf-16")


def woocommerce():
    def lines(n, day, oats, rye):
        at = f"{day:%Y-%m-%d} 09:50:26"
        yield at, n, ["completed", "processing"][n % 2], f"{oats}× Rolled oats, {rye}× Rye flour", oats + rye
        yield at, 1000 + n, ["pending", "failed", "cancelled", "refunded"][n % 4], "4× Rolled oats", 4

    return _rows("Date,Order #,Status,Product(s),Items sold", lines).to_csv(index=False)


def woocommerce_plugin():
    def lines(n, day, oats, rye):
        at = f"{day:%Y-%m-%d} 09:50"
        yield n, "Completed", at, "OAT-1", 1, "Rolled oats", oats + 1, oats
        yield n, "Completed", at, "RYE-2", 2, "Rye flour", rye, rye
        yield 1000 + n, "Pending payment", at, "RYE-2", 1, "Rye flour", 5, 5

    headers = "Order Number,Order Status,Order Date,SKU,Item #,Item Name,Quantity,Quantity (- Refund)"
    return _rows(headers, lines).to_csv(index=False)


def lightspeed():
    def lines(n, day, oats, rye):
        at = f"{day:%Y-%m-%d} 09:50:26"
        for number, status, sold in ((n, "CLOSED", (oats, rye)), (1000 + n, ["VOIDED", "SAVED"][n % 2], (3, 3))):
            yield at, number, "Sale", sum(sold), "Rolled oats", status, ""
            yield at, number, "Sale Line", sold[0], "Rolled oats", status, "OAT-1"
            yield at, number, "Sale Line", sold[1], "Rye flour", status, "RYE-2"
            yield at, number, "Payment", "", "Cash", status, ""

    return _rows("Date,Receipt Number,Line Type,Quantity,Details,Status,Sku", lines).to_csv(index=False)


def toast():
    def lines(n, day, oats, rye):
        at = f"{day.month}/{day.day}/26 5:18 PM"
        for name, quantity, void in (
            ("Rolled oats", oats, "false"),
            ("Rye flour", rye, "false"),
            ("Rye flour", 2, "true"),
        ):
            yield "Main", 900000000000000001 + n, at, at, 400000000000000007, "", name, quantity, void

    return _rows("Location,Order Id,Sent Date,Order Date,Item Id,SKU,Menu Item,Qty,Void?", lines).to_csv(index=False)


def odoo():
    def lines(n, day, oats, rye):
        yield f"S{n}", f"{day:%Y-%m-%d} 09:50:26", "Sales Order", "[OAT-1] Rolled oats", oats
        yield "", "", "", "[RYE-2] Rye flour", rye
        yield (
            f"S{1000 + n}",
            f"{day:%Y-%m-%d} 10:50:26",
            ["Quotation", "Quotation Sent", "Cancelled"][n % 3],
            "[OAT-1] Rolled oats",
            7,
        )
        yield "", "", "", "[RYE-2] Rye flour", 7

    return _rows("Order Reference,Order Date,Status,Order Lines/Product,Order Lines/Quantity", lines).to_csv(
        index=False
    )


def odoo_moves():
    def lines(n, day, oats, rye):
        at = f"{day:%Y-%m-%d} 09:50:26"
        yield at, "[OAT-1] Rolled oats", "WH/Stock", "Partners/Customers", oats, "Done"
        yield at, "[RYE-2] Rye flour", "WH/Stock", "Partners/Customers", rye, "Done"
        yield at, "[RYE-2] Rye flour", "WH/Stock", "Partners/Customers", 9, "Waiting Availability"
        yield at, "[RYE-2] Rye flour", "Partners/Vendors", "WH/Stock", 50, "Done"

    return _rows("Date,Product,From,To,Quantity,Status", lines).to_csv(index=False)


def erpnext():
    def lines(n, day, oats, rye):
        yield "OAT-1", "Rolled oats", f"SINV-{n}", f"{day:%d-%m-%Y}", oats, "Nos", 2.5
        yield "RYE-2", "Rye flour", f"SINV-{n}", f"{day:%d-%m-%Y}", rye, "Nos", 2.5

    return _rows("Item Code,Item Name,Invoice,Posting Date,Stock Qty,Stock UOM,Rate", lines).to_csv(index=False)


def erpnext_ledger():
    def lines(n, day, oats, rye):
        at = f"{day:%Y-%m-%d} 09:50:26"
        yield at, "OAT-1", 0, -oats, 500, "Stores", "Sales Invoice"
        yield at, "RYE-2", 0, -rye, 500, "Stores", "Delivery Note"
        yield at, "RYE-2", 50, 0, 550, "Stores", "Purchase Receipt"
        yield at, "RYE-2", 0, -5, 545, "Stores", "Stock Entry"

    return _rows("Date,Item,In Qty,Out Qty,Balance Qty,Warehouse,Voucher Type", lines).to_csv(index=False)


def quickbooks():
    lines = ["Sales by Product/Service Detail", "A made-up shop", "September - November 2026", ""]
    lines.append(",Date,Transaction Type,Num,Customer,Memo/Description,Qty,Sales Price,Amount,Balance")
    for place, name in enumerate(ITEMS["description"]):
        lines.append(f"{name},,,,,,,,,")
        for n, day in enumerate(DAYS):
            kind = ["Invoice", "Sales Receipt"][n % 2]
            lines.append(f",{day:%m/%d/%Y},{kind},{n},Walk-in,,{SOLD[n, place] + 1}.00,2.50,9.00,99.00")
            lines.append(f",{day:%m/%d/%Y},Credit Memo,{n},Walk-in,,-1.00,2.50,-2.50,99.00")
        lines.append(f"Total for {name},,,,,,{SOLD[:, place].sum()}.00,,$99.00,")
    lines += ["TOTAL,,,,,,1000.00,,$198.00,", "", '"Accrual basis Monday, November 30, 2026 09:00 AM",,,,,,,,,']
    return "\r\n".join(lines)


ALL = [
    *(shopify, shopify_report, square, woocommerce, woocommerce_plugin, lightspeed, toast),
    *(odoo, odoo_moves, erpnext, erpnext_ledger, quickbooks),
]
