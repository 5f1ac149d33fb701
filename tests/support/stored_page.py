"""What the page shows of `releases/5bf2f48/termlot.sqlite`, and what a buyer can go on to do with it.

That release wrote the store, and ran these functions on it for `screens.json`.
"""

import datetime
import html
import re

DATE = datetime.date(2027, 1, 7)
SCREENS = """/ /attention /order?supplier=Dairy /deliveries /orders/1 /orders/2 /orders/2/print /items /item?key=Milk
/item?key=Oats /suppliers /supplier?name=Dairy /ahead /ahead/print /record /files /files/1 /files/2 /files/3 /files/4"""


def figures(page):
    """The numbers in a page's text and in its fields that can be typed in, without the time of day."""
    page = re.sub(r'<(head|style|script|svg)\b.*?</\1>|<input[^>]*"hidden"[^>]*>', "", page, flags=re.DOTALL)
    page = re.sub(r'<input[^>]*? value="([^"]*)"[^>]*>', r" \1 ", page)
    text = re.sub(r"\d\d:\d\d", "", html.unescape(re.sub(r"<[^>]*>", " ", page)))
    return " ".join(re.findall(r"\d+(?:[.,]\d+)*", text))


def screens(client):
    answers = {path: client.get(path) for path in SCREENS.split()}
    assert [path for path, answer in answers.items() if answer.status != 200] == []
    return {path: figures(answer.text) for path, answer in answers.items()}


def after_sending_the_draft(client):
    """The stored morning prices the order, and the stored terms of its lines give the invoice."""
    assert client.submit("/order?supplier=Dairy", "Mark as sent", do="send").status == 303
    shown = {"sent": figures(client.get("/orders/3/print").text)}
    assert client.submit("/orders/3?tick=off", "came-", do="all").status == 303
    return shown | {"received": figures(client.get("/deliveries").text)}
