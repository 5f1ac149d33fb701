"""Show that a change leaves every output as it was: each command on the bundled examples, and 1,000 random items.

    python benchmarks/same_outputs.py record FOLDER           # with the code before the change installed
    python benchmarks/same_outputs.py check FOLDER [WORD ...]  # with the code after it; only the commands with a WORD

Screens, messages, exit codes and files must agree to the byte. Times of creation are left out.
"""

import base64
import contextlib
import io
import os
import re
import shlex
import sys
import tempfile
import zipfile
from importlib import resources
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NO_COLOR="1", COLUMNS="80", TERM="xterm")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import pandas as pd
from samples import random_item

from termlot.cli.main import app
from termlot.cli.process import explaining_errors

HERE = Path(__file__).resolve().parent
RANDOM_ITEMS = 1000
FIRST_SEED = 7_000_000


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
    lay_out_inputs()
    checked = 0
    changed = 0
    for number, command in enumerate(commands, 1):
        if words and not any(word in command for word in words):
            continue
        outputs = outputs_of(command)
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
