"""The web page in a test: served in this process, and used through its own forms."""

import contextlib
import datetime
import html
import http.client
import json
import re
import threading
import time
import urllib.parse
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from termlot.shop.page.web.server import opened

MONDAY = datetime.date(2027, 1, 4)


def selects_in(page):
    return dict(re.findall(r'<select[^>]*? name="([^"]*)"[^>]*>(.*?)</select>', page, re.DOTALL))


def forms_in(page, having):
    """The action and the fields of each form on a page that has some text."""
    found = []
    for action, body in re.findall(r'<form[^>]*action="([^"]*)"[^>]*>(.*?)</form>', page, re.DOTALL):
        if having in body:
            inputs = re.findall(r'<input[^>]*? name="([^"]*)"[^>]*? value="([^"]*)"', body)
            for name, options in selects_in(body).items():
                chosen = re.search(r'value="([^"]*)" selected', options) or re.search('value="([^"]*)"', options)
                inputs += [(name, chosen[1])] if chosen else []
            found.append((html.unescape(action), {name: html.unescape(value) for name, value in inputs}))
    return found


class Client:
    def __init__(self, address):
        self.address = address
        self.host = urllib.parse.urlsplit(address).netloc

    def request(self, method, path, body=None, **headers):
        with contextlib.closing(http.client.HTTPConnection(self.host, timeout=120)) as connection:
            connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
            answer = connection.getresponse()
            content = answer.read()
        return SimpleNamespace(
            status=answer.status, headers=answer.headers, content=content, text=content.decode(errors="replace")
        )

    def get(self, path):
        answer = self.request("GET", path)
        return self.get(answer.headers["location"]) if answer.status == 303 else answer

    def post(self, path, fields, **headers):
        return self.request(
            "POST", path, urllib.parse.urlencode(fields), content_type="application/x-www-form-urlencoded", **headers
        )

    def drop(self, name, content):
        head = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'.encode()
        body = (
            head
            + (content if isinstance(content, bytes) else content.to_csv(index=False).encode())
            + b"\r\n--edge--\r\n"
        )
        return self.request("POST", "/files", body, content_type="multipart/form-data; boundary=edge")

    def forms(self, path, having):
        return forms_in(self.get(path).text, having)

    def submit(self, path, having, **typed):
        action, fields = self.forms(path, having)[0]
        return self.post(action, fields | typed)

    def confirm(self, answer):
        """Say yes to the questions that a form has brought, if any."""
        if 'name="sure"' not in answer.text:
            return answer
        return self.post(*forms_in(answer.text, 'name="sure"')[0])

    def wait(self, seconds=300):
        deadline = time.monotonic() + seconds
        while json.loads(self.get("/status").text)["busy"]:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        page = self.get("/").text
        assert "did not finish" not in page, page
        return page

    def use(self, name, content):
        """Drop a file, and take it as it is read."""
        assert self.drop(name, content).status == 303
        for path in re.findall(r'href="(/files/\d+)\?then=on"', self.wait()):
            answer = self.submit(path, "Use this file", do="use")
            assert answer.status == 303, answer.text
            self.wait()


@contextlib.contextmanager
def serving(folder, date=MONDAY, example=None):
    """Yield a client, whose `date` can be changed."""
    clock = SimpleNamespace(date=date)
    with opened(Path(folder), 0, lambda: clock.date.toordinal(), example) as (address, serve, server):
        thread = threading.Thread(target=serve)
        thread.start()
        client = Client(address)
        client.clock = clock
        try:
            yield client
        finally:
            server.should_exit = True
            thread.join()


def items(name="Milk", supplier="Dairy"):
    shared = {
        "Vendor": supplier,
        "Lead time (days)": 1,
        "Delivery days": "Tue, Fri",
        "Delivery cost": 4,
        "Terms": "2/10 net 30",
    }
    return pd.DataFrame(
        [
            {"SKU": name, "Cost": 1.0, "Selling price": 1.6, "In stock": 30, "Case pack": 6, "Shelf life (days)": 6}
            | shared,
            {
                "SKU": "Oats",
                "Cost": 2.0,
                "Selling price": 3.0,
                "In stock": 12,
                "Case pack": 4,
                "Shelf life (days)": None,
            }
            | shared,
        ]
    )


def sales(first=-56, end=0, name="Milk"):
    """Lines of the days from `first` until the eve of `end`, counted from `MONDAY`."""
    units = np.random.default_rng(3).poisson([20, 6], (200, 2))
    rows = [
        (MONDAY + datetime.timedelta(day), item, units[day, place])
        for day in range(first, end)
        for place, item in enumerate([name, "Oats"])
    ]
    return pd.DataFrame(rows, columns=["Date", "SKU", "Qty"])


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def table_rows(page, having):
    """The rows of the first table that has some text, each as its cells' texts by their headers."""
    for table in re.findall(r"<table.*?</table>", page, re.DOTALL):
        if having in table:
            headers = [text_of(cell) for cell in re.findall(r"<th\b[^>]*>(.*?)</th>", table, re.DOTALL)]
            rows = [re.findall(r"<td\b[^>]*>(.*?)</td>", row, re.DOTALL) for row in table.split("<tr")]
            return [dict(zip(headers, map(text_of, row), strict=True)) for row in rows if len(row) == len(headers)]
    return []


def number(text):
    """A cell's figure, without its currency. An empty one is 0."""
    return float((text or "0").split()[0].replace(",", ""))
