"""Who gets in, and what happens when the server, the disk or a file fails."""

import contextlib
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest
import web
from web import serving
from wine import UNDER_WINE

from termlot.shop.books.books import books_of
from termlot.shop.books.store import database
from termlot.shop.books.store.database import Store

STORED = Path(__file__).parents[2] / "releases" / "stored" / "app-1"


def test_who_gets_in():
    with serving("shop") as client:
        port = client.host.split(":")[1]
        assert client.request("GET", "/", host=f"shop.example:{port}").status == 421
        assert client.request("GET", "/", host=f"localhost:{port}").status == 200
        action, fields = client.forms("/files", "Delivery address")[0]
        fields["buyer"] = "Mallory"
        for headers in (
            {"origin": "http://shop.example"},
            {"origin": "null"},
            {"origin": "http://127.0.0.1:1"},
            {"sec_fetch_site": "cross-site"},
            {"referer": f"http://{client.host}.example/"},
        ):
            assert client.post(action, fields, **headers).status == 403
        assert client.get(f"{action}?buyer=Mallory").status == 405 and "Mallory" not in client.get("/files").text
        assert client.post(action, fields, origin=f"http://{client.host}").status == 303

        assert client.request("POST", "/files", content_length=str(2**30 + 1)).status == 413
        for name in ("../items.csv", "/tmp/items.csv", "..\\items.csv", "C:\\Users\\items.csv", ".."):
            assert client.drop(name, web.items()).status == 400
        assert "items.csv" not in client.wait() and set(os.listdir("shop")) == {
            "backups",
            "termlot.lock",
            "termlot.sqlite",
        }


@pytest.mark.skipif(UNDER_WINE, reason="Wine does not list a process's sockets")
def test_it_listens_on_this_computer_only():
    with serving("shop") as client:
        port = int(client.host.split(":")[1])
        assert {each.laddr.ip for each in psutil.Process().net_connections() if each.laddr.port == port} == {
            "127.0.0.1"
        }


def test_a_file_that_cannot_be_read_changes_nothing(jobs_here):
    with serving("shop") as client:
        client.drop("scan.pdf", b"%PDF-1.4\n\x00\x01\x02")
        assert "Nothing has changed. Export it again" in client.wait()
        client.drop("items.csv", web.items().rename(columns={"Cost": "Zork"}))
        client.wait()
        assert "which column has what you pay" in client.get("/files/2").text
        client.submit("/files/2", "Use this file", do="use", **{"column-1": "unit_cost"})
        assert "2 items, 2 with a count" in client.wait()
        client.submit("/files/2", "Change the answers", do="again")
        client.wait()
        client.submit("/files/2", "Use this file", do="use", holding_rate="30")
        assert "2 items, 2 with a count" in client.wait() and 'value="30%"' in client.get("/files/2").text


def test_a_file_of_waste_is_not_taken_for_sales(jobs_here):
    with serving("shop") as client:
        client.drop("Waste week 3.csv", b"date,item,quantity\n2027-01-02,Milk,4\n")
        assert "this file is about waste" in client.wait()


@contextlib.contextmanager
def running(folder):
    command = [sys.executable, "-m", "termlot", "app", folder, "--no-browser", "--port=0", "--date=2027-01-04"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process, web.Client(re.search(r"http\S+", process.stderr.readline())[0])
        finally:
            process.kill()


def purposes(folder):
    with Store(Path(folder)).reading() as db:
        assert db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        return [each.fact.purpose for each in books_of(db, web.MONDAY.toordinal()).other_payments]


def pay(client, purpose):
    return client.post("/ahead", {"form": "payment", "purpose": purpose, "day": "2027-02-01", "amount": "1"})


@pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's files")
def test_a_kill_a_full_disk_and_a_second_server_lose_nothing(cli, jobs_here):
    confirmed = []

    def keep_saving(client):
        with contextlib.suppress(OSError, web.http.client.HTTPException):
            while pay(client, f"payment {len(confirmed)}").status == 303:
                confirmed.append(f"payment {len(confirmed)}")

    with running("shop") as (process, client):
        second = cli("app", "shop", "--no-browser", "--port=0")
        assert second.code == 2 and f"already open, at {client.address}" in second.err

        server = psutil.Process(process.pid)
        usual = server.rlimit(psutil.RLIMIT_FSIZE)
        server.rlimit(psutil.RLIMIT_FSIZE, (4096, usual[1]))
        refused = pay(client, "Rent")
        assert refused.status == 507 and "disk may be full" in refused.text and 'value="Rent"' in refused.text
        assert client.drop("items.csv", web.items()).status == 507 and client.get("/").status == 200
        server.rlimit(psutil.RLIMIT_FSIZE, usual)

        saver = threading.Thread(target=keep_saving, args=[client])
        saver.start()
        while len(confirmed) < 20:
            assert saver.is_alive()
            time.sleep(0.01)
        assert client.drop("items.csv", web.items()).status == 303
        while not server.children():
            time.sleep(0.01)
        workers = server.children(recursive=True)
        process.kill()
        saver.join()
    assert purposes("shop")[: len(confirmed)] == confirmed and "Rent" not in purposes("shop")

    with serving("shop") as client:
        assert "Check how it was read" in client.wait()
    deadline = time.monotonic() + 30  # a worker that was still starting ends once it has started
    while any(each.status() != psutil.STATUS_ZOMBIE for each in psutil.wait_procs(workers, timeout=0.1)[1]):
        assert time.monotonic() < deadline


def test_a_kill_in_the_middle_of_a_change_leaves_none_of_it():
    with serving("shop") as client:
        assert pay(client, "Rent").status == 303
    program = """
import os, pathlib
from termlot.shop.books import facts
from termlot.shop.books.store import database, journal
with database.Store(pathlib.Path("shop")).changing() as db:
    for _ in range(3000):
        journal.record(db, 1, "", [facts.OtherPayment(1, "", 2000 * "x", day=1)])
    os._exit(0)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    assert Path("shop/termlot.sqlite-journal").exists() and purposes("shop") == ["Rent"]


def test_work_can_be_stopped_and_tried_again():
    with serving("shop") as client:
        client.drop("items.csv", web.items())
        while "You stopped it" not in client.get("/").text:
            client.post("/work", {"stop": "Reading items.csv"})
        client.post("/work", {})
        assert "Check how it was read" in client.wait()


def test_a_newer_or_a_damaged_store_is_refused_untouched(cli):
    Path("shop").mkdir()
    path = shutil.copy(STORED / database.FILE_NAME, "shop")
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA user_version = {database.VERSION + 1}")
    for content, words in ((Path(path).read_bytes(), "upgrade termlot"), (b"no store" * 999, "damaged")):
        Path(path).write_bytes(content)
        ran = cli("app", "shop", "--no-browser", "--port=0")
        assert ran.code == 2 and words in ran.err
        assert Path(path).read_bytes() == content and os.listdir("shop") == [database.FILE_NAME]


def test_what_an_export_has_on_order_is_ticked_off_once(jobs_here):
    with serving("shop") as client:
        client.use("items.csv", web.items().assign(**{"On order": [12, 0], "Due date": "2027-01-04"}))
        assert client.submit("/deliveries", "All came", do="all").status == 303
        client.submit("/files/1", "Change the answers", do="again")
        client.wait()
        client.submit("/files/1", "Use this file", do="use")
        client.wait()
        assert "Nothing is on its way" in client.get("/deliveries").text
