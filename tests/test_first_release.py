"""The examples and commands that the first release documented, beside the results that it gave."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

STORED = Path(__file__).parent / "first_release"
COMMANDS = (STORED / "commands.txt").read_text().splitlines()
PROGRAMS = {path.stem: path.read_text("utf-8") for path in sorted(STORED.glob("*.txt")) if path.stem != "commands"}


@pytest.mark.parametrize("page", PROGRAMS)
def test_programs(page, capsys):
    exec(PROGRAMS[page], {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", PROGRAMS[page], re.MULTILINE)


@pytest.mark.parametrize(("number", "command"), list(enumerate(COMMANDS, 1)))
def test_commands(number, command, cli):
    for name in ("template.xlsx", "decay.csv") if "template" in command else ():
        shutil.copy(STORED.parent / "stored" / name, name)
    assert cli(*shlex.split(command), "-o", "result.csv").code == 0
    then, now = pd.read_csv(STORED / f"{number}.csv"), pd.read_csv("result.csv")
    if "solved_case" in then:  # at N = M two of shah-2009's cases are one, and rounding chose between them
        for table in (then, now):
            table.loc[(table["model"] == "shah-2009") & (table["solved_case"] == 3), "solved_case"] = 1
    pd.testing.assert_frame_equal(now[then.columns], then, check_dtype=False, rtol=1e-5, atol=1e-5)
