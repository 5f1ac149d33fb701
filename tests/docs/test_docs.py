"""The examples in the docs and the docstrings run, and the docs' tables match the code."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest
from released import COMMANDS, PROGRAMS

import termlot
from termlot.data.columns import COLUMNS
from termlot.data.parsing.terms import parse_terms

pytestmark = pytest.mark.usefixtures("plans_once")

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python") not in ("", *PROGRAMS.values())])
def test_python_examples_print_what_their_comments_say(page, capsys):
    exec(blocks(page, "python"), {"__name__": "__main__"})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", blocks(page, "python"), re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_commands_succeed(page, cli):
    for path in Path().iterdir():
        path.unlink()
    for line in blocks(page, "console").splitlines():
        words = shlex.split(line, comments=True)[2:]
        # A released command has its own test, and runs here only if the next ones need its file.
        if shlex.join(words) not in COMMANDS.values() or {"decay.csv", "shop.toml"} & set(words):
            assert cli(*words).code == 0, line


def test_the_readme_shows_the_real_output(cli):
    commands = [["plan"], ["order", "--date", "2026-12-22"]]
    for command, block in zip(commands, re.findall(r"```text\n(.*?)```", PAGES["README.md"], re.DOTALL), strict=True):
        shown = cli(*command, "shop.csv", "--sales", "shop-sales.csv", terminal=True, width=80).out
        assert " ".join(block.split()) in " ".join(re.sub(r"\x1b\[\d*m", "", shown).split())


def test_every_column_is_documented():
    for name, column in COLUMNS.items():
        default = "" if column.default is None else column.default
        assert f"| `{name}` | {column.meaning} | {column.allowed} | {default} |" in PAGES["columns.md"]
    assert all(f"`{name}`" in PAGES["columns.md"] for name in termlot.Policy.__dataclass_fields__ if name != "cases")
    assert all(f"`{name}" in PAGES["python.md"] for name in termlot.__all__)


def test_the_table_of_terms():
    table = PAGES["files.md"].split("## Payment terms")[1].split("##")[0]
    rows = re.findall(r"^\| (`.*`) \| `?(.*?)`? \|$", table, re.MULTILINE)
    assert len(rows) == 14
    for written, meaning in rows:
        for text in re.findall("`(.*?)`", written):
            if meaning == "refused":
                with pytest.raises(termlot.InputError):
                    parse_terms(text)
            else:
                assert str(parse_terms(text)) == meaning


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!https)([^)#]+)#?([^)]*)\)", text):
            path = ROOT / ("" if page == "README.md" else "docs") / target
            assert path.exists(), (page, target)
            headings = re.findall(r"^#+ (.*)", PAGES.get(path.name, ""), re.MULTILINE)
            assert anchor in ["", *(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)]


def test_docstrings():
    parts = ("data", "formulations", "solver", "runners", "files", "shop", "interface")
    names = [f"termlot.{part}" for part in parts]
    found = [
        m.name for name in names for m in pkgutil.walk_packages(importlib.import_module(name).__path__, name + ".")
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in found]
    assert sum(each.failed for each in results) == 0 and sum(each.attempted for each in results) > 25
