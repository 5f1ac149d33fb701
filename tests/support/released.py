"""What the releases documented: programs by release and page, and commands by release and number.

A release's folder holds only what no earlier one had: each page's program as PAGE.txt, its commands in commands.txt,
and the results that it gave for them by number.
"""

import json
import shlex
import shutil
from pathlib import Path

import pandas as pd
from pytest import approx

RELEASES = Path(__file__).parents[1] / "releases"
PROGRAMS = {}
COMMANDS = {}
for path in sorted(RELEASES.glob("*/*.txt")):
    if path.stem == "commands":
        for number, command in enumerate(path.read_text("utf-8").splitlines(), 1):
            COMMANDS[path.parent.name, number] = command
    else:
        PROGRAMS[path.parent.name, path.stem] = path.read_text("utf-8")

KEPT_FILES = {
    "template.xlsx": ["template.xlsx"],
    "--decay": ["decay.csv"],
    "--settings": ["shop.toml", "plan.json"],
    "known.csv": ["known.csv"],
    "perishable.py": ["example.csv"],
}
"""The files that a command with some word reads, as its release had them."""


def run(cli, release, number, *more):
    """Run a released command, with `more` options. Return the release's table, and today's with what it `told`."""
    words = shlex.split(COMMANDS[release, number])
    for name in (name for word in words for name in KEPT_FILES.get(word, [])):
        for folder in ("stored", release):
            if (RELEASES / folder / name).exists():
                shutil.copy(RELEASES / folder / name, ".")
    if "perishable.py" in words:
        Path("perishable.py").write_text(PROGRAMS[release, "tutorial"].split("example = ")[0], "utf-8")
    ran = cli(*words, *more, "-o", "result.csv")
    assert ran.code == 0, ran.err
    then, now = pd.read_csv(RELEASES / release / f"{number}.csv"), pd.read_csv("result.csv")
    assert set(now.columns) >= set(then.columns)
    now.attrs["told"] = ran.err
    return then, now


def with_basis_of_reasons(table):
    """A table whose reasons have only what they start from: the stock, the sales and their last day."""
    if not {"reason", "order_now"} <= set(table):
        return table
    basis = (
        r"not due|an extra delivery, since|[\d,]+ in stock|[\d,]+ on order|[\d,]+ expected to sell until \w+ \d+ \w+"
    )
    return table.assign(reason=table["reason"].str.findall(basis).str.join("; "))


def assert_same(then, now):
    """Every cell of a release's table is in today's."""
    pd.testing.assert_frame_equal(now[then.columns], then, check_dtype=False, rtol=1e-5, atol=1e-5)


def assert_same_plan(kept, made):
    """A plan of version 1 is in today's, but for a safety that is now settled for the expected stock."""
    then, now = (json.loads(path.read_bytes()) for path in (kept, made))
    assert (then.pop("version"), now["version"]) == (1, 2)
    for old, new in zip(then["items"], now["items"], strict=True):
        if new["decision"] and new["decision"]["ordering"]["projected"]:
            del old["decision"]["target_price"]
            ordering = old["decision"]["ordering"]
            ordering.pop("by_age", None), ordering.pop("point", None)
            for turn in ordering.get("turns", ()):
                del turn["safety"]
    assert_holds(then, now)


def assert_holds(then, now, path=""):
    """Every value in a release's JSON is at its place in today's."""
    if isinstance(then, dict):
        for key in then:
            assert_holds(then[key], now[key], f"{path}/{key}")
    elif isinstance(then, list):
        for place, pair in enumerate(zip(then, now, strict=True)):
            assert_holds(*pair, f"{path}/{place}")
    else:
        assert now == (approx(then, rel=1e-5, abs=1e-5) if isinstance(then, float) else then), path
