"""Nine mornings of a shop, through the page. The release 5bf2f48 ran this to write `releases/5bf2f48/weeks`.

It has short deliveries, paid, overpaid and unpaid invoices, a count, an order that was taken back and a file undone.
"""

import datetime
import subprocess
import sys

import pandas as pd
import web

LAST_DATE = web.MONDAY + datetime.timedelta(8)


def run(folder):
    with web.serving(folder) as client:

        def morning(day):
            client.clock.date = web.MONDAY + datetime.timedelta(day)
            client.use(f"sales {day}.csv", web.sales(day - 1, day))

        def submit(path, having, **typed):
            assert client.submit(path, having, **typed).status == 303
            client.wait()

        def send(milk, oats):
            action, fields = client.forms("/order?supplier=Dairy", "Mark as sent")[0]
            names = [name for name in fields if name.startswith("quantity-")]
            answer = client.post(action, fields | dict(zip(names, [milk, oats], strict=True)) | {"do": "send"})
            client.wait()
            return answer.headers["location"].partition("?")[0]

        def came(order, first, **typed):
            name = next(name for name in client.forms(f"{order}?tick=off", "came-")[0][1] if name.startswith("came-"))
            submit(f"{order}?tick=off", "came-", do="receive", **{name: first}, **typed)

        client.use("items.csv", web.items().assign(**{"Delivery days": "Mon-Sat"}))
        client.use("sales.csv", web.sales())
        submit("/ahead", "Balance this morning", balance="900")
        submit("/ahead", "Add the payment", purpose="Rent", day="2027-01-06", every="week", amount="150")
        first = send(72, 24)
        morning(1)
        came(first, 48, rest_on="2027-01-06")
        morning(2)
        submit("/deliveries", "All came", do="all")
        submit("/deliveries", "Mark as paid")
        submit(send(12, 12), "take the order back", do="withdraw")
        morning(3)
        submit("/item?key=Oats", "Save the count", units="15")
        second = send(96, 24)
        morning(4)
        came(second, 60)
        submit("/deliveries", "Mark as paid", amount="30")
        client.use("count.csv", pd.DataFrame({"SKU": ["Oats"], "In stock": [777]}))
        submit("/files", ">Undo<")
        for day in (5, 6, 7):
            morning(day)
        third = send(84, 48)
        morning(8)
        came(third, 24, rest_on="2027-01-14")
    command = ["app", folder, "--export", f"{folder}/export", "--date", str(LAST_DATE)]
    subprocess.run([sys.executable, "-m", "termlot", *command], check=True)


if __name__ == "__main__":
    run(sys.argv[1])
