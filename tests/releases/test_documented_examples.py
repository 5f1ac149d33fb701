"""The programs and commands that each release documented, beside the results that it gave.

A release's folder holds each page's program as PAGE.txt, its commands in commands.txt, and their results by number.
"""

import re
import shlex
import shutil

import pandas as pd
import pytest
from released import COMMANDS, PROGRAMS, RELEASES


@pytest.mark.parametrize(("release", "page"), PROGRAMS)
def test_programs(release, page, capsys):
    program = PROGRAMS[release, page]
    exec(program, {"__name__": "__main__"})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", program, re.MULTILINE)


@pytest.mark.parametrize(("release", "number"), COMMANDS)
def test_commands(release, number, cli):
    words = shlex.split(COMMANDS[release, number])
    if "template.xlsx" in words:
        shutil.copy(RELEASES / "stored" / "template.xlsx", ".")
    for name in ("decay.csv", "shop.toml"):
        if name in words and words[words.index(name) - 1] in ("--decay", "--settings"):
            kept = RELEASES / release / name
            shutil.copy(kept if kept.exists() else RELEASES / "stored" / name, ".")
    assert cli(*words, "-o", "result.csv").code == 0
    then, now = pd.read_csv(RELEASES / release / f"{number}.csv"), pd.read_csv("result.csv")
    if "solved_case" in then:  # at N = M two of shah-2009's cases are one, and rounding chose between them
        for table in (then, now):
            table.loc[(table["model"] == "shah-2009") & (table["solved_case"] == 3), "solved_case"] = 1
    if "--sales" in words or words[0] == "order" or "shop.toml" in words:
        # Their quantities depend on the forecast and on how a morning is decided, which are tested where they are done.
        assert list(now.columns[: len(then.columns)]) == list(then.columns)
        then = then.filter(["item", "supplier", "rule", "status", "on_hand", "on_order"])
        assert len(now) == len(then)
    pd.testing.assert_frame_equal(now[then.columns], then, check_dtype=False, rtol=1e-5, atol=1e-5)
