"""Show that a change leaves every output as it was: each command and screen, on the examples and on random items.

    python benchmarks/same_outputs.py record FOLDER           # with the code before the change installed
    python benchmarks/same_outputs.py check FOLDER [WORD ...]  # with the code after it; only the commands with a WORD

The WORD `screens` is the web page. Text, exit codes and files must agree to the byte. Times of creation are left out.
"""

import base64
import contextlib
import datetime
import functools
import html
import io
import os
import re
import shlex
import sys
import tempfile
import zipfile
from collections.abc import Callable
from importlib import resources
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NO_COLOR="1", COLUMNS="80", TERM="xterm")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import numpy as np
import pandas as pd
from samples import random_item
from web import MONDAY, serving

from termlot.interface.cli.main import app
from termlot.interface.cli.process import explaining_errors

HERE = Path(__file__).resolve().parent
RANDOM_ITEMS = 1000
FIRST_SEED = 7_000_000
SHOP_TERMS = ["net 30", "2/10 net 30", "30% on order, 70% in 60 days", "30/60/90 days", "net 30 EOM", "net 0"]
SCREENS = ["/", "/attention", "/deliveries", "/items", "/suppliers", "/ahead", "/record", "/files"]


class Screen(io.StringIO):
    """Standard output that passes for a terminal."""

    def isatty(self) -> bool:
        return True


def lay_out_inputs() -> None:
    """Put the examples, the tests' exports and the random items into the current folder."""
    for example in (resources.files("termlot.data") / "examples").iterdir():
        Path(example.name).write_bytes(example.read_bytes())
    for export in HERE.parent.glob("tests/**/exports/*.*"):
        Path(export.name).write_bytes(export.read_bytes())
    seeds = range(FIRST_SEED, FIRST_SEED + RANDOM_ITEMS)
    items = pd.DataFrame([random_item(seed, rules=seed % 2 == 0) for seed in seeds])
    items.to_csv("random.csv", index=False)
    items.head(12).to_csv("few.csv", index=False)
    shop = pd.read_csv("shop.csv")
    on_their_own = shop.drop(columns=["supplier", "delivery_cost", "delivery_days"])
    on_their_own.head(3).assign(order_cost=4).to_csv("own.csv", index=False)
    grocer = pd.read_csv("grocer.csv").drop(columns=["pack_size"], errors="ignore")
    grocer.head(5).assign(supplier="One", delivery_cost=30).to_csv("cycle.csv", index=False)
    lay_out_random_shop()


def lay_out_random_shop(count: int = 30) -> None:
    """Write a shop whose deliveries mix terms, with decay, breaks, batches, open orders and sales."""
    rng = np.random.default_rng(FIRST_SEED)
    daily = rng.uniform(2, 40, count)
    shop = pd.DataFrame({"item": [f"I{row}" for row in range(count)], "demand": (365 * daily).round()})
    shop["demand_sd"] = np.where(np.arange(count) % 4, (1.3 * daily**0.5).round(1), np.nan)
    shop["unit_cost"] = rng.uniform(0.4, 9, count).round(3)
    shop["price"] = (shop["unit_cost"] * rng.uniform(1.2, 2, count)).round(2)
    shop["pack_size"] = rng.choice([1, 6, 12], count)
    shop["shelf_life_days"] = rng.choice([4, 7, 20, np.nan], count)
    shop["spoilage"] = rng.choice(["", "", "4% per week"], count)
    shop["price_breaks"] = [f"120:{0.96 * cost:.3f}" if rng.random() < 0.3 else "" for cost in shop["unit_cost"]]
    shop["terms"] = rng.choice(SHOP_TERMS, count)
    shop["on_hand"] = (daily * rng.uniform(0, 4, count)).round()
    shop["supplier"] = [f"S{row % 5}" for row in range(count)]
    shop["delivery_days"] = shop["supplier"].map({"S0": "Mon-Sat", "S1": "Tue, Fri", "S2": "Wed", "S3": "Tue, Thu"})
    shop["delivery_cost"] = shop["supplier"].map({"S0": 4.5, "S1": 12, "S2": 20, "S3": 7.25})
    shop["min_delivery_value"] = shop["supplier"].map({"S3": 600})
    shop = shop.assign(order_cost=1.5, holding_rate="20%", cost_of_money="12%", lead_time_days=1)
    shop.to_csv("random-shop.csv", index=False)
    shop.query("supplier == 'S1'").drop(columns="demand_sd").to_csv("steady-shop.csv", index=False)
    days = pd.date_range("2026-09-07", "2027-01-03", name="date")
    pd.DataFrame(rng.poisson(daily, (len(days), count)), days, shop["item"]).to_csv("random-sales.csv")
    for name, column in (("batches.csv", "expires_on"), ("on-order.csv", "due_on")):
        dated = pd.DataFrame({"item": rng.choice(shop["item"], 40), "quantity": rng.integers(1, 40, 40)})
        dated[column] = pd.Timestamp("2027-01-27") + pd.to_timedelta(rng.integers(0, 6, 40), "D")
        dated.to_csv(name, index=False)


def screens_of_a_week() -> dict[str, bytes]:
    """Use the example shop for some mornings: send, receive and pay. Return each morning's screens, by name."""
    outputs = {}
    with serving("screens", example="shop") as client:
        client.wait()
        client.submit("/record", "Replay")
        for day in (0, 1, 4):
            client.clock.date = MONDAY + datetime.timedelta(day)
            for path, button, choice in (("/deliveries", "All came", "all"), ("/", "Mark as sent", "send")):
                client.wait()
                for action, fields in client.forms(path, button):
                    client.post(action, fields | {"do": choice})
            for action, fields in client.forms("/deliveries", "Mark as paid")[:1]:
                client.post(action, fields)
            if day == 4:  # only at the end, since each change would plan the weeks ahead again
                client.submit("/ahead", "Balance this morning", balance="900")
            client.wait()
            pages = {path: client.get(path).text for path in SCREENS}
            links = re.findall(r'href="(/(?:item\?|supplier\?|order\?|orders/|files/)[^"]*)"', "".join(pages.values()))
            pages |= {path: client.get(html.unescape(path)).text for path in links if ".xlsx" not in path}
            for path, text in pages.items():
                timeless = re.sub(r'\d\d:\d\d|data-(finished|revision)="\d+"', "", text)
                outputs[f"{day}{re.sub(r'[^A-Za-z0-9]', '_', path)}.html"] = timeless.encode()
    return outputs


def content_of(path: Path) -> bytes:
    """Read a file for comparing. A workbook is unpacked, and its properties are left out."""
    if path.suffix != ".xlsx":
        return path.read_bytes()
    with zipfile.ZipFile(path) as workbook:
        parts = [name for name in sorted(workbook.namelist()) if not name.startswith("docProps/")]
        return b"\n".join(workbook.read(name) for name in parts)


def outputs_of(command: str) -> dict[str, bytes]:
    """Run a command, and return all that it printed and wrote, by name."""
    before = set(Path().iterdir())
    screen = Screen()
    messages = io.StringIO()
    sys.argv = ["termlot", *shlex.split(command)]
    code = None
    with contextlib.redirect_stdout(screen), contextlib.redirect_stderr(messages):
        try:
            with explaining_errors():
                app(prog_name="termlot")
        except SystemExit as ended:
            code = ended.code
    printed = f"$ termlot {command}\n{screen.getvalue()}\n{messages.getvalue()}\nexit code {code}\n"
    outputs = {"printed.txt": printed.encode()}
    for path in sorted(set(Path().iterdir()) - before):
        outputs[path.name] = content_of(path)
        path.unlink()
    return outputs


def without_chance(content: bytes) -> bytes:
    """Unpack a page's charts, and drop what differs on every run: their time, and their random identifiers."""
    unpacked = re.sub(rb"svg\+xml;base64,([\w+/=]+)", lambda chart: base64.b64decode(chart[1]), content)
    return re.sub(rb"<dc:date>.*?</dc:date>|(?<=[#\"])[mp][0-9a-f]{10}\b", b"", unpacked)


def differences(outputs: dict[str, bytes], folder: Path) -> list[str]:
    """Name the outputs that are not as recorded. Each new one is kept beside the recorded one, as NAME.new."""
    recorded = {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != ".new"}
    changed = []
    for name in sorted(outputs | recorded):
        content = outputs.get(name, b"")
        if without_chance(content) != without_chance(recorded.get(name, b"")):
            changed.append(name)
            (folder / f"{name}.new").write_bytes(content)
    return changed


def main(job: str, folder: Path, words: list[str]) -> int:
    """Record or check the commands. Returns the exit code."""
    commands = (HERE / "same_outputs.txt").read_text("utf-8").splitlines()
    jobs: dict[str, Callable[[], dict[str, bytes]]] = {each: functools.partial(outputs_of, each) for each in commands}
    jobs["screens"] = screens_of_a_week
    lay_out_inputs()
    checked = 0
    changed = 0
    for number, (command, run) in enumerate(jobs.items(), 1):
        if words and not any(word in command for word in words):
            continue
        outputs = run()
        own_folder = folder / str(number)
        checked += len(outputs)
        if job == "record":
            own_folder.mkdir(parents=True, exist_ok=True)
            for name, content in outputs.items():
                (own_folder / name).write_bytes(content)
            continue
        for name in differences(outputs, own_folder):
            print(f"differs: {own_folder / name}, of: termlot {command}", flush=True)
            changed += 1
    print(f"{checked} outputs, {changed} changed")
    return 1 if changed else 0


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in ("record", "check"):
        sys.exit(__doc__)
    target = Path(sys.argv[2]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        exit_code = main(sys.argv[1], target, sys.argv[3:])
    sys.exit(exit_code)
